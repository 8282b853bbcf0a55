/* Prints the path of the library whose malloc this process calls. The loader carries on without
 * a preload that it cannot use, and a benchmark would then measure glibc under another name. */

#include <dlfcn.h>
#include <stdio.h>

int main(void)
{
    Dl_info owner;
    if (!dladdr(dlsym(RTLD_DEFAULT, "malloc"), &owner))
        return 1;
    puts(owner.dli_fname);
    return 0;
}
