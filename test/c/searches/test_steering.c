/* Holds, costs of changes, quotes and late alignment, on shops that mix every rule. */
#include "solve/prepare.h"
#include "solve/quote.h"
#include "support/brute_force.h"
#include "support/random_shop.h"

#define HOLD 25

/* It holds a run of its own, and NULL if there is none. */
static JssDocument *planned_shop(JssHost *host, int seed, ShopShape shape, JssResult *result)
{
    shape.has_material = seed % 5 < 2;

    JssDocument *document = random_shop(host, seed, seed % 2 ? with_teams(shape) : shape);

    *result = replan_document(document, "sa", 30, "").result;
    if (result->value == JSS_NO_VALUE)
        return NULL;
    store_result(document, result);
    return document;
}

/* A limit that one run has dropped, the next tries to keep again, at the cost of its promises. */
static bool breaks_limits(const JssDocument *document, const JssResult *result)
{
    return jss_check(document, &result->plan, &result->assignments).violation_count > 0;
}

/* Other jobs are urgent now. */
static void reverse_priorities(JssDocument *document)
{
    const JssRows *rows = &document->tables[JSS_JOBS];

    for (JssJobRow *a = rows->jobs, *b = a + rows->count - 1; a < b; a++, b--) {
        JssJobRow first = *a;

        a->due_time = b->due_time;
        a->weight = b->weight;
        b->due_time = first.due_time;
        b->weight = first.weight;
    }
}

static int count_changes(const JssRows *before, const JssRows *after, JssTime until)
{
    int count = 0;

    for (int i = 0; i < before->count; i++)
        count += before->schedule[i].start_time < until &&
                 before->schedule[i].machine != after->schedule[i].machine;
    return count;
}

/* A step whose setup has begun may go first. */
static int count_overtaken(const JssDocument *document, const JssRows *after, JssTime until)
{
    const JssScheduleRow *before = document->tables[JSS_SCHEDULE].schedule;
    int count = 0;

    for (int i = 0; i < after->count; i++)
        for (int j = 0; j < after->count; j++)
            count += before[i].machine == before[j].machine && before[i].job != before[j].job &&
                     !jss_is_station(jss_document_machine(document, before[i].machine)) &&
                     jss_rows_find(&document->tables[JSS_ACTUALS],
                                   JSS_KEY(before[j].job, before[j].step)) == JSS_NONE &&
                     before[i].start_time < before[j].start_time && before[j].start_time < until &&
                     after->schedule[i].start_time > after->schedule[j].start_time;
    return count;
}

static void held_steps_keep_their_machine_and_their_order(void **state)
{
    JssHost *host = *state;
    int free_changes = 0;

    for (int seed = 0; seed < seed_count(150); seed++, jss_free_since(host, 0)) {
        ShopShape shape = SMALL_SHOP;
        JssResult first;

        shape.without = JSS_HAS_ZERO_DURATIONS;

        JssDocument *document =
            planned_shop(host, seed, seed % 3 ? shape : with_actuals(shape), &first);

        if (document == NULL)
            continue;

        JssTime until = jss_document_settings(document)->earliest_start + HOLD;

        reverse_priorities(document);

        Replan held = replan_document(document, seed % 5 ? "sa" : "auto", 300, "hold=25");
        Replan free = replan_document(document, "sa", 300, "");

        if (held.grip != JSS_HOLDS_ORDER) {
            assert_true(breaks_limits(document, &first));
            continue;
        }
        if (count_changes(&first.plan, &held.result.plan, until) +
                count_overtaken(document, &held.result.plan, until) >
            0) {
            print_document(document);
            fail_msg("seed %d", seed);
        }
        assert_true(held.result.bound <= free.result.value);
        free_changes += count_changes(&first.plan, &free.result.plan, until) +
                        count_overtaken(document, &free.result.plan, until);
    }
    assert_true(free_changes > 40);
}

