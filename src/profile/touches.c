#include "profile/touches.h"

#include "base/notes.h"
#include "os/loaded_objects.h"

#include <string.h>

enum {
    RECORD_LIMIT = 512
};

static struct touches records[RECORD_LIMIT]; /* the first is never used */
static uint16_t records_used;
static uint16_t record_of_group[GROUP_LIMIT];

struct touches *touches_of(struct group_id group)
{
    const uint16_t index = record_of_group[group.index];
    return index ? &records[index] : NULL;
}

void touches_expect(struct group_id group)
{
    if (touches_of(group))
        return;
    if (records_used + 1 < RECORD_LIMIT)
        record_of_group[group.index] = ++records_used;
    else
        note_set(NOTE_TABLE_FULL, 0);
}

void touchers_add(struct touchers *touchers, struct toucher toucher)
{
    struct toucher *rarest = touchers->all;
    for (struct toucher *known = touchers->all; known < touchers->all + TOUCHER_LIMIT; known++) {
        if (known->name == toucher.name && known->place == toucher.place) {
            known->reads += toucher.reads;
            known->writes += toucher.writes;
            return;
        }
        if (known->reads + known->writes < rarest->reads + rarest->writes)
            rarest = known;
    }
    *rarest = toucher;
}

/* Asks only our own table: the loader's may change, and lies in part on protected pages. */
static size_t module_of(uintptr_t pc)
{
    for (size_t i = module_count(); i-- > 0;)
        if (!module_at(i)->unloaded && range_holds(module_at(i)->addresses, pc))
            return i;
    return NO_MODULE;
}

void touches_add(struct group_id group, const struct fault *fault)
{
    struct touches *const touches = touches_of(group);
    if (!touches)
        return;
    const size_t reads = !fault->is_write;
    const size_t writes = fault->is_write;
    const size_t module = module_of(fault->pc);
    touches->reads += reads;
    touches->writes += writes;
    touchers_add(&touches->code,
                 (struct toucher){module == NO_MODULE ? 0 : fault->pc, module, reads, writes});
    touchers_add(&touches->threads,
                 (struct toucher){(uintptr_t)fault->thread, fault->node, reads, writes});
}

static void learn_module(const struct loaded_object *object, void *context)
{
    (void)context;
    call_sites_try_to_add_module((uintptr_t)object->link_map->l_ld);
}

void touches_learn_modules(void)
{
    loaded_objects_visit(learn_module, NULL);
}

void touches_forget(void)
{
    if (records_used == 0)
        return;
    memset(records, 0, (records_used + 1u) * sizeof *records);
    memset(record_of_group, 0, sizeof record_of_group);
    records_used = 0;
}
