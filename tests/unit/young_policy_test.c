#include "unit.h"

#include "policy/young.h"

#define TARGET milliseconds(1)

/* A program in which copying costs a nanosecond a byte. */
struct program {
    struct young_policy policy;
    size_t survivors;     /* bytes of eden, whatever its size */
    size_t survive_again; /* bytes */
    int64_t roots_ns;
    int64_t ns_per_kib; /* of allocation */
    size_t old_bytes;
    bool is_cut_short;
};

static struct program busy_program(void)
{
    return (struct program){.survivors = 100 * KIB, .roots_ns = 50000, .ns_per_kib = 100};
}

static size_t eden_of(const struct program *program)
{
    return young_eden_size(&program->policy);
}

static struct young_plan plan_of(const struct program *program)
{
    return young_plan(&program->policy, TARGET, 8);
}

/* Returns how much is to be allocated old. */
static size_t collect(struct program *program)
{
    const size_t eden = eden_of(program);
    const size_t survived = min_size(program->survivors, eden) + program->survive_again;
    const struct young_outcome outcome = {
        .allocated = eden,
        .survived = survived,
        .survived_again = program->survive_again,
        .promoted = program->survive_again,
        .pause = {program->roots_ns + (int64_t)survived},
        .copying = {(int64_t)survived},
        .is_cut_short = program->is_cut_short,
    };
    const struct duration interval = {(int64_t)(eden / KIB) * program->ns_per_kib};
    return young_adapt(&program->policy, outcome,
                       (struct young_limits){TARGET, interval, program->old_bytes});
}

static void collect_with_success(struct program *program, int times)
{
    for (int i = 0; i < times; i++)
        assert_int_equal(collect(program), 0);
}

TEST(eden_doubles_up_to_its_share_of_the_heap)
{
    struct program program = busy_program();
    program.ns_per_kib = 1;
    assert_int_equal(eden_of(&program), 512 * KIB);
    collect_with_success(&program, 1);
    assert_int_equal(eden_of(&program), MIB);
    collect_with_success(&program, 10);
    assert_int_equal(eden_of(&program), 8 * MIB);
    program.old_bytes = 200 * MIB;
    collect_with_success(&program, 10);
    assert_int_equal(eden_of(&program), 25 * MIB);
    program.old_bytes = 10 * GIB;
    collect_with_success(&program, 10);
    assert_int_equal(eden_of(&program), 64 * MIB);
    assert_int_equal(largest_eden(80 * MIB), 10 * MIB);
}

TEST(eden_settles_where_pauses_take_a_few_percent)
{
    struct program program = busy_program();
    program.ns_per_kib = 3000;
    collect_with_success(&program, 20);
    assert_int_equal(eden_of(&program), 2 * MIB);
    program.ns_per_kib = 1000000;
    collect_with_success(&program, 20);
    assert_int_equal(eden_of(&program), SMALLEST_EDEN);
}

TEST(eden_follows_the_pause_target)
{
    struct program program = busy_program();
    collect_with_success(&program, 3);
    assert_int_equal(eden_of(&program), 4 * MIB);
    program.survivors = 600 * KIB;
    collect_with_success(&program, 3);
    assert_int_equal(eden_of(&program), 4 * MIB);
    program.survivors = 1100 * KIB;
    collect_with_success(&program, 1);
    assert_int_equal(eden_of(&program), 4 * MIB / 8 * 7);
}

TEST(slow_roots_do_not_keep_eden_small)
{
    struct program program = busy_program();
    program.roots_ns = 2 * TARGET.ns;
    collect_with_success(&program, 10);
    assert_int_equal(eden_of(&program), 8 * MIB);
}

TEST(objects_are_promoted_earlier_while_they_keep_surviving)
{
    struct program program = busy_program();
    collect_with_success(&program, 5);
    assert_int_equal(plan_of(&program).tenuring_age, 3);
    program.survive_again = program.survivors;
    collect_with_success(&program, 1);
    assert_int_equal(plan_of(&program).tenuring_age, 2);
    collect_with_success(&program, 3);
    assert_int_equal(plan_of(&program).tenuring_age, 1);
    program.survive_again = 0;
    collect_with_success(&program, 32);
    assert_int_equal(plan_of(&program).tenuring_age, 3);
}

TEST(each_kind_of_futility_shuts_a_proven_eden_the_third_time)
{
    for (int kind = 0; kind < 3; kind++) {
        struct program program = busy_program();
        collect_with_success(&program, 10);
        program.is_cut_short = kind == 0;
        program.roots_ns *= kind == 1 ? 100 : 1;
        program.survivors *= kind == 2 ? 100 : 1;
        collect_with_success(&program, 2);
        assert_int_equal(collect(&program), 8 * MIB);
    }
}

TEST(one_burst_halves_eden_and_is_forgiven)
{
    struct program program = busy_program();
    for (int burst = 0; burst < 5; burst++) {
        program.is_cut_short = false;
        collect_with_success(&program, 5);
        program.is_cut_short = true;
        collect_with_success(&program, 1);
        assert_int_equal(eden_of(&program), 4 * MIB);
    }
}

TEST(stretches_of_allocating_old_double_until_a_lasting_success)
{
    struct program program = busy_program();
    program.is_cut_short = true;
    for (size_t attempt = 0; attempt < 10; attempt++) {
        assert_int_equal(collect(&program), min_size(8 * MIB << attempt, 256 * MIB));
        assert_int_equal(eden_of(&program), attempt % 2 ? 8 * MIB : SMALLEST_EDEN);
    }
    program.is_cut_short = false;
    collect_with_success(&program, 16);
    assert_int_equal(young_give_up(&program.policy), 8 * MIB);
}

TEST(an_unproven_eden_gets_a_third_of_the_time)
{
    struct program program = busy_program();
    assert_int_equal(plan_of(&program).time_limit.ns, TARGET.ns / 2);
    collect_with_success(&program, 1);
    assert_int_equal(plan_of(&program).time_limit.ns, TARGET.ns * 3 / 2);
}

static size_t threads_for(size_t survived, size_t processors)
{
    return young_plan(&(struct young_policy){.survived = survived}, TARGET, processors).threads;
}

TEST(copying_is_parallel_from_three_threads_on)
{
    assert_int_equal(threads_for(767 * KIB, 8), 1);
    assert_int_equal(threads_for(768 * KIB, 8), 3);
    assert_int_equal(threads_for(GIB, 2), 1);
    assert_int_equal(threads_for(GIB, 8), 8);
}

TEST(the_remembered_set_is_limited_by_the_pause_target)
{
    assert_int_equal(remembered_limit(milliseconds(128)), 1000000);
    assert_int_equal(remembered_limit((struct duration){1}), 1024);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(eden_doubles_up_to_its_share_of_the_heap),
        cmocka_unit_test(eden_settles_where_pauses_take_a_few_percent),
        cmocka_unit_test(eden_follows_the_pause_target),
        cmocka_unit_test(slow_roots_do_not_keep_eden_small),
        cmocka_unit_test(objects_are_promoted_earlier_while_they_keep_surviving),
        cmocka_unit_test(each_kind_of_futility_shuts_a_proven_eden_the_third_time),
        cmocka_unit_test(one_burst_halves_eden_and_is_forgiven),
        cmocka_unit_test(stretches_of_allocating_old_double_until_a_lasting_success),
        cmocka_unit_test(an_unproven_eden_gets_a_third_of_the_time),
        cmocka_unit_test(copying_is_parallel_from_three_threads_on),
        cmocka_unit_test(the_remembered_set_is_limited_by_the_pause_target),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
