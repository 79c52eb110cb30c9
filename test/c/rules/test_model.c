/* What the model refuses, and that large sparse input stays small. */
#include "search/construct/deadlock.h"
#include "support/random_shop.h"

#define SHOP                                                                                       \
    "machines M; machines N; jobs A; jobs B; operations A 1 M 2; operations A 2 N 2; operations "  \
    "B 1 M 1;"

static void assert_refused(PlainHost *plain, const char *rows, JssErrorCode code, const char *words)
{
    ASSERT_FAILS(plain, code, words, jss_problem_build(parse_document(&plain->host, rows)));
}

static void contradictions_are_refused(void **state)
{
    assert_refused(*state, SHOP "jobs C", JSS_ERROR_DATA,
                   "job \"C\" of problem \"test\" has no operations");
    assert_refused(*state, SHOP "precedences A A", JSS_ERROR_DATA, "\"A\" must precede \"A\".");
    assert_refused(*state,
                   SHOP
                   "jobs C; operations C 1 M 1; precedences A B; precedences B A; precedences B C",
                   JSS_ERROR_DATA, "\"A\" must precede \"B\", which must precede \"A\".");
    assert_refused(*state, SHOP "fixed_operations A 2 N 0 1", JSS_ERROR_DATA, "not a prefix");
    assert_refused(*state, SHOP "fixed_operations A 1 N 0 1", JSS_ERROR_DATA,
                   "not in its job's route");
    assert_refused(*state, SHOP "fixed_operations A 1 M 0 2; fixed_operations A 2 N 1 3",
                   JSS_ERROR_DATA, "overlap within a job");
    assert_refused(*state, SHOP "fixed_operations A 1 M 0 2; fixed_operations B 1 M 1 1",
                   JSS_ERROR_DATA, "overlap on machine \"M\"");
    assert_refused(*state, SHOP "jobs A", JSS_ERROR_DUPLICATE, "(job \"A\") of jss_jobs");
    assert_refused(*state, SHOP "transports M X 1", JSS_ERROR_REFERENCE, "unknown machine \"X\"");
    assert_refused(*state, SHOP "operations B 2 M", JSS_ERROR_MISSING, "jss_operations.duration");
    assert_refused(*state, SHOP "operations B 2 M -1", JSS_ERROR_ARGUMENT, "is negative");
    assert_refused(*state, SHOP "downtimes M 5 5", JSS_ERROR_ARGUMENT, "not after its start_time");
    assert_refused(*state, SHOP "problems speed", JSS_ERROR_ARGUMENT, "objective \"speed\"");
}

static void contradictions_in_routings_name_their_row_and_the_cure(void **state)
{
    static const char *const cases[][3] = {
        {"operations B 2 N 1; precedences A B 0 2 1; precedences B A 0 2 1",
         "Step 2 of \"A\" must precede step 1 of \"B\", and step 2 of \"B\" must precede step 1 of "
         "\"A\".",
         "Delete one of these rows"},
        {"precedences A B 0 3", "names 3, which is no step of that job", "null for the whole job"},
        {"steps A 1 2,", "names 2, which is no earlier step", "renumber the steps"},
        {"steps A 2 0,", "(job \"A\", step 2)", "Correct the list"},
        {"steps A 3", "names no step of its job", "Add the step"},
        {"steps A 2 - 5 4", "is 5, above its max_wait of 4", "Raise max_wait"},
        {"steps A 2 - 0 - 1 9 8", "is 9, after its latest_start of 8", "For a pin they are equal"},
        {"steps A 2 - 0 - 1 - - M", "pins a step on \"M\"", "correct the pin"},
        {"machines S 0 - 0 - 4; operations B 2 S 1 - 0 5; operations B 2 M 1 - 0 2",
         "fits no machine of its step", "holds 4"},
        {"machines S 0 - 1 - 2", "is set on a station", "Turn it off"},
        {"machines S 0 - 1 - null", "(machine \"S\")", "a machine of its own"},
        {"machines K 0 - 1; operations B 0 K 1; operations B 2 N 1; steps B 2 0,",
         "has several followers", "does not block"},
        {"machines S 0 - 0 - 2; jobs C; jobs D; operations C 1 S 5 - 0 2; operations D 1 S 5;"
         "fixed_operations C 1 S 0 5; fixed_operations D 1 S 4 9",
         "overfill machine \"S\"", "raise the capacity"},
    };
    PlainHost *plain = *state;

    for (volatile int i = 0; i < JSS_LENGTH(cases); i++) {
        assert_refused(plain, jss_format(&plain->host, SHOP "%s", cases[i][0]), JSS_ERROR_DATA,
                       cases[i][1]);
        assert_non_null(strstr(plain->text, cases[i][2]));
    }
    assert_refused(plain, SHOP "steps A 1 - 0 - 0", JSS_ERROR_ARGUMENT, "jss_steps.lots");
}

