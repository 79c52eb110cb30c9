/* Handover between people, and needs during the start. Ticks are hours, and 6 is Monday 06:00. */
#include "review/explain.h"
#include "schedule/assignments.h"
#include "search/construct/earlier.h"
#include "solve/prepare.h"
#include "support/best_plan.h"
#include "support/random_shop.h"

#define EARLY(name)                                                                                \
    "resources " name "; absences " name " 0 6; absences " name " 14 30; absences " name " 38 54;"
#define LATE(name)                                                                                 \
    "resources " name "; absences " name " 0 14; absences " name " 22 38; absences " name " 46 "   \
    "62;"
#define HANDS EARLY("early") LATE("late") "needs - - - op early; needs - - - op late;"
#define MILL "machines mill; jobs A; operations A 10 mill 12;" HANDS

static const char *team_of(const JssDocument *document, const JssResult *result, const char *job)
{
    return jss_describe_team(document, &result->assignments,
                             row_of(document, &result->plan, job, 10));
}

static void the_late_shift_takes_over(void **state)
{
    const JssDocument *document = parse_document(*state, "problems makespan;" MILL);
    JssResult result = solve_document(document, "auto", 100, "");
    const JssAssignmentRow *rows = result.assignments.assignments;

    assert_span(document, &result, "A", 10, 6, 18);
    assert_string_equal(team_of(document, &result, "A"), "early then late from 14");
    assert_true(rows[0].start_time == 6 && rows[0].end_time == 14 && rows[1].start_time == 14 &&
                rows[1].end_time == 18);
}

static void work_pauses_only_until_somebody_is_free(void **state)
{
    const JssDocument *document =
        parse_document(*state, "problems makespan;" MILL EARLY(
                                   "second") "needs - - - op second;"
                                             "machines lathe; jobs B; operations B 10 lathe 12");

    for (int m = 0; m < JSS_LENGTH(general_methods); m++)
        if (accepts(jss_methods[jss_find_method(*state, general_methods[m])],
                    jss_problem_build(document)))
            assert_int_equal(solve_document(document, general_methods[m], 100, "").value, 22);
}

static void a_pace_of_ones_own_and_a_whole_turn_are_not_handed_over(void **state)
{
    const char *shop =
        "problems makespan; machines mill; jobs A; operations A 10 mill 12;" EARLY("early")
            LATE("late");

    assert_best(
        parse_document(
            *state,
            jss_format(*state, "%s needs - - - op early 1 work 12; needs - - - op late", shop)),
        34);
    assert_best(
        parse_document(
            *state,
            jss_format(*state, "%s needs - - - op early 1 both; needs - - - op late 1 both", shop)),
        34);
}

static void a_setup_is_handed_over(void **state)
{
    const JssDocument *document = parse_document(
        *state,
        "problems makespan; machines mill; jobs A; operations A 10 mill 1 - 10;" EARLY("early")
            LATE("late") "needs - - - set early 1 setup; needs - - - set late 1 setup");
    JssResult result = solve_document(document, "auto", 100, "");

    assert_span(document, &result, "A", 10, 16, 17);
    assert_string_equal(team_of(document, &result, "A"), "early then late from 14 (setup)");
}

static void nothing_is_loaded_at_night_but_what_was_loaded_runs_on(void **state)
{
    const JssDocument *document = parse_document(
        *state, "problems makespan; machines mill; jobs A 13; jobs B 13; operations A 10 mill 10;"
                "operations B 10 mill 10;" EARLY("early") "needs - - - op early 1 start");
    JssResult result = solve_document(document, "auto", 100, "");

    assert_int_equal(result.value, 40);
    assert_string_equal(team_of(document, &result, "A"), "early (start)");
}

static void a_running_step_is_handed_over(void **state)
{
    static const char *const reports[] = {"", "actual_resources A 10 early",
                                          "actual_resources A 10 late"};

    for (int now = 7; now < 18; now++)
        for (int i = 0; i < JSS_LENGTH(reports) - (now < 14); i++) {
            JssDocument *document = parse_document(
                *state, jss_format(*state, "problems makespan 1 %d;" MILL "actuals A 10 mill 6; %s",
                                   now, reports[i]));
            Replan replan = replan_document(document, "auto", 100, "");

            assert_span(document, &replan.result, "A", 10, 6, 18);
            assert_string_equal(team_of(document, &replan.result, "A"), "early then late from 14");
        }
}

static void the_exact_methods_refuse_it_by_name(void **state)
{
    PlainHost *plain = *state;

    ASSERT_FAILS(plain, JSS_ERROR_UNSUPPORTED, "people who can hand work over",
                 solve_document(parse_document(*state, MILL), "cp", 1, ""));
    ASSERT_FAILS(
        plain, JSS_ERROR_UNSUPPORTED, "needs during the start",
        solve_document(parse_document(*state, "machines M; jobs A; operations A 1 M 1; resources R;"
                                              "needs - - - - R 1 start"),
                       "mip", 1, ""));
}

static const char *first_fault(JssHost *host, const char *rows)
{
    JssVerdict verdict = jss_check_stored(parse_document(host, rows));

    return verdict.violation_count == 0 ? "" : verdict.violations->detail;
}

