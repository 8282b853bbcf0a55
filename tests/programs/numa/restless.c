/* Linked into a program, keeps moving its threads among more nodes than there are districts. */
#include "programs/numa/made_up_nodes.h"
#include "stress/random.h"

static unsigned node_of_this_thread(void)
{
    static __thread struct random random;
    static __thread unsigned node;
    if (random_below(&random, 16) == 0)
        node = (unsigned)random_below(&random, 11);
    return node;
}
