-- What the floor reports.

CREATE OR REPLACE FUNCTION jss_planned_step(problem text, job text, step integer, OUT machine text, OUT start_time bigint)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    today constant @extschema@.jss_problems := @extschema@.jss_clock(problem, false);
BEGIN
    SELECT m.machine, @extschema@.jss_convert_tick(s.start_time, r.origin, r.time_unit, today.origin, today.time_unit)
    INTO machine, start_time
    FROM @extschema@.jss_published p JOIN @extschema@.jss_runs r USING (run)
    LEFT JOIN @extschema@.jss_renames j ON (j.new_name, j.run, j.kind) = (job, r.run, 'job')
    CROSS JOIN LATERAL (SELECT * FROM @extschema@.jss_schedule s
                        WHERE (s.run, s.job, s.step) = (r.run, CASE WHEN j.name IS NULL THEN job ELSE j.name END, step) OFFSET 0) s
    LEFT JOIN @extschema@.jss_renames n ON (n.run, n.name, n.kind) = (r.run, s.machine, 'machine')
    JOIN @extschema@.jss_machines m ON (m.problem, m.machine) = (problem, coalesce(n.new_name, s.machine))
    WHERE p.problem = problem;
END $$;
COMMENT ON FUNCTION jss_planned_step IS 'Internal: where and when the published plan starts a step, by today''s names and clock.';

CREATE OR REPLACE FUNCTION jss_take_back(actual jss_actuals) RETURNS jss_actuals
    LANGUAGE plpgsql IMMUTABLE SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF actual.end_time IS NOT NULL AND actual.reported_at IS NULL THEN
        actual.start_time := NULL;
    ELSIF actual.end_time IS NOT NULL AND actual.reported_at BETWEEN actual.start_time + 1 AND actual.end_time - 1 THEN
        actual.end_time := NULL;
        RETURN actual;
    ELSIF actual.end_time IS NULL AND actual.reported_at IS NULL THEN
        actual.setup_start := CASE WHEN actual.setup_start < actual.start_time THEN actual.setup_start END;
        actual.start_time := NULL;
    END IF;
    SELECT NULL, NULL, NULL, NULL, NULL INTO actual.end_time, actual.remaining, actual.good, actual.scrap, actual.reported_at;
    RETURN actual;
END $$;
COMMENT ON FUNCTION jss_take_back IS 'Internal: an actual without its last booking. An end without a reported_at came without a start.';

CREATE OR REPLACE FUNCTION jss_book(problem text, job text, step integer, event text, at anycompatible DEFAULT pg_catalog.now(),
                                    machine text DEFAULT NULL, good numeric DEFAULT NULL, scrap numeric DEFAULT NULL,
                                    people text[] DEFAULT NULL)
    RETURNS void LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    name constant text := format('step %s of job "%s"', step, job);
    has_pieces constant boolean := num_nonnulls(good, scrap) > 0;
    tick bigint;
    route record;
    planned record;
    actual @extschema@.jss_actuals;
    had_started boolean;
    wrong text;