static void a_change_is_made_if_it_pays_and_the_bound_stays_true(void **state)
{
    JssHost *host = *state;
    int changed_count = 0;
    int forgone_count = 0;

    for (int seed = 0; seed < seed_count(600); seed += 2, jss_free_since(host, 0)) {
        JssResult first;
        JssDocument *document = planned_shop(host, seed, TINY_SHOP, &first);

        if (document == NULL)
            continue;
        reverse_priorities(document);

        Optimum optimum = brute_force(document);
        Replan kept = replan_document(document, "auto", 20000, "change_cost=1e9");
        Replan paid = replan_document(document, "auto", 20000, "change_cost=1.5");
        JssWide value = jss_reported_value(paid.problem, paid.result.value);
        int changes = count_changes(&first.plan, &paid.result.plan, JSS_NEVER);

        assert_int_equal(count_changes(&first.plan, &kept.result.plan, JSS_NEVER), 0);
        assert_true(value + (JssWide)15000 * changes <=
                    jss_reported_value(kept.problem, kept.result.value));
        assert_true(!optimum.is_known ||
                    (jss_reported_value(paid.problem, paid.result.bound) <= optimum.value &&
                     optimum.value <= value));
        changed_count += changes > 0;
        forgone_count += optimum.is_known && value > optimum.value;
    }
    assert_true(changed_count > 3 && forgone_count > 1);
}

static void a_hold_gives_way_to_a_breakdown_and_to_a_limit(void **state)
{
    static const char *const shop = "machines M; machines N; jobs A 0 0; operations A 1 M 10; "
                                    "operations A 1 N 12; operations B 1 M 10;"
                                    "schedule A 1 M 1 0 10 0 10 10; schedule B 1 M 2 0 10 10 20 20";
    JssHost *host = *state;
    JssDocument *calm = parse_document(host, jss_format(host, "%s; jobs B 0 0 9", shop));
    JssDocument *broken =
        parse_document(host, jss_format(host, "%s; jobs B; downtimes M 5 50 - 1", shop));
    JssDocument *urgent = parse_document(host, jss_format(host, "%s; jobs B - - - - 10", shop));
    Replan replans[] = {replan_document(calm, "auto", 2000, "hold=5"),
                        replan_document(broken, "auto", 2000, "hold=5"),
                        replan_document(urgent, "auto", 2000, "hold=5")};

    assert_int_equal(row_of(calm, &replans[0].result.plan, "B", 1)->end_time, 20);
    assert_int_equal(replans[0].result.status, JSS_FEASIBLE);
    assert_int_equal(row_of(broken, &replans[1].result.plan, "A", 1)->end_time, 12);
    assert_int_equal(row_of(urgent, &replans[2].result.plan, "A", 1)->end_time, 20);
    assert_int_equal(replans[2].grip, JSS_HOLDS_MACHINES);
}

static void a_quote_harms_nobody_and_has_one_answer(void **state)
{
    JssHost *host = *state;
    int sooner_count = 0;

    for (int seed = 0; seed < seed_count(200); seed++, jss_free_since(host, 0)) {
        JssResult first;
        JssDocument *document =
            planned_shop(host, seed, seed % 3 ? SMALL_SHOP : with_actuals(SMALL_SHOP), &first);

        if (document == NULL)
            continue;

        JssSettings settings = make_settings(host, "auto", 1, "");
        int asked = seed % first.job_results.count;
        int64_t job = first.job_results.job_results[asked].job;

        settings.given_count = 0;

        JssQuote quote = jss_quote(document, jss_prepare_problem(document), &settings, job, 0.003);
        JssQuote again = jss_quote(document, jss_prepare_problem(document), &settings, job, 0.003);

        assert_memory_equal(quote.result.plan.cells, again.result.plan.cells,
                            (size_t)first.plan.count * sizeof(JssScheduleRow));
        if (quote.outdated_count > 0) {
            assert_true(breaks_limits(document, &first));
            continue;
        }
        for (int j = 0; j < first.job_results.count; j++) {
            const JssJobResultRow *was = &first.job_results.job_results[j];
            JssTime end = quote.result.job_results.job_results[j].completion_time;

            assert_true(end <= was->completion_time || (j != asked && end <= was->due_time));
            sooner_count += j == asked && end < was->completion_time;
        }
    }
    assert_true(sooner_count > 10);
}

/* Whether another job may wait for it. */
static bool is_component(const JssDocument *document, int64_t job)
{
    const JssRows *precedences = &document->tables[JSS_PRECEDENCES];
    const JssRows *flows = &document->tables[JSS_FLOWS];
    bool feeds = false;

    for (int i = 0; i < precedences->count; i++)
        feeds |= precedences->precedences[i].before_job == job;
    for (int i = 0; i < flows->count; i++)
        feeds |= flows->flows[i].job == job && flows->flows[i].gives > 0;
    return feeds;
}

