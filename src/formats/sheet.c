/*
 * One flat sheet. It is read three times: for what its cells give away about decimal marks and the
 * order of dates, for its first date, and for its rows.
 */
#include <string.h>

#include "formats/csv.h"
#include "formats/sheets/cells.h"

#define MILLION 1000000

typedef struct Sheet {
    JssHost *host;
    JssDocument *document;
    JssSheetSettings *settings;
    JssCsv csv;
    const char *body;
    int body_line;
    int64_t duration_unit; /* named in the header, or 0 */
    bool has_dates[JSS_FIELD_COUNT];

    /* By name. */
    int32_t *job_rows; /* plus 1 */
    bool *is_machine;
    int name_capacity;
    int32_t *lines; /* by row of jss_operations */
} Sheet;

static const char *cell_of(const Sheet *sheet, JssField field)
{
    return jss_cell(&sheet->csv, sheet->csv.columns[field]);
}

static _Noreturn void refuse(const Sheet *sheet, JssField field, const char *complaint,
                             const char *hint)
{
    const char *cell = cell_of(sheet, field);

    jss_refuse_file(sheet->host, (JssPlace){sheet->csv.line, sheet->csv.columns[field] + 1},
                    *cell == '\0'
                        ? jss_format(sheet->host, "has no %s in a row", jss_field_names[field])
                        : jss_format(sheet->host, "has the %s \"%s\", which %s",
                                     jss_field_names[field], strlen(cell) < 200 ? cell : "...",
                                     complaint),
                    hint);
}

static void read_header(Sheet *sheet, const char *text)
{
    JssCsv *csv = &sheet->csv;

    jss_find_header(sheet->host, text, csv);
    for (int field = 0; field < JSS_REQUIRED_FIELD_COUNT; field++)
        if (csv->columns[field] == JSS_NONE)
            jss_refuse_file(sheet->host, (JssPlace){csv->line, csv->cell_count + 1},
                            jss_format(sheet->host, "has no column \"%s\"", jss_field_names[field]),
                            "The header needs job, step, machine and duration, and may have "
                            "release, due, weight and family.");
    for (int column = 0; column < csv->cell_count; column++) {
        const char *heading = jss_cell(csv, column);
        const char **ignored = &sheet->settings->ignored_columns;
        int field = jss_field_named(heading);

        if (field != JSS_NONE && csv->columns[field] != column)
            jss_refuse_file(
                sheet->host, (JssPlace){csv->line, column + 1},
                jss_format(sheet->host, "has two columns for \"%s\"", jss_field_names[field]),
                "Rename or delete one.");
        if (field == JSS_NONE && *heading != '\0' && (*ignored == NULL || strlen(*ignored) < 1000))
            *ignored = *ignored ? jss_format(sheet->host, "%s, \"%s\"", *ignored, heading)
                                : jss_format(sheet->host, "\"%s\"", heading);
    }

    const char *bracket = strpbrk(cell_of(sheet, JSS_DURATION_FIELD), "([");

    sheet->duration_unit = bracket ? jss_read_unit(bracket + 1 + strspn(bracket + 1, " ")) : 0;
    if (bracket && sheet->duration_unit == 0)
        refuse(sheet, JSS_DURATION_FIELD, "names an unknown unit", "Use s, min, h or d.");
    sheet->body = csv->next;
    sheet->body_line = csv->next_line;
}

static void rewind_sheet(Sheet *sheet)
{
    sheet->csv.next = sheet->body;
    sheet->csv.next_line = sheet->body_line;
}

/* Skips empty rows and repeats of the header. */
static bool next_row(Sheet *sheet)
{
    JssCsv *csv = &sheet->csv;

    while (jss_next_record(csv)) {
        bool is_empty = true;

        if (csv->has_open_quote)
            jss_refuse_file(sheet->host, (JssPlace){csv->line, csv->cell_count},
                            "has a quote that is never closed",
                            "Close it. A quote within a cell is written twice.");
        for (int column = 0; column < csv->cell_count; column++) {
            is_empty &= *jss_cell(csv, column) == '\0';
            if (column >= csv->header_width && *jss_cell(csv, column) != '\0')
                jss_refuse_file(
                    sheet->host, (JssPlace){csv->line, column + 1},
                    "has a row with more cells than its header",
                    "Put quotes around a cell that contains the delimiter, such as \"1,5 h\".");
        }
        if (!is_empty && !(jss_field_named(cell_of(sheet, JSS_STEP_FIELD)) == JSS_STEP_FIELD &&
                           jss_field_named(cell_of(sheet, JSS_JOB_FIELD)) == JSS_JOB_FIELD))
            return true;
    }
    return false;
}

