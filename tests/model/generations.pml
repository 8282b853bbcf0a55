/* A model of docs/young.md for Spin: the store barrier, young collections beside marking and
 * relocation, and sliding. collector.pml checks loads, colours and races for a header, so here a
 * load is one step and a colour is good or stale. Each #ifdef breaks one rule.
 *
 *     spin -run generations.pml */

#include "generations_heap.pml"
#include "generations_young.pml"
#include "generations_old.pml"

/* The slow path of a load. */
inline load(s, into)
{
    into = slot[s];
    if
    :: into != 0 && stale[s] ->
       follow_corpses(into);
       relocate(into);
       shade(into);
       slot[s] = into; stale[s] = false
    :: else
    fi
}

inline allocate(what, into)
{
    find_free_cell();
    into = found;
    kind[into] = what; age[into] = EDEN; newborn[into] = true
}

inline write_slot()
{
    slot[ref] = object; stale[ref] = false;
    true_target = kind[object]
}

/* hh_store. A pause can fall between any two steps. */
inline store()
{
#ifdef FILTER_BEFORE_STORE
    d_step { ref != 0 && object != 0 -> filter = !IS_YOUNG(ref) };
    d_step { filter = filter && IS_YOUNG(object) };
    d_step { write_slot() };
#else
    d_step { ref != 0 && object != 0 -> write_slot() };
    d_step { filter = !IS_YOUNG(ref) };
    d_step { filter = filter && IS_YOUNG(object) };
#endif
    d_step {
        remembered[ref] = remembered[ref] || (filter && !IS_YOUNG(ref) && IS_YOUNG(object));
        filter = false; ref = 0; object = 0
    }
}

inline set_handle(handle)
{
    slot[handle] = ref; stale[handle] = false; remembered[handle] = true
}

/* Both handles get a new holder. */
inline new_holder()
{
    allocate(HOLDER, ref);
    set_handle(FIRST_HANDLE);
    set_handle(SECOND_HANDLE);
    true_target = FREE
}

proctype mutator()
{
    bit filter;

    do
    :: d_step { ref == 0 -> load(FIRST_HANDLE, ref); assert(kind[ref] == HOLDER) }
    :: d_step { ref == 0 -> load(SECOND_HANDLE, ref); assert(kind[ref] == HOLDER) }
    :: d_step { ref != 0 && object == 0 -> load(ref, object); assert(kind[object] == true_target) }
    :: d_step {
           object == 0 && HAS_FREE_CELL ->
           allocate((true_target == TARGET -> OTHER_TARGET : TARGET), object)
       }
    :: d_step { ref == 0 && HAS_FREE_CELL -> new_holder() }
    :: store()
    :: d_step { ref != 0 || object != 0 -> ref = 0; object = 0 }
    od
}

proctype collector()
{
    do
    :: d_step { MAY_COLLECT_YOUNG -> collect_young(ENOUGH, AGE); verify() }
    :: d_step { MAY_COLLECT_YOUNG -> collect_young(ENOUGH, PROMOTE); verify() }
    :: d_step { MAY_COLLECT_YOUNG -> collect_young(1, AGE); verify() }
#ifdef RELOCATING
    :: d_step { phase == IDLE -> start_relocation(); verify() }
    :: d_step { HAS_CANDIDATE -> evacuate(); verify() }
#endif
#ifdef SLIDING
    :: d_step { phase == IDLE -> will_slide = true; start_marking(); verify() }
    :: d_step { phase == SWEPT -> slide(); verify() }
#else
    :: d_step { phase == IDLE -> start_marking(); verify() }
#endif
    :: d_step { phase == MARKING && HAS_GREY -> mark_one() }
    :: d_step { phase == MARKING && !HAS_GREY -> end_marking_and_sweep(); verify() }
    od
}

init
{
    atomic {
        d_step { new_holder() };
        run collector();
        run mutator()
    }
}
