/* Which colour a flip picks. Sets of colours are bit masks. */

#define BIT(colour) (1 << (colour))
#define ALL_COLOURS (BIT(COLOURS + 1) - 2)

/* A slot can carry any colour that was good, or that a thread was about to store, since the start
 * of the latest finished marking. */
byte recent = BIT(1); /* since the latest marking started */
byte older;           /* before that, until it finishes */

#define HELD_BY(m) (BIT(COLOUR(word[m])) | BIT(colour[m]))
#ifdef REUSE_HELD_COLOUR
#define HELD 0
#else
#define HELD ((HELD_BY(0) | HELD_BY(MUTATORS - 1)) & ALL_COLOURS)
#endif

#define UNUSED (ALL_COLOURS & ~(recent | older | HELD))

/* Only a marking frees colours, so other flips leave one for it. */
#define CAN_FLIP_TO_MARK (UNUSED != 0)
#define CAN_FLIP_TO_RELOCATE ((UNUSED & (UNUSED - 1)) != 0)

inline flip()
{
    do
    :: UNUSED & BIT(good) -> break
    :: else -> good = good % COLOURS + 1
    od;
#ifdef FORGET_HELD_COLOUR
    recent = recent | BIT(good)
#else
    recent = recent | BIT(good) | HELD
#endif
}
