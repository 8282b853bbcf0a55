/* Asks for collections, and reads what they found from the report that LEAK_REPORT names. */
#pragma once

#include "address_holes.h"
#include "programs/managed/cells.h"

/* One of the totals, as of now. Writing a report leaves the addresses of slabs on the stack. */
static inline long finding(const char *key)
{
    char path[512] = ""; /* or its unused part would keep old addresses from the scrubbing */
    snprintf(path, sizeof path, "%s.%d", getenv("LEAK_REPORT"), getpid());
    CHECK(hh_write_report(path) == 0);
    scrub_stack();
    return report_number(path, key);
}

static inline bool is_reclaiming(void)
{
    const char *const options = getenv("HOTHEAP_OPTIONS");
    return options && strstr(options, "gc=reclaim");
}

static inline void collect_times(int count)
{
    const long before = finding("collections");
    for (int i = 0; i < count; i++)
        collect();
    CHECK(finding("collections") >= before + count);
}
