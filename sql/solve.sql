-- Tables in, a checked schedule out.
SET timezone = 'UTC';
SET datestyle = 'ISO';
INSERT INTO jss_problems (problem, origin, time_unit) VALUES ('shop', '2127-01-04 06:00Z', '30 min');
INSERT INTO jss_machines (problem, machine, blocking)
VALUES ('shop', 'oven', true), ('shop', 'mill', false), ('shop', 'spare', false);
INSERT INTO jss_jobs (problem, job, due_time, weight, family)
VALUES ('shop', 'Zahnrad ⚙', 5, 2.5, 'gear'), ('shop', 'shaft', 6, 1, NULL);
INSERT INTO jss_operations (problem, job, step, machine, duration)
VALUES ('shop', 'Zahnrad ⚙', 10, 'oven', 2), ('shop', 'Zahnrad ⚙', 20, 'mill', 3),
       ('shop', 'shaft', 10, 'oven', 1), ('shop', 'shaft', 20, 'mill', 2);
INSERT INTO jss_setups (problem, to_family, duration, cost) VALUES ('shop', 'shaft', 1, 0.25);
INSERT INTO jss_transports VALUES ('shop', 'oven', 'mill', 1);
INSERT INTO jss_downtimes VALUES ('shop', 'mill', 4, 5, true, 'lunch');

SELECT run, status, objective_value, lower_bound, gap FROM jss_solve('shop');
SELECT * FROM jss_plan ORDER BY machine, seq;
SELECT * FROM jss_job_results ORDER BY completion_time;
SELECT problem, method, objective, makespan, total_tardiness, tardy_jobs, setup_cost, workers, seed,
       publish, options, origin, time_unit = '30 min' AS has_unit, attempts, message
FROM jss_runs;
SELECT * FROM jss_check(1);
SELECT jss_run_input(1) -> 'problem' AS problem, jss_run_input(1) -> 'setups' AS setups \gx

-- The checker compares the stored schedule with today's input.
UPDATE jss_operations SET duration = 4 WHERE job = 'shaft' AND step = 20;
INSERT INTO jss_operations VALUES ('shop', 'shaft', 30, 'spare', 1);
UPDATE jss_downtimes SET resumable = false;
SELECT * FROM jss_check(1) ORDER BY rule;

-- Expanding the result makes one run, not one for each column.
SELECT count(*) FROM (SELECT (jss_solve('shop', 'dispatch')).*) once;
SELECT count(*) FROM jss_runs;

-- A problem without jobs is solved already.
INSERT INTO jss_problems (problem, objective, earliest_start) VALUES ('empty', 'makespan', 7);
SELECT status, objective_value, lower_bound, gap FROM jss_solve('empty');

SELECT method, accepts FROM jss_methods ORDER BY method COLLATE "C";
SELECT option, type, default_value, range FROM jss_options WHERE method = 'dispatch' ORDER BY option;

DELETE FROM jss_runs;
DELETE FROM jss_problems;
