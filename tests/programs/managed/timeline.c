/* Collects now and then, until its own report has several points. */
#include "cells.h"

static hh_ref *kept;

static size_t points_in(const char *report)
{
    size_t count = 0;
    for (const char *at = find_in_report(report, "\"points\"");
         at && (at = strstr(at + 1, "\"managed_live_bytes\""));)
        count++;
    return count;
}

static size_t collect_and_report(const char *report)
{
    hh_collect();
    CHECK(hh_write_report(report) == 0);
    return points_in(report);
}

int main(int argc, char **argv)
{
    opaque(&kept);
    kept = table_new(10000);
    WAIT_UNTIL(collect_and_report(argv[1]) >= 4);
    return 0;
}
