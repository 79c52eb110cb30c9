-- jss_levers.

-- A candidate's promise is the weighted time that jobs wait for what it changes, as far as they are late.
CREATE OR REPLACE FUNCTION jss_list_levers(run bigint, of_job text, priced_run bigint)
    RETURNS TABLE (kind text, name text, change text, statement text, promise double precision)
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp SET jit = off SET enable_nestloop = off AS $$
#variable_conflict use_column
DECLARE
    own constant @extschema@.jss_runs := @extschema@.jss_scheduled_run(jss_list_levers.run);
    plant constant @extschema@.jss_problems := @extschema@.jss_clock(own.problem, false);
    day constant bigint := greatest(1, 86400 / extract(epoch FROM own.time_unit));
    home constant text := (SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'jss');
BEGIN
    RETURN QUERY
    WITH listed AS MATERIALIZED (SELECT * FROM @extschema@.jss_list_waits(own.run, of_job)),
    results AS MATERIALIZED (
        SELECT job, weight::float8, nullif(tardiness, 0) AS tardiness FROM @extschema@.jss_job_results r
        WHERE r.run = own.run AND (job = of_job OR of_job IS NULL AND (tardiness > 0 OR job IN (SELECT job FROM listed)))
    ), steps AS MATERIALIZED (SELECT * FROM @extschema@.jss_schedule s WHERE s.run = own.run),
    waits AS MATERIALIZED (
        SELECT job, waiting_job, machine, start_time, end_time, kind, name, supply,
               greatest(r.weight, 0.001) * least(end_time - start_time, tardiness, 7 * day) AS worth
        FROM listed JOIN results r USING (job)
        UNION ALL
        SELECT job, job, machine, start_time, end_time, 'closed', NULL, NULL, weight * least(end_time - start_time - duration, tardiness) / 2
        FROM steps JOIN results USING (job) WHERE end_time - start_time > duration AND state <> 'done'
        UNION ALL
        SELECT NULL, NULL, machine, plant.earliest_start, peak_time + day, CASE WHEN resource IS NULL THEN 'queue' ELSE 'resource' END, resource, NULL,
               share * (SELECT sum(weight * tardiness) / 4 FROM results)
        FROM @extschema@.jss_bottlenecks b WHERE b.run = priced_run AND basis = 'prices' AND of_job IS NULL
    ), machines AS MATERIALIZED (
        SELECT machine, work_centre, coalesce(work_centre, machine) AS centre FROM @extschema@.jss_machines WHERE problem = own.problem
    ), closings AS MATERIALIZED (
        SELECT centre, start_time, least(min(end_time), start_time + greatest(1, day / 3)) AS end_time
        FROM @extschema@.jss_downtimes JOIN machines USING (machine)
        WHERE problem = own.problem AND reason = 'shift' AND start_time BETWEEN plant.earliest_start AND own.makespan GROUP BY 1, 2
    ), overtime AS (
        SELECT *, rank() OVER (PARTITION BY centre ORDER BY worth DESC, start_time) AS choice
        FROM (SELECT centre, min(work_centre) AS work_centre, c.start_time, c.end_time, sum(worth) AS worth
              FROM waits w JOIN machines USING (machine) JOIN closings c USING (centre)
              WHERE kind IN ('queue', 'closed', 'unbroken') AND c.start_time BETWEEN w.start_time AND w.end_time GROUP BY 1, 3, 4) spans
    ), staff AS MATERIALIZED (
        SELECT DISTINCT centre, resource, s.end_time / day AS working_day
        FROM @extschema@.jss_assignments a JOIN steps s USING (job, step) JOIN machines USING (machine) WHERE a.run = own.run
    ), awaited AS (
        SELECT s.*, worth, least(7 * day, arrival_time - plant.earliest_start) AS sooner
        FROM (SELECT name, supply, sum(worth) AS worth FROM waits WHERE supply IS NOT NULL GROUP BY 1, 2) w
        JOIN @extschema@.jss_supplies s ON (s.problem, s.item, s.supply) = (own.problem, w.name, w.supply)
    )
    SELECT 'supply', (array_agg(supply ORDER BY worth DESC))[1],
           format('have %s%s come %s%s sooner',
                  CASE count(*) WHEN 1 THEN format('%s of %s from %s', min(quantity), min(item), min(supply))
                                ELSE string_agg(DISTINCT supply, ', ') END,
                  ' (' || supplier || ')', CASE WHEN min(sooner) < max(sooner) THEN 'up to ' END, @extschema@.jss_length_text(own, max(sooner))),
           format('UPDATE %s.jss_supplies SET arrival_time = greatest(%s, arrival_time - %s) WHERE problem = %L AND (item, supply) IN (%s)',
                  home, plant.earliest_start, max(sooner), own.problem, string_agg(format('(%L, %L)', item, supply), ', ')), sum(worth)
    FROM awaited WHERE sooner > 0 GROUP BY GROUPING SETS ((supplier, item, supply), (supplier))
    HAVING grouping(supply) = 0 OR supplier IS NOT NULL AND count(*) > 1
    UNION ALL
    SELECT 'lead_time', i.item, format('buy %s in half its lead time, %s', i.item, @extschema@.jss_length_text(own, i.lead_time / 2)),
           format('UPDATE %s.jss_items SET lead_time = %s WHERE (problem, item) = (%L, %L)', home, i.lead_time / 2, own.problem, i.item), w.worth
    FROM (SELECT name, sum(worth) AS worth FROM waits WHERE kind = 'material' AND supply IS NULL GROUP BY 1) w
    JOIN @extschema@.jss_items i ON (i.problem, i.item) = (own.problem, w.name) WHERE i.lead_time > 0
    UNION ALL
    SELECT 'release', j.job, format('release %s %s sooner', j.job, @extschema@.jss_length_text(own, sooner)),
           format('UPDATE %s.jss_jobs SET release_time = %s WHERE (problem, job) = (%L, %L)', home, j.release_time - sooner, own.problem, j.job), w.worth
    FROM (SELECT waiting_job, sum(worth) AS worth FROM waits WHERE kind = 'release' GROUP BY 1) w
    JOIN @extschema@.jss_jobs j ON (j.problem, j.job) = (own.problem, w.waiting_job),
         least(7 * day, j.release_time - plant.earliest_start) sooner
    WHERE sooner > 0 AND own.objective <> 'weighted_flow_time'
    UNION ALL
    SELECT 'resource', r.resource, format('have one more of %s, %s in place of %s', r.resource, r.capacity + 1, r.capacity),
           format('UPDATE %s.jss_resources SET capacity = %s WHERE (problem, resource) = (%L, %L)', home, r.capacity + 1, own.problem, r.resource), w.worth
    FROM (SELECT name, sum(worth) AS worth FROM waits WHERE kind IN ('resource', 'absence') GROUP BY 1) w
    JOIN @extschema@.jss_resources r ON (r.problem, r.resource) = (own.problem, w.name)
    UNION ALL
    SELECT 'overtime', centre,
           format('work %s of overtime on %s from %s', @extschema@.jss_length_text(own, end_time - start_time), centre,
                  coalesce(to_char(timezone(own.time_zone, @extschema@.jss_clock_time(own.origin, own.time_unit, start_time)), 'Dy YYYY-MM-DD HH24:MI'),
                           'tick ' || start_time)),
           format('SELECT %s.jss_add_overtime(%L, %s::bigint, %s::bigint, %L)', home, own.problem, start_time, end_time,
                  jsonb_strip_nulls(jsonb_build_object(
                      CASE WHEN work_centre IS NULL THEN 'machines' ELSE 'work_centres' END, ARRAY[centre],
                      'resources', (SELECT array_agg(DISTINCT resource) FROM staff WHERE staff.centre = o.centre AND abs(working_day - o.start_time / day) <= 4)))),
           worth / choice
    FROM (SELECT * FROM overtime WHERE choice <= 2 ORDER BY worth / choice DESC LIMIT 8) o
    UNION ALL
    SELECT 'split', j.job, format('split %s into %s and %s', j.job, half, j.quantity - half),
           format('SELECT %s.jss_split(%L, %L, %L)', home, own.problem, j.job, ARRAY[half, j.quantity - half]), w.worth
    FROM (SELECT made, sum(weight * least(tardiness, longest / 2)) / 2 AS worth
          FROM (SELECT job, job AS made FROM results UNION SELECT job, waiting_job FROM listed) makes JOIN results USING (job)
          JOIN (SELECT job AS made, max(duration) AS longest FROM steps GROUP BY 1 HAVING bool_and(state = 'planned')) lengths USING (made)
          GROUP BY 1) w
    JOIN @extschema@.jss_jobs j ON (j.problem, j.job) = (own.problem, w.made), trim_scale(floor(j.quantity / 2)) half WHERE half > 0
    UNION ALL
    SELECT 'priority', of_job, format('raise the weight of %s to %s', of_job, heavy),
           format('UPDATE %s.jss_jobs SET weight = %s WHERE (problem, job) = (%L, %L)', home, heavy, own.problem, of_job), 'Infinity'
    FROM (SELECT trim_scale(10 * greatest(max(weight), 1)) FROM @extschema@.jss_jobs WHERE problem = own.problem) weights (heavy)
    WHERE of_job IS NOT NULL AND own.objective LIKE 'weighted%';
