#include "leaks/capture.h"

#include "os/kernel_pointers.h"
#include "os/snapshot_process.h"
#include "pages/page_map.h"

#include <errno.h>
#include <string.h>

#define COPY_SIZE (64 * KIB)

/* Copying this much takes a few milliseconds. */
#define LARGE_SHARED_MAPPING (16 * MIB)

struct capture capture_new(bool copies_all_shared)
{
    return (struct capture){
        .copies_all_shared = copies_all_shared,
        .unusual = ARRAY_OF(struct mapping),
        .mappings = ARRAY_OF(struct listed_mapping),
        .words = ARRAY_OF(uintptr_t),
    };
}

void capture_free(struct capture *capture)
{
    array_free(&capture->unusual);
    array_free(&capture->mappings);
    array_free(&capture->words);
}

/* A fork can wait for the thread that serves a userfaultfd, which is stopped. */
static int survey_mapping(const struct mapping *mapping, void *unusual)
{
    if (mapping->has_userfault_handler)
        return ENOTSUP;
    const bool is_unusual = mapping->is_unforked || mapping->is_device ||
                            (mapping->is_shared && mapping->has_swapped_pages);
    return is_unusual && !array_add(unusual, mapping) ? ENOMEM : 0;
}

int capture_survey(struct capture *capture)
{
    return memory_map_visit(MAP_IN_DETAIL, survey_mapping, &capture->unusual);
}

void visit_unaligned_words(struct range bytes, word_visitor *visit, void *context)
{
    for (uintptr_t at = bytes.start, word; at + sizeof word <= bytes.end; at++) {
        memcpy(&word, (const void *)at, sizeof word);
        visit(word, context);
    }
}

struct listing {
    struct capture *capture;
    size_t next_unusual;
    bool is_in_code;
    int error;
};

static void keep_word(uintptr_t word, void *context)
{
    struct listing *const listing = context;
    if (may_be_in_heap(word) && !array_add(&listing->capture->words, &word))
        listing->error = ENOMEM;
}

/* Reading it directly would fault if another process truncated the file behind it. Each part of
 * code is put after the last word of the one before, since a pointer may lie across the two. */
static void copy_pages(struct range pages, void *context)
{
    static uintptr_t words[1 + COPY_SIZE / sizeof(uintptr_t)];
    struct listing *const listing = context;
    words[0] = 0;
    while (pages.start < pages.end && !listing->error) {
        const struct range part = {pages.start, min_size(pages.start + COPY_SIZE, pages.end)};
        size_t copied;
        listing->error = copy_readable_pages(words + 1, part, &copied);
        if (listing->is_in_code)
            visit_unaligned_words(range_at(words, sizeof *words + copied), keep_word, listing);
        for (size_t i = 1; i <= copied / sizeof *words && !listing->is_in_code; i++)
            keep_word(words[i], listing);
        words[0] = words[copied / sizeof *words];
        pages.start += copied > 0 ? copied : vm_page_size();
    }
}

static void visit_shared_pages(const struct mapping *mapping, range_visitor *visit, void *context)
{
    if (mapping->has_swapped_pages)
        visit(mapping->range, context);
    else
        visit_resident_pages(mapping->range, visit, context);
}

static void copy_mapping(const struct mapping *mapping, struct listing *listing)
{
    listing->is_in_code = mapping->is_executable;
    if (mapping->is_device || !mapping->is_readable)
        return;
    if (!mapping->is_shared)
        visit_written_pages(mapping->range, copy_pages, listing);
    else if (mapping->is_writable)
        visit_shared_pages(mapping, copy_pages, listing);
}

static bool must_capture(const struct mapping *mapping, const struct capture *capture)
{
    if (mapping->is_unforked || mapping->is_device)
        return true;
    return mapping->is_shared &&
           (capture->copies_all_shared || !mapping->is_writable || !mapping->is_readable ||
            range_length(mapping->range) <= LARGE_SHARED_MAPPING);
}

static struct mapping with_survey(struct mapping mapping, struct listing *listing)
{
    const struct mapping *const unusual = listing->capture->unusual.elements;
    const size_t count = listing->capture->unusual.count;
    size_t *const next = &listing->next_unusual;
    while (*next < count && unusual[*next].range.end <= mapping.range.start)
        ++*next;
    if (*next < count && ranges_overlap(unusual[*next].range, mapping.range)) {
        mapping.is_unforked = unusual[*next].is_unforked;
        mapping.has_swapped_pages = unusual[*next].has_swapped_pages;
        mapping.is_device =
            unusual[*next].is_device && range_covers(unusual[*next].range, mapping.range);
    }
    return mapping;
}

static int list_mapping(const struct mapping *outline, void *context)
{
    struct listing *const listing = context;
    struct listed_mapping listed = {.mapping = with_survey(*outline, listing)};
    listed.is_captured = must_capture(&listed.mapping, listing->capture);
    if (listed.is_captured)
        copy_mapping(&listed.mapping, listing);
    return array_add(&listing->capture->mappings, &listed) ? listing->error : ENOMEM;
}

int capture_pointers(struct capture *capture, pid_t thread)
{
    struct listing listing = {.capture = capture};
    page_table_open();
    int error = memory_map_visit(MAP_IN_OUTLINE, list_mapping, &listing);
    page_table_close();
    if (!error)
        error = kernel_pointers_visit(thread, keep_word, &listing);
    return error ? error : listing.error;
}

static int add_own_mapping(const struct mapping *mapping, void *own)
{
    return array_add(own, mapping) ? 0 : ENOMEM;
}

/* Holes are filled before the snapshot maps anything, which might land in one. */
static int blank_captured(const struct capture *capture)
{
    const struct listed_mapping *const all = capture->mappings.elements;
    for (const struct listed_mapping *listed = all; listed < all + capture->mappings.count;
         listed++) {
        const bool is_missing = !snapshot_has(listed->mapping.range);
        if (is_missing && !listed->is_captured)
            return ESTALE;
        if (is_missing || (listed->is_captured && listed->mapping.is_shared))
            snapshot_blank(listed->mapping.range);
    }
    return 0;
}

static bool was_captured(const struct capture *capture, struct range range)
{
    const struct listed_mapping *const all = capture->mappings.elements;
    for (size_t i = 0; i < capture->mappings.count; i++)
        if (!all[i].is_captured && ranges_overlap(all[i].mapping.range, range))
            return false;
    return true;
}

int capture_check_snapshot(const struct capture *capture, struct array *own)
{
    int error = blank_captured(capture);
    if (!error)
        error = memory_map_visit(MAP_IN_DETAIL, add_own_mapping, own);
    const struct mapping *const mappings = own->elements;
    for (size_t i = 0; i < own->count && !error; i++) {
        if (mappings[i].is_unforked && !was_captured(capture, mappings[i].range))
            error = ESTALE;
        else if (mappings[i].has_private_pages && !mappings[i].is_device)
            snapshot_make_readable(&mappings[i]);
    }
    return error;
}

void visit_uncaptured_shared_pages(const struct capture *capture, range_visitor *visit,
                                   void *context)
{
    const struct listed_mapping *const all = capture->mappings.elements;
    for (size_t i = 0; i < capture->mappings.count; i++)
        if (all[i].mapping.is_shared && !all[i].is_captured)
            visit_shared_pages(&all[i].mapping, visit, context);
}
