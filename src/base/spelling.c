#include "base/spelling.h"

#include <string.h>

enum {
    LONGEST_WORD = 63
};

static char folded(char character)
{
    if (character == '-' || character == ' ')
        return '_';
    return (char)(character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character);
}

bool spelled_as(struct slice typed, const char *word)
{
    if (typed.length != strlen(word))
        return false;
    for (size_t i = 0; i < typed.length; i++)
        if (folded(typed.start[i]) != folded(word[i]))
            return false;
    return true;
}

size_t spelling_distance(struct slice typed, const char *word)
{
    const size_t length = min_size(strlen(word), LONGEST_WORD);
    size_t row[LONGEST_WORD + 1];
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (size_t i = 0; i < typed.length; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 0; j < length; j++) {
            const size_t replaced = diagonal + (folded(typed.start[i]) != folded(word[j]));
            diagonal = row[j + 1];
            row[j + 1] = min_size(replaced, min_size(row[j], diagonal) + 1);
        }
    }
    return row[length];
}
