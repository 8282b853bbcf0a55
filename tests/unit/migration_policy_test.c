#include "unit.h"

#include "policy/migration.h"
#include "policy/schedule.h"

static const struct node first = {0};
static const struct node second = {1};

/* Memory on the node `where`, with a standing. */
struct memory {
    struct standing standing;
    struct node where;
    size_t moves;
};

static void play_round(struct memory *memory, size_t first_votes, size_t second_votes)
{
    struct ballot ballot = {0};
    for (size_t i = 0; i < first_votes + second_votes; i++) {
        const struct node voter = i < first_votes ? first : second;
        ballot_add(&ballot, voter, !same_node(voter, memory->where));
    }
    if (standing_add_round(&memory->standing, ballot)) {
        memory->where = memory->standing.leader;
        memory->moves++;
    }
}

static void play_phase(struct memory *memory, struct node user, size_t rounds)
{
    for (size_t i = 0; i < rounds; i++)
        play_round(memory, same_node(user, first), same_node(user, second));
}

TEST(memory_follows_a_new_user_in_three_rounds_however_long_it_took_to_build)
{
    for (size_t building = 0; building < 300; building++) {
        struct memory memory = {0};
        play_phase(&memory, first, building);
        play_phase(&memory, second, 2);
        assert_int_equal(memory.moves, 0);
        play_phase(&memory, second, 1);
        assert_true(same_node(memory.where, second));
        play_phase(&memory, second, 300);
        assert_int_equal(memory.moves, 1);
    }
}

static size_t moves_with_votes(size_t first_votes, size_t second_votes)
{
    struct memory memory = {0};
    for (int i = 0; i < 100; i++)
        play_round(&memory, first_votes, second_votes);
    return memory.moves;
}

TEST(a_node_must_dominate_and_not_just_lead)
{
    assert_int_equal(moves_with_votes(1, 7), 1);
    assert_int_equal(moves_with_votes(3, 7), 0);
    assert_int_equal(moves_with_votes(0, 0), 0);
}

TEST(shared_memory_settles_though_each_round_has_a_winner)
{
    size_t moves = 0;
    for (uint64_t seed = 0; seed < 100; seed++) {
        struct random random = {scramble(seed)};
        struct memory memory = {0};
        for (int i = 0; i < 3600; i++)
            play_phase(&memory, random_fraction(&random) < 0.5 ? first : second, 1);
        assert_in_range(memory.moves, 0, 3);
        moves += memory.moves;
    }
    assert_in_range(moves, 0, 50);
}

static size_t moves_in_100_phases(size_t rounds)
{
    struct memory memory = {0};
    for (int phase = 0; phase < 100; phase++)
        play_phase(&memory, phase % 2 ? first : second, rounds);
    return memory.moves;
}

TEST(only_phases_that_repay_a_move_are_followed)
{
    for (size_t rounds = 1; rounds <= 5; rounds++)
        assert_in_range(moves_in_100_phases(rounds), 0, 2);
    assert_int_equal(moves_in_100_phases(10), 100);
}

TEST(memory_that_was_shared_can_still_move)
{
    struct memory memory = {0};
    for (int i = 0; i < 1000; i++)
        play_phase(&memory, i % 2 ? second : first, 1);
    play_phase(&memory, second, 48);
    assert_true(same_node(memory.where, second));
}

TEST(a_group_speaks_only_with_many_votes_and_most_of_it_in_use)
{
    assert_true(is_representative((struct ballot){.votes = 8}, (struct hot_share){0.5, 100}, GIB));
    assert_false(is_representative((struct ballot){.votes = 7}, (struct hot_share){1, 100}, GIB));
    assert_true(
        is_representative((struct ballot){.votes = 1}, (struct hot_share){1, 100}, 8 * MIB));
    assert_false(
        is_representative((struct ballot){.votes = 99}, (struct hot_share){0.4, 100}, GIB));
}

TEST(one_page_brings_back_a_slab_but_not_a_run)
{
    assert_false(has_stretch_warmed(0, 4 * KIB));
    assert_true(has_stretch_warmed(4 * KIB, 64 * KIB));
    assert_false(has_stretch_warmed(60 * KIB, 2 * MIB));
    assert_true(has_stretch_warmed(64 * KIB, 2 * MIB));
}

TEST(moves_are_limited_in_bytes_and_in_processor_time)
{
    assert_int_equal(time_owed_for_move(256 * MIB, milliseconds(1)).ns, milliseconds(1000).ns);
    assert_int_equal(time_owed_for_move(MIB, milliseconds(5)).ns, milliseconds(20).ns);
}

static int64_t milliseconds_between_watches(int64_t cost_ms, double chance)
{
    const struct duration cost = milliseconds(cost_ms);
    return voting_interval(watch_interval(cost), cost, chance).ns / milliseconds(1).ns;
}

TEST(votes_are_taken_each_second_unless_that_costs_over_a_twentieth)
{
    assert_int_equal(milliseconds_between_watches(1, 0.5), 200);
    assert_int_equal(milliseconds_between_watches(10, 0.5), 1000);
    assert_int_equal(milliseconds_between_watches(10, 0), 500);
    assert_int_equal(milliseconds_between_watches(100, 0.5), 2000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(memory_follows_a_new_user_in_three_rounds_however_long_it_took_to_build),
        cmocka_unit_test(a_node_must_dominate_and_not_just_lead),
        cmocka_unit_test(shared_memory_settles_though_each_round_has_a_winner),
        cmocka_unit_test(only_phases_that_repay_a_move_are_followed),
        cmocka_unit_test(memory_that_was_shared_can_still_move),
        cmocka_unit_test(a_group_speaks_only_with_many_votes_and_most_of_it_in_use),
        cmocka_unit_test(one_page_brings_back_a_slab_but_not_a_run),
        cmocka_unit_test(moves_are_limited_in_bytes_and_in_processor_time),
        cmocka_unit_test(votes_are_taken_each_second_unless_that_costs_over_a_twentieth),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
