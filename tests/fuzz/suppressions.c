/* A file of suppressions, and matching a site against those that it gives. */
#include "run/suppressions.h"
#include "fuzz.h"

static json_t *site;

int LLVMFuzzerInitialize(int *count, char ***words)
{
    drop_messages();
    site = json_pack("{s[{ss ss}]}", "frames", "function", "shop::Index<long>::operator[](int)",
                     "file", "/src/shop/gr\u00f6\u00dfe.c");
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct scratch_file file;
    struct suppressions suppressions = {0};
    if (suppressions_read(&suppressions, file_holding(&file, data, size)))
        REQUIRE(!suppressions_match(&suppressions, NULL, site) || suppressions.count > 0);
    suppressions_free(&suppressions);
    return 0;
}
