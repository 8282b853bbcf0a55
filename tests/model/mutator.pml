/* A thread of the program. Each d_step is one instruction that touches shared memory, so a pause
 * can fall between any two, except within the slow path. */

#define my_word word[me]
#define my_colour colour[me]

#ifdef HEAL_WITHOUT_CAS
#define HEALS_BLINDLY true
#else
#define HEALS_BLINDLY false
#endif

inline load_slowly()
{
    d_step { seen = slot[s]; cell = CELL(seen); assert((cell != 0) == true_refers[s]) };
    if
    :: cell != 0 ->
       relocate(cell, copy, must_move);
       d_step {
           marked = marked || marking;
           if
           :: slot[s] == seen || HEALS_BLINDLY -> slot[s] = WORD(cell, good)
           :: else
           fi;
           my_word = cell; cell = 0; seen = 0; s = 0; in_slow_path--
       }
    :: d_step { cell == 0 -> s = 0; in_slow_path-- }
    fi
}

inline read_slot()
{
    my_word = slot[s];
    assert((my_word != 0) == true_refers[s]) /* no store was lost */
}

inline read_colour()
{
    my_colour = good
}

/* hh_load */
inline load()
{
#ifdef COLOUR_BEFORE_SLOT
    atomic { my_word == 0 -> pick_slot(); read_colour() };
    d_step { read_slot() };
#else
    atomic { my_word == 0 -> pick_slot(); read_slot() };
    d_step { read_colour() };
#endif
    if
    :: d_step {
           my_word == 0 || COLOUR(my_word) == my_colour ->
           my_word = CELL(my_word); my_colour = 0; s = 0
       }
    :: d_step {
           my_word != 0 && COLOUR(my_word) != my_colour ->
           my_word = 0; my_colour = 0; in_slow_path++
       };
       load_slowly()
    fi
}

/* hh_store, after which the thread lets go of the object. */
inline store()
{
    d_step { my_word != 0 -> read_colour() };
    atomic {
        pick_slot();
        slot[s] = WORD(my_word, my_colour); true_refers[s] = true;
        my_word = 0; my_colour = 0; s = 0
    }
}

inline store_null()
{
    atomic { pick_slot(); slot[s] = 0; true_refers[s] = false; s = 0 }
}

/* Reads and writes through the raw pointer. */
inline use()
{
    d_step {
        my_word != 0 ->
        assert(IS_OBJECT(my_word));               /* neither a corpse nor a freed cell */
        assert(content[my_word] == true_content); /* no write was lost */
        true_content = !true_content;
        content[my_word] = true_content
    }
}

inline pick_slot()
{
    if
    :: s = 0
#if SLOTS > 1
    :: s = 1
#endif
    fi
}

proctype mutator(byte me)
{
    byte s, seen, cell;
    bit copy, must_move;

    do
    :: load()
    :: use()
    :: store()
    :: store_null()
    :: d_step { my_word != 0 -> my_word = 0 }
    od
}
