/* micro PATTERN: runs one allocation pattern and prints its checksum. */

#include "micro.h"

#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const struct {
    const char *name;
    uint64_t (*run)(void);
} patterns[] = {
    {"one-site", churn_one_site},
    {"many-sites", churn_many_sites},
    {"wrapper", churn_through_wrapper},
    {"batch", churn_in_batches},
    {"large-blocks", churn_large_blocks},
    {"producer-consumer", threads_producer_consumer},
    {"thread-churn", threads_short_lived},
    {"realloc-steps", growth_in_small_steps},
    {"realloc-doubling", growth_by_doubling},
};

int main(int argc, char **argv)
{
    if (argc != 2)
        errx(2, "usage: micro PATTERN");
    for (size_t i = 0; i < sizeof patterns / sizeof *patterns; i++) {
        if (strcmp(argv[1], patterns[i].name) == 0) {
            printf("%" PRIu64 "\n", patterns[i].run());
            return 0;
        }
    }
    errx(2, "no pattern is called %s", argv[1]);
}
