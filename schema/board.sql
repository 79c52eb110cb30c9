-- What the planner's pages of jss serve ask for. Each function takes a request's JSON and answers in JSON,
-- with the caller's own rights. Runs' numbers are text, and times are ticks or text, as jss_ticks reads it.

CREATE OR REPLACE FUNCTION jss_page_data(run bigint, options jsonb) RETURNS text
    LANGUAGE c SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_page_data';
COMMENT ON FUNCTION jss_page_data IS 'Internal: the JSON from which the page of jss_report draws itself.';

CREATE OR REPLACE FUNCTION jss_board_problems(given jsonb) RETURNS json LANGUAGE sql STABLE
    RETURN json_build_object(
        'role', current_user, 'mayPlan', has_table_privilege('jss_problems'::regclass, 'INSERT'),
        'problems', ARRAY(
            SELECT json_build_object('name', p.problem, 'run', r.run::text, 'late', r.tardy_jobs,
                                     'orders', (SELECT count(*) FROM jss_jobs j WHERE j.problem = p.problem),
                                     'published', to_char(timezone(p.time_zone, r.published_at), 'YYYY-MM-DD HH24:MI'))
            FROM jss_problems p LEFT JOIN jss_published d USING (problem) LEFT JOIN jss_runs r USING (run) ORDER BY p.problem));
COMMENT ON FUNCTION jss_board_problems IS 'Internal: the first page.';

CREATE OR REPLACE FUNCTION jss_board_state(given jsonb) RETURNS json
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    plant constant @extschema@.jss_problems := @extschema@.jss_clock(given ->> 'problem', false);
    published constant bigint := (SELECT run FROM @extschema@.jss_published WHERE problem = plant.problem);
    shown constant bigint := coalesce((SELECT run FROM @extschema@.jss_runs WHERE (problem, run) = (plant.problem, (given ->> 'run')::bigint)), published);
BEGIN
    RETURN json_build_object(
        'published', published::text, 'shown', shown::text, 'mayPlan', @extschema@.jss_may('plan', plant.problem),
        'publisher', (SELECT submitted_by FROM @extschema@.jss_runs WHERE run = published),
        'now', CASE WHEN plant.origin IS NULL THEN plant.earliest_start::text
                    ELSE to_char(timezone(plant.time_zone, greatest(now(), @extschema@.jss_clock_time(plant.origin, plant.time_unit, plant.earliest_start))),
                                 'YYYY-MM-DD"T"HH24:MI') END,
        'moves', ARRAY(SELECT json_build_object('run', run::text, 'job', job, 'step', step, 'options', options, 'base', base_run::text)
                       FROM @extschema@.jss_moves(shown)),
        'isTrial', (SELECT message IS NOT NULL AND published_at IS NULL FROM @extschema@.jss_runs WHERE run = shown),
        'over', (SELECT CASE WHEN published_at IS NULL THEN warm_start ELSE run END::text FROM @extschema@.jss_runs
                 WHERE run = coalesce((SELECT min(base_run) FROM @extschema@.jss_moves(shown)), shown)),
        'drafts', ARRAY(SELECT json_build_object('run', run::text, 'isMove', method = 'move', 'late', tardy_jobs,
                                                 'made', to_char(timezone(time_zone, submitted_at), 'YYYY-MM-DD HH24:MI'))
                        FROM @extschema@.jss_runs r
                        WHERE problem = plant.problem AND submitted_by = current_user AND published_at IS NULL
                          AND objective_value IS NOT NULL AND message IS NULL
                          AND NOT EXISTS (SELECT FROM @extschema@.jss_runs n WHERE (n.problem, n.warm_start) = (r.problem, r.run))
                        ORDER BY run DESC LIMIT 10),
        'bookings', ARRAY(SELECT json_build_array(job, step, a.state)
                          FROM (SELECT job, step, CASE WHEN end_time IS NULL THEN 'running' ELSE 'done' END AS state
                                FROM @extschema@.jss_actuals WHERE problem = plant.problem AND start_time IS NOT NULL) a
                          JOIN @extschema@.jss_schedule s USING (job, step) WHERE s.run = shown AND s.state NOT IN (a.state, 'done')));
END $$;
COMMENT ON FUNCTION jss_board_state IS 'Internal: how a run stands to the published plan and to the bookings since.';

CREATE OR REPLACE FUNCTION jss_board_plan(given jsonb) RETURNS text LANGUAGE sql
    RETURN jss_page_data((given ->> 'run')::bigint, jsonb_build_object('compare', (given ->> 'compare')::bigint));
