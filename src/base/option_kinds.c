#include "base/option_kinds.h"

#include "base/node.h"
#include "base/quantity.h"
#include "base/spelling.h"

#include <string.h>

static bool is_one_of(struct slice value, const char *const *words)
{
    for (; *words; words++)
        if (spelled_as(value, *words))
            return true;
    return false;
}

static bool means_on(struct slice value)
{
    return is_one_of(value, (const char *const[]){"on", "true", "yes", "1", NULL});
}

static bool means_off(struct slice value)
{
    return is_one_of(value, (const char *const[]){"off", "false", "no", "0", "none", NULL});
}

static void suggest(struct slice value, const char *const *words, struct text *hint)
{
    const char *nearest = words[0];
    for (; *words; words++)
        if (spelling_distance(value, *words) < spelling_distance(value, nearest))
            nearest = *words;
    text_add(hint, "did you mean ");
    text_add_quoted(hint, slice_of(nearest));
    text_add_char(hint, '?');
}

/* Where "on" is not a choice, it picks the first that is not "off". */
static bool parse_choice(const struct option_spec *spec, struct slice value, void *field,
                         struct text *hint)
{
    const bool has_on = is_one_of(slice_of("on"), spec->choices);
    for (unsigned i = 0; spec->choices[i]; i++) {
        const bool is_off = strcmp(spec->choices[i], "off") == 0;
        const bool is_on = has_on ? strcmp(spec->choices[i], "on") == 0 : !is_off;
        if (spelled_as(value, spec->choices[i]) || (is_off && means_off(value)) ||
            (is_on && means_on(value))) {
            *(unsigned *)field = i;
            return true;
        }
    }
    suggest(value, spec->choices, hint);
    return false;
}

static void show_choice(const struct option_spec *spec, const void *field, struct text *text)
{
    text_add(text, spec->choices[*(const unsigned *)field]);
}

const struct option_kind option_choice = {parse_choice, show_choice, NULL};

static bool parse_switch(const struct option_spec *spec, struct slice value, void *field,
                         struct text *hint)
{
    (void)spec;
    if (!means_on(value) && !means_off(value)) {
        suggest(value, (const char *const[]){"on", "off", NULL}, hint);
        return false;
    }
    *(bool *)field = means_on(value);
    return true;
}

static void show_switch(const struct option_spec *spec, const void *field, struct text *text)
{
    (void)spec;
    text_add(text, *(const bool *)field ? "on" : "off");
}

const struct option_kind option_switch = {parse_switch, show_switch, "on|off"};

static bool parse_time(const struct option_spec *spec, struct slice value, void *field,
                       struct text *hint)
{
    (void)spec;
    if (parse_duration(value, field))
        return true;
    text_add(hint, "expected a time such as '500ms', '30s' or '2min'");
    return false;
}

static void show_time(const struct option_spec *spec, const void *field, struct text *text)
{
    (void)spec;
    text_add_duration(text, *(const struct duration *)field);
}

const struct option_kind option_duration = {parse_time, show_time, "TIME"};

static bool parse_interval(const struct option_spec *spec, struct slice value, void *field,
                           struct text *hint)
{
    struct duration *const interval = field;
    if (spelled_as(value, "auto"))
        *interval = DURATION_AUTO;
    else if (means_off(value))
        interval->ns = 0;
    else
        return parse_time(spec, value, field, hint);
    return true;
}

static void show_interval(const struct option_spec *spec, const void *field, struct text *text)
{
    const struct duration *const interval = field;
    if (interval->ns > 0)
        show_time(spec, field, text);
    else
        text_add(text, is_auto(*interval) ? "auto" : "off");
}

const struct option_kind option_interval = {parse_interval, show_interval, "auto|off|TIME"};

static bool parse_size(const struct option_spec *spec, struct slice value, void *field,
                       struct text *hint)
{
    (void)spec;
    size_t bytes = 0;
    if (!spelled_as(value, "auto") && (!parse_bytes(value, &bytes) || bytes < MIB)) {
        text_add(hint, "expected 'auto' or a size of 1M or more, such as '512M' or '2GiB'");
        return false;
    }
    *(size_t *)field = bytes;
    return true;
}

