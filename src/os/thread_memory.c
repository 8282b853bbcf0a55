#include "os/thread_memory.h"

#include "os/arch.h"
#include "os/call_memory.h"
#include "os/control_block.h"
#include "os/cut_transfer.h"
#include "os/tripwires.h"

#include <errno.h>
#include <linux/futex.h>

/* Enough for the frames of the stop signal and of one more, and for their handlers. */
#define HANDLER_ROOM (64 * KIB)

static void spare_stack_around(uintptr_t address)
{
    tripwires_spare((struct range){excess(address, HANDLER_ROOM), address + HANDLER_ROOM});
}

/* The lowest bit of a link marks a mutex that inherits priority. */
static bool spare_mutex(const struct robust_list_head *head, struct robust_list *link,
                        struct robust_list *next)
{
    const char *const entry = (const char *)align_down((uintptr_t)link, 2);
    tripwires_spare(range_at(entry + head->futex_offset, sizeof(uint32_t)));
    return copy_from_program(next, range_at(entry, sizeof *next));
}

/* The kernel walks this list when the process is killed, and stops at a protected page. */
static bool spare_robust_mutexes(pid_t thread)
{
    const struct robust_list *start = NULL;
    size_t size = 0;
    struct robust_list_head head = {0};
    if (SYSCALL(get_robust_list, thread, &start, &size) != 0 || !start)
        return true;
    if (!copy_from_program(&head, range_at(start, sizeof head)))
        return false;
    struct robust_list link = {0};
    if (head.list_op_pending)
        spare_mutex(&head, head.list_op_pending, &link);
    link = head.list;
    for (size_t count = 0; link.next != start; count++)
        if (count == ROBUST_LIST_LIMIT || !spare_mutex(&head, link.next, &link))
            return false;
    return true;
}

/* The stop signal's handler finishes these itself, before the thread joins the guard. */
static bool spare_unfinished_call(const struct stopped_thread *thread)
{
    const ucontext_t *const frame = thread->frame;
    if (!frame_call_returned(frame))
        return true;
    const struct system_call call = frame_failed_call(frame, thread->sighting);
    const long result = frame_call_result(frame);
    const bool is_unfinished = result == -EINTR || (result > 0 && is_transfer(call.number));
    return !is_unfinished || spare_call(&call);
}

bool spare_thread(const struct stopped_thread *thread)
{
    spare_stack_around((uintptr_t)thread);
    spare_stack_around((uintptr_t)thread->frame);
    spare_stack_around(frame_sp(thread->frame));
    tripwires_spare(frame_alternate_stack(thread->frame));
    tripwires_spare(control_block_with_locals(thread->control_block));
    return spare_robust_mutexes(thread->id) && spare_unfinished_call(thread);
}
