-- Keeping a role to its problems, by row-level security.
--
-- That is on only while it is needed, as it slows queries down and stands in the way of COPY FROM
-- and of dumps by anyone but a superuser. The policies of jss are those whose names begin with
-- "jss: ". They only narrow what the user's own allow.

-- This runs as a superuser, and must call nothing that others have put into the schema.
SET LOCAL search_path = pg_catalog, pg_temp;

CREATE OR REPLACE FUNCTION @extschema@.jss_patterns(needed text) RETURNS text[]
    LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN ARRAY(SELECT problems FROM @extschema@.jss_roles
                 WHERE (access IN (needed, 'plan') OR needed = 'read') AND pg_has_role(role, 'USAGE'));
END $$;
COMMENT ON FUNCTION @extschema@.jss_patterns IS 'Internal: the patterns of the problems to which the current user has at least that access.';

CREATE OR REPLACE VIEW @extschema@.jss_secured_tables WITH (security_invoker) AS
    SELECT relation, name, kind, CASE WHEN name IN ('jss_actuals', 'jss_actual_resources') THEN 'report' ELSE 'plan' END AS writer,
           relrowsecurity AS is_secured,
           EXISTS (SELECT FROM pg_policy WHERE polrelid = relation AND polname NOT LIKE 'jss: %') AS has_own_policy,
           EXISTS (SELECT FROM pg_policy WHERE polrelid = relation AND polname LIKE 'jss: %') AS has_our_policy
    FROM @extschema@.jss_objects JOIN pg_class ON oid = relation
    WHERE kind IN ('input', 'result') OR name = 'jss_roles';
COMMENT ON VIEW @extschema@.jss_secured_tables IS 'Internal: the tables that may have policies, and the access that writes each.';

-- A table on which the user has no policy shows the problems and runs that the user's policies
-- on jss_problems and jss_runs do. So a table that an update adds is never open.
CREATE OR REPLACE VIEW @extschema@.jss_wanted_policies WITH (security_invoker) AS
    SELECT t.relation, 'jss: ' || p.name AS policy, p.definition
    FROM @extschema@.jss_secured_tables t,
         (SELECT EXISTS (SELECT FROM @extschema@.jss_access WHERE problems <> '%'), is_secured AND has_own_policy
          FROM @extschema@.jss_secured_tables WHERE name = 'jss_problems') state (has_limits, has_own_limits),
         LATERAL (SELECT t.kind = 'input' OR t.name = 'jss_runs',
                         'problem LIKE ANY ((SELECT @extschema@.jss_patterns(%L))::text[])',
                         '(SELECT NOT EXISTS (SELECT FROM pg_policy WHERE polrelid = %L::regclass AND polname NOT LIKE ''jss: %%'' AND polpermissive))',
                         format('EXISTS (SELECT FROM @extschema@.jss_runs r WHERE r.run = %I.run)', t.name)
                 ) part (has_problem, may, lacks_own, sees_run),
         LATERAL (VALUES
             ('default', t.kind <> 'other' AND (has_limits OR has_own_limits AND NOT t.has_own_policy),
              format('USING (%s AND (%s OR %s))', format(lacks_own, t.relation::regclass), format(lacks_own, '@extschema@.jss_problems'),
                     CASE WHEN t.name = 'jss_problems' THEN 'false'
                          WHEN has_problem THEN 'problem IN (SELECT problem FROM @extschema@.jss_problems)'
                          ELSE sees_run END)),
             ('select', has_limits AND has_problem, format('AS RESTRICTIVE FOR SELECT USING (%s)', format(may, 'read'))),
             ('insert', has_limits AND has_problem, format('AS RESTRICTIVE FOR INSERT WITH CHECK (%s)', format(may, writer))),
             ('update', has_limits AND has_problem, format('AS RESTRICTIVE FOR UPDATE USING (%s)', format(may, writer))),
             ('delete', has_limits AND has_problem, format('AS RESTRICTIVE FOR DELETE USING (%s)', format(may, writer))),
             ('runs', has_limits AND t.kind = 'result' AND NOT has_problem, format('AS RESTRICTIVE USING (%s)', sees_run)),
             ('own rows', has_limits AND t.name = 'jss_roles', 'FOR SELECT USING (pg_has_role(role, ''USAGE''))')
         ) p (name, is_wanted, definition)
    WHERE is_wanted;
