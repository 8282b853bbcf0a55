/* Prints the most frequent word of its input. Words seen only once are forgotten from time to time.
 * This version uses malloc and free. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    BUCKETS = 1 << 14,
    WORDS_BETWEEN_PURGES = 100000,
};

struct word {
    struct word *next;
    char *text;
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
    struct word *word = checked(calloc(1, sizeof *word));
    word->text = memcpy(checked(malloc(size)), text, size);
    return word;
}

static struct word *find_or_add(struct word **table, const char *text)
{
    struct word **link = &table[bucket_of(text)];
    for (struct word *word; (word = *link); link = &word->next)
        if (strcmp(word->text, text) == 0)
            return word;
    struct word *word = new_word(text);
    *link = word;
    return word;
}

static void forget_rare(struct word **link)
{
    for (struct word *word; (word = *link);) {
        if (word->count > 1) {
            link = &word->next;
        } else {
            *link = word->next;
            free(word->text);
            free(word);
        }
    }
}

static void print_most_frequent(struct word **table)
{
    struct word *best = NULL;
    for (size_t i = 0; i < BUCKETS; i++)
        for (struct word *word = table[i]; word; word = word->next)
            if (!best || word->count > best->count)
                best = word;
    if (best)
        printf("%ld %s\n", best->count, best->text);
}

static void free_table(struct word **table)
{
    for (size_t i = 0; i < BUCKETS; i++) {
        for (struct word *word; (word = table[i]);) {
            table[i] = word->next;
            free(word->text);
            free(word);
        }
    }
    free(table);
}

int main(void)
{
    struct word **table = checked(calloc(BUCKETS, sizeof *table));
    char text[64];
    for (long seen = 1; scanf("%63s", text) == 1; seen++) {
        find_or_add(table, text)->count++;
        if (seen % WORDS_BETWEEN_PURGES == 0)
            for (size_t i = 0; i < BUCKETS; i++)
                forget_rare(&table[i]);
    }
    print_most_frequent(table);
    free_table(table);
    return EXIT_SUCCESS;
}
