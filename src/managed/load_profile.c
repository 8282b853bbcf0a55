#include "managed/load_profile.h"

#include "os/vm.h"
#include "os/whole_file.h"

#include <errno.h>
#include <string.h>
#include <sys/auxv.h>

#define SIGNATURE "hotheap-load-sites"
#define NO_BUILD_ID "none"

enum {
    FORMAT_VERSION = 1,
    MOST_WORDS = 4,
    LONGEST_LINE = 200,
};

static _Atomic struct call_id program_entry;

static bool is_graphic(char character)
{
    return character > ' ' && character < 0x7f;
}

struct code_place place_of(struct call_id call)
{
    const struct module *const module = call_module(call);
    struct code_place place = {0};
    if (!module)
        return place;
    place.offset = call_site(call)->address - module->load_bias;
    struct text build_id = text_in(place.build_id, sizeof place.build_id);
    text_add_hex_bytes(&build_id, module->build_id, module->build_id_size);
    struct text name = text_in(place.module, sizeof place.module);
    for (const char *at = module->path[0] ? basename(module->path) : "(program)"; *at; at++)
        text_add_char(&name, (char)(is_graphic(*at) && *at != '#' ? *at : '?'));
    return place;
}

void identify_program(void)
{
    program_entry = call_at(getauxval(AT_ENTRY) + 1);
}

struct code_place place_of_program(void)
{
    struct code_place place = place_of(program_entry);
    if (!place.build_id[0])
        memcpy(place.build_id, NO_BUILD_ID, sizeof NO_BUILD_ID);
    return place;
}

static bool equal(const char *a, const char *b)
{
    return strcmp(a, b) == 0;
}

enum site_class profile_class_of(const struct load_profile *profile, const struct code_place *place)
{
    for (const struct profile_entry *entry = profile->entries;
         entry < profile->entries + profile->count; entry++)
        if (entry->place.offset == place->offset && equal(entry->place.build_id, place->build_id))
            return entry->class;
    return SITE_UNJUDGED;
}

bool profile_is_stale_for(const struct load_profile *profile, const struct code_place *place)
{
    bool has_name = false;
    for (size_t i = 0; i < profile->count; i++) {
        if (equal(profile->entries[i].place.build_id, place->build_id))
            return false;
        has_name |= equal(profile->entries[i].place.module, place->module);
    }
    return has_name;
}

static uint32_t add_to_hash(uint32_t hash, const char *word)
{
    for (; *word; word++)
        hash = (hash ^ (uint8_t)*word) * 16777619;
    return hash;
}

/* FNV-1a over the words that carry meaning, so that spacing and encoding are free. */
static uint32_t checksum(const struct load_profile *profile)
{
    uint32_t hash = add_to_hash(2166136261, profile->program.build_id);
    for (const struct profile_entry *entry = profile->entries;
         entry < profile->entries + profile->count; entry++) {
        char buffer[LONGEST_LINE];
        struct text words = text_in(buffer, sizeof buffer);
        text_add(&words, site_class_name(entry->class));
        text_add(&words, entry->place.build_id);
        text_add_hex(&words, entry->place.offset);
        text_add(&words, entry->place.module);
        hash = add_to_hash(hash, buffer);
    }
    return hash;
}

static void end_line(struct text *line, struct atomic_file *file)
{
    text_add_char(line, '\n');
    atomic_file_write(file, line->buffer, line->length);
    *line = text_in(line->buffer, line->capacity);
}

void profile_write(const struct load_profile *profile, struct atomic_file *file)
{
    char buffer[LONGEST_LINE];
    struct text line = text_in(buffer, sizeof buffer);
    text_add(&line, SIGNATURE " ");
    text_add_decimal(&line, FORMAT_VERSION);
    text_add(&line, "\nprogram ");
    text_add(&line, profile->program.build_id);
    end_line(&line, file);
    for (const struct profile_entry *entry = profile->entries;
         entry < profile->entries + profile->count; entry++) {
        text_add(&line, site_class_name(entry->class));
        text_add_char(&line, ' ');
        text_add(&line, entry->place.build_id);
        text_add_char(&line, ' ');
        text_add_hex(&line, entry->place.offset);
        text_add_char(&line, ' ');
        text_add(&line, entry->place.module);
        end_line(&line, file);
    }
    text_add(&line, "end ");
    text_add_hex(&line, checksum(profile));
    end_line(&line, file);
}

/* All that has meaning is ASCII. So dropping zero bytes decodes UTF-16 and UTF-32 in either byte
 * order, and a byte-order mark becomes blanks. Leaves lines that end in LF or the final NUL. */