BEGIN
    IF num_nulls(problem, job, step, event, at) > 0 THEN
        RAISE null_value_not_allowed USING MESSAGE = 'problem, job, step, event and at must not be null';
    END IF;
    planned := @extschema@.jss_planned_step(problem, job, step);
    SELECT min(o.duration) AS duration, CASE WHEN count(*) = 1 THEN min(o.machine) END AS machine INTO route
    FROM @extschema@.jss_all_operations o WHERE (o.problem, o.job, o.step) = (problem, job, step);
    SELECT * INTO actual FROM @extschema@.jss_actuals a
    WHERE (a.problem, a.job, a.step) = (problem, job, step) AND NOT a.assumed FOR UPDATE;
    IF route.duration IS NULL AND (event <> 'undo' OR NOT FOUND) THEN
        RAISE undefined_object USING MESSAGE = format('problem "%s" has no %s', problem, name);
    END IF;
    tick := CASE WHEN event <> 'undo' THEN @extschema@.jss_tick_at(problem, at) END;
    had_started := actual.start_time IS NOT NULL;
    SELECT problem, job, step, false, coalesce(machine, actual.machine, planned.machine, route.machine)
    INTO actual.problem, actual.job, actual.step, actual.assumed, actual.machine;

    wrong := coalesce(
        CASE WHEN event NOT IN ('setup', 'start', 'progress', 'end', 'undo') THEN 'The event is setup, start, progress, end or undo.'
             WHEN event = 'undo' THEN NULL
             WHEN actual.machine IS NULL THEN 'It is in no published plan, so name its machine.'
             WHEN has_pieces AND event NOT IN ('progress', 'end') THEN 'Pieces are booked with progress or end.'
             WHEN least(good, scrap) < 0 THEN 'Pieces are the totals so far, and cannot be negative.'
             WHEN event <> 'end' AND tick > actual.end_time THEN 'It has ended. If it has not, book undo first.'
             WHEN event = 'setup' AND tick > actual.start_time THEN 'Its work has started. If it has not, book undo first.'
             WHEN event IN ('progress', 'end') AND tick < actual.start_time THEN 'That is before its start.'
             WHEN event <> 'setup' AND tick < actual.setup_start THEN 'That is before the start of its setup.' END,
        @extschema@.jss_find_unknown(problem, array_remove(ARRAY[machine], NULL), NULL, people));
    IF wrong IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = format('cannot book "%s" for %s', event, name), DETAIL = wrong;
    END IF;

    -- A step that is booked again after a break has begun the first time.
    IF event = 'undo' THEN
        actual := @extschema@.jss_take_back(actual);
    ELSIF event = 'setup' THEN
        actual.setup_start := least(actual.setup_start, tick);
    ELSIF event = 'start' THEN
        actual.start_time := CASE WHEN actual.end_time IS NOT NULL AND actual.reported_at IS NULL THEN tick
                                  ELSE least(actual.start_time, tick) END;
    ELSIF NOT had_started THEN
        actual.start_time := greatest(actual.setup_start, CASE WHEN planned.start_time < tick THEN planned.start_time
                                                               WHEN event = 'end' THEN tick - route.duration ELSE tick END);
    END IF;
    IF NOT had_started THEN
        SELECT NULL, NULL INTO actual.remaining, actual.reported_at;
    END IF;
    IF event = 'end' OR event = 'progress' AND actual.end_time IS NULL AND (tick < actual.reported_at) IS NOT TRUE THEN
        actual.good := coalesce(trim_scale(round(good, 4)), CASE WHEN event <> 'end' OR NOT has_pieces THEN actual.good END);
        actual.scrap := coalesce(trim_scale(round(scrap, 4)), actual.scrap);
        actual.remaining := CASE WHEN event = 'end' AND NOT has_pieces THEN actual.remaining END;
        actual.end_time := CASE WHEN event = 'end' THEN tick END;
        actual.reported_at := CASE WHEN event = 'progress' OR had_started AND has_pieces THEN tick
                                   WHEN had_started THEN coalesce(actual.reported_at, tick) END;
    END IF;

    IF num_nonnulls(actual.setup_start, actual.start_time) = 0 THEN
        DELETE FROM @extschema@.jss_actuals a WHERE (a.problem, a.job, a.step) = (problem, job, step);
        people := '{}';
    ELSE
        INSERT INTO @extschema@.jss_actuals SELECT actual.*
        ON CONFLICT ON CONSTRAINT jss_actuals_pkey DO UPDATE
        SET (machine, setup_start, start_time, end_time, remaining, good, scrap, reported_at) =
            (actual.machine, actual.setup_start, actual.start_time, actual.end_time, actual.remaining, actual.good,
             actual.scrap, actual.reported_at);
    END IF;

    -- The setter is not taken for the operator.
    IF people IS NOT NULL OR event = 'start' AND NOT had_started AND actual.setup_start IS NOT NULL THEN
        DELETE FROM @extschema@.jss_actual_resources r WHERE (r.problem, r.job, r.step) = (problem, job, step);
        INSERT INTO @extschema@.jss_actual_resources SELECT problem, job, step, unnest(people) ON CONFLICT DO NOTHING;
    END IF;
    PERFORM @extschema@.jss_tell_boards(problem, 'bookings', 'machine ' || actual.machine, 'machine ' || planned.machine);
