#include "policy/idleness.h"

enum {
    MOST_TIMES_LEAST = 256
};

static const double far_too_many = 0.1;
static const double flood = 0.08;
static const double trickle = 0.001;

/* It rises fast and falls slowly: a program that cycles through its data pays for each wrong guess
 * with bringing all of it back. */
struct duration next_idle_threshold(struct duration current, struct duration least,
                                    double returned_share)
{
    const double factor = returned_share > far_too_many ? 4
                          : returned_share > 0.015      ? 1.5
                          : returned_share < 0.005      ? 0.9
                                                        : 1;
    const double wanted = (double)current.ns * factor;
    const double most = (double)least.ns * MOST_TIMES_LEAST;
    if (wanted <= (double)least.ns)
        return least;
    return (struct duration){(int64_t)(wanted < most ? wanted : most < 1e18 ? most : 1e18)};
}

/* A window ends early once so much has come back that its verdict is certain; but not again for
 * what was frozen before the threshold rose. A small first batch says little about the rest, so the
 * cold bytes count as an eighth of the heap at least. */
bool observe_reheats(struct reheat_window *window, struct cold_traffic traffic,
                     struct duration least, struct moment now)
{
    const struct duration length = longer_of(window->threshold, least);
    const size_t reheated = traffic.reheated_bytes - window->reheated_before;
    window->most_frozen = max_size(window->most_frozen, traffic.frozen_bytes + reheated);
    const double share =
        (double)reheated / (double)max_size(window->most_frozen, traffic.heap_bytes / 8 + 1);
    const bool is_flood = share > flood || (window->share_before > far_too_many && share > trickle);
    const bool is_certain =
        share > far_too_many && traffic.ever_frozen_bytes > window->ever_frozen_at_rise;
    if (is_certain || has_come(moment_after(window->start, length), now))
        *window = (struct reheat_window){
            .threshold = next_idle_threshold(length, least, share),
            .start = now,
            .reheated_before = traffic.reheated_bytes,
            .most_frozen = traffic.frozen_bytes,
            .share_before = share,
            .ever_frozen_at_rise =
                share > far_too_many ? traffic.ever_frozen_bytes : window->ever_frozen_at_rise,
        };
    return is_flood;
}