COMMENT ON FUNCTION jss_board_plan IS 'Internal: a run, to be drawn.';

CREATE OR REPLACE FUNCTION jss_board_check(given jsonb) RETURNS json LANGUAGE sql
    RETURN (SELECT json_build_object('count', count(DISTINCT (job, step)), 'first', (array_agg(format('step %s of %s', step, job)))[1])
            FROM jss_check((given ->> 'run')::bigint) v
            WHERE NOT EXISTS (SELECT FROM jss_actuals a, jss_runs r WHERE (r.run, a.problem, a.job) = ((given ->> 'run')::bigint, r.problem, v.job)));
COMMENT ON FUNCTION jss_board_check IS 'Internal: in what a run no longer fits the input, apart from orders that have begun.';

CREATE OR REPLACE FUNCTION jss_board_names(given jsonb) RETURNS json LANGUAGE sql STABLE
    RETURN (SELECT json_build_object(
        'machines', ARRAY(SELECT json_build_array(machine, work_centre) FROM jss_machines m WHERE m.problem = p.problem ORDER BY machine),
        'resources', ARRAY(SELECT resource FROM jss_resources r WHERE r.problem = p.problem ORDER BY 1),
        'orders', ARRAY(SELECT json_build_array(job, quantity) FROM jss_jobs j WHERE j.problem = p.problem ORDER BY job),
        'items', ARRAY(SELECT DISTINCT item FROM jss_routings r WHERE r.problem = p.problem ORDER BY 1),
        'supplies', ARRAY(SELECT json_build_object('supply', supply, 'item', item, 'supplier', supplier, 'tick', arrival_time::text,
                                                   'due', to_char(timezone(time_zone, jss_clock_time(origin, time_unit, arrival_time)), 'Dy YYYY-MM-DD'))
                          FROM jss_supplies s WHERE s.problem = p.problem ORDER BY supply, item))
        FROM jss_clock(given ->> 'problem', false) p);
COMMENT ON FUNCTION jss_board_names IS 'Internal: what the forms offer to choose from.';

CREATE OR REPLACE FUNCTION jss_board_move(given jsonb) RETURNS json
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET lock_timeout = '10s' SET enable_nestloop = off SET jit = off AS $$
DECLARE
    old constant bigint := given ->> 'run';
    new constant bigint := (SELECT run FROM @extschema@.jss_move(old, given ->> 'job', (given ->> 'step')::integer, (given -> 'options') - 'tidy'));
BEGIN
    RETURN json_build_object('run', new::text, 'steps', ARRAY(
        SELECT json_build_array(job, step, b.machine, b.setup_start, b.setup_duration, b.start_time, b.end_time, b.leave_time)
        FROM @extschema@.jss_schedule a JOIN @extschema@.jss_schedule b USING (job, step)
        WHERE (a.run, b.run) = (old, new)
          AND (a.machine, a.setup_start, a.start_time, a.end_time) IS DISTINCT FROM (b.machine, b.setup_start, b.start_time, b.end_time)));
END $$;
COMMENT ON FUNCTION jss_board_move IS 'Internal: jss_move, and the steps that it has changed.';

CREATE OR REPLACE FUNCTION jss_board_tidy(given jsonb) RETURNS json LANGUAGE sql
    RETURN (SELECT to_json(run::text) FROM jss_move((given ->> 'run')::bigint, given ->> 'job', (given ->> 'step')::integer, '{"tidy": 5}'));
COMMENT ON FUNCTION jss_board_tidy IS 'Internal: has the search tidy up around the moves.';

CREATE OR REPLACE FUNCTION jss_board_discard(given jsonb) RETURNS json LANGUAGE sql
BEGIN ATOMIC
    WITH gone AS (DELETE FROM jss_runs WHERE run IN (SELECT jsonb_array_elements_text(given -> 'runs')::bigint)
                                         AND published_at IS NULL AND submitted_by = current_user RETURNING run)
    SELECT to_json(count(*)) FROM gone;
END;
COMMENT ON FUNCTION jss_board_discard IS 'Internal: deletes drafts of the caller.';

CREATE OR REPLACE FUNCTION jss_board_publish(given jsonb) RETURNS json
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET lock_timeout = '10s' AS $$
DECLARE
    draft constant @extschema@.jss_runs := @extschema@.jss_scheduled_run((given ->> 'run')::bigint);
