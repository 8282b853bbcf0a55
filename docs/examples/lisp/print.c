/* Turns values into text. */
#include "lisp.h"

static void print_list(FILE *file, struct value *list)
{
    descend();
    for (const char *before = "("; kind_of(list) == PAIR; list = cdr(list), before = " ") {
        fputs(before, file);
        print(file, car(list));
    }
    if (list) {
        fputs(" . ", file);
        print(file, list);
    }
    fputc(')', file);
    ascend();
}

void print(FILE *file, struct value *value)
{
    switch (kind_of(value)) {
    case EMPTY:
        fputs("()", file);
        break;
    case NUMBER:
        fprintf(file, "%ld", integer_of(value));
        break;
    case SYMBOL:
        fputs(as_symbol(value)->name, file);
        break;
    case PAIR:
        print_list(file, value);
        break;
    case CLOSURE:
    case PRIMITIVE:
        fputs("<function>", file);
        break;
    }
}
