-- Weekly patterns of shifts, the calendars that they make, and overtime.

CREATE OR REPLACE FUNCTION jss_list_times_off(problem text, patterns text, OUT start_time bigint, OUT end_time bigint)
    RETURNS SETOF record LANGUAGE c STRICT ROWS 100 SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_list_times_off';
COMMENT ON FUNCTION jss_list_times_off IS 'Internal: the times off from earliest_start on, for a pattern that is given as in a document.';

CREATE OR REPLACE FUNCTION jss_renew_shifts(problem text) RETURNS void
    LANGUAGE c STRICT SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_renew_shifts';
COMMENT ON FUNCTION jss_renew_shifts IS 'Internal: has each calendar with a pattern reach to its length past earliest_start.';

CREATE OR REPLACE FUNCTION jss_shift_reason(pattern jss_shifts) RETURNS text LANGUAGE sql STABLE
    RETURN CASE WHEN pattern.amount IS NULL THEN 'shift'
                ELSE pg_catalog.format('shift: %s %s', pattern.days, pg_catalog.string_to_array(pattern.hours, ', ')) END;
COMMENT ON FUNCTION jss_shift_reason IS 'Internal: the reason of a pattern''s times off. Each part of a crew has its own.';

CREATE OR REPLACE FUNCTION jss_add_resource_shifts(pattern jss_shifts, amount numeric, closed int8multirange)
    RETURNS bigint LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    problem constant text := pattern.problem;
    resource constant text := pattern.resource;
    capacity integer := (SELECT r.capacity FROM @extschema@.jss_resources r WHERE r.problem = problem AND r.resource = resource);
    is_whole boolean := (amount <> capacity) IS NOT TRUE;
    others numeric;
    has_common_hours boolean;
    added bigint;
BEGIN
    pattern.amount := CASE WHEN NOT is_whole THEN least(amount, capacity) END;
    DELETE FROM @extschema@.jss_shifts s
    WHERE s.problem = problem AND s.resource = resource
      AND (is_whole OR NOT EXISTS (SELECT FROM @extschema@.jss_absences a
                                   WHERE (a.problem, a.resource, a.reason) = (problem, resource, @extschema@.jss_shift_reason(s)))
           OR (s.days, s.hours) = (pattern.days, pattern.hours));
    DELETE FROM @extschema@.jss_absences a
    WHERE a.problem = problem AND a.resource = resource
      AND CASE WHEN is_whole THEN a.reason = 'shift' OR a.reason LIKE 'shift: {%' 
               ELSE a.reason = @extschema@.jss_shift_reason(pattern) END;
    SELECT coalesce(sum(part.amount) FILTER (WHERE part.reason <> 'shift'), 0), bool_or(part.reason = 'shift')
    INTO others, has_common_hours
    FROM (SELECT a.reason, max(a.amount) FROM @extschema@.jss_absences a
          WHERE a.problem = problem AND a.resource = resource AND (a.reason = 'shift' OR a.reason LIKE 'shift: {%')
          GROUP BY a.reason) part (reason, amount);
    IF others + amount > capacity THEN
        RAISE invalid_parameter_value USING MESSAGE = format('invalid shifts for problem "%s"', problem),
            DETAIL = format('Resource "%s" has a capacity of %s, and its shifts would be for %s.', resource, capacity, others + amount),
            HINT = 'The capacity counts those on all shifts. To start over, delete the absences whose reason begins with shift.';
    ELSIF others + amount < capacity AND has_common_hours IS NOT TRUE THEN
        RAISE NOTICE '% of the % of "%" have no shift yet, and keep the hours of the largest part', capacity - others - amount, capacity, resource;
    END IF;
    INSERT INTO @extschema@.jss_shifts SELECT pattern.*;
    INSERT INTO @extschema@.jss_absences (problem, resource, start_time, end_time, reason, amount)
    SELECT problem, resource, lower(off), upper(off), @extschema@.jss_shift_reason(pattern), pattern.amount
    FROM unnest(closed) off;
    GET DIAGNOSTICS added = ROW_COUNT;
    RETURN added;
END $$;
COMMENT ON FUNCTION jss_add_resource_shifts IS 'Internal: jss_add_shifts for one resource.';

CREATE OR REPLACE FUNCTION jss_named_in(options jsonb, key text) RETURNS text[] LANGUAGE sql IMMUTABLE
    RETURN CASE WHEN pg_catalog.jsonb_exists(options, key)
                THEN ARRAY(SELECT pg_catalog.jsonb_array_elements_text(pg_catalog.jsonb_object_field(options, key))) END;
COMMENT ON FUNCTION jss_named_in IS 'Internal: an option that is an array of names; null if it is not given.';

