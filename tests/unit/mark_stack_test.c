#include "trace/mark_stack.h"
#include "unit.h"

enum {
    OWN_TASKS = 3 * PACKET_TASKS + 10,
    LOGGED_TASKS = 2 * PACKET_TASKS + 5,
    ALL_TASKS = OWN_TASKS + LOGGED_TASKS,
};

static void push_own_tasks(struct mark_stack *stack)
{
    for (uintptr_t word = 0; word < OWN_TASKS; word++)
        assert_true(mark_stack_push(stack, (struct mark_task){.word = word}));
}

static void log_tasks(struct mark_queue *queue)
{
    struct packet *log = NULL;
    for (uintptr_t word = OWN_TASKS; word < ALL_TASKS; word++)
        packet_add(queue, &log, (struct mark_task){.word = word});
    packet_submit(queue, log);
}

TEST(logged_work_goes_first_and_none_is_lost)
{
    struct mark_queue queue = MARK_QUEUE_INITIALIZER;
    struct mark_stack stack = {.queue = &queue};
    push_own_tasks(&stack);
    log_tasks(&queue);

    mark_stack_turn_to_common_work(&stack);
    bool is_done[ALL_TASKS] = {0};
    size_t done = 0;
    for (; mark_stack_has_task(&stack) || mark_stack_find_work(&stack); done++) {
        const uintptr_t word = mark_stack_pop(&stack).word;
        assert_true(done > PACKET_TASKS || word >= OWN_TASKS);
        assert_false(is_done[word]);
        is_done[word] = true;
    }
    assert_int_equal(done, ALL_TASKS);
}

TEST(without_logged_work_a_stack_keeps_its_order)
{
    struct mark_queue queue = MARK_QUEUE_INITIALIZER;
    struct mark_stack stack = {.queue = &queue};
    push_own_tasks(&stack);
    mark_stack_turn_to_common_work(&stack);
    for (uintptr_t word = OWN_TASKS; word-- > 0;) {
        assert_true(mark_stack_has_task(&stack) || mark_stack_find_work(&stack));
        assert_int_equal(mark_stack_pop(&stack).word, word);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(logged_work_goes_first_and_none_is_lost),
        cmocka_unit_test(without_logged_work_a_stack_keeps_its_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
