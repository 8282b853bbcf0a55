#include "document/schema_keys.h"

const struct type_rule type_rules[] = {
    [KEY_COUNT] = {"integer", "a whole number, 0 or more, in digits alone", 0x1p63},
    [KEY_SECONDS] = {"number", "a number of seconds, from 0 to 1e12", 1e12},
    [KEY_FRACTION] = {"number", "a number from 0 to 1", 1},
    [KEY_NODE] = {"integer", "the number of a node, from 0 to 1023", 1023},
    [KEY_MODULE] = {"integer", "an index of modules", 0x1p63},
    [KEY_STRING] = {"string", "a string", 0},
    [KEY_BOOLEAN] = {"boolean", "true or false", 0},
    [KEY_OBJECT] = {"object", "an object", 0},
};

/* clang-format off */
#define KEY(key, ...) {.name = (key), __VA_ARGS__}
#define KEYS(...) (const struct key[]){__VA_ARGS__, {0}}
#define COUNT(key) KEY(key, .type = KEY_COUNT)
#define SECONDS(key) KEY(key, .type = KEY_SECONDS)
#define FRACTION(key) KEY(key, .type = KEY_FRACTION)
#define NODE(key) KEY(key, .type = KEY_NODE)
#define STRING(key) KEY(key, .type = KEY_STRING)
#define BOOLEAN(key) KEY(key, .type = KEY_BOOLEAN)
#define OBJECT(key, ...) KEY(key, .type = KEY_OBJECT, .members = __VA_ARGS__)
#define LIST(key, ...) KEY(key, .type = KEY_OBJECT, .shape = LIST_OF_VALUES, .members = __VA_ARGS__)

#define FRAMES LIST("frames", frame_keys, .required = true, .longest = 1024)
#define TEMPERATURES COUNT("live_bytes"), COUNT("hot_bytes"), COUNT("cold_bytes")
#define TOTALS COUNT("resident_bytes"), COUNT("heap_bytes"), TEMPERATURES
#define FAULTS COUNT("reads"), COUNT("writes")
#define REMOTE OBJECT("remote", KEYS(FRACTION("share"), COUNT("samples")))
#define LEAK_FIGURES \
    COUNT("reachable_bytes"), COUNT("leaked_bytes"), COUNT("reclaimed_bytes"), \
    COUNT("direct_bytes"), COUNT("direct_blocks"), COUNT("indirect_bytes"), COUNT("indirect_blocks")

const struct key frame_keys[] = {
    KEY("module", .type = KEY_MODULE), COUNT("offset"),
    STRING("function"), STRING("file"), COUNT("line"), BOOLEAN("inlined"),
    {0},
};

static const struct key process[] = {
    COUNT("pid"), COUNT("parent_pid"),
    STRING("program"), KEY("command", .type = KEY_STRING, .shape = LIST_OF_VALUES),
    SECONDS("started_at"), SECONDS("elapsed_seconds"), STRING("reason"),
    {0},
};

static const struct key sensor[] = {
    STRING("name"), COUNT("windows"), COUNT("probes"), SECONDS("window_seconds"),
    COUNT("watches"), COUNT("faults"), SECONDS("watched_seconds"), SECONDS("watch_cost_seconds"),
    SECONDS("cpu_seconds"),
    {0},
};

static const struct key page_out[] = {
    COUNT("paged_out_bytes"), COUNT("returned_bytes"), COUNT("in_swap_bytes"),
    COUNT("evictable_bytes"), SECONDS("idle_threshold_seconds"),
    {0},
};

static const struct key timeline[] = {
    SECONDS("step_seconds"),
    LIST("points", KEYS(
        SECONDS("elapsed_seconds"), COUNT("resident_bytes"), TEMPERATURES,
        COUNT("managed_live_bytes"), COUNT("managed_hot_bytes"), COUNT("managed_cold_bytes"),
        COUNT("frozen_bytes"),
        COUNT("pauses"), SECONDS("pause_seconds"), SECONDS("longest_pause_seconds"))),
    KEY("history_seconds", .type = KEY_SECONDS, .shape = LIST_OF_VALUES, .longest = 1024),
    {0},
};

static const struct key numa[] = {
    LIST("nodes", KEYS(
        NODE("id"), BOOLEAN("has_processors"),
        COUNT("resident_bytes"), COUNT("malloc_bytes"), COUNT("managed_bytes")),
        .longest = 1024),
    LIST("accesses", KEYS(
        NODE("thread_node"), NODE("memory_node"),
        COUNT("malloc_samples"), COUNT("managed_samples"))),
    OBJECT("migrations", KEYS(
        COUNT("to_users_bytes"), COUNT("to_cold_tier_bytes"), COUNT("from_cold_tier_bytes"),
        COUNT("failed_bytes"))),
    {0},
};

