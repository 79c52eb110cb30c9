#include "document/document.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "document/examine.h"
#include "document/tools.h"

const char *const jss_objective_names[JSS_OBJECTIVE_COUNT] = {
    [JSS_MAKESPAN] = "makespan",
    [JSS_TOTAL_TARDINESS] = "total_tardiness",
    [JSS_WEIGHTED_TARDINESS] = "weighted_tardiness",
    [JSS_WEIGHTED_SQUARED_TARDINESS] = "weighted_squared_tardiness",
    [JSS_MAX_TARDINESS] = "max_tardiness",
    [JSS_WEIGHTED_TARDY_JOBS] = "weighted_tardy_jobs",
    [JSS_WEIGHTED_FLOW_TIME] = "weighted_flow_time",
};

const char *const jss_during_names[JSS_DURING_COUNT] = {"work", "setup", "both", "throughout",
                                                        "start"};

static const char *const state_names[JSS_STATE_COUNT] = {"planned", "fixed", "running", "done"};

JssDocument *jss_document_create(JssHost *host)
{
    JssDocument *document = JSS_NEW(host, JssDocument, 1);

    document->host = host;
    document->names = jss_names_create(host);
    document->calendars_end = document->quoted_job = JSS_NULL;
    for (JssTable table = 0; table < JSS_TABLE_COUNT; table++)
        document->tables[table] = jss_rows_create(host, table, 8);
    return document;
}

int64_t jss_document_name(JssDocument *document, const char *text, size_t length)
{
    return jss_names_add(document->host, &document->names, text, length);
}

int64_t *jss_document_add(JssDocument *document, JssTable table)
{
    JssHost *host = document->host;
    const JssTableShape *shape = &jss_tables[table];
    JssRows *rows = &document->tables[table];

    if (rows->count == JSS_MAX_ROWS)
        jss_refuse(host, JSS_ERROR_LIMIT, jss_format(host, "table jss_%s", shape->name),
                   "has too many rows", jss_format(host, "The limit is %d.", JSS_MAX_ROWS),
                   "Plan a shorter period, or split the shop into several problems.");
    if (rows->count == rows->capacity) {
        rows->capacity = jss_clamp(rows->capacity + rows->capacity / 2, 0, JSS_MAX_ROWS);
        rows->cells = jss_resize(host, rows->cells, (size_t)rows->capacity,
                                 (size_t)shape->column_count * sizeof(int64_t));
    }

    int64_t *cells = jss_row(rows, rows->count++);

    for (int c = 0; c < shape->column_count; c++) {
        const JssColumn *column = &shape->columns[c];

        if (column->default_text)
            cells[c] =
                jss_document_name(document, column->default_text, strlen(column->default_text));
        else
            cells[c] = jss_default_cell(column);
    }
    jss_work(host, shape->column_count);
    return cells;
}

void jss_document_set(JssDocument *document, size_t offset, const char *text)
{
    if (document->tables[JSS_PROBLEMS].count == 0)
        jss_document_add(document, JSS_PROBLEMS);
    document->tables[JSS_PROBLEMS].cells[offset / sizeof(int64_t)] =
        jss_document_name(document, text, strlen(text));
}

int64_t jss_document_family(const JssDocument *document, const JssOperationRow *operation)
{
    int64_t candidates[] = {operation->family, jss_document_job(document, operation->job)->family};

    for (int i = 0; i < JSS_LENGTH(candidates); i++)
        if (candidates[i] != JSS_NULL && *jss_document_text(document, candidates[i]) != '\0')
            return candidates[i];
    return operation->job;
}

JssDuring jss_document_during(const JssDocument *document, int64_t cell)
{
    JssDuring during = 0;

    while (during < JSS_DURING_COUNT &&
           strcmp(jss_document_text(document, cell), jss_during_names[during]) != 0)
        during++;
    return during;
}

bool jss_next_listed_step(const char **list, int64_t *step)
{
    char *end = NULL;

    *step = strtoll(*list, &end, 10);
    if (*end != ',')
        return false;
    *list = end + 1;
    return true;
}

