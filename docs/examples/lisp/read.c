/* Turns text into values: integers, symbols, (lists), 'quotations and ; comments. */
#include "lisp.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_WORD = 255
};

static int peek(FILE *file)
{
    const int next = getc(file);
    if (ferror(file))
        fail("cannot read: %s", strerror(errno));
    return ungetc(next, file);
}

/* Returns the next character that matters, and leaves it unread. */
static int skip_blanks(FILE *file)
{
    for (bool in_comment = false;; getc(file)) {
        const int next = peek(file);
        in_comment = next == ';' || (in_comment && next != '\n');
        if (next == EOF || !(in_comment || isspace(next)))
            return next;
        place.line += next == '\n';
    }
}

static bool is_in_word(int character)
{
    return character != EOF && !isspace(character) && !strchr("()';", character);
}

static struct value *read_atom(FILE *file)
{
    char word[LONGEST_WORD + 1] = "";
    for (size_t length = 0; is_in_word(peek(file)); length++) {
        if (length == LONGEST_WORD)
            fail("a word is longer than %d characters", LONGEST_WORD);
        word[length] = (char)getc(file);
    }

    char *end;
    errno = 0;
    const long integer = strtol(word, &end, 10);
    if (*end)
        return intern(word);
    if (errno == ERANGE)
        fail("number out of range: %s", word);
    return make_number(integer);
}

static struct value *read_value(FILE *file);

static struct value *read_list(FILE *file)
{
    const long first_line = place.line;
    struct value *items = NULL;
    for (int next; (next = skip_blanks(file)) != ')';) {
        if (next == EOF)
            fail("the ( on line %ld is never closed", first_line);
        items = cons(read_value(file), items);
    }
    getc(file);
    return reversed(items);
}

static struct value *read_value(FILE *file)
{
    const int next = skip_blanks(file);
    if (is_in_word(next))
        return read_atom(file);
    if (next != '(' && next != '\'')
        fail("unexpected %s", next == EOF ? "end of file" : next == ')' ? ")" : "null byte");

    getc(file);
    descend();
    struct value *value =
        next == '(' ? read_list(file) : cons(intern("quote"), cons(read_value(file), NULL));
    ascend();
    return value;
}

bool read_expression(FILE *file, struct value **expression)
{
    if (skip_blanks(file) == EOF)
        return false;
    *expression = read_value(file);
    return true;
}
