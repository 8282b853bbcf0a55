#include "managed/site_sampler.h"

#include "base/notes.h"
#include "managed/mutator.h"
#include "managed/page_pool.h"
#include "managed/phase.h"
#include "os/proc.h"
#include "os/process.h"
#include "os/vm.h"

#include <errno.h>

/* Few objects share a page of the system, so that a touched page says little about the others. Not
 * a power of two, which would crowd them into a few sets of the cache. */
#define SPACING (31 * GRANULE)

/* Left empty at a page's end, so that prefetching does not reach the next sample. */
#define GUARD_BYTES max_size(8 * KIB, vm_page_size())

#define FILLING_TIME milliseconds(100)
#define FIRST_LOOK milliseconds(50)
#define LONGEST_WINDOW milliseconds(20000)

enum {
    SAMPLE_LIMIT = 8,
    MOST_RETRIES = 3,
};

/* Samples go through these stages together, since one reading of smaps serves them all. */
enum stage {
    IDLE,
    FILLING,
    COOLING,  /* for the transient time */
    GLANCING, /* most persistent sites show at once */
    WATCHING,
};

static struct site_sample samples[SAMPLE_LIMIT];

static struct batch {
    enum stage stage;
    size_t count;
    struct moment began;
    struct moment due; /* the end of the stage */
    struct first_round round;
    uintptr_t colour; /* after a flip, the barrier itself reads the objects */
} batch;

static struct moment rested;
static bool is_retry_owed;
static _Atomic size_t changes;

struct site_sample *sample_claim(struct load_site *site, size_t size)
{
    struct site_sample *const sample = load_relaxed(&site->sample);
    enum sample_state open = SAMPLE_OPEN;
    if (!sample || !atomic_compare_exchange_strong(&sample->state, &open, SAMPLE_CLAIMED))
        return NULL;
    if (has_room_for(&sample->buffer, size))
        return sample;
    store_relaxed(&site->sample, NULL);
    sample->state = SAMPLE_CLOSED;
    return NULL;
}

/* The copy may be another thread's, which won the race for the object. */
void sample_give_back(struct site_sample *sample, uintptr_t copy)
{
    if (range_holds((struct range){sample->start, sample->buffer.next}, copy)) {
        sample->objects++;
        sample->buffer.next = max_size(sample->buffer.next, copy + SPACING);
    }
    sample->state = SAMPLE_OPEN;
}

size_t sampler_changes(void)
{
    return load_relaxed(&changes);
}

bool sampler_is_watching(void)
{
    return batch.stage >= COOLING;
}

/* Returns false if a thread is still adding to one. */
static bool close_samples(void)
{
    bool are_closed = true;
    for (struct site_sample *sample = samples; sample < samples + batch.count; sample++) {
        enum sample_state state = SAMPLE_OPEN;
        atomic_compare_exchange_strong(&sample->state, &state, SAMPLE_CLOSED);
        are_closed &= state != SAMPLE_CLAIMED;
        if (sample->site)
            store_relaxed(&sample->site->sample, NULL);
    }
    steering &= ~(unsigned)STEER_SAMPLES;
    return are_closed;
}

/* Only a relocation brings new samples, and a layout that has gained gets no other. With one heavy
 * site there is nothing to part. */
static void spoil_batch(void)
{
    static unsigned retries;
    for (const struct site_sample *sample = samples; sample < samples + batch.count; sample++) {
        if (batch.count > 1 && !is_retry_owed && retries < MOST_RETRIES && sample->site &&
            load_relaxed(&sample->site->class) == SITE_UNJUDGED) {
            is_retry_owed = true;
            retries++;
        }
    }
    batch = (struct batch){0};
}

/* A claim that outlasts a pause is that of a thread which a fork has left behind. */
void sampler_abandon(void)
{
    close_samples();
    spoil_batch();
    for (struct load_site *site = NULL; (site = next_load_site(site));) {
        if (site->relocations_to_skip > 0 && load_relaxed(&site->recent_bytes) > 0)
            site->relocations_to_skip--;
        store_relaxed(&site->recent_bytes, 0);
    }
}

static bool was_taken(int error)
{
    if (error)
        note_set(error == EAGAIN ? NOTE_MAPPING_LIMIT : NOTE_ADVICE_REFUSED, error);
    return !error;
}

