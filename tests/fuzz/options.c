/* HOTHEAP_OPTIONS. Complaints are single lines, and each value is shown in a form that it takes. */
#include "base/options.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct options options;
    char *const list = strndup((const char *)data, size);
    options_set_defaults(&options);
    options_parse(&options, list, require_one_plain_line);
    free(list);

    for (const struct option_spec *spec = option_specs; spec < option_specs + option_count;
         spec++) {
        char shown[2 * PATH_MAX], message[OPTION_MESSAGE_SIZE];
        struct text value = text_in(shown, sizeof shown);
        struct text problem = text_in(message, sizeof message);
        option_add_value(&value, spec, &options);
        REQUIRE(options_set(&options, slice_of(spec->name), slice_of(shown), &problem));
    }
    return 0;
}
