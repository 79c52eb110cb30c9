-- What holds for every object. Each upgrade script ends with this too, for the objects that it adds.

-- This runs as a superuser, and must call nothing that others have put into the schema.
SET LOCAL search_path = pg_catalog, pg_temp;

-- Columns that mean the same wherever they stand, unless they have a comment of their own.
DO $$
DECLARE
    statement text;
BEGIN
    FOR statement IN
        SELECT format('COMMENT ON COLUMN %s.%I IS %L', a.attrelid::regclass, a.attname, meaning)
        FROM (VALUES
            ('problem', 'The problem''s name.'),
            ('job', 'The job''s name.'),
            ('step', 'The step of the job''s route.'),
            ('machine', 'The machine''s name.'),
            ('item', 'The item''s name.'),
            ('run', 'The run''s number.'),
            ('method', 'A method of jss_methods.'),
            ('status', 'queued, running, optimal, feasible, infeasible, unknown, cancelled or failed.'),
            ('objective_value', 'The value of the best schedule; null without one.'),
            ('lower_bound', 'No schedule has a lower value.'),
            ('gap', 'As jss_runs.gap.'),
            ('elapsed', 'Time spent on the run, without time in the queue.'),
            ('published_at', 'When the run was last published.'),
            ('seq', 'The operation''s place on its machine: 1, 2, ...'),
            ('setup_duration', 'Working ticks of the setup before the operation.'),
            ('duration', 'The operation''s planned working ticks.'),
            ('start_time', 'The tick at which it starts.'),
            ('end_time', 'The tick at which it has ended.'),
            ('leave_time', 'The tick at which the job frees the machine.'),
            ('due_time', 'The job is late if it ends after this tick; null for never.'),
            ('completion_time', 'The tick at which the job''s last step ends.'),
            ('tardiness', 'Ticks by which the job is late.'),
            ('weight', 'How much the job counts in the weighted objectives.'),
            ('starts_at', 'start_time as a clock time; null without an origin.'),
            ('ends_at', 'end_time as a clock time; null without an origin.'),
            ('due_at', 'due_time as a clock time; null without an origin.'),
            ('completes_at', 'completion_time as a clock time; null without an origin.')
        ) common (name, meaning)
        JOIN pg_attribute a ON a.attname = name
        JOIN pg_class c ON c.oid = a.attrelid
        JOIN pg_depend d ON (d.classid, d.objid) IN (('pg_class'::regclass, c.oid), ('pg_type'::regclass, c.reltype))
        WHERE d.refclassid = 'pg_extension'::regclass AND d.deptype = 'e'
          AND d.refobjid = (SELECT oid FROM pg_extension WHERE extname = 'jss')
          AND col_description(a.attrelid, a.attnum) IS NULL
    LOOP
        EXECUTE statement;
    END LOOP;
END $$;

-- Every table and sequence is dumped, and every input table has its guard.
DO $$
DECLARE
    jss pg_extension := (SELECT e FROM pg_extension e WHERE extname = 'jss');
    member regclass;
    is_input boolean;
BEGIN
    FOR member, is_input IN
        SELECT c.oid, attname = 'problem'
        FROM pg_depend JOIN pg_class c ON (classid, objid) = ('pg_class'::regclass, c.oid)
        JOIN pg_attribute ON (attrelid, attnum) = (c.oid, 1)
        WHERE (refclassid, refobjid, deptype) = ('pg_extension'::regclass, jss.oid, 'e')
          AND relkind IN ('r', 'S') AND (c.oid = ANY (jss.extconfig)) IS NOT TRUE
        ORDER BY c.oid
    LOOP
        PERFORM pg_extension_config_dump(member, '');
        CONTINUE WHEN NOT is_input;
        EXECUTE format('CREATE TRIGGER jss_guard_truncate BEFORE TRUNCATE ON %s EXECUTE FUNCTION %s()',
                       member, '@extschema@.jss_guard_truncate');
        EXECUTE format('COMMENT ON TRIGGER jss_guard_truncate ON %s IS %L', member,
                       'Refuses a role that is under a policy.');
    END LOOP;
END $$;

-- Nothing is granted to PUBLIC, whatever the default privileges say. Objects of an earlier script
-- are left alone: their grants would then count as the extension's own, and be left out of dumps.
DO $$
DECLARE
    object text;
BEGIN
    FOR object IN
        SELECT CASE classid WHEN 'pg_proc'::regclass THEN 'FUNCTION ' || objid::regprocedure
                            ELSE 'TABLE ' || objid::regclass END
        FROM pg_depend
        WHERE refclassid = 'pg_extension'::regclass AND deptype = 'e'
          AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'jss')
          AND classid IN ('pg_proc'::regclass, 'pg_class'::regclass)
          AND (classid, objid) NOT IN (SELECT classoid, objoid FROM pg_init_privs)
    LOOP
        EXECUTE format('REVOKE ALL ON %s FROM PUBLIC', object);
    END LOOP;
END $$;
