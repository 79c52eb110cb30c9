-- jss_what_if, and the trials that it shares with jss_levers. Both have to tell a gain from a search's luck.

CREATE OR REPLACE FUNCTION jss_solve_trial(problem text, change text, time_limit interval, workers integer, seed integer,
                                           warm_start bigint, options jsonb, quoted_job text DEFAULT NULL, message text DEFAULT NULL)
    RETURNS SETOF jss_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_solve_trial';
COMMENT ON FUNCTION jss_solve_trial IS 'Internal: solves a problem, or quotes its job, as it would be after a statement that is then undone.';

CREATE OR REPLACE FUNCTION jss_trial_score(run bigint) RETURNS numeric[]
    LANGUAGE sql STABLE
    RETURN coalesce((SELECT ARRAY[(SELECT count(*) FROM jss_left_out l WHERE l.run = r.run), objective_value]
                     FROM jss_runs r WHERE r.run = jss_trial_score.run AND objective_value IS NOT NULL), '{Infinity, Infinity}');
COMMENT ON FUNCTION jss_trial_score IS 'Internal: the orders that a run leaves out, and its value. The lower array is the better run.';

CREATE OR REPLACE FUNCTION jss_better_trial(kept bigint, problem text, change text, seconds double precision, workers integer,
                                            seed integer, warm_start bigint, options jsonb, message text) RETURNS bigint
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    tried constant bigint := (
        SELECT run FROM @extschema@.jss_solve_trial(
            problem, change, make_interval(secs => greatest(seconds, 0.001)), workers, seed,
            (SELECT r.run FROM @extschema@.jss_runs r WHERE r.run = jss_better_trial.warm_start AND r.objective_value IS NOT NULL),
            options || CASE WHEN seconds = 0 THEN '{"max_iterations": 1, "bounds": false}'::jsonb ELSE '{}' END, NULL, message));
    is_better constant boolean := kept IS NULL OR @extschema@.jss_trial_score(tried) < @extschema@.jss_trial_score(kept);
BEGIN
    DELETE FROM @extschema@.jss_runs WHERE run = CASE WHEN is_better THEN kept ELSE tried END;
    RETURN CASE WHEN is_better THEN tried ELSE kept END;
END $$;
COMMENT ON FUNCTION jss_better_trial IS 'Internal: solves again, keeps the better of two runs and deletes the other. In 0 seconds it only takes over the warm start.';

CREATE OR REPLACE FUNCTION jss_customer_lateness(run bigint, OUT late_orders bigint, OUT late_days numeric)
    LANGUAGE sql STABLE SET enable_nestloop = off SET jit = off
BEGIN ATOMIC
    WITH own AS MATERIALIZED (SELECT problem, time_unit FROM jss_runs r WHERE r.run = jss_customer_lateness.run),
    components AS MATERIALIZED (
        SELECT from_job AS job FROM jss_pegging p WHERE p.run = jss_customer_lateness.run AND from_job <> p.job
        EXCEPT SELECT job FROM jss_jobs WHERE problem = (SELECT problem FROM own) AND customer IS NOT NULL)
    SELECT count(*), round(coalesce(sum(tardiness), 0) * extract(epoch FROM (SELECT time_unit FROM own)) / 86400, 2)
    FROM jss_late_jobs l WHERE l.run = jss_customer_lateness.run AND NOT EXISTS (SELECT FROM components c WHERE c.job = l.job);
END;
COMMENT ON FUNCTION jss_customer_lateness IS 'Internal: how many orders of a run are late and by how many days in all, without component orders.';

CREATE OR REPLACE FUNCTION jss_what_if(problem text, other_problem text, time_limit interval DEFAULT '10 s', options jsonb DEFAULT '{}')
    RETURNS TABLE (run bigint, other_run bigint, objective_value numeric, other_value numeric, verdict text,
                   value_change numeric, noise numeric, late_orders_change bigint, late_days_change numeric)
    LANGUAGE plpgsql ROWS 1 SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    rounds constant integer := 4;
    deadline constant timestamptz := clock_timestamp() + time_limit * 0.95;
    names constant text[] := ARRAY[problem, other_problem];
    message constant text := format('a what-if of "%s" against "%s"', other_problem, problem);
    workers integer;
    seed integer;
    best bigint[] := '{NULL, NULL}';
    bounds numeric[] := '{NULL, NULL}';
    changes numeric[] := '{}';
    offered bigint[] := '{NULL, NULL}'; -- the other side's plan that each has last been offered
    start bigint;
    one numeric[];
    other numeric[];
