#include "document/examine.h"

#include <string.h>

void jss_begin_examining(JssDocument *document,
                         void (*report)(void *state, const JssDocument *, const JssFinding *),
                         void *state)
{
    document->examiner = JSS_NEW(document->host, JssExaminer, 1);
    *document->examiner = (JssExaminer){.report = report,
                                        .state = state,
                                        .suspect = {JSS_PROBLEMS, JSS_NONE},
                                        .culprits.items = JSS_NEW(document->host, JssCulprit, 0)};
}

void jss_blame(const JssDocument *document, JssTable table, const void *row)
{
    if (document->examiner)
        document->examiner->suspect =
            (JssCulprit){table, (int)(((const int64_t *)row - document->tables[table].cells) /
                                      jss_tables[table].column_count)};
}

/* JSS_NULL if the row has no such column. */
static int64_t cell_of(const JssDocument *document, JssCulprit culprit, const char *column)
{
    const JssTableShape *shape = &jss_tables[culprit.table];

    for (int c = 0; c < shape->column_count && culprit.row != JSS_NONE; c++)
        if (strcmp(shape->columns[c].name, column) == 0)
            return jss_row(&document->tables[culprit.table], culprit.row)[c];
    return JSS_NULL;
}

static void report_error(const JssDocument *document, const JssError *error)
{
    static const char *const kinds[] = {
        [JSS_ERROR_ARGUMENT] = "invalid_value", [JSS_ERROR_MISSING] = "invalid_value",
        [JSS_ERROR_DUPLICATE] = "duplicate",    [JSS_ERROR_REFERENCE] = "unknown_name",
        [JSS_ERROR_DATA] = "contradiction",     [JSS_ERROR_OVERFLOW] = "out_of_range",
        [JSS_ERROR_LIMIT] = "out_of_range",     [JSS_ERROR_UNSUPPORTED] = "contradiction"};
    JssExaminer *examiner = document->examiner;
    JssCulprit culprit = examiner->suspect;
    bool is_precedence = culprit.table == JSS_PRECEDENCES;

    examiner->report(
        examiner->state, document,
        &(JssFinding){kinds[error->code],
                      cell_of(document, culprit, is_precedence ? "after_job" : "job"),
                      cell_of(document, culprit, is_precedence ? "after_step" : "step"),
                      cell_of(document, culprit, "machine"),
                      jss_format(document->host, "%s.%s%s%s%s", error->message,
                                 error->detail ? " " : "", error->detail ? error->detail : "",
                                 error->hint ? " " : "", error->hint ? error->hint : ""),
                      JSS_NULL, false});
    JSS_PUSH(document->host, examiner->culprits, culprit);
}

static bool passes(JssTrap *trap, JssCheck check, const void *context, int index)
{
    if (setjmp(trap->landing) != 0)
        return false;
    check(context, index);
    return true;
}

void jss_examine(const JssDocument *document, JssCheck check, const void *context, int index)
{
    if (document->examiner == NULL) {
        check(context, index);
        return;
    }

    JssHost *host = document->host;
    JssTrap *outer = host->trap;
    JssTrap trap;

    host->trap = &trap;

    bool has_passed = passes(&trap, check, context, index);

    host->trap = outer;
    if (!has_passed)
        report_error(document, &trap.error);
    document->examiner->suspect = (JssCulprit){JSS_PROBLEMS, JSS_NONE};
}

static bool names_any(const JssRows *rows, int row, const bool *is_gone)
{
    const JssTableShape *shape = &jss_tables[rows->table];

    for (int c = 0; c < shape->column_count; c++)
        if (shape->columns[c].type == JSS_JOB_NAME && jss_row(rows, row)[c] != JSS_NULL &&
            is_gone[jss_row(rows, row)[c]])
            return true;
    return false;
}

static void drop_rows(JssDocument *document, JssTable table, const bool *is_job_gone)
{
    const JssExaminer *examiner = document->examiner;
    JssRows *rows = &document->tables[table];
    bool *is_gone = JSS_NEW(document->host, bool, rows->count);
    int kept = 0;

    for (int i = 0; examiner && i < examiner->culprits.count; i++)
        if (examiner->culprits.items[i].table == table && table != JSS_MACHINES &&
            table != JSS_ITEMS)
            is_gone[examiner->culprits.items[i].row] = true;
    for (int row = 0; row < rows->count; row++) {
        if (!is_gone[row] && !names_any(rows, row, is_job_gone))
            memmove(jss_row(rows, kept++), jss_row(rows, row),
                    (size_t)jss_tables[table].column_count * sizeof(int64_t));
        jss_work(document->host, 4);
    }
    rows->count = kept;
}

void jss_leave_out_jobs(JssDocument *document, const bool *is_gone)
{
    for (JssTable table = JSS_JOBS; table < JSS_INPUT_TABLE_COUNT; table++) {
        document->tables[table] = jss_rows_copy(document->host, &document->tables[table]);
        drop_rows(document, table, is_gone);
    }
    jss_document_index(document);
}

bool jss_drop_culprits(JssDocument *document)
{
    JssExaminer *examiner = document->examiner;
    JssMark mark = jss_mark(document->host);
    bool *is_job_gone = JSS_NEW(document->host, bool, document->names.count);

    for (int i = 0; i < examiner->culprits.count; i++) {
        JssCulprit culprit = examiner->culprits.items[i];

        if (culprit.table == JSS_PROBLEMS)
            return false;
        if (culprit.table == JSS_JOBS || culprit.table == JSS_OPERATIONS ||
            culprit.table == JSS_FIXED_OPERATIONS || culprit.table == JSS_STEPS)
            is_job_gone[cell_of(document, culprit, "job")] = true;
        if (culprit.table == JSS_MACHINES) {
            document->tables[JSS_MACHINES].machines[culprit.row].available_from = 0;
            document->tables[JSS_MACHINES].machines[culprit.row].blocking = false;
        }
        if (culprit.table == JSS_ITEMS)
            document->tables[JSS_ITEMS].items[culprit.row] =
                (JssItemRow){cell_of(document, culprit, "item"), .description = JSS_NULL};
    }
    for (JssTable table = JSS_MACHINES; table < JSS_INPUT_TABLE_COUNT; table++)
        drop_rows(document, table, is_job_gone);
    jss_free_since(document->host, mark);
    jss_document_index(document);
    examiner->culprits.count = 0;
    return true;
}
