/* Text files in any encoding. Text that is saved again as UTF-16 reads the same. */
#include "fuzz.h"
#include "support/input.h"

#include <iconv.h>

static struct scratch_file file;

static void read_again_as_utf16(struct input text)
{
    const size_t capacity = 2 * text.length + 2;
    char *const wide = malloc(capacity);
    char *from = text.bytes, *to = wide;
    size_t left = text.length, room = capacity;
    iconv_t converter = iconv_open("UTF-16", "UTF-8");
    if (iconv(converter, &from, &left, &to, &room) != (size_t)-1) {
        struct input again;
        REQUIRE(!input_read(file_holding(&file, wide, capacity - room), INPUT_LINES, &again));
        REQUIRE(again.length == text.length && memcmp(again.bytes, text.bytes, text.length) == 0);
        free(again.bytes);
    }
    iconv_close(converter);
    free(wide);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct input text;
    const char *const problem = input_read(file_holding(&file, data, size), INPUT_LINES, &text);
    if (!problem && !memchr(text.bytes, '\0', text.length))
        read_again_as_utf16(text);
    free(text.bytes);
    return 0;
}