static const struct key gc[] = {
    LEAK_FIGURES,
    STRING("mode"), BOOLEAN("exact"),
    COUNT("collections"), SECONDS("age_seconds"), BOOLEAN("final"),
    SECONDS("pause_seconds"), SECONDS("longest_pause_seconds"), SECONDS("paced_seconds"),
    SECONDS("marking_seconds"), COUNT("markers"), COUNT("mark_overflows"),
    {0},
};

static const struct key site[] = {
    FRAMES, TEMPERATURES,
    COUNT("leaked_bytes"), COUNT("allocated_bytes"), COUNT("samples"), COUNT("probed_pages"),
    STRING("placement"), SECONDS("idle_seconds"), FRACTION("page_utilisation"), REMOTE,
    OBJECT("at_peak", KEYS(TEMPERATURES)),
    OBJECT("history", KEYS(
        KEY("live_bytes", .type = KEY_COUNT, .shape = SERIES),
        KEY("hot_bytes", .type = KEY_COUNT, .shape = SERIES))),
    OBJECT("leaks", KEYS(
        COUNT("id"), LEAK_FIGURES, COUNT("growing_cold_bytes"),
        LIST("lost_through", KEYS(COUNT("id"), COUNT("bytes"), COUNT("blocks"))))),
    OBJECT("touches", KEYS(
        FAULTS,
        LIST("code", KEYS(FRAMES, FAULTS)),
        LIST("threads", KEYS(COUNT("id"), COUNT("node"), FAULTS)))),
    {0},
};

static const struct key managed[] = {
    COUNT("heap_bytes"), COUNT("max_heap_bytes"), COUNT("allocated_bytes"),
    TEMPERATURES, COUNT("pinned_bytes"), FRACTION("page_utilisation"),
    COUNT("cycles"), COUNT("locality_cycles"), COUNT("compactions"), SECONDS("paced_seconds"),
    OBJECT("young", KEYS(
        COUNT("heap_bytes"), COUNT("eden_bytes"), COUNT("tenuring_age"),
        COUNT("collections"), COUNT("cut_short"),
        COUNT("allocated_bytes"), COUNT("survived_bytes"), COUNT("promoted_bytes"))),
    OBJECT("cold_storage", KEYS(
        COUNT("frozen_bytes"), COUNT("compressed_bytes"), COUNT("ever_frozen_bytes"),
        COUNT("reheated_bytes"), FRACTION("reheated_share"),
        COUNT("remembered_slots"), COUNT("cycles"), SECONDS("idle_threshold_seconds"))),
    OBJECT("moved_bytes", KEYS(
        COUNT("by_mutators"), COUNT("as_transient"), COUNT("by_collector"), COUNT("to_cold_pages"),
        COUNT("by_sliding"))),
    OBJECT("pauses", KEYS(
        COUNT("count"), COUNT("postponed"),
        SECONDS("total_seconds"), SECONDS("p99_seconds"), SECONDS("max_seconds"),
        LIST("histogram", KEYS(SECONDS("up_to_seconds"), COUNT("count"))))),
    OBJECT("numa", KEYS(
        STRING("scheme"), COUNT("followed_bytes"), FRACTION("locality_trace"),
        COUNT("local_objects"), COUNT("remote_objects"),
        COUNT("local_steals"), COUNT("remote_steals"))),
    LIST("types", KEYS(STRING("name"), TEMPERATURES, COUNT("pinned_bytes"), REMOTE)),
    LIST("conservative_sites", KEYS(FRAMES, COUNT("live_bytes"), COUNT("pins_bytes"))),
    OBJECT("load_site_classes", KEYS(
        STRING("source"), COUNT("unjudged"), COUNT("persistent"), COUNT("transient"))),
    LIST("load_sites", KEYS(FRAMES, STRING("class"), COUNT("loaded_bytes"), COUNT("samples"))),
    {0},
};

static const struct key document[] = {
    KEY("schema_version", .type = KEY_COUNT, .required = true),
    STRING("generator"),
    OBJECT("process", process),
    LIST("processes", process),
    KEY("options", .type = KEY_OBJECT),
    OBJECT("totals", KEYS(TOTALS)),
    OBJECT("at_peak", KEYS(SECONDS("elapsed_seconds"), TOTALS)),
    OBJECT("timeline", timeline),
    OBJECT("sensor", sensor),
    OBJECT("placement", KEYS(COUNT("own_pools"), COUNT("demoted_bytes"), COUNT("huge_bytes"))),
    OBJECT("numa", numa),
    OBJECT("gc", gc),
    OBJECT("managed", managed),
    OBJECT("page_out", page_out),
    LIST("notes", KEYS(STRING("code"), STRING("message"))),
    LIST("modules", KEYS(STRING("path"), STRING("path_hex"), STRING("build_id")),
         .longest = 65536),
    LIST("sites", site, .required = true),
    {0},
};
/* clang-format on */

const struct key report_key = {.type = KEY_OBJECT, .members = document, .required = true};
