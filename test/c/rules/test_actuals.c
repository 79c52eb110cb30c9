/* Actuals: what they do to a plan, and that no mix of them stops one. */
#include "schedule/rows.h"
#include "solve/warnings/warnings.h"
#include "support/random_shop.h"

#define TWO_MACHINES "machines M; machines N; "

typedef struct Expected {
    const char *rows;
    int step; /* of job A */
    JssTime start;
    JssTime end;
    const char *kinds; /* of the warnings */
} Expected;

static const char *kinds_of(const JssDocument *document, const Replan *replan)
{
    JssWarnings warnings = jss_warnings(
        document, replan->problem,
        (JssAftermath){.result = &replan->result, .present = JSS_NULL, .grip = replan->grip});
    const char *kinds = "";

    for (int i = 0; i < warnings.count; i++)
        kinds =
            jss_format(document->host, "%s%s%s", kinds, i > 0 ? " " : "", warnings.items[i].kind);
    return kinds;
}

static void each_rule_gives_its_times_and_warnings(void **state)
{
    static const Expected cases[] = {
        /* It has had 4 of its 10 working ticks, and pauses even where others may not. */
        {"operations A 1 M 10 - 5 - - 0; actuals A 1 M 90; downtimes M 92 98; downtimes M 103 110",
         1, 90, 113, ""},
        {"operations A 1 M 10; actuals A 1 M 90 - 25", 1, 90, 125, ""},
        {"operations A 1 M 10; actuals A 1 M 50", 1, 50, 101, "overrun"},
        {"operations A 1 M 10; actuals A 1 M 95; fixed_operations A 1 M 0 10", 1, 95, 105, ""},
        {"operations A 1 M 10; operations A 2 M 3; actuals A 1 N 95", 2, 105, 108, "other_machine"},
        {"operations A 1 M 10; actuals A 7 M 5 6", 1, 100, 110, "unknown_step"},

        /* Together, or in the order of their starts. */
        {"jobs B; operations A 1 M 10; operations B 1 M 10; actuals A 1 M 97; actuals B 1 M 96", 1,
         97, 113, "overlap"},
        {"machines S - - - - 2; jobs B; operations A 1 S 10; operations B 1 S 10; actuals A 1 S "
         "97; actuals B 1 S 96",
         1, 97, 107, ""},
        {"machines O - - - - 2 1; jobs B - - - A; operations A 1 O 10; operations B 1 O 30; "
         "actuals A 1 O 97; actuals B 1 O 96",
         1, 97, 126, ""},

        /* A skipped step is planned, and waited for. */
        {"operations A 1 M 10; operations A 2 M 10; operations A 3 N 5; actuals A 2 M 0 10", 3, 110,
         115, "out_of_order"},
        {"operations A 1 M 10; operations A 2 N 10; operations A 3 N 5; actuals A 1 M 98; actuals "
         "A 2 N 98 99",
         3, 108, 113, "out_of_order"},
        {"operations A 1 M 10; operations A 2 N 10; actuals A 1 M 0 11; actuals A 2 N 10 20", 2, 10,
         20, "out_of_order"},

        /* A running step keeps its people and a blocking machine, and a finished one nothing. */
        {"jobs B; operations A 1 M 5; operations B 1 N 10; resources R; needs - - - - R; actuals B "
         "1 N 99",
         1, 109, 114, ""},
        {"operations A 1 M 10; resources R; needs - - - - R; absences R 102 120; actuals A 1 M 99",
         1, 99, 127, ""},
        {"jobs B; operations A 1 M 10; operations B 1 N 10; resources R; needs - - - - R; actuals "
         "A 1 M 99; actuals B 1 N 99",
         1, 99, 109, "short_handed"},
        {"machines K - - 1; jobs B; operations A 1 K 5; operations B 1 K 5; operations B 2 M 5; "
         "steps B 2 - 20; actuals B 1 K 99",
         1, 124, 129, ""},
        {"machines K - - 1; jobs B; operations A 1 K 5; operations B 1 K 5; operations B 2 M 5; "
         "steps B 2 - 20; actuals B 1 K 94 99",
         1, 100, 105, ""},
        {"machines K - - 1; machines L - - 1; jobs B; operations A 1 K 5; operations A 2 L 5; "
         "operations B 1 L 5; operations B 2 K 5; actuals A 1 K 99; actuals B 1 L 99",
         2, 104, 109, "deadlock"},

        /* Limits go only if they cannot be kept. */
        {"operations A 1 M 10; operations A 2 N 5; steps A 2 - 0 20; actuals A 1 M 60 70", 2, 100,
         105, "limit"},
        {"jobs B 0 0 9; operations B 1 N 30; operations A 1 M 10; operations A 2 N 5; steps A 2 - "
         "0 20; actuals A 1 M 80 90",
         2, 100, 105, ""},
        {"operations A 1 M 10; steps A 1 - 0 - 1 50 50", 1, 100, 110, "limit"},
        {"jobs B; operations A 1 M 5; operations B 1 M 30; steps A 1 - 0 - 1 110 110; actuals B 1 "
         "M 99",
         1, 129, 134, "limit"},
        {"jobs B - - - - 99; operations B 1 N 1; operations A 1 M 10", 1, 100, 110, "limit"},
    };
    JssHost *host = *state;

    for (const Expected *expected = cases; expected < cases + JSS_LENGTH(cases); expected++) {
        JssDocument *document = parse_document(
            host,
            jss_format(host, "problems - 0 100; " TWO_MACHINES "jobs A 0 0; %s", expected->rows));
        Replan replan = replan_document(document, "auto", 2000, "");
        const JssScheduleRow *row = row_of(document, &replan.result.plan, "A", expected->step);
        const char *kinds = kinds_of(document, &replan);

        if (row->start_time != expected->start || row->end_time != expected->end ||
            strcmp(kinds, expected->kinds) != 0)
            fail_msg("%s: %d to %d, \"%s\"", expected->rows, (int)row->start_time,
                     (int)row->end_time, kinds);
    }
}

