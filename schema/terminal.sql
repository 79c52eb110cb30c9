-- The floor's page of jss serve, whose functions are as those of board.sql, and how all pages hear of changes.

CREATE OR REPLACE FUNCTION jss_may(access text, problem text) RETURNS boolean
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN has_table_privilege(CASE access WHEN 'plan' THEN '@extschema@.jss_jobs' ELSE '@extschema@.jss_actuals' END, 'INSERT')
        AND (NOT row_security_active('@extschema@.jss_roles') OR problem LIKE ANY (@extschema@.jss_patterns(access)));
END $$;
COMMENT ON FUNCTION jss_may IS 'Internal: whether the caller has the access plan, or report, to a problem.';

-- Anybody may listen, so a notification says no more than a number that many subjects share.
CREATE OR REPLACE FUNCTION jss_topic(name text, subject text) RETURNS integer
    LANGUAGE sql IMMUTABLE RETURN hashtext(name || '/' || subject) & 4095;
COMMENT ON FUNCTION jss_topic IS 'Internal: the number under which pages follow a subject of a problem.';

CREATE OR REPLACE FUNCTION jss_tell_boards(name text, VARIADIC subjects text[]) RETURNS SETOF void LANGUAGE sql
BEGIN ATOMIC
    SELECT pg_notify('jss_board', jss_topic(name, subject)::text) FROM unnest(subjects) subject WHERE subject IS NOT NULL;
END;
COMMENT ON FUNCTION jss_tell_boards IS 'Internal: has the pages that follow these subjects of a problem look again, after the commit.';

CREATE OR REPLACE FUNCTION jss_tell_of_plan() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    PERFORM @extschema@.jss_tell_boards(NEW.problem, 'plan');
    RETURN NULL;
END $$;
COMMENT ON FUNCTION jss_tell_of_plan IS 'Internal: tells the pages of a publication.';

CREATE OR REPLACE TRIGGER jss_tell_of_plan AFTER UPDATE OF published_at ON jss_runs FOR EACH ROW
    WHEN (NEW.published_at IS DISTINCT FROM OLD.published_at) EXECUTE FUNCTION jss_tell_of_plan();
COMMENT ON TRIGGER jss_tell_of_plan ON jss_runs IS 'Tells the pages of jss serve of a publication.';

CREATE OR REPLACE FUNCTION jss_machines_at(given jsonb) RETURNS SETOF text LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT machine FROM jss_machines
    WHERE problem = (jss_clock(given ->> 'problem', false)).problem AND given ->> 'place' IN (machine, work_centre) ORDER BY 1;
END;
COMMENT ON FUNCTION jss_machines_at IS 'Internal: the machines that a floor''s page is for.';

CREATE OR REPLACE FUNCTION jss_board_topics(given jsonb) RETURNS SETOF integer LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT jss_topic((jss_clock(given ->> 'problem', false)).problem, subject)
    FROM unnest('{plan, input}'::text[] || CASE WHEN given ->> 'place' IS NULL THEN '{bookings}'
                                                ELSE ARRAY(SELECT 'machine ' || m FROM jss_machines_at(given) m) END) subject;
END;
COMMENT ON FUNCTION jss_board_topics IS 'Internal: what a page follows.';

CREATE OR REPLACE FUNCTION jss_write_breakdown(problem text, machine text, starts bigint, ends bigint) RETURNS void
    LANGUAGE c STRICT SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_write_breakdown';
COMMENT ON FUNCTION jss_write_breakdown IS 'Internal: the one change of jss_downtimes that the access report allows.';

CREATE OR REPLACE FUNCTION jss_book_breakdown(problem text, machine text, length interval, at anycompatible DEFAULT pg_catalog.now())
    RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    plant constant @extschema@.jss_problems := @extschema@.jss_clock(problem, false);
    tick constant bigint := @extschema@.jss_tick_at(problem, at);
