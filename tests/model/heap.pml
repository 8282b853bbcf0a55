/* The heap of the model, and the relocation that mutators and the collector share.
 *
 * There is one object, whose content is one bit. It moves between a few cells and is referred to by
 * a few slots. Variables named true_* say what a heap that never moved would hold. */

/* MUTATORS and SLOTS are 1 or 2. */
#ifndef MUTATORS
#define MUTATORS 2
#endif
#ifndef SLOTS
#define SLOTS 1
#endif
#ifndef CELLS
#define CELLS 2
#endif
#ifndef COLOURS
#define COLOURS 3
#endif

/* Cells and colours count from 1. Cell 0 is null, and colour 0 is the one that is never good. */
#define WORD(cell, colour) ((colour) << 4 | (cell))
#define CELL(word) ((word) & 15)
#define COLOUR(word) ((word) >> 4)

/* A header is one of these or, in a corpse, the new cell. */
#define FREE 0
#define SETTLED 14   /* pinned, or not on a candidate page */
#define CANDIDATE 15
#define IS_OBJECT(cell) (header[cell] >= SETTLED)
#define IS_CORPSE(cell) (header[cell] != FREE && header[cell] < SETTLED)

byte header[CELLS + 1];
bit content[CELLS + 1];
byte slot[SLOTS];
byte good = 1;
bool marking;
bool marked;

bit true_content;
bool true_refers[SLOTS];

/* Registers, which a pause scans. `word` is a raw pointer or a copy of a slot. */
byte word[MUTATORS];
byte colour[MUTATORS];
byte in_slow_path; /* how many mutators are; a pause waits for them */

hidden byte i; /* lives within one indivisible step */

inline follow_corpses(cell)
{
    do
    :: IS_CORPSE(cell) -> cell = header[cell]
    :: else -> break
    od;
    assert(IS_OBJECT(cell)) /* slots-reach-objects */
}

inline find_free_cell()
{
    i = CELLS;
    do
    :: i > 0 && header[i] != FREE -> i--
    :: else -> break
    od
}

#ifdef FORWARD_WITHOUT_CAS
#define MAY_FORWARD(cell) true
#else
#define MAY_FORWARD(cell) (header[cell] == CANDIDATE)
#endif

#ifdef PIN_WITHOUT_CAS
#define MAY_PIN(cell) true
#else
#define MAY_PIN(cell) (header[cell] == CANDIDATE)
#endif

/* Leaves in `cell` where the object stays until the next flip. Nobody can see a copy before the
 * swap, so it is kept in `copy` and takes its cell only then. Any thread may find no room. */
inline relocate(cell, copy, must_move)
{
    d_step {
        follow_corpses(cell);
        must_move = header[cell] == CANDIDATE;
        copy = must_move && content[cell]
    };
    atomic {
        if
        :: d_step {
               must_move ->
               find_free_cell();
               if
               :: i > 0 && MAY_FORWARD(cell) ->
                  header[i] = SETTLED; content[i] = copy; header[cell] = i
               :: i == 0 && MAY_PIN(cell) -> header[cell] = SETTLED
               :: else
               fi
           }
        :: must_move && MAY_PIN(cell) -> header[cell] = SETTLED /* out of room */
        :: !must_move
        fi;
        d_step { follow_corpses(cell); copy = 0; must_move = false }
    }
}
