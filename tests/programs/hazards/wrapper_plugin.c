/* A malloc wrapper whose frame holds FRAME_BYTES. Builds that differ only in that number have the
 * same addresses, so what was learned about one is wrong for the next. */
#include "exercise.h"

#ifndef FRAME_BYTES
#define FRAME_BYTES 256
#endif

OWN_FRAME void *wrapped_malloc(size_t size)
{
    char frame[FRAME_BYTES];
    opaque(frame);
    return opaque(malloc(size));
}

#ifdef BUSY_CONSTRUCTOR
/* Both run with the loader's lock held, and wait for a thread that allocates. */
__attribute__((constructor, destructor)) static void allocate_under_loader_lock(void)
{
    allocate_every_way();
    join_thread(start_thread(allocate_in_thread, NULL));
    free_ballast(start_background_thread());
}
#endif
