/* Which process a report is about, and where it goes. */
#pragma once

#include "base/duration.h"
#include "base/text.h"

#include <limits.h>
#include <sys/types.h>

/* Copied at start-up, because programs overwrite their arguments and change folder. */
struct identity {
    pid_t id;
    pid_t parent_id;
    bool is_forked;
    struct moment started;
    struct duration started_since_epoch;
    size_t command_size;
    char program[NAME_MAX + 1];
    char command[2 * KIB]; /* words, each ending in NUL */
    char folder[PATH_MAX]; /* ends in a slash; empty if unknown */
};

void identity_capture(struct identity *identity, char *const *arguments);
void identity_renew_in_child(struct identity *identity);

/* Expands the value of the option `report`. */
void text_add_report_path(struct text *text, const char *pattern, const struct identity *identity);
