/* Lengths of time, and moments on the monotonic clock. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct duration {
    int64_t ns;
};

/* The zero moment means "never". */
struct moment {
    int64_t ns;
};

static inline struct duration milliseconds(int64_t count)
{
    return (struct duration){count * 1000000};
}

static inline double in_seconds(struct duration length)
{
    return (double)length.ns / 1e9;
}

static inline struct moment moment_after(struct moment start, struct duration length)
{
    return (struct moment){start.ns + length.ns};
}

static inline struct duration time_between(struct moment start, struct moment end)
{
    return (struct duration){end.ns - start.ns};
}

static inline bool has_come(struct moment due, struct moment now)
{
    return due.ns <= now.ns;
}

static inline struct duration longer_of(struct duration a, struct duration b)
{
    return a.ns > b.ns ? a : b;
}

static inline struct moment earlier(struct moment a, struct moment b)
{
    return a.ns < b.ns ? a : b;
}