END $$;
COMMENT ON FUNCTION jss_book IS 'Reports a step''s setup, start, progress or end at a clock time, or takes the last such report back.';

-- The triggers fire in the order of their names. An UPDATE that names reported_at keeps it.
CREATE OR REPLACE FUNCTION jss_date_report() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF TG_ARGV[0] = 'forget' AND NEW.end_time IS NOT NULL THEN
        NEW.reported_at := CASE WHEN NEW.good = OLD.good THEN OLD.reported_at ELSE NEW.end_time END;
    ELSIF TG_ARGV[0] = 'forget' THEN
        NEW.reported_at := NULL;
        IF NEW.remaining = OLD.remaining AND (NEW.good, NEW.scrap) IS DISTINCT FROM (OLD.good, OLD.scrap) THEN
            NEW.remaining := NULL;
        END IF;
    ELSIF TG_ARGV[0] = 'keep' THEN
        NEW.reported_at := OLD.reported_at;
    ELSE
        -- A restore, which checks no function bodies, does not write it anew.
        SELECT greatest(p.earliest_start, CASE WHEN p.origin IS NOT NULL AND current_setting('check_function_bodies')::boolean
                                               THEN @extschema@.jss_ticks(p.problem, now()) END)
        INTO NEW.reported_at FROM @extschema@.jss_problems p WHERE p.problem = NEW.problem;
    END IF;
    RETURN NEW;
END $$;
COMMENT ON FUNCTION jss_date_report IS 'Internal: what is said of a step''s progress holds for the time at which it is written.';

CREATE OR REPLACE TRIGGER jss_date_report_1 BEFORE UPDATE OF remaining, good, scrap ON jss_actuals FOR EACH ROW
    WHEN (NEW.reported_at = OLD.reported_at) EXECUTE FUNCTION jss_date_report('forget');
COMMENT ON TRIGGER jss_date_report_1 ON jss_actuals IS 'New progress does not keep the time of the old.';
CREATE OR REPLACE TRIGGER jss_date_report_2 BEFORE UPDATE OF reported_at ON jss_actuals FOR EACH ROW
    WHEN (NEW.reported_at IS NULL AND pg_catalog.num_nonnulls(NEW.remaining, NEW.good, NEW.scrap) > 0 AND NEW.end_time IS NULL)
    EXECUTE FUNCTION jss_date_report('keep');
COMMENT ON TRIGGER jss_date_report_2 ON jss_actuals IS 'It does if the statement says so.';
CREATE OR REPLACE TRIGGER jss_date_report_3 BEFORE INSERT OR UPDATE OF remaining, good, scrap ON jss_actuals FOR EACH ROW
    WHEN (NEW.reported_at IS NULL AND pg_catalog.num_nonnulls(NEW.remaining, NEW.good, NEW.scrap) > 0 AND NEW.end_time IS NULL)
    EXECUTE FUNCTION jss_date_report('now');
COMMENT ON TRIGGER jss_date_report_3 ON jss_actuals IS 'Progress without a time holds for now.';

CREATE OR REPLACE FUNCTION jss_replace_assumed() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET enable_seqscan = off AS $$
BEGIN
    IF TG_OP = 'UPDATE' THEN
        NEW.assumed := false;
    ELSIF has_table_privilege(TG_RELID, 'DELETE') THEN
        DELETE FROM @extschema@.jss_actuals
        WHERE (problem, job, step) = (NEW.problem, NEW.job, NEW.step) AND assumed;
    END IF;
    RETURN NEW;
END $$;
COMMENT ON FUNCTION jss_replace_assumed IS 'Internal: a report takes the place of what was assumed of its step.';

CREATE OR REPLACE TRIGGER jss_replace_assumed BEFORE INSERT ON jss_actuals FOR EACH ROW WHEN (NOT NEW.assumed)
    EXECUTE FUNCTION jss_replace_assumed();
