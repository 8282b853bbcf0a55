#include "managed/load_sites.h"

#include "base/bits.h"
#include "base/fatal.h"
#include "base/notes.h"
#include "base/settings.h"
#include "managed/collector.h"
#include "os/vm.h"

#include <errno.h>
#include <string.h>

#define TALLY_BYTES (16 * KIB)

enum {
    TABLE_BITS = 10,
    MOST_PROBES = 16,
};

_Static_assert(LOAD_SITE_LIMIT == 1 << TABLE_BITS, "a profile can hold the whole table");

_Atomic unsigned steering;

static struct load_site table[LOAD_SITE_LIMIT];
static _Atomic uint64_t
    entries_in_use[LOAD_SITE_LIMIT / 64]; /* spares pauses a walk of the table */

/* Never changed or unmapped once it is here, for a thread may be reading it. */
static const struct load_profile *_Atomic profile;

/* The site's entry, or the free one where it belongs, or NULL. */
static struct load_site *entry_for(uintptr_t address)
{
    const size_t home = hash_to_bits(address, TABLE_BITS);
    for (size_t probe = 0; probe < MOST_PROBES; probe++) {
        struct load_site *const site = &table[(home + probe) % LOAD_SITE_LIMIT];
        const uintptr_t found = load_relaxed(&site->address);
        if (found == address || !found)
            return site;
    }
    return NULL;
}

struct load_site *find_load_site(uintptr_t address)
{
    struct load_site *const site = entry_for(address);
    return site && load_relaxed(&site->address) == address ? site : NULL;
}

struct load_site *next_load_site(const struct load_site *previous)
{
    for (size_t i = previous ? (size_t)(previous - table) + 1 : 0; i < LOAD_SITE_LIMIT;
         i = align_up(i + 1, 64)) {
        const uint64_t rest = load_relaxed(&entries_in_use[i / 64]) >> i % 64;
        if (rest)
            return &table[i + lowest_bit(rest)];
    }
    return NULL;
}

void set_site_class(struct load_site *site, enum site_class class)
{
    store_relaxed(&site->class, class);
    if (class == SITE_TRANSIENT)
        steering |= STEER_TRANSIENT_SITES;
}

bool is_filtered(const struct load_site *site)
{
    return load_relaxed(&site->class) == SITE_TRANSIENT &&
           settings.load_sites.source != LOAD_SITES_OFF;
}

size_t count_load_sites(enum site_class class)
{
    size_t count = 0;
    for (const struct load_site *site = NULL; (site = next_load_site(site));)
        count += load_relaxed(&site->class) == class;
    return count;
}

enum load_sites_source load_sites_source(void)
{
    const enum load_sites_source source = settings.load_sites.source;
    return source == LOAD_SITES_PROFILE && !profile ? LOAD_SITES_ONLINE : source;
}

static void forget_classes(void)
{
    for (struct load_site *site = NULL; (site = next_load_site(site));)
        set_site_class(site, SITE_UNJUDGED);
}

static void complain_of_profile(const char *cause)
{
    const int saved_errno = errno;
    const char *const path = settings.load_sites.profile;
    const size_t skipped = excess(strlen(path), 160); /* the file's own name says most */
    char buffer[OPTION_MESSAGE_SIZE + 60];
    struct text line = text_in(buffer, sizeof buffer);
    text_add(&line, skipped ? "ignoring the profile '..." : "ignoring the profile '");
    for (const char *at = path + skipped; *at; at++)
        text_add_char(&line, (char)((unsigned char)*at < ' ' ? '?' : *at));
    text_add(&line, "': ");
    text_add(&line, cause);
    complain(buffer);
    note_set(NOTE_PROFILE_IGNORED, 0);
    errno = saved_errno;
}

/* A library may be loaded at any time, so that it has been rebuilt shows only at its first site. */
static void classify_by_profile(struct load_site *site)
{
    const struct load_profile *known = profile;
    if (!known)
        return;
    const struct code_place place = place_of(site->call);
    if (!profile_is_stale_for(known, &place)) {
        set_site_class(site, profile_class_of(known, &place));
    } else if (atomic_compare_exchange_strong(&profile, &known, NULL)) {
        char buffer[OPTION_MESSAGE_SIZE / 2];
        struct text cause = text_in(buffer, sizeof buffer);
        text_add(&cause, "it is stale: it was recorded with another build of ");
        text_add(&cause, place.module);
        complain_of_profile(buffer);
        forget_classes();
    }
}

static const struct load_profile *read_named_profile(void)
{
    char buffer[OPTION_MESSAGE_SIZE / 2];
    struct text cause = text_in(buffer, sizeof buffer);
    const size_t size = align_up(sizeof(struct load_profile), vm_page_size());
    struct load_profile *const fresh = vm_map(size, 0);
    if (!fresh) {
        text_add(&cause, strerrordesc_np(ENOMEM));
    } else if (profile_read(fresh, settings.load_sites.profile, &cause)) {
        if (strcmp(fresh->program.build_id, place_of_program().build_id) == 0)
            return fresh;
        text_add(&cause, "it is stale: it was recorded with another program, or another build");
    }
    vm_unmap(range_at(fresh, fresh ? size : 0));
    complain_of_profile(buffer);
    return NULL;
}

void load_sites_follow_options(void)
{
    static _Atomic unsigned followed;
    if (settings.load_sites.source == LOAD_SITES_PROFILE || settings.record_load_sites[0])
        identify_program();
    const unsigned changes = settings.load_sites.changes;
    if (atomic_exchange(&followed, changes) == changes)
        return;
    note_clear(NOTE_PROFILE_IGNORED);
    profile = settings.load_sites.source == LOAD_SITES_PROFILE ? read_named_profile() : NULL;
    for (struct load_site *site = NULL; (site = next_load_site(site));)
        classify_by_profile(site);
}

/* Naming the site takes a lock, which a signal handler may find in its own thread's hands. */
static struct load_site *meet(uintptr_t address)
{
    struct load_site *const site = entry_for(address);
    if (!site) {
        note_set(NOTE_TABLE_FULL, 0);
        return NULL;
    }
    uintptr_t found = load_relaxed(&site->address);
    if (!found && !lock_is_held_from(LOCK_CALL_SITES) &&
        atomic_compare_exchange_strong(&site->address, &found, address)) {
        entries_in_use[(site - table) / 64] |= bit((size_t)(site - table));
        site->call = call_at(address);
        classify_by_profile(site);
        return site;
    }
    return found == address ? site : NULL;
}

/* The distance varies, or a loop with several sites could show the same one every time. */
ptrdiff_t tally_load_site(uintptr_t address, ptrdiff_t countdown)
{
    static THREAD_LOCAL struct random random;
    if (settings.load_sites.source == LOAD_SITES_OFF && !settings.record_load_sites[0])
        return MIB;
    size_t bytes = 0;
    for (; countdown < 0; bytes += TALLY_BYTES)
        countdown += (ptrdiff_t)((0.5 + random_fraction(&random)) * TALLY_BYTES);
    struct load_site *const site = meet(address);
    if (site) {
        add_relaxed(&site->loaded_bytes, bytes);
        const size_t before = add_relaxed(&site->recent_bytes, bytes);
        if (before < HEAVY_SITE_BYTES && before + bytes >= HEAVY_SITE_BYTES)
            collector_wake();
    }
    return countdown;
}
