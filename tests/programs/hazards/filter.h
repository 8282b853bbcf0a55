/* Seccomp filters that treat a list of system calls one way and all others another. */
#pragma once

#include "programs/support.h"

#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

/* The result is valid until the next call. */
static inline const struct sock_fprog *make_filter(const unsigned *calls, size_t count,
                                                   unsigned if_listed, unsigned otherwise)
{
    static struct sock_filter code[64];
    static struct sock_fprog filter = {.filter = code};
    CHECK(2 * count + 2 <= COUNT_OF(code));
    struct sock_filter *next = code;
    *next++ =
        (struct sock_filter)BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr));
    for (size_t i = 0; i < count; i++) {
        *next++ = (struct sock_filter)BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, calls[i], 0, 1);
        *next++ = (struct sock_filter)BPF_STMT(BPF_RET | BPF_K, if_listed);
    }
    *next++ = (struct sock_filter)BPF_STMT(BPF_RET | BPF_K, otherwise);
    filter.len = (unsigned short)(next - code);
    return &filter;
}
