/* A model of docs/collector.md for Spin: the barriers, flips, pinning, marking and relocation.
 * It assumes sequential consistency, and leaves out allocation, weak handles and conservative
 * objects. With so few colours, each marking renews every slot, and flips bar the colours that were
 * lately good as well as those held. The library has thousands, and renews only the old ones.
 * Each #ifdef breaks one rule, and tests/test_spin.py expects Spin to notice.
 *
 *     spin -run collector.pml
 *     spin -DNO_PINNING -run collector.pml && spin -DNO_PINNING -t -p collector.pml */

#include "heap.pml"
#include "colours.pml"
#include "mutator.pml"

#define EACH_CELL for (i : 1 .. CELLS)
#define IS_HELD(cell) (CELL(word[0]) == cell || CELL(word[MUTATORS - 1]) == cell)

inline start_marking()
{
    d_step {
        in_slow_path == 0 && CAN_FLIP_TO_MARK ->
        older = recent; recent = 0;
        flip();
        marking = true;
        EACH_CELL {
            marked = marked || (IS_HELD(i) && IS_OBJECT(i));
#ifndef RELOCATE_WHILE_MARKING
            header[i] = (header[i] == CANDIDATE -> SETTLED : header[i]);
#endif
#ifdef FREE_CORPSES_EARLY
            header[i] = (IS_CORPSE(i) -> FREE : header[i]);
#endif
        };
        skip
    }
}

inline mark_slot(s)
{
    d_step { seen = (COLOUR(slot[s]) == good -> 0 : slot[s]) };
    d_step {
        if
        :: seen != 0 ->
           cell = CELL(seen);
           follow_corpses(cell);
           marked = true;
           slot[s] = (slot[s] == seen -> WORD(cell, 0) : slot[s])
        :: else
        fi;
        seen = 0; cell = 0
    }
}

inline end_marking()
{
    d_step { in_slow_path == 0 -> marking = false; older = 0 }
}

inline sweep()
{
    d_step {
        EACH_CELL {
            if
            :: IS_CORPSE(i) || !marked -> header[i] = FREE; content[i] = 0
            :: else
            fi
        };
        marked = false
    }
}

inline start_relocation()
{
    d_step {
        in_slow_path == 0 && CAN_FLIP_TO_RELOCATE ->
        EACH_CELL {
            if
#ifdef NO_PINNING
            :: IS_OBJECT(i) -> header[i] = CANDIDATE
#else
            :: IS_OBJECT(i) -> header[i] = (IS_HELD(i) -> SETTLED : CANDIDATE)
#endif
            :: else
            fi
        };
        flip();
        skip
    }
}

inline evacuate()
{
    d_step {
        EACH_CELL { cell = (header[i] == CANDIDATE -> i : cell) };
        skip
    };
    if
    :: cell != 0 -> relocate(cell, copy, must_move); cell = 0
    :: else
    fi
}

/* Any order of these covers lazy and eager relocation, and locality cycles. */
proctype collector()
{
    byte seen, cell;
    bit copy, must_move;

    do
    :: start_marking();
       mark_slot(0);
#if SLOTS > 1
       mark_slot(1);
#endif
       end_marking();
       sweep()
    :: start_relocation()
    :: evacuate()
    od
}

init
{
    atomic {
        header[1] = SETTLED;
        slot[0] = WORD(1, good); true_refers[0] = true;
        run collector();
        run mutator(0);
#if MUTATORS > 1
        run mutator(1)
#endif
    }
}
