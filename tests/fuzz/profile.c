/* A profile of load sites. It is read whole, or refused in one line. */
#include "fuzz.h"
#include "managed/load_profile.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct scratch_file file;
    static struct load_profile profile;
    char message[200];
    struct text problem = text_in(message, sizeof message);
    memset(&profile, 0, sizeof profile);
    if (!profile_read(&profile, file_holding(&file, data, size), &problem)) {
        require_one_plain_line(message);
        return 0;
    }
    for (size_t i = 0; i < profile.count; i++) {
        const struct code_place *const place = &profile.entries[i].place;
        REQUIRE(profile_class_of(&profile, place) != SITE_UNJUDGED);
        REQUIRE(!profile_is_stale_for(&profile, place));
        require_one_plain_line(place->module);
    }
    return 0;
}
