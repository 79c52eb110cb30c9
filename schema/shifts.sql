-- Weekly patterns of shifts, and the calendars that they make.

CREATE OR REPLACE FUNCTION jss_closed_hours(problem text, days integer[], hours text[], holidays date[],
                                            length interval, since bigint)
    RETURNS int8multirange LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    pattern constant text := '^\s*(mon|tue|wed|thu|fri|sat|sun)?\s*((?:[01]?\d|2[0-3]):[0-5]\d)\s*-\s*((?:[01]?\d|2[0-3]):[0-5]\d|24:00)\s*$';
    clock @extschema@.jss_problems := @extschema@.jss_clock(problem, true);
    begins timestamp := timezone(clock.time_zone, @extschema@.jss_clock_time(clock.origin, clock.time_unit, clock.earliest_start));
    first_day date := begins::date - 1;
    last_day date := (begins + length)::date;
    wrong text;
    working int8multirange;
BEGIN
    IF num_nulls(problem, days, hours, length) > 0 THEN
        RAISE null_value_not_allowed USING MESSAGE = 'only holidays and machines may be null';
    END IF;
    wrong := coalesce(
        (SELECT format('The day %s is not from 1 (Monday) to 7 (Sunday).', d) FROM unnest(days) d
         WHERE (d BETWEEN 1 AND 7) IS NOT TRUE LIMIT 1),
        (SELECT format('The hours "%s" are not like 06:00-14:00 or Sat 06:00-12:00.', h) FROM unnest(hours) h
         WHERE (h ~* pattern) IS NOT TRUE LIMIT 1),
        CASE WHEN length <= '0' OR length > '20 years' THEN 'The length has to be positive, and 20 years at most.' END);
    IF wrong IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = format('invalid shifts for problem "%s"', problem), DETAIL = wrong;
    END IF;
    IF since IS NULL THEN
        since := clock.earliest_start;
        SELECT initcap(own[1]) INTO wrong
        FROM unnest(hours) a, regexp_match(lower(a), pattern) own, unnest(hours) b, regexp_match(lower(b), pattern) daily
        WHERE array_position('{mon, tue, wed, thu, fri, sat, sun}', own[1]) = ANY (days) AND daily[1] IS NULL
          AND (own[2]::time < daily[3]::time OR daily[3]::time <= daily[2]::time)
          AND (daily[2]::time < own[3]::time OR own[3]::time <= own[2]::time);
        IF FOUND THEN
            RAISE WARNING 'the hours for % are added to those of every working day, and do not replace them', wrong
                USING HINT = format('To give %s only its own hours, leave it out of days.', wrong);
        END IF;
    ELSE
        since := greatest(since, @extschema@.jss_ticks(problem, first_day - 366));
        first_day := timezone(clock.time_zone, @extschema@.jss_clock_time(clock.origin, clock.time_unit, since))::date - 1;
    END IF;

    -- Shifts are joined in clock time, so that two that meet within a tick leave no gap. Then only
    -- whole ticks count as working time. A shift belongs to the day on which it begins.
    SELECT range_agg(int8range(least(opens, closes), closes)) INTO working
    FROM unnest((
        SELECT range_agg(tstzrange(least(opens, closes), closes))
        FROM generate_series(0, last_day - first_day) n, LATERAL (SELECT first_day + n) dates (day),
             unnest(hours) h, regexp_match(lower(h), pattern) part,
             timezone(clock.time_zone, day + part[2]::time) opens,
             timezone(clock.time_zone, day + (part[3]::time <= part[2]::time)::integer + part[3]::time) closes
        WHERE coalesce(part[1] = to_char(day, 'dy'), extract(isodow FROM day)::integer = ANY (days))
          AND (day = ANY (holidays)) IS NOT TRUE)) shift,
         LATERAL (SELECT @extschema@.jss_ticks(problem, lower(shift) - interval '1 microsecond') + 1,
                         @extschema@.jss_ticks(problem, upper(shift))) ticks (opens, closes);
    RETURN int8multirange(int8range(since, @extschema@.jss_ticks(problem, last_day + 1))) - coalesce(working, '{}');
