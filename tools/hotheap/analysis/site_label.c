#include "analysis/site_label.h"

#include "base/text.h"
#include "document/report.h"
#include "support/memory.h"
#include "support/terminal.h"

#include <string.h>

enum {
    NAME_WIDTH = 48,
    FILE_WIDTH = 32,
    CALLERS_WIDTH = 88,
    TYPE_WIDTH = 56,
    COMMAND_WIDTH = 56,
};

static void add_fitted(struct text *text, const char *string, size_t length, size_t width)
{
    char *const added = text->buffer + text->length;
    text_add_slice(text, (struct slice){string, min_size(length, width + 1)});
    shorten(added, width);
    text->length = (size_t)(strchr(added, '\0') - text->buffer);
}

/* The line or offset survives a long file name. */
static void add_location(struct text *text, const char *location)
{
    const size_t length = strlen(location);
    size_t end = length;
    while (end > 0 && location[end] != ':' && location[end] != '+')
        end--;
    add_fitted(text, location, end, FILE_WIDTH);
    text_add(text, location + end);
}

static void add_place(struct text *text, const struct place *place)
{
    add_fitted(text, place->function, strlen(place->function), NAME_WIDTH);
    text_add(text, *place->function ? " (" : "");
    add_location(text, place->location);
    text_add(text, *place->function ? ")" : "");
}

/* Returns false once the line of callers is full. */
static bool append(struct text *label, const struct place *place)
{
    char buffer[128];
    struct text description = text_in(buffer, sizeof buffer);
    add_place(&description, place);
    const char *const callers = strchr(label->buffer, '\n');
    if (callers && strlen(callers) + description.length > CALLERS_WIDTH)
        return false;
    if (label->length > 0)
        text_add(label, callers ? " < " : "\n< ");
    text_add(label, buffer);
    return true;
}

size_t naming_frames(struct places *places, const json_t *site,
                     const struct place *frames[MOST_NAMING_FRAMES])
{
    const json_t *const all = json_object_get(site, "frames");
    bool has_only_wrappers = true;
    size_t count = 0, spent = 0;
    for (size_t i = first_own_frame(places, all);
         i < json_array_size(all) && spent < MOST_NAMING_FRAMES; i++) {
        const struct place *const place = place_of(places, json_array_get(all, i));
        has_only_wrappers &= place->is_wrapper;
        if (place->is_wrapper && !has_only_wrappers)
            continue;
        frames[count++] = place;
        /* What lies beyond main is the same for every site. */
        if (strcmp(place->function, "main") == 0)
            break;
        /* Three named frames tell a site. Unnamed ones may be wrappers, so more are shown. */
        spent += *place->function ? 2 : 1;
    }
    return count;
}

char *label_of_frames(const struct place *const *frames, size_t count)
{
    char buffer[512];
    struct text label = text_in(buffer, sizeof buffer);
    for (size_t i = 0; i < count; i++)
        if (!append(&label, frames[i]))
            break;
    return copy_of(count > 0 ? buffer : UNEXPLAINED_NAME);
}

char *site_name(struct places *places, const json_t *site)
{
    const struct place *frames[MOST_NAMING_FRAMES];
    return label_of_frames(frames, min_size(naming_frames(places, site, frames), 1));
}

char *site_label(struct places *places, const json_t *site)
{
    const struct place *frames[MOST_NAMING_FRAMES];
    return label_of_frames(frames, naming_frames(places, site, frames));
}

char *type_label(const json_t *type)
{
    char *const label = printable(string_at(type, "name", "?"));
    shorten(label, TYPE_WIDTH);
    return label;
}

char *command_of(const json_t *process, const char *otherwise)
{
    char buffer[2 * COMMAND_WIDTH];
    struct text line = text_in(buffer, sizeof buffer);
    const json_t *const words = json_object_get(process, "command");
    const char *const first = json_string_value(json_array_get(words, 0));
    text_add(&line, basename(first ? first : string_at(process, "program", otherwise)));
    for (size_t i = 1; i < json_array_size(words); i++) {
        text_add_char(&line, ' ');
        text_add(&line, json_string_value(json_array_get(words, i)));
    }
    char *const command = printable(buffer);
    shorten(command, COMMAND_WIDTH);
    return command;
}
