/* Changeovers by attribute, services, and forbidden changeovers. */
#include "solve/warnings/warnings.h"
#include "support/best_plan.h"
#include "support/brute_force.h"
#include "support/random_shop.h"

#define LINE                                                                                       \
    "problems makespan; machines line; changeovers - colour - - 30; changeovers - width - - 10;"   \
    "families R1 colour red; families R1 width 1; families B1 colour blue; families B1 width 1;"   \
    "families R2 colour red; families R2 width 2; families B2 colour blue; families B2 width 2;"   \
    "jobs A 0 - 1 R1; jobs B 0 - 1 B1; jobs C 0 - 1 R2; jobs D 0 - 1 B2;"                          \
    "operations A 10 line 20; operations B 10 line 20; operations C 10 line 20;"                   \
    "operations D 10 line 20;"

#define BOOTH "jobs K 0 60 100 black; operations K 10 booth 60; operations W 10 booth 60;"

static void changes_of_attributes_add_up(void **state)
{
    assert_best(parse_document(*state, LINE), 130);
    assert_best(parse_document(*state, LINE "families G1 colour green; families G1 width 1;"
                                            "jobs E 0 - 1 G1; operations E 10 line 20"),
                180);
}

static void a_row_for_the_pair_replaces_the_sum(void **state)
{
    assert_best(parse_document(*state, LINE "setups - R1 B2 1; setups - B2 R2 1; setups - R2 B1 1"),
                83);
}

static void a_service_cleans_nothing(void **state)
{
    assert_best(parse_document(*state, "problems makespan; machines booth;" BOOTH
                                       "jobs W 0 - 1 white; jobs greasing 0 - 1 - 300;"
                                       "operations greasing 10 booth 30;"
                                       "setups - black white 120; setups - white black 120"),
                270);
}

static void white_comes_first_whatever_it_costs(void **state)
{
    const JssDocument *document =
        parse_document(*state, "machines booth;" BOOTH "jobs W 500 - 1 white;"
                               "families black colour black; families white colour white;"
                               "changeovers - colour black white 0 0 1");
    JssResult result = assert_best(document, 56000);

    assert_span(document, &result, "W", 10, 500, 560);
    for (int m = 0; m < jss_method_count; m++)
        if (accepts(jss_methods[m], jss_problem_build(document)) &&
            strcmp(jss_methods[m]->name, "dispatch") != 0)
            assert_int_equal(solve_document(document, jss_methods[m]->name, 300, "").value,
                             result.value);
}

static void a_ban_that_cannot_be_kept_is_named(void **state)
{
    const JssDocument *document =
        parse_document(*state, "machines paint 0 black; jobs A 0 - 1 white;"
                               "operations A 10 paint 60; setups paint black white 120 0 1");
    JssResult result = solve_document(document, "auto", 1000, "");

    assert_int_equal(result.status, JSS_INFEASIBLE);
    assert_int_equal(result.broken_limit_count, 1);
    assert_string_equal(result.broken_limits->detail,
                        "changes machine \"paint\" over from \"black\" to \"white\", which is "
                        "forbidden");
}

static void assert_setups_follow_the_rows(const JssDocument *document, int stride)
{
    JssHost *host = document->host;
    const JssProblem *original = jss_problem_build(document);
    const bool *is_family = jss_find_families(document);
    void *memory = jss_alloc(host, jss_problem_packed_size(original), 1);

    jss_problem_pack(host, original, memory);

    JssProblem problem = jss_problem_unpack(memory);

    for (int from = 0; from < problem.choice_count + problem.machine_count; from++)
        for (int to = from % stride; to < problem.choice_count; to += stride) {
            const JssChoice *before = &problem.choices[from];

            if (from == to || before->machine != problem.choices[to].machine ||
                jss_is_on_station(original, to))
                continue;

            JssSetup setup = jss_setup(&problem, from, to);

            assert_int_equal(setup.duration - problem.choice_terms[to].own.duration,
                             changeover_duration(document, is_family,
                                                 problem.machines[before->machine].name,
                                                 before->family < 0 ? JSS_NULL : before->family,
                                                 problem.choices[to].family));
            assert_true(problem.least_setups[to].duration <= setup.duration &&
                        problem.least_setups[to].cost <= setup.cost);
        }
}

static void matrices_follow_the_rows(void **state)
{
    for (int seed = 0; seed < seed_count(200); seed++, jss_free_since(*state, 0))
        assert_setups_follow_the_rows(random_shop(*state, seed, SMALL_SHOP), 1);
}

/* Every fiftieth order is a service. */
static JssDocument *many_families(JssHost *host, int count)
{
    JssDocument *document = jss_document_create(host);

    add_rows(document,
             "problems makespan; machines M; changeovers - a - - 30;"
             "changeovers M a 1 - 50; changeovers - b - 2 7 0.5; changeovers - c 0 1 9 0 1;"
             "setups - F3 F4 200; setups M - F5 1");
    for (int i = 0; i < count; i++)
        add_rows(document,
                 "families F%d a %d; families F%d b %d; families F%d c %d; jobs J%d 0 - 1 %s;"
                 "operations J%d 1 M 5",
                 i, i % 13, i, i / 13 % 13, i, i / 169, i,
                 i % 50 == 49 ? "-" : jss_format(host, "F%d", i), i);
    jss_document_finish(document);
    return document;
}

static void many_families_need_no_matrix(void **state)
{
    JssHost *host = *state;

    assert_setups_follow_the_rows(many_families(host, 200), 17);
    assert_int_not_equal(solve_document(many_families(host, 2000), "dispatch", 1, "").value,
                         JSS_NO_VALUE);
    assert_true(host->memory_peak < (size_t)8 << 20);
}

static const char *warning_of(JssHost *host, const char *rows)
{
    const JssDocument *document = parse_document(host, rows);
    JssWarnings warnings =
        jss_warnings(document, jss_problem_build(document), (JssAftermath){.present = JSS_NULL});

    assert_true(warnings.count <= 1);
    return warnings.count == 0 ? "" : warnings.items[0].message;
}

static void what_no_row_covers_gets_a_warning(void **state)
{
    assert_string_equal(warning_of(*state, LINE "machines saw; jobs S 0 - 1 steel;"
                                                "operations S 1 saw 5; jobs service;"
                                                "operations service 1 line 5"),
                        "");
    assert_non_null(strstr(warning_of(*state, LINE "jobs E 0 - 1 G1; operations E 10 line 20"),
                           "no row covers family \"G1\" on machine \"line\""));
    assert_non_null(strstr(warning_of(*state, "machines booth;" BOOTH "jobs W 0 - 1 green;"
                                              "families black colour black;"
                                              "families green colour green;"
                                              "changeovers - colour - black 10"),
                           "covers the colour \"green\" on machine \"booth\""));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(changes_of_attributes_add_up),
        HOSTED_TEST(a_row_for_the_pair_replaces_the_sum),
        HOSTED_TEST(a_service_cleans_nothing),
        HOSTED_TEST(white_comes_first_whatever_it_costs),
        HOSTED_TEST(a_ban_that_cannot_be_kept_is_named),
        HOSTED_TEST(matrices_follow_the_rows),
        HOSTED_TEST(many_families_need_no_matrix),
        HOSTED_TEST(what_no_row_covers_gets_a_warning),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