static void late_alignment_delays_only_what_has_time(void **state)
{
    JssHost *host = *state;
    int punctual_count = 0;

    for (int seed = 0; seed < seed_count(600); seed++, jss_free_since(host, 0)) {
        ShopShape shape = seed % 2 ? with_teams(SMALL_SHOP) : SMALL_SHOP;
        shape.has_material = seed % 5 < 2;

        JssDocument *document = random_shop(host, seed, seed % 3 ? shape : with_actuals(shape));
        const JssRows *jobs = &document->tables[JSS_JOBS];

        for (int j = 0; j < jobs->count; j += 2)
            jobs->jobs[j].due_time = 40 + 25 * (int64_t)j;

        JssResult early = replan_document(document, "dispatch", 2, "").result;
        JssResult late = replan_document(document, "dispatch", 2, "align=late buffer=3").result;

        assert_true(late.value <= early.value);
        for (int i = 0; i < early.plan.count; i++) {
            assert_int_equal(late.plan.schedule[i].machine, early.plan.schedule[i].machine);
            assert_true(late.plan.schedule[i].start_time >= early.plan.schedule[i].start_time);
        }
        for (int j = 0; j < early.job_results.count; j++) {
            JssTime end = late.job_results.job_results[j].completion_time;
            JssTime was = early.job_results.job_results[j].completion_time;

            const JssJobRow *job = jss_document_job(document, late.job_results.job_results[j].job);

            assert_true(end <= was || (job->due_time == JSS_NULL ? is_component(document, job->job)
                                                                 : end <= job->due_time - 3));
            punctual_count += end > was && job->due_time != JSS_NULL && end == job->due_time - 3;
        }
    }
    assert_true(punctual_count > 500);
}

static void what_is_tied_moves_late_together(void **state)
{
    JssDocument *document = parse_document(
        *state,
        "machines M; machines K - - 1; machines O - - - - 2 1; jobs A 0 100 1 F; jobs B 0 200 1 F;"
        "jobs C 0 12; operations C 1 M 10; operations A 1 M 5; operations A 2 K 5; operations A 3 "
        "O 20;"
        "operations B 1 O 30; steps A 2 - 0 0; steps B 1 - 0 - 1 20; downtimes K 60 90");
    JssResult result = replan_document(document, "auto", 2000, "align=late").result;

    assert_int_equal(row_of(document, &result.plan, "C", 1)->start_time, 2);
    assert_int_equal(row_of(document, &result.plan, "A", 1)->start_time, 50);
    assert_int_equal(row_of(document, &result.plan, "A", 3)->end_time, 100);
}

static void a_hold_on_large_loads_takes_no_link_for_each_pair(void **state)
{
    JssDocument *document = jss_document_create(*state);

    add_rows(document, "problems weighted_flow_time; machines oven - - - - 100 1");
    for (int job = 100; job < 400; job++)
        add_rows(document, "jobs J%d 0 - 1 F; operations J%d 1 oven 10", job, job);
    jss_document_finish(document);

    JssResult result = solve_document(document, "dispatch", 1, "");
    JssSettings settings = make_settings(*state, "auto", 1, "hold=100");

    store_result(document, &result);
    assert_in_range(
        jss_steer(document, jss_problem_build(document), &settings).document->held_link_count, 200,
        3000);
}

static void late_alignment_stops_at_its_deadline(void **state)
{
    const JssDocument *document =
        parse_document(*state, "problems weighted_tardiness; machines M; machines N; jobs A 0 100;"
                               "operations A 1 M 10; operations A 2 N 10");
    JssSettings settings = make_settings(*state, "auto", 1, "align=late");

    settings.align_deadline = -INFINITY;

    JssResult result = jss_solve(document, jss_problem_build(document), &settings);

    assert_int_equal(row_of(document, &result.plan, "A", 1)->start_time, 0);
    assert_int_equal(row_of(document, &result.plan, "A", 2)->start_time, 90);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(a_hold_on_large_loads_takes_no_link_for_each_pair),
        HOSTED_TEST(late_alignment_stops_at_its_deadline),
        HOSTED_TEST(held_steps_keep_their_machine_and_their_order),
        HOSTED_TEST(a_change_is_made_if_it_pays_and_the_bound_stays_true),
        HOSTED_TEST(a_hold_gives_way_to_a_breakdown_and_to_a_limit),
        HOSTED_TEST(a_quote_harms_nobody_and_has_one_answer),
        HOSTED_TEST(late_alignment_delays_only_what_has_time),
        HOSTED_TEST(what_is_tied_moves_late_together),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
