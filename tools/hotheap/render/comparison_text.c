/* What has changed between two runs, for a person. */
#include "render/render.h"

#include "analysis/phrases.h"
#include "analysis/site_label.h"
#include "document/report.h"
#include "render/sheet.h"

#include <stdlib.h>
#include <string.h>

static double change_in(const json_t *entry, const char *key)
{
    return number_at(json_object_get(entry, "change"), key);
}

static struct phrase signed_size(double bytes)
{
    struct phrase size;
    snprintf(size.text, sizeof size.text, "%s%.40s",
             bytes > 0   ? "+"
             : bytes < 0 ? "-"
                         : "",
             size_of(bytes < 0 ? -bytes : bytes).text);
    return size;
}

static struct phrase size_on_side(const json_t *side, const char *key, const char *if_absent)
{
    struct phrase size;
    snprintf(size.text, sizeof size.text, "%s", json_is_object(side) ? "-" : if_absent);
    return has_number(side, key) ? size_at(side, key) : size;
}

static void print_figures(const struct sheet *sheet, const json_t *entry, const char *key)
{
    const double change = change_in(entry, key);
    print_styled(sheet, change != 0 ? STYLE_STRONG : STYLE_PLAIN, "%9s",
                 has_number(json_object_get(entry, "change"), key) ? signed_size(change).text
                                                                   : "-");
    fprintf(sheet->out, " %9s %9s  ",
            size_on_side(json_object_get(entry, "before"), key, "new").text,
            size_on_side(json_object_get(entry, "after"), key, "gone").text);
}

/* "managed_live_bytes" reads "managed live". */
static struct phrase words_for(const char *key)
{
    struct phrase words;
    snprintf(words.text, sizeof words.text, "%.*s", (int)(strlen(key) - strlen("_bytes")), key);
    for (char *gap = strchr(words.text, '_'); gap; gap = strchr(gap, '_'))
        *gap = ' ';
    return words;
}

static void print_columns(FILE *out, const char *subject, const char *key)
{
    fprintf(out, "\n%9s %9s %9s  ", "change", "before", "after");
    if (key)
        fprintf(out, "%s bytes by ", words_for(key).text);
    fprintf(out, "%s\n", subject);
}

static void print_run(FILE *out, const json_t *comparison, const char *side)
{
    const json_t *const run = json_object_get(comparison, side);
    const json_t *const process = json_object_get(run, "process");
    char *const command = command_of(process, "?");
    fprintf(out, "%-6s  %s, ", side, command);
    if (has_number(process, "elapsed_seconds"))
        fprintf(out, "%s long, ", time_at(process, "elapsed_seconds").text);
    fprintf(out, "at its %s\n", string_at(run, "at", ""));
    free(command);
}

static void print_totals(const struct sheet *sheet, const json_t *totals)
{
    print_columns(sheet->out, "total", NULL);
    const json_t *const before = json_object_get(totals, "before");
    json_t *const after = json_object_get(totals, "after");
    for (void *at = json_object_iter(after); at; at = json_object_iter_next(after, at)) {
        const char *const key = json_object_iter_key(at);
        if (number_at(before, key) == 0 && number_at(after, key) == 0)
            continue;
        print_figures(sheet, totals, key);
        fputs(words_for(key).text, sheet->out);
        if (number_at(before, key) > 0 && change_in(totals, key) != 0)
            fprintf(sheet->out, " (%+.1f%%)",
                    100 * change_in(totals, key) / number_at(before, key));
        fputc('\n', sheet->out);
    }
}

static char *label_of(const json_t *entry)
{
    const json_t *const frames = json_object_get(entry, "frames");
    if (!frames)
        return type_label(entry);
    struct place places[MOST_NAMING_FRAMES];
    const struct place *pointers[MOST_NAMING_FRAMES];
    for (size_t i = 0; i < json_array_size(frames); i++) {
        const json_t *const frame = json_array_get(frames, i);
        places[i] = (struct place){.function = (char *)string_at(frame, "function", ""),
                                   .location = (char *)string_at(frame, "location", "")};
        pointers[i] = &places[i];
    }
    return label_of_frames(pointers, json_array_size(frames));
}

/* Returns how many of the entries have changed. */
static size_t print_changes(const struct sheet *sheet, const json_t *entries, const char *key,
                            const char *noun)
{
    size_t count = 0;
    double rest = 0;
    for (; count < json_array_size(entries); count++) {
        const json_t *const entry = json_array_get(entries, count);
        if (change_in(entry, key) == 0)
            break;
        if (count == 0)
            print_columns(sheet->out, noun, key);
        if (count >= sheet->top_rows) {
            rest += change_in(entry, key);
            continue;
        }
        const struct row row = {.label = label_of(entry)};
        print_figures(sheet, entry, key);
        print_label(sheet, &row);
        free(row.label);
    }
    if (count > sheet->top_rows)
        fprintf(sheet->out, "%9s in %zu more %s%s\n", signed_size(rest).text,
                count - sheet->top_rows, noun, plural_ending((double)(count - sheet->top_rows)));
    return count;
}

void print_comparison(FILE *out, const json_t *comparison, size_t top_rows)
{
    const struct sheet sheet = {.out = out, .display = display_of(out), .top_rows = top_rows};
    const char *const key = string_at(comparison, "measure", "");
    const json_t *const totals = json_object_get(comparison, "totals");
    print_run(out, comparison, "before");
    print_run(out, comparison, "after");
    print_totals(&sheet, totals);
    size_t changes = print_changes(&sheet, json_object_get(comparison, "sites"), key, "site");
    changes += print_changes(&sheet, json_object_get(comparison, "types"), key, "type");
    if (changes == 0)
        fprintf(out,
                has_number(json_object_get(totals, "change"), key)
                    ? "\nNo site's %s bytes have changed.\n"
                    : "\nThe %s bytes were not measured in both runs.\n",
                words_for(key).text);
}
