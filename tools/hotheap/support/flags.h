/* Reads the words of a command line. Flags take their value after '=' or from the next word. */
#pragma once

#include "base/text.h"

struct flag {
    const char *word;  /* as typed */
    struct slice name; /* without dashes or value */
    const char *value; /* NULL if the word has none */
};

/* Whether a word starts with a dash and is neither "-" nor "--". */
bool is_flag(const char *word);

struct flag flag_from(const char *word);

/* Whether the flag is --NAME, or -N where `letter` is not NULL. */
bool flag_is(struct flag flag, const char *name, const char *letter);

/* The flag's own value, or else the word at `*rest`, which it takes. NULL, after a message, if
 * there is none or it is empty. */
const char *flag_take_value(struct flag flag, char ***rest);

/* The word of a NULL-terminated list that is spelled most like `typed`. */
const char *nearest_word(struct slice typed, const char *const *words);
