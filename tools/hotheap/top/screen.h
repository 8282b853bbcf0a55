/* The whole terminal, borrowed. It is given back at exit, at any signal that can be caught, and for
 * as long as we are suspended. Messages meanwhile are kept, and printed afterwards. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Besides characters. */
enum key {
    KEY_NONE = -1,
    KEY_REDRAW = -2,
    KEY_HANGUP = -3,
    KEY_UP = -4,
    KEY_DOWN = -5,
    KEY_PAGE_UP = -6,
    KEY_PAGE_DOWN = -7,
};

struct screen_size {
    size_t rows;
    size_t columns;
};

bool screen_is_available(void);

/* Returns false after a message. */
bool screen_open(void);
void screen_close(void);

struct screen_size screen_size(void);

/* Waits for at most that long. */
int screen_read_key(int milliseconds);

/* The latest message since the previous call, for the caller to free; or NULL. */
char *screen_take_message(void);

/* Replaces one row, counted from 0. Whatever the text holds, it only shows and stays in that row.
 * It appears when standard output is flushed. */
void screen_put(size_t row, const char *text, bool is_inverse);
