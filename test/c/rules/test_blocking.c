/* Lange's repairs on the worked examples of her thesis and as properties, and job insertion. */
#include <stdlib.h>

#include "papers/permutation.h"
#include "search/construct/builder.h"
#include "search/moves/insertion.h"
#include "support/random_shop.h"

/* The instance GJSP2 of Lange (2019). Below, "42" is step 2 of job 4. */
#define GJSP2                                                                                      \
    "problems total_tardiness; machines 1 0 - 1; machines 2 0 - 1; machines 3 0 - 1;"              \
    "jobs 1 2 7; jobs 2 0 4; jobs 3 2 11; jobs 4 3 11; jobs 5 0 5;"                                \
    "operations 1 1 1 3; operations 1 2 3 1; operations 2 1 2 1; operations 2 2 3 2;"              \
    "operations 3 1 1 2; operations 3 2 2 4; operations 3 3 3 1; operations 4 1 2 1;"              \
    "operations 4 2 1 2; operations 4 3 2 3; operations 5 1 3 2; operations 5 2 2 2"
#define FIGURE_4_12 "21 31 22 41 51 42 32 33 52 43 11 12"

static int op_named(const JssProblem *problem, int name)
{
    return problem->jobs[name / 10 - 1].first_op + name % 10 - 1;
}

static const char *name_ops(const JssSearch *search, const int32_t *ops, int count)
{
    const char *names = "";

    for (int i = 0; i < count; i++) {
        int job = search->problem->ops[ops[i]].job;

        names = jss_format(search->host, "%s%s%d%d", names, i ? " " : "", job + 1,
                           ops[i] - search->problem->jobs[job].first_op + 1);
    }
    return names;
}

static void assert_queues(const JssSearch *search, const char *expected)
{
    const char *queues = "";

    for (int m = 0; m < 3; m++)
        queues = jss_format(
            search->host, "%s%s%s", queues, m ? ", " : "",
            name_ops(search, jss_queue(search->schedule, m), search->schedule->queue_lengths[m]));
    assert_string_equal(queues, expected);
}

/* GJSP2 with the repair of the given permutation as its working schedule. */
static JssPermutation *repair_gjsp2(JssHost *host, const char *names)
{
    JssSearch *search = start_search(parse_document(host, GJSP2), 1);
    JssPermutation *permutation = jss_permutation_create(search);

    for (int i = 0; i < 12; i++)
        permutation->ops[i] = op_named(search->problem, (int)strtol(names + 3 * i, NULL, 10));
    jss_builder_repair(search->builder, permutation->ops, search->best.choice);
    jss_builder_load(search);
    permutation->changed = (JssRange){0, 12};
    return permutation;
}

static void apply(JssPermutation *permutation)
{
    JssValue bound = jss_repaired_bound(permutation);

    jss_apply_repaired(permutation);
    assert_true(jss_schedule_retime(permutation->search->schedule));
    assert_true(bound <= jss_schedule_value(permutation->search->schedule));
}

static void basic_repair_of_section_4_4_2(void **state)
{
    assert_queues(repair_gjsp2(*state, "21 31 41 32 33 42 51 22 11 52 43 12")->search,
                  "31 42 11, 21 41 32 43 52, 22 33 51 12");
}

static void shifts_of_section_4_7_2(void **state)
{
    const char *const shifted[] = {"21 41 42 31 22 51 32 33 52 43 11 12",
                                   "21 22 41 51 42 31 32 33 52 43 11 12"};

    for (int goes_right = 0; goes_right <= 1; goes_right++) {
        JssPermutation *permutation = repair_gjsp2(*state, FIGURE_4_12);
        const JssProblem *problem = permutation->search->problem;

        assert_int_equal(jss_schedule_value(permutation->search->schedule), 7 + 2 + 5);
        (goes_right ? jss_shift_right : jss_shift_left)(
            permutation, (JssOrdering){op_named(problem, 42), op_named(problem, 31)});
        assert_string_equal(name_ops(permutation->search, permutation->ops, 12),
                            shifted[goes_right]);
        jss_repair(permutation);
        apply(permutation);
        assert_queues(permutation->search, "42 31 11, 21 41 43 32 52, 22 51 33 12");
    }
}

static void advanced_repair_of_section_4_7_3(void **state)
{
    for (int variant = 0; variant < 4; variant++) {
        JssPermutation *permutation = repair_gjsp2(*state, FIGURE_4_12);
        const JssProblem *problem = permutation->search->problem;
        JssOrdering ordering = {op_named(problem, 11), op_named(problem, 42)};
        bool is_advanced = variant >= 2;

        (variant % 2 ? jss_shift_right : jss_shift_left)(permutation, ordering);
        if (is_advanced)
            assert_true(jss_repair_keeping(permutation, ordering));
        else
            jss_repair(permutation);
        apply(permutation);
        assert_queues(permutation->search, is_advanced ? "11 31 42, 21 41 32 52 43, 12 22 51 33"
                                                       : "31 42 11, 21 41 32 52 43, 22 51 33 12");
    }
}