END $$;
COMMENT ON FUNCTION jss_list_levers IS 'Internal: what might help a job of a run, or the whole run, each with the statement that does it.';

CREATE OR REPLACE FUNCTION jss_length_text(run jss_runs, ticks bigint) RETURNS text
    LANGUAGE sql STABLE
    RETURN (SELECT CASE WHEN run.origin IS NULL THEN ticks || ' ticks'
                        WHEN hours >= 48 THEN trim_scale(round(hours / 24, 1)) || ' days'
                        ELSE trim_scale(round(hours, 1)) || ' h' END
            FROM (SELECT ticks * extract(epoch FROM run.time_unit) / 3600) length (hours));
COMMENT ON FUNCTION jss_length_text IS 'Internal: a length in words.';

-- The whole plan. Every lever is solved once, and the best again. The unchanged problem is offered
-- each of their plans and searches on from the best ones, so that it gets their luck too.
CREATE OR REPLACE FUNCTION jss_try_plan_levers(problem text, published bigint, deadline timestamptz, workers integer, seed integer)
    RETURNS SETOF jss_lever LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    seconds constant double precision := extract(epoch FROM deadline - clock_timestamp());
    blind constant jsonb := '{"bounds": false}';
    unchanged constant text := 'the unchanged problem, for jss_levers';
    base bigint := @extschema@.jss_better_trial(NULL, problem, NULL, 0.15 * seconds, workers, seed, published, blind, unchanged);
    levers @extschema@.jss_lever[];
    lever @extschema@.jss_lever;
    share double precision;