/* Each could start in time alone, and both if A did not block the oven while it waits. */
static void of_limits_that_rule_each_other_out_one_is_dropped(void **state)
{
    JssDocument *document = parse_document(
        *state,
        "problems - - 100; machines M; machines K - - 1; jobs A; jobs B; operations A 1 M 5;"
        "operations A 2 K 5; operations A 3 M 5; operations B 1 M 5; operations B 2 K 5; "
        "operations B 3 M 5;"
        "steps A 2 - 0 20; steps B 2 - 0 20; steps A 3 - 50; steps B 3 - 50; actuals A 1 M 85 90; "
        "actuals B 1 M 90 95");
    Replan replan = replan_document(document, "auto", 2000, "");

    assert_int_equal(row_of(document, &replan.result.plan, "A", 2)->start_time, 100);
    assert_string_equal(kinds_of(document, &replan), "limit");
}

static void a_dropped_max_wait_still_binds_after_an_open_step(void **state)
{
    JssDocument *document = parse_document(
        *state, "problems - - 100; " TWO_MACHINES "jobs A; operations A 1 M 5; operations A 2 N 5;"
                "operations A 3 M 5; steps A 2 none; steps A 3 1,2, 0 2; actuals A 1 M 50 55");
    Replan replan = replan_document(document, "auto", 2000, "");
    JssRows *plan = &replan.result.plan;
    JssScheduleRow *last = &plan->schedule[2];

    for (int wait = 0; wait <= 3; wait++) {
        last->setup_start = last->start_time = plan->schedule[1].end_time + wait;
        last->leave_time = last->end_time = last->start_time + 5;

        JssVerdict verdict = jss_check(document, plan, &replan.result.assignments);

        assert_int_equal(verdict.violation_count, wait > 2 ? 2 : 1);
        assert_int_equal(jss_unexcused(replan.problem, plan, &verdict) != NULL, wait > 2);
    }
}

