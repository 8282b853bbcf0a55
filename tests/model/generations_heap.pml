/* The heap of generations.pml. Two handles refer to a holder, whose one slot may refer to a target.
 * Each cell is a page of its own. Cell 0 is null, and the handles' slots come after the cells'. */

#define CELLS 3
#define FIRST_HANDLE (CELLS + 1)
#define SECOND_HANDLE (CELLS + 2)
#define PLACES (CELLS + 3)

#define EACH_CELL(c) for (c : 1 .. CELLS)
#define EACH_SLOT(s) for (s : 1 .. SECOND_HANDLE)
#define ANY_CELL(test) (test(1) || test(2) || test(3))

/* Kinds. A new target differs from the one in the slot. A corpse's slot has its new cell. */
#define FREE 0
#define CORPSE 1
#define HOLDER 2
#define TARGET 3
#define OTHER_TARGET 4

/* Ages. The library has two more between the young ones. */
#define OLD 0
#define EDEN 1
#define OLDEST 2

#define IDLE 0
#define MARKING 1
#define SWEPT 2 /* and about to slide */

byte kind[PLACES], age[PLACES], slot[PLACES];
bool stale[PLACES], remembered[PLACES];
bool newborn[PLACES], marked[PLACES], grey[PLACES], candidate[PLACES];
byte phase;
bool will_slide;

byte ref, object; /* the mutator's registers: a holder and a target */
byte true_target; /* the kind that the holder would lead to in a heap that never moved */

/* These live within one indivisible step. */
hidden byte c, s, found, at, holder;

#define IS_FREE(cell) (kind[cell] == FREE)
#define IS_OBJECT(cell) (kind[cell] >= HOLDER)
#define IS_YOUNG(cell) (age[cell] != OLD)
#define IS_HELD(cell) (ref == cell || object == cell)
#define HAS_FREE_CELL ANY_CELL(IS_FREE)

/* Finds 0 if there is none. */
inline find_free_cell()
{
    found = (IS_FREE(1) -> 1 : (IS_FREE(2) -> 2 : (IS_FREE(3) -> 3 : 0)))
}

inline free_cell(cell)
{
    kind[cell] = FREE; age[cell] = OLD; slot[cell] = 0; stale[cell] = false;
    newborn[cell] = false; marked[cell] = false; candidate[cell] = false
}

inline copy_to_found(cell)
{
    kind[found] = kind[cell]; slot[found] = slot[cell]; stale[found] = stale[cell];
    newborn[found] = true;
    kind[cell] = CORPSE; slot[cell] = found; stale[cell] = false
}

inline follow_corpses(cell)
{
    do
    :: kind[cell] == CORPSE -> cell = slot[cell]
    :: else -> break
    od
}

inline flip()
{
    EACH_SLOT(s) { stale[s] = slot[s] != 0 && kind[s] != CORPSE }
}

/* Leaves in `at` the object that the slot leads to. */
inline verify_slot(from, expected)
{
    at = slot[from];
    assert(stale[from] || (kind[at] != CORPSE && !candidate[at])); /* good-is-current */
    follow_corpses(at);
    assert(kind[at] == expected); /* slots-reach-objects */
    /* young-is-newborn */
    assert(!IS_YOUNG(at) || (at == slot[from] && newborn[at] && !candidate[at]));
    /* old-to-young-is-remembered */
    assert(!IS_YOUNG(at) || IS_YOUNG(from) || remembered[from] || IS_HELD(at))
}

inline verify()
{
    verify_slot(FIRST_HANDLE, HOLDER);
    holder = at;
    verify_slot(SECOND_HANDLE, HOLDER);
    assert(at == holder);
    verify_slot(holder, true_target);
    assert(ref == 0 || ref == holder); /* held-stays-put */
    assert(object == 0 || kind[object] >= TARGET)
}