static void show_size(const struct option_spec *spec, const void *field, struct text *text)
{
    (void)spec;
    if (*(const size_t *)field)
        text_add_bytes(text, *(const size_t *)field);
    else
        text_add(text, "auto");
}

const struct option_kind option_size = {parse_size, show_size, "auto|SIZE"};

static bool parse_count(const struct option_spec *spec, struct slice value, void *field,
                        struct text *hint)
{
    (void)spec;
    double count = 0;
    if (!spelled_as(value, "auto") &&
        (!parse_number(value, &count) || count < 1 || count > 64 || count > (int)count)) {
        text_add(hint, "expected 'auto' or a whole number from 1 to 64");
        return false;
    }
    *(size_t *)field = (size_t)count;
    return true;
}

static void show_count(const struct option_spec *spec, const void *field, struct text *text)
{
    (void)spec;
    if (*(const size_t *)field)
        text_add_decimal(text, *(const size_t *)field);
    else
        text_add(text, "auto");
}

const struct option_kind option_count_of = {parse_count, show_count, "auto|COUNT"};

static bool parse_fraction(const struct option_spec *spec, struct slice value, void *field,
                           struct text *hint)
{
    (void)spec;
    double fraction = -1;
    if (!spelled_as(value, "auto") && (!parse_number(value, &fraction) || fraction > 1)) {
        text_add(hint, "expected 'auto' or a number from 0 to 1");
        return false;
    }
    *(double *)field = fraction;
    return true;
}

static void show_fraction(const struct option_spec *spec, const void *field, struct text *text)
{
    (void)spec;
    if (*(const double *)field >= 0)
        text_add_fraction(text, *(const double *)field);
    else
        text_add(text, "auto");
}

const struct option_kind option_fraction = {parse_fraction, show_fraction, "auto|0..1"};

static bool has_only_known_fields(struct slice path)
{
    for (size_t i = 0; i < path.length; i++)
        if (path.start[i] == '%' && (++i == path.length || !strchr("pet%", path.start[i])))
            return false;
    return true;
}

static bool parse_path(const struct option_spec *spec, struct slice value, void *field,
                       struct text *hint)
{
    (void)spec;
    if (value.length >= PATH_MAX) {
        text_add(hint, "the path is too long");
        return false;
    }
    if (!has_only_known_fields(value)) {
        text_add(hint, "a path can hold %p (process id), %e (program), %t (time) and %%");
        return false;
    }
    struct text path = text_in(field, PATH_MAX);
    if (!means_off(value))
        text_add_slice(&path, value);
    return true;
}

static void show_path(const struct option_spec *spec, const void *field, struct text *text)
{
    (void)spec;
    text_add(text, *(const char *)field ? field : "none");
}

const struct option_kind option_path = {parse_path, show_path, "PATH"};

/* Whether the value is `word`, a colon and perhaps more, which becomes `rest`. */
static bool has_prefix(struct slice value, const char *word, struct slice *rest)
{
    const char *const colon = memchr(value.start, ':', value.length);
    const size_t length = colon ? (size_t)(colon - value.start) : value.length;
    *rest = colon ? slice_trim((struct slice){colon + 1, value.length - length - 1})
                  : (struct slice){"", 0};
    return spelled_as(slice_trim((struct slice){value.start, length}), word);
}

static bool parse_node(struct slice typed, int *node, struct text *hint)
{
    double number;
    if (!parse_number(typed, &number) || number >= NODE_ID_LIMIT || number != (int)number) {
        text_add(hint, "expected a node's number, as in 'node:2'");
        return false;
    }
    *node = (int)number;
    return true;
}

static void show_node(int node, struct text *text)
{
    text_add(text, "node:");
    text_add_decimal(text, (uint64_t)node);
}

static bool parse_cold_pages(const struct option_spec *spec, struct slice value, void *field,
                             struct text *hint)
{
    struct cold_pages_choice *const choice = field;
    struct slice node;
    if (!has_prefix(value, "node", &node))
        return parse_choice(spec, value, &choice->kind, hint);
    if (!parse_node(node, &choice->node, hint))
        return false;
    choice->kind = COLD_PAGES_NODE;
    return true;
}

