-- Looking at a run.
--
-- A run is usually newer than the statistics, and so looks as if it had one row. These views leave
-- the planner no choice that depends on that: a run's rows are fetched run by run, behind OFFSET 0,
-- and single rows by their whole key.

CREATE OR REPLACE FUNCTION jss_scheduled_run(run bigint) RETURNS jss_runs
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    found_row @extschema@.jss_runs;
BEGIN
    SELECT * INTO found_row FROM @extschema@.jss_runs r WHERE r.run = jss_scheduled_run.run;
    IF NOT FOUND THEN
        RAISE undefined_object USING MESSAGE = format('run %s does not exist', run),
            HINT = 'jss_runs lists the runs.';
    ELSIF found_row.objective_value IS NULL THEN
        RAISE object_not_in_prerequisite_state
            USING MESSAGE = format('run %s of problem "%s" has no schedule', run, found_row.problem),
            HINT = 'Choose a run whose objective_value is not null.';
    END IF;
    RETURN found_row;
END $$;
COMMENT ON FUNCTION jss_scheduled_run IS 'Internal: the row of a run that has a schedule, or an error that says what is missing.';

CREATE OR REPLACE VIEW jss_plan WITH (security_invoker) AS
    SELECT p.problem, p.run, s.job, s.step, s.machine, s.seq, s.setup_duration, s.duration,
           s.start_time, s.end_time, s.leave_time,
           jss_clock_time(r.origin, r.time_unit, s.start_time) AS starts_at,
           jss_clock_time(r.origin, r.time_unit, s.end_time) AS ends_at, s.setup_start, s.resources, s.state
    FROM jss_published p JOIN jss_runs r USING (run),
         LATERAL (SELECT * FROM jss_schedule WHERE run = r.run OFFSET 0) s;
COMMENT ON VIEW jss_plan IS 'The schedule of each existing problem''s most recently published run.';
COMMENT ON COLUMN jss_plan.setup_start IS 'As jss_schedule.setup_start.';
COMMENT ON COLUMN jss_plan.resources IS 'As jss_schedule.resources.';
COMMENT ON COLUMN jss_plan.state IS 'As jss_schedule.state.';

CREATE OR REPLACE VIEW jss_dispatch_list WITH (security_invoker) AS
    SELECT r.run, r.problem, s.machine, s.seq, s.job, s.step, s.setup_duration, s.duration,
           s.start_time, s.end_time, s.leave_time, j.due_time, s.next_machine,
           jss_clock_time(r.origin, r.time_unit, s.start_time) AS starts_at,
           jss_clock_time(r.origin, r.time_unit, s.end_time) AS ends_at,
           jss_clock_time(r.origin, r.time_unit, s.leave_time) AS leaves_at,
           jss_clock_time(r.origin, r.time_unit, j.due_time) AS due_at, s.setup_start, s.resources, s.state
    FROM jss_runs r,
         LATERAL (SELECT *, CASE WHEN setup_start IS NULL OR next_step = lead(step) OVER route
                                 THEN lead(machine) OVER route
                                 WHEN next_step IS NOT NULL
                                 THEN (SELECT machine FROM jss_schedule
                                       WHERE (run, job, step) = (own.run, own.job, own.next_step))
                            END AS next_machine
                  FROM jss_schedule own WHERE run = r.run
                  WINDOW route AS (PARTITION BY job ORDER BY step)) s,
         LATERAL (SELECT due_time FROM jss_job_results WHERE run = r.run AND job = s.job OFFSET 0) j;
COMMENT ON VIEW jss_dispatch_list IS 'What each machine does in each run, to be ordered by seq, and where the job goes next.';
COMMENT ON COLUMN jss_dispatch_list.next_machine IS 'Where the lowest step that follows it runs; null if none does.';
COMMENT ON COLUMN jss_dispatch_list.leaves_at IS 'leave_time as a clock time; null without an origin.';
COMMENT ON COLUMN jss_dispatch_list.setup_start IS 'As jss_schedule.setup_start.';
COMMENT ON COLUMN jss_dispatch_list.resources IS 'As jss_schedule.resources.';
COMMENT ON COLUMN jss_dispatch_list.state IS 'As jss_schedule.state.';