/* An optional cell may say in other ways that it is empty. */
static bool is_blank(const char *cell)
{
    return *cell == '\0' || strcmp(cell, "-") == 0 || strcmp(cell, "NULL") == 0 ||
           strcmp(cell, "\\N") == 0 || strcmp(cell, "N/A") == 0 || strcmp(cell, "n/a") == 0 ||
           strcmp(cell, "NA") == 0;
}

/* A mark is taken as the sheet's only if no cell shows the other. Between commas it is a point. */
static void gather_evidence(Sheet *sheet)
{
    JssSheetSettings *settings = sheet->settings;
    bool has_mark[2] = {false, false};

    for (rewind_sheet(sheet); next_row(sheet);)
        for (JssField field = JSS_DURATION_FIELD; field <= JSS_WEIGHT_FIELD; field++) {
            const char *cell = cell_of(sheet, field);
            bool may_be_date = field == JSS_RELEASE_FIELD || field == JSS_DUE_FIELD;
            char mark = (char)(may_be_date ? 0 : jss_evident_mark(cell));

            has_mark[mark == ','] |= mark != 0;
            if (may_be_date && settings->date_order == JSS_ANY_ORDER)
                settings->date_order = jss_evident_order(cell);
        }
    if (settings->decimal_mark == 0 && has_mark[0] != has_mark[1])
        settings->decimal_mark = has_mark[0] ? '.' : ',';
    else if (settings->decimal_mark == 0 && !has_mark[0] && sheet->csv.delimiter == ',')
        settings->decimal_mark = '.';
}

static bool read_number(const Sheet *sheet, JssField field, JssWide *millionths)
{
    JssReadFault fault =
        jss_read_number(cell_of(sheet, field), sheet->settings->decimal_mark, millionths);

    if (fault == JSS_AMBIGUOUS)
        refuse(sheet, field, "could have decimals or thousands",
               "Give the option decimal, as \".\" or \",\".");
    return fault == JSS_READ_WELL;
}

static JssWrittenTime read_written_time(const Sheet *sheet, JssField field)
{
    JssWrittenTime time;
    JssReadFault fault =
        jss_read_time_text(cell_of(sheet, field), sheet->settings->date_order, &time);

    if (fault == JSS_AMBIGUOUS)
        refuse(sheet, field, "could have its day or its month first",
               "Give the option date_order, as \"dmy\" or \"mdy\".");
    if (fault == JSS_MALFORMED)
        refuse(sheet, field, "is no date, clock time or number of ticks",
               "Write it like 2027-01-04 14:30, and all dates in one order.");
    return time;
}

static int64_t midnight_of(int64_t local)
{
    return local - ((local % JSS_DAY) + JSS_DAY) % JSS_DAY;
}

/* The day of the first release. Without one, today, unless something was due before. */
static void find_origin(Sheet *sheet)
{
    JssSheetSettings *settings = sheet->settings;
    int64_t firsts[JSS_FIELD_COUNT] = {
        [JSS_RELEASE_FIELD] = INT64_MAX, [JSS_DUE_FIELD] = settings->today};
    JssWide number = 0;

    for (rewind_sheet(sheet); next_row(sheet);)
        for (JssField field = JSS_RELEASE_FIELD; field <= JSS_DUE_FIELD; field++) {
            if (is_blank(cell_of(sheet, field)) || read_number(sheet, field, &number))
                continue;

            JssWrittenTime time = read_written_time(sheet, field);

            sheet->has_dates[field] |= time.has_date;
            if (time.has_date)
                firsts[field] =
                    jss_min(firsts[field],
                            time.has_offset ? settings->to_local(settings->zone, time.microseconds)
                                            : time.microseconds);
        }
    if (settings->origin == JSS_NULL &&
        (sheet->has_dates[JSS_RELEASE_FIELD] || sheet->has_dates[JSS_DUE_FIELD]))
        settings->origin = settings->to_moment(
            settings->zone,
            midnight_of(
                firsts[sheet->has_dates[JSS_RELEASE_FIELD] ? JSS_RELEASE_FIELD : JSS_DUE_FIELD]));
}

