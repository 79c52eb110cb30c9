-- The tables that say who has which access. Grants and policies follow from them.

CREATE TABLE jss_roles (
    role     oid PRIMARY KEY,
    access   text NOT NULL CHECK (access IN ('read', 'report', 'plan')),
    problems text NOT NULL
);
COMMENT ON TABLE jss_roles IS 'Internal: what jss_grant has given. Read it through jss_access.';
COMMENT ON COLUMN jss_roles.role IS 'The role''s OID, which outlasts a change of its name.';
COMMENT ON COLUMN jss_roles.access IS 'read, report or plan.';
COMMENT ON COLUMN jss_roles.problems IS 'A LIKE pattern for the problems that it covers.';

CREATE TABLE jss_dumped_access (entry jsonb NOT NULL);
COMMENT ON TABLE jss_dumped_access IS 'Internal: carries access through a dump. It never keeps a row.';
COMMENT ON COLUMN jss_dumped_access.entry IS 'A row of jss_dump_access.';

-- The condition of a dump is text that follows its SELECT, so it can bring rows of its own. Those
-- are made when the dump is, from the names that roles and other objects have then.
SELECT pg_catalog.pg_extension_config_dump('@extschema@.jss_roles', 'WHERE false');
SELECT pg_catalog.pg_extension_config_dump('@extschema@.jss_dumped_access',
                                           'WHERE false UNION ALL SELECT @extschema@.jss_dump_access()');
