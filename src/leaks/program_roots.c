#include "leaks/program_roots.h"

#include "os/control_block.h"
#include "os/own_pages.h"
#include "os/readable.h"
#include "os/unwinder.h"
#include "trace/stopped_world.h"

#include <string.h>

/* No function that call_without_roots is given goes deeper. */
#define DEEPEST_WAIT (16 * KIB)

static THREAD_LOCAL volatile uintptr_t rootless_below;

static NOINLINE void call_below_here(void (*function)(void))
{
    rootless_below = THIS_CALLER().sp;
    function();
    rootless_below = 0;
}

/* The caller's registers are saved in this frame, above the line. */
NOINLINE void call_without_roots(void (*function)(void))
{
    __builtin_unwind_init();
    call_below_here(function);
    __asm__ volatile(""); /* or the call would become a jump */
}

static void erase(struct range range, void *unused)
{
    (void)unused;
    memset((void *)range.start, 0, range_length(range));
}

static void erase_waiting_frames(const struct stopped_thread *thread)
{
    const uintptr_t offset = (uintptr_t)&rootless_below - (uintptr_t)__builtin_thread_pointer();
    const struct range frames = {frame_sp(thread->frame) - RED_ZONE,
                                 *(const uintptr_t *)(thread->control_block + offset)};
    if (range_length(frames) > DEEPEST_WAIT)
        return;
    erase(frames, NULL);
    frame_visit_registers(thread->frame, erase, NULL);
}

struct search {
    struct tracer *tracer;
    bool is_cautious;
};

static void add_foreign_words(struct range words, void *tracer)
{
    while (words.start < words.end) {
        const struct range part = take_foreign(&words);
        if (part.start < part.end)
            tracer_add_words(part, tracer);
    }
}

/* A large block is padded instead. */
static void add_end_pointers(struct range words, struct tracer *tracer)
{
    for (const uintptr_t *word = (void *)words.start; word < (uintptr_t *)words.end; word++) {
        const struct block block = block_in(&tracts, *word - 1);
        if (block.tract && !is_large(block.tract))
            tracer_add_block(block, tracer);
    }
}

/* A stack or a thread's variables may lie in a block, which is then in use. The bounds of such a
 * stack are a guess, and the block's are better. */
static void add_root_range(struct range words, enum root_kind kind, void *context)
{
    const struct search *const search = context;
    const struct block block = block_in(&tracts, words.start);
    if (block.tract)
        tracer_add_block(block, search->tracer);
    if (block.tract && kind == ROOT_THREAD)
        words.end = min_size(words.end, block_range(block).end);
    add_foreign_words(words, search->tracer);
    if (search->is_cautious)
        add_end_pointers(words, search->tracer);
}

static void add_managed_range(struct range words, enum root_kind kind, void *tracer)
{
    (void)kind;
    tracer_add_words(words, tracer);
}

/* The bounds of a thread's variables are generous, and may reach into a hole. */
static void add_margin(struct range margin, struct tracer *tracer)
{
    add_foreign_words(take_readable(&margin), tracer);
}

/* Keeps a range out of the search of the mappings, which goes by whole pages. */
static void leave_out(struct range range, struct tracer *tracer)
{
    if (range.start >= range.end)
        return;
    const struct range pages = {align_down(range.start, vm_page_size()),
                                align_up(range.end, vm_page_size())};
    add_margin((struct range){pages.start, align_down(range.start, sizeof(uintptr_t))}, tracer);
    add_margin((struct range){align_down(range.end, sizeof(uintptr_t)), pages.end}, tracer);
    own_pages_add(pages);
}

static void leave_out_stack(uintptr_t control_block, void *tracer)
{
    leave_out(control_block_stack(control_block), tracer);
}

/* The rest of the block holds memory that glibc will use again. */
static void leave_out_ended_thread(uintptr_t control_block, void *tracer)
{
    erase(control_block_call(control_block), NULL);
    leave_out_stack(control_block, tracer);
}

/* Below its pointer a stack is dead, unless the thread is running a coroutine higher up on it. */
static void leave_out_dead_stacks(const struct search *search, bool is_forked)
{
    if (!is_forked)
        control_blocks_visit_cached(leave_out_ended_thread, search->tracer);
    if (search->is_cautious)
        leave_out_stack((uintptr_t)__builtin_thread_pointer(), search->tracer);
    else
        control_blocks_visit(leave_out_stack, search->tracer);
}

/* The program's have been searched, and jemalloc's are among the rest. */
static void leave_out_thread_locals(const struct stopped_world *world, struct tracer *tracer)
{
    for (const struct stopped_thread *thread = world->threads; thread; thread = thread->next)
        leave_out(control_block_with_locals(thread->control_block), tracer);
}

static void add_code(struct range code, void *tracer)
{
    visit_unaligned_words(code, tracer_add_pointer, tracer);
}

static void add_mapping(const struct mapping *mapping, struct tracer *tracer)
{
    if (mapping->is_shared || mapping->is_device || !mapping->has_private_pages)
        return;
    for (struct range rest = mapping->range; rest.start < rest.end;)
        visit_written_pages(take_foreign(&rest),
                            mapping->is_executable ? add_code : tracer_add_words, tracer);
}

static void add_threads(const struct stopped_world *world, struct search *search)
{
    for (const struct stopped_thread *thread = world->threads; thread; thread = thread->next) {
        tracer_add_pointer(frame_sp(thread->frame), search->tracer);
        tracer_add_pointer(frame_alternate_stack(thread->frame).start, search->tracer);
        if (!search->is_cautious)
            erase_waiting_frames(thread);
    }
    world_visit_roots(world, add_root_range, search);
}

void add_program_roots(struct tracer *tracer, const struct program_roots *roots)
{
    struct search search = {tracer, roots->is_cautious};
    own_pages_add(own_library());
    tracer_add_pointer((uintptr_t)unwinder_memory(), tracer);
    add_threads(roots->world, &search);
    roots->visit_managed_memory(add_managed_range, tracer);

    const struct array *const captured = &roots->capture->words;
    tracer_add_words(range_at(captured->elements, captured->count * sizeof(uintptr_t)), tracer);
    visit_uncaptured_shared_pages(roots->capture, tracer_add_words, tracer);

    leave_out_dead_stacks(&search, roots->is_forked);
    leave_out_thread_locals(roots->world, tracer);
    const struct mapping *const mappings = roots->mappings->elements;
    for (size_t i = 0; i < roots->mappings->count; i++)
        add_mapping(&mappings[i], tracer);
}