/* The cell's number times `scale`, which has to be whole. */
static int64_t read_scaled(const Sheet *sheet, JssField field, int64_t scale, int64_t least,
                           int64_t most, const char *hint)
{
    JssWide number = 0;

    if (!read_number(sheet, field, &number) ||
        (number = (number + MILLION / 2 * (number < 0 ? -1 : 1)) / MILLION) * scale % MILLION != 0)
        refuse(sheet, field,
               scale == 1 ? "is not a whole number" : "is not a number with at most four decimals",
               hint);
    number = number * scale / MILLION;
    if (number < least || number > most)
        refuse(sheet, field, number < 0 ? "is negative" : "is too large", hint);
    return (int64_t)number;
}

static int64_t read_duration(const Sheet *sheet)
{
    const char *hint = "Write whole ticks, or a length such as 1:30, 1.5 h or 90 min.";
    int64_t tick = sheet->settings->tick;
    JssWide length = 0;

    if (read_number(sheet, JSS_DURATION_FIELD, &length)) {
        if (sheet->duration_unit == 0 || length < 0)
            return read_scaled(sheet, JSS_DURATION_FIELD, 1, 0, INT64_MAX, hint);
        length = jss_times_unit(length, sheet->duration_unit);
    } else {
        JssReadFault fault = jss_read_length(cell_of(sheet, JSS_DURATION_FIELD),
                                             sheet->settings->decimal_mark, &length);

        if (fault == JSS_AMBIGUOUS)
            refuse(sheet, JSS_DURATION_FIELD, "could have decimals or thousands",
                   "Give the option decimal, as \".\" or \",\".");
        if (fault == JSS_MALFORMED)
            refuse(sheet, JSS_DURATION_FIELD, "is no length of time", hint);
    }

    /* 0.166667 h is meant as ten minutes, so a sliver of a tick is not rounded up. */
    length = (length + tick - 1 - jss_min(tick / 1000, 5000)) / tick;
    if (length > INT64_MAX)
        refuse(sheet, JSS_DURATION_FIELD, "is too large", hint);
    return (int64_t)length;
}

/* A clock time without a date is on the origin's day. */
static int64_t read_moment(const Sheet *sheet, JssField field)
{
    const JssSheetSettings *settings = sheet->settings;
    JssWide number = 0;

    if (read_number(sheet, field, &number)) {
        if (sheet->has_dates[field])
            refuse(sheet, field, "is a plain number in a column of dates",
                   "Format the whole column as dates.");
        return read_scaled(sheet, field, 1, -INT64_MAX, INT64_MAX, "Write whole ticks, or a date.");
    }

    JssWrittenTime time = read_written_time(sheet, field);
    JssWide since = time.microseconds;

    if (settings->origin != JSS_NULL) {
        if (!time.has_date)
            time.microseconds += midnight_of(settings->to_local(settings->zone, settings->origin));
        since =
            (JssWide)(time.has_offset ? time.microseconds
                                      : settings->to_moment(settings->zone, time.microseconds)) -
            settings->origin;
    }
    return (int64_t)(since / settings->tick - (since % settings->tick < 0));
}

static int64_t read_name(Sheet *sheet, JssField field)
{
    const char *cell = jss_host_text(sheet->host, cell_of(sheet, field));

    if (*cell == '\0')
        refuse(sheet, field, NULL, "Fill it in on every row.");

    int64_t name = jss_document_name(sheet->document, cell, strlen(cell));

    if (name >= sheet->name_capacity) {
        sheet->name_capacity = 2 * (int)name + 1;
        sheet->job_rows =
            jss_resize(sheet->host, sheet->job_rows, (size_t)sheet->name_capacity, sizeof(int32_t));
        sheet->is_machine =
            jss_resize(sheet->host, sheet->is_machine, (size_t)sheet->name_capacity, sizeof(bool));
    }
    return name;
}

/* What belongs to the job may stand on any of its rows, but not differently on two. */
static void set_once(const Sheet *sheet, JssField field, int64_t *cell)
{
    if (is_blank(cell_of(sheet, field)))
        return;

    int64_t value = field == JSS_WEIGHT_FIELD ? read_scaled(sheet, field, JSS_AMOUNT_SCALE, 0,
                                                            INT64_MAX, "Write it like 2 or 0.75.")
                                              : read_moment(sheet, field);

    if (*cell != JSS_NULL && *cell != value)
        refuse(sheet, field,
               jss_format(sheet->host, "differs from an earlier row of job \"%s\"",
                          cell_of(sheet, JSS_JOB_FIELD)),
               "Make them agree, or leave all but one empty.");
    *cell = value;
}

