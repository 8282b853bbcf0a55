#include "base/options.h"

#include "base/bits.h"
#include "base/option_kinds.h"
#include "base/spelling.h"

#include <string.h>

#define OPTION(field, value_kind) \
    .name = #field, .kind = &(value_kind), .offset = offsetof(struct options, field)
#define CHOICES(...) .choices = ((const char *const[]){__VA_ARGS__, NULL})
#define FIXED_OPTION(field, value_kind) OPTION(field, value_kind), .is_fixed_at_start = true
#define KNOB CHOICES("auto", "on", "off"), .default_value = "auto"

const struct option_spec option_specs[] = {
    {OPTION(report, option_path), .default_value = "none",
     .help = "where to write the report; %p is the process id, %e the program, %t the start time"},
    {OPTION(report_interval, option_interval), .default_value = "auto",
     .help = "how often to rewrite the report while the program runs"},
    {FIXED_OPTION(sensor, option_choice), CHOICES("accessed", "mprotect", "off"),
     .default_value = "accessed", .help = "how to tell hot memory from cold"},
    {FIXED_OPTION(cold_pages, option_cold_pages), CHOICES("advise", "pageout", "off"),
     .default_value = "advise", .help = "what becomes of idle pages"},
    {OPTION(cold_after, option_duration), .default_value = "30s",
     .help = "how long memory must be idle before it is demoted or frozen"},
    {OPTION(huge_pages, option_switch), .default_value = "on",
     .help = "whether dense hot memory may get huge pages"},
    {FIXED_OPTION(numa, option_choice), CHOICES("local", "migrate", "off"),
     .default_value = "local",
     .help = "whether memory lies on the node of its users; migrate moves malloc's pages too"},
    {OPTION(numa_scheme, option_choice), CHOICES("auto", "aggressive", "hybrid", "relaxed"),
     .default_value = "auto", .help = "how the collector's threads share work between nodes"},
    {FIXED_OPTION(gc, option_choice), CHOICES("off", "find-leaks", "reclaim"),
     .default_value = "off",
     .help = "whether to report the blocks from malloc that nothing points to, or free them too"},
    {FIXED_OPTION(gc_exact, option_switch), .default_value = "off",
     .help = "record the stack of every block, so that each leak has one"},
    {OPTION(gc_interval, option_interval), .default_value = "auto",
     .help = "how often to look for leaks, besides as the heap grows"},
    {FIXED_OPTION(gc_signal, option_choice), CHOICES("off", "SIGUSR1", "SIGUSR2", "SIGURG"),
     .default_value = "off", .help = "a signal on which to look for leaks and write the report"},
    {FIXED_OPTION(reclaim_only, option_names), .default_value = "all",
     .help = "the functions, modules or MODULE+0xOFFSET whose leaks may be freed"},
    {OPTION(max_heap, option_size), .default_value = "auto",
     .help = "the limit of the managed heap"},
    {OPTION(pause_target, option_duration), .default_value = "1ms",
     .help = "how long a pause of the collector should take at most"},
    {OPTION(gc_threads, option_count_of), .default_value = "auto",
     .help = "how many threads mark and evacuate"},
    {OPTION(young, option_choice), KNOB,
     .help = "whether new objects start in the young generation; auto while most die there"},
    {OPTION(young_size, option_size), .default_value = "auto",
     .help = "how much is allocated between young collections"},
    {OPTION(hotness, option_choice), KNOB, .help = "whether to record which objects are in use"},
    {OPTION(cold_page, option_choice), KNOB,
     .help = "whether the collector moves cold objects to pages of their own"},
    {OPTION(cold_confidence, option_fraction), .default_value = "auto",
     .help = "how far cold objects count as gone when choosing pages to evacuate"},
    {OPTION(relocate_all, option_choice), KNOB,
     .help = "whether each cycle relocates every page; auto does so when it pays"},
    {OPTION(lazy_relocate, option_choice), KNOB,
     .help = "whether the program gets to relocate objects first, in its own order"},
    {OPTION(cold_storage, option_storage), CHOICES("compress", "plain", "off"),
     .default_value = "compress", .help = "where idle managed objects go"},
    {OPTION(min_cold_age, option_count_of), .default_value = "auto",
     .help = "how many cycles old a page must be before objects on it are frozen"},
    {OPTION(hot_windows, option_count_of), .default_value = "auto",
     .help = "freeze what has gone unused for so many cycles; auto goes by cold_after"},
    {OPTION(cold_as_dead, option_fraction), .default_value = "auto",
     .help = "how far cold objects count as dead when choosing pages to freeze"},
    {OPTION(cold_compaction, option_choice), KNOB, .help = "whether cold storage is compacted"},
    {OPTION(load_sites, option_load_sites), .default_value = "online",
     .help = "how to learn which loads bring objects that do not stay in use"},
    {OPTION(record_load_sites, option_path), .default_value = "none",
     .help = "where to write a profile for load_sites"},
    {OPTION(stress, option_switch), .default_value = "off",
     .help = "collect and move as often as possible, and make vacated memory fault"},
    {OPTION(verify, option_switch), .default_value = "off",
     .help = "check the managed heap in every pause"},
};

