/*
 * The tables as the core sees them: their columns, and a struct for a row of each.
 *
 * Every cell is an int64_t, so readers and writers handle all tables with one loop. Text is the
 * number of a name in the document, and an amount (a weight, cost or quantity) is in
 * ten-thousandths.
 */
#ifndef JSS_DOCUMENT_TABLES_H
#define JSS_DOCUMENT_TABLES_H

#include "base/host.h"

#define JSS_NULL INT64_MIN
#define JSS_AMOUNT_SCALE 10000
#define JSS_AMOUNT_DECIMALS 4
#define JSS_FULL_EFFICIENCY (100 * (int64_t)JSS_AMOUNT_SCALE)
#define JSS_MAX_COLUMNS 13

typedef enum JssTable {
    JSS_PROBLEMS,
    JSS_MACHINES,
    JSS_JOBS,
    JSS_OPERATIONS,
    JSS_SETUPS,
    JSS_TRANSPORTS,
    JSS_DOWNTIMES,
    JSS_PRECEDENCES,
    JSS_FIXED_OPERATIONS,
    JSS_STEPS,
    JSS_RESOURCES,
    JSS_ABSENCES,
    JSS_NEEDS,
    JSS_ACTUALS,
    JSS_ACTUAL_RESOURCES,
    JSS_OVERTIME,
    JSS_SHIFTS,
    JSS_ITEMS,
    JSS_SUPPLIES,
    JSS_FLOWS,
    JSS_ROUTINGS,
    JSS_COMPONENTS,
    JSS_FAMILIES,
    JSS_CHANGEOVERS,
    JSS_SKILLS,
    JSS_IMPORTED_ROUTES, /* only a refresh and a copy read it, and no document has it */
    JSS_SCHEDULE,
    JSS_ASSIGNMENTS,
    JSS_JOB_RESULTS,
    JSS_ASSUMPTIONS,
    JSS_LEFT_OUT,
    JSS_MISSED_LIMITS,
    JSS_TABLE_COUNT,
    JSS_DOCUMENT_TABLE_COUNT = JSS_IMPORTED_ROUTES,
    JSS_INPUT_TABLE_COUNT = JSS_SCHEDULE
} JssTable;

typedef enum JssColumnType {
    JSS_TEXT,
    JSS_JOB_NAME,
    JSS_MACHINE_NAME,
    JSS_RESOURCE_NAME,
    JSS_ITEM_NAME,
    JSS_TIMESTAMP, /* kept as text; only the host reads it */
    JSS_INTERVAL,  /* likewise */
    JSS_STEP_LIST, /* kept as text: each number, with a comma after it */
    JSS_BOOLEAN,
    JSS_INTEGER,
    JSS_TIME,     /* ticks */
    JSS_DURATION, /* ticks, not negative */
    JSS_AMOUNT,
    JSS_COUNT /* an integer from 1 on */
} JssColumnType;

typedef enum JssPresence {
    JSS_REQUIRED,
    JSS_NULLABLE,
    JSS_DEFAULTED,
    JSS_DEFAULTED_OR_NULL
} JssPresence;

typedef struct JssColumn {
    const char *name;
    JssColumnType type;
    JssPresence presence;
    int64_t default_number;
    const char *default_text;
} JssColumn;

typedef struct JssTableShape {
    const char *name; /* without the prefix jss_ */
    int key_count;    /* the key's columns come first */
    int column_count;
    int usual_column_count; /* which an export always shows; with none, it may lack the table */
    JssColumn columns[JSS_MAX_COLUMNS];
} JssTableShape;

extern const JssTableShape jss_tables[JSS_TABLE_COUNT];

static inline bool jss_is_text(JssColumnType type)
{
    return type <= JSS_STEP_LIST;
}

/* Of a column that has no default text. */
static inline int64_t jss_default_cell(const JssColumn *column)
{
    return column->presence >= JSS_DEFAULTED ? column->default_number : JSS_NULL;
}

/* As a decimal number, without needless zeros. */
#define JSS_AMOUNT_SIZE 64
const char *jss_spell_amount(JssWide amount, char room[JSS_AMOUNT_SIZE]);
const char *jss_format_amount(JssHost *host, JssWide amount);

typedef struct JssProblemRow {
    int64_t objective, allow_swaps, earliest_start, origin, time_unit, time_zone, share_setups;
} JssProblemRow;

typedef struct JssMachineRow {
    int64_t machine, available_from, initial_family, blocking, work_centre, capacity, in_batches,
        family_since, efficiency;
} JssMachineRow;

typedef struct JssJobRow {
    int64_t job, release_time, due_time, weight, family, deadline, quantity, description, item,
        customer;
} JssJobRow;

typedef struct JssOperationRow {
    int64_t job, step, machine, duration, family, setup, size, cost, may_pause;
} JssOperationRow;

typedef struct JssSetupRow {
    int64_t machine, from_family, to_family, duration, cost, forbidden;
} JssSetupRow;

typedef struct JssFamilyRow {
    int64_t family, attribute, value;
} JssFamilyRow;

typedef struct JssChangeoverRow {
    int64_t machine, attribute, from_value, to_value, duration, cost, forbidden;
} JssChangeoverRow;

typedef struct JssTransportRow {
    int64_t from_machine, to_machine, duration;
} JssTransportRow;

typedef struct JssDowntimeRow {
    int64_t machine, start_time, end_time, reason, resumable;
} JssDowntimeRow;

typedef struct JssPrecedenceRow {
    int64_t before_job, after_job, lag, before_step, after_step;
} JssPrecedenceRow;

