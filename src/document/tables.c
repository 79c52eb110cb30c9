#include "document/tables.h"

#include <string.h>

#include "base/array.h"
#include "base/sort.h"

/* clang-format off */
#define REQUIRED(name, type) {name, type, JSS_REQUIRED, 0, NULL}
#define NULLABLE(name, type) {name, type, JSS_NULLABLE, 0, NULL}
#define NUMBER(name, type, number) {name, type, JSS_DEFAULTED, number, NULL}
#define TEXT(name, type, text) {name, type, JSS_DEFAULTED, 0, text}

const JssTableShape jss_tables[JSS_TABLE_COUNT] = {
    [JSS_PROBLEMS] = {"problems", 0, 7, 6, {
        TEXT("objective", JSS_TEXT, "weighted_tardiness"),
        NUMBER("allow_swaps", JSS_BOOLEAN, true),
        NUMBER("earliest_start", JSS_TIME, 0),
        NULLABLE("origin", JSS_TIMESTAMP),
        TEXT("time_unit", JSS_INTERVAL, "00:01:00"),
        TEXT("time_zone", JSS_TEXT, "UTC"),
        NUMBER("share_setups", JSS_BOOLEAN, false)}},
    [JSS_MACHINES] = {"machines", 1, 9, 4, {
        REQUIRED("machine", JSS_MACHINE_NAME),
        NUMBER("available_from", JSS_TIME, 0),
        NULLABLE("initial_family", JSS_TEXT),
        NUMBER("blocking", JSS_BOOLEAN, false),
        NULLABLE("work_centre", JSS_TEXT),
        {"capacity", JSS_COUNT, JSS_DEFAULTED_OR_NULL, 1, NULL},
        NUMBER("in_batches", JSS_BOOLEAN, false),
        NULLABLE("family_since", JSS_TIME),
        NUMBER("efficiency", JSS_AMOUNT, JSS_FULL_EFFICIENCY)}},
    [JSS_JOBS] = {"jobs", 1, 10, 5, {
        REQUIRED("job", JSS_JOB_NAME),
        NUMBER("release_time", JSS_TIME, 0),
        NULLABLE("due_time", JSS_TIME),
        NUMBER("weight", JSS_AMOUNT, JSS_AMOUNT_SCALE),
        NULLABLE("family", JSS_TEXT),
        NULLABLE("deadline", JSS_TIME),
        NULLABLE("quantity", JSS_AMOUNT),
        NULLABLE("description", JSS_TEXT),
        NULLABLE("item", JSS_TEXT),
        NULLABLE("customer", JSS_TEXT)}},
    [JSS_OPERATIONS] = {"operations", 3, 9, 5, {
        REQUIRED("job", JSS_JOB_NAME),
        REQUIRED("step", JSS_INTEGER),
        REQUIRED("machine", JSS_MACHINE_NAME),
        REQUIRED("duration", JSS_DURATION),
        NULLABLE("family", JSS_TEXT),
        NUMBER("setup", JSS_DURATION, 0),
        NUMBER("size", JSS_COUNT, 1),
        NUMBER("cost", JSS_AMOUNT, 0),
        NUMBER("may_pause", JSS_BOOLEAN, true)}},
    [JSS_SETUPS] = {"setups", 3, 6, 5, {
        NULLABLE("machine", JSS_MACHINE_NAME),
        NULLABLE("from_family", JSS_TEXT),
        REQUIRED("to_family", JSS_TEXT),
        NUMBER("duration", JSS_DURATION, 0),
        NUMBER("cost", JSS_AMOUNT, 0),
        NUMBER("forbidden", JSS_BOOLEAN, false)}},
    [JSS_FAMILIES] = {"families", 2, 3, 0, {
        REQUIRED("family", JSS_TEXT),
        REQUIRED("attribute", JSS_TEXT),
        REQUIRED("value", JSS_TEXT)}},
    [JSS_CHANGEOVERS] = {"changeovers", 4, 7, 0, {
        NULLABLE("machine", JSS_MACHINE_NAME),
        REQUIRED("attribute", JSS_TEXT),
        NULLABLE("from_value", JSS_TEXT),
        NULLABLE("to_value", JSS_TEXT),
        NUMBER("duration", JSS_DURATION, 0),
        NUMBER("cost", JSS_AMOUNT, 0),
        NUMBER("forbidden", JSS_BOOLEAN, false)}},
    [JSS_TRANSPORTS] = {"transports", 2, 3, 3, {
        REQUIRED("from_machine", JSS_MACHINE_NAME),
        REQUIRED("to_machine", JSS_MACHINE_NAME),
        REQUIRED("duration", JSS_DURATION)}},
    [JSS_DOWNTIMES] = {"downtimes", 4, 5, 5, {
        REQUIRED("machine", JSS_MACHINE_NAME),
        REQUIRED("start_time", JSS_TIME),
        REQUIRED("end_time", JSS_TIME),
        TEXT("reason", JSS_TEXT, ""),
        NUMBER("resumable", JSS_BOOLEAN, false)}},
    [JSS_PRECEDENCES] = {"precedences", 2, 5, 3, {
        REQUIRED("before_job", JSS_JOB_NAME),
        REQUIRED("after_job", JSS_JOB_NAME),
        NUMBER("lag", JSS_DURATION, 0),
        NULLABLE("before_step", JSS_INTEGER),
        NULLABLE("after_step", JSS_INTEGER)}},
    [JSS_FIXED_OPERATIONS] = {"fixed_operations", 2, 5, 5, {
        REQUIRED("job", JSS_JOB_NAME),
        REQUIRED("step", JSS_INTEGER),
        REQUIRED("machine", JSS_MACHINE_NAME),
        REQUIRED("start_time", JSS_TIME),
        REQUIRED("end_time", JSS_TIME)}},
    [JSS_STEPS] = {"steps", 2, 10, 0, {
        REQUIRED("job", JSS_JOB_NAME),
        REQUIRED("step", JSS_INTEGER),
        NULLABLE("follows", JSS_STEP_LIST),
        NUMBER("wait", JSS_DURATION, 0),
        NULLABLE("max_wait", JSS_DURATION),
        NUMBER("lots", JSS_COUNT, 1),
        NULLABLE("earliest_start", JSS_TIME),
        NULLABLE("latest_start", JSS_TIME),
        NULLABLE("machine", JSS_MACHINE_NAME),
        NULLABLE("description", JSS_TEXT)}},
    [JSS_RESOURCES] = {"resources", 1, 2, 0, {
        REQUIRED("resource", JSS_RESOURCE_NAME),
        NUMBER("capacity", JSS_COUNT, 1)}},
    [JSS_ABSENCES] = {"absences", 4, 5, 0, {
        REQUIRED("resource", JSS_RESOURCE_NAME),
        REQUIRED("start_time", JSS_TIME),
        REQUIRED("end_time", JSS_TIME),
        TEXT("reason", JSS_TEXT, ""),
        NULLABLE("amount", JSS_COUNT)}},
    [JSS_NEEDS] = {"needs", 5, 9, 0, {
        NULLABLE("job", JSS_JOB_NAME),
        NULLABLE("step", JSS_INTEGER),
        NULLABLE("machine", JSS_MACHINE_NAME),
        TEXT("need", JSS_TEXT, ""),
        REQUIRED("resource", JSS_RESOURCE_NAME),
        NUMBER("amount", JSS_COUNT, 1),
        TEXT("during", JSS_TEXT, "work"),
        NULLABLE("duration", JSS_DURATION),
        NUMBER("tends", JSS_COUNT, 1)}},
    [JSS_SKILLS] = {"skills", 3, 5, 0, {
        REQUIRED("resource", JSS_RESOURCE_NAME),
        REQUIRED("work_centre", JSS_TEXT),
        TEXT("need", JSS_TEXT, "operator"),
        TEXT("during", JSS_TEXT, "work"),
        NUMBER("tends", JSS_COUNT, 1)}},
    [JSS_ACTUALS] = {"actuals", 2, 11, 0, {
        REQUIRED("job", JSS_JOB_NAME),
        REQUIRED("step", JSS_INTEGER),
        REQUIRED("machine", JSS_MACHINE_NAME),
        NULLABLE("start_time", JSS_TIME),
        NULLABLE("end_time", JSS_TIME),
        NULLABLE("remaining", JSS_DURATION),
        NUMBER("assumed", JSS_BOOLEAN, false),
        NULLABLE("setup_start", JSS_TIME),
        NULLABLE("good", JSS_AMOUNT),
        NULLABLE("scrap", JSS_AMOUNT),
        NULLABLE("reported_at", JSS_TIME)}},
    [JSS_ACTUAL_RESOURCES] = {"actual_resources", 3, 3, 0, {
        REQUIRED("job", JSS_JOB_NAME),
        REQUIRED("step", JSS_INTEGER),
        REQUIRED("resource", JSS_RESOURCE_NAME)}},
    [JSS_IMPORTED_ROUTES] = {"imported_routes", 1, 2, 0, {
        REQUIRED("job", JSS_TEXT),
        REQUIRED("steps", JSS_STEP_LIST)}},
    [JSS_OVERTIME] = {"overtime", 4, 4, 0, {
        NULLABLE("machine", JSS_MACHINE_NAME),
        NULLABLE("resource", JSS_RESOURCE_NAME),
        REQUIRED("start_time", JSS_TIME),
        REQUIRED("end_time", JSS_TIME)}},
    [JSS_SHIFTS] = {"shifts", 5, 10, 0, {
        NULLABLE("machine", JSS_TEXT),
        NULLABLE("resource", JSS_TEXT),
        NULLABLE("work_centre", JSS_TEXT),
        REQUIRED("days", JSS_STEP_LIST),
        REQUIRED("hours", JSS_TEXT),
        TEXT("holidays", JSS_TEXT, ""),
        TEXT("length", JSS_INTERVAL, "P90D"),
        NUMBER("resumable", JSS_BOOLEAN, true),
        NULLABLE("amount", JSS_COUNT),
        NULLABLE("time_zone", JSS_TEXT)}},
    [JSS_ITEMS] = {"items", 1, 5, 0, {
        REQUIRED("item", JSS_ITEM_NAME),
        NUMBER("on_hand", JSS_AMOUNT, 0),
        NUMBER("counted_at", JSS_TIME, 0),
        NULLABLE("lead_time", JSS_DURATION),
        NULLABLE("description", JSS_TEXT)}},
    [JSS_SUPPLIES] = {"supplies", 2, 5, 0, {
        REQUIRED("item", JSS_ITEM_NAME),
        REQUIRED("supply", JSS_TEXT),
        REQUIRED("quantity", JSS_AMOUNT),
        REQUIRED("arrival_time", JSS_TIME),
        NULLABLE("supplier", JSS_TEXT)}},
    [JSS_FLOWS] = {"flows", 3, 5, 0, {
        REQUIRED("job", JSS_JOB_NAME),
        REQUIRED("step", JSS_INTEGER),
        REQUIRED("item", JSS_ITEM_NAME),
        NUMBER("takes", JSS_AMOUNT, 0),
        NUMBER("gives", JSS_AMOUNT, 0)}},
    [JSS_ROUTINGS] = {"routings", 3, 12, 0, {
        REQUIRED("item", JSS_ITEM_NAME),
        REQUIRED("step", JSS_INTEGER),
        REQUIRED("work_centre", JSS_TEXT),
        NUMBER("setup", JSS_DURATION, 0),
        REQUIRED("duration", JSS_AMOUNT),
        {"pieces", JSS_AMOUNT, JSS_DEFAULTED_OR_NULL, JSS_AMOUNT_SCALE, NULL},
        NUMBER("in_cycles", JSS_BOOLEAN, false),
        NUMBER("scrap", JSS_AMOUNT, 0),
        NULLABLE("size", JSS_AMOUNT),
        NULLABLE("family", JSS_TEXT),
        NULLABLE("description", JSS_TEXT),
        NULLABLE("tools", JSS_TEXT)}},
    [JSS_COMPONENTS] = {"components", 3, 4, 0, {
        REQUIRED("item", JSS_ITEM_NAME),
        REQUIRED("component", JSS_ITEM_NAME),
        NULLABLE("step", JSS_INTEGER),
        NUMBER("quantity", JSS_AMOUNT, JSS_AMOUNT_SCALE)}},

    /* Results outlive the jobs and machines that they name, so their names are plain text. */
    [JSS_SCHEDULE] = {"schedule", 2, 13, 9, {
        REQUIRED("job", JSS_TEXT),
        REQUIRED("step", JSS_INTEGER),
        REQUIRED("machine", JSS_TEXT),
        REQUIRED("seq", JSS_INTEGER),
        REQUIRED("setup_duration", JSS_DURATION),
        REQUIRED("duration", JSS_DURATION),
        REQUIRED("start_time", JSS_TIME),
        REQUIRED("end_time", JSS_TIME),
        REQUIRED("leave_time", JSS_TIME),
        NULLABLE("setup_start", JSS_TIME),
        NULLABLE("next_step", JSS_INTEGER),
        NULLABLE("state", JSS_TEXT),
        NULLABLE("family", JSS_TEXT)}},
    [JSS_ASSIGNMENTS] = {"assignments", 4, 8, 0, {
        REQUIRED("job", JSS_TEXT),
        REQUIRED("step", JSS_INTEGER),
        TEXT("need", JSS_TEXT, ""),
        NULLABLE("start_time", JSS_TIME),
        REQUIRED("resource", JSS_TEXT),
        NUMBER("amount", JSS_COUNT, 1),
        TEXT("during", JSS_TEXT, "work"),
        NULLABLE("end_time", JSS_TIME)}},
    [JSS_JOB_RESULTS] = {"job_results", 1, 6, 6, {
        REQUIRED("job", JSS_TEXT),
        REQUIRED("start_time", JSS_TIME),
        REQUIRED("completion_time", JSS_TIME),
        NULLABLE("due_time", JSS_TIME),
        REQUIRED("weight", JSS_AMOUNT),
        REQUIRED("tardiness", JSS_DURATION)}},
    [JSS_ASSUMPTIONS] = {"assumptions", 2, 9, 0, {
        REQUIRED("job", JSS_TEXT),
        REQUIRED("step", JSS_INTEGER),
        REQUIRED("machine", JSS_TEXT),
        NULLABLE("start_time", JSS_TIME),
        NULLABLE("end_time", JSS_TIME),
        NULLABLE("remaining", JSS_DURATION),
        NULLABLE("setup_start", JSS_TIME),
        NULLABLE("reported_at", JSS_TIME),
        NULLABLE("family", JSS_TEXT)}},
    [JSS_LEFT_OUT] = {"left_out", 1, 5, 0, {
        REQUIRED("job", JSS_TEXT),
        REQUIRED("item", JSS_TEXT),
        REQUIRED("missing", JSS_AMOUNT),
        NULLABLE("due_time", JSS_TIME),
        REQUIRED("weight", JSS_AMOUNT)}},
    [JSS_MISSED_LIMITS] = {"warnings", 3, 3, 0, {
        REQUIRED("job", JSS_TEXT),
        REQUIRED("step", JSS_INTEGER),
        REQUIRED("seq", JSS_INTEGER)}},
};
/* clang-format on */