const size_t option_count = COUNT_OF(option_specs);
_Static_assert(COUNT_OF(option_specs) <= 64, "each needs a bit of `given`");

static const struct option_spec *nearest_spec(struct slice name)
{
    for (size_t i = 0; i < option_count; i++)
        if (spelled_as(name, option_specs[i].name))
            return &option_specs[i];
    const struct option_spec *nearest = &option_specs[0];
    for (size_t i = 1; i < option_count; i++)
        if (spelling_distance(name, option_specs[i].name) < spelling_distance(name, nearest->name))
            nearest = &option_specs[i];
    return nearest;
}

bool options_set(struct options *options, struct slice name, struct slice value,
                 struct text *problem)
{
    name = slice_trim(name);
    value = slice_trim(value);
    const struct option_spec *const spec = nearest_spec(name);
    if (!spelled_as(name, spec->name)) {
        text_add(problem, "unknown option ");
        text_add_quoted(problem, name);
        text_add(problem, "; did you mean ");
        text_add_quoted(problem, slice_of(spec->name));
        text_add_char(problem, '?');
        return false;
    }

    char hint_buffer[OPTION_MESSAGE_SIZE / 2];
    struct text hint = text_in(hint_buffer, sizeof hint_buffer);
    if (value.length == 0) {
        text_add(&hint, "expected ");
        option_add_syntax(&hint, spec);
    } else if (spec->kind->parse(spec, value, (char *)options + spec->offset, &hint)) {
        options->given |= bit((size_t)(spec - option_specs));
        return true;
    }
    text_add(problem, "bad value ");
    text_add_quoted(problem, value);
    text_add(problem, " for option ");
    text_add_quoted(problem, slice_of(spec->name));
    text_add(problem, "; ");
    text_add(problem, hint_buffer);
    return false;
}

bool options_change(struct options *options, struct slice name, struct slice value,
                    struct text *problem)
{
    const struct option_spec *const spec = nearest_spec(slice_trim(name));
    if (!spec->is_fixed_at_start || !spelled_as(slice_trim(name), spec->name))
        return options_set(options, name, value, problem);
    text_add(problem, "option ");
    text_add_quoted(problem, slice_of(spec->name));
    text_add(problem, " can be set only at start-up, in HOTHEAP_OPTIONS");
    return false;
}

bool option_is_given(const struct options *options, const char *name)
{
    return options->given & bit((size_t)(nearest_spec(slice_of(name)) - option_specs));
}

void options_set_defaults(struct options *options)
{
    options->given = 0;
    char unused[1];
    struct text problem = text_in(unused, sizeof unused);
    for (const struct option_spec *spec = option_specs; spec < option_specs + option_count; spec++)
        spec->kind->parse(spec, slice_of(spec->default_value), (char *)options + spec->offset,
                          &problem);
}

/* Copies the first entry of `list` without its escapes, and returns the rest. */
static const char *take_entry(const char *list, struct text *entry)
{
    for (; *list && *list != ','; list++) {
        if (list[0] == '\\' && (list[1] == ',' || list[1] == '\\'))
            list++;
        text_add_char(entry, *list);
    }
    return *list ? list + 1 : list;
}

static bool apply_entry(struct options *options, const char *entry, struct text *problem)
{
    const char *const equals = strchrnul(entry, '=');
    const struct slice name = {entry, (size_t)(equals - entry)};
    return options_set(options, name, slice_of(*equals ? equals + 1 : ""), problem);
}

bool options_parse(struct options *options, const char *list, void (*complain)(const char *line))
{
    bool all_good = true;
    while (*list) {
        char entry_buffer[2 * PATH_MAX];
        char problem_buffer[OPTION_MESSAGE_SIZE];
        struct text entry = text_in(entry_buffer, sizeof entry_buffer);
        struct text problem = text_in(problem_buffer, sizeof problem_buffer);
        list = take_entry(list, &entry);
        if (slice_trim(slice_of(entry_buffer)).length == 0 ||
            apply_entry(options, entry_buffer, &problem))
            continue;
        complain(problem_buffer);
        all_good = false;
    }
    return all_good;
}

void option_add_syntax(struct text *text, const struct option_spec *spec)
{
    if (spec->kind->syntax) {
        text_add(text, spec->kind->syntax);
        return;
    }
    for (const char *const *choice = spec->choices; *choice; choice++) {
        text_add(text, choice == spec->choices ? "" : "|");
        text_add(text, *choice);
    }
}

void option_add_value(struct text *text, const struct option_spec *spec,
                      const struct options *options)
{
    spec->kind->show(spec, (const char *)options + spec->offset, text);
}