typedef struct JssFixedRow {
    int64_t job, step, machine, start_time, end_time;
} JssFixedRow;

typedef struct JssStepRow {
    int64_t job, step, follows, wait, max_wait, lots, earliest_start, latest_start, machine,
        description;
} JssStepRow;

typedef struct JssResourceRow {
    int64_t resource, capacity;
} JssResourceRow;

typedef struct JssAbsenceRow {
    int64_t resource, start_time, end_time, reason, amount;
} JssAbsenceRow;

typedef struct JssNeedRow {
    int64_t job, step, machine, need, resource, amount, during, duration, tends;
} JssNeedRow;

typedef struct JssSkillRow {
    int64_t resource, work_centre, need, during, tends;
} JssSkillRow;

typedef struct JssActualRow {
    int64_t job, step, machine, start_time, end_time, remaining, assumed, setup_start, good, scrap,
        reported_at;
} JssActualRow;

typedef struct JssActualResourceRow {
    int64_t job, step, resource;
} JssActualResourceRow;

typedef struct JssImportedRouteRow {
    int64_t job, steps;
} JssImportedRouteRow;

typedef struct JssOvertimeRow {
    int64_t machine, resource, start_time, end_time;
} JssOvertimeRow;

typedef struct JssShiftRow {
    int64_t machine, resource, work_centre, days, hours, holidays, length, resumable, amount,
        time_zone;
} JssShiftRow;

typedef struct JssItemRow {
    int64_t item, on_hand, counted_at, lead_time, description;
} JssItemRow;

typedef struct JssSupplyRow {
    int64_t item, supply, quantity, arrival_time, supplier;
} JssSupplyRow;

typedef struct JssFlowRow {
    int64_t job, step, item, takes, gives;
} JssFlowRow;

typedef struct JssRoutingRow {
    int64_t item, step, work_centre, setup, duration, pieces, in_cycles, scrap, size, family,
        description, tools;
} JssRoutingRow;

typedef struct JssComponentRow {
    int64_t item, component, step, quantity;
} JssComponentRow;

typedef struct JssScheduleRow {
    int64_t job, step, machine, seq, setup_duration, duration, start_time, end_time, leave_time,
        setup_start, next_step, state, family;
} JssScheduleRow;

typedef struct JssAssignmentRow {
    int64_t job, step, need, start_time, resource, amount, during, end_time;
} JssAssignmentRow;

typedef struct JssJobResultRow {
    int64_t job, start_time, completion_time, due_time, weight, tardiness;
} JssJobResultRow;

typedef struct JssAssumptionRow {
    int64_t job, step, machine, start_time, end_time, remaining, setup_start, reported_at, family;
} JssAssumptionRow;

typedef struct JssLeftOutRow {
    int64_t job, item, missing, due_time, weight;
} JssLeftOutRow;

/* A warning of an earlier run that a step misses a limit. */
typedef struct JssMissedLimitRow {
    int64_t job, step, seq;
} JssMissedLimitRow;

typedef struct JssRows {
    union {
        int64_t *cells;
        JssProblemRow *problems;
        JssMachineRow *machines;
        JssJobRow *jobs;
        JssOperationRow *operations;
        JssSetupRow *setups;
        JssFamilyRow *families;
        JssChangeoverRow *changeovers;
        JssTransportRow *transports;
        JssDowntimeRow *downtimes;
        JssPrecedenceRow *precedences;
        JssFixedRow *fixed;
        JssStepRow *steps;
        JssResourceRow *resources;
        JssAbsenceRow *absences;
        JssNeedRow *needs;
        JssSkillRow *skills;
        JssActualRow *actuals;
        JssActualResourceRow *actual_resources;
        JssImportedRouteRow *imported_routes;
        JssOvertimeRow *overtime;
        JssShiftRow *shifts;
        JssItemRow *items;
        JssSupplyRow *supplies;
        JssFlowRow *flows;
        JssRoutingRow *routings;
        JssComponentRow *components;
        JssScheduleRow *schedule;
        JssAssignmentRow *assignments;
        JssJobResultRow *job_results;
        JssAssumptionRow *assumptions;
        JssLeftOutRow *left_out;
    };
    JssTable table;
    int count;
    int capacity;
} JssRows;

JssRows jss_rows_create(JssHost *host, JssTable table, int capacity);
JssRows jss_rows_copy(JssHost *host, const JssRows *rows);

static inline int64_t *jss_row(const JssRows *rows, int row)
{
    return rows->cells + (size_t)row * (size_t)jss_tables[rows->table].column_count;
}

/* Adds a copy of a row that is none of its own. The rows may move. */
void jss_rows_append(JssHost *host, JssRows *rows, const void *row);

/* Adds copies of other rows of the same table, and sorts all by key. */
void jss_rows_merge(JssHost *host, JssRows *rows, const JssRows *more);

/* The indexes of the rows by the table's key, nulls first. */
int32_t *jss_rows_order(JssHost *host, const JssRows *rows);

/* Puts them in that order. */
void jss_rows_sort(JssHost *host, JssRows *rows);

typedef struct JssRange {
    int first;
    int end;
} JssRange;

static inline bool jss_range_is_empty(JssRange range)
{
    return range.first == range.end;
}

/* The sorted rows that begin with the given cells. */
JssRange jss_rows_range(const JssRows *rows, const int64_t *key, int key_count);

/* The first of them, or JSS_NONE. */
int jss_rows_find(const JssRows *rows, const int64_t *key, int key_count);

#define JSS_KEY(...) (const int64_t[]){__VA_ARGS__}, JSS_LENGTH(((const int64_t[]){__VA_ARGS__}))

#endif
