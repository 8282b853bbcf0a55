/* hotheap: a moving, concurrent collector for C that lays objects out in the order of their use.
 * hotheap(3) describes every name here. Works from C11 and C++11, with gcc or clang. */
#ifndef HOTHEAP_H
#define HOTHEAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* A reference inside a managed object. Use only the functions below on it. All zero is null. */
typedef struct hh_ref {
    uintptr_t bits;
} hh_ref;

/* Keeps an object alive from anywhere, and lets it move. All zero is null. */
typedef struct hh_handle {
    uintptr_t bits;
} hh_handle;

/* Follows an object without keeping it alive. All zero is null. */
typedef struct hh_weak {
    uintptr_t bits;
} hh_weak;

/* Types live as long as the process. The members are the runtime's. */
typedef struct hh_type {
    size_t inline_size;
    uint64_t header;
} hh_type;

/* Types */

/* A stretch of a struct that is one hh_ref or an array of them. */
typedef struct hh_field {
    size_t offset;
    size_t size;
} hh_field;

/* HH_TYPE(struct node, left, right): a type, and up to 24 members that are hh_ref or arrays of
 * hh_ref. It is an expression; in C, only inside a function. */
#define HH_TYPE(...) HH_TYPE_WITH_(HH_COUNT_(__VA_ARGS__), __VA_ARGS__, )

/* The same layout under the same name is the same type. A bad layout gives NULL and EINVAL. */
const hh_type *hh_type_define(const char *name, size_t size, size_t alignment,
                              const hh_field *fields, size_t field_count);

/* A struct that ends in a flexible array of `element`, at `offset`. For hh_new_array. */
const hh_type *hh_type_with_tail(const hh_type *head, size_t offset, const hh_type *element);

/* The element type of a tail of references. */
const hh_type *hh_type_ref(void);

/* Allocation. Objects are zeroed and aligned to 16 bytes. These give NULL and ENOMEM at the heap's
 * limit or if the size overflows, and NULL and EINVAL if the type is NULL. */

static inline void *hh_new(const hh_type *type);

/* `count` objects in a row; or, for a type with a tail, one whose tail has `count` elements. */
void *hh_new_array(const hh_type *type, size_t count);

hh_ref *hh_new_refs(size_t count);
void *hh_new_data(size_t bytes);         /* holds no references, and is never scanned */
void *hh_new_conservative(size_t bytes); /* any word may be a raw pointer; never moves */

/* References. `object` is NULL or the start of a managed object. */

static inline void *hh_load(hh_ref *ref);
static inline void hh_store(hh_ref *ref, void *object);

/* Unlike hh_load, this neither moves the object nor counts as a use of it. */
static inline bool hh_is_null(const hh_ref *ref);

/* Stores `desired` if the reference is to `expected`, and returns whether it was. */
bool hh_compare_and_swap(hh_ref *ref, void *expected, void *desired);

/* Like memmove, which must not be used on references. */
void hh_copy_refs(hh_ref *to, hh_ref *from, size_t count);

/* Handles. Using one after its release aborts with a message. A null handle gives NULL, and
 * releasing it does nothing. The functions that make one give null and ENOMEM on failure. */

hh_handle hh_handle_new(void *object);
static inline void *hh_deref(hh_handle handle);
void hh_handle_set(hh_handle handle, void *object);
void hh_handle_release(hh_handle handle);

hh_weak hh_weak_new(void *object);
void *hh_weak_get(hh_weak weak); /* NULL once the object has been collected */
void hh_weak_release(hh_weak weak);

/* Raw pointers in places that are not scanned. These return 0, or -1 and set errno. */

/* Keeps the object alive and in place until as many calls of hh_unpin. */
int hh_pin(void *object);
int hh_unpin(void *object);

/* Scans a range as it does static variables, until it is removed by its start. */
int hh_add_roots(void *start, size_t bytes);
int hh_add_stack(void *start, size_t bytes); /* the same for a coroutine's stack */
int hh_remove_roots(void *start);

/* Finalizers and identity */

/* Queues function(data) once the object has been collected. `data` is not scanned.
 * Returns 0, or -1 and sets errno. */
int hh_add_finalizer(void *object, void (*function)(void *data), void *data);

/* Runs the queued finalizers on the calling thread, and returns how many. */
size_t hh_run_finalizers(void);

