/* The loader keeps pointers to files that it has unmapped. They would hold a large block that came
 * to lie in such a hole, so the holes are filled first. */
#pragma once

#include <stddef.h>
#include <sys/mman.h>

__attribute__((constructor)) static void fill_address_holes(void)
{
    for (size_t i = 0; i < 1024; i++)
        (void)mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}
