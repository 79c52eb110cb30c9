-- Bringing access through a dump. pg_dump leaves out the policies on an extension's tables, and a
-- dump of an earlier release has grants only for the objects that it knew.

-- This runs as a superuser, and must call nothing that others have put into the schema.
SET LOCAL search_path = pg_catalog, pg_temp;

CREATE OR REPLACE FUNCTION @extschema@.jss_dump_access() RETURNS SETOF jsonb
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    -- pg_dump forbids views, where the server has this setting. Those below are the extension's own.
    restriction constant text := current_setting('restrict_nonsystem_relation_kind', true);
BEGIN
    PERFORM set_config('restrict_nonsystem_relation_kind', '', true) WHERE restriction IS NOT NULL;
    RETURN QUERY
    SELECT jsonb_build_object('role', rolname, 'access', access, 'problems', problems,
                              'is_whole', bool_and(role = ANY (holders)))
    FROM @extschema@.jss_roles JOIN pg_roles ON oid = role JOIN @extschema@.jss_privileges USING (access)
    GROUP BY rolname, access, problems
    UNION ALL
    SELECT jsonb_build_object('table', name, 'policies', (
        SELECT jsonb_object_agg(policyname, concat(
            'AS ', permissive, ' FOR ', cmd, ' TO ', (SELECT string_agg(quote_ident(role), ', ') FROM unnest(roles) role),
            ' USING (' || qual || ')', ' WITH CHECK (' || with_check || ')'))
        FROM pg_policies WHERE format('%I.%I', schemaname, tablename) = '@extschema@.' || name AND policyname NOT LIKE 'jss: %'))
    FROM @extschema@.jss_secured_tables WHERE is_secured AND (has_own_policy OR NOT has_our_policy);
    PERFORM set_config('restrict_nonsystem_relation_kind', restriction, true) WHERE restriction IS NOT NULL;
END $$;
COMMENT ON FUNCTION @extschema@.jss_dump_access IS 'Internal: each role''s access, and the user''s own policies, as a dump has them.';

-- For roles that only make backups.
REVOKE ALL ON FUNCTION @extschema@.jss_dump_access FROM PUBLIC;
GRANT EXECUTE ON FUNCTION @extschema@.jss_dump_access TO pg_read_all_data;

CREATE OR REPLACE FUNCTION @extschema@.jss_restore_access() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    grantee oid;
    target regclass;
    policy record;
BEGIN
    IF TG_LEVEL = 'STATEMENT' THEN
        PERFORM @extschema@.jss_apply_limits();
    ELSIF NEW.entry ? 'role' THEN
        grantee := (SELECT oid FROM pg_roles WHERE rolname = NEW.entry ->> 'role');
        IF grantee IS NULL THEN
            RAISE WARNING 'role "%" does not exist, and its access to jss is not restored', NEW.entry ->> 'role'
                USING HINT = format('Create it, and call jss_grant(%L, %L, %L).',
                                    NEW.entry ->> 'role', NEW.entry ->> 'access', NEW.entry ->> 'problems');
            RETURN NULL;
        END IF;
        DELETE FROM @extschema@.jss_roles WHERE role = grantee;
        INSERT INTO @extschema@.jss_roles VALUES (grantee, NEW.entry ->> 'access', NEW.entry ->> 'problems');

        -- A role from which something was revoked by hand gets only the dump's own grants.
        PERFORM @extschema@.jss_give_privileges(grantee) WHERE (NEW.entry -> 'is_whole')::boolean;
    ELSE
        target := (SELECT relation FROM @extschema@.jss_secured_tables WHERE name = NEW.entry ->> 'table');
        PERFORM @extschema@.jss_check_keys_now();
        EXECUTE format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY', target);
        FOR policy IN SELECT * FROM jsonb_each_text(nullif(NEW.entry -> 'policies', 'null')) LOOP
            IF EXISTS (SELECT FROM pg_policy WHERE polrelid = target AND polname = policy.key) THEN
                EXECUTE format('DROP POLICY %I ON %s', policy.key, target);
            END IF;
            BEGIN
                EXECUTE format('CREATE POLICY %I ON %s %s', policy.key, target, policy.value);
            EXCEPTION WHEN syntax_error_or_access_rule_violation OR invalid_schema_name THEN
                EXECUTE format('CREATE POLICY %I ON %s AS RESTRICTIVE USING (false)', policy.key, target);
                RAISE WARNING 'policy "%" cannot be restored, and hides all rows of % until it is replaced: %', policy.key, target, SQLERRM
                    USING DETAIL = format('It was %s.', policy.value);
            END;
        END LOOP;
    END IF;
    RETURN NULL;
END $$;
COMMENT ON FUNCTION @extschema@.jss_restore_access IS 'Internal: does what a row of jss_dump_access says, in place of storing it.';

CREATE OR REPLACE TRIGGER jss_restore_entry BEFORE INSERT ON @extschema@.jss_dumped_access
    FOR EACH ROW EXECUTE FUNCTION @extschema@.jss_restore_access();
CREATE OR REPLACE TRIGGER jss_restore_limits AFTER INSERT ON @extschema@.jss_dumped_access
    FOR EACH STATEMENT WHEN (current_query() IS NOT NULL) EXECUTE FUNCTION @extschema@.jss_restore_access();