BEGIN
    PERFORM @extschema@.jss_lock_run(draft.run);
    IF (SELECT run FROM @extschema@.jss_published WHERE problem = draft.problem) <> ALL (ARRAY[coalesce((given ->> 'over')::bigint, 0), draft.run]) THEN
        RAISE serialization_failure USING MESSAGE = 'another plan has been published since you began, so yours is not';
    END IF;
    PERFORM @extschema@.jss_publish(draft.run);
    RETURN 'null';
END $$;
COMMENT ON FUNCTION jss_board_publish IS 'Internal: publishes a run, unless the plan is no longer the one that the planner has seen.';

CREATE OR REPLACE FUNCTION jss_board_replan(given jsonb) RETURNS json LANGUAGE sql SET lock_timeout = '10s'
    RETURN (SELECT to_json(run::text)
            FROM jss_replan(given ->> 'problem', given ->> 'now', make_interval(secs => (given ->> 'seconds')::float8), NULL, false,
                            jsonb_strip_nulls(jsonb_build_object('submit', true, 'unreported', nullif(given ->> 'unreported', '')))));
COMMENT ON FUNCTION jss_board_replan IS 'Internal: queues a replan that is not to be published.';

CREATE OR REPLACE FUNCTION jss_board_progress(given jsonb) RETURNS json LANGUAGE sql
    RETURN (SELECT json_build_object('status', status, 'message', message, 'share', p.time_used, 'hasPlan', r.objective_value IS NOT NULL,
                                     'value', p.objective_value::text,
                                     'isStopping', CASE WHEN (given -> 'stop')::boolean THEN jss_cancel(r.run) END)
            FROM jss_runs r LEFT JOIN jss_progress p USING (run) WHERE r.run = (given ->> 'run')::bigint);
COMMENT ON FUNCTION jss_board_progress IS 'Internal: how far a queued run is. It may also stop the run.';

CREATE OR REPLACE FUNCTION jss_board_quote(given jsonb) RETURNS json LANGUAGE sql
    RETURN (SELECT json_build_object('run', run::text, 'end', completion_time, 'safeEnd', safe_time, 'reason', reason)
            FROM jss_quote(given ->> 'problem', given ->> 'job',
                           options => jsonb_build_object('item', given -> 'item', 'quantity', (given ->> 'quantity')::numeric)));
COMMENT ON FUNCTION jss_board_quote IS 'Internal: jss_quote for an item.';

CREATE OR REPLACE FUNCTION jss_board_levers(given jsonb) RETURNS json LANGUAGE sql
    RETURN to_json(ARRAY(
        SELECT json_build_object('change', change, 'gain', gain, 'run', run::text, 'base', base_run::text, 'payers', payers)
        FROM jss_levers(given ->> 'problem', given ->> 'job', make_interval(secs => least((given ->> 'seconds')::float8, 120)))));
COMMENT ON FUNCTION jss_board_levers IS 'Internal: jss_levers.';

-- An item's order comes with the component orders that a quote finds it to need.
CREATE OR REPLACE FUNCTION jss_add_rush_order(problem text, given jsonb) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    name constant text := given ->> 'job';
    model constant text := given ->> 'like';
    quote bigint;
    source text;
BEGIN
    PERFORM @extschema@.jss_clock(problem, false);
    IF EXISTS (SELECT FROM @extschema@.jss_jobs j WHERE (j.problem, j.job) = (problem, name)) THEN
        RAISE unique_violation USING MESSAGE = format('there is an order "%s" already', name);
    ELSIF model IS NULL THEN
        quote := (SELECT q.run FROM @extschema@.jss_quote(problem, name, '0.1 s', jsonb_build_object(
            'item', given -> 'item', 'quantity', (given ->> 'quantity')::numeric)) q);
        INSERT INTO @extschema@.jss_jobs (problem, job, item, quantity)
        SELECT problem, q.* FROM jsonb_to_recordset(@extschema@.jss_run_input(quote) -> 'jobs') q (job text, item text, quantity numeric)
        WHERE q.job = name OR starts_with(q.job, name || '/') ON CONFLICT DO NOTHING;
        DELETE FROM @extschema@.jss_runs r WHERE r.run = quote;
    ELSE
        FOREACH source IN ARRAY '{jss_jobs, jss_operations, jss_steps, jss_needs, jss_flows}'::text[] LOOP
            EXECUTE format('INSERT INTO @extschema@.%1$I SELECT r.* FROM @extschema@.%1$I t, jsonb_populate_record(t, $3) r WHERE (t.problem, t.job) = ($1, $2)', source)
            USING problem, model, jsonb_build_object('job', name, 'release_time', 0, 'deadline', NULL, 'earliest_start', NULL, 'latest_start', NULL);
        END LOOP;
    END IF;
    UPDATE @extschema@.jss_jobs j
    SET due_time = @extschema@.jss_tick_at(problem, given ->> 'due'), weight = (given ->> 'weight')::numeric, customer = coalesce(given ->> 'customer', j.customer),
        family = CASE WHEN EXISTS (SELECT FROM @extschema@.jss_setups s WHERE s.problem = problem AND model IN (from_family, to_family))
                      THEN coalesce(j.family, model) ELSE j.family END
    WHERE (j.problem, j.job) = (problem, name);
    IF NOT FOUND THEN
        RAISE undefined_object USING MESSAGE = format('problem "%s" has no job "%s"', problem, model);
    END IF;