BEGIN
    IF machine IS NULL OR tick IS NULL OR (length BETWEEN '0' AND '1 year') IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'a breakdown needs a machine, a time, and a length of up to a year';
    END IF;
    PERFORM @extschema@.jss_write_breakdown(problem, machine, tick, tick + ceil(extract(epoch FROM length) / extract(epoch FROM plant.time_unit))::bigint);
    PERFORM @extschema@.jss_tell_boards(problem, 'input');
END $$;
COMMENT ON FUNCTION jss_book_breakdown IS 'Reports that a machine is down, and for how long from now on. With a length of 0 it works again.';

CREATE OR REPLACE FUNCTION jss_board_floor(given jsonb) RETURNS json
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off AS $$
DECLARE
    plant constant @extschema@.jss_problems := @extschema@.jss_clock(given ->> 'problem', false);
    machines constant text[] := ARRAY(SELECT @extschema@.jss_machines_at(given));
    now constant bigint := CASE WHEN plant.origin IS NULL THEN plant.earliest_start ELSE @extschema@.jss_ticks(plant.problem, now()) END;
    plan @extschema@.jss_runs;
    former_names text[];
BEGIN
    IF machines = '{}' THEN
        RAISE undefined_object USING MESSAGE = format('problem "%s" has no machine or work centre "%s"', plant.problem, given ->> 'place');
    END IF;
    SELECT r.* INTO plan FROM @extschema@.jss_published p JOIN @extschema@.jss_runs r USING (run) WHERE p.problem = plant.problem;
    former_names := ARRAY(SELECT coalesce(n.name, m) FROM unnest(machines) m
                          LEFT JOIN @extschema@.jss_renames n ON (n.run, n.kind, n.new_name) = (plan.run, 'machine', m));
    RETURN (
        WITH renames AS MATERIALIZED (SELECT * FROM @extschema@.jss_renames WHERE run = plan.run),
        booked AS MATERIALIZED (SELECT * FROM @extschema@.jss_actuals WHERE problem = plant.problem AND machine = ANY (machines) AND NOT assumed),
        shown AS (
            SELECT job, step, machine, 0 AS part, coalesce(setup_start, start_time) AS time FROM booked WHERE end_time IS NULL
            UNION ALL
            (SELECT job, step, machine, 2, -end_time FROM @extschema@.jss_actuals
             WHERE problem = plant.problem AND machine = ANY (machines) AND end_time IS NOT NULL AND NOT assumed ORDER BY end_time DESC, age(xmin) LIMIT 1)
            UNION ALL
            (SELECT * FROM (SELECT coalesce((SELECT new_name FROM renames WHERE (kind, name) = ('job', job)), job) AS job, step,
                                   machines[array_position(former_names, machine)] AS machine, 1, start_time
                            FROM @extschema@.jss_schedule
                            WHERE run = plan.run AND machine = ANY (former_names) AND state IS DISTINCT FROM 'done'
                              AND (state IN ('planned', 'running') OR end_time > plant.earliest_start) ORDER BY start_time, seq) s
             WHERE NOT EXISTS (SELECT FROM @extschema@.jss_actuals a WHERE (a.problem, a.job, a.step) = (plant.problem, s.job, s.step) AND NOT assumed OFFSET 0)
             LIMIT 8 + 2 * least(cardinality(machines), 20)))
        SELECT json_build_object(
            'mayBook', @extschema@.jss_may('report', plant.problem), 'run', plan.run::text, 'machines', machines,
            'down', (SELECT json_agg(json_build_array(machine, @extschema@.jss_short_time(plant.origin, plant.time_unit, plant.time_zone, end_time)))
                     FROM @extschema@.jss_downtimes
                     WHERE (problem, reason) = (plant.problem, 'breakdown') AND machine = ANY (machines) AND start_time <= now AND now < end_time),
            'steps', coalesce(json_agg(json_build_object(
                'job', w.job, 'step', w.step, 'machine', w.machine, 'seen', coalesce(md5(a::text), ''),
                'state', CASE WHEN part = 2 THEN 'done' WHEN part = 1 THEN 'planned' WHEN a.start_time IS NULL THEN 'setup' ELSE 'running' END,
                'description', nullif(concat_ws(': ', coalesce(j.description, j.item), t.description), ''), 'quantity', j.quantity, 'good', a.good, 'scrap', a.scrap,
                'people', s.resources,
                'starts', CASE part WHEN 1 THEN @extschema@.jss_short_time(plan.origin, plan.time_unit, plant.time_zone, s.start_time)
                               ELSE @extschema@.jss_short_time(plant.origin, plant.time_unit, plant.time_zone, coalesce(a.start_time, a.setup_start)) END,
                'due', regexp_replace(@extschema@.jss_short_time(plant.origin, plant.time_unit, plant.time_zone, j.due_time - (plant.origin IS NOT NULL)::integer), ' \d+:\d+$', ''),
                'material', ARRAY(SELECT format('%s %s', trim_scale(f.takes), f.item) FROM @extschema@.jss_all_flows f
                                  WHERE (f.problem, f.job, f.step) = (plant.problem, w.job, w.step) AND f.takes > 0 ORDER BY f.item)
            ) ORDER BY part, w.time, w.machine), '[]'))
        FROM shown w
        CROSS JOIN LATERAL (SELECT * FROM @extschema@.jss_jobs WHERE (problem, job) = (plant.problem, w.job) OFFSET 0) j
        LEFT JOIN LATERAL (SELECT * FROM @extschema@.jss_steps WHERE (problem, job, step) = (plant.problem, w.job, w.step) OFFSET 0) t ON true
        LEFT JOIN booked a ON (a.job, a.step) = (w.job, w.step)
        LEFT JOIN LATERAL (SELECT * FROM @extschema@.jss_schedule
                           WHERE (run, step) = (plan.run, w.step)
                             AND job = (SELECT coalesce(min(name), w.job) FROM renames WHERE (kind, new_name) = ('job', w.job)) OFFSET 0) s ON true);
