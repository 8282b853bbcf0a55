#include "leaks/capture.h"

#include "os/kernel_pointers.h"
#include "os/modules.h"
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

static bool is_unchanged_file(const struct mapping *mapping)
{
    return mapping->has_file && !mapping->is_shared && !mapping->is_writable &&
           !mapping->has_private_pages && !address_is_in_module(mapping->range.start);
}

/* A fork can wait for the thread that serves a userfaultfd, which is stopped. */
static int survey_mapping(const struct mapping *mapping, void *unusual)
{
    if (mapping->has_userfault_handler)
        return ENOTSUP;
    const bool is_unusual = mapping->is_unforked || mapping->is_device ||
                            is_unchanged_file(mapping) ||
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
    bool is_protected;
    int error;
};

static void keep_word(uintptr_t word, void *context)
{
    struct listing *const listing = context;
    if (may_be_in_heap(without_tag(word)) && !array_add(&listing->capture->words, &word))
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
        listing->error = (listing->is_protected ? copy_protected_pages
                                                : copy_readable_pages)(words + 1, part, &copied);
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

/* What a read-only file holds was not stored there by the program. */
static bool may_hold_pointers(const struct mapping *mapping)
{
    if (mapping->is_device || is_unchanged_file(mapping))
        return false;
    return !mapping->is_shared || mapping->is_writable || !mapping->has_file;
}

static void copy_mapping(const struct mapping *mapping, struct listing *listing)
{
    listing->is_in_code = mapping->is_executable;
    listing->is_protected = !mapping->is_readable;
    if (mapping->is_shared)
        visit_shared_pages(mapping, copy_pages, listing);
    else
        visit_written_pages(mapping->range, copy_pages, listing);
}

static bool must_capture(const struct mapping *mapping, const struct capture *capture)
{
    if (mapping->is_unforked || !may_hold_pointers(mapping))
        return true;
    return mapping->is_shared && (capture->copies_all_shared || !mapping->is_readable ||
                                  range_length(mapping->range) <= LARGE_SHARED_MAPPING);
}

/* The addresses may have been mapped anew since the survey, so doubt goes to the careful side. */
static struct mapping with_survey(struct mapping mapping, struct listing *listing)
{
    const struct mapping *const unusual = listing->capture->unusual.elements;
    const size_t count = listing->capture->unusual.count;
    size_t *const next = &listing->next_unusual;
    while (*next < count && unusual[*next].range.end <= mapping.range.start)
        ++*next;
    mapping.has_private_pages = true;
    if (*next == count || !ranges_overlap(unusual[*next].range, mapping.range))
        return mapping;
    mapping.is_unforked = unusual[*next].is_unforked;
    mapping.has_swapped_pages = unusual[*next].has_swapped_pages;
    if (range_covers(unusual[*next].range, mapping.range)) {
        mapping.is_device = unusual[*next].is_device;
        mapping.has_private_pages = !is_unchanged_file(&unusual[*next]);
    }
    return mapping;
}

static int list_mapping(const struct mapping *outline, void *context)
{
    struct listing *const listing = context;
    const struct mapping mapping = with_survey(*outline, listing);
    const bool is_captured = must_capture(&mapping, listing->capture);
    if (is_captured && may_hold_pointers(&mapping))
        copy_mapping(&mapping, listing);
    const struct listed_mapping listed = {
        mapping, is_captured, is_captured && (mapping.is_shared || is_unchanged_file(&mapping))};
    listing->capture->drops_mappings |= listed.is_dropped;
    return array_add(&listing->capture->mappings, &listed) ? listing->error : ENOMEM;
}

int capture_pointers(struct capture *capture, pid_t thread)
{
    struct listing listing = {.capture = capture};
    int error = memory_map_visit(MAP_IN_OUTLINE, list_mapping, &listing);
    if (!error)
        error = kernel_pointers_visit(thread, keep_word, &listing);
    return error ? error : listing.error;
}

void visit_uncaptured_shared_pages(const struct capture *capture, range_visitor *visit,
                                   void *context)
{
    const struct listed_mapping *const all = capture->mappings.elements;
    for (size_t i = 0; i < capture->mappings.count; i++)
        if (all[i].mapping.is_shared && !all[i].is_captured)
            visit_shared_pages(&all[i].mapping, visit, context);
}
