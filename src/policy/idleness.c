#include "policy/idleness.h"

enum {
    MOST_TIMES_LEAST = 256
};

/* It rises fast and falls slowly: a program that cycles through its data pays for each wrong guess
 * with bringing all of it back. */
struct duration next_idle_threshold(struct duration current, struct duration least,
                                    double returned_share)
{
    const double factor = returned_share > 0.1     ? 4
                          : returned_share > 0.015 ? 1.5
                          : returned_share < 0.005 ? 0.9
                                                   : 1;
    const double wanted = (double)current.ns * factor;
    const double most = (double)least.ns * MOST_TIMES_LEAST;
    if (wanted <= (double)least.ns)
        return least;
    return (struct duration){(int64_t)(wanted < most ? wanted : most < 1e18 ? most : 1e18)};
}