static void read_row(Sheet *sheet)
{
    JssDocument *document = sheet->document;
    JssOperationRow operation = {
        .job = read_name(sheet, JSS_JOB_FIELD), .size = 1, .may_pause = true};

    operation.step = read_scaled(sheet, JSS_STEP_FIELD, 1, INT32_MIN, INT32_MAX,
                                 "Number each job's steps, such as 10, 20, 30.");
    operation.machine = read_name(sheet, JSS_MACHINE_FIELD);
    operation.duration = read_duration(sheet);
    operation.family =
        is_blank(cell_of(sheet, JSS_FAMILY_FIELD)) ? JSS_NULL : read_name(sheet, JSS_FAMILY_FIELD);
    *(JssOperationRow *)jss_document_add(document, JSS_OPERATIONS) = operation;
    sheet->lines[document->tables[JSS_OPERATIONS].count - 1] = sheet->csv.line;
    if (!sheet->is_machine[operation.machine])
        *jss_document_add(document, JSS_MACHINES) = operation.machine;
    sheet->is_machine[operation.machine] = true;
    if (sheet->job_rows[operation.job] == 0) {
        JssJobRow *added = (JssJobRow *)jss_document_add(document, JSS_JOBS);

        added->job = operation.job;
        added->release_time = added->weight = JSS_NULL;
        sheet->job_rows[operation.job] = document->tables[JSS_JOBS].count;
    }

    JssJobRow *job = &document->tables[JSS_JOBS].jobs[sheet->job_rows[operation.job] - 1];

    set_once(sheet, JSS_RELEASE_FIELD, &job->release_time);
    set_once(sheet, JSS_DUE_FIELD, &job->due_time);
    set_once(sheet, JSS_WEIGHT_FIELD, &job->weight);

    /* The first family of a job is the job's, and only another one is the operation's own. */
    job->family = job->family == JSS_NULL ? operation.family : job->family;
    if (operation.family == job->family)
        document->tables[JSS_OPERATIONS]
            .operations[document->tables[JSS_OPERATIONS].count - 1]
            .family = JSS_NULL;
}

static void refuse_repeats(const Sheet *sheet)
{
    const JssRows *rows = &sheet->document->tables[JSS_OPERATIONS];
    const int32_t *order = jss_rows_order(sheet->host, rows);

    for (int i = 1; i < rows->count; i++)
        if (memcmp(jss_row(rows, order[i - 1]), jss_row(rows, order[i]),
                   offsetof(JssOperationRow, duration)) == 0)
            jss_refuse_file(
                sheet->host,
                (JssPlace){sheet->lines[order[i]], sheet->csv.columns[JSS_MACHINE_FIELD] + 1},
                jss_format(sheet->host, "repeats the job, step and machine of line %d",
                           sheet->lines[order[i - 1]]),
                "Delete one of the rows, or give it another step.");
}

void jss_read_sheet(JssDocument *document, const char *text, JssSheetSettings *settings)
{
    JssHost *host = document->host;
    Sheet sheet = {.host = host, .document = document, .settings = settings};
    const JssRows *jobs = &document->tables[JSS_JOBS];
    bool has_dues = false;

    read_header(&sheet, text);
    gather_evidence(&sheet);
    sheet.lines = JSS_NEW(host, int32_t, sheet.csv.next_line);
    sheet.job_rows = JSS_NEW(host, int32_t, 0);
    sheet.is_machine = JSS_NEW(host, bool, 0);
    find_origin(&sheet);
    for (rewind_sheet(&sheet); next_row(&sheet);)
        read_row(&sheet);
    refuse_repeats(&sheet);
    for (JssJobRow *job = jobs->jobs; job < jobs->jobs + jobs->count; job++) {
        job->release_time = job->release_time == JSS_NULL ? 0 : job->release_time;
        job->weight = job->weight == JSS_NULL ? JSS_AMOUNT_SCALE : job->weight;
        has_dues |= job->due_time != JSS_NULL;
    }
    if (!has_dues)
        jss_document_set_objective(document, JSS_MAKESPAN);
}