static void overflow_is_refused_with_its_row(void **state)
{
    assert_refused(*state, SHOP "operations B 2 M 9000000000000001", JSS_ERROR_OVERFLOW,
                   "(job \"B\", step 2, machine \"M\")");
    assert_refused(*state,
                   SHOP "operations B 2 M 5000000000000000; operations B 3 N 6000000000000000",
                   JSS_ERROR_OVERFLOW, "step 3");
    assert_refused(*state, SHOP "downtimes N 1 9223372036854775807", JSS_ERROR_OVERFLOW,
                   "of jss_downtimes");
    assert_refused(*state,
                   SHOP
                   "problems weighted_squared_tardiness; jobs C 0 -4000000000; operations C 1 M 1",
                   JSS_ERROR_OVERFLOW, "(job \"C\")");
    assert_refused(*state,
                   SHOP "jobs C 0 1 0.0001; operations C 1 M 1; setups - - A 0 90000000000000",
                   JSS_ERROR_OVERFLOW, "of jss_setups");
}

static void far_off_times_are_ordinary(void **state)
{
    const JssDocument *document = parse_document(
        *state, "problems weighted_squared_tardiness 1 4000000000; machines M; machines unused;"
                "jobs A 0 9223372036854775807; jobs B 0 4000000001 0.5; operations A 1 M 2; "
                "operations B 1 M 4;"
                "downtimes M 5000000000 9223372036854775807; downtimes M -9223372036854775807 5");
    JssResult result = solve_document(document, "auto", 100, "");

    assert_int_equal(result.status, JSS_OPTIMAL);
    assert_true(jss_reported_value(jss_problem_build(document), result.value) == 45000);
}

static void add_many_rows(JssDocument *document, int count)
{
    for (int i = 0; i < count; i++)
        jss_document_add(document, JSS_PRECEDENCES);
}

static void limits_are_enforced(void **state)
{
    PlainHost *plain = *state;
    JssDocument *document = jss_document_create(&plain->host);

    add_many_rows(document, JSS_MAX_ROWS);
    ASSERT_FAILS(plain, JSS_ERROR_LIMIT, "too many rows", add_many_rows(document, 1));
    jss_free_since(&plain->host, 0);
    plain->host.memory_limit = 100000;
    ASSERT_FAILS(plain, JSS_ERROR_MEMORY, "jss.max_memory",
                 add_many_rows(jss_document_create(&plain->host), 100000));
}

/* 3,000 jobs that are their own families, on a chain of 3,000 machines. */
static void sparse_rules_need_no_matrix(void **state)
{
    enum {
        COUNT = 3000
    };
    JssHost *host = *state;
    JssDocument *document = jss_document_create(host);

    add_rows(document, "problems makespan; machines M");
    for (int i = 0; i < COUNT; i++)
        add_rows(document,
                 "machines N%d; jobs J%d; operations J%d 1 M 1; operations J%d 2 N%d 0; transports "
                 "M N%d 7;"
                 "setups - - J%d 2; setups M J%d J%d 2",
                 i, i, i, i, i, i, i, (i + 1) % COUNT, i);
    jss_document_finish(document);
    assert_int_equal(solve_document(document, "dispatch", 1, "").value, 3 * COUNT + 7);
    assert_true(host->memory_peak < (size_t)8 << 20);
}

/* A and B each sit on the machine that the other needs. */
static void a_deadlock_of_fixed_operations_is_proved(void **state)
{
    const char *shop =
        "machines M 0 - 1; machines N 0 - 1; jobs A; jobs B;"
        "operations A 1 M 2; operations A 2 N 2; operations B 1 N 3; operations B 2 M 1;"
        "fixed_operations A 1 M 0 2; fixed_operations B 1 N 0 3;";
    const char *variants[] = {"problems makespan 0", "problems makespan 1; setups M - B 1"};
    JssHost *host = *state;

    for (int i = 0; i < JSS_LENGTH(variants); i++)
        assert_int_equal(
            solve_document(parse_document(host, jss_format(host, "%s%s", shop, variants[i])),
                           "tabu", 10, "")
                .status,
            JSS_INFEASIBLE);
    assert_int_equal(
        solve_document(parse_document(host, jss_format(host, "%sproblems makespan 1", shop)),
                       "tabu", 10, "")
            .value,
        5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        HOSTED_TEST(contradictions_are_refused),
        HOSTED_TEST(contradictions_in_routings_name_their_row_and_the_cure),
        HOSTED_TEST(overflow_is_refused_with_its_row),
        HOSTED_TEST(far_off_times_are_ordinary),
        HOSTED_TEST(limits_are_enforced),
        HOSTED_TEST(sparse_rules_need_no_matrix),
        HOSTED_TEST(a_deadlock_of_fixed_operations_is_proved),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
