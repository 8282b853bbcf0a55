#include "support/flag_table.h"

#include "base/spelling.h"
#include "support/flags.h"
#include "support/terminal.h"

#include <stdlib.h>
#include <string.h>

static const struct flag_spec *find_spec(const struct flag_spec *specs, struct flag flag)
{
    const struct flag_spec *nearest = specs;
    for (const struct flag_spec *spec = specs; spec->name; spec++) {
        if (flag_is(flag, spec->name, spec->letter))
            return spec;
        if (spelling_distance(flag.name, spec->name) < spelling_distance(flag.name, nearest->name))
            nearest = spec;
    }
    say("unknown option '%s'; did you mean '--%s'?", flag.word, nearest->name);
    return NULL;
}

static bool read_choice(const struct flag_spec *spec, struct flag_value *value)
{
    for (value->number = 0; spec->choices[value->number]; value->number++)
        if (spelled_as(slice_of(value->text), spec->choices[value->number]))
            return true;
    say("bad value '%s' for option '--%s'; did you mean '%s'?", value->text, spec->name,
        nearest_word(slice_of(value->text), spec->choices));
    return false;
}

static bool read_number(const struct flag_spec *spec, struct flag_value *value)
{
    value->number = strtoul(value->text, NULL, 10);
    if (value->text[strspn(value->text, "0123456789")] == '\0')
        return true;
    say("bad value '%s' for option '--%s'; expected a whole number", value->text, spec->name);
    return false;
}

static bool take_value(const struct flag_spec *spec, struct flag flag, char ***rest,
                       struct flag_value *value)
{
    if (!spec->choices && !spec->value_name) {
        if (flag.value)
            say("option '--%s' takes no value", spec->name);
        value->text = flag.word;
        return !flag.value;
    }
    value->text = flag_take_value(flag, rest);
    if (!value->text)
        return false;
    return spec->choices ? read_choice(spec, value) : !spec->is_number || read_number(spec, value);
}

bool parse_flags(const struct flag_spec *specs, char **words, struct flag_value *values)
{
    char **next_file = words;
    bool flags_ended = false;
    while (*words) {
        char *const word = *words++;
        if (!flags_ended && strcmp(word, "--") == 0) {
            flags_ended = true;
        } else if (flags_ended || !is_flag(word)) {
            *next_file++ = word;
        } else {
            const struct flag flag = flag_from(word);
            const struct flag_spec *const spec = find_spec(specs, flag);
            if (!spec || !take_value(spec, flag, &words, &values[spec - specs]))
                return false;
        }
    }
    *next_file = NULL;
    return true;
}

void print_flags(const struct flag_spec *specs)
{
    for (const struct flag_spec *spec = specs; spec->name; spec++) {
        fputs("  ", stdout);
        if (spec->letter)
            printf("-%s, ", spec->letter);
        printf("--%s", spec->name);
        if (spec->value_name)
            printf("=%s", spec->value_name);
        for (size_t i = 0; spec->choices && spec->choices[i]; i++)
            printf("%c%s", i == 0 ? '=' : '|', spec->choices[i]);
        printf("\n      %s\n", spec->help);
    }
}