static void the_checker_knows_who_may_hand_over_when(void **state)
{
    static const char *const cases[][2] = {
        {"6 18 18; assignments A 10 op 6 early 1 work 14; assignments A 10 op 14 late 1 work 18",
         ""},
        {"6 20 20; assignments A 10 op 6 early 1 work 16; assignments A 10 op 16 late 1 work 20",
         ""},
        {"6 18 18; assignments A 10 op 6 early 1 work 16; assignments A 10 op 16 late 1 work 18",
         "duration"},
        {"6 19 19; assignments A 10 op 6 early 1 work 13; assignments A 10 op 13 late 1 work 19",
         "still there"},
        {"6 18 18; assignments A 10 op 6 early 1 work 13; assignments A 10 op 14 late 1 work 18",
         "does not start where"},
    };

    for (int i = 0; i < JSS_LENGTH(cases); i++) {
        const char *fault = first_fault(
            *state, jss_format(*state, MILL "schedule A 10 mill 1 0 12 %s", cases[i][0]));

        assert_true(*cases[i][1] ? strstr(fault, cases[i][1]) != NULL : *fault == '\0');
    }
    assert_non_null(strstr(
        first_fault(*state, "machines M; jobs A; operations A 1 M 9;" EARLY(
                                "R") "needs - - - - R 1 start;"
                                     "schedule A 1 M 1 0 9 5 14 14; assignments A 1 - 5 R 1 start"),
        "not there to start it"));
}

/* One of two people is always there, so no bound may count the other's absences. */
static void no_bound_keeps_a_step_with_one_person(void **state)
{
    for (int seed = 0; seed < seed_count(60); seed++, jss_free_since(*state, 0)) {
        JssDocument *document = open_taillard_shop(
            *state, 4, 1, seed + 1, 1, seed % 2 ? "makespan" : "weighted_tardiness", "");
        JssDocument *plain = taillard_shop(*state, 4, 1, seed + 1, 1,
                                           seed % 2 ? "makespan" : "weighted_tardiness", "");

        add_rows(document, "resources A; resources B; resources tool; needs - - - op A; needs - - "
                           "- op B; needs - - - t tool");
        for (int start = 0; start < 900; start += 7 + seed)
            add_rows(document, "absences %s %d %d", start / (7 + seed) % 2 ? "A" : "B", start,
                     start + 7 + seed);
        jss_document_finish(document);

        JssValue optimum = solve_document(plain, "cp", 10000, "").value;

        assert_true(solve_document(document, "lr", 200, "").bound <= optimum);
        assert_int_equal(solve_document(document, "auto", 2000, "").value, optimum);
    }
}

/* Each solve runs the checker. */
static void rosters_mix_with_every_other_rule(void **state)
{
    int handover_count = 0;

    for (int seed = 0; seed < seed_count(200); seed++, jss_free_since(*state, 0)) {
        ShopShape shape = with_teams(SMALL_SHOP);

        shape.with = JSS_HAS_HANDOVER;
        shape.without = seed % 3 ? JSS_HAS_OWN_PACES | JSS_HAS_LIMITS : 0;
        shape.has_material = seed % 5 == 0;
        shape.has_actuals = seed % 4 == 0;

        JssDocument *document = random_shop(*state, seed, shape);
        JssResult result =
            replan_document(document, "auto", 150, seed % 2 ? "align=late" : "").result;

        if (result.value == JSS_NO_VALUE)
            continue;
        for (int i = 1; i < result.assignments.count; i++)
            handover_count += memcmp(jss_row(&result.assignments, i - 1),
                                     jss_row(&result.assignments, i), 3 * sizeof(int64_t)) == 0;
        store_result(document, &result);

        const JssProblem *problem = jss_prepare_problem(document);

        /* A late plan may lie past the horizon, and another may break limits that were dropped. */
        if (seed % 2 == 0 && seed % 3 != 0 && jss_has(problem, JSS_HAS_NEEDS) &&
            !jss_has(problem, JSS_HAS_BATCHES) && !jss_stored_plan(document, problem)->is_valid)
            fail_msg("seed %d", seed);
        for (int row = 0; row < result.plan.count; row += 7)
            jss_explain(jss_tracer_create(jss_review(document)), row);

        const JssScheduleRow *row = &result.plan.schedule[seed % result.plan.count];

        document = random_shop(*state, seed, shape);
        document->tables[JSS_PROBLEMS].problems->earliest_start =
            jss_max(problem->earliest_start, (row->start_time + row->end_time) / 2);
        document->goes_by_plan = true;
        store_result(document, &result);
        replan_document(document, "auto", 50, seed % 2 ? "hold=10" : "");
    }

    assert_true(handover_count > 200);
}

static void an_explanation_names_who_has_the_step_when(void **state)
{
    JssDocument *document = parse_document(*state, "problems makespan;" MILL);
    JssResult result = solve_document(document, "auto", 100, "");

    store_result(document, &result);

    JssChain chain = jss_explain(jss_tracer_create(jss_review(document)), 0);

    assert_int_equal(chain.count, 3);
    assert_string_equal(chain.links[0].explanation, "A step 10 runs on mill, with late");
    assert_string_equal(chain.links[1].explanation, "A step 10 runs on mill, with early");
    assert_int_equal(chain.links[1].span.end, 14);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(the_late_shift_takes_over),
        HOSTED_TEST(work_pauses_only_until_somebody_is_free),
        HOSTED_TEST(a_pace_of_ones_own_and_a_whole_turn_are_not_handed_over),
        HOSTED_TEST(a_setup_is_handed_over),
        HOSTED_TEST(nothing_is_loaded_at_night_but_what_was_loaded_runs_on),
        HOSTED_TEST(a_running_step_is_handed_over),
        HOSTED_TEST(the_exact_methods_refuse_it_by_name),
        HOSTED_TEST(the_checker_knows_who_may_hand_over_when),
        HOSTED_TEST(no_bound_keeps_a_step_with_one_person),
        HOSTED_TEST(rosters_mix_with_every_other_rule),
        HOSTED_TEST(an_explanation_names_who_has_the_step_when),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
