/*
 * SQL that the extension runs on its own tables. In the text, @ outside double quotes stands for
 * the extension's schema and its dot. All other names are pg_catalog's.
 */
#ifndef JSS_POSTGRES_IO_QUERY_H
#define JSS_POSTGRES_IO_QUERY_H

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

static inline JssArg jss_boolean_arg(bool value)
{
    return (JssArg){BOOLOID, BoolGetDatum(value), false};
}

/* It is an error if the text is not valid in the database's encoding: no dump of it would load. */
JssArg jss_text_arg(const char *text);

static inline JssArg jss_null_arg(Oid type)
{
    return (JssArg){type, 0, true};
}

#define JSS_ARGS(...)                                                                              \
    .args = (const JssArg[]){__VA_ARGS__}, .arg_count = JSS_LENGTH(((const JssArg[]){__VA_ARGS__}))

/* Gets each row with its columns extracted. What it pallocs is freed after the row. */
typedef void (*JssRowReader)(void *state, TupleTableSlot *row);

/* Calls a reader in that way. */
void jss_hand_over_row(TupleTableSlot *row, JssRowReader read_row, void *state,
                       MemoryContext row_context);

typedef struct JssQuery {
    const char *sql;
    const JssArg *args;
    int arg_count;
    Snapshot snapshot; /* NULL for what a new statement would see */

    /*
     * Passes grants and policies as the tables' owner, as only the extension writes results and
     * takes its locks. It still runs as the current user, and no trigger gains rights by it.
     */
    bool as_owner;

    /*
     * An INSERT whose rows are known to refer to rows that this transaction has inserted or locked.
     * Checking that again row by row would take longer than all the rest. It is still done if a
     * user's trigger could have changed either side.
     */
    bool has_sound_references;

    bool is_by_position; /* goes straight to a ctid, however small the table */
    bool joins_in_bulk; /* uses no nested loop, as a problem newer than the statistics looks tiny */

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

/* That of jss. It is an error if the database lacks it, or has another version than this library.
 */
Oid jss_require_extension(void);

/* One of the extension's tables, indexes or sequences; InvalidOid if there is none of this version.
 */
Oid jss_relation(const char *name);

/* The same, or an error. */
Oid jss_require_relation(const char *name);

static inline Oid jss_runs_table(void)
{
    return jss_relation("jss_runs");
}

/* All that is committed now, at any isolation level. The caller unregisters it. */
Snapshot jss_latest_snapshot(void);

typedef struct JssIdentity {
    Oid user;
    int security;
} JssIdentity;

/* Returns the identity to go back to. An error goes back by itself, when it aborts. */
JssIdentity jss_become_owner(void);
void jss_become(JssIdentity identity);

#endif