END $$;
COMMENT ON FUNCTION jss_board_floor IS 'Internal: what is running on some machines, what is next, and what has just ended.';

CREATE OR REPLACE FUNCTION jss_short_time(origin timestamptz, time_unit interval, time_zone text, tick bigint) RETURNS text
    LANGUAGE sql STABLE RETURN coalesce(to_char(timezone(time_zone, jss_clock_time(origin, time_unit, tick)), 'Dy FMDD Mon HH24:MI'), tick::text);
COMMENT ON FUNCTION jss_short_time IS 'Internal: a tick as the floor reads it.';

-- A request says how the page last saw the step. If it is sent twice, the second finds the step changed.
CREATE OR REPLACE FUNCTION jss_board_book(given jsonb) RETURNS json
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET lock_timeout = '10s' AS $$
#variable_conflict use_variable
DECLARE
    problem constant text := (@extschema@.jss_clock(given ->> 'problem', false)).problem;
    job constant text := given ->> 'job';
    step constant integer := given ->> 'step';
BEGIN
    IF given ->> 'event' = 'breakdown' THEN
        PERFORM @extschema@.jss_book_breakdown(problem, given ->> 'machine', (given ->> 'length')::interval);
        RETURN 'true';
    END IF;
    PERFORM pg_advisory_xact_lock(hashtextextended(format('jss_board_book %L %L %s', problem, job, step), 0));
    IF given ->> 'seen' <> coalesce((SELECT md5(a::text) FROM @extschema@.jss_actuals a
                                     WHERE (a.problem, a.job, a.step) = (problem, job, step) AND NOT assumed), '') THEN
        RETURN 'false';
    END IF;
    PERFORM @extschema@.jss_book(problem, job, step, given ->> 'event', now(), given ->> 'machine', (given ->> 'good')::numeric, (given ->> 'scrap')::numeric);
    RETURN 'true';
END $$;
COMMENT ON FUNCTION jss_board_book IS 'Internal: books now, and says whether it did.';
