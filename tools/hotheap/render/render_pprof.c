/* pprof's profile.proto. Its ids start at 1, and its strings are indexes into one table. */
#include "render/render.h"

#include "base/macros.h"
#include "document/report.h"
#include "render/protobuf.h"
#include "support/memory.h"
#include "support/numbering.h"
#include "support/terminal.h"

#include <stdlib.h>
#include <zlib.h>

/* clang-format off */
enum { PROFILE_SAMPLE_TYPE = 1, PROFILE_SAMPLE, PROFILE_MAPPING, PROFILE_LOCATION, PROFILE_FUNCTION,
       PROFILE_STRING, PROFILE_TIME_NANOS = 9, PROFILE_COMMENT = 13, PROFILE_DEFAULT_SAMPLE_TYPE };
enum { TYPE_NAME = 1, TYPE_UNIT };
enum { SAMPLE_LOCATIONS = 1, SAMPLE_VALUES };
enum { MAPPING_ID = 1, MAPPING_START, MAPPING_LIMIT, MAPPING_FILE = 5, MAPPING_BUILD_ID,
       MAPPING_HAS_FUNCTIONS, MAPPING_HAS_FILES, MAPPING_HAS_LINES, MAPPING_HAS_INLINED };
enum { LOCATION_ID = 1, LOCATION_MAPPING, LOCATION_ADDRESS, LOCATION_LINE };
enum { LINE_FUNCTION = 1, LINE_NUMBER };
enum { FUNCTION_ID = 1, FUNCTION_NAME, FUNCTION_SYSTEM_NAME, FUNCTION_FILE };
/* clang-format on */

/* A report has no load addresses, so each module gets a range of its own. */
static const uint64_t mapping_size = (uint64_t)1 << 36;

struct profile {
    struct message message;
    struct numbering *strings, *functions, *locations;
};

static uint64_t string_index(struct profile *profile, const char *string)
{
    char *const shown = printable(string);
    const size_t index = number_of_string(profile->strings, shown);
    free(shown);
    return index;
}

static uint64_t mapping_start(uint64_t id)
{
    return 2 * id * mapping_size;
}

static uint64_t integer_at(const json_t *object, const char *key)
{
    return (uint64_t)json_integer_value(json_object_get(object, key));
}

/* Saying that it has names keeps pprof from looking for them in a binary that may have changed. */
static void add_mapping(struct profile *profile, const json_t *module, uint64_t id)
{
    struct message mapping = {0};
    add_number_field(&mapping, MAPPING_ID, id);
    add_number_field(&mapping, MAPPING_START, mapping_start(id));
    add_number_field(&mapping, MAPPING_LIMIT, mapping_start(id) + mapping_size);
    add_number_field(&mapping, MAPPING_FILE, string_index(profile, string_at(module, "path", "")));
    add_number_field(&mapping, MAPPING_BUILD_ID,
                     string_index(profile, string_at(module, "build_id", "")));
    for (unsigned field = MAPPING_HAS_FUNCTIONS; field <= MAPPING_HAS_INLINED; field++)
        add_number_field(&mapping, field, true);
    add_nested_field(&profile->message, PROFILE_MAPPING, mapping);
}

/* pprof takes the name for a raw symbol, to be cut down, if the system name is the same. */
static uint64_t function_id(struct profile *profile, const char *name, const json_t *frame)
{
    const uint64_t key[] = {string_index(profile, name),
                            string_index(profile, string_at(frame, "file", ""))};
    const size_t count = numbering_count(profile->functions);
    const uint64_t id = number_of(profile->functions, key, sizeof key) + 1;
    if (id > count) {
        struct message function = {0};
        add_number_field(&function, FUNCTION_ID, id);
        add_number_field(&function, FUNCTION_NAME, key[0]);
        add_number_field(&function, FUNCTION_FILE, key[1]);
        add_nested_field(&profile->message, PROFILE_FUNCTION, function);
    }
    return id;
}

static void add_line(struct profile *profile, struct message *location, const char *name,
                     const json_t *frame)
{
    struct message line = {0};
    add_number_field(&line, LINE_FUNCTION, function_id(profile, name, frame));
    add_number_field(&line, LINE_NUMBER, integer_at(frame, "line"));
    add_nested_field(location, LOCATION_LINE, line);
}