static void a_limit_that_no_fact_has_broken_still_binds(void **state)
{
    JssDocument *document = parse_document(
        *state,
        "problems - - 100; " TWO_MACHINES
        "jobs A - - - - 105; jobs B; operations A 1 M 10; operations B 1 N 10; actuals B 1 N 99");

    assert_int_equal(replan_document(document, "auto", 2000, "").result.status, JSS_INFEASIBLE);
}

static void the_checker_names_an_actual_that_is_not_kept(void **state)
{
    static const char *const rows[] = {"A 1 N 1 0 10 95 105 105", "A 1 M 1 0 10 94 105 105",
                                       "A 1 M 1 0 10 95 104 104", "A 1 M 1 0 10 95 106 106"};
    JssHost *host = *state;

    for (int i = 0; i < JSS_LENGTH(rows); i++) {
        JssVerdict verdict = jss_check_stored(parse_document(
            host, jss_format(host,
                             "problems - - 100; " TWO_MACHINES "jobs A; operations A 1 M 10;"
                             "operations A 1 N 10; actuals A 1 M 95; schedule %s",
                             rows[i])));

        assert_true(verdict.violation_count > 0 && verdict.violations->rule == JSS_RULE_ACTUAL);
    }
}

/* jss_solve() has run the checker, which knows nothing of how the facts are folded away. */
static void no_bound_is_above_any_methods_value(void **state)
{
    static const char *const methods[] = {"auto", "dispatch", "sa", "tabu", "lr", "cp", "mip"};
    JssHost *host = *state;
    int solved_count = 0;

    for (int seed = 0; seed < seed_count(250); seed++) {
        ShopShape shape = seed % 4 == 0 ? SMALL_SHOP : TINY_SHOP;
        shape.has_material = seed % 5 < 2;

        JssDocument *document =
            random_shop(host, seed, with_actuals(seed % 3 ? with_teams(shape) : shape));
        const JssProblem *problem = replan_document(document, "dispatch", 1, "").problem;
        JssValue value = JSS_NO_VALUE;
        JssValue bound = 0;

        for (int m = 0; m < JSS_LENGTH(methods); m++) {
            if (!accepts(jss_methods[jss_find_method(host, methods[m])], problem) ||
                (seed % 4 == 0 && m > 4))
                continue;

            Replan replan = replan_document(document, methods[m], m == 6 ? 10 : 100, "");

            kinds_of(document, &replan);
            value = jss_min(value, replan.result.value);
            bound = jss_max(bound, replan.result.bound);
        }
        if (bound > value ||
            (value == JSS_NO_VALUE && !jss_has(problem, JSS_HAS_LIMITS | MAY_DEADLOCK))) {
            print_document(document);
            fail_msg("seed %d", seed);
        }
        solved_count += value != JSS_NO_VALUE;
        jss_free_since(host, 0);
    }
    assert_true(solved_count > 0.85 * seed_count(250));
}

static void a_step_of_no_duration_waits_for_the_last_lot_even_in_a_downtime(void **state)
{
    const JssDocument *document = parse_document(
        *state, "problems makespan; machines M; machines N; jobs A; operations A 1 M 8;"
                "operations A 2 N 0; steps A 1 - 0 - 4; actuals A 1 M 0 - 8; downtimes N 5 20");
    JssResult result = solve_document(document, "dispatch", 10, "");

    assert_int_equal(row_of(document, &result.plan, "A", 2)->start_time, 8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(a_step_of_no_duration_waits_for_the_last_lot_even_in_a_downtime),
        HOSTED_TEST(each_rule_gives_its_times_and_warnings),
        HOSTED_TEST(of_limits_that_rule_each_other_out_one_is_dropped),
        HOSTED_TEST(a_dropped_max_wait_still_binds_after_an_open_step),
        HOSTED_TEST(a_limit_that_no_fact_has_broken_still_binds),
        HOSTED_TEST(the_checker_names_an_actual_that_is_not_kept),
        HOSTED_TEST(no_bound_is_above_any_methods_value),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
