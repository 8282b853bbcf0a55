/* Fills a managed heap that the kernel lets grow no more. The last objects go into the gaps that
 * dead ones have left between pinned ones, and must be as zero as any. */
#include "programs/support.h"

#include <hotheap.h>
#include <sys/resource.h>

struct link {
    hh_ref next;
    char bytes[200];
};

static void leave_dirty_gaps(void)
{
    const size_t count = 20000;
    hh_ref *const all = hh_new_refs(count);
    for (size_t i = 0; i < count; i++) {
        void *const object = memset(hh_new_data(200), 0xff, 200);
        hh_store(&all[i], object);
        CHECK(i % 50 != 0 || hh_pin(object) == 0);
    }
    hh_collect();
    for (size_t i = 0; i < count; i++)
        hh_store(&all[i], NULL);
    hh_collect();
}

int main(void)
{
    const hh_type *const type = HH_TYPE(struct link, next);
    leave_dirty_gaps();
    CHECK(setrlimit(RLIMIT_DATA, &(struct rlimit){MIB, MIB}) == 0);

    struct link *list = NULL;
    for (struct link *link; (link = hh_new(type)); list = link) {
        CHECK(is_filled(link, 0, sizeof *link));
        hh_store(&link->next, list);
    }
    CHECK(errno == ENOMEM && list);
    return 0;
}
