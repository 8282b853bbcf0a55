#include "support/progress.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define QUIET_SECONDS 0.5
#define REDRAW_SECONDS 0.1
#define ERASE_LINE "\r\033[K"

static double next_drawing;
static double idle_since = -1; /* 0 during work */
static bool is_on_screen;

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* A job in the background would write over what the user is typing. */
static bool is_watched(void)
{
    const char *const terminal = getenv("TERM");
    const pid_t foreground = tcgetpgrp(STDERR_FILENO);
    return isatty(STDERR_FILENO) && terminal && strcmp(terminal, "dumb") != 0 &&
           (foreground < 0 || foreground == getpgrp());
}

void progress_show(const char *activity, size_t done, size_t total)
{
    const double now = seconds_now();
    if (idle_since != 0 && now - idle_since > REDRAW_SECONDS)
        next_drawing = now + QUIET_SECONDS;
    idle_since = 0;
    if (now < next_drawing)
        return;
    next_drawing = now + REDRAW_SECONDS;
    if (!is_watched())
        return;
    if (total > 0)
        fprintf(stderr, ERASE_LINE "hotheap: %s: %zu%%", activity, 100 * done / total);
    else
        fprintf(stderr, ERASE_LINE "hotheap: %s", activity);
    is_on_screen = true;
}

void progress_end(void)
{
    if (is_on_screen)
        fputs(ERASE_LINE, stderr);
    is_on_screen = false;
    idle_since = seconds_now();
}
