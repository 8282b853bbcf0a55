#include "base/quantity.h"

#include "base/spelling.h"

#include <math.h>

struct unit {
    const char *name;
    uint64_t factor;
};

#define SECOND UINT64_C(1000000000)

/* The first name of each length is the one we print. */
static const struct unit time_units[] = {
    {"d", 86400 * SECOND},
    {"h", 3600 * SECOND},
    {"min", 60 * SECOND},
    {"m", 60 * SECOND},
    {"s", SECOND},
    {"sec", SECOND},
    {"", SECOND},
    {"ms", 1000000},
    {"us", 1000},
    {"ns", 1},
    {NULL, 0},
};

static const struct unit size_units[] = {
    {"T", GIB *KIB}, {"TiB", GIB *KIB}, {"TB", GIB *KIB}, {"G", GIB},  {"GiB", GIB},
    {"GB", GIB},     {"M", MIB},        {"MiB", MIB},     {"MB", MIB}, {"K", KIB},
    {"KiB", KIB},    {"KB", KIB},       {"", 1},          {"B", 1},    {NULL, 0},
};

/* Far enough below INT64_MAX that adding a quantity to a clock or a size cannot overflow. */
static const double largest_quantity = 0x1p61;

/* Takes digits with at most one point off the front of `typed`. */
static bool take_number(struct slice *typed, double *number)
{
    double digits = 0;
    double divisor = 1;
    bool seen_digit = false;
    bool seen_point = false;
    for (; typed->length > 0; typed->start++, typed->length--) {
        const char character = typed->start[0];
        if (character == '.' && !seen_point) {
            seen_point = true;
        } else if (character >= '0' && character <= '9') {
            seen_digit = true;
            digits = digits * 10 + (character - '0');
            divisor *= seen_point ? 10 : 1;
        } else {
            break;
        }
    }
    *number = digits / divisor;
    return seen_digit && isfinite(digits) && isfinite(divisor);
}

static bool parse_quantity(struct slice typed, const struct unit *units, uint64_t *result)
{
    double number;
    if (!take_number(&typed, &number))
        return false;
    for (const struct unit *unit = units; unit->name; unit++) {
        const double value = number * (double)unit->factor + 0.5;
        if (spelled_as(slice_trim(typed), unit->name) && value <= largest_quantity) {
            *result = (uint64_t)value;
            return true;
        }
    }
    return false;
}

static void add_quantity(struct text *text, uint64_t value, const struct unit *unit)
{
    while (value % unit->factor != 0)
        unit++;
    text_add_decimal(text, value / unit->factor);
    text_add(text, value == 0 ? "" : unit->name);
}

bool parse_duration(struct slice typed, struct duration *result)
{
    uint64_t ns;
    if (!parse_quantity(typed, time_units, &ns))
        return false;
    result->ns = (int64_t)ns;
    return true;
}

void text_add_duration(struct text *text, struct duration length)
{
    add_quantity(text, (uint64_t)length.ns, time_units);
}

bool parse_bytes(struct slice typed, size_t *result)
{
    return parse_quantity(typed, size_units, result);
}

void text_add_bytes(struct text *text, size_t bytes)
{
    add_quantity(text, bytes, size_units);
}

bool parse_number(struct slice typed, double *result)
{
    return take_number(&typed, result) && typed.length == 0;
}

void text_add_fraction(struct text *text, double value)
{
    uint64_t place = 1000000;
    uint64_t rest = (uint64_t)(value * (double)place + 0.5);
    text_add_decimal(text, rest / place);
    text_add(text, rest % place ? "." : "");
    while ((rest %= place) != 0)
        text_add_decimal(text, rest / (place /= 10));
}
