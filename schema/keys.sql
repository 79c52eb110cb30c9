-- What keeps rows with the rows that they belong to.

CREATE OR REPLACE FUNCTION jss_rename_runs() RETURNS trigger
    LANGUAGE c SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_rename_runs';
COMMENT ON FUNCTION jss_rename_runs IS 'Internal: a renamed problem keeps its runs.';

CREATE OR REPLACE TRIGGER jss_rename_runs AFTER UPDATE ON jss_problems
    FOR EACH ROW WHEN (OLD.problem <> NEW.problem) EXECUTE FUNCTION jss_rename_runs();
COMMENT ON TRIGGER jss_rename_runs ON jss_problems IS 'A renamed problem keeps its runs.';

-- These stand in for foreign keys, with which a TRUNCATE of just the tables of 1.0 would fail.
CREATE OR REPLACE FUNCTION jss_cascade() RETURNS trigger
    LANGUAGE c SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_cascade';
COMMENT ON FUNCTION jss_cascade IS 'Internal: another table''s rows are renamed and deleted with this one''s.';

CREATE OR REPLACE FUNCTION jss_refer() RETURNS trigger
    LANGUAGE c SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_refer';
COMMENT ON FUNCTION jss_refer IS 'Internal: a row has to refer to one of another table.';

CREATE OR REPLACE TRIGGER jss_refer AFTER INSERT OR UPDATE OF problem, job ON jss_steps FOR EACH ROW
    EXECUTE FUNCTION jss_refer(jss_jobs, jss_jobs_pkey, problem, job);
COMMENT ON TRIGGER jss_refer ON jss_steps IS 'Refuses a step of an unknown job.';
CREATE OR REPLACE TRIGGER jss_delete_steps AFTER DELETE ON jss_jobs FOR EACH ROW
    EXECUTE FUNCTION jss_cascade(jss_steps, jss_steps_pkey, problem, job);
COMMENT ON TRIGGER jss_delete_steps ON jss_jobs IS 'A job''s rows of jss_steps go with it.';
CREATE OR REPLACE TRIGGER jss_rename_steps AFTER UPDATE ON jss_jobs FOR EACH ROW
    WHEN (OLD.problem <> NEW.problem OR OLD.job <> NEW.job)
    EXECUTE FUNCTION jss_cascade(jss_steps, jss_steps_pkey, problem, job);
COMMENT ON TRIGGER jss_rename_steps ON jss_jobs IS 'A renamed job keeps its rows of jss_steps.';
CREATE OR REPLACE TRIGGER jss_truncate_steps AFTER TRUNCATE ON jss_jobs
    EXECUTE FUNCTION jss_cascade(jss_steps, jss_steps_pkey, problem, job);
COMMENT ON TRIGGER jss_truncate_steps ON jss_jobs IS 'Empties jss_steps too.';
CREATE OR REPLACE TRIGGER jss_delete_steps AFTER DELETE ON jss_problems FOR EACH ROW
    EXECUTE FUNCTION jss_cascade(jss_steps, jss_steps_pkey, problem);
COMMENT ON TRIGGER jss_delete_steps ON jss_problems IS 'Deletes a problem''s rows of jss_steps at once, and not job by job.';
CREATE OR REPLACE TRIGGER jss_rename_pins AFTER UPDATE ON jss_machines FOR EACH ROW WHEN (OLD.machine <> NEW.machine)
    EXECUTE FUNCTION jss_cascade(jss_steps, jss_steps_machine_idx, machine, problem);
COMMENT ON TRIGGER jss_rename_pins ON jss_machines IS 'A renamed machine keeps its pins.';
CREATE OR REPLACE TRIGGER jss_delete_warnings AFTER DELETE ON jss_runs FOR EACH ROW
    EXECUTE FUNCTION jss_cascade(jss_warnings, jss_warnings_pkey, run);