const char *jss_format_amount(JssHost *host, JssWide amount)
{
    char digits[JSS_AMOUNT_SIZE];

    return jss_format(host, "%s", jss_spell_amount(amount, digits));
}

const char *jss_spell_amount(JssWide amount, char room[JSS_AMOUNT_SIZE])
{
    char *first = room + JSS_AMOUNT_SIZE - 1;
    JssWide rest = amount < 0 ? -amount : amount;

    *first = '\0';
    for (int place = -JSS_AMOUNT_DECIMALS; place <= 0 || rest > 0; place++, rest /= 10) {
        if (place == 0 && *first != '\0')
            *--first = '.';
        if (place >= 0 || rest % 10 != 0 || *first != '\0')
            *--first = (char)('0' + (int)(rest % 10));
    }
    if (amount < 0)
        *--first = '-';
    return first;
}

static size_t row_size(JssTable table)
{
    return (size_t)jss_tables[table].column_count * sizeof(int64_t);
}

JssRows jss_rows_create(JssHost *host, JssTable table, int capacity)
{
    return (JssRows){.cells = jss_alloc(host, (size_t)capacity, row_size(table)),
                     .table = table,
                     .capacity = capacity};
}

JssRows jss_rows_copy(JssHost *host, const JssRows *rows)
{
    JssRows copy = jss_rows_create(host, rows->table, rows->count);

    copy.count = rows->count;
    memcpy(copy.cells, rows->cells, (size_t)rows->count * row_size(rows->table));
    return copy;
}

