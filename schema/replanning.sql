-- Replans and quotes.

CREATE OR REPLACE FUNCTION jss_begin_replan(problem text, moment anyelement, published bigint, given jsonb, publish boolean,
                                            OUT method text, OUT seed integer, OUT options jsonb, OUT submit boolean,
                                            OUT now bigint, OUT unreported text)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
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
    options := CASE WHEN published IS NULL THEN options - '{hold, change_cost, move_cost}'::text[]
                    ELSE '{"hold": "8 hours"}' || options END;

    now := @extschema@.jss_tick_at(problem, moment);
    unreported := given ->> 'unreported';
    IF NOT publish THEN
        RETURN;
    END IF;
    UPDATE @extschema@.jss_problems p SET earliest_start = now WHERE p.problem = problem;
    IF NOT FOUND THEN
        RAISE insufficient_privilege
            USING MESSAGE = format('a policy or a trigger keeps problem "%s" from being changed', problem);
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
COMMENT ON FUNCTION jss_quote IS 'The earliest end found for a job, while no other ends after both its due time and its published end. With the options item and quantity the job is a new one.';
