/* Where the bytes of cold storage lie: in segments of memory or of files, which are only appended
 * to and go away whole. So the two sides of a fork can share them. All but reading is for the
 * collector's thread. */
#pragma once

#include "managed/cold_codec.h"

struct stored {
    uint32_t segment; /* 0 for nothing */
    uint32_t offset;
    uint32_t size;
    uint32_t raw_size; /* the same, unless it is compressed */
};

/* Returns false if there is no room for the table. */
bool segments_start(void);

/* Stores up to LARGEST_COLD_CHUNK bytes as `cold_storage` says. Returns 0 or an errno. */
int store_bytes(const char *bytes, size_t size, struct stored *stored);

/* Call once no reader can find it any more. */
void release_stored(struct stored stored);

/* A segment of plain memory whose parts the caller fills, and may fill again once released. */
uint32_t open_staging_segment(size_t size);
char *claim_staged(struct stored stored);
void close_staging_segment(uint32_t segment);

/* For one thread at a time. It keeps what it has read last. */
struct cold_reader {
    struct unpacker *unpacker;
    char *bytes;
    struct stored held;
    size_t generation;
};

bool reader_start(struct cold_reader *reader);

/* The bytes last until the next call. */
const char *read_stored(struct cold_reader *reader, struct stored stored);

/* Choosing segments to compact: count what each is good for, and then ask. */
void forget_useful_bytes(void);
void count_useful_bytes(struct stored stored, size_t bytes);
void choose_sparse_segments(double least_useful_share);
bool is_in_sparse_segment(struct stored stored);

/* Frees the segments that hold nothing. */
void free_empty_segments(void);

/* Keeps what has been read from files out of the resident set. */
void unmap_read_pages(void);
