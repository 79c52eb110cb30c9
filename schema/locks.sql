-- The locks of the calls that are written in SQL. Each later statement of theirs sees the rows anew.

CREATE OR REPLACE FUNCTION jss_lock_problem(problem text) RETURNS void
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'jss_sql_lock_problem';
COMMENT ON FUNCTION jss_lock_problem IS 'Internal: waits for a reload or an edit of the problem, and keeps others off until the commit.';

CREATE OR REPLACE FUNCTION jss_lock_run(run bigint) RETURNS void
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'jss_sql_lock_run';
COMMENT ON FUNCTION jss_lock_run IS 'Internal: the same for a run''s problem, and keeps the run as it is.';
