-- Replans and quotes.

CREATE OR REPLACE FUNCTION jss_assume_actuals(today jss_problems, run bigint) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET enable_nestloop = off SET jit = off AS $$
#variable_conflict use_column
DECLARE
    source @extschema@.jss_runs := @extschema@.jss_scheduled_run(run);
    ended tid[];
BEGIN
    WITH planned AS (
        SELECT s.job, s.step, s.machine,
               @extschema@.jss_convert_tick(s.start_time, source.origin, source.time_unit, today.origin, today.time_unit) AS start_time,
               @extschema@.jss_convert_tick(s.end_time, source.origin, source.time_unit, today.origin, today.time_unit) AS end_time
        FROM @extschema@.jss_schedule s WHERE s.run = source.run
    ), reported AS (
        SELECT * FROM @extschema@.jss_actuals WHERE problem = today.problem AND NOT (assumed AND end_time IS NULL)
    ), taken AS (
        SELECT a.machine, min(a.start_time) AS since
        FROM reported a JOIN @extschema@.jss_machines m USING (problem, machine)
        WHERE a.end_time IS NULL AND m.capacity = 1 GROUP BY a.machine
    ), judged AS (
        -- Nothing has gone by the plan behind a step that is reported as still running.
        SELECT p.*, a.job IS NULL AND f.job IS NULL AS is_open,
               bool_or(CASE WHEN a.job IS NULL THEN (p.start_time >= t.since) IS TRUE ELSE a.end_time IS NULL END)
                   OVER (PARTITION BY p.job ORDER BY p.step) AS is_held_up
        FROM planned p LEFT JOIN reported a USING (job, step) LEFT JOIN taken t ON t.machine = p.machine
        LEFT JOIN @extschema@.jss_fixed_operations f ON (f.problem, f.job, f.step) = (today.problem, p.job, p.step)
    ), written AS (
        INSERT INTO @extschema@.jss_actuals (problem, job, step, machine, start_time, end_time, assumed)
        SELECT today.problem, job, step, machine, start_time, CASE WHEN end_time <= today.earliest_start THEN end_time END, true
        FROM judged
        WHERE is_open AND NOT is_held_up AND start_time < today.earliest_start
          AND (job, step) IN (SELECT job, step FROM @extschema@.jss_operations WHERE problem = today.problem)
          AND machine IN (SELECT machine FROM @extschema@.jss_machines WHERE problem = today.problem)
        ON CONFLICT (problem, job, step) DO UPDATE SET end_time = excluded.end_time
        WHERE excluded.end_time >= jss_actuals.start_time AND jss_actuals.assumed
        RETURNING ctid AS place, assumed
    )
    SELECT array_agg(place) INTO ended FROM written WHERE NOT assumed;

    -- The trigger has taken these for reports.
    UPDATE @extschema@.jss_actuals SET assumed = true WHERE ctid = ANY (ended);
END $$;
COMMENT ON FUNCTION jss_assume_actuals IS 'Internal: enters what a run has done by earliest_start, for the steps that have no report.';

CREATE OR REPLACE FUNCTION jss_begin_replan(problem text, moment anyelement, published bigint, given jsonb,
                                           OUT method text, OUT seed integer, OUT options jsonb, OUT submit boolean)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    today @extschema@.jss_problems;
    now bigint;
BEGIN
    IF jsonb_typeof(given) <> 'object' OR given -> 'unreported' NOT IN ('"as_planned"', '"not_begun"')
       OR jsonb_typeof(given -> 'submit') <> 'boolean' OR jsonb_typeof(given -> 'method') <> 'string'
       OR (given -> 'seed')::text !~ '^-?\d{1,9}$' THEN
        RAISE invalid_parameter_value USING MESSAGE = format('invalid options %s', given),
            HINT = 'unreported is not_begun or as_planned, submit true or false, method a name, and seed a whole number.';
    END IF;
    method := coalesce(given ->> 'method', 'auto');
    seed := coalesce(given -> 'seed', '1');
    submit := coalesce(given -> 'submit', 'false');
    options := given - '{unreported, submit, method, seed}'::text[];
    options := CASE WHEN published IS NULL THEN options - '{hold, change_cost}'::text[]
                    ELSE '{"hold": "8 hours"}' || options END;

    now := @extschema@.jss_tick_at(problem, moment);
    UPDATE @extschema@.jss_problems p SET earliest_start = now WHERE p.problem = problem RETURNING * INTO today;
    IF NOT FOUND THEN
        RAISE insufficient_privilege
            USING MESSAGE = format('a policy or a trigger keeps problem "%s" from being changed', problem);
    END IF;
    IF published IS NOT NULL AND given ->> 'unreported' = 'as_planned' THEN
        PERFORM @extschema@.jss_assume_actuals(today, published);
    END IF;
    PERFORM @extschema@.jss_renew_shifts(problem);
END $$;
COMMENT ON FUNCTION jss_begin_replan IS 'Internal: what jss_replan does before it solves. It returns how to solve.';

CREATE OR REPLACE FUNCTION jss_replan(problem text, now timestamptz DEFAULT pg_catalog.now(), time_limit interval DEFAULT '10 s',
                                      workers integer DEFAULT NULL, publish boolean DEFAULT true, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_replan';
COMMENT ON FUNCTION jss_replan(text, timestamptz, interval, integer, boolean, jsonb) IS 'Moves earliest_start to now, renews the shifts, and solves from the published run, whose next 8 hours hold.';

CREATE OR REPLACE FUNCTION jss_replan(problem text, now timestamp, time_limit interval DEFAULT '10 s',
                                      workers integer DEFAULT NULL, publish boolean DEFAULT true, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_replan';
COMMENT ON FUNCTION jss_replan(text, timestamp, interval, integer, boolean, jsonb) IS 'Replans from the published run, at a time in the problem''s time zone.';

CREATE OR REPLACE FUNCTION jss_replan(problem text, now date, time_limit interval DEFAULT '10 s',
                                      workers integer DEFAULT NULL, publish boolean DEFAULT true, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_replan';
COMMENT ON FUNCTION jss_replan(text, date, interval, integer, boolean, jsonb) IS 'Replans from the published run, at 00:00 on a date in the problem''s time zone.';

CREATE OR REPLACE FUNCTION jss_replan(problem text, now text, time_limit interval DEFAULT '10 s',
                                      workers integer DEFAULT NULL, publish boolean DEFAULT true, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_replan';
COMMENT ON FUNCTION jss_replan(text, text, interval, integer, boolean, jsonb) IS 'Replans from the published run, at a tick or a time given as text.';

CREATE OR REPLACE FUNCTION jss_replan(problem text, now bigint, time_limit interval DEFAULT '10 s',
                                      workers integer DEFAULT NULL, publish boolean DEFAULT true, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_replan';
COMMENT ON FUNCTION jss_replan(text, bigint, interval, integer, boolean, jsonb) IS 'Replans from the published run, at a tick.';

CREATE OR REPLACE FUNCTION jss_quote(problem text, job text, time_limit interval DEFAULT '2 s', options jsonb DEFAULT '{}')
    RETURNS SETOF jss_quotation LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_quote';
COMMENT ON FUNCTION jss_quote IS 'The earliest end found for a job, while no other ends after both its due time and its published end.';