BEGIN
    PERFORM @extschema@.jss_scheduled_run(base);
    levers := ARRAY(
        SELECT (kind, name, change, NULL, NULL, NULL, statement, NULL)::@extschema@.jss_lever
        FROM @extschema@.jss_list_levers(base, NULL, published) WHERE promise > 0
        ORDER BY promise / sqrt(rank() OVER (PARTITION BY kind ORDER BY promise DESC)) DESC LIMIT least(24, 6 + seconds / 5));
    FOR round IN 1 .. 2 LOOP
        FOR i IN 1 .. least(cardinality(levers), CASE round WHEN 1 THEN 24 ELSE 4 END) LOOP
            lever := levers[i];
            share := extract(epoch FROM deadline - clock_timestamp()) / CASE round
                WHEN 1 THEN cardinality(levers) - i + 1 + 4 * least(cardinality(levers), 4)
                ELSE 2 * (least(cardinality(levers), 4) - i + 1) + 0.3 END;
            CONTINUE WHEN share <= 0;
            BEGIN
                lever.run := @extschema@.jss_better_trial(lever.run, problem, lever.statement, 0, 1, seed, base, blind, lever.change);
                lever.run := @extschema@.jss_better_trial(lever.run, problem, lever.statement, share, workers, seed + round, lever.run, blind, lever.change);
            EXCEPTION WHEN data_exception THEN
                CONTINUE;
            END;
            base := @extschema@.jss_better_trial(base, problem, NULL, share * (round - 1), workers, seed + i, lever.run, blind, unchanged);
            levers[i] := lever;
        END LOOP;
        levers := ARRAY(SELECT l FROM unnest(levers) l WHERE l.run IS NOT NULL ORDER BY @extschema@.jss_trial_score(l.run));
    END LOOP;
    FOREACH lever IN ARRAY levers LOOP
        lever.base_run := base;
        lever.gain := (SELECT CASE WHEN b[1] >= l[1] AND l[2] < b[2] - 0.005 * abs(b[2]) THEN b[2] - l[2] END
                       FROM @extschema@.jss_trial_score(base) b, @extschema@.jss_trial_score(lever.run) l);
        RETURN NEXT lever;
    END LOOP;
    DELETE FROM @extschema@.jss_runs r WHERE r.run = base AND cardinality(levers) = 0;
END $$;
COMMENT ON FUNCTION jss_try_plan_levers IS 'Internal: the levers of a whole plan, with a null gain for those that have none.';

-- One job. A quote gives its earliest end that harms nobody, first as things are and then under each
-- lever. Its weight and its own split are tried by a solve, in which others may pay.
CREATE OR REPLACE FUNCTION jss_try_job_levers(problem text, job text, published bigint, deadline timestamptz, workers integer, seed integer)
    RETURNS SETOF jss_lever LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    planned constant bigint := (SELECT completion_time FROM @extschema@.jss_job_results r WHERE (r.run, r.job) = (published, job));
    levers @extschema@.jss_lever[];
    lever @extschema@.jss_lever;
    noise constant numeric := (SELECT 0.02 * (planned - earliest_start) FROM @extschema@.jss_clock(problem, false));
    free_gain numeric := 0;
    free_run bigint := published;
    is_quoted boolean;
    share interval;
