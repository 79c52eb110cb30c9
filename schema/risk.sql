-- How sure a plan is, and how true it has come.

CREATE OR REPLACE FUNCTION jss_replay(run bigint, replays integer DEFAULT 1, seed integer DEFAULT 1,
                                      duration_factor float8 DEFAULT NULL, duration_spread float8 DEFAULT NULL,
                                      breakdown_share float8 DEFAULT NULL, repair_time float8 DEFAULT NULL,
                                      late_supplies float8 DEFAULT NULL, supply_delay float8 DEFAULT NULL)
    RETURNS TABLE (job text, on_time double precision, likely_time bigint, safe_time bigint)
    LANGUAGE c STABLE SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_replay';
COMMENT ON FUNCTION jss_replay IS 'Internal: the replays of jss_risk. What is null is learned or assumed.';

CREATE OR REPLACE FUNCTION jss_risk(run bigint, options jsonb DEFAULT '{}')
    RETURNS TABLE (job text, on_time double precision, likely_time bigint, safe_time bigint,
                   likely_at timestamptz, safe_at timestamptz)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    own constant @extschema@.jss_runs := @extschema@.jss_scheduled_run(run);
BEGIN
    options := @extschema@.jss_known_options(options,
        '{duration_factor, duration_spread, breakdown_share, repair_time, late_supplies, supply_delay, replays, seed}');
    RETURN QUERY
    SELECT r.*, @extschema@.jss_clock_time(own.origin, own.time_unit, r.likely_time),
           @extschema@.jss_clock_time(own.origin, own.time_unit, r.safe_time)
    FROM @extschema@.jss_replay(
        run,
        coalesce(@extschema@.jss_number_option(options, 'replays', 1, 100000), 1000)::integer,
        coalesce(@extschema@.jss_number_option(options, 'seed', -1e9, 1e9), 1)::integer,
        @extschema@.jss_number_option(options, 'duration_factor', 0.1, 10),
        @extschema@.jss_number_option(options, 'duration_spread', 0, 1),
        @extschema@.jss_number_option(options, 'breakdown_share', 0, 1),
        @extschema@.jss_number_option(options, 'repair_time', 0, 1e12, own.time_unit),
        @extschema@.jss_number_option(options, 'late_supplies', 0, 1),
        @extschema@.jss_number_option(options, 'supply_delay', 0, 1e12, own.time_unit)) r;
END $$;
COMMENT ON FUNCTION jss_risk IS 'Each job''s chance of being on time, its median end, and the end that holds nine times in ten.';

-- A week's promise is the plan that was in force when it began. Reports that a refresh has deleted
-- since are still in the plans that were published meanwhile.
CREATE OR REPLACE FUNCTION jss_list_adherence(of_problem text)
    RETURNS TABLE (week date, work_centre text, planned_steps bigint, kept_steps bigint, done_steps bigint,
                   mean_delay interval, done_orders bigint, on_time_orders bigint)
    LANGUAGE sql STABLE SET jit = off
