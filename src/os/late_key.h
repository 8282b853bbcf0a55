/* Destructors run in the order of their keys, and for only four rounds. One with a late key also
 * sees a value that another sets in the final round. */
#pragma once

#include <pthread.h>
#include <stdbool.h>

/* Creates the last free key among those whose values need no allocation, or failing that any. */
bool create_late_key(pthread_key_t *key, void (*destructor)(void *));