/* A new page waits in a list of the processor that faulted it in, where advice from another does
 * not reach it. So the faults are taken here, and the first advice empties the list. */
static bool offer_sample(struct load_site *site)
{
    bool is_zero;
    struct page *const page = take_movable_page(AGE_OLD, FOR_SAMPLES, current_home(), &is_zero);
    if (!page)
        return false;
    const struct range memory = range_at((void *)page_start(page), PAGE_BYTES - GUARD_BYTES);
    vm_populate(memory);
    if (!was_taken(vm_mark_cold(memory))) {
        free_page(page);
        rested = moment_after(clock_now(), LONGEST_WINDOW);
        return false;
    }
    struct site_sample *const sample = &samples[batch.count++];
    sample->buffer = (struct copy_buffer){first_object_of(page), memory.end};
    sample->objects = 0;
    sample->start = memory.start;
    sample->site = site;
    sample->state = SAMPLE_OPEN;
    store_relaxed(&site->sample, sample);
    steering |= STEER_SAMPLES;
    site->relocations_to_skip = 1;
    return true;
}

static struct load_site *heaviest_site_due(void)
{
    struct load_site *heaviest = NULL;
    size_t most_bytes = settings.stress ? 0 : HEAVY_SITE_BYTES;
    for (struct load_site *site = NULL; (site = next_load_site(site));) {
        if (site->relocations_to_skip == 0 && load_relaxed(&site->recent_bytes) >= most_bytes) {
            heaviest = site;
            most_bytes = load_relaxed(&site->recent_bytes);
        }
    }
    return heaviest;
}

static struct moment program_time(void)
{
    return (struct moment){clock_process_cpu().ns - clock_thread_cpu().ns};
}

static void enter(enum stage stage, struct duration length)
{
    batch.stage = stage;
    batch.due = moment_after(clock_now(), length);
}

/* Near its limit the heap has better uses for its pages. */
static void offer_samples(void)
{
    for (struct load_site *site; batch.count < SAMPLE_LIMIT && (site = heaviest_site_due());) {
        if (excess(heap_limit(), heap_bytes()) < 8 * SAMPLE_LIMIT * PAGE_BYTES ||
            !offer_sample(site))
            return;
        if (batch.stage == IDLE) {
            batch.began = clock_now();
            batch.round.began = batch.round.ended = program_time();
            enter(FILLING, FILLING_TIME);
        }
    }
}

static struct range memory_of(const struct site_sample *sample)
{
    return (struct range){
        sample->start,
        align_up(min_size(sample->buffer.next, sample->buffer.limit), vm_page_size())};
}

static void clear_accessed_bits(void)
{
    batch.colour = phase.good;
    for (struct site_sample *sample = samples; sample < samples + batch.count; sample++)
        if (!was_taken(vm_mark_cold(memory_of(sample))))
            sample->site = NULL;
}

struct survey {
    size_t unread; /* of the samples that are mappings of their own */
    struct page_usage usage[SAMPLE_LIMIT];
};

static bool note_mapping(struct range mapping, const struct page_usage *usage, void *context)
{
    struct survey *const survey = context;
    for (size_t i = 0; i < batch.count; i++) {
        if (mapping.start == samples[i].start && mapping.end == memory_of(&samples[i]).end) {
            survey->usage[i] = *usage;
            survey->unread--;
        }
    }
    return survey->unread > 0;
}

static struct survey read_accessed_bits(void)
{
    static char lines[8 * KIB];
    struct survey survey = {0};
    for (const struct site_sample *sample = samples; sample < samples + batch.count; sample++)
        survey.unread += sample->site && was_taken(vm_set_tag(memory_of(sample), VM_TAG_ODD));
    const int error =
        survey.unread == 0
            ? 0
            : proc_visit_mappings_with((struct buffer){lines, sizeof lines}, note_mapping, &survey);
    if (error)
        note_set(NOTE_NO_PROC, error);
    for (const struct site_sample *sample = samples; sample < samples + batch.count; sample++)
        vm_set_tag(memory_of(sample), VM_TAG_NONE);
    return survey;
}

