-- jss_move.

CREATE OR REPLACE FUNCTION jss_make_move(problem text, run bigint, time_limit interval, workers integer, job text, step integer, machine text,
                                         before_job text, before_step integer, tick bigint, is_exact boolean, record jsonb)
    RETURNS SETOF jss_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_move';
COMMENT ON FUNCTION jss_make_move IS 'Internal: jss_move with its options read. The record becomes the new run''s options.';

CREATE OR REPLACE FUNCTION jss_moves(last_run bigint) RETURNS TABLE (run bigint, job text, step integer, options jsonb, base_run bigint)
    LANGUAGE sql STABLE
BEGIN ATOMIC
    WITH RECURSIVE chain AS (
        SELECT run, options, warm_start FROM jss_runs WHERE run = last_run AND method = 'move' AND published_at IS NULL
        UNION ALL
        SELECT r.run, r.options, r.warm_start FROM jss_runs r JOIN chain c ON r.run = c.warm_start AND r.run < c.run
        WHERE method = 'move' AND published_at IS NULL)
    SELECT run, options ->> 'job', (options ->> 'step')::integer, options - '{job, step}'::text[], min(warm_start) OVER () FROM chain ORDER BY run;
END;
COMMENT ON FUNCTION jss_moves IS 'Internal: the unpublished moves that have led to a run, and the run with which they began.';

CREATE OR REPLACE FUNCTION jss_move(run bigint, job text, step integer, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_summary LANGUAGE plpgsql ROWS 1 SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    own constant @extschema@.jss_runs := @extschema@.jss_scheduled_run(run);
    plant constant @extschema@.jss_problems := @extschema@.jss_clock(own.problem, false);
    moment jsonb;
    tick bigint;
    tidy numeric;
    before_job text;
    before_step integer;
BEGIN
    options := jsonb_strip_nulls(@extschema@.jss_known_options(options, '{machine, before, at, from, tidy}'));
    moment := coalesce(options -> 'at', options -> 'from');
    tidy := @extschema@.jss_number_option(options, 'tidy', 0.001, 1e6, '1 s');
    before_job := coalesce(options #>> '{before, job}', options #>> '{before, 0}', options ->> 'before');
    before_step := coalesce(options #>> '{before, step}', options #>> '{before, 1}');
    IF job IS NULL OR step IS NULL THEN
        RAISE null_value_not_allowed USING MESSAGE = 'job and step must not be null';
    ELSIF options = '{}' OR num_nonnulls(options -> 'at', options -> 'from', options -> 'before') > 1 THEN
        RAISE invalid_parameter_value USING MESSAGE = format('where is step %s of job "%s" to go?', step, job),
            HINT = 'Give a machine, or one of at, from and before, or both.';
    ELSIF NOT EXISTS (SELECT FROM @extschema@.jss_schedule s WHERE (s.run, s.job, s.step) = (run, job, step)) THEN
        RAISE undefined_object USING MESSAGE = format('run %s has no step %s of job "%s"', run, step, job);
    ELSIF EXISTS (SELECT FROM @extschema@.jss_actuals a WHERE (a.problem, a.job, a.step) = (own.problem, job, step)) THEN
        RAISE invalid_parameter_value USING MESSAGE = format('step %s of job "%s" cannot be moved: it has begun', step, job);
    END IF;

    -- A job alone stands for its first open step on that machine.
    IF before_job IS NOT NULL THEN
        before_step := (SELECT s.step FROM @extschema@.jss_schedule s, @extschema@.jss_schedule m
                        WHERE (s.run, s.job) = (run, before_job) AND (m.run, m.job, m.step) = (run, job, step)
                          AND coalesce(s.step = before_step, s.machine = coalesce(options ->> 'machine', m.machine) AND s.state = 'planned')
                        ORDER BY s.start_time LIMIT 1);
        IF before_step IS NULL THEN
            RAISE undefined_object USING MESSAGE = format('run %s has no such step to go before: %s', run, options -> 'before'),
                HINT = 'Write it as {"before": {"job": "WO-2", "step": 20}}.';
        END IF;
    END IF;
    tick := CASE WHEN jsonb_typeof(moment) = 'number' THEN moment::bigint
                 ELSE @extschema@.jss_convert_tick(@extschema@.jss_tick_at(own.problem, moment #>> '{}'),
                                                   plant.origin, plant.time_unit, own.origin, own.time_unit) END;
    RETURN QUERY SELECT * FROM @extschema@.jss_make_move(
        own.problem, run, make_interval(secs => coalesce(tidy, 1)), CASE WHEN tidy IS NULL THEN 1 END, job, step, options ->> 'machine',
        before_job, before_step, tick, options ? 'at', options || jsonb_build_object('job', job, 'step', step));
END $$;
COMMENT ON FUNCTION jss_move IS 'A new, unpublished run in which one step goes to another machine, time or place in the queue, and only what must gives way.';
