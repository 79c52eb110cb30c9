-- Bad input gets an error that names the problem, the row and the cure, and stores nothing.
SELECT * FROM jss_import('p', '{
    "machines": [{"machine": "M"}, {"machine": "N"}],
    "jobs": [{"job": "A", "due_time": 0}, {"job": "B"}],
    "operations": [{"job": "A", "step": 1, "machine": "M", "duration": 2},
                   {"job": "A", "step": 2, "machine": "N", "duration": 2},
                   {"job": "B", "step": 1, "machine": "M", "duration": 1}]}');

-- Solves after a change, and takes the change back.
CREATE FUNCTION pg_temp.solve_after(change text) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    detail text;
    hint text;
BEGIN
    EXECUTE change;
    PERFORM jss_solve('p');
    RAISE 'no error';
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL, hint = PG_EXCEPTION_HINT;
    RAISE NOTICE E'% %\n%\n%', SQLSTATE, SQLERRM, detail, hint;
END $$;

\pset tuples_only on
SELECT pg_temp.solve_after($$INSERT INTO jss_jobs VALUES ('p', 'C')$$);
SELECT pg_temp.solve_after($$INSERT INTO jss_precedences VALUES ('p', 'A', 'B'), ('p', 'B', 'A')$$);
SELECT pg_temp.solve_after($$INSERT INTO jss_fixed_operations VALUES ('p', 'A', 2, 'N', 0, 2)$$);
SELECT pg_temp.solve_after($$INSERT INTO jss_fixed_operations VALUES ('p', 'A', 1, 'N', 0, 2)$$);
SELECT pg_temp.solve_after($$INSERT INTO jss_fixed_operations
                             VALUES ('p', 'A', 1, 'M', 0, 2), ('p', 'B', 1, 'M', 1, 2)$$);
SELECT pg_temp.solve_after($$UPDATE jss_operations SET duration = 9e18 WHERE job = 'B'$$);
SELECT pg_temp.solve_after($$UPDATE jss_jobs SET weight = 1e20 WHERE job = 'B'$$);
SELECT pg_temp.solve_after($$UPDATE jss_jobs SET weight = 1e12, due_time = -1e9 WHERE job = 'B'$$);
SELECT pg_temp.solve_after($$DELETE FROM jss_machines WHERE machine = 'N'$$);
\pset tuples_only off

SELECT * FROM jss_solve('q');
\echo :SQLSTATE
SELECT * FROM jss_solve('p', 'magic');
\echo :SQLSTATE
SELECT * FROM jss_solve('p', 'dispatch', options => '{"tenure": 3}');
SELECT * FROM jss_solve('p', 'dispatch', options => '{"rule": "fifo"}');
SELECT * FROM jss_solve('p', 'tabu', options => '{"tenure": 2.5}');
SELECT * FROM jss_solve('p', 'tabu', options => '{"tenure": [1]}');
SELECT * FROM jss_solve('p', options => '{"max_iterations": 0}');
SELECT * FROM jss_solve('p', options => '[]');
SELECT * FROM jss_solve('p', options => '{"servers": "node1"}');
SELECT * FROM jss_solve('p', options => '{"servers": ["node1"]}');
SELECT jss_solve_document('[]');
SELECT jss_solve_document(jss_export('p'), warm_start => '[{"job": "A", "start": 1}]');
SELECT jss_prune(options => '{"keep": 3}');
SELECT * FROM jss_solve('p', time_limit => '0');
SELECT * FROM jss_solve('p', workers => 0);
SELECT * FROM jss_solve('p', warm_start => 999);
SELECT * FROM jss_solve(NULL);
SELECT jss_publish(999);
SELECT jss_run_input(999);
BEGIN READ ONLY;
SELECT * FROM jss_solve('p');
ROLLBACK;

SELECT * FROM jss_import('p', '{}');
SELECT * FROM jss_import('r', '{}', 'xml');
SELECT * FROM jss_import('r', '{"job": []}');
SELECT * FROM jss_import('r', '{"jobs": [{"job": "A",
                                          "due": 3}]}');
SELECT * FROM jss_import('r', '{"jobs": {"job": "A"}}');
SELECT * FROM jss_import('r', '{"jobs": [{"job": "A", "weight": 0.00001}]}');
SELECT * FROM jss_import('r', '{"jobs": [{"job": "A", "due_time": 1.5}]}');
SELECT * FROM jss_import('r', '{"jobs": [{"job": "A", "weight": null}]}');
SELECT * FROM jss_import('r', '{"jobs": [{"job": "A"}, {"job": "A"}]}');
SELECT * FROM jss_import('r', '{"jobs": [{"job": "A"},]}');
SELECT * FROM jss_import('r', '{"precedences": [{"before_job": "A", "after_job": "B"}]}');
SELECT * FROM jss_import('r', '{"problem": {"objective": "speed"}}');

SELECT (SELECT count(*) FROM jss_runs) AS runs, (SELECT array_agg(problem) FROM jss_problems) AS problems;
DELETE FROM jss_problems;