static void job_shift_of_section_4_7_5(void **state)
{
    JssPermutation *permutation = repair_gjsp2(*state, FIGURE_4_12);

    jss_shift_forward(permutation, 4, 2);
    jss_shift_forward(permutation, 8, 5);
    assert_string_equal(name_ops(permutation->search, permutation->ops, 12),
                        "21 31 51 22 41 52 42 32 33 43 11 12");
    jss_repair(permutation);
    apply(permutation);
    assert_queues(permutation->search, "31 42 11, 21 52 41 32 43, 51 22 33 12");
}

static void advanced_repair_keeps_its_ordering(void **state)
{
    JssHost *host = *state;
    ShopShape shape = SMALL_SHOP;
    int count = 0;

    shape.without = ~JSS_CLASSIC_BUT(JSS_HAS_PRECEDENCES | JSS_HAS_HOLDS | JSS_HAS_ALTERNATIVES);
    for (int seed = 0; seed < 300; seed++) {
        JssSearch *search = start_search(random_shop(host, seed, shape), seed);
        JssSchedule *schedule = search->schedule;
        const JssOp *ops = search->problem->ops;
        JssPermutation *permutation = jss_permutation_create(search);

        for (int op = 0; op < search->problem->op_count; op++) {
            JssOrdering ordering = {op, schedule->nodes[op].previous};

            if (ordering.after == JSS_NONE || ops[ordering.after].job == ops[op].job)
                continue;
            jss_permutation_reset(permutation);
            (op % 2 ? jss_shift_right : jss_shift_left)(permutation, ordering);
            assert_true(jss_repair_keeping(permutation, ordering));
            apply(permutation);
            jss_schedule_commit(schedule);
            assert_true(schedule->timetable.position[op] <
                        schedule->timetable.position[ordering.after]);
            count++;
        }
        jss_free_since(host, 0);
    }
    assert_true(count > 3000);
}

/* The best value over all positions of the job's operations from `op` on. */
static JssValue best_insertion(JssSchedule *schedule, int op)
{
    JssValue best = JSS_NO_VALUE;

    if (op == JSS_NONE)
        return jss_schedule_retime(schedule) ? jss_schedule_value(schedule) : JSS_NO_VALUE;

    int choice = schedule->timetable.choice[op];

    for (int position = schedule->queue_lengths[schedule->nodes[op].machine]; position >= 0;
         position--) {
        jss_schedule_move(schedule, op, choice, position);
        best = jss_min(best, best_insertion(schedule, schedule->problem->ops[op].next));
    }
    jss_schedule_move(schedule, op, choice, JSS_NONE);
    return best;
}

static void insertion_is_optimal_in_blocking_shops(void **state)
{
    static const char *const problems[] = {"makespan 1", "makespan 0", "weighted_tardiness 1",
                                           "weighted_squared_tardiness 0"};
    JssHost *host = *state;

    for (int seed = 1; seed <= 120; seed++) {
        JssSearch *search = start_search(
            taillard_shop(host, 5, 4, 7919 * seed, 104729 * seed, problems[seed % 4], "0 - 1"),
            seed);
        JssSchedule *schedule = search->schedule;
        JssTime near[4] = {0};
        int job = seed % 5;

        jss_remove_job(schedule, job);

        JssValue best = best_insertion(schedule, search->problem->jobs[job].first_op);

        assert_true(jss_schedule_retime(schedule));
        assert_true(jss_insert_job(jss_inserter_create(search),
                                   (JssInsertion){job, JSS_NO_VALUE, near, JSS_NONE, JSS_NONE}));
        assert_int_equal(jss_schedule_value(schedule), best);
        jss_free_since(host, 0);
    }
}

/* The others keep their machines and their order. */
static void assert_rest_is_unchanged(const JssSchedule *schedule, const JssTimetable *old, int job)
{
    const JssProblem *problem = schedule->problem;

    for (int a = 0; a < problem->op_count; a++)
        for (int b = 0; b < a && problem->ops[a].job != job; b++)
            if (problem->ops[b].job != job &&
                schedule->nodes[a].machine == schedule->nodes[b].machine) {
                assert_int_equal(schedule->timetable.choice[a], old->choice[a]);
                assert_int_equal(schedule->timetable.position[a] < schedule->timetable.position[b],
                                 old->position[a] < old->position[b]);
            }
}

static void insertion_leaves_the_rest_alone_under_any_rules(void **state)
{
    JssHost *host = *state;
    int successes = 0;

    for (int seed = 0; seed < 400; seed++) {
        JssSearch *search = start_search(random_shop(host, seed, SMALL_SHOP), seed);
        JssNeighbourhood *moves = jss_job_moves(search);
        int job = seed % (int)jss_max(1, search->problem->job_count);

        if (moves && jss_search_has_schedule(search) && search->problem->job_count > 0 &&
            moves->test(moves, job, JSS_NO_VALUE) != JSS_NO_VALUE) {
            assert_rest_is_unchanged(search->schedule, &search->best, job);
            successes++;
        }
        jss_free_since(host, 0);
    }
    assert_true(successes > 200);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(basic_repair_of_section_4_4_2),
        HOSTED_TEST(shifts_of_section_4_7_2),
        HOSTED_TEST(advanced_repair_of_section_4_7_3),
        HOSTED_TEST(job_shift_of_section_4_7_5),
        HOSTED_TEST(advanced_repair_keeps_its_ordering),
        HOSTED_TEST(insertion_is_optimal_in_blocking_shops),
        HOSTED_TEST(insertion_leaves_the_rest_alone_under_any_rules),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
