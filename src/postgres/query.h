/*
 * SQL that the extension runs on its own tables. In the text, @ outside double quotes stands for
 * the extension's schema and its dot. The caller has pinned search_path.
 */
#ifndef JSS_POSTGRES_QUERY_H
#define JSS_POSTGRES_QUERY_H

#include "postgres/module.h"

#include "catalog/pg_type.h"
#include "executor/tuptable.h"
#include "utils/builtins.h"
#include "utils/snapshot.h"

#include "base/host.h"

typedef struct JssArg {
    Oid type;
    Datum value;
    bool is_null;
} JssArg;

static inline JssArg jss_bigint_arg(int64 value)
{
    return (JssArg){INT8OID, Int64GetDatum(value), false};
}

static inline JssArg jss_integer_arg(int32 value)
{
    return (JssArg){INT4OID, Int32GetDatum(value), false};
}

static inline JssArg jss_text_arg(const char *text)
{
    return (JssArg){TEXTOID, text ? CStringGetTextDatum(text) : 0, text == NULL};
}

static inline JssArg jss_null_arg(Oid type)
{
    return (JssArg){type, 0, true};
}

#define JSS_ARGS(...)                                                                              \
    .args = (const JssArg[]){__VA_ARGS__}, .arg_count = JSS_LENGTH(((const JssArg[]){__VA_ARGS__}))

/* Gets each row with its columns extracted. What it pallocs is freed after the row. */
typedef void (*JssRowReader)(void *state, TupleTableSlot *row);

typedef struct JssQuery {
    const char *sql;
    const JssArg *args;
    int arg_count;
    Snapshot snapshot; /* NULL for what a new statement would see */

    /*
     * Only the extension writes results, so this passes permission checks as the tables' owner.
     * It still runs as the current user, and no trigger gains rights by it.
     */
    bool writes_results;

    /*
     * An INSERT whose rows are known to refer to rows that this transaction has inserted or locked.
     * Checking that again row by row would take longer than all the rest.
     */
    bool has_sound_references;

    JssRowReader read_row;
    void *state;
} JssQuery;

/* Returns the number of rows read or written. */
uint64 jss_query(JssQuery query);

/* The first row, copied to the current memory context; NULL if there is none. */
TupleTableSlot *jss_query_row(JssQuery query);

static inline const char *jss_column_text(const TupleTableSlot *row, int column)
{
    return row->tts_isnull[column] ? NULL : TextDatumGetCString(row->tts_values[column]);
}

/* Runs the action in a savepoint that is then rolled back. Returns its error, if it had one. */
ErrorData *jss_try(void (*action)(void *state), void *state);

/* The schema of an extension, or NULL if the database does not have it. */
const char *jss_extension_schema(const char *extension);

/* The table jss_runs, or InvalidOid if the database does not have the extension. */
Oid jss_runs_table(void);

#endif