/* Stays the same when the object moves. 0 only for NULL. */
uint32_t hh_identity_hash(void *object);

/* Control */

/* A full collection. Returns once garbage is freed and sparse pages are given back. */
void hh_collect(void);

/* Later releases add members at the end. */
typedef struct hh_stats {
    uint64_t heap_bytes; /* pages in use */
    uint64_t max_heap_bytes;
    uint64_t allocated_bytes; /* ever, counted as buffers are handed to threads */

    /* As of the latest cycle. Bytes include each object's header. */
    uint64_t live_bytes;
    uint64_t hot_bytes;      /* of objects that were reached since the cycle before */
    uint64_t hot_page_bytes; /* of the pages that hold those */
    uint64_t pinned_bytes;   /* of objects that could move but for a raw pointer */

    uint64_t cycles;
    uint64_t locality_cycles;  /* relocations in access order that `auto` started */
    uint64_t postponed_pauses; /* because some thread could not be stopped */
    uint64_t bytes_moved_by_mutators;
    uint64_t bytes_moved_by_collector;
    uint64_t bytes_moved_to_cold_pages; /* a part of the collector's */
    uint64_t bytes_marked_by_helpers;   /* by threads other than the main collector thread */

    uint64_t pauses;
    uint64_t pause_total_ns;
    uint64_t pause_p99_ns; /* the top of its histogram bucket, or the maximum */
    uint64_t pause_max_ns;
    uint64_t paced_ns; /* that allocating threads have waited for the collector */

    uint64_t young_bytes;  /* the part of heap_bytes that is young */
    uint64_t eden_bytes;   /* allocated between young collections; 0 while new objects are old */
    uint64_t tenuring_age; /* how many of those an object survives to become old */
    uint64_t young_collections;
    uint64_t young_collections_in_cycles; /* that ran while the old generation was collected */
    uint64_t young_collections_cut_short; /* that ran out of time, and made the rest old */
    uint64_t bytes_allocated_young;
    uint64_t bytes_survived; /* counted again at each young collection */
    uint64_t bytes_promoted; /* by copying, or with their pages */
    uint64_t bytes_copied_by_helpers;

    uint64_t compactions; /* in place */
    uint64_t bytes_slid;

    uint64_t frozen_bytes; /* of the objects in cold storage, which no figure above includes */
    uint64_t cold_storage_bytes; /* that they take there, in memory or in files */
    uint64_t cold_links;         /* its references into the heap */
    uint64_t bytes_frozen;       /* ever */
    uint64_t bytes_reheated;
    uint64_t cold_cycles;
    uint64_t idle_threshold_ns; /* cold_after, or longer while too much is reheated */

    uint64_t persistent_load_sites;
    uint64_t transient_load_sites;     /* whose objects do not stay in use */
    uint64_t bytes_moved_as_transient; /* a part of the mutators' */

    uint64_t bytes_followed; /* moved to the NUMA node of the threads that use them */
} hh_stats;

/* Pass sizeof *stats. */
void hh_get_stats(hh_stats *stats, size_t size);

/* Sets an option of hotheap(7), unless it is fixed at start-up. Returns NULL, or a message that
 * lasts until this thread's next call. */
const char *hh_set_option(const char *name, const char *value);

/* Writes a report now; with NULL, to where the option `report` says. Returns 0, or -1 and sets
 * errno. */
int hh_write_report(const char *path);

/* The inline paths. What follows is compiled into programs, but is not for their use.
 * docs/collector.md argues why a thread may be stopped between any two of their instructions. */

struct hh_barrier_ {
    uintptr_t load_colour;     /* never 0, so a null slot does not pass */
    uintptr_t largest_address; /* never changes; also the mask that takes the colour off */
    uintptr_t store_colour;    /* 0 sends every store down the slow path */
    const uint8_t *ages;       /* for each 256 KiB; not 0 where objects may be young */
    uintptr_t age_mask;        /* of an index into those */
};

struct hh_buffer_ {
    uintptr_t next; /* the next object; its header goes in the word before */
    uintptr_t limit;
};

struct hh_handle_entry_ {
    hh_ref ref;
    uintptr_t owner; /* the handle's bits, until it is released */
};

