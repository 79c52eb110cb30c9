-- jss_grant, and the privileges that each access comes with.

-- This runs as a superuser, and must call nothing that others have put into the schema.
SET LOCAL search_path = pg_catalog, pg_temp;

CREATE OR REPLACE VIEW @extschema@.jss_access WITH (security_invoker) AS
    SELECT rolname AS role, access, problems FROM @extschema@.jss_roles JOIN pg_roles ON oid = role;
COMMENT ON VIEW @extschema@.jss_access IS 'Who has which access, to which problems. jss_grant changes it.';
COMMENT ON COLUMN @extschema@.jss_access.role IS 'The role''s name.';
COMMENT ON COLUMN @extschema@.jss_access.access IS 'read, report or plan.';
COMMENT ON COLUMN @extschema@.jss_access.problems IS 'A LIKE pattern for the problems that it covers.';

CREATE OR REPLACE VIEW @extschema@.jss_objects WITH (security_invoker) AS
    SELECT CASE WHEN p.oid IS NULL THEN 'TABLE ' || c.oid::regclass ELSE 'FUNCTION ' || p.oid::regprocedure END AS object,
           coalesce(c.relname, p.proname) AS name,
           CASE WHEN p.prorettype IN ('trigger'::regtype, 'event_trigger'::regtype) THEN 'trigger'
                WHEN p.oid IS NOT NULL THEN 'function'
                WHEN relkind = 'r' AND attname = 'problem' THEN 'input'
                WHEN relkind = 'r' AND attname = 'run' THEN 'result'
                ELSE 'other' END AS kind,
           c.oid AS relation, coalesce(c.relacl, p.proacl) AS grants
    FROM pg_extension e
    JOIN pg_depend ON (refclassid, refobjid, deptype) = ('pg_extension'::regclass, e.oid, 'e')
    LEFT JOIN pg_proc p ON (classid, objid) = ('pg_proc'::regclass, p.oid)
    LEFT JOIN pg_class c ON (classid, objid) = ('pg_class'::regclass, c.oid)
    LEFT JOIN pg_attribute ON (attrelid, attnum) = (c.oid, 1)
    WHERE extname = 'jss' AND coalesce(c.oid, p.oid) IS NOT NULL;
COMMENT ON VIEW @extschema@.jss_objects IS 'Internal: the tables, views and functions of jss. A table is input or a result by its first column.';

CREATE OR REPLACE VIEW @extschema@.jss_privileges WITH (security_invoker) AS
    SELECT access, object, name, privilege,
           ARRAY(SELECT grantee FROM aclexplode(grants) WHERE privilege_type = privilege) AS holders
    FROM unnest('{read, report, plan}'::text[]) access, @extschema@.jss_objects,
         unnest(CASE
             WHEN kind = 'trigger' OR name IN ('jss_grant', 'jss_give_privileges', 'jss_apply_limits', 'jss_adopt_roles') THEN '{}'
             WHEN name IN ('jss_solve', 'jss_solve_document', 'jss_submit', 'jss_cancel', 'jss_publish', 'jss_prune',
                           'jss_import', 'jss_copy', 'jss_freeze', 'jss_add_shifts', 'jss_add_overtime', 'jss_replan', 'jss_quote',
                           'jss_add_holiday', 'jss_split', 'jss_drop_routed_rows', 'jss_what_if', 'jss_levers', 'jss_solve_trial',
                           'jss_move', 'jss_make_move')
                  AND access <> 'plan' THEN '{}'
             WHEN name IN ('jss_book', 'jss_book_breakdown', 'jss_write_breakdown') AND access = 'read' THEN '{}'
             WHEN kind = 'function' THEN '{EXECUTE}'
             WHEN access = 'plan' AND kind = 'input' THEN '{SELECT, INSERT, UPDATE, DELETE, TRUNCATE}'
             WHEN access = 'plan' AND name = 'jss_runs' THEN '{SELECT, DELETE}'
             WHEN access = 'report' AND name IN ('jss_actuals', 'jss_actual_resources') THEN '{SELECT, INSERT, UPDATE, DELETE}'
             ELSE '{SELECT}' END::text[]) privilege;
COMMENT ON VIEW @extschema@.jss_privileges IS 'Internal: the privileges that each access comes with, and the roles that hold them.';

-- The setting keeps its grants from being taken for those of a restore.
CREATE OR REPLACE FUNCTION @extschema@.jss_give_privileges(grantee oid) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET check_function_bodies = on AS $$
DECLARE
    statement text;
BEGIN
    FOR statement IN
        SELECT format('GRANT %s ON %s TO %I', string_agg(privilege, ', '), object, rolname)
        FROM @extschema@.jss_roles JOIN pg_roles ON oid = role JOIN @extschema@.jss_privileges USING (access)
        WHERE role = grantee AND role <> ALL (holders) GROUP BY object, rolname
        UNION ALL
        SELECT format('GRANT USAGE ON SCHEMA %s TO %I', extnamespace::regnamespace, rolname)
        FROM @extschema@.jss_roles JOIN pg_roles r ON r.oid = role, pg_extension
        WHERE role = grantee AND extname = 'jss' AND NOT has_schema_privilege(role, extnamespace, 'USAGE')
    LOOP
        EXECUTE statement;
    END LOOP;
