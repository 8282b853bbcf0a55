/* plugin_host PLUGIN ARGUMENT...: a C program whose only C++ runtime is its plugin's. */
#include "process.h"

int plugin_main(char **argv);

int main(int argc, char **argv)
{
    CHECK(argc > 1 && !dlopen("libstdc++.so.6", RTLD_LAZY | RTLD_NOLOAD));
    void *const plugin = open_library(argv[1], RTLD_NOW | RTLD_LOCAL);
    CHECK(!dlsym(RTLD_DEFAULT, "__cxa_throw"));
    return FUNCTION_IN(plugin, plugin_main)(argv + 1);
}
