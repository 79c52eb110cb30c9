-- Solving, checking and publishing.

CREATE OR REPLACE FUNCTION jss_no_options(options jsonb) RETURNS void
    LANGUAGE c IMMUTABLE AS 'MODULE_PATHNAME', 'jss_sql_no_options';
COMMENT ON FUNCTION jss_no_options IS 'Internal: refuses options for a function that takes none yet.';

CREATE OR REPLACE FUNCTION jss_list_methods(OUT method text, OUT accepts text, OUT description text)
    RETURNS SETOF record LANGUAGE c STABLE ROWS 20 AS 'MODULE_PATHNAME', 'jss_sql_list_methods';
COMMENT ON FUNCTION jss_list_methods IS 'Internal: the rows of jss_methods.';

CREATE OR REPLACE VIEW jss_methods WITH (security_invoker) AS SELECT * FROM jss_list_methods();
COMMENT ON VIEW jss_methods IS 'The methods of jss_solve, and the problems that each accepts.';
COMMENT ON COLUMN jss_methods.accepts IS 'The problems that it can solve.';
COMMENT ON COLUMN jss_methods.description IS 'What it does.';

CREATE OR REPLACE FUNCTION jss_list_options(OUT method text, OUT option text, OUT type text,
                                            OUT default_value jsonb, OUT range text, OUT meaning text)
    RETURNS SETOF record LANGUAGE c STABLE ROWS 100 AS 'MODULE_PATHNAME', 'jss_sql_list_options';
COMMENT ON FUNCTION jss_list_options IS 'Internal: the rows of jss_options.';

CREATE OR REPLACE VIEW jss_options WITH (security_invoker) AS SELECT * FROM jss_list_options();
COMMENT ON VIEW jss_options IS 'Each method''s options. A null default is derived from the problem, or means no limit.';
COMMENT ON COLUMN jss_options.option IS 'Its key in the argument options.';
COMMENT ON COLUMN jss_options.type IS 'boolean, integer, number, interval (or a number of ticks), text or array.';
COMMENT ON COLUMN jss_options.default_value IS 'Null if it is derived from the problem, or if there is none.';
COMMENT ON COLUMN jss_options.range IS 'The values that it may have.';
COMMENT ON COLUMN jss_options.meaning IS 'What it does.';

CREATE OR REPLACE FUNCTION jss_solve(problem text, method text DEFAULT 'auto',
                                     time_limit interval DEFAULT '10 s', workers integer DEFAULT NULL,
                                     seed integer DEFAULT 1, warm_start bigint DEFAULT NULL,
                                     publish boolean DEFAULT true, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_solve';
COMMENT ON FUNCTION jss_solve IS 'Solves a problem within the caller''s transaction, and stores the run.';

CREATE OR REPLACE FUNCTION jss_solve_document(document jsonb, method text DEFAULT 'auto',
                                              time_limit interval DEFAULT '10 s', workers integer DEFAULT NULL,
                                              seed integer DEFAULT 1, warm_start jsonb DEFAULT NULL,
                                              options jsonb DEFAULT '{}')
    RETURNS jsonb LANGUAGE c COST 100000 SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_solve_document';
COMMENT ON FUNCTION jss_solve_document IS 'Solves a problem document without touching a table. Returns the summary and the schedule.';

CREATE OR REPLACE FUNCTION jss_export_mip(problem text, method text DEFAULT 'mip', options jsonb DEFAULT '{}')
    RETURNS text LANGUAGE c SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_export_mip';
COMMENT ON FUNCTION jss_export_mip IS 'A problem as a mixed-integer program in the CPLEX LP format.';

CREATE OR REPLACE FUNCTION jss_validate(problem text, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_finding LANGUAGE c ROWS 10 SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_validate';
COMMENT ON FUNCTION jss_validate IS 'Every error that would stop a solve, and every warning that needs no schedule.';

CREATE OR REPLACE FUNCTION jss_check(run bigint, options jsonb DEFAULT '{}') RETURNS SETOF jss_violation
    LANGUAGE c ROWS 10 SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_check';
COMMENT ON FUNCTION jss_check IS 'The rules that a run''s schedule breaks against today''s input; no rows if it is valid.';

CREATE OR REPLACE FUNCTION jss_publish(run bigint) RETURNS void
    LANGUAGE c SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_publish';
COMMENT ON FUNCTION jss_publish IS 'Makes a run that has a schedule its problem''s plan.';

-- The join on problem is implied. It keeps the estimate below that of jss_runs, so that a query finds
-- the published runs first and reads the rows of no others.
CREATE OR REPLACE VIEW jss_published WITH (security_invoker) AS
    SELECT p.problem, r.run, r.published_at
    FROM jss_problems p JOIN jss_runs r ON r.problem = p.problem
    WHERE r.run = (SELECT run FROM jss_runs WHERE problem = p.problem AND publish_order IS NOT NULL
                   ORDER BY publish_order DESC, published_at DESC LIMIT 1);
COMMENT ON VIEW jss_published IS 'The run that each existing problem works to.';

CREATE OR REPLACE FUNCTION jss_prune(older_than interval DEFAULT '30 days', problem text DEFAULT NULL,
                                     options jsonb DEFAULT '{}')
    RETURNS bigint LANGUAGE sql
BEGIN ATOMIC
    SELECT jss_no_options(options);

    -- The subqueries do not see a publication that the DELETE has had to wait for. But r is then the
    -- new version of the row and seen is not, so a run that has changed is spared.
    WITH deleted AS (
        DELETE FROM jss_runs r USING jss_runs seen
        WHERE seen.run = r.run AND seen.xmin = r.xmin
          AND r.finished_at <= clock_timestamp() - older_than
          AND (jss_prune.problem IS NULL OR r.problem = jss_prune.problem)
          AND r.run NOT IN (SELECT DISTINCT ON (p.problem) p.run FROM jss_runs p
                            WHERE p.publish_order IS NOT NULL
                            ORDER BY p.problem, p.publish_order DESC, p.published_at DESC)
          AND NOT EXISTS (SELECT FROM jss_runs live
                          WHERE live.status IN ('queued', 'running') AND live.warm_start = r.run)
        RETURNING 1)
    SELECT count(*) FROM deleted;
END;
COMMENT ON FUNCTION jss_prune IS 'Deletes runs that ended longer ago, but not a problem''s published one. Returns how many.';