BEGIN
    IF num_nulls(problem, other_problem, time_limit) > 0 OR time_limit <= '0' THEN
        RAISE invalid_parameter_value USING MESSAGE = 'jss_what_if needs two problems and a positive time_limit';
    END IF;
    PERFORM @extschema@.jss_clock(name, false) FROM unnest(names) name;
    IF (SELECT count(DISTINCT (objective, time_unit)) FROM @extschema@.jss_problems p WHERE p.problem = ANY (names)) > 1 THEN
        RAISE invalid_parameter_value USING MESSAGE = format('the values of problems "%s" and "%s" cannot be compared', problem, other_problem),
            HINT = 'Give both the same objective and time_unit.';
    END IF;
    options := @extschema@.jss_known_options(options, '{workers, seed}');
    workers := @extschema@.jss_number_option(options, 'workers', 1, 1024);
    seed := coalesce(@extschema@.jss_number_option(options, 'seed', -1e9, 1e9), 1);
    start := (SELECT p.run FROM @extschema@.jss_published p WHERE p.problem = ANY (names) ORDER BY p.problem <> problem LIMIT 1);

    -- Each side takes over the other's plan where that is better for it, and searches on. The first turn alternates.
    -- When the time is up they only take over, until neither has a plan that the other has not been offered.
    FOR turn IN 0 .. 2 * rounds + 40 LOOP
        DECLARE
            side constant integer := 1 + (turn + 1) / 2 % 2;
            seconds constant double precision := extract(epoch FROM deadline - clock_timestamp());
            searches constant boolean := turn < 2 OR turn < 2 * rounds AND seconds > 0
                AND bounds <> ARRAY[(@extschema@.jss_trial_score(best[1]))[2], (@extschema@.jss_trial_score(best[2]))[2]];
        BEGIN
            EXIT WHEN NOT searches AND offered = ARRAY[best[2], best[1]];
            IF offered[side] IS DISTINCT FROM best[3 - side] THEN
                offered[side] := best[3 - side];
                best[side] := @extschema@.jss_better_trial(best[side], names[side], NULL, 0, 1, seed, offered[side], '{}', message);
            END IF;
            CONTINUE WHEN NOT searches;
            IF turn % 2 = 0 AND turn > 0 THEN
                offered[3 - side] := best[side];
                best[3 - side] := @extschema@.jss_better_trial(best[3 - side], names[3 - side], NULL, 0, 1, seed, best[side], '{}', message);
                changes := changes || (@extschema@.jss_trial_score(best[2]))[2] - (@extschema@.jss_trial_score(best[1]))[2];
            END IF;
            best[side] := @extschema@.jss_better_trial(
                best[side], names[side], NULL, greatest(extract(epoch FROM deadline - clock_timestamp()) / (2 * rounds - turn + 0.3), 0.001),
                workers, seed + 1000 * (turn / 2), coalesce(best[side], start), jsonb_build_object('bounds', turn < 2), message);
            bounds[side] := greatest(bounds[side], (SELECT r.lower_bound FROM @extschema@.jss_runs r WHERE r.run = best[side]));
        END;
    END LOOP;

    run := best[1];
    other_run := best[2];
    one := @extschema@.jss_trial_score(run);
    other := @extschema@.jss_trial_score(other_run);
    objective_value := nullif(one[2], 'Infinity');
    other_value := nullif(other[2], 'Infinity');
    value_change := other_value - objective_value;
    noise := CASE WHEN value_change = 0 OR bounds = ARRAY[objective_value, other_value] THEN 0
                  ELSE round(greatest(CASE WHEN cardinality(changes) < 2 THEN 0.05 ELSE 0.005 END * abs(objective_value),
                                      (SELECT max(abs(c - value_change)) FROM unnest(changes[2:]) c WHERE abs(c) < 'Infinity'))) END;
    verdict := CASE
        WHEN one[1] <> other[1] AND EXISTS (SELECT FROM @extschema@.jss_runs r WHERE r.run = ANY (best) AND status = 'unknown') THEN 'unclear'
        WHEN one[1] <> other[1] THEN CASE WHEN other < one THEN 'better' ELSE 'worse' END
        WHEN value_change = 0 THEN 'same'
        WHEN value_change < -noise OR other_value < bounds[1] THEN 'better'
        WHEN value_change > noise OR objective_value < bounds[2] THEN 'worse'
        ELSE 'unclear' END;
    SELECT b.late_orders - a.late_orders, b.late_days - a.late_days INTO late_orders_change, late_days_change
    FROM @extschema@.jss_customer_lateness(run) a, @extschema@.jss_customer_lateness(other_run) b WHERE value_change IS NOT NULL;
    RETURN NEXT;
END $$;
COMMENT ON FUNCTION jss_what_if IS 'Solves two problems alike, each with the other''s plans, and says whether the other is better, worse, the same or unclear.';
