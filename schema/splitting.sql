-- jss_split.

CREATE OR REPLACE FUNCTION jss_split(problem text, job text, quantities numeric[]) RETURNS SETOF text
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    whole @extschema@.jss_jobs;
    total constant numeric := (SELECT sum(q) FROM unnest(quantities) q);
    names text[];
    before numeric := total; -- what the parts before this one have
    part numeric;
    name text;
    wrong text;
BEGIN
    PERFORM @extschema@.jss_lock_problem(problem);
    IF num_nulls(problem, job, quantities) > 0 THEN
        RAISE null_value_not_allowed USING MESSAGE = 'problem, job and quantities must not be null';
    END IF;
    SELECT * INTO whole FROM @extschema@.jss_jobs j WHERE (j.problem, j.job) = (problem, job) FOR UPDATE;
    IF NOT FOUND THEN
        RAISE undefined_object USING MESSAGE = format('problem "%s" has no job "%s"', problem, job);
    END IF;
    quantities := ARRAY(SELECT unnest(quantities));
    wrong := CASE
        WHEN cardinality(quantities) NOT BETWEEN 2 AND 1000 THEN 'Give from 2 to 1000 quantities.'
        WHEN EXISTS (SELECT FROM unnest(quantities) q WHERE (q > 0 AND q <= 9e14 AND min_scale(q) <= 4) IS NOT TRUE)
        THEN 'Each quantity has to be above 0, with four decimals at most.'
        WHEN total <> whole.quantity THEN format('The quantities add up to %s, and the job has %s.', total, whole.quantity)
        WHEN EXISTS (SELECT FROM @extschema@.jss_actuals a WHERE (a.problem, a.job) = (problem, job))
          OR EXISTS (SELECT FROM @extschema@.jss_fixed_operations f WHERE (f.problem, f.job) = (problem, job))
          OR EXISTS (SELECT FROM @extschema@.jss_published p JOIN @extschema@.jss_assumptions a USING (run)
                     WHERE (p.problem, a.job) = (problem, job))
        THEN 'It has begun, or has fixed operations. Lower its quantity, and enter the rest as a new job.' END;
    IF wrong IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = format('cannot split job "%s" of problem "%s"', job, problem), DETAIL = wrong;
    END IF;
    names := job || ARRAY(
        SELECT job || '/' || n FROM generate_series(2, 100000) n
        WHERE NOT EXISTS (SELECT FROM @extschema@.jss_jobs j WHERE (j.problem, j.job) = (problem, job || '/' || n) OFFSET 0)
        LIMIT cardinality(quantities) - 1);

    -- Without a family a job is its own, and its parts would need changeovers between them.
    IF EXISTS (SELECT FROM @extschema@.jss_operations o WHERE (o.problem, o.job) = (problem, job)) THEN
        whole.family := coalesce(nullif(whole.family, ''), job);
    END IF;

    -- The job's own rows are the last to change, as the others are made from them.
    FOR i IN REVERSE cardinality(quantities) .. 1 LOOP
        name := names[i];
        part := quantities[i];
        before := before - part;
        INSERT INTO @extschema@.jss_jobs
        SELECT * FROM jsonb_populate_record(whole, jsonb_build_object(
            'job', name, 'quantity', part, 'weight', @extschema@.jss_share(whole.weight, before, part, total)))
        ON CONFLICT ON CONSTRAINT jss_jobs_pkey DO UPDATE SET (quantity, weight, family) = (excluded.quantity, excluded.weight, excluded.family);

        INSERT INTO @extschema@.jss_operations
        SELECT r.* FROM @extschema@.jss_operations o LEFT JOIN @extschema@.jss_machines m ON (m.problem, m.machine) = (o.problem, o.machine),
             jsonb_populate_record(o, jsonb_build_object(
                 'job', name, 'cost', @extschema@.jss_share(o.cost, before, part, total), 'size', ceil(o.size * part / total),
                 'duration', CASE WHEN m.in_batches OR m.capacity IS NULL THEN o.duration ELSE ceil(o.duration * part / total) END)) r
        WHERE (o.problem, o.job) = (problem, job)
        ON CONFLICT ON CONSTRAINT jss_operations_pkey DO UPDATE SET (duration, size, cost) = (excluded.duration, excluded.size, excluded.cost);

        INSERT INTO @extschema@.jss_flows
        SELECT f.problem, name, f.step, f.item, @extschema@.jss_share(f.takes, before, part, total), @extschema@.jss_share(f.gives, before, part, total)
        FROM @extschema@.jss_flows f WHERE (f.problem, f.job) = (problem, job)
        ON CONFLICT ON CONSTRAINT jss_flows_pkey DO UPDATE SET (takes, gives) = (excluded.takes, excluded.gives);

        INSERT INTO @extschema@.jss_needs
        SELECT r.* FROM @extschema@.jss_needs n,
             jsonb_populate_record(n, jsonb_build_object('job', name, 'duration', ceil(n.duration * part / total))) r
        WHERE (n.problem, n.job) = (problem, job)
        ON CONFLICT ON CONSTRAINT jss_needs_key DO UPDATE SET duration = excluded.duration;
        CONTINUE WHEN i = 1;

        -- Only the first part can start at a pinned time.
        INSERT INTO @extschema@.jss_steps
        SELECT r.* FROM @extschema@.jss_steps s,
             jsonb_populate_record(s, jsonb_build_object('job', name, 'latest_start', nullif(s.latest_start, s.earliest_start))) r
        WHERE (s.problem, s.job) = (problem, job);

        INSERT INTO @extschema@.jss_precedences
        SELECT p.problem, CASE p.before_job WHEN job THEN name ELSE p.before_job END,
               CASE p.after_job WHEN job THEN name ELSE p.after_job END, p.lag, p.before_step, p.after_step
        FROM @extschema@.jss_precedences p WHERE p.problem = problem AND job IN (p.before_job, p.after_job);
    END LOOP;
    RETURN QUERY SELECT unnest(names);
END $$;
COMMENT ON FUNCTION jss_split IS 'Makes one job into several, each with its share of the work, the sizes, the flows and the weight. Returns their names.';

CREATE OR REPLACE FUNCTION jss_share(amount numeric, before numeric, part numeric, total numeric) RETURNS numeric
    LANGUAGE sql IMMUTABLE RETURN trim_scale(round(amount * (before + part) / total, 4) - round(amount * before / total, 4));
COMMENT ON FUNCTION jss_share IS 'Internal: a part''s share of an amount, rounded so that all shares add up to it.';