CREATE OR REPLACE FUNCTION jss_find_unknown(problem text, machines text[], centres text[], resources text[]) RETURNS text
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
BEGIN
    PERFORM @extschema@.jss_clock(problem, false);
    RETURN coalesce(
        (SELECT format('There is no machine "%s".', name) FROM unnest(machines) name
         WHERE NOT EXISTS (SELECT FROM @extschema@.jss_machines m WHERE m.problem = problem AND m.machine = name) LIMIT 1),
        (SELECT format('No machine is in the work centre "%s".', name) FROM unnest(centres) name
         WHERE NOT EXISTS (SELECT FROM @extschema@.jss_machines m WHERE m.problem = problem AND m.work_centre = name) LIMIT 1),
        (SELECT format('There is no resource "%s".', name) FROM unnest(resources) name
         WHERE NOT EXISTS (SELECT FROM @extschema@.jss_resources r WHERE r.problem = problem AND r.resource = name) LIMIT 1));
END $$;
COMMENT ON FUNCTION jss_find_unknown IS 'Internal: a sentence on the first of these names that the problem lacks, or null.';

CREATE OR REPLACE FUNCTION jss_add_shifts(problem text, days integer[] DEFAULT '{1, 2, 3, 4, 5}',
                                          hours text[] DEFAULT '{06:00-22:00}', holidays date[] DEFAULT '{}',
                                          machines text[] DEFAULT NULL, length interval DEFAULT '90 days',
                                          resumable boolean DEFAULT true, options jsonb DEFAULT '{}')
    RETURNS bigint LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET IntervalStyle = postgres AS $$
#variable_conflict use_variable
DECLARE
    pattern @extschema@.jss_shifts;
    resources text[];
    centres text[];
    is_for_plant boolean;
    amount numeric;
    wrong text;
    closed int8multirange;
    added bigint;
