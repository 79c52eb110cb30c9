/* The locks of the calls that are written in SQL. */
#include "postgres/io/locks.h"

#include "postgres/io/run_rows.h"

JSS_SQL_FUNCTION(jss_sql_lock_problem)
{
    const char *problem = text_to_cstring(PG_GETARG_TEXT_PP(0));

    if (!jss_lock_problem(problem, JSS_EDIT_PROBLEM))
        jss_refuse_unknown_problem(problem);
    PG_RETURN_VOID();
}

/* The problem may be renamed while its lock is waited for, and the run with it. */
JSS_SQL_FUNCTION(jss_sql_lock_run)
{
    int64 run = PG_GETARG_INT64(0);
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
    PG_RETURN_VOID();
}