/* The bits of pages that a fork has shared cannot be cleared, and swapping loses them. */
static enum site_class class_of(const struct site_sample *sample, struct page_usage usage)
{
    if (usage.shared > 0 || usage.resident != range_length(memory_of(sample)))
        return SITE_UNJUDGED;
    return class_of_sample(
        (struct sample_reading){sample->objects, usage.referenced / vm_page_size()});
}

/* Returns the bytes that the site has laid out among hot objects and should not have. */
static size_t pass_verdict(struct load_site *site, enum site_class class, size_t objects)
{
    const size_t bytes = load_relaxed(&site->recent_bytes);
    const bool is_new = class != load_relaxed(&site->class);
    site->agreeing_samples = is_new ? 1 : site->agreeing_samples + 1;
    site->relocations_to_skip = verdict_lifetime(site->agreeing_samples);
    add_relaxed(&site->sampled_objects, objects);
    set_site_class(site, class);
    add_relaxed(&changes, is_new);
    return is_new && is_filtered(site) ? bytes : 0;
}

static size_t recent_bytes_of(enum site_class class)
{
    size_t bytes = 0;
    for (const struct load_site *site = NULL; (site = next_load_site(site));)
        bytes += load_relaxed(&site->class) == class ? load_relaxed(&site->recent_bytes) : 0;
    return bytes;
}

/* Only the end of a window can show that a site is transient. */
static bool judge_samples(bool is_end)
{
    const struct survey survey = read_accessed_bits();
    size_t misplaced_bytes = 0;
    bool is_waiting = false;
    for (size_t i = 0; i < batch.count; i++) {
        struct site_sample *const sample = &samples[i];
        const enum site_class class =
            sample->site ? class_of(sample, survey.usage[i]) : SITE_UNJUDGED;
        if (class == SITE_TRANSIENT && !is_end) {
            is_waiting = true;
            continue;
        }
        if (class != SITE_UNJUDGED)
            misplaced_bytes += pass_verdict(sample->site, class, sample->objects);
        sample->site = NULL;
    }
    if (is_waiting)
        enter(WATCHING, LONGEST_WINDOW);
    else
        batch = (struct batch){0};
    return is_worth_parting(recent_bytes_of(SITE_PERSISTENT), misplaced_bytes);
}

static bool advance(struct moment now)
{
    size_t loaded_bytes = 0;
    for (enum site_class class = 0; class < SITE_CLASS_COUNT; class ++)
        loaded_bytes += recent_bytes_of(class);
    const struct moment program_now = program_time();
    const bool may_end = has_had_second_round(&batch.round, loaded_bytes, program_now);
    const bool is_idle = is_window_idle(time_between(batch.began, now),
                                        time_between(batch.round.began, program_now));
    const bool is_due = has_come(batch.due, now);

    if (batch.stage == FILLING && is_due && close_samples()) {
        enter(COOLING, TRANSIENT_TIME);
    } else if (batch.stage == COOLING && is_due) {
        clear_accessed_bits();
        enter(GLANCING, FIRST_LOOK);
    } else if (batch.stage >= GLANCING && (batch.colour != phase.good || is_idle)) {
        spoil_batch();
    } else if (batch.stage == GLANCING && is_due) {
        return judge_samples(false);
    } else if (batch.stage == WATCHING && (may_end || is_due)) {
        return judge_samples(true);
    }
    return false;
}

bool sample_load_sites(bool is_laying_out)
{
    const struct moment now = clock_now();
    const bool learns = load_sites_source() == LOAD_SITES_ONLINE || settings.record_load_sites[0];
    const bool may_offer = batch.stage == FILLING
                               ? !has_come(batch.due, now)
                               : batch.stage == IDLE && learns && phase.relocation &&
                                     (settings.stress || (is_laying_out && has_come(rested, now)));
    if (is_retry_owed && batch.stage == IDLE && has_come(rested, now)) {
        is_retry_owed = false;
        return true;
    }
    if (!may_offer && batch.stage == IDLE)
        return false;

    const struct duration cpu_before = clock_thread_cpu();
    if (may_offer)
        offer_samples();
    if (batch.stage == IDLE)
        return false;
    const bool wants_relocation = advance(now);
    rested = moment_after(has_come(rested, batch.began) ? batch.began : rested,
                          sampling_rest((struct duration){clock_thread_cpu().ns - cpu_before.ns}));
    return wants_relocation;
}
