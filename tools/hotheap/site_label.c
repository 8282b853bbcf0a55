#include "site_label.h"

#include "base/text.h"
#include "memory.h"
#include "terminal.h"

#include <string.h>

enum {
    NAME_WIDTH = 48,
    FILE_WIDTH = 32,
    CALLERS_WIDTH = 88,
    /* Three named frames tell a site. Unnamed ones may be wrappers, so more of them are shown. */
    LABEL_BUDGET = 6,
    NAMED_COST = 2,
    UNNAMED_COST = 1,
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

static char *describe(struct places *places, const json_t *site, unsigned budget)
{
    char buffer[512];
    struct text label = text_in(buffer, sizeof buffer);
    const json_t *const frames = json_object_get(site, "frames");
    bool has_only_wrappers = true;
    unsigned spent = 0;
    for (size_t i = first_own_frame(places, frames); i < json_array_size(frames) && spent < budget;
         i++) {
        const struct place *const place = place_of(places, json_array_get(frames, i));
        has_only_wrappers &= place->is_wrapper;
        if (place->is_wrapper && !has_only_wrappers)
            continue;
        /* What lies beyond main is the same for every site. */
        if (!append(&label, place) || strcmp(place->function, "main") == 0)
            break;
        spent += *place->function ? NAMED_COST : UNNAMED_COST;
    }
    return copy_of(label.length > 0 ? buffer : UNEXPLAINED_NAME);
}

char *site_name(struct places *places, const json_t *site)
{
    return describe(places, site, 1);
}

char *site_label(struct places *places, const json_t *site)
{
    return describe(places, site, LABEL_BUDGET);
}
