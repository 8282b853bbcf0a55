#include "leaks/array.h"

#include "os/vm.h"

#include <string.h>

static size_t storage_size(size_t index)
{
    return 64 * KIB << index;
}

static bool grow(struct array *array)
{
    void *const storage = vm_map(storage_size(array->storage_count), 0);
    if (!storage)
        return false;
    if (array->count > 0)
        memcpy(storage, array->elements, array->count * array->element_size);
    array->elements = array->storage[array->storage_count++] = storage;
    return true;
}

void *array_add(struct array *array, const void *element)
{
    const size_t used = array->count * array->element_size;
    const size_t size = array->storage_count > 0 ? storage_size(array->storage_count - 1) : 0;
    if (used + array->element_size > size && !grow(array))
        return NULL;
    array->count++;
    return memcpy((char *)array->elements + used, element, array->element_size);
}

void array_free(struct array *array)
{
    for (size_t i = 0; i < array->storage_count; i++)
        vm_unmap(range_at(array->storage[i], storage_size(i)));
    *array = (struct array){.element_size = array->element_size};
}
