#include "support/display.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static const struct display large_window = {.lines = 40, .columns = SIZE_MAX};
static const struct display classic_terminal = {.lines = 24, .columns = 80};

static bool is_set(const char *value)
{
    return value && *value;
}

struct display display_of(FILE *stream)
{
    if (!isatty(fileno(stream)))
        return large_window;
    struct display display = classic_terminal;
    struct winsize size;
    if (ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 && size.ws_row > 0 && size.ws_col > 0)
        display = (struct display){.lines = size.ws_row, .columns = size.ws_col};
    const char *const kind = getenv("TERM");
    display.has_colour = !is_set(getenv("NO_COLOR")) && is_set(kind) && strcmp(kind, "dumb") != 0;
    return display;
}

const char *style_on(struct display display, enum style style)
{
    static const char *const sequences[] = {
        [STYLE_PLAIN] = "\033[0m", [STYLE_STRONG] = "\033[1m", [STYLE_FAINT] = "\033[2m",
        [STYLE_HOT] = "\033[31m",  [STYLE_COLD] = "\033[36m",  [STYLE_MIXED] = "\033[35m",
    };
    return display.has_colour ? sequences[style] : "";
}

size_t lines_taken(struct display display, const char *text)
{
    size_t lines = 0, column = 0;
    bool is_in_sequence = false;
    for (const char *next = text; *next; next++) {
        const bool starts_character = (*next & 0xc0) != 0x80;
        if (is_in_sequence || *next == '\033') {
            is_in_sequence = *next != 'm';
        } else if (*next == '\n') {
            lines++;
            column = 0;
        } else if (starts_character && column++ == display.columns) {
            lines++;
            column = 1;
        }
    }
    return lines;
}
