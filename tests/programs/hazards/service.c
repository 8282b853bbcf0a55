/* service REPORT KEY: holds a large heap until that count in its report is above 0. */
#include "exercise.h"

int main(int argc, char **argv)
{
    CHECK(argc == 3);
    struct ballast *const ballast = grow_heap(SENSED_HEAP_BYTES);
    WAIT_UNTIL(report_number(argv[1], argv[2]) > 0);
    allocate_every_way();
    free_ballast(ballast);
    return 0;
}
