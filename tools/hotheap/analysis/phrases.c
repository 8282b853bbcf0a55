#include "analysis/phrases.h"

#include "base/macros.h"
#include "document/report.h"

#include <stdio.h>

struct phrase size_of(double bytes)
{
    static const char *const units[] = {"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
    size_t unit = 0;
    for (; bytes >= 1023.5 && unit + 1 < COUNT_OF(units); unit++)
        bytes /= 1024;
    struct phrase size;
    snprintf(size.text, sizeof size.text, "%.*f %s", unit > 0 && bytes < 99.95, bytes, units[unit]);
    return size;
}

struct phrase size_at(const json_t *figures, const char *key)
{
    return has_number(figures, key) ? size_of(number_at(figures, key))
                                    : (struct phrase){"not measured"};
}

struct phrase share_of_live(const json_t *figures, const char *key)
{
    struct phrase share = {""};
    const double live = number_at(figures, "live_bytes");
    if (has_number(figures, key) && live > 0)
        snprintf(share.text, sizeof share.text, " (%.0f%%)", 100 * number_at(figures, key) / live);
    return share;
}

struct phrase time_at(const json_t *figures, const char *key)
{
    static const struct {
        const char *name;
        double seconds, from;
    } units[] = {{"days", 86400, 2}, {"h", 3600, 2},       {"min", 60, 5},
                 {"s", 1, 0.9995},   {"ms", 1e-3, 0.9995}, {"us", 1e-6, 0}};
    if (!has_number(figures, key))
        return (struct phrase){"not measured"};
    size_t unit = 0;
    while (unit + 1 < COUNT_OF(units) &&
           number_at(figures, key) / units[unit].seconds < units[unit].from)
        unit++;
    const double amount = number_at(figures, key) / units[unit].seconds;
    struct phrase time;
    snprintf(time.text, sizeof time.text, "%.*f %s", amount < 99.95, amount, units[unit].name);
    return time;
}