BEGIN
    IF planned IS NULL THEN
        RAISE undefined_object USING MESSAGE = format('the plan of problem "%s" has no date for job "%s"', problem, job),
            HINT = 'Replan first. jss_shortages says what an order lacks that is left out.';
    END IF;
    levers := ('priority', job, format('bring %s forward, as far as no other order becomes late or later', job), NULL, NULL, NULL, NULL, NULL)::@extschema@.jss_lever
        || ARRAY(SELECT (kind, name, change, NULL, NULL, NULL, statement, NULL)::@extschema@.jss_lever
                 FROM @extschema@.jss_list_levers(published, job, NULL) WHERE promise > 0 ORDER BY promise DESC LIMIT 11);
    share := (deadline - clock_timestamp()) / (cardinality(levers) + 0.5);
    FOREACH lever IN ARRAY levers LOOP
        EXIT WHEN clock_timestamp() >= deadline;
        is_quoted := lever.statement IS NULL OR lever.name <> job OR lever.kind NOT IN ('priority', 'split');
        BEGIN
            SELECT run INTO lever.run FROM @extschema@.jss_solve_trial(
                problem, lever.statement, share, workers, seed, published, '{"bounds": false}', CASE WHEN is_quoted THEN job END, lever.change);
        EXCEPTION WHEN data_exception THEN
            CONTINUE WHEN lever.statement IS NOT NULL;
            RAISE;
        END;
        lever.base_run := CASE WHEN is_quoted THEN free_run ELSE published END;
        lever.gain := (SELECT planned - max(completion_time) FROM @extschema@.jss_job_results r
                       WHERE r.run = lever.run AND (r.job = job OR lever.kind = 'split' AND lever.name = job AND starts_with(r.job, job || '/')
                             AND NOT EXISTS (SELECT FROM @extschema@.jss_jobs j WHERE (j.problem, j.job) = (problem, r.job))));
        lever.gain := CASE WHEN lever.gain > free_gain + noise THEN lever.gain - CASE WHEN is_quoted THEN free_gain ELSE 0 END END;
        IF lever.statement IS NULL AND lever.gain > 0 THEN
            free_gain := lever.gain;
            free_run := lever.run;
        END IF;
        RETURN NEXT lever;
    END LOOP;
END $$;
COMMENT ON FUNCTION jss_try_job_levers IS 'Internal: the levers of one job, with a null gain for those that have none.';

CREATE OR REPLACE FUNCTION jss_levers(problem text, job text DEFAULT NULL, time_limit interval DEFAULT '30 s', options jsonb DEFAULT '{}')
    RETURNS SETOF jss_lever LANGUAGE plpgsql ROWS 10 SET search_path = pg_catalog, pg_temp SET client_min_messages = error AS $$
#variable_conflict use_variable
DECLARE
    deadline constant timestamptz := clock_timestamp() + time_limit * 0.95;
    published bigint;
    workers integer;
    seed integer;
    levers @extschema@.jss_lever[];
BEGIN
    IF problem IS NULL OR (time_limit > '0') IS NOT TRUE THEN
        RAISE invalid_parameter_value USING MESSAGE = 'jss_levers needs a problem and a positive time_limit';
    END IF;
    PERFORM @extschema@.jss_clock(problem, false);
    options := @extschema@.jss_known_options(options, '{workers, seed}');
    workers := @extschema@.jss_number_option(options, 'workers', 1, 1024);
    seed := coalesce(@extschema@.jss_number_option(options, 'seed', -1e9, 1e9), 1);
    published := (SELECT p.run FROM @extschema@.jss_published p WHERE p.problem = problem);
    levers := CASE WHEN job IS NULL THEN ARRAY(SELECT l FROM @extschema@.jss_try_plan_levers(problem, published, deadline, workers, seed) l)
                   ELSE ARRAY(SELECT l FROM @extschema@.jss_try_job_levers(problem, job, published, deadline, workers, seed) l) END;
    DELETE FROM @extschema@.jss_runs r USING unnest(levers) l
    WHERE l.gain IS NULL AND (r.run = l.run OR r.run = l.base_run AND job IS NULL AND NOT EXISTS (SELECT FROM unnest(levers) WHERE gain > 0));
    RETURN QUERY
    SELECT kind, name, change, gain, run,
           ARRAY(SELECT c.job FROM @extschema@.jss_compare(base_run, run) c
                 WHERE tardiness_change > 0 AND c.tardiness IS NOT NULL ORDER BY tardiness_change DESC, c.job), statement, base_run
    FROM unnest(levers) WHERE gain > 0 ORDER BY gain DESC, run;
END $$;
COMMENT ON FUNCTION jss_levers IS 'What would help one job or the whole plan, the best first. Each lever has been tried in a run, and the input stays as it is.';
