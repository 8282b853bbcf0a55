#include "soak/program/insist.h"

enum {
    MOST_IN_A_ROW = 300
};

static _Atomic size_t refusals;

bool has_faults(void)
{
    return getenv("SOAK_FAULTS") != NULL;
}

void bear_refusal(const char *call, int error, size_t in_a_row)
{
    errno = error;
    if (!has_faults() || error != ENOMEM)
        fail_at(__FILE__, __LINE__, call);
    refusals++;
    if (in_a_row == MOST_IN_A_ROW) {
        static const char line[] = "starved 1\n";
        CHECK(write(STDOUT_FILENO, line, strlen(line)) > 0);
        _exit(0);
    }
    usleep(100 * (useconds_t)in_a_row);
}

size_t refusal_count(void)
{
    return refusals;
}
