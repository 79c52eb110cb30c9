#include "postgres/io/earlier_runs.h"

#include "utils/snapmgr.h"

#include "base/array.h"
#include "postgres/io/scan.h"

/* A row of jss_renames. The kind is the name of the columns that it is about. */
typedef struct Rename {
    const char *kind;
    int64 name;
    int64 new_name;
} Rename;

typedef struct Renames {
    JssDocument *document;
    JSS_ARRAY(Rename) rows;
} Renames;

static const char *const kinds[] = {"job", "machine", "resource"};

static int64 name_in(JssDocument *document, const TupleTableSlot *row, int column)
{
    const char *text = jss_column_text(row, column);

    return jss_document_name(document, text, strlen(text));
}

static void read_rename(void *state, TupleTableSlot *row)
{
    Renames *renames = state;

    for (int k = 0; k < JSS_LENGTH(kinds); k++)
        if (strcmp(jss_column_text(row, 1), kinds[k]) == 0) {
            Rename rename = {kinds[k], name_in(renames->document, row, 2),
                             name_in(renames->document, row, 3)};

            JSS_PUSH(renames->document->host, renames->rows, rename);
        }
}

/* What had a name that has since gone to something else is gone, and so are its rows. */
static void rename_column(const Renames *renames, JssRows *rows, int c)
{
    JssHost *host = renames->document->host;
    JssMark mark = jss_mark(host);
    const char *column = jss_tables[rows->table].columns[c].name;
    int64 *names = JSS_NEW(host, int64, renames->document->names.count);
    int kept = 0;

    for (int name = 0; name < renames->document->names.count; name++)
        names[name] = name;
    for (int pass = 0; pass < 2; pass++)
        for (const Rename *row = renames->rows.items;
             row < renames->rows.items + renames->rows.count; row++)
            if (strcmp(row->kind, column) == 0)
                names[pass == 0 ? row->new_name : row->name] = pass == 0 ? JSS_NULL : row->new_name;
    for (int r = 0; r < rows->count; r++) {
        int64 *cells = jss_row(rows, r);

        cells[c] = cells[c] == JSS_NULL ? JSS_NULL : names[cells[c]];
        if (cells[c] != JSS_NULL || jss_tables[rows->table].columns[c].presence == JSS_NULLABLE)
            memmove(jss_row(rows, kept++), cells,
                    jss_tables[rows->table].column_count * sizeof *cells);
        jss_work(host, 2);
    }
    rows->count = kept;
    jss_free_since(host, mark);
}

static void rename_rows(JssDocument *document, JssTable table, int64 run, Snapshot snapshot)
{
    Renames renames = {document, {JSS_NEW(document->host, Rename, 0)}};

    jss_scan((JssScan){"jss_renames",
                       "jss_renames_pkey",
                       {{"run", jss_bigint_arg(run)}},
                       snapshot,
                       read_rename,
                       &renames});
    for (int c = 0; c < jss_tables[table].column_count && renames.rows.count > 0; c++)
        if (jss_tables[table].columns[c].type == JSS_TEXT)
            rename_column(&renames, &document->tables[table], c);
}

static void convert_times(JssDocument *document, JssTable table, const JssRunClock *from)
{
    JssRunClock to = jss_document_clock(document);
    const JssRows *rows = &document->tables[table];

    for (int c = 0; c < jss_tables[table].column_count; c++)
        for (int r = 0; r < rows->count && jss_tables[table].columns[c].type == JSS_TIME; r++) {
            jss_row(rows, r)[c] = jss_convert_tick(jss_row(rows, r)[c], from, &to);
            jss_work(document->host, 2);
        }
}

static bool read_run(JssDocument *document, int64 run, const JssTable *tables, int count)
{
    Snapshot snapshot = jss_latest_snapshot();
    const JssStoredRun *found = jss_find_run(run, snapshot);

    for (int i = 0; found && i < count; i++) {
        jss_scan_result(document, tables[i], run, snapshot);
        rename_rows(document, tables[i], run, snapshot);
        convert_times(document, tables[i], &found->clock);
    }
    UnregisterSnapshot(snapshot);
    return found != NULL;
}

bool jss_read_warm_start(JssDocument *document, int64 run)
{
    static const JssTable tables[] = {JSS_SCHEDULE, JSS_ASSIGNMENTS, JSS_MISSED_LIMITS};

    return read_run(document, run, tables, JSS_LENGTH(tables));
}

void jss_read_published(JssDocument *document)
{
    int64 run = jss_published_run(document->host->subject);

    if (run == JSS_NULL)
        return;
    read_run(document, run, (JssTable[]){JSS_ASSUMPTIONS}, 1);
    if (document->tables[JSS_SCHEDULE].count == 0 &&
        document->tables[JSS_ASSUMPTIONS].count + document->tables[JSS_ACTUALS].count > 0)
        read_run(document, run, (JssTable[]){JSS_ASSIGNMENTS}, 1);
}

void jss_read_checked_run(JssDocument *document, int64 run, Snapshot snapshot)
{
    static const JssTable tables[] = {JSS_SCHEDULE, JSS_ASSIGNMENTS, JSS_ASSUMPTIONS, JSS_LEFT_OUT};

    jss_read_schedule(document, run, snapshot);
    jss_scan_result(document, JSS_ASSUMPTIONS, run, snapshot);
    for (int i = 0; i < JSS_LENGTH(tables); i++)
        rename_rows(document, tables[i], run, snapshot);
}