BEGIN
    PERFORM @extschema@.jss_lock_problem(problem), @extschema@.jss_clock(problem, true);
    IF num_nulls(problem, days, hours, length, resumable) > 0 THEN
        RAISE null_value_not_allowed USING MESSAGE = 'only holidays and machines may be null';
    ELSIF jsonb_typeof(options) <> 'object' OR options - '{resources, amount, work_centres, time_zone}'::text[] <> '{}' THEN
        RAISE invalid_parameter_value USING MESSAGE = format('unknown options %s', options),
            HINT = 'The options are resources, amount, work_centres and time_zone.';
    ELSIF EXISTS (SELECT FROM jsonb_each(options)
                  WHERE jsonb_typeof(value) <> CASE key WHEN 'amount' THEN 'number' WHEN 'time_zone' THEN 'string' ELSE 'array' END) THEN
        RAISE invalid_parameter_value USING MESSAGE = format('invalid options %s', options),
            HINT = 'resources and work_centres are arrays of names, amount is a number, and time_zone a name.';
    END IF;
    resources := @extschema@.jss_named_in(options, 'resources');
    centres := @extschema@.jss_named_in(options, 'work_centres');
    is_for_plant := num_nonnulls(machines, centres, resources) = 0;
    amount := options -> 'amount';
    wrong := coalesce(
        @extschema@.jss_find_unknown(problem, machines, centres, resources),
        CASE WHEN length <= '0' OR length > '20 years' THEN 'The length has to be positive, and 20 years at most.'
             WHEN amount IS NOT NULL AND resources IS NULL THEN 'An amount is only for resources.'
             WHEN amount < 1 OR amount <> trunc(amount) THEN 'The amount has to be a whole number from 1 on.' END);
    IF wrong IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = format('invalid shifts for problem "%s"', problem), DETAIL = wrong;
    END IF;

    pattern := (problem, NULL, NULL, ARRAY(SELECT coalesce(unnest, 0) FROM unnest(days)), array_to_string(hours, ', ', 'null'),
                array_to_string(ARRAY(SELECT to_json(unnest(holidays)) #>> '{}'), ', '), length, resumable, NULL,
                NULL, options ->> 'time_zone');
    SELECT coalesce(range_agg(int8range(start_time, end_time)), '{}') INTO closed
    FROM @extschema@.jss_list_times_off(problem, jsonb_build_array(to_jsonb(pattern) - 'problem')::text);

    -- Days at a supplier or on a rack would otherwise become working hours of the shop.
    machines := ARRAY(SELECT m.machine FROM @extschema@.jss_machines m
                      WHERE m.problem = problem
                        AND (m.machine = ANY (machines) OR m.work_centre = ANY (centres) OR is_for_plant AND m.capacity IS NOT NULL));
    DELETE FROM @extschema@.jss_shifts s
    WHERE s.problem = problem
      AND (s.machine = ANY (machines) OR s.work_centre = ANY (centres) OR is_for_plant AND num_nonnulls(s.machine, s.resource) = 0);
    INSERT INTO @extschema@.jss_shifts
    SELECT own.* FROM (SELECT jsonb_build_object('machine', unnest(machines))
                       UNION SELECT jsonb_build_object('work_centre', unnest(centres))
                       UNION SELECT '{}' WHERE is_for_plant) owners (owner), jsonb_populate_record(pattern, owner) own;
    DELETE FROM @extschema@.jss_downtimes d
    WHERE d.problem = problem AND d.reason = 'shift' AND d.machine = ANY (machines);
    INSERT INTO @extschema@.jss_downtimes (problem, machine, start_time, end_time, resumable, reason)
    SELECT problem, name, lower(off), upper(off), resumable, 'shift' FROM unnest(machines) name, unnest(closed) off;
    GET DIAGNOSTICS added = ROW_COUNT;
    FOR pattern.resource IN SELECT DISTINCT unnest(resources) LOOP
        added := added + @extschema@.jss_add_resource_shifts(pattern, amount, closed);
    END LOOP;
    RETURN added;
END $$;
COMMENT ON FUNCTION jss_add_shifts IS 'Replaces the shifts of machines or resources by a weekly pattern. Returns how many downtimes and absences that makes.';

CREATE OR REPLACE FUNCTION jss_add_overtime(problem text, starts anycompatible, ends anycompatible, options jsonb DEFAULT '{}')
    RETURNS bigint LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    opens bigint;
    closes bigint;
    machines text[];
    centres text[];
    resources text[];
    wrong text;
    added bigint;
BEGIN
    PERFORM @extschema@.jss_lock_problem(problem);
    IF num_nulls(problem, starts, ends) > 0 THEN
        RAISE null_value_not_allowed USING MESSAGE = 'problem, starts and ends must not be null';
    ELSIF jsonb_typeof(options) <> 'object' OR options - '{machines, work_centres, resources}'::text[] <> '{}'
          OR options @? 'strict $.* ? (@.type() != "array")' THEN
        RAISE invalid_parameter_value USING MESSAGE = format('invalid options %s', options),
            HINT = 'The options are machines, work_centres and resources, each an array of names.';
    END IF;
    opens := @extschema@.jss_tick_at(problem, starts);
    closes := @extschema@.jss_tick_at(problem, ends);
    machines := @extschema@.jss_named_in(options, 'machines');
    centres := @extschema@.jss_named_in(options, 'work_centres');
    resources := @extschema@.jss_named_in(options, 'resources');
    wrong := coalesce(@extschema@.jss_find_unknown(problem, machines, centres, resources),
                      CASE WHEN closes <= opens THEN 'It has to end at least a tick after it starts.' END);
    IF wrong IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = format('invalid overtime for problem "%s"', problem), DETAIL = wrong;
    END IF;

    INSERT INTO @extschema@.jss_overtime (problem, machine, resource, start_time, end_time)
    SELECT problem, owners.*, opens, closes
    FROM (SELECT m.machine, NULL FROM @extschema@.jss_machines m
          WHERE m.problem = problem AND (m.machine = ANY (machines) OR m.work_centre = ANY (centres))
          UNION SELECT NULL, unnest(resources)
          UNION SELECT NULL, NULL WHERE num_nonnulls(machines, centres, resources) = 0) owners
    ON CONFLICT DO NOTHING;
    GET DIAGNOSTICS added = ROW_COUNT;
    IF num_nonnulls(machines, centres) > 0 AND EXISTS (SELECT FROM @extschema@.jss_resources r WHERE r.problem = problem) THEN
        FOR wrong IN SELECT message FROM @extschema@.jss_validate(problem) WHERE kind = 'unstaffed' LIMIT 3 LOOP
            RAISE WARNING '%', wrong;
        END LOOP;
    END IF;
    RETURN added;
END $$;
COMMENT ON FUNCTION jss_add_overtime IS 'Opens machines and people between their shifts, from one time to another. Returns how many rows of jss_overtime that makes.';

CREATE OR REPLACE FUNCTION jss_add_holiday(problem text, resource text, first_day date, last_day date DEFAULT NULL,
                                           reason text DEFAULT 'holiday')
    RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    wrong text;
    zone text;
    morning interval;
BEGIN
    PERFORM @extschema@.jss_lock_problem(problem);
    IF num_nulls(problem, resource, first_day, reason) > 0 THEN
        RAISE null_value_not_allowed USING MESSAGE = 'problem, resource, first_day and reason must not be null';
    END IF;
    wrong := coalesce(@extschema@.jss_find_unknown(problem, NULL, NULL, ARRAY[resource]),
                      CASE WHEN last_day < first_day THEN 'Its last day is before its first.' END);
    IF wrong IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = format('invalid holiday for problem "%s"', problem), DETAIL = wrong;
    END IF;

    -- A night shift belongs to the day on which it begins.
    SELECT coalesce(max(s.time_zone), (@extschema@.jss_clock(problem, true)).time_zone),
           coalesce(max(shift[2]::interval) FILTER (WHERE shift[2]::interval <= shift[1]::interval), '0')
    INTO zone, morning
    FROM @extschema@.jss_shifts s, regexp_matches(s.hours, '(\d+:\d+(?::\d+)?)\s*-\s*(\d+:\d+(?::\d+)?)', 'g') shift
    WHERE (s.problem, s.resource) = (problem, resource);
    INSERT INTO @extschema@.jss_absences (problem, resource, start_time, end_time, reason)
    VALUES (problem, resource, @extschema@.jss_tick_at(problem, timezone(zone, first_day + morning)),
            @extschema@.jss_tick_at(problem, timezone(zone, coalesce(last_day, first_day) + 1 + morning)), reason)
    ON CONFLICT DO NOTHING;
END $$;
COMMENT ON FUNCTION jss_add_holiday IS 'Has a person away from one day to another, both included.';