CREATE OR REPLACE VIEW jss_late_jobs WITH (security_invoker) AS
    SELECT r.run, r.problem, j.job, j.weight, j.due_time, j.completion_time, j.tardiness,
           jss_clock_time(r.origin, r.time_unit, j.due_time) AS due_at,
           jss_clock_time(r.origin, r.time_unit, j.completion_time) AS completes_at
    FROM jss_runs r,
         LATERAL (SELECT job, weight, due_time, completion_time, tardiness
                  FROM jss_job_results WHERE run = r.run AND tardiness > 0
                  UNION ALL
                  SELECT job, weight, due_time, NULL, NULL FROM jss_left_out WHERE run = r.run OFFSET 0) j;
COMMENT ON VIEW jss_late_jobs IS 'The jobs of each run that end after their due time, and without an end those that it leaves out.';

CREATE OR REPLACE FUNCTION jss_list_waits(run bigint, of_job text, OUT job text, OUT weight double precision, OUT waiting_job text,
                                          OUT machine text, OUT start_time bigint, OUT end_time bigint, OUT kind text,
                                          OUT name text, OUT supply text)
    RETURNS SETOF record LANGUAGE c STABLE COST 100000 ROWS 500
    SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_list_waits';
COMMENT ON FUNCTION jss_list_waits IS 'Internal: the waits of one job or of all that count in the objective, and those of the orders that they wait for.';

CREATE OR REPLACE VIEW jss_bottlenecks WITH (security_invoker) AS
    SELECT r.run, ranked.*
    FROM jss_runs r,
         LATERAL (SELECT rank() OVER (ORDER BY worth DESC) AS rank, machine, worth,
                         worth / sum(worth) OVER () AS share, peak_price, peak_time, resource, basis
                  FROM (SELECT machine, resource, sum(price * (end_time - start_time)) AS worth,
                               max(price) AS peak_price,
                               (array_agg(start_time ORDER BY price DESC, start_time))[1] AS peak_time, 'prices' AS basis
                        FROM jss_prices WHERE run = r.run GROUP BY machine, resource
                        UNION ALL
                        SELECT name, CASE WHEN kind IN ('resource', 'absence') THEN name END, sum(weight * (end_time - start_time)),
                               NULL, (array_agg(start_time ORDER BY weight * (end_time - start_time) DESC, start_time))[1], 'waits'
                        FROM jss_list_waits((SELECT r.run WHERE r.objective_value IS NOT NULL
                                             AND (SELECT count(*) FROM jss_prices WHERE run = r.run) = 0), NULL)
                        WHERE kind <> 'material' AND name IS NOT NULL AND weight > 0 GROUP BY 1, 2) machines) ranked;
COMMENT ON VIEW jss_bottlenecks IS 'A run''s machines and resources, ranked by their prices or else by how long late jobs wait for them. Filter it by run.';
COMMENT ON COLUMN jss_bottlenecks.basis IS 'prices, or waits if the run has none.';
COMMENT ON COLUMN jss_bottlenecks.rank IS '1 for the machine whose time is worth most.';
COMMENT ON COLUMN jss_bottlenecks.machine IS 'As jss_prices.machine.';
COMMENT ON COLUMN jss_bottlenecks.worth IS 'The sum of the machine''s prices over all ticks; or of the ticks that late jobs wait for it, times their weights.';
COMMENT ON COLUMN jss_bottlenecks.share IS 'Its part of all machines'' worth.';
COMMENT ON COLUMN jss_bottlenecks.peak_price IS 'Its highest price.';
COMMENT ON COLUMN jss_bottlenecks.peak_time IS 'The first tick with that price, or of the gravest wait.';
COMMENT ON COLUMN jss_bottlenecks.resource IS 'As jss_prices.resource.';

CREATE OR REPLACE FUNCTION jss_list_utilization(run bigint, OUT machine text, OUT working bigint,
                                                OUT setup bigint, OUT blocked bigint, OUT down bigint,
                                                OUT idle bigint, OUT start_time bigint, OUT end_time bigint)
    RETURNS SETOF record LANGUAGE c STABLE STRICT COST 100000 ROWS 20
    SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_list_utilization';
COMMENT ON FUNCTION jss_list_utilization IS 'Internal: one run''s rows of jss_utilization.';

