-- Fixing what a run has begun.

CREATE OR REPLACE FUNCTION jss_list_setups(run bigint, OUT job text, OUT step integer, OUT setup_start bigint)
    RETURNS SETOF record LANGUAGE c STABLE STRICT SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_list_setups';
COMMENT ON FUNCTION jss_list_setups IS 'Internal: when each operation''s setup has to begin at the latest.';

CREATE OR REPLACE FUNCTION jss_freeze_at(run bigint, moment anyelement, options jsonb)
    RETURNS SETOF jss_freeze_summary LANGUAGE plpgsql ROWS 1
    SET search_path = pg_catalog, pg_temp SET enable_nestloop = off SET jit = off AS $$
DECLARE
    source @extschema@.jss_runs;
    today @extschema@.jss_problems;
    until bigint;
BEGIN
    PERFORM @extschema@.jss_lock_run(run);
    source := @extschema@.jss_scheduled_run(run);
    today := @extschema@.jss_clock(source.problem, false);
    PERFORM @extschema@.jss_no_options(options);
    IF moment IS NULL THEN
        RAISE null_value_not_allowed USING MESSAGE = 'until must not be null';
    ELSIF moment::text ~ '^-?\d+$' THEN
        until := moment::text::bigint;
    ELSE
        until := @extschema@.jss_ticks(today.problem, moment);
    END IF;
    UPDATE @extschema@.jss_problems SET earliest_start = until WHERE problem = today.problem;
    IF NOT FOUND THEN
        RAISE insufficient_privilege
            USING MESSAGE = format('a policy or a trigger keeps problem "%s" from being changed', today.problem);
    END IF;
    IF until < today.earliest_start AND EXISTS (SELECT FROM @extschema@.jss_fixed_operations
                                                WHERE problem = today.problem AND start_time >= until) THEN
        RAISE WARNING 'freezing earlier does not undo a freeze: operations that start later stay fixed'
            USING HINT = format('DELETE FROM jss_fixed_operations WHERE problem = %L AND start_time >= %s',
                                today.problem, until);
    END IF;

    -- Nested loops are off, as freshly loaded tables have no statistics and look tiny.
    RETURN QUERY
    WITH RECURSIVE planned AS (
        SELECT s.job, s.step, s.machine,
               @extschema@.jss_convert_tick(u.setup_start, source.origin, source.time_unit, today.origin, today.time_unit) AS setup_start,
               @extschema@.jss_convert_tick(s.start_time, source.origin, source.time_unit, today.origin, today.time_unit) AS start_time,
               @extschema@.jss_convert_tick(s.end_time, source.origin, source.time_unit, today.origin, today.time_unit) AS end_time
        FROM @extschema@.jss_schedule s JOIN @extschema@.jss_list_setups(source.run) u USING (job, step)
        WHERE s.run = source.run
    ), begun AS (
        SELECT * FROM planned WHERE setup_start < until
    ), facts AS (
        SELECT job, step FROM @extschema@.jss_fixed_operations WHERE problem = today.problem
        UNION SELECT job, step FROM @extschema@.jss_actuals WHERE problem = today.problem
    ), steps AS (
        SELECT o.job, o.step, bool_or(f.job IS NOT NULL) AS is_fact,
               bool_or(b.machine = o.machine) IS TRUE AS has_begun,
               bool_or(b.start_time < until) IS TRUE AS has_started,
               lag(o.step) OVER (PARTITION BY o.job ORDER BY o.step) AS previous
        FROM @extschema@.jss_all_operations o
        LEFT JOIN begun b USING (job, step) LEFT JOIN facts f USING (job, step)
        WHERE o.problem = today.problem GROUP BY o.job, o.step
    ), held_up AS (
        -- A setup fixes no step whose predecessors could still move.
        SELECT DISTINCT w.job, w.step
        FROM (SELECT DISTINCT p.after_job, p.after_step
              FROM @extschema@.jss_precedences p
              JOIN steps s ON s.job = p.before_job AND s.step = coalesce(p.before_step, s.step)
              WHERE p.problem = today.problem AND NOT (s.is_fact OR s.has_begun AND s.has_started)) p
        JOIN steps w ON w.job = p.after_job AND w.step = coalesce(p.after_step, w.step)
    ), candidates AS (
        SELECT job, step, coalesce(b.follows, ARRAY[previous]) AS follows,
               is_fact OR has_begun AND (has_started OR h.job IS NULL) AS may_be_fixed
        FROM steps LEFT JOIN held_up h USING (job, step)
        LEFT JOIN (SELECT * FROM @extschema@.jss_steps WHERE problem = today.problem) b USING (job, step)
    ), movable AS (
        -- Nor is a step fixed that follows one that is not.
        SELECT job, step FROM candidates WHERE NOT may_be_fixed
        UNION
        SELECT c.job, c.step FROM movable m
        JOIN (SELECT job, step, unnest(follows) AS earlier FROM candidates WHERE may_be_fixed) c
            ON (c.job, c.earlier) = (m.job, m.step)
    ), prefix AS (
        SELECT job, step, is_fact, m.job IS NULL AS is_fixed FROM steps LEFT JOIN movable m USING (job, step)
    ), inserted AS (
        INSERT INTO @extschema@.jss_fixed_operations (problem, job, step, machine, start_time, end_time)
        SELECT today.problem, job, step, b.machine, b.start_time, b.end_time
        FROM prefix JOIN begun b USING (job, step) WHERE is_fixed AND NOT is_fact
        RETURNING 1
    )
    SELECT today.problem, until, (SELECT count(*) FROM inserted)::integer,
           (SELECT count(*) FROM begun b LEFT JOIN prefix p USING (job, step)
            WHERE b.start_time < until AND (p.is_fixed OR p.is_fact) IS NOT TRUE)::integer;