/* A location is one address: the calls that were inlined there, then the function itself. */
static uint64_t location_id(struct profile *profile, const struct place **places, size_t depth)
{
    const size_t count = numbering_count(profile->locations);
    const uint64_t id = number_of(profile->locations, places, depth * sizeof(struct place *)) + 1;
    if (id <= count)
        return id;
    struct message location = {0};
    add_number_field(&location, LOCATION_ID, id);
    const json_t *const frame = depth > 0 ? places[0]->frame : NULL;
    if (has_number(frame, "module") && integer_at(frame, "offset") < mapping_size) {
        const uint64_t mapping = integer_at(frame, "module") + 1;
        add_number_field(&location, LOCATION_MAPPING, mapping);
        add_number_field(&location, LOCATION_ADDRESS,
                         mapping_start(mapping) + integer_at(frame, "offset"));
    }
    for (size_t i = 0; i < depth; i++)
        add_line(profile, &location, places[i]->name, places[i]->frame);
    if (depth == 0)
        add_line(profile, &location, UNEXPLAINED_NAME, NULL);
    add_nested_field(&profile->message, PROFILE_LOCATION, location);
    return id;
}

static uint64_t as_int64(double value)
{
    return value < 0x1p63 ? (uint64_t)value : INT64_MAX;
}

static void add_sample(struct profile *profile, const struct stack *stack)
{
    struct message locations = {0}, values = {0}, sample = {0};
    size_t first = 0;
    for (size_t end = 1; end <= stack->depth; end++) {
        if (end < stack->depth && stack->frames[end - 1]->is_inlined)
            continue;
        add_varint(&locations, location_id(profile, stack->frames + first, end - first));
        first = end;
    }
    if (stack->depth == 0)
        add_varint(&locations, location_id(profile, stack->frames, 0));
    for (enum measure measure = 0; measure < MEASURE_COUNT; measure++)
        add_varint(&values, as_int64(stack->bytes[measure]));
    add_nested_field(&sample, SAMPLE_LOCATIONS, locations);
    add_nested_field(&sample, SAMPLE_VALUES, values);
    add_nested_field(&profile->message, PROFILE_SAMPLE, sample);
}

static void add_heading(struct profile *profile, const json_t *report, enum view view,
                        enum measure first)
{
    struct message *const message = &profile->message;
    for (enum measure measure = 0; measure < MEASURE_COUNT; measure++) {
        struct message type = {0};
        add_number_field(&type, TYPE_NAME, string_index(profile, measure_names[measure]));
        add_number_field(&type, TYPE_UNIT, string_index(profile, "bytes"));
        add_nested_field(message, PROFILE_SAMPLE_TYPE, type);
    }
    add_number_field(message, PROFILE_DEFAULT_SAMPLE_TYPE,
                     string_index(profile, measure_names[first]));
    const json_t *const process = json_object_get(report, "process");
    const double elapsed =
        number_at(view == VIEW_PEAK ? report_peak_totals(report) : process, "elapsed_seconds");
    if (has_number(process, "started_at"))
        add_number_field(message, PROFILE_TIME_NANOS,
                         as_int64(1e9 * (number_at(process, "started_at") + elapsed)));
    if (view == VIEW_PEAK)
        add_number_field(message, PROFILE_COMMENT,
                         string_index(profile, "live, hot and cold are from the heap's peak"));
}

static void write_gzipped(FILE *out, struct message message)
{
    const int gzip_window = MAX_WBITS + 16;
    z_stream stream = {.next_in = message.bytes};
    allocated(deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, gzip_window, MAX_MEM_LEVEL,
                           Z_DEFAULT_STRATEGY) == Z_OK
                  ? &stream
                  : NULL);
    int status = Z_OK;
    while (status == Z_OK) {
        unsigned char buffer[64 * KIB];
        const size_t left = message.length - stream.total_in;
        stream.avail_in = (uInt)min_size(left, GIB);
        stream.next_out = buffer;
        stream.avail_out = sizeof buffer;
        status = deflate(&stream, left > GIB ? Z_NO_FLUSH : Z_FINISH);
        fwrite(buffer, 1, sizeof buffer - stream.avail_out, out);
    }
    deflateEnd(&stream);
}

void render_pprof(FILE *out, const json_t *report, const struct stacks *stacks, enum measure first)
{
    struct profile profile = {{0}, numbering_new(), numbering_new(), numbering_new()};
    string_index(&profile, ""); /* must be the first */
    add_heading(&profile, report, stacks->view, first);
    const json_t *const modules = json_object_get(report, "modules");
    for (size_t i = 0; i < json_array_size(modules); i++)
        add_mapping(&profile, json_array_get(modules, i), i + 1);
    for (size_t i = 0; i < stacks->count; i++)
        add_sample(&profile, &stacks->all[i]);
    for (size_t i = 0; i < numbering_count(profile.strings); i++)
        add_string_field(&profile.message, PROFILE_STRING, numbered_key(profile.strings, i));
    write_gzipped(out, profile.message);
    free(profile.message.bytes);
    numbering_free(profile.strings);
    numbering_free(profile.functions);
    numbering_free(profile.locations);
}
