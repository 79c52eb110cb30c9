/* What every C test uses: cmocka, a fresh host, and problems written as lines of text. */
#ifndef JSS_TEST_FIXTURE_H
#define JSS_TEST_FIXTURE_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "solve/methods.h"
#include "solve/steering.h"
#include "support/plain_host.h"

int fixture_setup(void **state);
int fixture_teardown(void **state);

/* A test whose *state is a PlainHost. */
#define HOSTED_TEST(test) cmocka_unit_test_setup_teardown(test, fixture_setup, fixture_teardown)

/*
 * Adds rows such as "jobs A 0 7; operations A 1 M1 3": a table's name, then cells in the order of
 * document/tables.h. A dash, or leaving cells off the end, gives the default, and "null" a null. A
 * list of steps is written "10,20," or "none".
 */
void add_rows(JssDocument *document, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* A finished document of such rows. */
JssDocument *parse_document(JssHost *host, const char *rows);

/* Prints the document as such rows, so that a failing case can become a test. */
void print_document(const JssDocument *document);

/* One worker, no deadline to speak of, and `options` such as "rule=spt tenure=3". */
JssSettings make_settings(JssHost *host, const char *method, int64_t max_iterations,
                          const char *options);

JssResult solve_document(const JssDocument *document, const char *method, int64_t max_iterations,
                         const char *options);

/* The same with all that a run does: dropped limits, and steering towards the run that it holds. */
typedef struct Replan {
    const JssProblem *problem;
    JssResult result;
    JssGrip grip;
} Replan;

Replan replan_document(JssDocument *document, const char *method, int64_t max_iterations,
                       const char *options);

/* Makes the result the run that the document holds. */
static inline void store_result(JssDocument *document, const JssResult *result)
{
    document->tables[JSS_SCHEDULE] = result->plan;
    document->tables[JSS_ASSIGNMENTS] = result->assignments;
}

static inline bool accepts(const JssMethod *method, const JssProblem *problem)
{
    return jss_method_obstacle(method, problem) == NULL;
}

/* How many random problems a property test draws; JSS_TEST_SEEDS overrides it. */
int seed_count(int standard);

/* A search with the default settings, whose working schedule is a dispatched one. */
JssSearch *start_search(const JssDocument *document, int seed);

/* What the checker says about a timetable. */
JssVerdict check_timetable(const JssDocument *document, const JssProblem *problem,
                           const JssTimetable *timetable);

/* Fails unless the checker finds no fault but its excess, and the value that it claims. */
void assert_only_limits_broken(const JssDocument *document, const JssProblem *problem,
                               const JssTimetable *timetable, int seed);

/* The row of the result's plan. */
const JssScheduleRow *row_of(const JssDocument *document, const JssRows *plan, const char *job,
                             int step);

/* Asserts that the statement fails with the code, and with `words` in its text. */
#define ASSERT_FAILS(plain, expected_code, words, statement)                                       \
    do {                                                                                           \
        jmp_buf on_error;                                                                          \
        (plain)->on_error = &on_error;                                                             \
        if (setjmp(on_error) == 0) {                                                               \
            statement;                                                                             \
            fail_msg("no error; expected: %s", words);                                             \
        }                                                                                          \
        (plain)->on_error = NULL;                                                                  \
        if ((plain)->code != (expected_code) || strstr((plain)->text, words) == NULL)              \
            fail_msg("error %d: %s\nexpected: %s", (plain)->code, (plain)->text, words);           \
    } while (0)

#endif
