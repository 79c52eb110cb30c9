/*
 * Validation: each byte of the input picks a table or a cell, and numbers reach the ends of their
 * range. What is accepted is then solved, so a problem that should have been refused shows up as an
 * overflow or as a result that fails its check.
 */
#include "harness.h"

#include <string.h>

#include "search/methods/alignment.h"
#include "solve/methods.h"
#include "solve/prepare.h"
#include "solve/warnings/warnings.h"

#define NAME_COUNT 8

typedef struct Bytes {
    const uint8_t *at;
    const uint8_t *end;
} Bytes;

static int take(Bytes *bytes)
{
    return bytes->at < bytes->end ? *bytes->at++ : 0;
}

static int64_t take_number(Bytes *bytes)
{
    int kind = take(bytes);

    if (kind < 224)
        return kind % 32;

    int64_t size = (int64_t)((UINT64_C(1) << take(bytes) % 64) - 1) - (kind & 3);

    return kind & 4 ? -size : size;
}

static int64_t name(JssDocument *document, int number)
{
    return jss_document_name(document, &(char){(char)('a' + number % NAME_COUNT)}, 1);
}

static int64_t take_steps(JssDocument *document, Bytes *bytes, int count)
{
    const char *list = "";

    for (int i = 0; i < count; i++)
        list = jss_format(document->host, "%s%d,", list, take(bytes) % 32);
    return jss_document_name(document, list, strlen(list));
}

/* Naming a job, a machine or a resource creates it, or few inputs would be valid. */
static void ensure_row(JssDocument *document, JssTable table, int64_t cell)
{
    for (int row = 0; row < document->tables[table].count; row++)
        if (*jss_row(&document->tables[table], row) == cell)
            return;
    *jss_document_add(document, table) = cell;
}

static void take_row(JssDocument *document, Bytes *bytes, JssTable table)
{
    int64_t *cells = jss_document_add(document, table);

    for (int c = 0; c < jss_tables[table].column_count; c++) {
        const JssColumn *column = &jss_tables[table].columns[c];
        int byte =
            column->type <= JSS_BOOLEAN || column->presence != JSS_REQUIRED ? take(bytes) : 0;

        /* Newer columns mostly keep their defaults, or few inputs would be without them. */
        if (column->presence != JSS_REQUIRED &&
            byte >= (c < jss_tables[table].usual_column_count ? 192 : 64)) {
            if (byte >= 224 && column->presence == JSS_DEFAULTED_OR_NULL)
                cells[c] = JSS_NULL;
            continue;
        }
        if (column->type == JSS_STEP_LIST)
            cells[c] = take_steps(document, bytes, byte % 4);
        else if (strcmp(column->name, "during") == 0)
            cells[c] = jss_document_name(document, jss_during_names[byte % JSS_DURING_COUNT],
                                         strlen(jss_during_names[byte % JSS_DURING_COUNT]));
        else if (jss_is_text(column->type))
            cells[c] = name(document, byte);
        else
            cells[c] = column->type == JSS_BOOLEAN ? byte % 2 : take_number(bytes);
        if (column->type >= JSS_JOB_NAME && column->type <= JSS_RESOURCE_NAME)
            ensure_row(document,
                       column->type == JSS_JOB_NAME       ? JSS_JOBS
                       : column->type == JSS_MACHINE_NAME ? JSS_MACHINES
                                                          : JSS_RESOURCES,
                       cells[c]);
    }
}

/* Or few actuals would be of a step that exists. */
static void aim_actuals(const JssDocument *document)
{
    const JssRows *operations = &document->tables[JSS_OPERATIONS];

    for (int i = 0; i < document->tables[JSS_ACTUALS].count && operations->count > 0; i++) {
        JssActualRow *row = &document->tables[JSS_ACTUALS].actuals[i];
        const JssOperationRow *step =
            &operations->operations[(uint64_t)row->step % (uint64_t)operations->count];

        row->job = step->job;
        row->step = step->step;
    }
}

/* From the result, with a hold and late alignment. */
static void replan(JssDocument *document, JssProblem *problem, JssSettings settings,
                   JssResult result)
{
    document->tables[JSS_SCHEDULE] = result.plan;
    document->tables[JSS_ASSIGNMENTS] = result.assignments;
    jss_give_option(&settings, &jss_hold_option, 20);
    jss_give_option(&settings, &jss_change_cost_option, 1);
    jss_give_option(&settings, &jss_align_option, true);
    jss_require_steerable(document->host, &settings);

    JssVariant variant = jss_steer(document, problem, &settings);

    result = jss_solve(variant.document, variant.problem, &settings);
    jss_restate(document, problem, 0, &result);
}

static void take_document(JssDocument *document, Bytes bytes)
{
    jss_document_set_objective(document, (JssObjective)(take(&bytes) % JSS_OBJECTIVE_COUNT));
    document->tables[JSS_PROBLEMS].problems->allow_swaps = take(&bytes) % 2;
    document->tables[JSS_PROBLEMS].problems->earliest_start = take_number(&bytes);
    while (bytes.at < bytes.end) {
        int table = 1 + take(&bytes) % (JSS_INPUT_TABLE_COUNT + 3);

        take_row(document, &bytes,
                 table < JSS_INPUT_TABLE_COUNT ? (JssTable)table : JSS_OPERATIONS);
    }
    aim_actuals(document);
    jss_document_finish(document);
}

/* The same input in the middle of one of the plan's steps, on a floor that has gone by the plan. */
static void go_by_plan(JssHost *host, Bytes bytes, JssSettings settings, JssResult result)
{
    JssDocument *document = jss_document_create(host);
    const JssScheduleRow *row = &result.plan.schedule[(bytes.end - bytes.at) % result.plan.count];

    take_document(document, bytes);

    JssTime *now = &document->tables[JSS_PROBLEMS].problems->earliest_start;

    *now = jss_max(*now, row->start_time / 2 + row->end_time / 2);
    document->tables[JSS_SCHEDULE] = result.plan;
    document->tables[JSS_ASSIGNMENTS] = result.assignments;
    document->goes_by_plan = true;
    replan(document, jss_prepare_problem(document), settings, result);
}

void fuzz_input(JssDocument *document, const char *input, size_t size)
{
    JssHost *host = document->host;
    Bytes bytes = {(const uint8_t *)input, (const uint8_t *)input + size};
    JssSettings settings = {.method = take(&bytes) % jss_method_count,
                            .worker_count = 1,
                            .deadline = INFINITY,
                            .tidy_deadline = INFINITY,
                            .align_deadline = INFINITY};

    take_document(document, bytes);

    JssProblem *problem = jss_prepare_problem(document);

    jss_set_option(host, &settings, "max_iterations",
                   (JssOptionValue){JSS_OPTION_NUMBER, 30, NULL});
    jss_require_accepted(host, problem, &settings);

    JssResult result = jss_solve(document, problem, &settings);

    jss_warnings(document, problem, (JssAftermath){.result = &result, .present = JSS_NULL});
    if (result.value == JSS_NO_VALUE)
        return;
    replan(document, problem, settings, result);
    if (result.plan.count > 0)
        go_by_plan(host, bytes, settings, result);
}
