/* With -DALLOCATOR=NAME, a library whose function NAME allocates. Without, a program that takes
 * pairs of a library and a function, and loads, calls and unloads each in turn. */
#include <dlfcn.h>
#include <stdlib.h>

enum {
    BLOCK_BYTES = 1 << 20
};

#ifdef ALLOCATOR
void ALLOCATOR(void **block);
void ALLOCATOR(void **block)
{
    *block = malloc(BLOCK_BYTES);
}
#else
int main(int count, char **words)
{
    static void *block;
    for (int i = 1; i + 1 < count; i += 2) {
        void *const library = dlopen(words[i], RTLD_NOW);
        if (!library)
            return EXIT_FAILURE;
        ((void (*)(void **))dlsym(library, words[i + 1]))(&block);
        if (dlclose(library) != 0 || dlopen(words[i], RTLD_NOW | RTLD_NOLOAD))
            return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
#endif
