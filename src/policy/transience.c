#include "policy/transience.h"

#include "policy/locality.h"

enum {
    FEWEST_OBJECTS = 30,
};

const char *site_class_name(enum site_class class)
{
    static const char *const names[SITE_CLASS_COUNT] = {"unjudged", "persistent", "transient"};
    return names[class];
}

/* While few pages are touched, each stands for about one object. */
enum site_class class_of_sample(struct sample_reading reading)
{
    if (reading.objects < FEWEST_OBJECTS)
        return SITE_UNJUDGED;
    return reading.touched_pages * 100 < reading.objects ? SITE_TRANSIENT : SITE_PERSISTENT;
}

/* Later rounds take no slow paths, so they are the shorter ones. A trickle of new objects never
 * ends under random access, and does not count. */
bool has_had_second_round(struct first_round *round, size_t loaded_bytes, struct moment now)
{
    if (loaded_bytes > round->loaded_bytes + round->loaded_bytes / 8) {
        round->loaded_bytes = loaded_bytes;
        round->ended = now;
    }
    return has_come(moment_after(round->ended, milliseconds(200)), now) &&
           has_come(moment_after(round->ended, time_between(round->began, round->ended)), now);
}

bool is_window_idle(struct duration length, struct duration program_cpu)
{
    return length.ns > milliseconds(1000).ns + 20 * program_cpu.ns;
}

unsigned verdict_lifetime(unsigned agreeing_samples)
{
    return 1U << min_size(agreeing_samples, 6);
}

/* Half a percent of a core. */
struct duration sampling_rest(struct duration cpu)
{
    return (struct duration){200 * cpu.ns};
}

/* It must at least halve a working set that is too large for the caches. */
bool is_worth_parting(size_t persistent_bytes, size_t transient_bytes)
{
    return persistent_bytes > 0 && transient_bytes >= max_size(persistent_bytes, CACHE_SIZED_HEAP);
}