END $$;
COMMENT ON FUNCTION jss_add_rush_order IS 'Internal: a new order for an item, or a copy of another order.';

CREATE OR REPLACE FUNCTION jss_board_enter(given jsonb) RETURNS json
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET lock_timeout = '10s' AS $$
#variable_conflict use_variable
DECLARE
    problem constant text := given ->> 'problem';
    starts constant bigint := @extschema@.jss_tick_at(problem, given ->> 'starts');
    ends constant bigint := @extschema@.jss_tick_at(problem, given ->> 'ends');
BEGIN
    PERFORM @extschema@.jss_clock(problem, false);
    IF NOT @extschema@.jss_may('plan', problem) THEN
        RAISE insufficient_privilege USING MESSAGE = format('permission denied to plan problem "%s"', problem);
    ELSIF ends <= starts THEN
        RAISE invalid_parameter_value USING MESSAGE = 'it has to end after it starts';
    END IF;
    CASE given ->> 'kind'
    WHEN 'breakdown' THEN
        INSERT INTO @extschema@.jss_downtimes VALUES (problem, given ->> 'machine', starts, ends, true, coalesce(given ->> 'reason', 'breakdown'))
        ON CONFLICT DO NOTHING;
    WHEN 'absence' THEN
        INSERT INTO @extschema@.jss_absences
        VALUES (problem, given ->> 'resource', starts, ends, coalesce(given ->> 'reason', 'absent'), (given ->> 'amount')::integer)
        ON CONFLICT ON CONSTRAINT jss_absences_pkey DO UPDATE SET amount = excluded.amount;
    WHEN 'overtime' THEN
        PERFORM @extschema@.jss_add_overtime(problem, starts, ends, given -> 'options');
    WHEN 'shifts' THEN
        PERFORM @extschema@.jss_add_shifts(problem, ARRAY(SELECT jsonb_array_elements_text(given -> 'days')::integer),
                                           regexp_split_to_array(trim(given ->> 'hours'), '\s*,\s*'));
    WHEN 'order' THEN
        PERFORM @extschema@.jss_add_rush_order(problem, given);
    WHEN 'split' THEN
        PERFORM @extschema@.jss_split(problem, given ->> 'job', ARRAY(SELECT jsonb_array_elements_text(given -> 'quantities')::numeric));
    WHEN 'supply' THEN
        UPDATE @extschema@.jss_supplies s SET arrival_time = starts
        WHERE (s.problem, s.item, s.supply) = (problem, given ->> 'item', given ->> 'supply') AND arrival_time IN ((given ->> 'seen')::bigint, starts);
        IF NOT FOUND THEN
            RAISE serialization_failure USING MESSAGE = 'somebody else has changed this supply meanwhile', HINT = 'Open the form again to see its date.';
        END IF;
    WHEN 'pin' THEN
        INSERT INTO @extschema@.jss_steps (problem, job, step, machine, earliest_start, latest_start)
        VALUES (problem, given ->> 'job', (given ->> 'step')::integer, given ->> 'machine', starts, starts)
        ON CONFLICT ON CONSTRAINT jss_steps_pkey DO UPDATE SET (machine, earliest_start, latest_start) = (excluded.machine, starts, starts);
    END CASE;
    PERFORM @extschema@.jss_tell_boards(problem, 'input');
    RETURN 'null';
END $$;
COMMENT ON FUNCTION jss_board_enter IS 'Internal: writes what a form was told into the input.';
