#include "managed/cold_segments.h"

#include "base/fatal.h"
#include "base/settings.h"
#include "managed/collector.h"
#include "managed/space.h"
#include "managed/statistics.h"
#include "os/numa.h"
#include "os/process.h"
#include "os/scratch_file.h"
#include "os/thread.h"
#include "os/vm.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

enum {
    SEGMENT_LIMIT = 1 << 14,
    READS_PER_UNMAPPING = 256,
};

struct segment {
    char *bytes; /* NULL if the entry is free */
    uint32_t size;
    uint32_t used;
    uint32_t dictionary_size; /* at its start */
    size_t live;
    size_t useful;
    enum cold_storage_kind kind;
    bool is_open;
    bool is_sparse;
    _Atomic uint32_t parts_read; /* of a file: a bit per MiB */
};

static struct segment *segments; /* the first is not used */
static uint32_t segment_count = 1;
static uint32_t current;
static struct scratch_file file;  /* of the current segment */
static _Atomic size_t generation; /* counts freed segments, whose numbers come again */
static _Atomic size_t file_reads;

bool segments_start(void)
{
    segments = vm_reserve(SEGMENT_LIMIT * sizeof *segments, PROT_READ | PROT_WRITE);
    return segments != NULL;
}

static void count_used(struct segment *segment, size_t used)
{
    const size_t change = used - segment->used;
    segment->used = (uint32_t)used;
    add_relaxed(&counters.cold_stored_bytes, change);
    if (segment->kind != COLD_STORAGE_FILE)
        add_relaxed(&space.cold_memory_bytes, change);
}

static int open_segment(enum cold_storage_kind kind, size_t size, uint32_t *number)
{
    uint32_t index = 1;
    while (index < segment_count && segments[index].bytes)
        index++;
    void *bytes = NULL;
    int error = ENOMEM;
    if (index < SEGMENT_LIMIT && kind == COLD_STORAGE_FILE)
        error = scratch_file_create(&file, settings.cold_storage.folder, size, &bytes);
    else if (index < SEGMENT_LIMIT)
        bytes = vm_map(size, 0);
    if (!bytes)
        return error;
    struct node tier;
    if (kind == COLD_STORAGE_NODE && numa_find_tier(settings.cold_storage.node, &tier))
        numa_prefer(range_at(bytes, size), tier);
    segments[index] = (struct segment){bytes, (uint32_t)size, .kind = kind, .is_open = true};
    segment_count += index == segment_count;
    *number = index;
    return 0;
}

static void close_current(void)
{
    struct segment *const segment = &segments[current];
    if (current && segment->kind != COLD_STORAGE_FILE)
        vm_mark_cold(range_at(segment->bytes, segment->size));
    scratch_file_close(&file);
    segment->is_open = false;
    current = 0;
}

/* They grow with the storage, so that a small one can still give some back. */
static int open_next(enum cold_storage_kind kind)
{
    close_current();
    if (kind == COLD_STORAGE_COMPRESS && !packer_start())
        return ENOMEM;
    const size_t size =
        clamp_size(align_down(counters.cold_stored_bytes / 4, 256 * KIB), 256 * KIB, 16 * MIB);
    const int error = open_segment(kind, size, &current);
    struct segment *const segment = &segments[current];
    if (!error && kind == COLD_STORAGE_COMPRESS) {
        segment->dictionary_size = (uint32_t)packer_renew_dictionary(segment->bytes, size / 32);
        count_used(segment, segment->dictionary_size);
    }
    return error;
}

static int append(const char *bytes, size_t size, struct stored *stored)
{
    struct segment *const segment = &segments[current];
    const size_t offset = align_up(segment->used, sizeof(uintptr_t));
    size_t packed = 0;
    if (segment->kind == COLD_STORAGE_FILE) {
        const int error = scratch_file_write(&file, offset, bytes, size);
        if (error)
            return error;
    } else if (segment->kind != COLD_STORAGE_COMPRESS ||
               !(packed = pack(segment->bytes + offset, bytes, size))) {
        memcpy(segment->bytes + offset, bytes, size);
    }
    *stored = (struct stored){current, (uint32_t)offset, (uint32_t)(packed ? packed : size),
                              (uint32_t)size};
    count_used(segment, offset + stored->size);
    segment->live += stored->size;
    return 0;
}

