/* Has a bug: it keeps its only pointer to a managed object in memory from malloc, which the
 * collector does not scan. The cure is an hh_handle. */
#include <hotheap.h>
#include <stdio.h>
#include <stdlib.h>

struct session {
    long *visits;
};

static __attribute__((noinline)) void start(struct session *session)
{
    session->visits = hh_new_data(sizeof *session->visits);
    if (!session->visits)
        abort();
    *session->visits = 42;
}

int main(void)
{
    struct session *session = malloc(sizeof *session);
    if (!session)
        abort();
    start(session);
    hh_collect();
    printf("%ld\n", *session->visits);
    free(session);
    return EXIT_SUCCESS;
}
