/* Finds the roots of a stopped program. docs/roots.md lists them. */
#include "os/control_block.h"
#include "os/loaded_objects.h"
#include "os/no_stop.h"
#include "os/readable.h"
#include "os/tasks.h"
#include "trace/added_roots.h"
#include "trace/stopped_world.h"
#include "trace/world.h"

#include <string.h>

/* How far above its pointer a stack may reach that the program has not told us of. */
#define UNKNOWN_STACK_LIMIT (8 * MIB)

struct search {
    const struct stopped_thread *threads;
    root_visitor *visit;
    void *context;
    enum root_kind kind;
    struct range own_locals; /* the runtime's, as offsets from a control block */
};

static void report(struct range range, void *context)
{
    const struct search *const search = context;
    const struct range words = {align_up(range.start, sizeof(uintptr_t)),
                                align_down(range.end, sizeof(uintptr_t))};
    if (words.start < words.end)
        search->visit(words, search->kind, search->context);
}

static void report_readable(struct range range, void *search)
{
    while (range.start < range.end)
        report(take_readable(&range), search);
}

/* Leaves out the runtime's thread-local variables. */
static void report_of_thread(struct search *search, uintptr_t block, struct range range)
{
    const struct range own = {block + search->own_locals.start, block + search->own_locals.end};
    report_readable((struct range){range.start, min_size(range.end, own.start)}, search);
    report_readable((struct range){max_size(range.start, own.end), range.end}, search);
}

static void search_unknown_stack(struct search *search, uintptr_t sp)
{
    struct range stack = {sp - RED_ZONE, sp + UNKNOWN_STACK_LIMIT};
    struct range mapping;
    if (tasks_next_readable_mapping(sp, &mapping))
        stack.end = min_size(stack.end, mapping.end);
    report_readable(stack, search);
}

/* A thread that has left its own stack has left no record of how much of it is in use. */
static void search_stacks(struct search *search, const struct stopped_thread *thread)
{
    const uintptr_t sp = frame_sp(thread->frame);
    const struct range own = control_block_stack(thread->control_block);
    const struct range alternate = frame_alternate_stack(thread->frame);
    const bool is_on_own = range_holds(own, sp);
    if (range_holds(alternate, sp)) {
        report_readable((struct range){sp - RED_ZONE, alternate.end}, search);
    } else if (!added_roots_hold(sp, is_on_own)) {
        if (is_on_own) {
            report_of_thread(search, thread->control_block, (struct range){sp - RED_ZONE, own.end});
            return;
        }
        search_unknown_stack(search, sp);
    }
    report_of_thread(search, thread->control_block, tasks_skip_untouched(own));
}

static struct range segment_range(const struct loaded_object *object, const ElfW(Phdr) * segment)
{
    return range_at((const void *)(object->load_bias + segment->p_vaddr), segment->p_memsz);
}

static const ElfW(Phdr) * segment_of_type(const struct loaded_object *object, unsigned type)
{
    for (size_t i = 0; i < object->segment_count; i++)
        if (object->segments[i].p_type == type)
            return &object->segments[i];
    return NULL;
}

static void search_static_data(struct search *search, const struct loaded_object *object)
{
    const ElfW(Phdr) *const relro = segment_of_type(object, PT_GNU_RELRO);
    const struct range constant = relro ? segment_range(object, relro) : (struct range){0};
    for (size_t i = 0; i < object->segment_count; i++) {
        const ElfW(Phdr) *const segment = &object->segments[i];
        struct range data = segment_range(object, segment);
        if (range_holds(constant, data.start))
            data.start = constant.end;
        if (segment->p_type == PT_LOAD && segment->p_flags & PF_W)
            report_readable(data, search);
    }
}

static void search_dynamic_locals(struct search *search, const struct loaded_object *object,
                                  size_t size)
{
    const size_t id = loaded_object_module_id(object);
    for (const struct stopped_thread *thread = search->threads; thread; thread = thread->next) {
        const uintptr_t start = control_block_locals_of(thread->control_block, id);
        if (start && !range_holds(control_block_with_locals(thread->control_block), start))
            report_readable((struct range){start, start + size}, search);
    }
}

/* They hold the allocation buffer, whose bounds would keep their neighbours alive. */
static void find_own_locals(struct search *search, const struct loaded_object *object, size_t size)
{
    const uintptr_t block = (uintptr_t)__builtin_thread_pointer();
    const uintptr_t start = control_block_locals_of(block, loaded_object_module_id(object));
    if (range_holds((struct range){start, start + size}, (uintptr_t)&no_stop))
        search->own_locals = (struct range){start - block, start - block + size};
}

static bool is_named_like_ours(const char *path)
{
    const char *const slash = strrchr(path, '/');
    const char *const name = slash ? slash + 1 : path;
    return strstr(name, "libhotheap.so") == name || strstr(name, "libhotheap-preload.so") == name;
}

static void search_object(const struct loaded_object *object, void *search)
{
    const ElfW(Phdr) *const locals = segment_of_type(object, PT_TLS);
    if (loaded_object_is_this_library(object)) {
        if (locals)
            find_own_locals(search, object, locals->p_memsz);
    } else if (!is_named_like_ours(object->path)) {
        search_static_data(search, object);
        if (locals)
            search_dynamic_locals(search, object, locals->p_memsz);
    }
}

/* The runtime's thread-local variables are found with the objects, so those come first. */
void world_visit_roots(const struct stopped_world *world, root_visitor *visit, void *context)
{
    struct search search = {world->threads, visit, context, .kind = ROOT_DATA};
    loaded_objects_visit(search_object, &search);
    for (const struct stopped_thread *thread = world->threads; thread; thread = thread->next) {
        const uintptr_t block = thread->control_block;
        report_of_thread(&search, block, control_block_with_locals(block));
        control_block_visit_later_keys(block, report_readable, &search);
    }
    control_blocks_visit_results(report, &search);
    added_roots_visit(false, report_readable, &search);

    search.kind = ROOT_THREAD;
    for (const struct stopped_thread *thread = world->threads; thread; thread = thread->next) {
        frame_visit_registers(thread->frame, report, &search);
        search_stacks(&search, thread);
    }
    added_roots_visit(true, report_readable, &search);
}
