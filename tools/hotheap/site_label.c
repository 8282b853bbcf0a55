#include "site_label.h"

#include "base/text.h"
#include "function_names.h"
#include "memory.h"
#include "report.h"
#include "terminal.h"
#include "wrappers.h"

#include <stdlib.h>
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

static char *fitted(const char *string, size_t width)
{
    char *const copy = printable(string);
    shorten(copy, width);
    return copy;
}

static char *describe_location(const json_t *report, const json_t *frame)
{
    const json_int_t line = json_integer_value(json_object_get(frame, "line"));
    const unsigned long long offset =
        (unsigned long long)json_integer_value(json_object_get(frame, "offset"));
    const char *path = line > 0 ? string_at(frame, "file", NULL) : NULL;
    const bool has_source = path != NULL;
    if (!has_source && !has_number(frame, "module"))
        return formatted("0x%llx", offset);
    if (!has_source)
        path = module_path_of(report, frame);
    char *const name = fitted(basename(path), FILE_WIDTH);
    char *const location =
        has_source ? formatted("%s:%lld", name, line) : formatted("%s+0x%llx", name, offset);
    free(name);
    return location;
}

static char *describe_frame(const json_t *report, const json_t *frame, const char *function)
{
    char *const location = describe_location(report, frame);
    if (!*function)
        return location;
    char *const name = fitted(function, NAME_WIDTH);
    char *const description = formatted("%s (%s)", name, location);
    free(name);
    free(location);
    return description;
}

/* Returns false once the line of callers is full. */
static bool append(struct text *label, const char *description)
{
    const char *const callers = strchr(label->buffer, '\n');
    if (callers && strlen(callers) + strlen(description) > CALLERS_WIDTH)
        return false;
    if (label->length > 0)
        text_add(label, callers ? " < " : "\n< ");
    text_add(label, description);
    return true;
}

static void add_frames(struct text *label, const json_t *report, const json_t *frames,
                       bool skip_wrappers)
{
    unsigned spent = 0;
    for (size_t i = 0; i < json_array_size(frames) && spent < LABEL_BUDGET; i++) {
        const json_t *const frame = json_array_get(frames, i);
        char *const function = brief_name(string_at(frame, "function", ""));
        if (!skip_wrappers || !is_allocation_wrapper(function, string_at(frame, "file", ""))) {
            char *const description = describe_frame(report, frame, function);
            spent += *function ? NAMED_COST : UNNAMED_COST;
            /* What lies beyond main is the same for every site. */
            if (!append(label, description) || strcmp(function, "main") == 0)
                spent = LABEL_BUDGET;
            free(description);
        }
        free(function);
    }
}

char *site_label(const json_t *report, const json_t *site)
{
    char buffer[512];
    struct text label = text_in(buffer, sizeof buffer);
    const json_t *const frames = json_object_get(site, "frames");
    add_frames(&label, report, frames, true);
    if (label.length == 0)
        add_frames(&label, report, frames, false);
    return copy_of(label.length > 0 ? buffer : "(blocks that no sample explains)");
}
