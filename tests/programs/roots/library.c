/* A library with a static and a thread-local word. It does not know of hotheap. */
#ifndef LOCAL_WORDS
#define LOCAL_WORDS 1
#endif

static void *word;
static __thread void *locals[LOCAL_WORDS];

void **static_word(void)
{
    return &word;
}

void **local_word(void)
{
    return &locals[LOCAL_WORDS - 1];
}
