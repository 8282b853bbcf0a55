/* The part of the text about NUMA nodes. */
#include "render/sections.h"

#include "analysis/nodes.h"
#include "analysis/phrases.h"
#include "analysis/site_label.h"
#include "base/macros.h"
#include "document/report.h"
#include "support/terminal.h"

#include <stdlib.h>

enum {
    NODES_ALWAYS_SHOWN = 4
};

static struct phrase size_or_dash(const json_t *figures, const char *key)
{
    return has_number(figures, key) ? size_at(figures, key) : (struct phrase){"-"};
}

static void print_node(const struct sheet *sheet, const json_t *node)
{
    const struct node_accesses accesses = accesses_to(sheet->report, node, true);
    struct phrase remote = {"-"};
    if (accesses.all > 0)
        snprintf(remote.text, sizeof remote.text, "%.0f%%", 100 * accesses.remote / accesses.all);
    fprintf(sheet->out, "%9s %9s %9s %9.0f %7s  %.0f%s\n",
            size_or_dash(node, "resident_bytes").text, size_or_dash(node, "malloc_bytes").text,
            size_or_dash(node, "managed_bytes").text, accesses.all, remote.text,
            number_at(node, "id"), is_far_node(node) ? " (no processors)" : "");
}

static void print_migrations(FILE *out, const json_t *moved)
{
    static const struct {
        const char *key, *words;
    } kinds[] = {{"to_users_bytes", "to its users"},
                 {"to_cold_tier_bytes", "to the cold tier"},
                 {"from_cold_tier_bytes", "back"},
                 {"failed_bytes", "failed"}};
    bool any = false;
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (number_at(moved, kinds[i].key) == 0)
            continue;
        fprintf(out, "%s%s %s", any ? "   " : "migrated: ", kinds[i].words,
                size_at(moved, kinds[i].key).text);
        any = true;
    }
    fputs(any ? "\n" : "", out);
}

static void print_collector(FILE *out, const json_t *figures)
{
    const double local = number_at(figures, "local_objects");
    const double all = local + number_at(figures, "remote_objects");
    if (all > 0)
        print_line(out, "collector: scheme %s   traced locally %.0f%%   followed its users %s",
                   string_at(figures, "scheme", "mixed"), 100 * local / all,
                   size_at(figures, "followed_bytes").text);
}

/* The site or type with the most samples from other nodes, or NULL. */
static const json_t *most_remote(const json_t *items)
{
    const json_t *found = NULL;
    double most = 0;
    for (size_t i = 0; i < json_array_size(items); i++) {
        const json_t *const remote = json_object_get(json_array_get(items, i), "remote");
        const double samples = number_at(remote, "share") * number_at(remote, "samples");
        if (samples > most) {
            most = samples;
            found = json_array_get(items, i);
        }
    }
    return found;
}

/* Frees the name. */
static void print_remote(FILE *out, const char *noun, char *name, const json_t *item)
{
    const json_t *const remote = json_object_get(item, "remote");
    fprintf(out, "most remote %s: %s, in %.0f%% of %.0f samples\n", noun, name,
            100 * number_at(remote, "share"), number_at(remote, "samples"));
    free(name);
}

static void print_most_remote(FILE *out, const json_t *report)
{
    const json_t *const site = most_remote(json_object_get(report, "sites"));
    if (site) {
        struct places *const places = places_new(report);
        print_remote(out, "site", site_name(places, site), site);
        places_free(places);
    }
    const json_t *const type = most_remote(managed_part(report, "types"));
    if (type)
        print_remote(out, "type", type_label(type), type);
}

void print_nodes(const struct sheet *sheet)
{
    const json_t *const nodes = numa_part(sheet->report, "nodes");
    const size_t count = json_array_size(nodes);
    if (count == 0)
        return;
    const size_t shown = min_size(count, max_size(sheet->top_rows, NODES_ALWAYS_SHOWN));
    fprintf(sheet->out, "\n%9s %9s %9s %9s %7s  NUMA node\n", "resident", "malloc", "managed",
            "samples", "remote");
    double rest = 0;
    for (size_t i = 0; i < count; i++) {
        if (i < shown)
            print_node(sheet, json_array_get(nodes, i));
        else
            rest += number_at(json_array_get(nodes, i), "resident_bytes");
    }
    if (shown < count)
        fprintf(sheet->out, "%9s on the other %zu\n", size_of(rest).text, count - shown);
    print_migrations(sheet->out, numa_part(sheet->report, "migrations"));
    print_collector(sheet->out, managed_part(sheet->report, "numa"));
    print_most_remote(sheet->out, sheet->report);
}