COMMENT ON VIEW @extschema@.jss_wanted_policies IS 'Internal: the policies that jss needs now.';

-- A table cannot be altered while checks of its rows are put off.
CREATE OR REPLACE FUNCTION @extschema@.jss_check_keys_now() RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    keys constant text := (SELECT string_agg(format('%s.%I', connamespace::regnamespace, conname), ', ')
                           FROM @extschema@.jss_objects JOIN pg_constraint ON conrelid = relation WHERE condeferred);
BEGIN
    EXECUTE format('SET CONSTRAINTS %1$s IMMEDIATE; SET CONSTRAINTS %1$s DEFERRED', keys);
END $$;
COMMENT ON FUNCTION @extschema@.jss_check_keys_now IS 'Internal: makes the checks that wait for the commit.';

CREATE OR REPLACE FUNCTION @extschema@.jss_apply_limits() RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    changes text;
BEGIN
    WITH wanted AS MATERIALIZED (TABLE @extschema@.jss_wanted_policies),
    present AS (SELECT relation, polname::text AS policy FROM @extschema@.jss_secured_tables
                JOIN pg_policy ON polrelid = relation WHERE polname LIKE 'jss: %')
    SELECT string_agg(statement, '; ') INTO changes
    FROM (SELECT CASE WHEN w.policy IS NULL THEN format('DROP POLICY %I ON %s', policy, relation::regclass)
                      WHEN p.policy IS NULL THEN format('CREATE POLICY %I ON %s %s', policy, relation::regclass, definition) END
          FROM wanted w FULL JOIN present p USING (relation, policy)
          UNION ALL
          SELECT CASE WHEN is_wanted AND NOT is_secured THEN format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY', relation::regclass)
                      WHEN NOT is_wanted AND has_our_policy AND NOT has_own_policy
                      THEN format('ALTER TABLE %s DISABLE ROW LEVEL SECURITY', relation::regclass) END
          FROM @extschema@.jss_secured_tables, LATERAL (SELECT relation IN (SELECT relation FROM wanted)) w (is_wanted)
         ) needed (statement);
    IF changes IS NOT NULL THEN
        PERFORM @extschema@.jss_check_keys_now();
        EXECUTE changes;
    END IF;
END $$;
COMMENT ON FUNCTION @extschema@.jss_apply_limits IS 'Internal: makes and drops policies until they are the wanted ones. It locks only the tables that it changes.';

CREATE OR REPLACE FUNCTION @extschema@.jss_may_write_all(target oid) RETURNS boolean LANGUAGE sql STABLE
    RETURN (SELECT bool_or(relation = target AND has_our_policy AND '%' = ANY (@extschema@.jss_patterns(writer)))
                   AND NOT bool_or(has_own_policy)
            FROM @extschema@.jss_secured_tables WHERE relation = target OR name = 'jss_problems');
COMMENT ON FUNCTION @extschema@.jss_may_write_all IS 'Internal: whether a table''s policies are those of jss, and keep no row from the current user.';

CREATE OR REPLACE FUNCTION @extschema@.jss_guard_truncate() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF NOT row_security_active(TG_RELID) THEN
        RETURN NULL;
    ELSIF NOT @extschema@.jss_may_write_all(TG_RELID) THEN
        RAISE insufficient_privilege
            USING MESSAGE = format('permission denied to truncate %s', TG_TABLE_NAME),
            DETAIL = 'TRUNCATE would also remove the rows that row-level security hides from you.',
            HINT = 'Use DELETE.';
    END IF;
    RETURN NULL;
END $$;
COMMENT ON FUNCTION @extschema@.jss_guard_truncate IS 'Internal: a role with a limit cannot truncate.';
