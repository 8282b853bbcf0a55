#include "malloc/pools.h"

#include "base/notes.h"

struct pool pools[POOL_LIMIT];

/* The release that raises it publishes the new pool to pool_count. */
static _Atomic size_t count = CLASS_COUNT;

struct pool_id pool_create(size_t size_class)
{
    const size_t index = load_relaxed(&count);
    if (index == POOL_LIMIT) {
        note_set(NOTE_TABLE_FULL, 0);
        return shared_pool(size_class);
    }
    pools[index].size_class = (uint8_t)size_class;
    store_relaxed(&pools[index].next_in_class, load_relaxed(&pools[size_class].next_in_class));
    store_release(&pools[size_class].next_in_class, (uint16_t)index); /* pairs with borrow */
    store_release(&count, index + 1);
    return (struct pool_id){(uint16_t)index};
}

size_t pool_count(void)
{
    return load_acquire(&count);
}

size_t next_bin_number(size_t number)
{
    if (number % POOL_LIMIT + 1 < pool_count())
        return number + 1;
    const size_t next_district = number / POOL_LIMIT + 1;
    return next_district < district_count() ? next_district * POOL_LIMIT : BIN_LIMIT;
}
