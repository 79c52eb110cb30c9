#include "support/fixture.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "schedule/rows.h"
#include "search/construct/dispatch.h"
#include "solve/methods.h"
#include "solve/prepare.h"

int fixture_setup(void **state)
{
    *state = plain_host_create();
    return 0;
}

int fixture_teardown(void **state)
{
    plain_host_destroy(*state);
    return 0;
}

static void add_row(JssDocument *document, char *line)
{
    char *rest = NULL;
    const char *word = strtok_r(line, " \n", &rest);
    JssTable table = 0;

    if (word == NULL)
        return;
    while (table < JSS_TABLE_COUNT - 1 && strcmp(jss_tables[table].name, word) != 0)
        table++;
    assert_string_equal(jss_tables[table].name, word);

    int64_t *cells = jss_document_add(document, table);

    for (int c = 0; (word = strtok_r(NULL, " \n", &rest)) != NULL; c++) {
        JssColumnType type = jss_tables[table].columns[c].type;

        if (strcmp(word, "-") == 0)
            continue;
        if (strcmp(word, "null") == 0)
            cells[c] = JSS_NULL;
        else if (type == JSS_STEP_LIST && strcmp(word, "none") == 0)
            cells[c] = jss_document_name(document, "", 0);
        else if (jss_is_text(type))
            cells[c] = jss_document_name(document, word, strlen(word));
        else if (type == JSS_AMOUNT)
            cells[c] = llround(strtod(word, NULL) * JSS_AMOUNT_SCALE);
        else
            cells[c] = strtoll(word, NULL, 10);
    }
}

void add_rows(JssDocument *document, const char *format, ...)
{
    char text[8000];
    char *rest = NULL;
    va_list arguments;

    va_start(arguments, format);
    int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    assert_in_range(length, 0, sizeof text - 1);
    for (char *line = strtok_r(text, ";", &rest); line; line = strtok_r(NULL, ";", &rest))
        add_row(document, line);
}

JssDocument *parse_document(JssHost *host, const char *rows)
{
    JssDocument *document = jss_document_create(host);

    add_rows(document, "%s", rows);
    jss_document_finish(document);
    return document;
}

void print_document(const JssDocument *document)
{
    for (JssTable table = 0; table < JSS_TABLE_COUNT; table++)
        for (int row = 0; row < document->tables[table].count; row++) {
            const int64_t *cells = jss_row(&document->tables[table], row);

            print_message("%s", jss_tables[table].name);
            for (int c = 0; c < jss_tables[table].column_count; c++) {
                JssColumnType type = jss_tables[table].columns[c].type;

                if (cells[c] == JSS_NULL)
                    print_message(type == JSS_COUNT ? " null" : " -");
                else if (jss_is_text(type) && !*jss_document_text(document, cells[c]))
                    print_message(type == JSS_STEP_LIST ? " none" : " -");
                else if (jss_is_text(type))
                    print_message(" %s", jss_document_text(document, cells[c]));
                else if (type == JSS_AMOUNT)
                    print_message(" %.4f", (double)cells[c] / JSS_AMOUNT_SCALE);
                else
                    print_message(" %" PRId64, cells[c]);
            }
            print_message(";\n");
        }
}

JssSettings make_settings(JssHost *host, const char *method, int64_t max_iterations,
                          const char *options)
{
    JssSettings settings = {.method = jss_find_method(host, method),
                            .seed = 1,
                            .worker_count = 1,
                            .deadline = INFINITY,
                            .tidy_deadline = INFINITY,
                            .align_deadline = INFINITY};

    plain_set_options(host, &settings,
                      jss_format(host, "max_iterations=%" PRId64 " %s", max_iterations, options));
    return settings;
}

JssResult solve_document(const JssDocument *document, const char *method, int64_t max_iterations,
                         const char *options)
{
    JssSettings settings = make_settings(document->host, method, max_iterations, options);
    const JssProblem *problem = jss_problem_build(document);

    jss_require_accepted(document->host, problem, &settings);
    return jss_solve(document, problem, &settings);
}

Replan replan_document(JssDocument *document, const char *method, int64_t max_iterations,
                       const char *options)
{
    JssSettings settings = make_settings(document->host, method, max_iterations, options);
    JssProblem *problem = jss_prepare_problem(document);
    JssVariant variant = jss_steer(document, problem, &settings);
    Replan replan = {problem, jss_solve(variant.document, variant.problem, &settings),
                     variant.grip};

    if (variant.problem != problem || problem->has_guesses)
        jss_restate(document, problem, jss_prove_apart(document, problem, &settings),
                    &replan.result);
    return replan;
}

JssSearch *start_search(const JssDocument *document, int seed)
{
    JssHost *host = document->host;
    JssSettings *settings = JSS_NEW(host, JssSettings, 1);

    *settings = make_settings(host, "auto", 1000000000, "");
    settings->seed = seed;

    JssSearch *search = jss_begin_search(host, jss_problem_build(document), settings);

    search->bound = -1; /* so that a value of 0 does not end it */
    jss_dispatch_start(search, 1);
    return search;
}

JssVerdict check_timetable(const JssDocument *document, const JssProblem *problem,
                           const JssTimetable *timetable)
{
    JssRows plan = jss_plan_rows(document, problem, timetable);
    JssRows assignments = jss_assignment_rows(document, problem, timetable, &plan);

    return jss_check(document, &plan, &assignments);
}

void assert_only_limits_broken(const JssDocument *document, const JssProblem *problem,
                               const JssTimetable *timetable, int seed)
{
    JssVerdict verdict = check_timetable(document, problem, timetable);
    JssValue costs = timetable->value - jss_timetable_job_term(problem, timetable);
    bool is_schedule = jss_count_breaches(document->host, problem, timetable) == 0;

    for (int i = 0; i < verdict.violation_count; i++)
        if (verdict.violations[i].miss == 0 || is_schedule)
            fail_msg("seed %d: %s", seed, jss_describe_violation(document, &verdict.violations[i]));
    if (is_schedule)
        assert_true((JssWide)costs * problem->value_unit ==
                    verdict.setup_cost + verdict.operation_cost);
}

const JssScheduleRow *row_of(const JssDocument *document, const JssRows *plan, const char *job,
                             int step)
{
    for (int i = 0; i < plan->count; i++)
        if (plan->schedule[i].step == step &&
            strcmp(jss_document_text(document, plan->schedule[i].job), job) == 0)
            return &plan->schedule[i];
    fail_msg("no row for job %s step %d", job, step);
    return NULL;
}

int seed_count(int standard)
{
    const char *count = getenv("JSS_TEST_SEEDS");

    return count ? (int)strtol(count, NULL, 10) : standard;
}
