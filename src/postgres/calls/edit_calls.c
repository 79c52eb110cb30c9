/*
 * jss_freeze and jss_add_shifts. Each takes its locks here, and then has its body in SQL do the
 * work. The body could not ask for them: roles that were given access by an earlier release may
 * execute no function that is newer, and read no newer table.
 */
#include "postgres/io/locks.h"

#include "utils/lsyscache.h"

#include "postgres/io/run_rows.h"
#include "postgres/io/values.h"

/*
 * Passes the call's arguments on, and `more` after them, for one row. It is left to the body to
 * refuse a null.
 */
static const TupleTableSlot *call_body(FunctionCallInfo fcinfo, const char *body, const char *more)
{
    JssArg *args = palloc(sizeof(JssArg) * PG_NARGS());
    StringInfo sql = makeStringInfo();
    Oid *types = NULL;
    int count = 0;

    get_func_signature(fcinfo->flinfo->fn_oid, &types, &count);
    appendStringInfo(sql, "SELECT * FROM @%s(", body);
    for (int i = 0; i < count; i++) {
        args[i] = (JssArg){types[i], PG_GETARG_DATUM(i), PG_ARGISNULL(i)};
        appendStringInfo(sql, "%s$%d", i > 0 ? ", " : "", i + 1);
    }
    appendStringInfo(sql, "%s)", more);
    return jss_query_row((JssQuery){sql->data, args, count, .as_owner = true});
}

/* The problem may be renamed while its lock is waited for, and the run with it. */
static void lock_problem_of(int64 run)
{
    const char *problem = jss_require_schedule(run, NULL)->problem;
    const char *tried = NULL;
    bool is_locked = false;

    do {
        tried = problem;
        is_locked = jss_lock_problem(tried, JSS_EDIT_PROBLEM);
        problem = jss_require_schedule(run, NULL)->problem;
    } while (strcmp(problem, tried) != 0);
    if (!is_locked)
        jss_refuse_unknown_problem(problem);
    jss_lock_run(run);
}

JSS_SQL_FUNCTION(jss_sql_freeze)
{
    if (!PG_ARGISNULL(0))
        lock_problem_of(PG_GETARG_INT64(0));
    jss_return_only_row(
        fcinfo, call_body(fcinfo, "jss_freeze_body",
                          ", ARRAY(SELECT s FROM @jss_steps s WHERE follows IS NOT NULL "
                          "AND problem = (SELECT problem FROM @jss_runs WHERE run = $1)),"
                          "ARRAY(SELECT a FROM @jss_actuals a "
                          "WHERE problem = (SELECT problem FROM @jss_runs WHERE run = $1))"));
    return 0;
}

JSS_SQL_FUNCTION(jss_sql_add_shifts)
{
    const char *problem = PG_ARGISNULL(0) ? NULL : text_to_cstring(PG_GETARG_TEXT_PP(0));

    if (problem && !jss_lock_problem(problem, JSS_EDIT_PROBLEM))
        jss_refuse_unknown_problem(problem);

    const TupleTableSlot *row = call_body(fcinfo, "jss_add_shifts_body",
                                          ", @jss_closed_hours_body($1, $2, $3, $4, $6, NULL)");
    JssArg patterns = {TupleDescAttr(row->tts_tupleDescriptor, 1)->atttypid, row->tts_values[1],
                       false};

    jss_query((JssQuery){"DELETE FROM @jss_shifts WHERE problem = $1 AND machine IN (SELECT "
                         "machine FROM unnest($2))",
                         JSS_ARGS(jss_text_arg(problem), patterns), .as_owner = true});
    jss_query((JssQuery){"INSERT INTO @jss_shifts SELECT * FROM unnest($1)", JSS_ARGS(patterns),
                         .as_owner = true});
    return row->tts_values[0];
}