extern struct hh_barrier_ hh_barrier_state_;
extern __thread struct hh_buffer_ hh_thread_buffer_ __attribute__((tls_model("initial-exec")));

void *hh_new_slowly_(const hh_type *type);
void *hh_load_slowly_(hh_ref *ref);
void hh_store_slowly_(hh_ref *ref, void *object);
void hh_remember_(hh_ref *ref, void *object);
void *hh_deref_slowly_(hh_handle handle);
void hh_library_loaded_(void);

#define HH_PEEK_(word) __atomic_load_n(&(word), __ATOMIC_RELAXED)

/* The value is in a register here, and no access to memory moves across. */
#define HH_HOLD_(value) __asm__ volatile("" : "+r"(value) : : "memory")

static inline bool hh_try_bump_(size_t size, uint64_t header, uintptr_t *object)
{
    *object = HH_PEEK_(hh_thread_buffer_.next);
    if (__builtin_expect(*object + size > HH_PEEK_(hh_thread_buffer_.limit), 0))
        return false;
    __atomic_store_n((uint64_t *)*object - 1, header, __ATOMIC_RELAXED);
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    __atomic_store_n(&hh_thread_buffer_.next, *object + size, __ATOMIC_RELAXED);
    HH_HOLD_(*object);
    __builtin_prefetch((char *)*object + 16384, 1, 2); /* the next buffer, before it is zeroed */
    if (!*object)
        __builtin_unreachable();
    return true;
}

static inline void *hh_new(const hh_type *type)
{
    uintptr_t object;
    if (__builtin_expect(type && hh_try_bump_(type->inline_size, type->header, &object), 1))
        return (void *)object;
    return hh_new_slowly_(type);
}

/* The colour is read second: a word that is in a register holds its object still. Where loads miss
 * the cache every instruction counts, since it keeps another miss from being under way. */
static inline void *hh_load(hh_ref *ref)
{
    uintptr_t word = __atomic_load_n(&ref->bits, __ATOMIC_ACQUIRE);
#ifdef __x86_64__
    __asm__ volatile("xor {%1, %0|%0, %1}"
                     : "+r"(word)
                     : "m"(hh_barrier_state_.load_colour)
                     : "cc");
#else
    HH_HOLD_(word);
    word ^= HH_PEEK_(hh_barrier_state_.load_colour);
#endif
    if (__builtin_expect(word > hh_barrier_state_.largest_address, 0))
        return __atomic_load_n(&ref->bits, __ATOMIC_ACQUIRE) ? hh_load_slowly_(ref) : NULL;
    if (!word)
        __builtin_unreachable();
    return (void *)word;
}

static inline bool hh_is_null(const hh_ref *ref)
{
    return __atomic_load_n(&ref->bits, __ATOMIC_ACQUIRE) == 0;
}

static inline bool hh_is_young_(const void *address)
{
    return HH_PEEK_(hh_barrier_state_.ages[(uintptr_t)address >> 18 & hh_barrier_state_.age_mask]);
}

/* The ages are read after the store: a pause in between sees the slot, or keeps the object. */
static inline void hh_store(hh_ref *ref, void *object)
{
    if (!object) {
        if (__builtin_expect(HH_PEEK_(hh_barrier_state_.store_colour) == 0, 0))
            hh_store_slowly_(ref, NULL);
        else
            __atomic_store_n(&ref->bits, 0, __ATOMIC_RELEASE);
        return;
    }
    HH_HOLD_(object);
    const uintptr_t colour = HH_PEEK_(hh_barrier_state_.store_colour);
    if (__builtin_expect(colour == 0, 0)) {
        hh_store_slowly_(ref, object);
        return;
    }
    __atomic_store_n(&ref->bits, (uintptr_t)object | colour, __ATOMIC_RELEASE);
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    if (!hh_is_young_(ref) && __builtin_expect(hh_is_young_(object), 0))
        hh_remember_(ref, object);
}

static inline void *hh_deref(hh_handle handle)
{
    struct hh_handle_entry_ *const entry =
        (struct hh_handle_entry_ *)(handle.bits & hh_barrier_state_.largest_address);
    if (__builtin_expect(!entry || HH_PEEK_(entry->owner) != handle.bits, 0))
        return hh_deref_slowly_(handle);
    return hh_load(&entry->ref);
}

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

/* The parts of HH_TYPE. A member of any other type than hh_ref does not compile. */