END $$;
COMMENT ON FUNCTION jss_closed_hours IS 'Internal: the ticks outside a pattern of shifts, from since or for a new one from earliest_start.';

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
    IF capacity IS NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = format('invalid shifts for problem "%s"', problem),
            DETAIL = format('There is no resource "%s".', resource);
    ELSIF others + amount > capacity THEN
        RAISE invalid_parameter_value USING MESSAGE = format('invalid shifts for problem "%s"', problem),
            DETAIL = format('Resource "%s" has a capacity of %s, and its shifts would be for %s.', resource, capacity, others + amount),
            HINT = 'The capacity counts those on all shifts. To start over, delete the absences whose reason begins with shift.';
    ELSIF others + amount < capacity AND has_common_hours IS NOT TRUE THEN
        RAISE NOTICE '% of the % of "%" still work round the clock', capacity - others - amount, capacity, resource;
    END IF;
    INSERT INTO @extschema@.jss_shifts SELECT pattern.*;
    INSERT INTO @extschema@.jss_absences (problem, resource, start_time, end_time, reason, amount)
    SELECT problem, resource, lower(off), upper(off), @extschema@.jss_shift_reason(pattern), pattern.amount
    FROM unnest(closed) off;
    GET DIAGNOSTICS added = ROW_COUNT;
    RETURN added;
END $$;
COMMENT ON FUNCTION jss_add_resource_shifts IS 'Internal: jss_add_shifts for one resource.';

CREATE OR REPLACE FUNCTION jss_add_shifts(problem text, days integer[] DEFAULT '{1, 2, 3, 4, 5}',
                                          hours text[] DEFAULT '{06:00-22:00}', holidays date[] DEFAULT '{}',
                                          machines text[] DEFAULT NULL, length interval DEFAULT '90 days',
                                          resumable boolean DEFAULT true, options jsonb DEFAULT '{}')
    RETURNS bigint LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    pattern @extschema@.jss_shifts;
    resources text[];
    centres text[];
    amount numeric;
    wrong text;
    closed int8multirange;
    added bigint;
