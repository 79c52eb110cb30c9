-- Options of the functions that are written in SQL.

CREATE OR REPLACE FUNCTION jss_known_options(options jsonb, known text[]) RETURNS jsonb
    LANGUAGE plpgsql IMMUTABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF jsonb_typeof(options) <> 'object' THEN
        RAISE invalid_parameter_value USING MESSAGE = 'options must be a JSON object';
    ELSIF options - known <> '{}' THEN
        RAISE invalid_parameter_value USING MESSAGE = format('unknown option "%s"', (SELECT min(k) FROM jsonb_object_keys(options - known) k)),
            HINT = format('The options are %s.', array_to_string(known, ', '));
    END IF;
    RETURN coalesce(options, '{}');
END $$;
COMMENT ON FUNCTION jss_known_options IS 'Internal: the options, or an error that names one that is unknown.';

CREATE OR REPLACE FUNCTION jss_number_option(options jsonb, name text, low numeric, high numeric, tick interval DEFAULT NULL)
    RETURNS numeric LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    value constant numeric := CASE
        WHEN jsonb_typeof(options -> name) = 'number' THEN (options -> name)::numeric
        WHEN jsonb_typeof(options -> name) = 'string' AND tick IS NOT NULL AND options ->> name ~ '[^-+. \d]'
        THEN extract(epoch FROM (options ->> name)::interval) / extract(epoch FROM tick) END;
BEGIN
    IF options ? name AND (value BETWEEN low AND high) IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = format('invalid value of option "%s"', name),
            HINT = format('Use %sa number from %s to %s.', CASE WHEN tick IS NOT NULL THEN 'an interval such as "8 hours", or ' END, low, high);
    END IF;
    RETURN value;
END $$;
COMMENT ON FUNCTION jss_number_option IS 'Internal: an option''s number, or null if it is not given. With the length of a tick it may be an interval.';
