#include "analysis/places.h"

#include "analysis/wrappers.h"
#include "document/report.h"
#include "support/identity_map.h"
#include "support/memory.h"
#include "support/numbering.h"
#include "support/terminal.h"
#include "symbols/function_names.h"

#include <stdlib.h>
#include <string.h>

/* What is known of a function or a source file. */
struct name {
    char *shown;
    bool is_wrapper;
};

struct names {
    struct numbering *numbering;
    struct name *all;
};

struct places {
    const json_t *report;
    struct names functions, files;
    struct numbering *by_content;
    struct place **all;
    struct identity_map by_address; /* of frame objects that several stacks share */
};

struct content {
    size_t function, file;
    json_int_t module, offset, line, inlined;
};

struct places *places_new(const json_t *report)
{
    struct places *const places = allocated(malloc(sizeof *places));
    *places = (struct places){
        .report = report,
        .functions.numbering = numbering_new(),
        .files.numbering = numbering_new(),
        .by_content = numbering_new(),
    };
    return places;
}

static void names_free(struct names names)
{
    for (size_t i = 0; i < numbering_count(names.numbering); i++)
        free(names.all[i].shown);
    free(names.all);
    numbering_free(names.numbering);
}

void places_free(struct places *places)
{
    for (size_t i = 0; i < places_count(places); i++) {
        free(places->all[i]->location);
        free(places->all[i]);
    }
    names_free(places->functions);
    names_free(places->files);
    numbering_free(places->by_content);
    identity_map_free(&places->by_address, NULL);
    free(places->all);
    free(places);
}

static struct name function_named(const char *function)
{
    char *const brief = brief_name(function);
    const struct name name = {printable(brief), is_allocation_wrapper(brief, "")};
    free(brief);
    return name;
}

static struct name file_named(const char *path)
{
    return (struct name){printable(basename(path)), is_allocation_wrapper("", path)};
}

static size_t learn(struct names *names, const char *string, struct name (*named)(const char *))
{
    const size_t count = numbering_count(names->numbering);
    const size_t number = number_of_string(names->numbering, string);
    if (number == count) {
        names->all = with_room(names->all, count, sizeof *names->all);
        names->all[number] = named(string);
    }
    return number;
}

static char *location_of(const struct places *places, const json_t *frame, struct content content)
{
    const char *const file = places->files.all[content.file].shown;
    if (*file && content.line > 0)
        return formatted("%s:%lld", file, content.line);
    const char *const path = module_path_of(places->report, frame);
    char *const module = printable(path ? basename(path) : "");
    char *const location =
        formatted("%s%s0x%llx", module, path ? "+" : "", (unsigned long long)content.offset);
    free(module);
    return location;
}

static struct place *new_place(const struct places *places, const json_t *frame,
                               struct content content, size_t number)
{
    const struct name function = places->functions.all[content.function];
    struct place *const place = allocated(malloc(sizeof *place));
    *place = (struct place){
        .number = number,
        .frame = frame,
        .function = function.shown,
        .location = location_of(places, frame, content),
        .is_inlined = content.inlined,
        .is_wrapper = function.is_wrapper || places->files.all[content.file].is_wrapper,
    };
    place->name = *place->function ? place->function : place->location;
    return place;
}

static struct place *find_by_content(struct places *places, const json_t *frame)
{
    const json_t *const module = json_object_get(frame, "module");
    const struct content content = {
        .function = learn(&places->functions, string_at(frame, "function", ""), function_named),
        .file = learn(&places->files, string_at(frame, "file", ""), file_named),
        .module = json_is_integer(module) ? json_integer_value(module) : -1,
        .offset = json_integer_value(json_object_get(frame, "offset")),
        .line = json_integer_value(json_object_get(frame, "line")),
        .inlined = json_is_true(json_object_get(frame, "inlined")),
    };
    const size_t count = places_count(places);
    const size_t number = number_of(places->by_content, &content, sizeof content);
    if (number == count) {
        places->all = with_room(places->all, count, sizeof(struct place *));
        places->all[number] = new_place(places, frame, content, number);
    }
    return places->all[number];
}

const struct place *place_of(struct places *places, const json_t *frame)
{
    if (frame->refcount == 1)
        return find_by_content(places, frame);
    void **const slot = identity_map_slot(&places->by_address, frame);
    if (!*slot)
        *slot = find_by_content(places, frame);
    return *slot;
}

size_t places_count(const struct places *places)
{
    return numbering_count(places->by_content);
}

const struct place *place_numbered(const struct places *places, size_t number)
{
    return places->all[number];
}

size_t first_own_frame(struct places *places, const json_t *frames)
{
    for (size_t i = 0; i < json_array_size(frames); i++)
        if (!place_of(places, json_array_get(frames, i))->is_wrapper)
            return i;
    return 0;
}