BEGIN
    PERFORM @extschema@.jss_lock_problem(problem);
    closed := @extschema@.jss_closed_hours(problem, days, hours, holidays, length, NULL);
    IF jsonb_typeof(options) <> 'object' OR options - '{resources, amount, work_centres}'::text[] <> '{}' THEN
        RAISE invalid_parameter_value USING MESSAGE = format('unknown options %s', options),
            HINT = 'The options are resources, amount and work_centres.';
    ELSIF options @? 'strict $.keyvalue() ? (@.key == "amount" && @.value.type() != "number"
                                             || @.key != "amount" && @.value.type() != "array")' THEN
        RAISE invalid_parameter_value USING MESSAGE = format('invalid options %s', options),
            HINT = 'resources and work_centres are arrays of names, and amount is a number.';
    ELSIF resumable IS NULL THEN
        RAISE null_value_not_allowed USING MESSAGE = 'only holidays and machines may be null';
    END IF;
    resources := CASE WHEN options ? 'resources' THEN ARRAY(SELECT jsonb_array_elements_text(options -> 'resources')) END;
    centres := CASE WHEN options ? 'work_centres' THEN ARRAY(SELECT jsonb_array_elements_text(options -> 'work_centres')) END;
    amount := options -> 'amount';
    wrong := coalesce(
        (SELECT format('There is no machine "%s".', name) FROM unnest(machines) name
         WHERE NOT EXISTS (SELECT FROM @extschema@.jss_machines m WHERE m.problem = problem AND m.machine = name) LIMIT 1),
        (SELECT format('No machine is in the work centre "%s".', name) FROM unnest(centres) name
         WHERE NOT EXISTS (SELECT FROM @extschema@.jss_machines m WHERE m.problem = problem AND m.work_centre = name) LIMIT 1),
        CASE WHEN amount IS NOT NULL AND resources IS NULL THEN 'An amount is only for resources.'
             WHEN amount < 1 OR amount <> trunc(amount) THEN 'The amount has to be a whole number from 1 on.' END);
    IF wrong IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = format('invalid shifts for problem "%s"', problem), DETAIL = wrong;
    END IF;

    pattern := (problem, NULL, NULL, ARRAY(SELECT unnest(days)), array_to_string(hours, ', '),
                array_to_string(ARRAY(SELECT to_json(unnest(holidays)) #>> '{}'), ', '), length, resumable, NULL);
    -- Days at a supplier or on a rack would otherwise become working hours of the shop.
    machines := ARRAY(SELECT m.machine FROM @extschema@.jss_machines m
                      WHERE m.problem = problem AND (m.machine = ANY (machines) OR m.work_centre = ANY (centres)
                                                     OR num_nonnulls(machines, centres, resources) = 0 AND m.capacity IS NOT NULL));
    DELETE FROM @extschema@.jss_shifts s WHERE s.problem = problem AND s.machine = ANY (machines);
    INSERT INTO @extschema@.jss_shifts
    SELECT own.* FROM unnest(machines) name, jsonb_populate_record(pattern, jsonb_build_object('machine', name)) own;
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

-- A calendar is only added to, before its first time off and after its last. So the past stays, and
-- so does what a planner has changed by hand.
CREATE OR REPLACE FUNCTION jss_renew_shifts(problem text, since bigint) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    owner record;
    pattern text;
    closed int8multirange;
    missing int8multirange;
BEGIN
    FOR owner IN
        SELECT s.*, @extschema@.jss_shift_reason(s) AS reason, known.*,
               (s.days, s.hours, s.holidays, s.length)::text AS pattern, least(since, min(known.last) OVER ()) AS since
        FROM @extschema@.jss_shifts s,
             LATERAL (SELECT min(start_time), max(start_time), max(end_time) FROM (
                          SELECT start_time, end_time FROM @extschema@.jss_downtimes d
                          WHERE (d.problem, d.machine, d.reason) = (problem, s.machine, 'shift')
                          UNION ALL
                          SELECT start_time, end_time FROM @extschema@.jss_absences a
                          WHERE (a.problem, a.resource, a.reason) = (problem, s.resource, @extschema@.jss_shift_reason(s))) off
                     ) known (first, last_start, last)
        WHERE s.problem = problem
          AND (EXISTS (SELECT FROM @extschema@.jss_machines m WHERE (m.problem, m.machine) = (problem, s.machine))
               OR EXISTS (SELECT FROM @extschema@.jss_resources r WHERE (r.problem, r.resource) = (problem, s.resource)))
        ORDER BY s.days, s.hours, s.holidays, s.length
    LOOP
        IF owner.pattern IS DISTINCT FROM pattern THEN
            pattern := owner.pattern;
            closed := @extschema@.jss_closed_hours(problem, owner.days, string_to_array(owner.hours, ','),
                                                   string_to_array(owner.holidays, ',')::date[], owner.length, owner.since);
        END IF;
        missing := CASE WHEN owner.last IS NULL THEN closed ELSE closed - int8multirange(int8range(owner.first, owner.last)) END;
        CONTINUE WHEN isempty(missing);

        -- The last time off was cut where the calendar ended, and is made whole.
        IF missing @> owner.last THEN
            missing := missing + int8multirange(int8range(owner.last_start, owner.last));
            DELETE FROM @extschema@.jss_downtimes d
            WHERE (d.problem, d.machine, d.start_time, d.reason) = (problem, owner.machine, owner.last_start, owner.reason);
            DELETE FROM @extschema@.jss_absences a
            WHERE (a.problem, a.resource, a.start_time, a.reason) = (problem, owner.resource, owner.last_start, owner.reason);
        END IF;
        INSERT INTO @extschema@.jss_downtimes (problem, machine, start_time, end_time, resumable, reason)
        SELECT problem, owner.machine, lower(off), upper(off), owner.resumable, owner.reason
        FROM unnest(missing) off WHERE owner.machine IS NOT NULL;
        INSERT INTO @extschema@.jss_absences (problem, resource, start_time, end_time, reason, amount)
        SELECT problem, owner.resource, lower(off), upper(off), owner.reason, owner.amount
        FROM unnest(missing) off WHERE owner.resource IS NOT NULL;
    END LOOP;
END $$;
COMMENT ON FUNCTION jss_renew_shifts IS 'Internal: has each calendar with a pattern reach from since to its length past earliest_start.';
