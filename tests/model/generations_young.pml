/* A young collection, which is one pause. */

#define ENOUGH 255 /* tasks, so that the collection is not cut short */
#define AGE false
#define PROMOTE true

#ifdef YOUNG_BEFORE_SLIDE
#define MAY_COLLECT_YOUNG true
#else
#define MAY_COLLECT_YOUNG !will_slide
#endif

#define STAYS_YOUNG(cell) (age[cell] == EDEN || (is_copy[cell] && IS_YOUNG(cell)))

hidden byte is_task[PLACES], is_pinned[PLACES], is_copy[PLACES], tasks_left;

inline keep_in_place(cell)
{
    is_pinned[cell] = true;
    is_task[cell] = kind[cell] == HOLDER
}

inline survive(cell, promotes)
{
    find_free_cell();
    if
    :: kind[cell] == CORPSE -> cell = slot[cell]
    :: kind[cell] != CORPSE && !is_pinned[cell] && found == 0 -> keep_in_place(cell)
    :: kind[cell] != CORPSE && !is_pinned[cell] && found != 0 ->
       age[found] = (promotes || age[cell] == OLDEST -> OLD : OLDEST);
       copy_to_found(cell);
#ifdef PROMOTE_INTO_MARKED_PAGE
       newborn[found] = IS_YOUNG(found);
#endif
       is_copy[found] = true; is_task[found] = kind[found] == HOLDER;
       cell = found
    :: else
    fi
}

#ifdef TENURE_WITHOUT_REMEMBERING
#define NEEDS_NO_BIT(s) IS_YOUNG(s)
#else
#define NEEDS_NO_BIT(s) STAYS_YOUNG(s)
#endif

/* Leaves `s` at a task that is still to do, or at 0. */
inline scavenge(promotes)
{
    do
    :: s = SECOND_HANDLE;
       do
       :: s > 0 && !is_task[s] -> s--
       :: else -> break
       od;
       if
       :: s == 0 || tasks_left == 0 -> break
       :: else
       fi;
       is_task[s] = false; tasks_left--;
       at = slot[s];
       if
       :: IS_YOUNG(at) ->
          survive(at, promotes);
          slot[s] = at;
          remembered[s] = STAYS_YOUNG(at) && !NEEDS_NO_BIT(s)
       :: else
       fi
    od;
    skip
}

inline tenure_all()
{
    EACH_SLOT(s) { age[s] = OLD; remembered[s] = false }
}

inline retire_young_pages()
{
    EACH_CELL(c) {
        if
        :: IS_YOUNG(c) && is_pinned[c] -> age[c] = (age[c] == EDEN -> OLDEST : OLD)
        :: IS_YOUNG(c) && !is_pinned[c] && !is_copy[c] -> free_cell(c)
        :: else
        fi
    }
}

inline collect_young(tasks, promotes)
{
    EACH_SLOT(s) {
        assert(!remembered[s] || s > CELLS || kind[s] == HOLDER); /* a bit stands for a slot */
        is_task[s] = remembered[s]; remembered[s] = false;
        is_pinned[s] = false; is_copy[s] = false
    };
#ifndef COPY_HELD
    EACH_CELL(c) {
        if
        :: IS_YOUNG(c) && IS_HELD(c) -> keep_in_place(c)
        :: else
        fi
    };
#endif
    tasks_left = tasks;
    scavenge(promotes);
    if
    :: s == 0 -> retire_young_pages()
    :: else ->
       tenure_all();
#ifndef CUT_SHORT_WITHOUT_FLIP
       flip()
#endif
    fi
}
