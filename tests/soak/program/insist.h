/* Makes the models, which expect every allocation to succeed, fit for a run with faults. There a
 * refusal must say ENOMEM, and the program asks again. In any other run a refusal is a failure. */
#pragma once

#include <errno.h>
#include <hotheap.h>
#include <malloc.h>
#include <pthread.h>
#include <stdlib.h>

bool has_faults(void);

/* Ends the process with "starved" on its output if the refusals go on. */
void bear_refusal(const char *call, int error, size_t in_a_row);
size_t refusal_count(void);

/* `refusal` is the errno that `result` stands for, or 0 for success. */
#define INSIST(call, refusal)                  \
    ({                                         \
        __typeof__(call) result;               \
        for (size_t tries = 1;; tries++) {     \
            errno = EDOM;                      \
            result = (call);                   \
            const int error = (refusal);       \
            if (!error)                        \
                break;                         \
            bear_refusal(#call, error, tries); \
        }                                      \
        result;                                \
    })
#define INSIST_ON_POINTER(call) INSIST(call, result ? 0 : errno)
#define INSIST_ON_ZERO(call) INSIST(call, result ? errno : 0)
#define INSIST_ON_HANDLE(call, object) INSIST(call, result.bits || !(object) ? 0 : errno)

static inline void *insist_on_malloc(size_t size)
{
    return INSIST_ON_POINTER(malloc(size));
}

/* The graph's model asks for more than this only to be refused. */
static inline void *insist_on_data(size_t bytes)
{
    return bytes > (size_t)16 << 20 ? hh_new_data(bytes) : INSIST_ON_POINTER(hh_new_data(bytes));
}

#define malloc insist_on_malloc
#define calloc(...) INSIST_ON_POINTER(calloc(__VA_ARGS__))
#define realloc(...) INSIST_ON_POINTER(realloc(__VA_ARGS__))
#define aligned_alloc(...) INSIST_ON_POINTER(aligned_alloc(__VA_ARGS__))
#define posix_memalign(...) INSIST(posix_memalign(__VA_ARGS__), result)
#define pthread_create(...) INSIST(pthread_create(__VA_ARGS__), result == EAGAIN ? ENOMEM : result)

#define hh_type_define(...) INSIST_ON_POINTER(hh_type_define(__VA_ARGS__))
#define hh_type_with_tail(...) INSIST_ON_POINTER(hh_type_with_tail(__VA_ARGS__))
#define hh_new(...) INSIST_ON_POINTER(hh_new(__VA_ARGS__))
#define hh_new_array(...) INSIST_ON_POINTER(hh_new_array(__VA_ARGS__))
#define hh_new_refs(...) INSIST_ON_POINTER(hh_new_refs(__VA_ARGS__))
#define hh_new_data insist_on_data
#define hh_new_conservative(...) INSIST_ON_POINTER(hh_new_conservative(__VA_ARGS__))
#define hh_handle_new(object) INSIST_ON_HANDLE(hh_handle_new(object), object)
#define hh_weak_new(object) INSIST_ON_HANDLE(hh_weak_new(object), object)
#define hh_pin(...) INSIST_ON_ZERO(hh_pin(__VA_ARGS__))
#define hh_add_roots(...) INSIST_ON_ZERO(hh_add_roots(__VA_ARGS__))
#define hh_add_finalizer(...) INSIST_ON_ZERO(hh_add_finalizer(__VA_ARGS__))

/* Last, since it allocates too. */
#include "programs/support.h"
