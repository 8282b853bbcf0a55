/* A thread spins with the only pointer in one register, or just below its stack pointer. */
#include "prey.h"

#include <stdatomic.h>

/* The holder sets 1 once it holds the pointer and 3 once it has let go; we set 2 and 4. */
__attribute__((used)) static _Atomic int step;

static void check_holder(void *(*holder)(void *), bool is_root)
{
    struct prey prey = prey_new();
    step = 0;
    const pthread_t thread = start_thread(holder, (void *)prey.disguise);
    WAIT_UNTIL(step == 1);
    if (is_root)
        check_held(&prey);
    else
        errand(prey_unpin, &prey);
    step = 2;
    WAIT_UNTIL(step == 3);
    check_dead(&prey);
    step = 4;
    join_thread(thread);
}

#ifdef __aarch64__
#include "holders_aarch64.h"
#else
#include "holders_x86_64.h"
#endif

int main(int argc, char **argv)
{
    static const struct scenario scenarios[] = {
        SCENARIO(general_registers),
        SCENARIO(vector_registers),
        SCENARIO(red_zone_but_nothing_below),
    };
    return RUN_SCENARIO(argv, scenarios);
}
