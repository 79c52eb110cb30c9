\ir fixture.inc
DO $$ BEGIN PERFORM pg_temp.load('p'); END $$;
CREATE FUNCTION pg_temp.planned() RETURNS bigint[] LANGUAGE sql AS 'SELECT array_agg(DISTINCT run) FROM jss_plan';

SELECT run AS first FROM jss_solve('p') \gset
SELECT run AS trial FROM jss_solve('p', publish => false) \gset
SELECT is(pg_temp.planned(), ARRAY[:first]::bigint[], 'a trial is not published');
SELECT jss_publish(:trial) \gset
SELECT is(pg_temp.planned(), ARRAY[:trial]::bigint[], 'until it is by hand');
SELECT jss_publish(:first) \gset
SELECT is(pg_temp.planned(), ARRAY[:first]::bigint[], 'an older run can be published again');
SELECT results_eq(format('SELECT objective_value, lower_bound FROM jss_bounds WHERE run = %s ORDER BY seq DESC LIMIT 1', :first),
                  'VALUES (5.5, 5.5)', 'jss_bounds ends where the run did');

-- The nightly refresh.
CREATE TEMP TABLE old_rows AS SELECT * FROM jss_schedule WHERE run = :first;
DELETE FROM jss_problems;
SELECT is(pg_temp.planned(), NULL, 'a deleted problem has no plan');
DO $$ BEGIN PERFORM pg_temp.load('p', '2027-01-05T06:00:00Z'); END $$;
SELECT is((SELECT starts_at FROM jss_plan WHERE job = 'B'), '2027-01-04 06:03Z', 'the old run keeps its clock');
SELECT run AS nightly FROM jss_solve('p') \gset
SELECT is(pg_temp.planned(), ARRAY[:nightly]::bigint[], 'the new run is the plan');
SELECT is((SELECT starts_at FROM jss_plan WHERE job = 'B'), '2027-01-05 06:03Z', 'on the new clock');
SELECT set_eq('TABLE old_rows', 'SELECT * FROM jss_schedule WHERE run = ' || :first, 'the old run keeps its rows');
SELECT is((jss_run_input(:first) #>> '{problem,origin}')::timestamptz, '2027-01-04 06:00Z', 'and its input');
SELECT is((SELECT status FROM jss_solve('p', warm_start => :first, publish => false)), 'optimal', 'and can be started from');

SELECT is(jss_prune('1 hour'), 0::bigint, 'young runs are not pruned');
SELECT is(jss_prune('0', 'other'), 0::bigint, 'nor those of another problem');
SELECT is(jss_prune('0'), 3::bigint, 'old ones are');
SELECT results_eq('SELECT run FROM jss_runs', ARRAY[:nightly]::bigint[], 'but for the published one');

-- A, due at 2, ends at 3; B, due at 3, at 7; and the fixed job, released at 0, at -1.
CREATE FUNCTION pg_temp.optimum(objective text) RETURNS numeric LANGUAGE sql AS $$
    UPDATE jss_problems SET objective = $1;
    SELECT objective_value FROM jss_solve('p') WHERE status = 'optimal';
$$;
SELECT is(pg_temp.optimum(objective), expected, objective)
FROM (VALUES ('makespan', 7), ('total_tardiness', 5), ('weighted_tardiness', 5.5),
             ('weighted_squared_tardiness', 17.5), ('max_tardiness', 4), ('weighted_tardy_jobs', 2.5),
             ('weighted_flow_time', 10.5)) optima (objective, expected);

-- Two jobs that each sit on the machine that the other needs.
SELECT FROM jss_import('stuck', '{"problem": {"allow_swaps": false},
    "machines": [{"machine": "M", "blocking": true}, {"machine": "N", "blocking": true}],
    "jobs": [{"job": "A"}, {"job": "B"}],
    "operations": [{"job": "A", "step": 1, "machine": "M", "duration": 1}, {"job": "A", "step": 2, "machine": "N", "duration": 1},
                   {"job": "B", "step": 1, "machine": "N", "duration": 1}, {"job": "B", "step": 2, "machine": "M", "duration": 1}],
    "fixed_operations": [{"job": "A", "step": 1, "machine": "M", "start_time": 0, "end_time": 1},
                         {"job": "B", "step": 1, "machine": "N", "start_time": 0, "end_time": 1}]}');
SELECT run AS stuck FROM jss_solve('stuck') \gset
SELECT results_eq('SELECT status, num_nulls(objective_value, lower_bound, makespan, published_at) FROM jss_runs WHERE run = ' || :stuck,
                  $$VALUES ('infeasible', 4)$$, 'a deadlock is infeasible');
SELECT throws_ok(format('SELECT jss_publish(%s)', :stuck), '55000', NULL, 'and cannot be published');
SELECT * FROM finish();
