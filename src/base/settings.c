#include "base/settings.h"

#include "base/fatal.h"

#include <pthread.h>
#include <stdlib.h>

struct options settings;

static void load(void)
{
    options_set_defaults(&settings);
    const char *const list = secure_getenv("HOTHEAP_OPTIONS");
    if (list)
        options_parse(&settings, list, complain);
}

void settings_load(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load);
}
