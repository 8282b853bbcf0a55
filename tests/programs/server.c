/* The manual's ./server: it has a worker, and each allocates enough for its report to be kept. */
#include "programs/support.h"

int main(void)
{
    const pid_t worker = fork();
    static struct ballast *volatile kept;
    kept = grow_heap(4 * MIB);
    if (worker != 0)
        check_child_succeeds(worker);
    return !kept;
}
