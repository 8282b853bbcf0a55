/* Marking, relocation and sliding, as far as young objects and remembered slots meet them. */

#define IS_GREY(s) grey[s]
#define IS_CANDIDATE(cell) candidate[cell]
#define HAS_GREY (ANY_CELL(IS_GREY) || grey[FIRST_HANDLE] || grey[SECOND_HANDLE])
#define HAS_CANDIDATE ANY_CELL(IS_CANDIDATE)

/* The marker passes over newborn pages. */
inline shade(cell)
{
    if
    :: phase == MARKING && cell != 0 && !newborn[cell] && !marked[cell] ->
       marked[cell] = true; grey[cell] = kind[cell] == HOLDER
    :: else
    fi
}

inline start_marking()
{
#ifndef MARK_WITHOUT_TENURING
    tenure_all();
#endif
    flip();
    EACH_CELL(c) { newborn[c] = IS_YOUNG(c); candidate[c] = false };
    phase = MARKING;
    grey[FIRST_HANDLE] = true; grey[SECOND_HANDLE] = true;
    shade(ref);
    shade(object)
}

inline mark_one()
{
    s = SECOND_HANDLE;
    do
    :: !grey[s] -> s--
    :: else -> break
    od;
    grey[s] = false;
    at = slot[s];
    follow_corpses(at);
    slot[s] = at;
    shade(at)
}

/* Without conservative objects, nothing that dies here can have a remembered slot. */
inline end_marking_and_sweep()
{
    EACH_CELL(c) {
        if
        :: !newborn[c] && !marked[c] -> free_cell(c)
        :: else -> marked[c] = false
        fi
    };
    phase = (will_slide -> SWEPT : IDLE)
}

/* Takes in every old page, which is more than the library ever does beside young ones. */
inline start_relocation()
{
    EACH_CELL(c) { candidate[c] = IS_OBJECT(c) && !IS_YOUNG(c) && !IS_HELD(c) };
    flip();
    skip
}

/* With no room, the object stays. */
inline relocate(cell)
{
    find_free_cell();
    if
    :: candidate[cell] && found != 0 ->
       candidate[cell] = false;
       copy_to_found(cell);
#ifndef BITS_STAY_BEHIND
       remembered[found] = remembered[cell];
#endif
       remembered[cell] = false;
       cell = found
    :: else -> candidate[cell] = false
    fi
}

inline evacuate()
{
    at = (candidate[1] -> 1 : (candidate[2] -> 2 : 3));
    relocate(at)
}

#ifdef SLIDE_HELD
#define STAYS_PUT(cell) false
#else
#define STAYS_PUT(cell) IS_HELD(cell)
#endif

hidden byte planned[PLACES];

/* A corpse is a gap like any other, and a slot that leads to one gets no address. */
inline plan()
{
    planned[0] = 0;
    at = 1;
    EACH_CELL(c) {
        do
        :: at < c && STAYS_PUT(at) -> at++
        :: else -> break
        od;
        planned[c] = (!IS_OBJECT(c) -> 0 : (STAYS_PUT(c) -> c : at));
        at = (planned[c] == at -> at + 1 : at)
    }
}

inline slide()
{
#ifndef SLIDE_WITHOUT_TENURING
    tenure_all();
#endif
    plan();
    EACH_SLOT(s) { slot[s] = planned[slot[s]] };
    EACH_CELL(c) {
        at = planned[c];
        if
        :: at == 0 -> free_cell(c)
        :: at != 0 && at != c ->
           kind[at] = kind[c]; slot[at] = slot[c]; stale[at] = stale[c];
           free_cell(c)
        :: else
        fi
    };
    phase = IDLE; will_slide = false
}