const char *jss_shift_reason(const JssDocument *document, const JssShiftRow *pattern)
{
    if (pattern->amount == JSS_NULL || pattern->days == JSS_NULL || pattern->hours == JSS_NULL)
        return "shift";

    const char *days = jss_document_text(document, pattern->days);
    JssText reason = jss_text_create(document->host);

    jss_text_add(&reason, "shift: {%.*s} {", (int)jss_max(0, (int64_t)strlen(days) - 1), days);
    for (const char *hours = jss_document_text(document, pattern->hours); *hours != '\0';) {
        const char *comma = strstr(hours, ", ");
        size_t length = comma ? (size_t)(comma - hours) : strlen(hours);
        const char *quote = memchr(hours, ' ', length) ? "\"" : "";

        jss_text_add(&reason, "%s%.*s%s%s", quote, (int)length, hours, quote, comma ? "," : "");
        hours += length + (comma ? 2 : 0);
    }
    jss_text_add(&reason, "}");
    return reason.data;
}

const JssStepRow *jss_document_step(const JssDocument *document, int64_t job, int64_t step)
{
    static const JssStepRow defaults = {.follows = JSS_NULL,
                                        .max_wait = JSS_NULL,
                                        .lots = 1,
                                        .earliest_start = JSS_NULL,
                                        .latest_start = JSS_NULL,
                                        .machine = JSS_NULL,
                                        .description = JSS_NULL};
    int row = jss_rows_find(&document->tables[JSS_STEPS], JSS_KEY(job, step));

    return row == JSS_NONE ? &defaults : &document->tables[JSS_STEPS].steps[row];
}

const JssRoutingRow *jss_routing_of(const JssDocument *document, int64_t job, int64_t step)
{
    const JssRows *rows = &document->tables[JSS_ROUTINGS];
    int row = jss_rows_find(rows, JSS_KEY(jss_document_job(document, job)->item, step));

    return row == JSS_NONE ? NULL : &rows->routings[row];
}

const char *jss_document_describe(const JssDocument *document, JssTable table, const void *row)
{
    JssHost *host = document->host;
    const JssTableShape *shape = &jss_tables[table];
    const int64_t *cells = row;
    const char *key = "";

    for (int c = 0; c < shape->key_count; c++) {
        const char *value = "null";

        if (cells[c] != JSS_NULL && jss_is_text(shape->columns[c].type))
            value = jss_format(host, "\"%s\"", jss_document_text(document, cells[c]));
        else if (cells[c] != JSS_NULL)
            value = jss_format(host, "%" PRId64, cells[c]);
        key = jss_format(host, "%s%s%s %s%s", key, c == 0 ? "(" : ", ", shape->columns[c].name,
                         value, c == shape->key_count - 1 ? ") " : "");
    }
    return jss_format(host, "the row %sof jss_%s", key, shape->name);
}

const char *jss_step_text(const JssDocument *document, int64_t job, int64_t step)
{
    return jss_format(document->host, "step %" PRId64 " of job \"%s\"", step,
                      jss_document_text(document, job));
}

const char *jss_time_value(const JssDocument *document, JssTime tick)
{
    return jss_clock_text(document->host, document->clock, tick,
                          document->clock.tick < 60000000 ? JSS_FULL_TIME ":%S" : JSS_FULL_TIME);
}

const char *jss_time_text(const JssDocument *document, JssTime tick)
{
    return jss_format(document->host, "%s%s", document->clock.to_local ? "" : "tick ",
                      jss_time_value(document, tick));
}

const char *jss_length_text(const JssDocument *document, JssTime ticks)
{
    const char *length = jss_clock_length(document->host, document->clock, (double)ticks);

    return document->clock.to_local
               ? length
               : jss_format(document->host, "%s tick%s", length, ticks == 1 ? "" : "s");
}

void jss_document_refuse(const JssDocument *document, JssErrorCode code, JssTable table,
                         const void *row, const char *column, const char *complaint,
                         const char *hint)
{
    JssHost *host = document->host;

    jss_blame(document, table, row);
    jss_refuse(host, code, jss_format(host, "jss_%s.%s", jss_tables[table].name, column), complaint,
               jss_format(host, "It is in %s.", jss_document_describe(document, table, row)), hint);
}

static void renumber_names(JssDocument *document)
{
    JssHost *host = document->host;
    JssMark mark = jss_mark(host);
    int32_t *new_number = JSS_NEW(host, int32_t, document->names.count);

    jss_names_sort(host, &document->names, new_number);
    for (JssState state = 0; state < JSS_STATE_COUNT; state++)
        document->state_names[state] = new_number[document->state_names[state]];
    for (JssTable table = 0; table < JSS_TABLE_COUNT; table++) {
        const JssTableShape *shape = &jss_tables[table];

        for (int row = 0; row < document->tables[table].count; row++) {
            int64_t *cells = jss_row(&document->tables[table], row);

            for (int c = 0; c < shape->column_count; c++)
                if (jss_is_text(shape->columns[c].type) && cells[c] != JSS_NULL)
                    cells[c] = new_number[cells[c]];
            jss_work(host, shape->column_count);
        }
    }
    jss_free_since(host, mark);
}