/* clang-format off */
#ifdef __cplusplus
extern "C++" {
char hh_is_ref_(const hh_ref *);
template <class Member, size_t count> auto hh_is_ref_(Member (*array)[count]) -> decltype(hh_is_ref_(*array));
}
#define HH_REF_SIZE_(member) (sizeof(member) * sizeof(hh_is_ref_(&(member))))
#define HH_ONCE_(type, ...) ([] { \
    static_assert(__is_trivially_copyable(type), "the collector moves objects as plain bytes"); \
    static const hh_field hh_fields_[] = {__VA_ARGS__ {0, 0}}; \
    static const hh_type *const hh_type_ = HH_DEFINE_(type); \
    return hh_type_; }())
#else
#define HH_REF_SIZE_(member) \
    _Generic(&(member), hh_ref *: sizeof(member), hh_ref (*)[]: sizeof(member))
#define HH_ONCE_(type, ...) (__extension__({ \
    static const hh_field hh_fields_[] = {__VA_ARGS__ {0, 0}}; \
    static const hh_type *hh_known_; \
    const hh_type *hh_type_ = __atomic_load_n(&hh_known_, __ATOMIC_ACQUIRE); \
    if (!hh_type_) \
        __atomic_store_n(&hh_known_, hh_type_ = HH_DEFINE_(type), __ATOMIC_RELEASE); \
    hh_type_; }))
#endif

#define HH_DEFINE_(type) hh_type_define(#type, sizeof(type), __alignof__(type), hh_fields_, \
    sizeof hh_fields_ / sizeof hh_fields_[0] - 1)
#define HH_FIELD_(type, member) {offsetof(type, member), HH_REF_SIZE_(((type *)0)->member)},
#define HH_TYPE_WITH_(count, ...) HH_TYPE_EXPANDED_(count, __VA_ARGS__)
#define HH_TYPE_EXPANDED_(count, type, ...) HH_ONCE_(type, HH_FIELDS_##count##_(type, __VA_ARGS__))
#define HH_COUNT_(...) HH_PICK_(__VA_ARGS__, \
    24, 23, 22, 21, 20, 19, 18, 17, 16, 15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0, )
#define HH_PICK_(type, \
    a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t, u, v, w, x, count, ...) count
#define HH_FIELDS_0_(type, ...)
#define HH_FIELDS_1_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_0_(type, __VA_ARGS__)
#define HH_FIELDS_2_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_1_(type, __VA_ARGS__)
#define HH_FIELDS_3_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_2_(type, __VA_ARGS__)
#define HH_FIELDS_4_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_3_(type, __VA_ARGS__)
#define HH_FIELDS_5_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_4_(type, __VA_ARGS__)
#define HH_FIELDS_6_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_5_(type, __VA_ARGS__)
#define HH_FIELDS_7_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_6_(type, __VA_ARGS__)
#define HH_FIELDS_8_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_7_(type, __VA_ARGS__)
#define HH_FIELDS_9_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_8_(type, __VA_ARGS__)
#define HH_FIELDS_10_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_9_(type, __VA_ARGS__)
#define HH_FIELDS_11_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_10_(type, __VA_ARGS__)
#define HH_FIELDS_12_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_11_(type, __VA_ARGS__)
#define HH_FIELDS_13_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_12_(type, __VA_ARGS__)
#define HH_FIELDS_14_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_13_(type, __VA_ARGS__)
#define HH_FIELDS_15_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_14_(type, __VA_ARGS__)
#define HH_FIELDS_16_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_15_(type, __VA_ARGS__)
#define HH_FIELDS_17_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_16_(type, __VA_ARGS__)
#define HH_FIELDS_18_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_17_(type, __VA_ARGS__)
#define HH_FIELDS_19_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_18_(type, __VA_ARGS__)
#define HH_FIELDS_20_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_19_(type, __VA_ARGS__)
#define HH_FIELDS_21_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_20_(type, __VA_ARGS__)
#define HH_FIELDS_22_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_21_(type, __VA_ARGS__)
#define HH_FIELDS_23_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_22_(type, __VA_ARGS__)
#define HH_FIELDS_24_(type, m, ...) HH_FIELD_(type, m) HH_FIELDS_23_(type, __VA_ARGS__)
/* clang-format on */

#endif
