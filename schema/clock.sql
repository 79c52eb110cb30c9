-- Ticks and clock time.

CREATE OR REPLACE FUNCTION jss_clock_time(origin timestamptz, time_unit interval, tick bigint)
    RETURNS timestamptz LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    AS 'MODULE_PATHNAME', 'jss_sql_clock_time';
COMMENT ON FUNCTION jss_clock_time IS 'The clock time of a tick on a given clock, such as a run''s; infinite if out of range.';

CREATE OR REPLACE FUNCTION jss_clock(problem text, needs_origin boolean) RETURNS jss_problems
    LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    found_row @extschema@.jss_problems;
BEGIN
    SELECT * INTO found_row FROM @extschema@.jss_problems p WHERE p.problem = jss_clock.problem;
    IF NOT FOUND THEN
        RAISE undefined_object USING MESSAGE = format('problem "%s" does not exist', problem),
            HINT = 'Insert it into jss_problems, or load it with jss_import.';
    ELSIF needs_origin AND found_row.origin IS NULL THEN
        RAISE object_not_in_prerequisite_state
            USING MESSAGE = format('problem "%s" has no origin', problem),
            HINT = 'Set jss_problems.origin to the clock time of tick 0.';
    END IF;
    RETURN found_row;
END $$;
COMMENT ON FUNCTION jss_clock IS 'Internal: a problem''s row, or an error that says what is missing.';

CREATE OR REPLACE FUNCTION jss_read_time(moment text, time_zone text) RETURNS timestamptz
    LANGUAGE c STABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'jss_sql_read_time';
COMMENT ON FUNCTION jss_read_time IS 'Internal: reads a timestamp, in the given time zone unless it names its own.';

CREATE OR REPLACE FUNCTION jss_ticks(problem text, moment timestamptz) RETURNS bigint
    LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    clock @extschema@.jss_problems := @extschema@.jss_clock(problem, true);
    unit numeric := extract(epoch FROM clock.time_unit);
    since numeric := extract(epoch FROM moment) - extract(epoch FROM clock.origin);
BEGIN
    IF NOT isfinite(moment) THEN
        RAISE datetime_field_overflow
            USING MESSAGE = format('%s has no tick in problem "%s"', moment, problem),
            HINT = 'Use null for a job that is never due.';
    END IF;
    RETURN div(since, unit) - (mod(since, unit) < 0)::integer;
END $$;
COMMENT ON FUNCTION jss_ticks(text, timestamptz) IS 'The tick of a moment, rounded down.';

CREATE OR REPLACE FUNCTION jss_ticks(problem text, moment timestamp) RETURNS bigint
    LANGUAGE sql STABLE STRICT PARALLEL SAFE
    RETURN jss_ticks(problem, timezone((jss_clock(problem, true)).time_zone, moment));
COMMENT ON FUNCTION jss_ticks(text, timestamp) IS 'The tick of a time in the problem''s time zone, rounded down.';

CREATE OR REPLACE FUNCTION jss_ticks(problem text, moment date) RETURNS bigint
    LANGUAGE sql STABLE STRICT PARALLEL SAFE
    RETURN jss_ticks(problem, moment::timestamp);
COMMENT ON FUNCTION jss_ticks(text, date) IS 'The tick of 00:00 on a date in the problem''s time zone, rounded down.';

-- A quoted literal comes here, and so is not read in the session's time zone.
CREATE OR REPLACE FUNCTION jss_ticks(problem text, moment text) RETURNS bigint
    LANGUAGE sql STABLE STRICT PARALLEL SAFE
    RETURN jss_ticks(problem, jss_read_time(moment, (jss_clock(problem, true)).time_zone));
COMMENT ON FUNCTION jss_ticks(text, text) IS 'The tick of a time given as text, in the problem''s time zone unless it names its own.';

CREATE OR REPLACE FUNCTION jss_duration(problem text, length interval) RETURNS bigint
    LANGUAGE c STABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'jss_sql_duration';
COMMENT ON FUNCTION jss_duration(text, interval) IS 'A length of time in ticks, rounded up.';

-- A quoted literal comes here, and so is not taken for seconds if it lacks a unit.
CREATE OR REPLACE FUNCTION jss_duration(problem text, length text) RETURNS bigint
    LANGUAGE c STABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'jss_sql_duration_of_text';
COMMENT ON FUNCTION jss_duration(text, text) IS 'A length of time given as text, which has to name its unit.';

CREATE OR REPLACE FUNCTION jss_tick_at(problem text, moment anyelement) RETURNS bigint
    LANGUAGE plpgsql STABLE STRICT SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF pg_typeof(moment) = 'text'::regtype AND moment::text ~ '^20\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])$' THEN
        RAISE invalid_parameter_value USING MESSAGE = format('"%s" could be a date or a tick', moment),
            HINT = 'Write a date as in 2027-01-12, or pass a tick as a number.';
    ELSIF moment::text ~ '^-?\d+$' THEN
        RETURN moment::text::bigint;
    END IF;
    RETURN @extschema@.jss_ticks(problem, moment);
END $$;
COMMENT ON FUNCTION jss_tick_at IS 'Internal: the tick of a moment, which may be one already.';

CREATE OR REPLACE FUNCTION jss_timestamp(problem text, tick bigint) RETURNS timestamptz
    LANGUAGE sql STABLE STRICT PARALLEL SAFE
BEGIN ATOMIC
    SELECT jss_clock_time(origin, time_unit, tick) FROM jss_clock(problem, true);
END;
COMMENT ON FUNCTION jss_timestamp IS 'The clock time of a tick.';

CREATE OR REPLACE FUNCTION jss_convert_tick(tick bigint, from_origin timestamptz, from_unit interval,
                                            to_origin timestamptz, to_unit interval) RETURNS bigint
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN floor(round((coalesce(extract(epoch FROM from_origin) - extract(epoch FROM to_origin), 0)
                        + tick * extract(epoch FROM from_unit))::numeric(60, 20)
                       / extract(epoch FROM to_unit), 18));
COMMENT ON FUNCTION jss_convert_tick IS 'Internal: a tick of one clock on another, rounded down. Without two origins, tick 0 stays.';