static void show_cold_pages(const struct option_spec *spec, const void *field, struct text *text)
{
    const struct cold_pages_choice *const choice = field;
    if (choice->kind == COLD_PAGES_NODE)
        show_node(choice->node, text);
    else
        show_choice(spec, &choice->kind, text);
}

const struct option_kind option_cold_pages = {parse_cold_pages, show_cold_pages,
                                              "advise|pageout|node:N|off"};

static bool parse_storage(const struct option_spec *spec, struct slice value, void *field,
                          struct text *hint)
{
    struct cold_storage_choice *const choice = field;
    struct slice node;
    if (has_prefix(value, "node", &node)) {
        if (!parse_node(node, &choice->node, hint))
            return false;
        choice->kind = COLD_STORAGE_NODE;
        return true;
    }
    struct slice folder;
    if (!has_prefix(value, "file", &folder))
        return parse_choice(spec, value, &choice->kind, hint);
    if (folder.length == 0 || folder.length >= PATH_MAX) {
        text_add(hint, "expected a folder, as in 'file:/var/tmp'");
        return false;
    }
    struct text path = text_in(choice->folder, PATH_MAX);
    text_add_slice(&path, folder);
    choice->kind = COLD_STORAGE_FILE;
    return true;
}

static void show_storage(const struct option_spec *spec, const void *field, struct text *text)
{
    const struct cold_storage_choice *const choice = field;
    if (choice->kind == COLD_STORAGE_FILE) {
        text_add(text, "file:");
        text_add(text, choice->folder);
    } else if (choice->kind == COLD_STORAGE_NODE) {
        show_node(choice->node, text);
    } else {
        show_choice(spec, &choice->kind, text);
    }
}

const struct option_kind option_storage = {parse_storage, show_storage,
                                           "compress|plain|file:DIR|node:N|off"};

struct slice take_name(struct slice *names)
{
    static const char separators[] = ":, ";
    const char *const end = names->start + names->length;
    const char *start = names->start;
    while (start < end && strchr(separators, *start))
        start++;
    const char *stop = start;
    while (stop < end && !strchr(separators, *stop))
        stop++;
    *names = (struct slice){stop, (size_t)(end - stop)};
    return (struct slice){start, (size_t)(stop - start)};
}

static bool parse_names(const struct option_spec *spec, struct slice value, void *field,
                        struct text *hint)
{
    (void)spec;
    const char *problem = value.length >= PATH_MAX ? "the list is too long" : NULL;
    if (memmem(value.start, value.length, "::", 2))
        problem = "give a C++ function by its mangled name, or as MODULE+0xOFFSET";
    if (memchr(value.start, '*', value.length))
        problem = "names are matched whole, with no wildcards";
    if (problem) {
        text_add(hint, problem);
        return false;
    }
    struct text names = text_in(field, PATH_MAX);
    if (!spelled_as(value, "all"))
        text_add_slice(&names, value);
    return true;
}

static void show_names(const struct option_spec *spec, const void *field, struct text *text)
{
    (void)spec;
    text_add(text, *(const char *)field ? field : "all");
}

const struct option_kind option_names = {parse_names, show_names, "all|NAME:..."};

static bool parse_load_sites(const struct option_spec *spec, struct slice value, void *field,
                             struct text *hint)
{
    (void)spec;
    struct load_sites_choice *const choice = field;
    if (value.length >= PATH_MAX) {
        text_add(hint, "the path is too long");
        return false;
    }
    if (means_off(value)) {
        choice->source = LOAD_SITES_OFF;
    } else if (means_on(value) || is_one_of(value, (const char *const[]){"online", "auto", NULL})) {
        choice->source = LOAD_SITES_ONLINE;
    } else {
        struct text path = text_in(choice->profile, sizeof choice->profile);
        text_add_slice(&path, value);
        choice->source = LOAD_SITES_PROFILE;
    }
    choice->changes++;
    return true;
}

static void show_load_sites(const struct option_spec *spec, const void *field, struct text *text)
{
    (void)spec;
    const struct load_sites_choice *const choice = field;
    text_add(text, (const char *const[]){"online", "off", choice->profile}[choice->source]);
}

const struct option_kind option_load_sites = {parse_load_sites, show_load_sites, "online|off|PATH"};