CREATE OR REPLACE VIEW jss_utilization WITH (security_invoker) AS
    SELECT r.run, r.problem, u.*,
           round(u.working::numeric / nullif(u.end_time - u.start_time - u.down, 0), 4) AS utilization,
           jss_clock_time(r.origin, r.time_unit, u.start_time) AS starts_at,
           jss_clock_time(r.origin, r.time_unit, u.end_time) AS ends_at
    FROM jss_runs r, jss_list_utilization(CASE WHEN r.objective_value IS NOT NULL THEN r.run END) u;
COMMENT ON VIEW jss_utilization IS 'Ticks that each machine of each run works, is set up, is blocked, is down or idles. Filter it by run.';
COMMENT ON COLUMN jss_utilization.working IS 'Ticks of work.';
COMMENT ON COLUMN jss_utilization.setup IS 'Ticks of setups.';
COMMENT ON COLUMN jss_utilization.blocked IS 'Ticks in which a finished job holds it.';
COMMENT ON COLUMN jss_utilization.down IS 'Ticks in which it is down or not yet available.';
COMMENT ON COLUMN jss_utilization.idle IS 'The rest of the ticks.';
COMMENT ON COLUMN jss_utilization.utilization IS 'The working share of the time in which it is not down.';

CREATE OR REPLACE FUNCTION jss_list_resource_utilization(run bigint, OUT resource text, OUT capacity integer,
                                                         OUT working numeric, OUT setup numeric,
                                                         OUT absent numeric, OUT idle numeric,
                                                         OUT start_time bigint, OUT end_time bigint)
    RETURNS SETOF record LANGUAGE c STABLE STRICT COST 100000 ROWS 20
    SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_list_resource_utilization';
COMMENT ON FUNCTION jss_list_resource_utilization IS 'Internal: one run''s rows of jss_resource_utilization.';

CREATE OR REPLACE VIEW jss_resource_utilization WITH (security_invoker) AS
    SELECT r.run, r.problem, u.*,
           round((u.working + u.setup) / nullif(u.working + u.setup + u.idle, 0), 4) AS utilization,
           jss_clock_time(r.origin, r.time_unit, u.start_time) AS starts_at,
           jss_clock_time(r.origin, r.time_unit, u.end_time) AS ends_at
    FROM jss_runs r, jss_list_resource_utilization(CASE WHEN r.objective_value IS NOT NULL THEN r.run END) u;
COMMENT ON VIEW jss_resource_utilization IS 'What each resource of each run spends its time on, in ticks times amounts. Filter it by run.';
COMMENT ON COLUMN jss_resource_utilization.resource IS 'The resource''s name.';
COMMENT ON COLUMN jss_resource_utilization.capacity IS 'How many there are.';
COMMENT ON COLUMN jss_resource_utilization.working IS 'Taken for work, or throughout.';
COMMENT ON COLUMN jss_resource_utilization.setup IS 'Taken for setups.';
COMMENT ON COLUMN jss_resource_utilization.absent IS 'Away.';
COMMENT ON COLUMN jss_resource_utilization.idle IS 'The rest of its capacity times the plan''s span.';
COMMENT ON COLUMN jss_resource_utilization.start_time IS 'The tick at which the span starts.';
COMMENT ON COLUMN jss_resource_utilization.utilization IS 'The share that is taken of what is not absent.';

CREATE OR REPLACE FUNCTION jss_explain(run bigint, job text, options jsonb DEFAULT '{}') RETURNS SETOF jss_link
    LANGUAGE c STABLE ROWS 30 SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_explain';
COMMENT ON FUNCTION jss_explain IS 'Why a job ends when it does: an unbroken chain of links up to its end. With the option summary, where its time goes.';

CREATE OR REPLACE FUNCTION jss_causes(run bigint)
    RETURNS TABLE (job text, tardiness bigint, cause text, length bigint, waiting_job text, kind text, name text, supply text)
    LANGUAGE c STABLE SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_causes';
COMMENT ON FUNCTION jss_causes IS 'The main cause of each job''s end: the root of its longest wait, through the orders that it waits for.';

