/* Replaces the operators that -DPLAIN, -DARRAY and -DALIGNED choose, and prints which of them each
 * of the other forms ends up in. */
#include "operator_forms.h"
#include "programs/support.h"

#include <malloc.h>

[[maybe_unused]] static void *allocate(const char *name, size_t size)
{
    printf(" %s", name);
    return memalign(OVER_ALIGNMENT, size);
}

[[maybe_unused]] static void release(const char *name, void *block)
{
    printf(" %s", name);
    free(block);
}

#ifdef PLAIN
void *operator new(size_t size)
{
    return allocate("new", size);
}

void operator delete(void *block) noexcept
{
    release("delete", block);
}
#endif

#ifdef ARRAY
void *operator new[](size_t size)
{
    return allocate("new[]", size);
}

void operator delete[](void *block) noexcept
{
    release("delete[]", block);
}
#endif

#ifdef ALIGNED
void *operator new(size_t size, std::align_val_t)
{
    return allocate("aligned-new", size);
}

void operator delete(void *block, std::align_val_t) noexcept
{
    release("aligned-delete", block);
}
#endif

int main()
{
    for (const operator_form &form : operator_forms) {
        printf("form %td:", &form - operator_forms);
        form.release(opaque(form.allocate(100)), 100);
        printf("\n");
    }
}
