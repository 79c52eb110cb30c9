-- Runs in the background.

CREATE OR REPLACE FUNCTION jss_submit(problem text, method text DEFAULT 'auto',
                                      time_limit interval DEFAULT '10 s', workers integer DEFAULT NULL,
                                      seed integer DEFAULT 1, warm_start bigint DEFAULT NULL,
                                      publish boolean DEFAULT true, options jsonb DEFAULT '{}')
    RETURNS bigint LANGUAGE c SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_submit';
COMMENT ON FUNCTION jss_submit IS 'As jss_solve, but queues the run and returns its number. It starts when the transaction commits.';

CREATE OR REPLACE FUNCTION jss_wait(run bigint, timeout interval DEFAULT NULL) RETURNS SETOF jss_summary
    LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_wait';
COMMENT ON FUNCTION jss_wait IS 'Waits until a run ends or the timeout passes, and returns the run as it then stands.';

CREATE OR REPLACE FUNCTION jss_cancel(run bigint) RETURNS boolean
    LANGUAGE c SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_cancel';
COMMENT ON FUNCTION jss_cancel IS 'Stops a submitted run, which keeps its best schedule. False if it had ended already.';

CREATE OR REPLACE FUNCTION jss_list_progress(OUT run bigint, OUT elapsed interval, OUT time_used numeric,
                                             OUT objective_value numeric, OUT lower_bound numeric,
                                             OUT gap numeric, OUT workers integer, OUT pid integer)
    RETURNS SETOF record LANGUAGE c ROWS 4 AS 'MODULE_PATHNAME', 'jss_sql_list_progress';
COMMENT ON FUNCTION jss_list_progress IS 'Internal: the rows of jss_progress.';

CREATE OR REPLACE VIEW jss_progress WITH (security_invoker) AS
    SELECT run, r.problem, r.method, p.elapsed, p.time_used, p.objective_value, p.lower_bound,
           p.gap, p.workers, p.pid
    FROM jss_list_progress() p LEFT JOIN jss_runs r USING (run);
COMMENT ON VIEW jss_progress IS 'The submitted runs that are being solved now. time_used is a share of the time limit.';
COMMENT ON COLUMN jss_progress.time_used IS 'The share of the time limit that has passed.';
COMMENT ON COLUMN jss_progress.workers IS 'Its processes on this server.';
COMMENT ON COLUMN jss_progress.pid IS 'The process that leads it.';

-- From PostgreSQL 16 on, a member of a role need not be able to become it.
CREATE OR REPLACE FUNCTION jss_guard_submitter() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    becoming constant text :=
        CASE WHEN current_setting('server_version_num')::integer >= 160000 THEN 'SET' ELSE 'MEMBER' END;
BEGIN
    IF NOT EXISTS (SELECT FROM pg_roles
                   WHERE (rolname = NEW.submitted_by AND pg_has_role(oid, becoming))
                      OR (rolname = current_user AND rolsuper)) THEN
        RAISE insufficient_privilege USING MESSAGE =
            format('permission denied to queue run %s for role "%s"', NEW.run, NEW.submitted_by);
    END IF;
    RETURN NULL;
END $$;
COMMENT ON FUNCTION jss_guard_submitter IS 'Internal: no role can queue a run in another''s name.';

CREATE OR REPLACE TRIGGER jss_guard_new_run AFTER INSERT ON jss_runs FOR EACH ROW
    WHEN (NEW.status IN ('queued', 'running') AND NEW.submitted_by <> current_user)
    EXECUTE FUNCTION jss_guard_submitter();
COMMENT ON TRIGGER jss_guard_new_run ON jss_runs IS 'Refuses a live run in another role''s name.';
CREATE OR REPLACE TRIGGER jss_guard_changed_run AFTER UPDATE ON jss_runs FOR EACH ROW
    WHEN (NEW.status IN ('queued', 'running') AND NEW.submitted_by <> current_user
          AND (NEW.status <> OLD.status OR NEW.submitted_by <> OLD.submitted_by))
    EXECUTE FUNCTION jss_guard_submitter();
COMMENT ON TRIGGER jss_guard_changed_run ON jss_runs IS 'Refuses to bring another role''s run to life.';
