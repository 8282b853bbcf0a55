#include "os/late_key.h"

enum {
    KEYS_IN_THREAD = 32
};

bool create_late_key(pthread_key_t *key, void (*destructor)(void *))
{
    pthread_key_t keys[KEYS_IN_THREAD];
    size_t count = 0;
    while (count < KEYS_IN_THREAD && (count == 0 || keys[count - 1] + 1 < KEYS_IN_THREAD) &&
           pthread_key_create(&keys[count], destructor) == 0)
        count++;
    if (count == 0)
        return false;
    const size_t chosen = count - (count > 1 && keys[count - 1] >= KEYS_IN_THREAD ? 2 : 1);
    *key = keys[chosen];
    for (size_t i = 0; i < count; i++)
        if (i != chosen)
            pthread_key_delete(keys[i]);
    return true;
}
