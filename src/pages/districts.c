#include "pages/districts.h"

#include "base/settings.h"
#include "os/processor.h"

#include <stdatomic.h>

/* Filled from the start, and 0 while free. */
static _Atomic int ids_plus_one[DISTRICT_LIMIT];

struct district current_district(void)
{
    const int id = processor_node_id();
    for (struct district district = {0}; district.index < DISTRICT_LIMIT; district.index++) {
        if (!ids_plus_one[district.index])
            atomic_compare_exchange_strong(&ids_plus_one[district.index], &(int){0}, id + 1);
        if (district_node_id(district) == id || settings.numa == NUMA_OFF)
            return district;
    }
    return (struct district){(uint8_t)(id % DISTRICT_LIMIT)};
}

size_t district_count(void)
{
    size_t count = 1;
    while (count < DISTRICT_LIMIT && ids_plus_one[count])
        count++;
    return count;
}

int district_node_id(struct district district)
{
    return ids_plus_one[district.index] - 1;
}
