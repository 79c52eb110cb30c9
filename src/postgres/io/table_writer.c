/* Writes the rows of a document or of a run to their tables. */
#include "postgres/io/table_io.h"

#include "utils/memutils.h"

#include "postgres/io/columns.h"
#include "postgres/io/values.h"
#include "schedule/rows.h"

#define ROWS_PER_INSERT 4096
#define ROWS_PER_DELETE 131072 /* each reads all of the problem's */

typedef enum Action {
    INSERT_ROWS,
    UPDATE_ROWS, /* or insert them, if they have gone meanwhile */
    DELETE_ROWS,
    DELETE_IF_SAME, /* in every column */
    INSERT_IF_NONE
} Action;

typedef struct Writing {
    const JssDocument *document;
    const JssRows *rows;
    JssArg key;
    Action action;
    const JssRows *assignments; /* if the rows are their schedule's, which gets them in words */
    bool may_lack_references;
} Writing;

static JssArg column_array(const JssDocument *document, const JssRows *rows, int c, int first,
                           int count)
{
    JssColumnType type = jss_tables[rows->table].columns[c].type;
    Oid element_type = type == JSS_STEP_LIST ? TEXTOID : jss_sql_type(type);
    JssArg *elements = palloc(sizeof(JssArg) * count);

    for (int i = 0; i < count; i++) {
        int64 cell = jss_row(rows, first + i)[c];

        elements[i] = cell == JSS_NULL
                          ? jss_null_arg(element_type)
                          : (JssArg){element_type, jss_cell_datum(document, type, cell), false};
    }
    return jss_array_arg(element_type, elements, count);
}

static JssArg team_array(const JssDocument *document, const JssRows *assignments,
                         const JssScheduleRow *rows, int count)
{
    JssMark mark = jss_mark(document->host);
    JssArg *elements = palloc(sizeof(JssArg) * count);

    for (int i = 0; i < count; i++)
        elements[i] = jss_text_arg(jss_describe_team(document, assignments, &rows[i]));
    jss_free_since(document->host, mark);
    return jss_array_arg(TEXTOID, elements, count);
}

static void add_arrays(StringInfo sql, const JssTableShape *shape, int column_count)
{
    for (int c = 0; c < column_count; c++)
        appendStringInfo(sql,
                         shape->columns[c].type == JSS_STEP_LIST
                             ? ", string_to_array(rtrim(unnest($%d), ','), ',')::integer[]"
                             : ", unnest($%d)",
                         c + 2);
}

/* In arrays, nulls are equal and can still be hashed. */
static const char *find_statement(JssTable table, int column_count, bool deletes)
{
    const JssTableShape *shape = &jss_tables[table];
    StringInfo sql = makeStringInfo();

    appendStringInfo(sql,
                     deletes ? "DELETE FROM @jss_%s t USING (SELECT $1"
                             : "SELECT FROM @jss_%s t, (SELECT $1",
                     shape->name);
    add_arrays(sql, shape, column_count);
    appendStringInfo(sql, ") gone (problem, %s) WHERE t.problem = $1",
                     jss_column_list(table, column_count));
    for (int c = 0; c < column_count; c++)
        appendStringInfo(sql,
                         shape->columns[c].presence == JSS_NULLABLE
                             ? " AND ARRAY[t.%s] = ARRAY[gone.%s]"
                             : " AND t.%s = gone.%s",
                         shape->columns[c].name, shape->columns[c].name);
    return sql->data;
}

static const char *insert_statement(const Writing *writing, int column_count)
{
    JssTable table = writing->rows->table;
    const JssTableShape *shape = &jss_tables[table];
    StringInfo sql = makeStringInfo();

    appendStringInfo(sql, "INSERT INTO @jss_%s (%s, %s%s) SELECT $1", shape->name,
                     table >= JSS_INPUT_TABLE_COUNT ? "run" : "problem",
                     jss_column_list(table, column_count),
                     writing->assignments ? ", resources" : "");
    add_arrays(sql, shape, column_count);
    if (writing->assignments)
        appendStringInfo(sql, ", unnest($%d)", column_count + 2);
    if (writing->action == INSERT_IF_NONE)
        appendStringInfoString(sql, " ON CONFLICT DO NOTHING");
    if (writing->action == UPDATE_ROWS)
        appendStringInfo(sql, " ON CONFLICT (problem%s%s) DO UPDATE SET ",
                         shape->key_count > 0 ? ", " : "",
                         jss_column_list(table, shape->key_count));
    for (int c = shape->key_count; c < column_count && writing->action == UPDATE_ROWS; c++)
        appendStringInfo(sql, "%s%s = excluded.%s", c > shape->key_count ? ", " : "",
                         shape->columns[c].name, shape->columns[c].name);
    return sql->data;
}

