#include "report/numa.h"

#include "malloc/footprint.h"
#include "managed/mutator.h"
#include "managed/node_figures.h"
#include "managed/page_pool.h"
#include "os/numa.h"
#include "os/numa_maps.h"
#include "pages/migrations.h"
#include "profile/accesses.h"
#include "profile/profile.h"

enum {
    LOCATED_PAGES = 4096
};

/* Asks the kernel about one page, at random, in each stride of the heap. It is not on the stack,
 * which at exit may be a signal handler's. */
static struct survey {
    size_t stride;
    size_t passed; /* bytes of the spans so far */
    size_t strides;
    size_t next; /* counted like `passed` */
    struct random random;
    struct page_batch batch;
    bool was_refused;
    size_t bytes[MAX_NODES];
} survey;

static void locate_batch(void)
{
    survey.was_refused |= survey.batch.count > 0 && !numa_locate(&survey.batch);
    for (size_t i = 0; i < survey.batch.count && !survey.was_refused; i++) {
        struct node node;
        if (numa_find(survey.batch.ids[i], &node))
            survey.bytes[node.index] += survey.stride;
    }
    survey.batch.count = 0;
}

static void survey_span(const struct span *span, void *context)
{
    (void)context;
    while (survey.next < survey.passed + range_length(span->range)) {
        survey.batch.pages[survey.batch.count++] =
            (char *)span->range.start + (survey.next - survey.passed);
        if (survey.batch.count == PAGES_PER_BATCH)
            locate_batch();
        survey.next = ++survey.strides * survey.stride +
                      (size_t)(random_fraction(&survey.random) * (double)survey.stride);
    }
    survey.passed += range_length(span->range);
}

static void survey_malloc_heap(void)
{
    survey = (struct survey){.stride = align_up(footprint() / LOCATED_PAGES + 1, vm_page_size())};
    visit_spans(survey_span, NULL);
    locate_batch();
}

static bool has_managed_figures(void)
{
    return managed_heap_is_started() && has_nodes();
}

static void write_nodes(struct json_writer *json)
{
    size_t resident_bytes[MAX_NODES] = {0};
    const bool has_resident_bytes = numa_count_resident(resident_bytes) == 0;
    survey_malloc_heap();
    json_open_list(json, "nodes");
    for (struct node node = {0}; node.index < numa_node_count(); node.index++) {
        json_open_object(json, NULL);
        json_number(json, "id", (uint64_t)numa_id(node));
        json_boolean(json, "has_processors", numa_has_processors(node));
        json_number_if(json, "resident_bytes", has_resident_bytes, resident_bytes[node.index]);
        json_number_if(json, "malloc_bytes", !survey.was_refused, survey.bytes[node.index]);
        json_number_if(json, "managed_bytes", has_managed_figures(), heap_bytes_on(node));
        json_close_object(json);
    }
    json_close_list(json);
}

static void write_access(struct json_writer *json, struct node thread, struct node memory)
{
    const uint64_t managed_samples = node_figures.uses[thread.index][memory.index];
    if (access_count(thread, memory) + managed_samples == 0)
        return;
    json_open_object(json, NULL);
    json_number(json, "thread_node", (uint64_t)numa_id(thread));
    json_number(json, "memory_node", (uint64_t)numa_id(memory));
    json_number_if(json, "malloc_samples", profile_statistics().watches > 0,
                   access_count(thread, memory));
    json_number_if(json, "managed_samples", has_managed_figures(), managed_samples);
    json_close_object(json);
}

static void write_migrations(struct json_writer *json)
{
    json_open_object(json, "migrations");
    json_number(json, "to_users_bytes", migrated_bytes(MIGRATION_TO_USERS));
    json_number(json, "to_cold_tier_bytes", migrated_bytes(MIGRATION_TO_COLD_TIER));
    json_number(json, "from_cold_tier_bytes", migrated_bytes(MIGRATION_FROM_COLD_TIER));
    json_number(json, "failed_bytes", migrated_bytes(MIGRATION_FAILED));
    json_close_object(json);
}

void write_numa(struct json_writer *json)
{
    if (numa_node_count() == 1) {
        json_null(json, "numa");
        return;
    }
    json_open_object(json, "numa");
    write_nodes(json);
    json_open_list(json, "accesses");
    for (struct node thread = {0}; thread.index < numa_node_count(); thread.index++)
        for (struct node memory = {0}; memory.index < numa_node_count(); memory.index++)
            write_access(json, thread, memory);
    json_close_list(json);
    write_migrations(json);
    json_close_object(json);
}

void write_remote(struct json_writer *json, struct remoteness remoteness)
{
    if (remoteness.samples == 0) {
        json_null(json, "remote");
        return;
    }
    json_open_object(json, "remote");
    json_fraction(json, "share", (double)remoteness.remote / (double)remoteness.samples);
    json_number(json, "samples", remoteness.samples);
    json_close_object(json);
}