void jss_rows_append(JssHost *host, JssRows *rows, const void *row)
{
    size_t size = row_size(rows->table);

    if (rows->count == rows->capacity)
        rows->cells = jss_grow(host, rows->cells, &rows->capacity, rows->count + 1, size);
    memcpy(jss_row(rows, rows->count++), row, size);
    jss_work(host, 2);
}

void jss_rows_merge(JssHost *host, JssRows *rows, const JssRows *more)
{
    for (int i = 0; i < more->count; i++)
        jss_rows_append(host, rows, jss_row(more, i));
    jss_rows_sort(host, rows);
}

static int compare_cells(const int64_t *a, const int64_t *b, int count)
{
    for (int i = 0; i < count; i++)
        if (a[i] != b[i])
            return a[i] < b[i] ? -1 : 1;
    return 0;
}

static bool row_precedes(const void *context, int32_t a, int32_t b)
{
    const JssRows *rows = context;

    return compare_cells(jss_row(rows, a), jss_row(rows, b), jss_tables[rows->table].key_count) < 0;
}

int32_t *jss_rows_order(JssHost *host, const JssRows *rows)
{
    int32_t *order = jss_identity(host, rows->count);

    jss_sort(host, order, rows->count, row_precedes, rows);
    return order;
}

void jss_rows_sort(JssHost *host, JssRows *rows)
{
    JssMark mark = jss_mark(host);
    int32_t *source = jss_rows_order(host, rows);
    size_t size = row_size(rows->table);

    /* Follows each cycle of the permutation, so that no second copy of the rows is needed. */
    for (int first = 0; first < rows->count; first++) {
        int64_t displaced[JSS_MAX_COLUMNS];
        int at = first;

        memcpy(displaced, jss_row(rows, first), size);
        while (source[at] != first) {
            int from = source[at];

            memcpy(jss_row(rows, at), jss_row(rows, from), size);
            source[at] = at;
            at = from;
            jss_work(host, 4);
        }
        memcpy(jss_row(rows, at), displaced, size);
        source[at] = at;
        jss_work(host, 1);
    }
    jss_free_since(host, mark);
}

/* The first row that compares to the key as at least `relation`. */
static int search(const JssRows *rows, int low, const int64_t *key, int key_count, int relation)
{
    int high = rows->count;

    while (low < high) {
        int middle = low + (high - low) / 2;

        if (compare_cells(jss_row(rows, middle), key, key_count) < relation)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

JssRange jss_rows_range(const JssRows *rows, const int64_t *key, int key_count)
{
    int first = search(rows, 0, key, key_count, 0);

    return (JssRange){first, search(rows, first, key, key_count, 1)};
}

int jss_rows_find(const JssRows *rows, const int64_t *key, int key_count)
{
    int row = search(rows, 0, key, key_count, 0);

    if (row == rows->count || compare_cells(jss_row(rows, row), key, key_count) != 0)
        return JSS_NONE;
    return row;
}
