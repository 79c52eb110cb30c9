/* What dispatching, tabu search, the tidy-up and the cheap bounds reach on known problems. */
#include "support/random_shop.h"

/* The jobs in the order in which machine M runs them. */
static const char *queue_of(const JssDocument *document, JssResult result)
{
    const char *queue = "";

    for (int seq = 1; seq <= result.plan.count; seq++)
        for (int i = 0; i < result.plan.count; i++) {
            const JssScheduleRow *row = &result.plan.schedule[i];

            if (row->seq == seq && strcmp(jss_document_text(document, row->machine), "M") == 0)
                queue = jss_format(document->host, "%s%s", queue,
                                   jss_document_text(document, row->job));
        }
    return queue;
}

static void each_rule_ranks_as_defined(void **state)
{
    static const char *const expected[][2] = {{"spt", "BCA"}, {"edd", "ACB"},   {"mwkr", "CAB"},
                                              {"sl", "CAB"},  {"s/opn", "CAB"}, {"mod", "BCA"},
                                              {"ATC", "CAB"}};
    const JssDocument *document = parse_document(
        *state, "problems weighted_squared_tardiness; machines M; machines N;"
                "jobs A 0 1 9; jobs B 0 3 1; jobs C 0 2 7;"
                "operations A 1 M 8; operations B 1 M 2; operations C 1 M 3; operations C 2 N 20");

    for (int i = 0; i < JSS_LENGTH(expected); i++) {
        JssResult result =
            solve_document(document, "dispatch", 1, jss_format(*state, "rule=%s", expected[i][0]));

        assert_string_equal(queue_of(document, result), expected[i][1]);
    }
}

static void tabu_comes_close_to_the_optimum_of_ta01(void **state)
{
    JssResult result = solve_document(
        taillard_shop(*state, 15, 15, 840612802, 398197754, "makespan", ""), "tabu", 60000, "");

    assert_in_range(result.value, 1231, 1255);
    assert_in_range(result.bound, 1005, 1231);
}

static void a_full_machine_proves_the_makespan(void **state)
{
    JssResult result =
        solve_document(taillard_shop(*state, 40, 4, 11, 12, "makespan", ""), "tabu", 20000, "");

    assert_int_equal(result.status, JSS_OPTIMAL);
    assert_true(result.iterations < 20000);
}

static void the_tidy_up_finishes_jobs_early(void **state)
{
    const JssDocument *document =
        parse_document(*state, "machines M; jobs A 0 50; jobs B 0 60; jobs C 0 9;"
                               "operations A 1 M 8; operations B 1 M 2; operations C 1 M 9");

    assert_string_equal(queue_of(document, solve_document(document, "dispatch", 1, "rule=edd")),
                        "CBA");
}

static void a_warm_start_keeps_an_equally_good_plan(void **state)
{
    const JssDocument *document =
        parse_document(*state, "machines M; jobs A 0 50; jobs B 0 60; jobs C 0 70;"
                               "operations A 1 M 8; operations B 1 M 2; operations C 1 M 9;"
                               "schedule C 1 M 1 0 9 0 9 9; schedule gone 1 M 2 0 1 9 10 10; "
                               "schedule A 1 M 3 0 8 10 18 18;"
                               "schedule B 1 M 4 0 2 18 20 20");

    assert_string_equal(queue_of(document, solve_document(document, "auto", 100, "")), "CAB");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(each_rule_ranks_as_defined),
        HOSTED_TEST(tabu_comes_close_to_the_optimum_of_ta01),
        HOSTED_TEST(a_full_machine_proves_the_makespan),
        HOSTED_TEST(the_tidy_up_finishes_jobs_early),
        HOSTED_TEST(a_warm_start_keeps_an_equally_good_plan),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
