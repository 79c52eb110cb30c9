-- Shows the first steps and the latest jobs of the problem that the psql variable "problem" names.
SELECT set_config('timezone', time_zone, false) FROM jss_problems WHERE problem = :'problem' \gset
\pset pager off
\set ECHO queries
SELECT machine, seq, job, step, setup_duration AS setup,
       coalesce(to_char(starts_at, 'Dy DD Mon HH24:MI'), start_time::text) AS starts,
       coalesce(to_char(ends_at, 'Dy DD Mon HH24:MI'), end_time::text) AS ends, resources
FROM jss_plan WHERE problem = :'problem' ORDER BY start_time, machine LIMIT 20;

SELECT job, weight, coalesce(to_char(due_at, 'Dy DD Mon HH24:MI'), due_time::text) AS due, tardiness
FROM jss_published JOIN jss_late_jobs USING (problem, run)
WHERE problem = :'problem' ORDER BY tardiness DESC LIMIT 20;