COMMENT ON TRIGGER jss_delete_warnings ON jss_runs IS 'A run''s warnings go with it.';
CREATE OR REPLACE TRIGGER jss_truncate_warnings AFTER TRUNCATE ON jss_runs
    EXECUTE FUNCTION jss_cascade(jss_warnings, jss_warnings_pkey, run);
COMMENT ON TRIGGER jss_truncate_warnings ON jss_runs IS 'Empties jss_warnings too.';
CREATE OR REPLACE TRIGGER jss_refer AFTER INSERT OR UPDATE OF problem ON jss_resources FOR EACH ROW
    EXECUTE FUNCTION jss_refer(jss_problems, jss_problems_pkey, problem);
COMMENT ON TRIGGER jss_refer ON jss_resources IS 'Refuses a resource of an unknown problem.';
CREATE OR REPLACE TRIGGER jss_refer_job AFTER INSERT OR UPDATE OF problem, job ON jss_needs FOR EACH ROW
    WHEN (NEW.job IS NOT NULL) EXECUTE FUNCTION jss_refer(jss_jobs, jss_jobs_pkey, problem, job);
COMMENT ON TRIGGER jss_refer_job ON jss_needs IS 'Refuses a need of an unknown job.';
CREATE OR REPLACE TRIGGER jss_refer_machine AFTER INSERT OR UPDATE OF machine ON jss_needs FOR EACH ROW
    WHEN (NEW.machine IS NOT NULL) EXECUTE FUNCTION jss_refer(jss_machines, jss_machines_pkey, problem, machine);
COMMENT ON TRIGGER jss_refer_machine ON jss_needs IS 'Refuses a need on an unknown machine.';
CREATE OR REPLACE TRIGGER jss_rename_resources AFTER UPDATE ON jss_problems FOR EACH ROW WHEN (OLD.problem <> NEW.problem)
    EXECUTE FUNCTION jss_cascade(jss_resources, jss_resources_pkey, problem);
COMMENT ON TRIGGER jss_rename_resources ON jss_problems IS 'A renamed problem keeps its resources, and they their absences and needs.';
CREATE OR REPLACE TRIGGER jss_delete_absences AFTER DELETE ON jss_problems FOR EACH ROW
    EXECUTE FUNCTION jss_cascade(jss_absences, jss_absences_pkey, problem);
COMMENT ON TRIGGER jss_delete_absences ON jss_problems IS 'A problem''s absences go with it.';
CREATE OR REPLACE TRIGGER jss_delete_needs AFTER DELETE ON jss_problems FOR EACH ROW
    EXECUTE FUNCTION jss_cascade(jss_needs, jss_needs_key, problem);
COMMENT ON TRIGGER jss_delete_needs ON jss_problems IS 'A problem''s needs go with it.';
CREATE OR REPLACE TRIGGER jss_delete_resources AFTER DELETE ON jss_problems FOR EACH ROW
    EXECUTE FUNCTION jss_cascade(jss_resources, jss_resources_pkey, problem);
COMMENT ON TRIGGER jss_delete_resources ON jss_problems IS 'A problem''s resources go with it.';
CREATE OR REPLACE TRIGGER jss_truncate_absences AFTER TRUNCATE ON jss_problems
    EXECUTE FUNCTION jss_cascade(jss_absences, jss_absences_pkey, problem);
COMMENT ON TRIGGER jss_truncate_absences ON jss_problems IS 'Empties jss_absences too.';
CREATE OR REPLACE TRIGGER jss_truncate_needs AFTER TRUNCATE ON jss_problems
    EXECUTE FUNCTION jss_cascade(jss_needs, jss_needs_key, problem);
COMMENT ON TRIGGER jss_truncate_needs ON jss_problems IS 'Empties jss_needs too.';
CREATE OR REPLACE TRIGGER jss_truncate_resources AFTER TRUNCATE ON jss_problems
    EXECUTE FUNCTION jss_cascade(jss_resources, jss_resources_pkey, problem);