static int32_t *index_by_name(const JssDocument *document, JssTable table)
{
    const JssRows *rows = &document->tables[table];
    int32_t *row_of_name = jss_alloc_indexes(document->host, document->names.count);

    for (int row = 0; row < rows->count; row++)
        if (*jss_row(rows, row) != JSS_NULL)
            row_of_name[*jss_row(rows, row)] = row;
    return row_of_name;
}

/* The rows have yet to be checked. */
static void divide_resource(const JssDocument *document, int64_t resource, int64_t tends)
{
    if (resource == JSS_NULL || document->resource_rows[resource] == JSS_NONE || tends <= 1 ||
        tends > JSS_MOST_TENDED)
        return;

    int32_t *parts = &document->resource_parts[document->resource_rows[resource]];

    *parts *= (int32_t)(tends / jss_common_divisor(tends, *parts));
}

static void divide_resources(JssDocument *document)
{
    const JssRows *tables = document->tables;

    document->resource_parts = JSS_NEW(document->host, int32_t, tables[JSS_RESOURCES].count);
    for (int r = 0; r < tables[JSS_RESOURCES].count; r++)
        document->resource_parts[r] = 1;
    for (int i = 0; i < tables[JSS_NEEDS].count; i++)
        divide_resource(document, tables[JSS_NEEDS].needs[i].resource,
                        tables[JSS_NEEDS].needs[i].tends);
    for (int i = 0; i < tables[JSS_SKILLS].count; i++)
        divide_resource(document, tables[JSS_SKILLS].skills[i].resource,
                        tables[JSS_SKILLS].skills[i].tends);
}

void jss_document_index(JssDocument *document)
{
    document->job_rows = index_by_name(document, JSS_JOBS);
    document->machine_rows = index_by_name(document, JSS_MACHINES);
    document->resource_rows = index_by_name(document, JSS_RESOURCES);
    document->item_rows = index_by_name(document, JSS_ITEMS);
    divide_resources(document);
}

static void check_reference(const JssDocument *document, JssTable table, const int64_t *row, int c)
{
    static const char *const kinds[] = {"job", "machine", "resource", "item"};
    const int32_t *rows[] = {document->job_rows, document->machine_rows, document->resource_rows,
                             document->item_rows};
    const JssColumn *column = &jss_tables[table].columns[c];
    int kind = (int)column->type - JSS_JOB_NAME;

    if (kind >= 0 && kind < JSS_LENGTH(kinds) && rows[kind][row[c]] == JSS_NONE)
        jss_document_refuse(document, JSS_ERROR_REFERENCE, table, row, column->name,
                            jss_format(document->host, "names the unknown %s \"%s\"", kinds[kind],
                                       jss_document_text(document, row[c])),
                            jss_format(document->host, "Add it to jss_%ss.", kinds[kind]));
}

static void check_cell(const JssDocument *document, JssTable table, const int64_t *row, int c)
{
    const JssColumn *column = &jss_tables[table].columns[c];
    int64_t cell = row[c];

    if (cell == JSS_NULL) {
        if (column->presence == JSS_REQUIRED || column->presence == JSS_DEFAULTED)
            jss_document_refuse(document, JSS_ERROR_MISSING, table, row, column->name, "is missing",
                                "Give it a value.");
    } else if ((column->type == JSS_DURATION || column->type == JSS_AMOUNT) && cell < 0) {
        jss_document_refuse(document, JSS_ERROR_ARGUMENT, table, row, column->name, "is negative",
                            "Make it zero or more.");
    } else if (column->type == JSS_COUNT && cell < 1) {
        jss_document_refuse(document, JSS_ERROR_ARGUMENT, table, row, column->name, "is below 1",
                            "Make it 1 or more.");
    } else if ((column->type == JSS_INTEGER || column->type == JSS_COUNT) &&
               (cell < INT32_MIN || cell > INT32_MAX)) {
        jss_document_refuse(document, JSS_ERROR_OVERFLOW, table, row, column->name,
                            "is out of range", "It has to fit in an integer.");
    } else {
        check_reference(document, table, row, c);
    }
}

