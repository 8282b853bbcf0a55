#include "managed/pause.h"

#include "base/notes.h"
#include "managed/statistics.h"
#include "managed/verify.h"
#include "os/thread.h"

enum {
    PAUSE_ATTEMPTS = 4
};

struct pause {
    pause_work *work;
    void *context;
};

static void work_and_verify(const struct stopped_world *world, void *context)
{
    const struct pause *const pause = context;
    verify_held_stayed();
    pause->work(world, pause->context);
    verify_after_pause_work(world);
}

struct pause_result pause_once(pause_work *work, void *context)
{
    const struct pause_result result = world_pause(work_and_verify, &(struct pause){work, context});
    if (result.happened) {
        count_pause(result.length);
    } else {
        counters.postponed_pauses++;
        note_set(NOTE_PAUSE_POSTPONED, 0);
        /* The other threads were held up too, and get at least as long to run. */
        thread_nap((struct duration){2 * result.length.ns + 1000000});
    }
    return result;
}

bool pause_for(pause_work *work, void *context)
{
    for (int attempt = 0; attempt < PAUSE_ATTEMPTS; attempt++)
        if (pause_once(work, context).happened)
            return true;
    return false;
}
