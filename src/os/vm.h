/* Virtual memory. Nothing here changes errno or takes a lock. */
#pragma once

#include "base/range.h"

#define HUGE_PAGE_SIZE (2 * MIB)

/* Mappings that stay free for the program while a sensor borrows two for each range. */
enum {
    MAPPINGS_LEFT_FREE = 4096
};

size_t vm_page_size(void);

/* Zeroed private memory that the kernel will not back with huge pages, or NULL.
 * `size` is whole pages; `alignment` is a power of two, or 0. */
void *vm_map(size_t size, size_t alignment);
bool vm_unmap(struct range range);

/* Resizes a mapping, perhaps moving it. Returns its new address, or NULL with nothing changed. */
void *vm_remap(struct range range, size_t new_size);

/* Address space, 2 MiB-aligned, that counts against no memory limit. NULL on failure. */
void *vm_reserve(size_t size, int protection);

bool vm_has_room_for(size_t size);

/* Of the word at this address. The second is for a pause, and asks even under a seccomp filter. */
bool vm_is_readable(uintptr_t address);
bool vm_probe(uintptr_t address);

/* Gives the pages back; they read as zero from then on. */
bool vm_discard(struct range range);

/* Takes the page faults of a range in one call. */
void vm_populate(struct range range);

/* Clears the accessed bits and puts the pages first in line for reclaim. Returns 0 or an errno. */
int vm_mark_cold(struct range range);

/* Sends the pages to swap now; those that cannot go are marked cold. Returns 0 or an errno. */
int vm_page_out(struct range range);

/* Counts the pages that are in RAM, without touching them. */
size_t vm_resident_bytes(struct range range);

/* Pages with different tags are different mappings in /proc. Returns 0 or an errno. */
enum vm_tag {
    VM_TAG_NONE,
    VM_TAG_ODD,
    VM_TAG_EVEN,
};
int vm_set_tag(struct range range, enum vm_tag tag);

/* These take one aligned huge page. */
void vm_populate_huge(struct range run);
bool vm_collapse(struct range run);
void vm_split(struct range run);

/* `protection` is PROT_ flags, for every page that the range touches. */
bool vm_protect(struct range range, int protection);