COMMENT ON TRIGGER jss_truncate_resources ON jss_problems IS 'Empties jss_resources too.';
CREATE OR REPLACE TRIGGER jss_delete_needs AFTER DELETE ON jss_jobs FOR EACH ROW
    EXECUTE FUNCTION jss_cascade(jss_needs, jss_needs_key, problem, job);
COMMENT ON TRIGGER jss_delete_needs ON jss_jobs IS 'The needs that name a job go with it.';
CREATE OR REPLACE TRIGGER jss_rename_needs AFTER UPDATE ON jss_jobs FOR EACH ROW
    WHEN (OLD.problem <> NEW.problem OR OLD.job <> NEW.job)
    EXECUTE FUNCTION jss_cascade(jss_needs, jss_needs_key, problem, job);
COMMENT ON TRIGGER jss_rename_needs ON jss_jobs IS 'A renamed job keeps its needs.';
CREATE OR REPLACE TRIGGER jss_truncate_needs AFTER TRUNCATE ON jss_jobs
    EXECUTE FUNCTION jss_cascade(jss_needs, jss_needs_key, problem, job);
COMMENT ON TRIGGER jss_truncate_needs ON jss_jobs IS 'Deletes the needs that name a job.';
CREATE OR REPLACE TRIGGER jss_rename_needs AFTER UPDATE ON jss_machines FOR EACH ROW WHEN (OLD.machine <> NEW.machine)
    EXECUTE FUNCTION jss_cascade(jss_needs, jss_needs_machine_idx, machine, problem);
COMMENT ON TRIGGER jss_rename_needs ON jss_machines IS 'A renamed machine keeps its needs.';
CREATE OR REPLACE TRIGGER jss_delete_assignments AFTER DELETE ON jss_runs FOR EACH ROW
    EXECUTE FUNCTION jss_cascade(jss_assignments, jss_assignments_pkey, run);
COMMENT ON TRIGGER jss_delete_assignments ON jss_runs IS 'A run''s assignments go with it.';
CREATE OR REPLACE TRIGGER jss_truncate_assignments AFTER TRUNCATE ON jss_runs
    EXECUTE FUNCTION jss_cascade(jss_assignments, jss_assignments_pkey, run);
COMMENT ON TRIGGER jss_truncate_assignments ON jss_runs IS 'Empties jss_assignments too.';
CREATE OR REPLACE TRIGGER jss_refer_job AFTER INSERT OR UPDATE OF problem, job ON jss_actuals FOR EACH ROW
    EXECUTE FUNCTION jss_refer(jss_jobs, jss_jobs_pkey, problem, job);
COMMENT ON TRIGGER jss_refer_job ON jss_actuals IS 'Refuses an actual of an unknown job.';
CREATE OR REPLACE TRIGGER jss_refer_machine AFTER INSERT OR UPDATE OF machine ON jss_actuals FOR EACH ROW
    EXECUTE FUNCTION jss_refer(jss_machines, jss_machines_pkey, problem, machine);
COMMENT ON TRIGGER jss_refer_machine ON jss_actuals IS 'Refuses an actual on an unknown machine.';
CREATE OR REPLACE TRIGGER jss_delete_actuals AFTER DELETE ON jss_problems FOR EACH ROW
    EXECUTE FUNCTION jss_cascade(jss_actuals, jss_actuals_pkey, problem);
COMMENT ON TRIGGER jss_delete_actuals ON jss_problems IS 'Deletes a problem''s actuals at once, and not job by job.';
CREATE OR REPLACE TRIGGER jss_delete_actuals AFTER DELETE ON jss_jobs FOR EACH ROW
    EXECUTE FUNCTION jss_cascade(jss_actuals, jss_actuals_pkey, problem, job);
COMMENT ON TRIGGER jss_delete_actuals ON jss_jobs IS 'A job''s actuals go with it.';
CREATE OR REPLACE TRIGGER jss_rename_actuals AFTER UPDATE ON jss_jobs FOR EACH ROW
    WHEN (OLD.problem <> NEW.problem OR OLD.job <> NEW.job)
    EXECUTE FUNCTION jss_cascade(jss_actuals, jss_actuals_pkey, problem, job);