END $$;
COMMENT ON FUNCTION jss_freeze_at IS 'Internal: jss_freeze for a moment of any type.';

CREATE OR REPLACE FUNCTION jss_freeze(run bigint, until bigint, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_freeze_summary LANGUAGE sql ROWS 1
    BEGIN ATOMIC SELECT * FROM jss_freeze_at(run, until, options); END;
COMMENT ON FUNCTION jss_freeze(bigint, bigint, jsonb) IS 'Fixes what a run began before a tick of its problem, and moves earliest_start there.';

CREATE OR REPLACE FUNCTION jss_freeze(run bigint, until timestamptz, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_freeze_summary LANGUAGE sql ROWS 1
    BEGIN ATOMIC SELECT * FROM jss_freeze_at(run, until, options); END;
COMMENT ON FUNCTION jss_freeze(bigint, timestamptz, jsonb) IS 'The same, until a moment.';

CREATE OR REPLACE FUNCTION jss_freeze(run bigint, until timestamp, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_freeze_summary LANGUAGE sql ROWS 1
    BEGIN ATOMIC SELECT * FROM jss_freeze_at(run, until, options); END;
COMMENT ON FUNCTION jss_freeze(bigint, timestamp, jsonb) IS 'The same, until a time in the problem''s time zone.';

CREATE OR REPLACE FUNCTION jss_freeze(run bigint, until date, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_freeze_summary LANGUAGE sql ROWS 1
    BEGIN ATOMIC SELECT * FROM jss_freeze_at(run, until, options); END;
COMMENT ON FUNCTION jss_freeze(bigint, date, jsonb) IS 'The same, until 00:00 on a date in the problem''s time zone.';

CREATE OR REPLACE FUNCTION jss_freeze(run bigint, until text, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_freeze_summary LANGUAGE sql ROWS 1
    BEGIN ATOMIC SELECT * FROM jss_freeze_at(run, until, options); END;
COMMENT ON FUNCTION jss_freeze(bigint, text, jsonb) IS 'The same, until a tick or a time given as text.';