static void write_rows(Writing writing)
{
    const JssDocument *document = writing.document;
    const JssRows *rows = writing.rows;
    bool is_result = rows->table >= JSS_INPUT_TABLE_COUNT;
    bool deletes = writing.action == DELETE_ROWS || writing.action == DELETE_IF_SAME;

    if (rows->count == 0)
        return;

    int column_count = writing.action == DELETE_ROWS ? jss_tables[rows->table].key_count
                                                     : jss_tables[rows->table].column_count;
    int array_count = column_count + (writing.assignments != NULL);
    const char *sql = deletes ? find_statement(rows->table, column_count, true)
                              : insert_statement(&writing, column_count);
    int most = deletes ? ROWS_PER_DELETE : ROWS_PER_INSERT;
    MemoryContext batch =
        AllocSetContextCreate(CurrentMemoryContext, "jss rows", ALLOCSET_DEFAULT_SIZES);

    for (int first = 0; first < rows->count; first += most) {
        MemoryContext outer = MemoryContextSwitchTo(batch);
        JssArg args[2 + JSS_MAX_COLUMNS] = {writing.key};
        int count = Min(most, rows->count - first);

        for (int c = 0; c < column_count; c++)
            args[1 + c] = column_array(document, rows, c, first, count);
        if (writing.assignments)
            args[array_count] =
                team_array(document, writing.assignments, rows->schedule + first, count);

        JssQuery query = {sql,
                          args,
                          1 + array_count,
                          .as_owner = is_result,
                          .has_sound_references = !deletes && !writing.may_lack_references,
                          .joins_in_bulk = deletes};
        uint64 written = jss_query(query);

        /* Rows that another session has deleted meanwhile are not missed. */
        query.sql = deletes ? find_statement(rows->table, column_count, false) : NULL;
        if (written < (uint64)count && deletes && jss_query(query) > 0)
            ereport(ERROR, errcode(ERRCODE_TRIGGERED_ACTION_EXCEPTION),
                    errmsg("a trigger or a policy on jss_%s keeps rows of problem \"%s\" from "
                           "being deleted",
                           jss_tables[rows->table].name, document->host->subject));
        if (written != (uint64)count && !deletes && writing.action != INSERT_IF_NONE)
            ereport(ERROR, errcode(ERRCODE_TRIGGERED_ACTION_EXCEPTION),
                    errmsg("a trigger on jss_%s has dropped rows of problem \"%s\"",
                           jss_tables[rows->table].name, document->host->subject));
        MemoryContextSwitchTo(outer);
        MemoryContextReset(batch);
    }
    MemoryContextDelete(batch);
}

void jss_write_rows(const JssDocument *document, const JssRows *rows, JssArg key)
{
    write_rows((Writing){document, rows, key});
}

void jss_write_schedule(const JssDocument *document, const JssRows *plan,
                        const JssRows *assignments, JssArg run)
{
    write_rows(
        (Writing){document, plan, run, .assignments = assignments->count > 0 ? assignments : NULL});
    write_rows((Writing){document, assignments, run});
}

void jss_write_changes(const JssChanges *changes, bool has_locked_references)
{
    JssArg problem = jss_text_arg(changes->after->host->subject);

    for (int table = JSS_INPUT_TABLE_COUNT - 1; table >= 0; table--)
        write_rows((Writing){changes->before, &changes->removed[table], problem, DELETE_ROWS});
    write_rows((Writing){changes->before, &changes->replaced_actuals, problem, DELETE_IF_SAME});
    for (int table = 0; table < JSS_INPUT_TABLE_COUNT; table++) {
        bool yields = table == JSS_ACTUALS && changes->before;

        write_rows((Writing){changes->after, &changes->changed[table], problem,
                             yields ? INSERT_IF_NONE : UPDATE_ROWS, .may_lack_references = true});
        write_rows((Writing){changes->after, &changes->added[table], problem,
                             yields ? INSERT_IF_NONE : INSERT_ROWS,
                             .may_lack_references = !has_locked_references});
    }
}
