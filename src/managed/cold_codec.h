/* Compresses the blocks of cold storage with zstd, in memory of its own: nothing here calls malloc.
 */
#pragma once

#include "base/range.h"

/* The most that is packed at once. */
#define LARGEST_COLD_CHUNK (32 * KIB)
#define DICTIONARY_BYTES (96 * KIB)

/* For the collector's thread. Returns false if there is no memory. */
bool packer_start(void);

/* Writes a sample of what was packed lately, which blocks that are alike can refer to, and makes it
 * the dictionary. It must stay there, for packing and unpacking. Returns its size. */
size_t packer_renew_dictionary(char *to, size_t room);

/* Returns the packed size, or 0 if that would not be worth it. `to` has room for `size` bytes. */
size_t pack(char *to, const char *from, size_t size);

struct unpacker;

/* For one thread at a time. NULL if there is no memory. */
struct unpacker *unpacker_new(void);

/* Returns false if the data is damaged. */
bool unpack(struct unpacker *unpacker, struct range to, struct range from, struct range dictionary);
