-- What keeps rows with the rows that they belong to.

CREATE OR REPLACE FUNCTION jss_rename_runs() RETURNS trigger
    LANGUAGE c SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_rename_runs';
COMMENT ON FUNCTION jss_rename_runs IS 'Internal: a renamed problem keeps its runs.';

CREATE OR REPLACE TRIGGER jss_rename_runs AFTER UPDATE ON jss_problems
    FOR EACH ROW WHEN (OLD.problem <> NEW.problem) EXECUTE FUNCTION jss_rename_runs();
COMMENT ON TRIGGER jss_rename_runs ON jss_problems IS 'A renamed problem keeps its runs.';

-- These stand in for foreign keys, with which a TRUNCATE of just the tables of 1.0 would fail.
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