BEGIN ATOMIC
    WITH plant AS (SELECT * FROM jss_problems WHERE problem = of_problem AND origin IS NOT NULL),
    plans AS MATERIALIZED (
        SELECT run, origin, time_unit, jss_clock_time(origin, time_unit, coalesce(earliest_start, 0)) AS begins,
               row_number() OVER (ORDER BY publish_order DESC, published_at DESC) AS age
        FROM jss_runs WHERE problem = of_problem AND publish_order IS NOT NULL AND origin IS NOT NULL
    ), steps AS MATERIALIZED (
        SELECT run, age, job, step, machine, state, jss_clock_time(origin, time_unit, end_time) AS ends_at
        FROM plans, LATERAL (SELECT job, step, machine, state, end_time FROM jss_schedule WHERE run = plans.run OFFSET 0) s
    ), done AS MATERIALIZED (
        SELECT DISTINCT ON (job, step) job, step, machine, ends_at, date_trunc('week', timezone(time_zone, ends_at))::date AS week
        FROM (SELECT 0 AS age, job, step, machine, jss_clock_time(origin, time_unit, end_time) AS ends_at
              FROM plant JOIN jss_actuals USING (problem) WHERE end_time IS NOT NULL AND NOT assumed
              UNION ALL
              SELECT age, job, step, machine, ends_at FROM steps s
              WHERE state = 'done' AND NOT EXISTS (SELECT FROM jss_jobs j WHERE (j.problem, j.job) = (of_problem, s.job))
                AND NOT EXISTS (SELECT FROM jss_assumptions a WHERE (a.run, a.job, a.step) = (s.run, s.job, s.step))) reports, plant
        ORDER BY job, step, age
    ), present AS (
        SELECT greatest(jss_clock_time(origin, time_unit, earliest_start), (SELECT max(ends_at) FROM done)) AS moment FROM plant
    ), weeks AS (
        SELECT monday::date AS week,
               (SELECT run FROM plans ORDER BY greatest(timezone(time_zone, begins), monday), age LIMIT 1) AS run
        FROM plant, present,
             generate_series(date_trunc('week', timezone(time_zone, (SELECT min(begins) FROM plans))),
                             timezone(time_zone, moment), '1 week') monday
    ), promised AS (
        SELECT w.week, s.machine, count(*) AS planned, count(*) FILTER (WHERE d.week <= w.week) AS kept,
               count(d.job) AS reported, sum(d.ends_at - s.ends_at) AS delay
        FROM weeks w JOIN steps s USING (run) LEFT JOIN done d USING (job, step), plant, present
        WHERE s.state IS DISTINCT FROM 'done' AND date_trunc('week', timezone(time_zone, s.ends_at)) = w.week
          AND (s.ends_at <= moment OR d.job IS NOT NULL)
        GROUP BY 1, 2
    ), routes AS (
        SELECT DISTINCT ON (job) job, run, step_count FROM (SELECT job, run, age, count(*) AS step_count FROM steps GROUP BY 1, 2, 3) r
        ORDER BY job, age
    ), delivered AS (
        SELECT DISTINCT ON (job) job, step, ends_at <= jss_clock_time(p.origin, p.time_unit, j.due_time) AS is_on_time
        FROM (SELECT *, count(*) OVER (PARTITION BY job) AS step_count FROM done) d
        JOIN routes USING (job, step_count) JOIN plans p USING (run) JOIN jss_job_results j USING (run, job)
        WHERE j.due_time IS NOT NULL ORDER BY job, ends_at DESC, step DESC
    ), made AS (
        SELECT week, machine, count(*) AS steps, count(is_on_time) AS orders, count(*) FILTER (WHERE is_on_time) AS on_time
        FROM done LEFT JOIN delivered USING (job, step) GROUP BY 1, 2
    )
    SELECT week, coalesce(m.work_centre, machine), coalesce(sum(planned), 0)::bigint, coalesce(sum(kept), 0)::bigint,
           coalesce(sum(steps), 0)::bigint, date_trunc('second', sum(delay) / nullif(sum(reported), 0)::float8),
           coalesce(sum(orders), 0)::bigint, coalesce(sum(on_time), 0)::bigint
    FROM promised FULL JOIN made USING (week, machine)
    LEFT JOIN (SELECT machine, work_centre FROM jss_machines WHERE problem = of_problem) m USING (machine)
    GROUP BY 1, 2;
END;
COMMENT ON FUNCTION jss_list_adherence IS 'Internal: one problem''s rows of jss_adherence.';

CREATE OR REPLACE VIEW jss_adherence WITH (security_invoker) AS
    SELECT p.problem, a.*, round(kept_steps::numeric / nullif(planned_steps, 0), 4) AS adherence,
           round(on_time_orders::numeric / nullif(done_orders, 0), 4) AS on_time_delivery
    FROM jss_problems p, jss_list_adherence(p.problem) a;
COMMENT ON VIEW jss_adherence IS 'Plan against actual, by week and work centre. It needs an origin. Filter it by problem.';
COMMENT ON COLUMN jss_adherence.week IS 'Its Monday, in the problem''s time zone.';
COMMENT ON COLUMN jss_adherence.work_centre IS 'Its name, or that of a machine that is in none.';
COMMENT ON COLUMN jss_adherence.planned_steps IS 'Steps that were to end in this week, by the plan that was in force when it began. Those that are not yet due are left out.';
COMMENT ON COLUMN jss_adherence.kept_steps IS 'Those of them that were reported to have ended by the end of the week.';
COMMENT ON COLUMN jss_adherence.done_steps IS 'Steps that ended in this week, whether they were planned for it or not.';
COMMENT ON COLUMN jss_adherence.mean_delay IS 'By how much the planned steps that are done ended later than planned.';
COMMENT ON COLUMN jss_adherence.done_orders IS 'Jobs with a due time whose last step ended here in this week.';
COMMENT ON COLUMN jss_adherence.on_time_orders IS 'Those of them that were not late.';
COMMENT ON COLUMN jss_adherence.adherence IS 'kept_steps over planned_steps.';
COMMENT ON COLUMN jss_adherence.on_time_delivery IS 'on_time_orders over done_orders.';
