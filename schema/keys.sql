-- What keeps rows with the rows that they belong to.

CREATE OR REPLACE FUNCTION jss_rename_runs() RETURNS trigger
    LANGUAGE c SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_rename_runs';
COMMENT ON FUNCTION jss_rename_runs IS 'Internal: a renamed problem keeps its runs.';

CREATE OR REPLACE TRIGGER jss_rename_runs AFTER UPDATE ON jss_problems
    FOR EACH ROW WHEN (OLD.problem <> NEW.problem) EXECUTE FUNCTION jss_rename_runs();
COMMENT ON TRIGGER jss_rename_runs ON jss_problems IS 'A renamed problem keeps its runs.';

CREATE OR REPLACE FUNCTION jss_note_rename() RETURNS trigger
    LANGUAGE c SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_note_rename';
COMMENT ON FUNCTION jss_note_rename IS 'Internal: what is renamed keeps its place in the plan.';

CREATE OR REPLACE TRIGGER jss_note_rename AFTER UPDATE OF job ON jss_jobs
    FOR EACH ROW WHEN (OLD.job <> NEW.job) EXECUTE FUNCTION jss_note_rename();
COMMENT ON TRIGGER jss_note_rename ON jss_jobs IS 'A renamed job keeps its place in the plan.';
CREATE OR REPLACE TRIGGER jss_note_rename AFTER UPDATE OF machine ON jss_machines
    FOR EACH ROW WHEN (OLD.machine <> NEW.machine) EXECUTE FUNCTION jss_note_rename();
COMMENT ON TRIGGER jss_note_rename ON jss_machines IS 'A renamed machine keeps its place in the plan.';
CREATE OR REPLACE TRIGGER jss_note_rename AFTER UPDATE OF resource ON jss_resources
    FOR EACH ROW WHEN (OLD.resource <> NEW.resource) EXECUTE FUNCTION jss_note_rename();
COMMENT ON TRIGGER jss_note_rename ON jss_resources IS 'A renamed resource keeps its place in the plan.';

CREATE OR REPLACE FUNCTION jss_retire_plans() RETURNS trigger
    LANGUAGE c SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_retire_plans';
COMMENT ON FUNCTION jss_retire_plans IS 'Internal: at commit, a problem that is gone leaves no plan for a later one of its name.';

CREATE OR REPLACE TRIGGER jss_retire_plans AFTER DELETE OR TRUNCATE ON jss_problems EXECUTE FUNCTION jss_retire_plans();
COMMENT ON TRIGGER jss_retire_plans ON jss_problems IS 'A problem that is gone has no plan. One that its transaction loads again keeps it.';

-- TRUNCATE ... CASCADE empties whole tables, so reloading the jobs would take the machines' needs
-- along. The tables that are being emptied are told by their locks. Setups for any machine count
-- as the machines'.
CREATE OR REPLACE FUNCTION jss_guard_cascade() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    child regclass;
    belongs text;
    has_others boolean;
BEGIN
    FOR child, belongs IN
        SELECT conrelid, string_agg(format('%I IS NOT NULL', attname), ' OR ')
        FROM pg_constraint JOIN pg_attribute ON (attrelid, attnum) = (conrelid, conkey[cardinality(conkey)])
        WHERE confrelid IN (SELECT relation FROM pg_locks WHERE (pid, mode) = (pg_backend_pid(), 'AccessExclusiveLock'))
          AND conrelid IN (SELECT unnest(extconfig) FROM pg_extension WHERE extname = 'jss')
          AND conrelid <> '@extschema@.jss_setups'::regclass
        GROUP BY conrelid HAVING bool_or(confrelid = TG_RELID) AND NOT bool_or(attnotnull)
    LOOP
        EXECUTE format('SELECT EXISTS (SELECT FROM %s WHERE NOT (%s))', child, belongs) INTO has_others;
        IF has_others THEN
            RAISE dependent_objects_still_exist
                USING MESSAGE = format('truncating %s would also remove rows of %s that do not refer to it', TG_TABLE_NAME, child),
                HINT = format('Use DELETE FROM %s. If those rows are to go too, truncate %s first.', TG_TABLE_NAME, child);
        END IF;
    END LOOP;
    RETURN NULL;
END $$;
COMMENT ON FUNCTION jss_guard_cascade IS 'Internal: a TRUNCATE takes along only the rows that belong to what it removes.';

CREATE OR REPLACE TRIGGER jss_guard_cascade BEFORE TRUNCATE ON jss_jobs EXECUTE FUNCTION jss_guard_cascade();
COMMENT ON TRIGGER jss_guard_cascade ON jss_jobs IS 'Refuses to take along rows that name no job.';
CREATE OR REPLACE TRIGGER jss_guard_cascade BEFORE TRUNCATE ON jss_machines EXECUTE FUNCTION jss_guard_cascade();
COMMENT ON TRIGGER jss_guard_cascade ON jss_machines IS 'Refuses to take along rows that name no machine.';
CREATE OR REPLACE TRIGGER jss_guard_cascade BEFORE TRUNCATE ON jss_resources EXECUTE FUNCTION jss_guard_cascade();
COMMENT ON TRIGGER jss_guard_cascade ON jss_resources IS 'Refuses to take along rows that name no resource.';