static void check_row(const void *context, int row)
{
    const JssDocument *document = ((const JssDocumentTable *)context)->document;
    JssTable table = ((const JssDocumentTable *)context)->table;
    JssHost *host = document->host;
    const JssTableShape *shape = &jss_tables[table];
    const JssRows *rows = &document->tables[table];
    const int64_t *cells = jss_row(rows, row);

    for (int c = 0; c < shape->column_count; c++)
        check_cell(document, table, cells, c);
    if (row > 0 &&
        memcmp(cells, jss_row(rows, row - 1), (size_t)shape->key_count * sizeof *cells) == 0)
        jss_refuse(host, JSS_ERROR_DUPLICATE, jss_format(host, "table jss_%s", shape->name),
                   "has two rows with one key",
                   jss_format(host, "There is more than one of %s.",
                              jss_document_describe(document, table, cells)),
                   "Keep one of them.");
    jss_work(host, shape->column_count);
}

/* An actual begins as a fixed row does. */
static void check_run(const JssDocument *document, JssTable table, const int64_t *row)
{
    int64_t start = row[offsetof(JssFixedRow, start_time) / sizeof *row];
    int64_t end = row[offsetof(JssFixedRow, end_time) / sizeof *row];

    if (end != JSS_NULL && end < start)
        jss_document_refuse(document, JSS_ERROR_ARGUMENT, table, row, "end_time",
                            "is before its start_time", "Correct the times.");
}

static void check_actual(const void *context, int index)
{
    const JssDocument *document = context;
    const JssActualRow *row = &document->tables[JSS_ACTUALS].actuals[index];

    if (row->start_time == JSS_NULL && (row->setup_start == JSS_NULL || row->end_time != JSS_NULL))
        jss_document_refuse(document, JSS_ERROR_MISSING, JSS_ACTUALS, row, "start_time",
                            "is missing", "Only a step that is still being set up may lack it.");
    if (row->start_time != JSS_NULL && row->setup_start > row->start_time)
        jss_document_refuse(document, JSS_ERROR_ARGUMENT, JSS_ACTUALS, row, "setup_start",
                            "is after its start_time", "Correct the times.");
    check_run(document, JSS_ACTUALS, (const int64_t *)row);
}

static void check_span(const JssDocument *document, JssTable table, size_t start_offset)
{
    const JssRows *rows = &document->tables[table];

    for (int i = 0; i < rows->count; i++) {
        const int64_t *times = jss_row(rows, i) + start_offset / sizeof(int64_t);

        if (times[1] <= times[0])
            jss_document_refuse(document, JSS_ERROR_ARGUMENT, table, jss_row(rows, i), "end_time",
                                "is not after its start_time",
                                "Correct the times, or leave the row out.");
    }
}

static void check_intervals(const JssDocument *document)
{
    const JssRows *fixed = &document->tables[JSS_FIXED_OPERATIONS];
    const JssRows *actuals = &document->tables[JSS_ACTUALS];

    check_span(document, JSS_DOWNTIMES, offsetof(JssDowntimeRow, start_time));
    check_span(document, JSS_ABSENCES, offsetof(JssAbsenceRow, start_time));
    check_span(document, JSS_OVERTIME, offsetof(JssOvertimeRow, start_time));
    for (int i = 0; i < fixed->count; i++)
        check_run(document, JSS_FIXED_OPERATIONS, jss_row(fixed, i));
    jss_examine_each(document, actuals->count, check_actual, document);
}

/* The columns that jss_needs and jss_skills share. */
static void check_use(const JssDocument *document, JssTable table, const void *row,
                      int64_t resource, int64_t during, int64_t tends)
{
    if (jss_document_during(document, during) == JSS_DURING_COUNT)
        jss_document_refuse(document, JSS_ERROR_ARGUMENT, table, row, "during",
                            jss_format(document->host, "is the unknown word \"%s\"",
                                       jss_document_text(document, during)),
                            "Use one of work, setup, both, throughout, start.");
    if (tends > JSS_MOST_TENDED)
        jss_document_refuse(document, JSS_ERROR_ARGUMENT, table, row, "tends",
                            jss_format(document->host, "is above %d", JSS_MOST_TENDED),
                            "Use a need during the start for machines that run alone.");
    if (tends > 1 && resource != JSS_NULL && document->resource_rows[resource] != JSS_NONE &&
        jss_capacity_in_parts(document, resource) >= INT32_MAX)
        jss_document_refuse(document, JSS_ERROR_LIMIT, table, row, "tends",
                            "divides its resource into too many parts", "Lower the capacity.");
    jss_work(document->host, 4);
}

