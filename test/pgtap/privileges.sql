\ir fixture.inc
DO $$ BEGIN PERFORM pg_temp.load('p'); END $$;
CREATE ROLE "jss test planner";
CREATE ROLE jss_test_reader;
CREATE ROLE jss_test_stranger;
SELECT jss_grant('jss test planner', 'plan'), jss_grant('jss_test_reader', 'plan') \gset
SELECT jss_grant('jss_test_reader', 'read') \gset
SELECT throws_ok($$SELECT jss_grant('public', 'read')$$, '42704');
SELECT throws_ok($$SELECT jss_grant('jss_test_reader', 'all')$$, '22023');

CREATE TABLE seen (role name);
GRANT INSERT ON seen TO PUBLIC;
CREATE FUNCTION note_role() RETURNS trigger LANGUAGE plpgsql
AS 'BEGIN INSERT INTO public.seen VALUES (current_user); RETURN NULL; END';
CREATE TRIGGER note_role AFTER INSERT ON jss_schedule EXECUTE FUNCTION note_role();

SET ROLE "jss test planner";
SELECT run FROM jss_solve('p') \gset
SELECT is((SELECT submitted_by FROM jss_runs WHERE run = :run), 'jss test planner', 'a planner solves');
SELECT lives_ok(statement, 'a planner may ' || statement)
FROM unnest(ARRAY[format('SELECT jss_publish(%s)', :run), $$SELECT jss_import('copy', jss_export('p'))$$,
                  $$UPDATE jss_problems SET problem = 'q' WHERE problem = 'p'$$,
                  $$UPDATE jss_problems SET problem = 'p' WHERE problem = 'q'$$, $$SELECT jss_cancel(jss_submit('p'))$$,
                  $$DELETE FROM jss_runs WHERE status = 'cancelled'$$, 'SET jss.workers = 3']) statement;
SELECT throws_ok(statement, '42501', NULL, 'a planner may not ' || statement)
FROM unnest(ARRAY[$$UPDATE jss_runs SET submitted_by = 'postgres'$$, 'UPDATE jss_schedule SET seq = 1',
                  'DELETE FROM jss_schedule', $$UPDATE jss_run_inputs SET content = ''$$,
                  $$SELECT jss_grant('jss_test_stranger', 'plan')$$, 'SET jss.max_workers = 99',
                  $$SET jss.max_memory = '9GB'$$, 'SET jss.max_time_limit = 0']) statement;

SET ROLE jss_test_reader;
SELECT lives_ok(statement, 'a reader may ' || statement)
FROM unnest(ARRAY['TABLE jss_plan', 'TABLE jss_progress', 'TABLE jss_options', $$SELECT jss_ticks('p', '2027-01-05')$$,
                  format('SELECT jss_check(%s), jss_run_input(%1$s), jss_wait(%1$s)', :run)]) statement;
SELECT throws_ok(statement, '42501', NULL, 'a reader may not ' || statement)
FROM unnest(ARRAY[$$SELECT jss_solve('p')$$, $$SELECT jss_submit('p')$$, format('SELECT jss_publish(%s)', :run),
                  'DELETE FROM jss_runs', 'DELETE FROM jss_jobs', 'SELECT jss_prune()',
                  $$SELECT jss_solve_document('{}')$$]) statement;

SET ROLE jss_test_stranger;
SELECT throws_ok(statement, '42501', NULL, 'a stranger may not ' || statement)
FROM unnest(ARRAY['TABLE jss_plan', 'TABLE jss_progress', $$SELECT jss_export('p')$$]) statement;

RESET ROLE;
SELECT results_eq('TABLE seen', $$VALUES ('jss test planner'::name)$$, 'a trigger on results runs as the caller');
REVOKE SELECT ON jss_setups FROM "jss test planner";
GRANT INSERT, UPDATE ON jss_runs TO "jss test planner";
SELECT jss_submit('p') AS queued \gset
SET ROLE "jss test planner";
SELECT throws_ok($$SELECT jss_solve('p')$$, '42501', 'permission denied for table jss_setups', 'input is read as the caller');
SELECT throws_ok(format('SELECT jss_cancel(%s)', :queued), '42501', NULL, 'another role''s run cannot be cancelled');
SELECT throws_ok(format($$UPDATE jss_runs SET status = 'queued', submitted_by = 'postgres' WHERE run = %s$$, :run),
                 '42501', NULL, 'even the right to edit runs queues none in another''s name');

RESET ROLE;
SELECT jss_grant('jss_test_reader', 'none') \gset
SELECT lives_ok('DROP ROLE jss_test_reader', 'access none leaves no privilege behind');

SET jss.max_workers = 1;
SET jss.max_time_limit = '2s';
SET client_min_messages = warning;
SELECT run FROM jss_solve('p', time_limit => '1 hour', workers => 5) \gset
SELECT results_eq('SELECT workers, time_limit FROM jss_runs WHERE run = ' || :run, $$VALUES (1, interval '2 s')$$, 'the caps hold');
SELECT * FROM finish();
