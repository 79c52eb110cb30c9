\ir fixture.inc
DO $$ BEGIN PERFORM pg_temp.load('p'); END $$;
SELECT run FROM jss_solve('p') \gset

SELECT is_empty($$
    SELECT pg_describe_object(classid, objid, 0) FROM pg_depend d
    WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = 'jss') AND deptype = 'e'
      AND NOT EXISTS (SELECT FROM pg_type t LEFT JOIN pg_class c ON c.oid = t.typrelid
                      WHERE t.oid = d.objid AND (t.typelem <> 0 OR c.relkind <> 'c'))
      AND obj_description(objid, classid::regclass::text) IS NULL$$, 'every object has a comment');
SELECT is_empty($$
    SELECT relname || '.' || attname FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
    WHERE relname LIKE 'jss\_%' AND relkind IN ('r', 'v', 'c') AND attnum > 0 AND col_description(c.oid, attnum) IS NULL
      AND (obj_description(c.oid, 'pg_class') LIKE 'Internal:%') IS NOT TRUE
    UNION ALL
    SELECT relname FROM pg_class c JOIN pg_index ON indexrelid = c.oid
    WHERE relname LIKE 'jss\_%' AND NOT indisunique AND obj_description(c.oid, 'pg_class') IS NULL
    UNION ALL
    SELECT tgname FROM pg_trigger WHERE tgname LIKE 'jss\_%' AND obj_description(oid, 'pg_trigger') IS NULL$$,
    'and so has every column, secondary index and trigger');
SELECT set_eq($$SELECT unnest(extconfig) FROM pg_extension WHERE extname = 'jss'$$,
              $$SELECT oid FROM pg_class WHERE relname LIKE 'jss\_%' AND relkind IN ('r', 'S')$$,
              'every table and sequence is dumped');
SELECT is_empty($$SELECT proname FROM pg_proc WHERE proname LIKE 'jss\_%' AND has_function_privilege('public', oid, 'EXECUTE')
                  UNION ALL
                  SELECT relname FROM pg_class WHERE relname LIKE 'jss\_%' AND relkind IN ('r', 'v')
                     AND has_table_privilege('public', oid, 'SELECT, INSERT, UPDATE, DELETE')$$,
                'PUBLIC has nothing');

SELECT throws_ok(format('UPDATE %s', change), '23514', NULL, change)
FROM unnest(ARRAY[$$jss_problems SET objective = 'speed'$$, $$jss_problems SET time_unit = '1 month'$$,
                  $$jss_problems SET time_unit = '1 year'$$, $$jss_problems SET time_unit = '0'$$,
                  $$jss_problems SET origin = 'infinity'$$, $$jss_jobs SET weight = -1$$,
                  $$jss_jobs SET weight = 0.00001$$, $$jss_jobs SET weight = 'NaN'$$,
                  $$jss_operations SET duration = -1$$, $$jss_setups SET cost = 'Infinity'$$,
                  $$jss_transports SET duration = -1$$, $$jss_downtimes SET end_time = start_time$$,
                  $$jss_precedences SET lag = -1$$, $$jss_fixed_operations SET end_time = -3$$]) change;
SELECT throws_ok($$UPDATE jss_problems SET time_zone = 'Mars/Olympus'$$, '22023', NULL, 'a time zone must exist');
SELECT throws_ok($$INSERT INTO jss_setups (problem, to_family) VALUES ('p', 'X'), ('p', 'X')$$, '23505', NULL,
                 'nulls in the key of a setup are equal');

SELECT jss_export('p') AS document \gset
SELECT is(jss_run_input(:run), :'document', 'a run keeps the document it solved');
SELECT is(jss_export(problem), :'document', 'a document survives import as ' || problem)
FROM (SELECT problem FROM jss_import('jsonb', :'document'::jsonb)
      UNION ALL SELECT problem FROM jss_import('text', :'document')
      UNION ALL SELECT problem FROM jss_import('bytea', '\xefbbbf' || convert_to(:'document', 'UTF8'))) copies;
DELETE FROM jss_problems WHERE problem <> 'p';

UPDATE jss_problems SET problem = 'q';
SET CONSTRAINTS ALL IMMEDIATE;
SET CONSTRAINTS ALL DEFERRED;
SELECT is(jss_export('q'), :'document', 'renaming a problem keeps its rows');
SELECT is((SELECT problem FROM jss_runs WHERE run = :run), 'q', 'and its runs');

UPDATE jss_machines SET machine = machine || '2';
UPDATE jss_jobs SET job = job || '2';
SELECT is((SELECT objective_value FROM jss_solve('q')), 5.5, 'renames of machines and jobs cascade');

SELECT lives_ok($$DELETE FROM jss_machines; INSERT INTO jss_machines VALUES ('q', 'M2'), ('q', 'N2');
                  SET CONSTRAINTS ALL IMMEDIATE$$, 'machines can be reloaded');
SELECT throws_ok($$DELETE FROM jss_machines WHERE machine = 'M2'$$, '23503', NULL, 'a machine in use cannot vanish');
SET CONSTRAINTS ALL DEFERRED;

DELETE FROM jss_jobs WHERE job = 'done2';
SELECT is((SELECT count(*) FROM jss_operations) + (SELECT count(*) FROM jss_precedences)
          + (SELECT count(*) FROM jss_fixed_operations), 2::bigint, 'deleting a job deletes its rows');
SELECT lives_ok('DELETE FROM jss_problems; SET CONSTRAINTS ALL IMMEDIATE', 'a problem can be deleted whole');
SELECT isnt_empty('SELECT 1 FROM jss_schedule', 'which leaves its runs');
DELETE FROM jss_runs;
SELECT is_empty('SELECT run FROM jss_schedule UNION SELECT run FROM jss_job_results
                 UNION SELECT run FROM jss_bounds UNION SELECT run FROM jss_run_inputs', 'deleting a run deletes its rows');
SELECT * FROM finish();
