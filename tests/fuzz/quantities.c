/* Sizes and times. What is accepted comes back the same from its printed form. */
#include "base/quantity.h"
#include "fuzz.h"

/* Quantities pass through a double, which holds whole numbers and their halves up to here. */
static const uint64_t exact_limit = UINT64_C(1) << 52;

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct slice typed = {(const char *)data, size};
    char shown[64];

    size_t bytes, same_bytes;
    if (parse_bytes(typed, &bytes)) {
        struct text text = text_in(shown, sizeof shown);
        text_add_bytes(&text, bytes);
        REQUIRE(parse_bytes(slice_of(shown), &same_bytes));
        REQUIRE(same_bytes == bytes || bytes >= exact_limit);
    }
    struct duration time, same_time;
    if (parse_duration(typed, &time)) {
        struct text text = text_in(shown, sizeof shown);
        text_add_duration(&text, time);
        REQUIRE(time.ns >= 0 && parse_duration(slice_of(shown), &same_time));
        REQUIRE(same_time.ns == time.ns || (uint64_t)time.ns >= exact_limit);
    }
    double number;
    REQUIRE(!parse_number(typed, &number) || number >= 0);
    return 0;
}
