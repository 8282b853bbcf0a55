#include "lisp.h"

#include <stdarg.h>
#include <stdlib.h>

enum {
    DEEPEST = 10000
};

_Thread_local struct place place;
static _Thread_local int depth;

static void begin_message(void)
{
    fflush(stdout);
    fprintf(stderr, "%s:%ld: ", place.file, place.line);
}

void fail(const char *format, ...)
{
    begin_message();
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(EXIT_FAILURE);
}

void fail_on(const char *problem, struct value *culprit)
{
    begin_message();
    fprintf(stderr, "%s: ", problem);
    print(stderr, culprit);
    fputc('\n', stderr);
    exit(EXIT_FAILURE);
}

void descend(void)
{
    if (++depth > DEEPEST)
        fail("nested more than %d deep", DEEPEST);
}

void ascend(void)
{
    depth--;
}
