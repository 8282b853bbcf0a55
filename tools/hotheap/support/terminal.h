/* Lines that are safe to show. Paths, command lines and symbols are other people's bytes, and a
 * terminal obeys the control characters among them. */
#pragma once

#include <stdio.h>

/* A copy, for the caller to free, with control characters and invalid UTF-8 spelled as \xNN. */
char *printable(const char *string);

/* Cuts a UTF-8 string in place to at most `limit` bytes, ending it in "..." if it was longer. */
void shorten(char *string, size_t limit);

/* Prints one printable line, and its newline. */
void print_line(FILE *out, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The same on stderr, after the command's name. */
void say(const char *format, ...) __attribute__((format(printf, 1, 2)));
