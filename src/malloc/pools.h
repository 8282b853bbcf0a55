/* A pool is the slabs that serve one size class, for one heavy site or for all the light ones. */
#pragma once

#include "malloc/size_classes.h"
#include "pages/chunks.h"

/* Pools below CLASS_COUNT are the shared ones, numbered like their classes. */
enum {
    POOL_LIMIT = 1024
};

struct pool_id {
    uint16_t index;
};

struct pool {
    _Atomic uint16_t next_in_class; /* from the shared pool through the others; 0 at the end */
    uint8_t size_class;             /* of a site's pool */
};

extern HIDDEN struct pool pools[POOL_LIMIT];

static inline struct pool_id shared_pool(size_t size_class)
{
    return (struct pool_id){(uint16_t)size_class};
}

static inline bool is_shared(struct pool_id pool)
{
    return pool.index < CLASS_COUNT;
}

static inline size_t class_of_pool(struct pool_id pool)
{
    return is_shared(pool) ? pool.index : pools[pool.index].size_class;
}

/* Called under the lock of the samples. Returns the shared pool once there are no others left. */
struct pool_id pool_create(size_t size_class);

size_t pool_count(void);

/* Each pool has a bin number in each district. */
enum {
    BIN_LIMIT = DISTRICT_LIMIT * POOL_LIMIT
};

static inline size_t bin_number(struct district district, struct pool_id pool)
{
    return (size_t)district.index * POOL_LIMIT + pool.index;
}

/* From 0, steps through the numbers that may be in use. BIN_LIMIT follows the last. */
size_t next_bin_number(size_t number);
