/* A call is the sites that share a row of the text. A family is the calls whose frames have the
 * same function names. Names outlast a rebuild, and so does the order of calls within a function.
 */
#include "analysis/matching.h"

#include "analysis/site_label.h"
#include "document/report.h"
#include "support/memory.h"
#include "support/numbering.h"

#include <stdlib.h>
#include <string.h>

struct entry {
    json_t *site;
    size_t side;
    size_t family;
    size_t depth;
    const struct place *frames[MOST_NAMING_FRAMES];
};

/* Some of one report's entries, in order. */
struct span {
    const struct entry *first, *end;
};

static size_t family_of(struct numbering *families, struct numbering *names, const json_t *report,
                        const struct entry *entry)
{
    size_t key[MOST_NAMING_FRAMES];
    for (size_t i = 0; i < entry->depth; i++) {
        const struct place *const place = entry->frames[i];
        const char *const module = module_path_of(report, place->frame);
        key[i] = number_of_string(names, *place->function ? place->function
                                                          : basename(module ? module : ""));
    }
    return number_of(families, key, entry->depth * sizeof *key);
}

/* Lines count as numbers. An offset counts only where there is no line. */
static int compare_places(const struct place *a, const struct place *b)
{
    if (strcmp(a->location, b->location) == 0)
        return 0;
    const char *const key =
        has_number(a->frame, "line") || has_number(b->frame, "line") ? "line" : "offset";
    const double difference = number_at(a->frame, key) - number_at(b->frame, key);
    return difference != 0 ? (difference > 0) - (difference < 0) : strcmp(a->location, b->location);
}

/* Of one family. */
static int compare_calls(const struct entry *a, const struct entry *b)
{
    int order = 0;
    for (size_t i = 0; i < a->depth && order == 0; i++)
        order = compare_places(a->frames[i], b->frames[i]);
    return order;
}

static int by_family(const void *left, const void *right)
{
    const struct entry *const a = left;
    const struct entry *const b = right;
    if (a->family != b->family)
        return a->family < b->family ? -1 : 1;
    if (a->side != b->side)
        return a->side < b->side ? -1 : 1;
    return compare_calls(a, b);
}

static bool is_empty(struct span span)
{
    return span.first == span.end;
}

static struct span take_call(struct span *rest)
{
    const struct entry *const first = rest->first;
    while (!is_empty(*rest) && compare_calls(first, rest->first) == 0)
        rest->first++;
    return (struct span){first, rest->first};
}

static size_t call_count(struct span span)
{
    size_t count = 0;
    for (; !is_empty(span); count++)
        take_call(&span);
    return count;
}

/* Takes the next call of one side, or of both if it is the same. */
static void take_in_place(struct span rest[2], struct span calls[2])
{
    const int order = is_empty(rest[0])   ? 1
                      : is_empty(rest[1]) ? -1
                                          : compare_calls(rest[0].first, rest[1].first);
    calls[0] = order <= 0 ? take_call(&rest[0]) : (struct span){0};
    calls[1] = order >= 0 ? take_call(&rest[1]) : (struct span){0};
}

static void add_match(struct matches *matches, const struct span spans[2])
{
    matches->all = with_room(matches->all, matches->count, sizeof *matches->all);
    struct match *const match = &matches->all[matches->count++];
    for (size_t side = 0; side < 2; side++) {
        match->sites[side] = json_array();
        for (const struct entry *entry = spans[side].first; entry != spans[side].end; entry++)
            json_array_append(match->sites[side], entry->site);
    }
}

/* Where calls have both moved and come or gone, nothing tells which is which: the family is one. */
static void match_family(struct matches *matches, struct span rest[2], bool may_have_moved)
{
    const bool goes_by_order = may_have_moved && !is_empty(rest[0]) && !is_empty(rest[1]);
    if (goes_by_order && call_count(rest[0]) != call_count(rest[1])) {
        add_match(matches, rest);
        return;
    }
    while (!is_empty(rest[0]) || !is_empty(rest[1])) {
        struct span calls[2];
        if (goes_by_order) {
            calls[0] = take_call(&rest[0]);
            calls[1] = take_call(&rest[1]);
        } else {
            take_in_place(rest, calls);
        }
        add_match(matches, calls);
    }
}

static const char *build_of(const json_t *report, const struct place *place)
{
    const json_t *const modules = json_object_get(report, "modules");
    const json_t *const module = json_array_get(modules, (size_t)number_at(place->frame, "module"));
    return has_number(place->frame, "module") ? string_at(module, "build_id", NULL) : NULL;
}

static bool is_same_build(const json_t *const reports[2], const struct span family[2])
{
    if (is_empty(family[0]) || is_empty(family[1]))
        return false;
    for (size_t i = 0; i < family[0].first->depth; i++) {
        const char *const before = build_of(reports[0], family[0].first->frames[i]);
        const char *const after = build_of(reports[1], family[1].first->frames[i]);
        if (!before || !after || strcmp(before, after) != 0)
            return false;
    }
    return true;
}

/* Returns the count. */
static size_t list_entries(struct entry *entries, const json_t *const reports[2],
                           struct places *const places[2])
{
    struct numbering *const families = numbering_new();
    struct numbering *const names = numbering_new();
    size_t count = 0;
    for (size_t side = 0; side < 2; side++) {
        const json_t *const sites = json_object_get(reports[side], "sites");
        for (size_t i = 0; i < json_array_size(sites); i++) {
            struct entry *const entry = &entries[count++];
            *entry = (struct entry){.site = json_array_get(sites, i), .side = side};
            entry->depth = naming_frames(places[side], entry->site, entry->frames);
            entry->family = family_of(families, names, reports[side], entry);
        }
    }
    numbering_free(families);
    numbering_free(names);
    qsort(entries, count, sizeof *entries, by_family);
    return count;
}

struct matches match_sites(const json_t *const reports[2], struct places *const places[2])
{
    const size_t most = json_array_size(json_object_get(reports[0], "sites")) +
                        json_array_size(json_object_get(reports[1], "sites"));
    struct entry *const entries = allocated(calloc(most + 1, sizeof *entries));
    const struct entry *const end = entries + list_entries(entries, reports, places);
    struct matches matches = {0};
    for (const struct entry *next = entries; next < end;) {
        const size_t number = next->family;
        struct span family[2];
        for (size_t side = 0; side < 2; side++) {
            family[side].first = next;
            while (next < end && next->family == number && next->side == side)
                next++;
            family[side].end = next;
        }
        match_family(&matches, family, !is_same_build(reports, family));
    }
    free(entries);
    return matches;
}

void matches_free(struct matches matches)
{
    for (size_t i = 0; i < matches.count; i++) {
        json_decref(matches.all[i].sites[0]);
        json_decref(matches.all[i].sites[1]);
    }
    free(matches.all);
}
