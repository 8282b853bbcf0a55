/* The synthetic benchmark of the HCSGC paper (section 4.4), and two variants of it in which no
 * layout is better than another. */

#include "heap.h"
#include "random.h"
#include "workloads.h"

enum {
    ELEMENTS = 2000000,
    COLD_ELEMENTS = 10 * ELEMENTS,
    CACHED_ELEMENTS = 50000,
    READS_PER_LOOP = 800000,
    READS_PER_GARBAGE = 10,
};

/* 32 bytes with hotheap's header, and in each peer's size class. */
struct element {
    uint64_t value;
    uint64_t padding[2];
};

/* The compiler must assume that whatever `object` leads to is read here. */
static inline void escape(void *object)
{
    __asm__ volatile("" : : "r"(object) : "memory");
}

static inline struct element *new_element(uint64_t value)
{
    struct element *const element = NEW_LEAF(struct element);
    *element = (struct element){.value = value};
    return element;
}

static ref *new_array(uint32_t count)
{
    ref *const array = new_refs(count);
    for (uint32_t i = 0; i < count; i++)
        store(&array[i], new_element(i));
    return array;
}

static uint64_t read_loop(ref *array, uint32_t count, uint64_t seed)
{
    uint64_t sum = 0;
    for (unsigned done = 0; done < READS_PER_LOOP; done += READS_PER_GARBAGE) {
        for (unsigned i = 0; i < READS_PER_GARBAGE; i++) {
            const struct element *const element = load(&array[random_below(&seed, count)]);
            sum += element->value;
        }
        struct element *const garbage = new_element(done);
        escape(garbage);
        release(garbage);
    }
    return sum;
}

/* Every loop of a phase makes the same reads in the same order. */
static uint64_t read_in_phases(uint32_t count, unsigned phases, unsigned loops_per_phase)
{
    ref *const array = new_array(count);
    uint64_t sum = 0;
    for (unsigned phase = 0; phase < phases; phase++)
        for (unsigned loop = 0; loop < loops_per_phase; loop++)
            sum += read_loop(array, count, phase);
    escape(array);
    return sum;
}

uint64_t array_one_phase(unsigned loops)
{
    return read_in_phases(ELEMENTS, 1, loops);
}

uint64_t array_three_phases(unsigned loops_per_phase)
{
    return read_in_phases(ELEMENTS, 3, loops_per_phase);
}

uint64_t array_beside_cold_array(unsigned loops)
{
    ref *const cold = new_array(COLD_ELEMENTS);
    const uint64_t sum = array_one_phase(loops);
    escape(cold);
    return sum;
}

uint64_t array_uniformly_random(unsigned loops)
{
    return read_in_phases(ELEMENTS, loops, 1);
}

uint64_t array_in_cache(unsigned loops)
{
    return read_in_phases(CACHED_ELEMENTS, 1, loops);
}

/* Without the garbage, which passes through the cache on a collected heap. */
uint64_t array_in_cache_read_only(unsigned loops)
{
    ref *const array = new_array(CACHED_ELEMENTS);
    uint64_t sum = 0;
    for (unsigned loop = 0; loop < loops; loop++) {
        uint64_t seed = 0;
        for (unsigned i = 0; i < READS_PER_LOOP; i++) {
            const struct element *const element =
                load(&array[random_below(&seed, CACHED_ELEMENTS)]);
            sum += element->value;
        }
        escape(array);
    }
    return sum;
}
