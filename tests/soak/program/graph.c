#include "soak/program/soak.h"

#include "stress/graph_audit.h"

void graph_begin(struct random *random)
{
    odds_of_a_cycle = (size_t)500 << random_below(random, 8);
    roots_create();
    hh_ref *const slot = hh_new_refs(1);
    hh_store(slot, hh_new_data(sizeof expected_tally));
    tally = hh_handle_new(slot);
}

void graph_work(struct random *random)
{
    struct mutator self = {.random = {random_next(random)}};
    for (size_t i = 0; i < HAND; i++)
        self.hand[i] = any_new(&self);
    for (size_t left = below(&self, 2000); left > 0; left--)
        step(&self);
}

void graph_audit(void)
{
    audit();
}
