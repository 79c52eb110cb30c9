-- Who may do what.

CREATE OR REPLACE FUNCTION jss_grant(role name, access text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    input_tables constant name[] := '{jss_problems, jss_machines, jss_jobs, jss_operations,
        jss_setups, jss_transports, jss_downtimes, jss_precedences, jss_fixed_operations, jss_steps,
        jss_resources, jss_absences, jss_needs, jss_actuals, jss_shifts}';
    planning constant name[] := '{jss_solve, jss_solve_document, jss_submit, jss_cancel,
        jss_publish, jss_import, jss_prune, jss_copy, jss_freeze, jss_add_shifts, jss_replan, jss_quote}';
    jss pg_extension;
    member record;
BEGIN
    SELECT * INTO jss FROM pg_extension WHERE extname = 'jss';
    IF NOT pg_has_role(jss.extowner, 'USAGE') THEN
        RAISE insufficient_privilege USING MESSAGE = 'must be owner of extension jss to grant access';
    ELSIF access IS NULL OR access NOT IN ('plan', 'read', 'none') THEN
        RAISE invalid_parameter_value USING MESSAGE = format('unknown access "%s"', access),
            HINT = 'Use plan, read or none.';
    ELSIF NOT EXISTS (SELECT FROM pg_roles WHERE rolname = role) THEN
        RAISE undefined_object USING MESSAGE = format('role "%s" does not exist', role);
    ELSIF role = pg_get_userbyid(jss.extowner) THEN
        RETURN;
    END IF;

    IF access <> 'none' AND NOT has_schema_privilege(role, jss.extnamespace, 'USAGE') THEN
        EXECUTE format('GRANT USAGE ON SCHEMA %s TO %I', jss.extnamespace::regnamespace, role);
    END IF;
    FOR member IN
        SELECT 'TABLE ' || c.oid::regclass AS object,
               CASE WHEN access = 'read' THEN 'SELECT'
                    WHEN c.relname = ANY (input_tables) THEN 'SELECT, INSERT, UPDATE, DELETE, TRUNCATE'
                    WHEN c.relname = 'jss_runs' THEN 'SELECT, DELETE'
                    ELSE 'SELECT' END AS privileges
        FROM pg_depend d JOIN pg_class c ON d.classid = 'pg_class'::regclass AND d.objid = c.oid
        WHERE d.refclassid = 'pg_extension'::regclass AND d.refobjid = jss.oid AND d.deptype = 'e'
        UNION ALL
        SELECT 'FUNCTION ' || p.oid::regprocedure,
               CASE WHEN p.proname <> 'jss_grant' AND p.prorettype <> 'trigger'::regtype
                         AND (access = 'plan' OR p.proname <> ALL (planning)) THEN 'EXECUTE' END
        FROM pg_depend d JOIN pg_proc p ON d.classid = 'pg_proc'::regclass AND d.objid = p.oid
        WHERE d.refclassid = 'pg_extension'::regclass AND d.refobjid = jss.oid AND d.deptype = 'e'
    LOOP
        EXECUTE format('REVOKE ALL ON %s FROM %I', member.object, role);
        IF access <> 'none' AND member.privileges IS NOT NULL THEN
            EXECUTE format('GRANT %s ON %s TO %I', member.privileges, member.object, role);
        END IF;
    END LOOP;
END $$;
COMMENT ON FUNCTION jss_grant IS 'Sets a role''s access: read (select and watch), plan (also edit, solve, publish and delete runs) or none.';