COMMENT ON TRIGGER jss_replace_assumed ON jss_actuals IS 'A report takes the place of what was assumed of its step.';
-- A machine that is renamed comes here through a trigger, and is no report.
CREATE OR REPLACE TRIGGER jss_amend_assumed BEFORE UPDATE ON jss_actuals FOR EACH ROW
    WHEN (OLD.assumed AND ((OLD.start_time, OLD.end_time, OLD.remaining) IS DISTINCT FROM (NEW.start_time, NEW.end_time, NEW.remaining)
                           OR OLD.machine <> NEW.machine AND pg_catalog.pg_trigger_depth() = 0))
    EXECUTE FUNCTION jss_replace_assumed();
COMMENT ON TRIGGER jss_amend_assumed ON jss_actuals IS 'What was assumed becomes a report when it is changed.';


CREATE OR REPLACE FUNCTION jss_remember_families(problem text, jobs text[], steps integer[]) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
BEGIN
    IF NOT EXISTS (SELECT FROM @extschema@.jss_setups s WHERE s.problem = problem)
       AND NOT EXISTS (SELECT FROM @extschema@.jss_changeovers c WHERE c.problem = problem) THEN
        PERFORM @extschema@.jss_clock(problem, false);
        RETURN;
    END IF;
    UPDATE @extschema@.jss_machines m SET initial_family = last.family, family_since = last.start_time
    FROM (SELECT DISTINCT ON (ran.machine) ran.machine, ran.start_time,
                 coalesce((SELECT nullif(o.family, '') FROM @extschema@.jss_all_operations o
                           WHERE (o.problem, o.job, o.step) = (problem, gone.job, ran.step)
                           ORDER BY o.machine <> ran.machine, o.duration LIMIT 1),
                          (SELECT nullif(j.family, '') FROM @extschema@.jss_jobs j WHERE (j.problem, j.job) = (problem, gone.job)),
                          gone.job) AS family
          FROM unnest(jobs, steps) gone (job, step),
               LATERAL (SELECT a.step, a.machine, a.start_time FROM @extschema@.jss_actuals a
                        WHERE (a.problem, a.job) = (problem, gone.job) AND a.start_time IS NOT NULL
                        UNION ALL
                        SELECT f.step, f.machine, f.start_time FROM @extschema@.jss_fixed_operations f
                        WHERE (f.problem, f.job) = (problem, gone.job)
                          AND f.start_time < (@extschema@.jss_clock(problem, false)).earliest_start OFFSET 0) ran
          WHERE ran.step = coalesce(gone.step, ran.step) ORDER BY ran.machine, ran.start_time DESC) last
    WHERE (m.problem, m.machine) = (problem, last.machine) AND (last.start_time < m.family_since) IS NOT TRUE;
END $$;
COMMENT ON FUNCTION jss_remember_families IS 'Internal: before these steps are deleted, their machines note what they last ran of them. A null step is all.';

CREATE OR REPLACE FUNCTION jss_remember_job() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET enable_seqscan = off AS $$
BEGIN
    IF NOT has_table_privilege('@extschema@.jss_actuals', 'SELECT') OR NOT has_table_privilege('@extschema@.jss_machines', 'UPDATE') THEN
        RETURN OLD;
    ELSIF EXISTS (SELECT FROM @extschema@.jss_actuals WHERE (problem, job) = (OLD.problem, OLD.job))
       OR EXISTS (SELECT FROM @extschema@.jss_fixed_operations WHERE (problem, job) = (OLD.problem, OLD.job)) THEN
        PERFORM @extschema@.jss_remember_families(problem, ARRAY[OLD.job], '{}')
        FROM @extschema@.jss_problems WHERE problem = OLD.problem;
    END IF;
    RETURN OLD;
END $$;
COMMENT ON FUNCTION jss_remember_job IS 'Internal: a machine remembers what it ran last.';

-- A job that goes with its problem does so through a trigger.
CREATE OR REPLACE TRIGGER jss_remember_job BEFORE DELETE ON jss_jobs FOR EACH ROW
    WHEN (pg_catalog.pg_trigger_depth() = 0) EXECUTE FUNCTION jss_remember_job();
COMMENT ON TRIGGER jss_remember_job ON jss_jobs IS 'A machine remembers what it ran last.';