static void check_needs(const JssDocument *document)
{
    const JssRows *rows = &document->tables[JSS_NEEDS];
    const JssRows *skills = &document->tables[JSS_SKILLS];

    for (const JssNeedRow *row = rows->needs; row < rows->needs + rows->count; row++) {
        if (row->job == JSS_NULL && row->step != JSS_NULL)
            jss_document_refuse(document, JSS_ERROR_ARGUMENT, JSS_NEEDS, row, "step",
                                "is given without a job", "Name its job, or leave the step out.");
        check_use(document, JSS_NEEDS, row, row->resource, row->during, row->tends);
    }
    for (const JssSkillRow *row = skills->skills; row < skills->skills + skills->count; row++)
        check_use(document, JSS_SKILLS, row, row->resource, row->during, row->tends);
}

static JssObjective find_objective(const JssDocument *document)
{
    JssHost *host = document->host;
    const char *name = jss_document_text(document, jss_document_settings(document)->objective);
    const char *known = "";

    for (JssObjective objective = 0; objective < JSS_OBJECTIVE_COUNT; objective++)
        if (strcmp(name, jss_objective_names[objective]) == 0)
            return objective;
    for (JssObjective objective = 0; objective < JSS_OBJECTIVE_COUNT; objective++)
        known = jss_format(host, "%s%s%s", known, objective ? ", " : "",
                           jss_objective_names[objective]);
    jss_refuse(host, JSS_ERROR_ARGUMENT, jss_format(host, "objective \"%s\"", name), "is unknown",
               NULL, jss_format(host, "Use one of %s.", known));
}

int64_t jss_derived_name(JssDocument *document, const char *text)
{
    int64_t name = document->job_rows ? jss_names_find(&document->names, text)
                                      : jss_document_name(document, text, strlen(text));

    JSS_ASSERT(name != JSS_NONE);
    return name;
}

int64_t jss_lot_family(JssDocument *document, int64_t item, int64_t step, JssText *scratch)
{
    scratch->length = 0;
    jss_text_add(scratch, "%s, step %d", jss_document_text(document, item), (int)step);
    return jss_derived_name(document, scratch->data);
}

static void derive_lot_families(JssDocument *document)
{
    const JssRows *jobs = &document->tables[JSS_JOBS];
    const JssRows *rows = &document->tables[JSS_OPERATIONS];
    int32_t *items = jss_alloc_indexes(document->host, document->names.count); /* by job's name */
    JssText scratch = jss_text_create(document->host);

    for (const JssJobRow *job = jobs->jobs; job < jobs->jobs + jobs->count; job++)
        if (job->job != JSS_NULL && job->item != JSS_NULL)
            items[job->job] = (int32_t)job->item;
    for (const JssOperationRow *row = rows->operations; row < rows->operations + rows->count; row++)
        if (row->job != JSS_NULL && items[row->job] != JSS_NONE &&
            (row == rows->operations || row[-1].job != row->job || row[-1].step != row->step))
            jss_lot_family(document, items[row->job], row->step, &scratch);
}

/* No name can be added later. */
static void derive_names(JssDocument *document)
{
    const JssRows *tables = document->tables;
    JssRows needs = jss_rows_create(document->host, JSS_NEEDS, 0);

    for (int i = 0; i < tables[JSS_SHIFTS].count; i++)
        jss_derived_name(document, jss_shift_reason(document, &tables[JSS_SHIFTS].shifts[i]));
    for (int i = 0; i < tables[JSS_ROUTINGS].count; i++, needs.count = 0)
        jss_add_tool_needs(document, &needs, (JssNeedRow){0},
                           tables[JSS_ROUTINGS].routings[i].tools);
    if (jss_document_settings(document)->share_setups)
        derive_lot_families(document);
}

void jss_document_finish(JssDocument *document)
{
    if (document->tables[JSS_PROBLEMS].count == 0)
        jss_document_add(document, JSS_PROBLEMS);
    for (JssState state = 0; state < JSS_STATE_COUNT; state++)
        document->state_names[state] =
            jss_document_name(document, state_names[state], strlen(state_names[state]));
    derive_names(document);
    renumber_names(document);
    for (JssTable table = 0; table < JSS_TABLE_COUNT; table++)
        jss_rows_sort(document->host, &document->tables[table]);
    jss_document_index(document);
    for (JssTable table = 0; table < JSS_TABLE_COUNT; table++)
        jss_examine_each(document, document->tables[table].count, check_row,
                         &(JssDocumentTable){document, table});
    check_intervals(document);
    check_needs(document);
    document->objective = find_objective(document);
}