static void decode(char *bytes, size_t length)
{
    char *out = bytes;
    char previous = 0;
    for (const char *in = bytes; in < bytes + length; in++) {
        if (*in == '\r' || (*in == '\n' && previous != '\r'))
            *out++ = '\n';
        else if (*in && *in != '\n')
            *out++ = (char)(is_graphic(*in) ? *in : ' ');
        previous = (char)(*in ? *in : previous);
    }
    *out = '\0';
}

struct reader {
    char *rest; /* NULL after the last line */
    size_t line_number;
    size_t word_count;
    const char *words[MOST_WORDS + 1];
};

/* Splits the next line that has words. At the end there are none. */
static bool next_line(struct reader *reader)
{
    for (reader->word_count = 0; reader->word_count == 0 && reader->rest; reader->line_number++) {
        char *line = strsep(&reader->rest, "\n");
        *strchrnul(line, '#') = '\0';
        while (line && reader->word_count <= MOST_WORDS) {
            reader->words[reader->word_count] = strsep(&line, " ");
            reader->word_count += reader->words[reader->word_count][0] != '\0';
        }
    }
    return reader->word_count > 0;
}

static bool line_is(const struct reader *reader, const char *first_word, size_t word_count)
{
    return reader->word_count == word_count && equal(reader->words[0], first_word);
}

static bool parse_digits(const char *word, unsigned base, size_t *value)
{
    const bool has_digit = word[0] && word[0] != '-';
    *value = take_number(&word, base);
    return has_digit && !*word;
}

static bool parse_hex(const char *word, size_t *value)
{
    return strncmp(word, "0x", 2) == 0 && parse_digits(word + 2, 16, value);
}

static bool copy_word(char *to, size_t capacity, const char *word)
{
    struct text text = text_in(to, capacity);
    text_add(&text, word);
    return !text.cut;
}

static bool parse_entry(const struct reader *reader, struct profile_entry *entry)
{
    struct code_place *const place = &entry->place;
    entry->class =
        line_is(reader, site_class_name(SITE_TRANSIENT), 4) ? SITE_TRANSIENT : SITE_PERSISTENT;
    return line_is(reader, site_class_name(entry->class), 4) &&
           copy_word(place->build_id, sizeof place->build_id, reader->words[1]) &&
           parse_hex(reader->words[2], &place->offset) &&
           copy_word(place->module, sizeof place->module, reader->words[3]);
}

static bool fail(struct text *problem, const char *cause)
{
    text_add(problem, cause);
    return false;
}

static bool fail_at_line(struct text *problem, const struct reader *reader)
{
    if (!reader->rest)
        return fail(problem, "it is cut short");
    text_add(problem, "it is damaged at line ");
    text_add_decimal(problem, reader->line_number);
    return false;
}

static bool parse(struct load_profile *profile, struct reader *reader, struct text *problem)
{
    size_t number;
    if (!next_line(reader))
        return fail(problem, "it is empty");
    if (!line_is(reader, SIGNATURE, 2) || !parse_digits(reader->words[1], 10, &number) || !number)
        return fail(problem, "it is not a profile of load sites");
    if (number > FORMAT_VERSION)
        return fail(problem, "it was written by a newer release of hotheap");
    if (!next_line(reader) || !line_is(reader, "program", 2) ||
        !copy_word(profile->program.build_id, sizeof profile->program.build_id, reader->words[1]))
        return fail_at_line(problem, reader);

    while (next_line(reader) && !line_is(reader, "end", 2)) {
        if (profile->count == LOAD_SITE_LIMIT)
            return fail(problem, "it has over 1024 sites");
        if (!parse_entry(reader, &profile->entries[profile->count++]))
            return fail_at_line(problem, reader);
    }
    if (reader->word_count == 0 || !parse_hex(reader->words[1], &number))
        return fail_at_line(problem, reader);
    if (number != checksum(profile))
        return fail(problem, "it is damaged: the checksum does not match");
    return !next_line(reader) || fail(problem, "it is damaged: there is text after its end");
}

static const char *cause_of(int error)
{
    if (error == EFBIG)
        return "it is larger than 1 MiB";
    return error == EINVAL ? "it is not a regular file" : strerrordesc_np(error);
}

bool profile_read(struct load_profile *profile, const char *path, struct text *problem)
{
    const size_t room = PROFILE_BYTES_LIMIT + vm_page_size(); /* with the final NUL */
    char *const bytes = vm_map(room, 0);
    if (!bytes)
        return fail(problem, cause_of(ENOMEM));
    size_t length = 0;
    const int error = read_whole_file(path, (struct buffer){bytes, PROFILE_BYTES_LIMIT}, &length);
    decode(bytes, length);
    const bool is_good = error ? fail(problem, cause_of(error))
                               : parse(profile, &(struct reader){.rest = bytes}, problem);
    vm_unmap(range_at(bytes, room));
    return is_good;
}
