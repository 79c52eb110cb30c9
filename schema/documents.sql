-- Problems as documents and files.

CREATE OR REPLACE FUNCTION jss_import(problem text, content text, format text DEFAULT 'auto',
                                      options jsonb DEFAULT '{}')
    RETURNS SETOF jss_import_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_import_text';
COMMENT ON FUNCTION jss_import(text, text, text, jsonb) IS 'Makes a problem from a file''s text, or with the option replace refreshes its orders.';

CREATE OR REPLACE FUNCTION jss_import(problem text, content bytea, format text DEFAULT 'auto',
                                      options jsonb DEFAULT '{}')
    RETURNS SETOF jss_import_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_import_bytes';
COMMENT ON FUNCTION jss_import(text, bytea, text, jsonb) IS 'Makes a problem from a file''s bytes, which may be an .xlsx workbook.';

CREATE OR REPLACE FUNCTION jss_import(problem text, content bytea[], format text DEFAULT 'auto',
                                      options jsonb DEFAULT '{}', names text[] DEFAULT NULL)
    RETURNS SETOF jss_import_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_import_files';
COMMENT ON FUNCTION jss_import(text, bytea[], text, jsonb, text[]) IS 'Makes one problem from several files, such as orders, routings and stock. Messages call them by their names.';

CREATE OR REPLACE FUNCTION jss_import(problem text, content jsonb, format text DEFAULT 'auto',
                                      options jsonb DEFAULT '{}')
    RETURNS SETOF jss_import_summary LANGUAGE sql ROWS 1
BEGIN ATOMIC
    SELECT * FROM jss_import(problem, content::text, format, options);
END;
COMMENT ON FUNCTION jss_import(text, jsonb, text, jsonb) IS 'Makes a new problem from a problem document.';

CREATE OR REPLACE FUNCTION jss_export(problem text, options jsonb DEFAULT '{}') RETURNS jsonb
    LANGUAGE c SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_export';
COMMENT ON FUNCTION jss_export IS 'The problem document: all of a problem''s input rows.';

CREATE OR REPLACE FUNCTION jss_copy(problem text, new_problem text, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_import_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_copy';
COMMENT ON FUNCTION jss_copy IS 'Copies a problem''s input, but not its runs, to a new name.';

CREATE OR REPLACE FUNCTION jss_run_input(run bigint) RETURNS jsonb
    LANGUAGE c STRICT SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_run_input';
COMMENT ON FUNCTION jss_run_input IS 'The problem document that a run solved.';
