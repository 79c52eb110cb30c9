-- What the floor reads.

-- As a part of the view, its many lookups would be compiled for half a second before each query.
CREATE OR REPLACE FUNCTION jss_list_work(of_problem text)
    RETURNS TABLE (run bigint, work_centre text, machine text, seq integer, state text, job text, step integer, description text, quantity numeric,
                   people text, setup_from timestamp, starts timestamp, ends timestamp, due timestamp, next_machine text)
    LANGUAGE sql STABLE SET jit = off
BEGIN ATOMIC
    SELECT p.run, m.work_centre, coalesce(a.machine, d.machine) AS machine,
           CASE WHEN a.machine <> d.machine THEN 0 ELSE d.seq END AS seq,
           CASE WHEN a.start_time IS NOT NULL THEN 'running' WHEN a.job IS NOT NULL THEN 'setup'
                ELSE coalesce(d.state, 'planned') END AS state,
           d.job, d.step, nullif(concat_ws(': ', j.description, t.description), '') AS description,
           j.quantity, d.resources AS people,
           timezone(c.time_zone, CASE WHEN d.setup_duration > 0 THEN jss_clock_time(r.origin, r.time_unit, d.setup_start) END) AS setup_from,
           timezone(c.time_zone, d.starts_at) AS starts, timezone(c.time_zone, d.ends_at) AS ends,
           timezone(c.time_zone, d.due_at) AS due, d.next_machine
    FROM jss_published p JOIN jss_runs r USING (run) JOIN jss_problems c ON c.problem = p.problem
    CROSS JOIN LATERAL (
        SELECT coalesce((SELECT new_name FROM jss_renames n WHERE (n.run, name, kind) = (l.run, job, 'job')), job) AS job,
               coalesce((SELECT new_name FROM jss_renames n WHERE (n.run, name, kind) = (l.run, machine, 'machine')), machine) AS machine,
               coalesce((SELECT new_name FROM jss_renames n WHERE (n.run, name, kind) = (l.run, next_machine, 'machine')), next_machine) AS next_machine,
               step, seq, state, resources, setup_duration, setup_start, end_time, starts_at, ends_at, due_at
        FROM jss_dispatch_list l WHERE run = r.run OFFSET 0) d
    CROSS JOIN LATERAL (SELECT * FROM jss_jobs WHERE (problem, job) = (p.problem, d.job) OFFSET 0) j
    LEFT JOIN LATERAL (SELECT * FROM jss_steps WHERE (problem, job, step) = (p.problem, d.job, d.step) OFFSET 0) t ON true
    LEFT JOIN LATERAL (SELECT * FROM jss_actuals WHERE (problem, job, step) = (p.problem, d.job, d.step) OFFSET 0) a ON true
    -- Under row-level security an index takes a CASE, but no coalesce.
    LEFT JOIN LATERAL (SELECT * FROM jss_machines WHERE problem = p.problem
                       AND machine = CASE WHEN a.job IS NULL THEN d.machine ELSE a.machine END OFFSET 0) m ON true
    WHERE p.problem = of_problem AND a.end_time IS NULL AND d.state IS DISTINCT FROM 'done'
      AND (d.state IN ('planned', 'running') OR d.end_time > c.earliest_start);
END;
COMMENT ON FUNCTION jss_list_work IS 'Internal: the rows of jss_work_list for one problem.';

CREATE OR REPLACE VIEW jss_work_list WITH (security_invoker) AS
    SELECT p.problem, l.* FROM jss_problems p, jss_list_work(p.problem) l ORDER BY p.problem, machine, seq;
COMMENT ON VIEW jss_work_list IS 'Each machine''s steps in the published plan that have not been reported as done, to be printed.';
COMMENT ON COLUMN jss_work_list.run IS 'The published run.';
COMMENT ON COLUMN jss_work_list.work_centre IS 'As jss_machines.work_centre.';
COMMENT ON COLUMN jss_work_list.machine IS 'Where it is planned, or where its start is reported.';
COMMENT ON COLUMN jss_work_list.seq IS 'As jss_schedule.seq; 0 if it runs elsewhere than planned.';
COMMENT ON COLUMN jss_work_list.state IS 'planned or fixed; setup or running as soon as that is reported.';
COMMENT ON COLUMN jss_work_list.description IS 'The job''s and the step''s.';
COMMENT ON COLUMN jss_work_list.quantity IS 'As jss_jobs.quantity.';
COMMENT ON COLUMN jss_work_list.people IS 'Its people and tools, as jss_schedule.resources.';
COMMENT ON COLUMN jss_work_list.setup_from IS 'When its setup begins, in the problem''s time zone; null if it has none.';
COMMENT ON COLUMN jss_work_list.starts IS 'When its work starts, in the problem''s time zone.';
COMMENT ON COLUMN jss_work_list.ends IS 'When it ends, in the problem''s time zone.';
COMMENT ON COLUMN jss_work_list.due IS 'When its job is due, in the problem''s time zone.';
COMMENT ON COLUMN jss_work_list.next_machine IS 'As jss_dispatch_list.next_machine.';

CREATE OR REPLACE FUNCTION jss_list_load(run bigint, OUT work_centre text, OUT day date,
                                         OUT open_hours double precision, OUT load_hours double precision)
    RETURNS SETOF record LANGUAGE c STABLE STRICT COST 100000 ROWS 500
    SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_list_load';
COMMENT ON FUNCTION jss_list_load IS 'Internal: a row for each machine and day of a run.';

CREATE OR REPLACE VIEW jss_load WITH (security_invoker) AS
    SELECT p.problem, p.run, l.*
    FROM jss_published p,
         LATERAL (SELECT work_centre, day, round(open::numeric, 2) AS open_hours, round(load::numeric, 2) AS load_hours,
                         round((load / nullif(open, 0))::numeric, 4) AS utilization
                  FROM (SELECT work_centre, day, CASE WHEN count(open_hours) = count(*) THEN sum(open_hours) END, sum(load_hours)
                        FROM jss_list_load(p.run) GROUP BY work_centre, day) sums (work_centre, day, open, load)) l;
COMMENT ON VIEW jss_load IS 'Load against capacity in the published plan, by work centre and day from earliest_start on.';
COMMENT ON COLUMN jss_load.run IS 'The published run.';
COMMENT ON COLUMN jss_load.work_centre IS 'Its name, or that of a machine that is in none.';
COMMENT ON COLUMN jss_load.day IS 'A date in the problem''s time zone.';
COMMENT ON COLUMN jss_load.open_hours IS 'The hours in which its machines are open, added up; null if one has no limit.';
COMMENT ON COLUMN jss_load.load_hours IS 'Those that setups and work take. On a station, a step counts by its share of the room.';
COMMENT ON COLUMN jss_load.utilization IS 'load_hours over open_hours.';
