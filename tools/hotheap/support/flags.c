#include "support/flags.h"

#include "base/spelling.h"
#include "support/terminal.h"

#include <string.h>

bool is_flag(const char *word)
{
    return word[0] == '-' && word[1] != '\0' && strcmp(word, "--") != 0;
}

struct flag flag_from(const char *word)
{
    if (word[1] == 'o' && word[2] != '\0')
        return (struct flag){word, {word + 1, 1}, word + 2};
    const char *const name = word + (word[1] == '-' ? 2 : 1);
    const char *const end = strchrnul(name, '=');
    return (struct flag){word, {name, (size_t)(end - name)}, *end ? end + 1 : NULL};
}

bool flag_is(struct flag flag, const char *name, const char *letter)
{
    return spelled_as(flag.name, name) || (letter && spelled_as(flag.name, letter));
}

const char *flag_take_value(struct flag flag, char ***rest)
{
    const char *value = flag.value;
    if (!value && **rest && strcmp(**rest, "--") != 0)
        value = *(*rest)++;
    if (value && *value)
        return value;
    say("option '%s' needs a value", flag.word);
    return NULL;
}

const char *nearest_word(struct slice typed, const char *const *words)
{
    const char *nearest = words[0];
    for (; *words; words++)
        if (spelling_distance(typed, *words) < spelling_distance(typed, nearest))
            nearest = *words;
    return nearest;
}