COMMENT ON TRIGGER jss_rename_actuals ON jss_jobs IS 'A renamed job keeps its actuals.';
CREATE OR REPLACE TRIGGER jss_truncate_actuals AFTER TRUNCATE ON jss_jobs
    EXECUTE FUNCTION jss_cascade(jss_actuals, jss_actuals_pkey, problem, job);
COMMENT ON TRIGGER jss_truncate_actuals ON jss_jobs IS 'Empties jss_actuals too.';
CREATE OR REPLACE TRIGGER jss_rename_actuals AFTER UPDATE ON jss_machines FOR EACH ROW WHEN (OLD.machine <> NEW.machine)
    EXECUTE FUNCTION jss_cascade(jss_actuals, jss_actuals_machine_idx, machine, problem);
COMMENT ON TRIGGER jss_rename_actuals ON jss_machines IS 'A renamed machine keeps its actuals.';
CREATE OR REPLACE TRIGGER jss_refer AFTER INSERT OR UPDATE OF problem ON jss_shifts FOR EACH ROW
    EXECUTE FUNCTION jss_refer(jss_problems, jss_problems_pkey, problem);
COMMENT ON TRIGGER jss_refer ON jss_shifts IS 'Refuses a pattern of an unknown problem.';
CREATE OR REPLACE TRIGGER jss_delete_shifts AFTER DELETE ON jss_problems FOR EACH ROW
    EXECUTE FUNCTION jss_cascade(jss_shifts, jss_shifts_key, problem);
COMMENT ON TRIGGER jss_delete_shifts ON jss_problems IS 'A problem''s patterns of shifts go with it.';
CREATE OR REPLACE TRIGGER jss_rename_shifts AFTER UPDATE ON jss_problems FOR EACH ROW WHEN (OLD.problem <> NEW.problem)
    EXECUTE FUNCTION jss_cascade(jss_shifts, jss_shifts_key, problem);
COMMENT ON TRIGGER jss_rename_shifts ON jss_problems IS 'A renamed problem keeps its patterns of shifts.';
CREATE OR REPLACE TRIGGER jss_truncate_shifts AFTER TRUNCATE ON jss_problems
    EXECUTE FUNCTION jss_cascade(jss_shifts, jss_shifts_key, problem);
COMMENT ON TRIGGER jss_truncate_shifts ON jss_problems IS 'Empties jss_shifts too.';
CREATE OR REPLACE TRIGGER jss_rename_shifts AFTER UPDATE ON jss_machines FOR EACH ROW WHEN (OLD.machine <> NEW.machine)
    EXECUTE FUNCTION jss_cascade(jss_shifts, jss_shifts_key, problem, machine);
COMMENT ON TRIGGER jss_rename_shifts ON jss_machines IS 'A renamed machine keeps its pattern of shifts.';
CREATE OR REPLACE TRIGGER jss_rename_shifts AFTER UPDATE ON jss_resources FOR EACH ROW WHEN (OLD.resource <> NEW.resource)
    EXECUTE FUNCTION jss_cascade(jss_shifts, jss_shifts_resource_idx, resource, problem);
COMMENT ON TRIGGER jss_rename_shifts ON jss_resources IS 'A renamed resource keeps its patterns of shifts.';

CREATE OR REPLACE FUNCTION jss_guard_truncate() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF row_security_active(TG_RELID) THEN
        RAISE insufficient_privilege
            USING MESSAGE = format('permission denied to truncate %s', TG_TABLE_NAME),
            DETAIL = 'TRUNCATE would also remove the rows that row-level security hides from you.',
            HINT = 'Use DELETE.';
    END IF;
    RETURN NULL;
END $$;
COMMENT ON FUNCTION jss_guard_truncate IS 'Internal: a role that is under a policy cannot truncate.';
