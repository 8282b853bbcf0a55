#include "base/fatal.h"

#include "base/text.h"

#include <stdlib.h>
#include <unistd.h>

void complain(const char *line)
{
    char buffer[400];
    struct text text = text_in(buffer, sizeof buffer);
    text_add(&text, "hotheap: ");
    text_add(&text, line);
    buffer[text.length] = '\n';
    (void)!write(STDERR_FILENO, buffer, text.length + 1);
}

void fatal(const char *problem)
{
    complain(problem);
    abort();
}

void fatal_at(const char *problem, const void *address)
{
    char buffer[200];
    struct text text = text_in(buffer, sizeof buffer);
    text_add(&text, problem);
    text_add_char(&text, ' ');
    text_add_hex(&text, (uintptr_t)address);
    fatal(buffer);
}
