/* The rule by which each key of a report is merged. */
#pragma once

#include "document/schema_keys.h"

enum merge_method {
    MERGE_SUM,
    MERGE_MOST,
    MERGE_LEAST,
    MERGE_MEAN,     /* weighted */
    MERGE_HEAVIEST, /* the value of the part with the most weight */
    MERGE_ALL,      /* true if all are */
    MERGE_SAME,     /* the value if all agree, else null */
    MERGE_MEMBERS,  /* of an object, each by its own rule */
    MERGE_SERIES,   /* a sum for each index */
    MERGE_ENTRIES,  /* of a list: those with the same identity become one */
};

struct merge_rule {
    const char *key;
    enum merge_method method;
    bool is_sorted;          /* by the first key of the identity */
    const char *weight;      /* a key of the same object */
    const char *identity[2]; /* keys of an entry; with none, its frames */
};

/* `key` is NULL for one that this release does not know. */
struct merge_rule merge_rule_for(const struct key *key);
