/* Folded stacks: the input of flamegraph.pl, inferno and speedscope. */
#include "render/render.h"

#include "support/memory.h"

#include <stdlib.h>
#include <string.h>

struct line {
    char *stack;
    double bytes;
};

/* To those tools a semicolon ends a frame, a leading '#' makes a comment, and a number after a
 * space is a count. */
static bool is_syntax(const char *name, const char *next)
{
    return *next == ';' || (*next == '#' && next == name) ||
           (*next == ' ' && next[strspn(next, " 0123456789.")] == '\0');
}

static char *escaped(const char *name)
{
    char *const copy = allocated(malloc(strlen(name) * strlen("\\xNN") + 1));
    char *end = copy;
    for (const char *next = name; *next; next++) {
        if (is_syntax(name, next))
            end += sprintf(end, "\\x%02x", *next);
        else
            *end++ = *next;
    }
    *end = '\0';
    return copy;
}

static char *folded(const struct stack *stack, char *const *names)
{
    if (stack->depth == 0)
        return copy_of(UNEXPLAINED_NAME);
    size_t size = 0;
    for (size_t i = 0; i < stack->depth; i++)
        size += strlen(names[stack->frames[i]->number]) + 1;
    char *const line = allocated(malloc(size));
    char *end = line;
    for (size_t i = stack->depth; i-- > 0;) {
        end = stpcpy(end, names[stack->frames[i]->number]);
        *end++ = i > 0 ? ';' : '\0';
    }
    return line;
}

static int by_stack(const void *left, const void *right)
{
    return strcmp(((const struct line *)left)->stack, ((const struct line *)right)->stack);
}

/* Frees the stacks. Sites that differ only in their lines of source share one. */
static void print_sums(FILE *out, struct line *lines, size_t count)
{
    qsort(lines, count, sizeof *lines, by_stack);
    for (size_t i = 0; i < count; i++) {
        if (i + 1 < count && by_stack(&lines[i], &lines[i + 1]) == 0)
            lines[i + 1].bytes += lines[i].bytes;
        else
            fprintf(out, "%s %.0f\n", lines[i].stack, lines[i].bytes);
        free(lines[i].stack);
    }
}

void render_folded(FILE *out, const struct stacks *stacks, enum measure measure)
{
    const size_t place_count = places_count(stacks->places);
    char **const names = allocated(calloc(place_count + 1, sizeof *names));
    for (size_t i = 0; i < place_count; i++)
        names[i] = escaped(place_numbered(stacks->places, i)->name);

    struct line *const lines = allocated(calloc(stacks->count + 1, sizeof *lines));
    size_t count = 0;
    for (const struct stack *stack = stacks->all; stack < stacks->all + stacks->count; stack++)
        if (stack->bytes[measure] > 0)
            lines[count++] = (struct line){folded(stack, names), stack->bytes[measure]};
    print_sums(out, lines, count);

    free(lines);
    for (size_t i = 0; i < place_count; i++)
        free(names[i]);
    free(names);
}
