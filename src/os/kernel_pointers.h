/* The words that the kernel keeps for the program and will hand back: the data of epoll's entries,
 * and the values of timers. For the background thread, in a pause. */
#pragma once

#include "base/macros.h"

#include <sys/types.h>

/* Looks through the descriptors of that thread. Returns 0 or an errno: ENOTSUP if one is a
 * userfaultfd, whose stopped reader a fork might wait for. */
typedef void word_visitor(uintptr_t word, void *context);
int kernel_pointers_visit(pid_t thread, word_visitor *visit, void *context);
