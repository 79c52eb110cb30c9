/* Incremental retiming against timing from scratch, and the repair against the checker. */
#include "base/sort.h"
#include "check/check.h"
#include "schedule/rows.h"
#include "search/construct/builder.h"
#include "search/moves/moves.h"
#include "support/random_shop.h"

static void assert_valid(const JssDocument *document, const JssSchedule *schedule)
{
    JssMark mark = jss_mark(document->host);
    JssVerdict verdict = check_timetable(document, schedule->problem, &schedule->timetable);
    JssTime excess = 0;

    for (int i = 0; i < verdict.violation_count; i++) {
        if (verdict.violations[i].miss == 0) {
            print_document(document);
            fail_msg("%s", verdict.violations[i].detail);
        }
        excess += verdict.violations[i].miss;
    }
    assert_true((excess > 0) == (schedule->timetable.excess > 0));
    jss_free_since(document->host, mark);
}

/* Floors depend on the way that led to the queues. There the assertions verify each retiming. */
static void assert_same_times(const JssSchedule *schedule, const JssSchedule *fresh)
{
    if (jss_has_floors(schedule->problem))
        return;
    assert_int_equal(jss_schedule_value(schedule), jss_schedule_value(fresh));
    assert_memory_equal(schedule->times, fresh->times,
                        2 * (size_t)schedule->problem->op_count * sizeof(JssTime));
}

/* Half of the edits are promising moves; the others go anywhere, or out of the queues. */
static void edit_at_random(JssSearch *search, JssMoves *moves, bool is_complete)
{
    JssSchedule *schedule = search->schedule;
    const JssProblem *problem = search->problem;
    JssMove move;

    if (is_complete && jss_random_chance(&search->random, 0.5) && jss_moves_draw(moves, &move)) {
        jss_move_apply(schedule, move);
        return;
    }

    int choice = jss_random_below(&search->random, problem->choice_count);
    int op = problem->choices[choice].op;
    int machine = problem->choices[choice].machine;
    bool is_there =
        schedule->nodes[op].machine == machine && schedule->timetable.position[op] != JSS_NONE;

    jss_schedule_move(
        schedule, op, choice,
        jss_random_between(&search->random, JSS_NONE, schedule->queue_lengths[machine] - is_there));
}

static bool has_every_op_queued(const JssSchedule *schedule)
{
    for (int op = 0; op < schedule->problem->op_count; op++)
        if (schedule->timetable.position[op] == JSS_NONE)
            return false;
    return true;
}

/* Returns how many of the schedules on the way had a ring. */
static int walk_at_random(const JssDocument *document, JssSearch *search)
{
    JssSchedule *schedule = search->schedule;
    JssSchedule *fresh = jss_schedule_create(search->host, search->problem);
    JssMoves moves = jss_moves_create(search);
    int ring_count = 0;

    for (int trial = 0; trial < 150; trial++) {
        bool is_feasible = true;

        for (int edits = jss_random_between(&search->random, 1, 3); edits > 0; edits--) {
            edit_at_random(search, &moves, is_feasible && has_every_op_queued(schedule));
            is_feasible = jss_schedule_retime(schedule);
            assert_int_equal(is_feasible, jss_schedule_load(fresh, &schedule->timetable, NULL));
            if (is_feasible)
                assert_same_times(schedule, fresh);
        }
        if (is_feasible && has_every_op_queued(schedule))
            jss_schedule_commit(schedule);
        else
            jss_schedule_undo(schedule);
        assert_true(jss_schedule_load(fresh, &schedule->timetable, NULL));
        assert_same_times(schedule, fresh);
        assert_valid(document, schedule);
        for (int rank = 0; rank < search->problem->op_count; rank++)
            ring_count += schedule->order[rank].ring == JSS_RING_FIRST;
    }
    return ring_count;
}

static void retiming_equals_timing_from_scratch(void **state)
{
    JssHost *host = *state;
    int ring_count = 0;

    for (int seed = 0; seed < 600; seed++) {
        JssMark mark = jss_mark(host);
        const JssDocument *document = random_shop(host, seed, seed % 3 ? SMALL_SHOP : TINY_SHOP);
        JssSearch *search = start_search(document, seed);

        search->schedule->retimes_all = seed % 2;
        if (jss_search_start(search) && search->problem->op_count > 0)
            ring_count += walk_at_random(document, search);
        jss_free_since(host, mark);
    }
    assert_true(ring_count > 100);
}

_Static_assert(JSS_CHECKED, "the tests are built with assertions");

static void the_assertions_notice_a_wrong_time_or_value(void **state)
{
    JssSchedule *schedule =
        start_search(taillard_shop(*state, 4, 3, 1, 2, "weighted_tardiness", ""), 1)->schedule;

    assert_true(jss_schedule_is_true(schedule));
    for (int event = 0; event < 2 * schedule->problem->op_count; event++) {
        schedule->times[event]++;
        assert_false(jss_schedule_is_true(schedule));
        schedule->times[event]--;
    }
    schedule->timetable.value--;
    assert_false(jss_schedule_is_true(schedule));
}

static void any_permutation_repairs_to_a_valid_schedule(void **state)
{
    JssHost *host = *state;

    for (int seed = 0; seed < 1500; seed++) {
        JssMark mark = jss_mark(host);
        const JssDocument *document = random_shop(host, seed, SMALL_SHOP);
        JssSearch *search = start_search(document, seed);
        const JssProblem *problem = search->problem;
        int32_t *order = jss_copy_order(host, problem);
        int32_t *choices = JSS_NEW(host, int32_t, problem->op_count);
        int64_t *keys = JSS_NEW(host, int64_t, problem->op_count);

        assert_true(jss_search_start(search) || jss_has(problem, MAY_DEADLOCK));
        for (int at = 0; at < problem->op_count; at++) {
            int op = order[at];
            const JssOp *step = &problem->ops[op];

            for (int i = 0; i < jss_in_count(problem, op); i++)
                keys[op] = jss_max(keys[op], keys[jss_link_in(problem, op, i).op]);
            keys[op] += jss_random_below(&search->random, 100);
            choices[op] =
                jss_random_between(&search->random, step->first_choice, step->end_choice - 1);
        }
        jss_sort_by_key(host, order, problem->op_count, keys);
        if (jss_search_start(search)) {
            jss_builder_repair(search->builder, order, choices);
            if (jss_builder_load(search))
                assert_valid(document, search->schedule);
            else
                assert_true(jss_has(problem, JSS_HAS_BLOCKED_JOINS));
        }
        jss_free_since(host, mark);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(retiming_equals_timing_from_scratch),
        HOSTED_TEST(the_assertions_notice_a_wrong_time_or_value),
        HOSTED_TEST(any_permutation_repairs_to_a_valid_schedule),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