ALTER TABLE @extschema@.jss_dumped_access ENABLE ALWAYS TRIGGER jss_restore_entry, ENABLE ALWAYS TRIGGER jss_restore_limits;
COMMENT ON TRIGGER jss_restore_entry ON @extschema@.jss_dumped_access IS 'Restores a role''s access, or a table''s policies.';
COMMENT ON TRIGGER jss_restore_limits ON @extschema@.jss_dumped_access IS 'Makes the policies that the restored access needs.';

-- Before 2.0, access was nothing but grants. It is told by those that every release has made.
CREATE OR REPLACE FUNCTION @extschema@.jss_adopt_roles() RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    held record;
BEGIN
    FOR held IN
        SELECT role, min(access) AS access FROM (
            SELECT role, access
            FROM (SELECT unnest(holders) FROM @extschema@.jss_privileges WHERE (name, access) = ('jss_problems', 'read')) h (role),
                 @extschema@.jss_privileges
            WHERE access <> 'report' AND role NOT IN (0, (SELECT extowner FROM pg_extension WHERE extname = 'jss'))
              AND name = ANY ('{jss_problems, jss_machines, jss_jobs, jss_operations, jss_setups, jss_transports,
                  jss_downtimes, jss_precedences, jss_fixed_operations, jss_runs, jss_run_inputs, jss_schedule,
                  jss_job_results, jss_bounds, jss_prices, jss_export, jss_solve, jss_solve_document, jss_submit,
                  jss_cancel, jss_publish, jss_import, jss_prune, jss_copy, jss_freeze, jss_add_shifts}')
              AND object NOT LIKE '%bytea[]%'
            GROUP BY role, access HAVING bool_and(role = ANY (holders))) whole
        GROUP BY role
    LOOP
        CONTINUE WHEN EXISTS (SELECT FROM @extschema@.jss_roles WHERE role = held.role AND held.access IN (access, 'read'));
        INSERT INTO @extschema@.jss_roles VALUES (held.role, held.access, '%') ON CONFLICT DO NOTHING;
        UPDATE @extschema@.jss_roles SET access = held.access WHERE role = held.role;
    END LOOP;
END $$;
COMMENT ON FUNCTION @extschema@.jss_adopt_roles IS 'Internal: enters the roles that an earlier release gave access. They get the newer objects at commit.';

-- A restore is told by check_function_bodies, which every dump switches off. Its grants come last.
CREATE OR REPLACE FUNCTION @extschema@.jss_follow_restored_grant() RETURNS event_trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    recipe record;
BEGIN
    IF current_setting('check_function_bodies')::boolean OR current_query() NOT LIKE '%.jss\_%'
       OR NOT (SELECT rolsuper FROM pg_roles WHERE rolname = current_user) THEN
        RETURN;
    ELSIF EXISTS (SELECT FROM @extschema@.jss_access WHERE problems <> '%') THEN
        RETURN;
    END IF;

    -- The manual of 1.1 kept plants apart by this procedure, which its dumps have without the policies.
    FOR recipe IN
        SELECT oid::regprocedure AS call, pronamespace::regnamespace AS schema FROM pg_proc
        WHERE (proname, prokind, pronargs) = ('separate_plants', 'p', 0) AND prosrc LIKE '%jss%'
          AND proowner IN (SELECT oid FROM pg_roles WHERE rolsuper) AND NOT EXISTS (SELECT FROM @extschema@.jss_roles)
          AND NOT (SELECT relrowsecurity FROM pg_class WHERE oid = '@extschema@.jss_problems'::regclass)
    LOOP
        PERFORM @extschema@.jss_check_keys_now();
        EXECUTE format('SET LOCAL search_path = @extschema@, %s, pg_temp; CALL %s; SET LOCAL search_path = pg_catalog, pg_temp',
                       recipe.schema, recipe.call);
        PERFORM @extschema@.jss_apply_limits();
    END LOOP;
    PERFORM @extschema@.jss_adopt_roles();
END $$;
COMMENT ON FUNCTION @extschema@.jss_follow_restored_grant IS 'Internal: the grants in a dump of an earlier release become access.';

CREATE OR REPLACE FUNCTION @extschema@.jss_mend_restored_grant() RETURNS event_trigger
    LANGUAGE c AS 'MODULE_PATHNAME', 'jss_sql_mend_restored_grant';
COMMENT ON FUNCTION @extschema@.jss_mend_restored_grant IS 'Internal: a dump may grant a function of jss that is gone.';

CREATE EVENT TRIGGER jss_mend_restored_grant ON ddl_command_start WHEN TAG IN ('GRANT')
    EXECUTE FUNCTION @extschema@.jss_mend_restored_grant();
CREATE EVENT TRIGGER jss_follow_restored_grant ON ddl_command_end WHEN TAG IN ('GRANT')
    EXECUTE FUNCTION @extschema@.jss_follow_restored_grant();
ALTER EVENT TRIGGER jss_mend_restored_grant ENABLE ALWAYS;
ALTER EVENT TRIGGER jss_follow_restored_grant ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER jss_mend_restored_grant IS 'Acts only in a restore: lets a grant on a function of jss that is gone pass.';
COMMENT ON EVENT TRIGGER jss_follow_restored_grant IS 'Acts only in a restore: gives the roles of an earlier release the newer objects.';
