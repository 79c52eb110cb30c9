SET timezone = 'Europe/Vienna';
\pset pager off
\set ECHO queries
SELECT * FROM jss_solve('plant', time_limit => '1 s');

SELECT machine, seq, job, step, setup_duration AS setup,
       to_char(starts_at, 'Dy HH24:MI') AS starts, to_char(ends_at, 'Dy HH24:MI') AS ends
FROM jss_plan WHERE problem = 'plant' ORDER BY machine, seq;

SELECT job, weight, to_char(jss_timestamp(problem, due_time), 'Dy HH24:MI') AS due,
       tardiness AS minutes_late
FROM jss_published JOIN jss_job_results USING (run)
WHERE problem = 'plant' AND tardiness > 0 ORDER BY tardiness DESC;