/* A file can be written only by the thread that made it, which may have ended or forked since. */
int store_bytes(const char *bytes, size_t size, struct stored *stored)
{
    const enum cold_storage_kind chosen = peek(settings.cold_storage.kind);
    const enum cold_storage_kind kind = chosen == COLD_STORAGE_OFF ? COLD_STORAGE_PLAIN : chosen;
    const struct segment *const segment = &segments[current];
    const bool has_room = current && segment->kind == kind &&
                          segment->used + size + sizeof(uintptr_t) <= segment->size;
    int error = has_room ? append(bytes, size, stored) : EBADF;
    if (error == EBADF && !(error = open_next(kind)))
        error = append(bytes, size, stored);
    if (error)
        close_current();
    return error;
}

void release_stored(struct stored stored)
{
    segments[stored.segment].live -= stored.size;
}

uint32_t open_staging_segment(size_t size)
{
    uint32_t number = 0;
    open_segment(COLD_STORAGE_PLAIN, size, &number);
    return number;
}

char *claim_staged(struct stored stored)
{
    struct segment *const segment = &segments[stored.segment];
    segment->live += stored.size;
    count_used(segment, max_size(segment->used, stored.offset + stored.size));
    return segment->bytes + stored.offset;
}

void close_staging_segment(uint32_t segment)
{
    segments[segment].is_open = false;
}

bool reader_start(struct cold_reader *reader)
{
    if (!reader->bytes)
        reader->bytes = vm_map(align_up(LARGEST_COLD_CHUNK, vm_page_size()), 0);
    if (!reader->unpacker)
        reader->unpacker = unpacker_new();
    return reader->bytes && reader->unpacker;
}

const char *read_stored(struct cold_reader *reader, struct stored stored)
{
    struct segment *const segment = &segments[stored.segment];
    if (segment->kind == COLD_STORAGE_FILE) {
        segment->parts_read |=
            (uint32_t)(bit(stored.offset / MIB) | bit((stored.offset + stored.size - 1) / MIB));
        if (add_relaxed(&file_reads, 1) == READS_PER_UNMAPPING)
            collector_wake();
    }
    if (stored.size == stored.raw_size)
        return segment->bytes + stored.offset;
    if (reader->held.segment == stored.segment && reader->held.offset == stored.offset &&
        reader->generation == generation)
        return reader->bytes;
    if (!unpack(reader->unpacker, range_at(reader->bytes, stored.raw_size),
                range_at(segment->bytes + stored.offset, stored.size),
                range_at(segment->bytes, segment->dictionary_size))) {
        if (thread_is_quiet(thread_id()))
            borrow_program_stderr();
        fatal_at("cold storage has been overwritten at", segment->bytes + stored.offset);
    }
    reader->held = stored;
    reader->generation = generation;
    return reader->bytes;
}

void forget_useful_bytes(void)
{
    for (uint32_t index = 1; index < segment_count; index++)
        segments[index].useful = 0;
}

void count_useful_bytes(struct stored stored, size_t bytes)
{
    segments[stored.segment].useful += bytes;
}

void choose_sparse_segments(double least_useful_share)
{
    for (struct segment *segment = segments + 1; segment < segments + segment_count; segment++)
        segment->is_sparse =
            (double)segment->useful <
            (double)(segment->used - segment->dictionary_size) * least_useful_share;
    if (segments[current].is_sparse || segments[current].live == 0)
        close_current();
}

bool is_in_sparse_segment(struct stored stored)
{
    return segments[stored.segment].is_sparse;
}

void free_empty_segments(void)
{
    for (struct segment *segment = segments + 1; segment < segments + segment_count; segment++) {
        if (!segment->bytes || segment->is_open || segment->live > 0)
            continue;
        count_used(segment, 0);
        vm_unmap(range_at(segment->bytes, segment->size));
        *segment = (struct segment){0};
        generation++;
    }
}

/* In parts too small for the kernel to free their page tables, which the next read would need. */
void unmap_read_pages(void)
{
    if (load_relaxed(&file_reads) == 0)
        return;
    store_relaxed(&file_reads, 0);
    for (struct segment *segment = segments + 1; segment < segments + segment_count; segment++) {
        for (uint64_t parts = atomic_exchange(&segment->parts_read, 0); parts; parts &= parts - 1) {
            const size_t offset = lowest_bit(parts) * MIB;
            vm_discard(range_at(segment->bytes + offset, min_size(MIB, segment->size - offset)));
        }
    }
}
