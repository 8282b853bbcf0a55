#include "report/identity.h"

#include "os/process.h"

#include <errno.h>
#include <string.h>

static void capture_birth(struct identity *identity)
{
    identity->id = process_id();
    identity->parent_id = parent_process_id();
    identity->started = clock_now();
    identity->started_since_epoch = clock_since_epoch();
}

void identity_capture(struct identity *identity, char *const *arguments)
{
    capture_birth(identity);
    struct text program = text_in(identity->program, sizeof identity->program);
    text_add(&program, program_invocation_short_name);
    struct text folder = text_in(identity->folder, sizeof identity->folder);
    text_add_absolute_path(&folder, "");

    for (size_t *const size = &identity->command_size;
         *arguments && *size < sizeof identity->command; arguments++) {
        struct text word = text_in(identity->command + *size, sizeof identity->command - *size);
        text_add(&word, *arguments);
        *size += word.length + 1;
    }
}

void identity_renew_in_child(struct identity *identity)
{
    capture_birth(identity);
    identity->is_forked = true;
}

void text_add_report_path(struct text *text, const char *pattern, const struct identity *identity)
{
    bool has_process_id = false;
    if (pattern[0] != '/')
        text_add(text, identity->folder);
    for (const char *at = pattern; *at; at++) {
        const int field = at[0] == '%' && at[1] ? *++at : 0;
        has_process_id |= field == 'p';
        if (field == 'p')
            text_add_decimal(text, (uint64_t)identity->id);
        else if (field == 'e')
            text_add(text, identity->program);
        else if (field == 't')
            text_add_decimal(text, (uint64_t)identity->started_since_epoch.ns / 1000000000);
        else
            text_add_char(text, *at);
    }
    if (identity->is_forked && !has_process_id) {
        text_add_char(text, '.');
        text_add_decimal(text, (uint64_t)identity->id);
    }
}
