/* Prints the most frequent word of its input. Words seen only once are forgotten from time to time.
 * This version declares its references, so its objects can move. */
#include <hotheap.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    BUCKETS = 1 << 14,
    WORDS_BETWEEN_PURGES = 100000,
};

struct word {
    hh_ref next;
    hh_ref text;
    long count;
};

static void *checked(void *block)
{
    if (!block) {
        perror("words");
        exit(EXIT_FAILURE);
    }
    return block;
}

static size_t bucket_of(const char *text)
{
    size_t hash = 0;
    for (; *text; text++)
        hash = hash * 31 + (unsigned char)*text;
    return hash % BUCKETS;
}

static struct word *new_word(const char *text)
{
    const size_t size = strlen(text) + 1;
    struct word *word = checked(hh_new(HH_TYPE(struct word, next, text)));
    hh_store(&word->text, memcpy(checked(hh_new_data(size)), text, size));
    return word;
}

static struct word *find_or_add(hh_ref *table, const char *text)
{
    hh_ref *link = &table[bucket_of(text)];
    for (struct word *word; (word = hh_load(link)); link = &word->next)
        if (strcmp(hh_load(&word->text), text) == 0)
            return word;
    struct word *word = new_word(text);
    hh_store(link, word);
    return word;
}

static void forget_rare(hh_ref *link)
{
    for (struct word *word; (word = hh_load(link));) {
        if (word->count > 1)
            link = &word->next;
        else
            hh_store(link, hh_load(&word->next));
    }
}

static void print_most_frequent(hh_ref *table)
{
    struct word *best = NULL;
    for (size_t i = 0; i < BUCKETS; i++)
        for (struct word *word = hh_load(&table[i]); word; word = hh_load(&word->next))
            if (!best || word->count > best->count)
                best = word;
    if (best)
        printf("%ld %s\n", best->count, (char *)hh_load(&best->text));
}

int main(void)
{
    hh_ref *table = checked(hh_new_refs(BUCKETS));
    char text[64];
    for (long seen = 1; scanf("%63s", text) == 1; seen++) {
        find_or_add(table, text)->count++;
        if (seen % WORDS_BETWEEN_PURGES == 0)
            for (size_t i = 0; i < BUCKETS; i++)
                forget_rare(&table[i]);
    }
    hh_collect(); /* only so that a report has fresh figures */
    print_most_frequent(table);
    return EXIT_SUCCESS;
}