CREATE OR REPLACE FUNCTION jss_compare(run bigint, other_run bigint, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_job_change LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    one @extschema@.jss_runs := @extschema@.jss_scheduled_run(run);
    other @extschema@.jss_runs := @extschema@.jss_scheduled_run(other_run);
BEGIN
    PERFORM @extschema@.jss_no_options(options);
    RETURN QUERY
    SELECT job, a.completion_time, b.completion_time, b.completion_time - a.completion_time,
           a.tardiness, b.tardiness, coalesce(b.tardiness, 0) - coalesce(a.tardiness, 0),
           @extschema@.jss_clock_time(one.origin, one.time_unit, a.completion_time), b.completes_at
    FROM (SELECT * FROM @extschema@.jss_job_results r WHERE r.run = one.run) a
    FULL JOIN (
        SELECT r.job,
               @extschema@.jss_convert_tick(r.completion_time, other.origin, other.time_unit, one.origin, one.time_unit) AS completion_time,
               @extschema@.jss_convert_tick(r.tardiness, NULL, other.time_unit, NULL, one.time_unit) AS tardiness,
               @extschema@.jss_clock_time(other.origin, other.time_unit, r.completion_time) AS completes_at
        FROM @extschema@.jss_job_results r WHERE r.run = other.run) b USING (job)
    ORDER BY job;
END $$;
COMMENT ON FUNCTION jss_compare IS 'Each job''s completion and tardiness in two runs, which meet through clock time.';

CREATE OR REPLACE FUNCTION jss_gantt(run bigint, options jsonb DEFAULT '{}') RETURNS text
    LANGUAGE c STABLE SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_gantt';
COMMENT ON FUNCTION jss_gantt IS 'A run''s Gantt chart, as SVG. The options are from, to, machines and compare.';

CREATE OR REPLACE FUNCTION jss_report(run bigint, options jsonb DEFAULT '{}') RETURNS text
    LANGUAGE c STABLE SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_report';
COMMENT ON FUNCTION jss_report IS 'A run''s planning board, as one self-contained HTML page. The options are from, to, machines and compare.';

CREATE OR REPLACE FUNCTION jss_dates(run bigint, since bigint DEFAULT NULL)
    RETURNS TABLE (job text, step integer, machine text, start_time bigint, end_time bigint, starts_at timestamptz,
                   ends_at timestamptz, changed boolean)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
#variable_conflict use_column
DECLARE
    one @extschema@.jss_runs := @extschema@.jss_scheduled_run(jss_dates.run);
    other @extschema@.jss_runs;
BEGIN
    IF since IS NOT NULL THEN
        other := @extschema@.jss_scheduled_run(since);
    ELSE
        SELECT * INTO other FROM @extschema@.jss_runs r
        WHERE r.problem = one.problem AND r.publish_order IS NOT NULL
          AND (one.publish_order IS NULL OR (r.publish_order, r.published_at) < (one.publish_order, one.published_at))
        ORDER BY r.publish_order DESC, r.published_at DESC LIMIT 1;
    END IF;
    RETURN QUERY
    WITH dates AS (
        SELECT r.run, s.job, s.step, min(s.machine) AS machine, min(s.start_time) AS start_time,
               max(s.end_time) AS end_time, bool_and(s.state = 'done') AS is_done, r.origin, r.time_unit
        FROM @extschema@.jss_runs r JOIN @extschema@.jss_schedule s ON s.run = r.run
        WHERE r.run IN (one.run, other.run) GROUP BY r.run, s.job, ROLLUP (s.step)
    ), timed AS (
        SELECT run, job, step, CASE WHEN step IS NOT NULL THEN machine END AS machine, start_time, end_time, is_done,
               @extschema@.jss_clock_time(origin, time_unit, start_time) AS starts_at,
               @extschema@.jss_clock_time(origin, time_unit, end_time) AS ends_at
        FROM dates
    )
    SELECT a.job, a.step, a.machine, a.start_time, a.end_time, a.starts_at, a.ends_at,
           CASE WHEN a.starts_at IS NULL THEN (a.machine, a.start_time, a.end_time) IS DISTINCT FROM (b.machine, b.start_time, b.end_time)
                ELSE (a.machine, a.starts_at, a.ends_at) IS DISTINCT FROM (b.machine, b.starts_at, b.ends_at) END
    FROM timed a LEFT JOIN timed b ON b.run = other.run AND b.job = a.job AND coalesce(b.step, 2 ^ 31) = coalesce(a.step, 2 ^ 31)
    WHERE a.run = one.run AND a.is_done IS NOT TRUE;
END $$;
COMMENT ON FUNCTION jss_dates IS 'The dates of each step and, with a null step, each job that is not done; and whether they have changed since a run, by default the plan before.';