END $$;
COMMENT ON FUNCTION @extschema@.jss_give_privileges IS 'Internal: grants a role what it lacks of its access.';

CREATE OR REPLACE FUNCTION @extschema@.jss_grant(role name, access text, problems text DEFAULT '%') RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    owner constant oid := (SELECT extowner FROM pg_extension WHERE extname = 'jss');
    grantee constant pg_roles := (SELECT r FROM pg_roles r WHERE rolname = role);
    statement text;
BEGIN
    IF NOT pg_has_role(owner, 'USAGE') THEN
        RAISE insufficient_privilege USING MESSAGE = 'must be owner of extension jss to grant access';
    ELSIF access IS NULL OR access NOT IN ('plan', 'report', 'read', 'none') THEN
        RAISE invalid_parameter_value USING MESSAGE = format('unknown access "%s"', access),
            HINT = 'Use plan, report, read or none.';
    ELSIF grantee.oid IS NULL THEN
        RAISE undefined_object USING MESSAGE = format('role "%s" does not exist', role);
    ELSIF problems IS NULL OR problems ~ '(?<!\\)(\\\\)*\\$' THEN
        RAISE invalid_parameter_value USING MESSAGE = format('%L is no pattern for problems', problems),
            HINT = 'Write it as for LIKE, such as north/%.';
    ELSIF problems <> '%' AND access = 'none' THEN
        RAISE invalid_parameter_value USING MESSAGE = 'the access none is for all problems',
            HINT = 'To narrow an access, give it again with the pattern of the problems that are to stay.';
    ELSIF problems <> '%' AND (grantee.rolbypassrls OR pg_has_role(grantee.oid, owner, 'USAGE')) THEN
        RAISE invalid_parameter_value USING MESSAGE = format('role "%s" cannot be limited to some problems', role),
            DETAIL = 'Row-level security does not bind the extension''s owner, a superuser or a role with BYPASSRLS.';
    ELSIF grantee.oid = owner THEN
        RETURN;
    END IF;

    -- Calls take turns, and one whose snapshot lacks another's change fails in the update.
    LOCK @extschema@.jss_roles IN SHARE ROW EXCLUSIVE MODE;
    UPDATE @extschema@.jss_roles r SET problems = r.problems;
    DELETE FROM @extschema@.jss_roles r WHERE r.role = grantee.oid OR r.role NOT IN (SELECT oid FROM pg_roles);
    FOR statement IN SELECT format('REVOKE ALL ON %s FROM %I', object, role) FROM @extschema@.jss_objects LOOP
        EXECUTE statement;
    END LOOP;
    INSERT INTO @extschema@.jss_roles SELECT grantee.oid, access, problems WHERE access <> 'none';
    PERFORM @extschema@.jss_give_privileges(grantee.oid);
    PERFORM @extschema@.jss_apply_limits();

    IF (SELECT bool_or(r.problems <> '%') AND bool_or(r.problems = '%' AND r.access <> 'read') FROM @extschema@.jss_roles r)
       AND NOT EXISTS (SELECT FROM pg_settings WHERE name LIKE 's%\_preload\_libraries' AND setting ~ '\mjss\M') THEN
        RAISE NOTICE 'beside roles with a limit, those without one can COPY FROM only in sessions that have loaded jss'
            USING HINT = 'Add jss to shared_preload_libraries, or to session_preload_libraries of the role that loads.';
    END IF;
END $$;
COMMENT ON FUNCTION @extschema@.jss_grant IS 'Sets a role''s access (read, report, plan or none) to the problems whose names are LIKE a pattern.';

-- An upgrade script cannot grant: what it grants counts as the extension's own, and is left out of
-- dumps. So it updates the roles' access to what it is, and they get the new objects at commit.
CREATE OR REPLACE FUNCTION @extschema@.jss_renew_privileges() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM @extschema@.jss_give_privileges(NEW.role);
    RETURN NULL;
END $$;
COMMENT ON FUNCTION @extschema@.jss_renew_privileges IS 'Internal: a role gets the objects that are new.';

CREATE CONSTRAINT TRIGGER jss_renew_privileges AFTER UPDATE OF access ON @extschema@.jss_roles
    INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION @extschema@.jss_renew_privileges();
ALTER TABLE @extschema@.jss_roles ENABLE ALWAYS TRIGGER jss_renew_privileges;
COMMENT ON TRIGGER jss_renew_privileges ON @extschema@.jss_roles IS 'A role gets the objects that are new.';

CREATE OR REPLACE FUNCTION @extschema@.jss_skip_row() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
COMMENT ON FUNCTION @extschema@.jss_skip_row IS 'Internal: drops the row.';

-- A subscription's worker runs no query.
CREATE OR REPLACE TRIGGER jss_keep_local BEFORE INSERT OR UPDATE OR DELETE ON @extschema@.jss_roles
    FOR EACH ROW WHEN (current_query() IS NULL) EXECUTE FUNCTION @extschema@.jss_skip_row();
ALTER TABLE @extschema@.jss_roles ENABLE REPLICA TRIGGER jss_keep_local;
COMMENT ON TRIGGER jss_keep_local ON @extschema@.jss_roles IS 'A subscriber has roles and access of its own.';
