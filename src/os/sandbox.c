#include "os/sandbox.h"

#include "os/thread.h"

#include <stdatomic.h>

/* Each side writes one of these and then reads the other, so both are sequentially consistent. */
static _Atomic unsigned filters;
static _Atomic unsigned calls_under_way;

bool sandbox_enter(void)
{
    calls_under_way++;
    if (filters == 0)
        return true;
    calls_under_way--;
    return false;
}

void sandbox_leave(void)
{
    calls_under_way--;
}

bool sandbox_is_confined(void)
{
    return filters != 0;
}

void sandbox_confine(bool wait)
{
    filters++;
    while (wait && calls_under_way != 0)
        thread_nap((struct duration){50000});
}

void sandbox_release(void)
{
    filters--;
}

void sandbox_reset_in_child(void)
{
    calls_under_way = 0;
}
