/* Lays out the report that docs/report.md describes. */
#pragma once

#include "base/options.h"
#include "report/history.h"
#include "report/identity.h"
#include "report/json_writer.h"
#include "report/snapshot.h"
#include "report/timeline.h"

struct document {
    const struct identity *identity;
    const struct options *options;
    const struct snapshot *now;
    const struct snapshot *peak;
    const struct timeline *timeline;
    const struct history *history;
    const char *reason;
    struct duration background_cpu;
};

/* Not reentrant. */
void document_write(struct json_writer *json, const struct document *document);
