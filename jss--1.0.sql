\echo Use "CREATE EXTENSION jss" to load this file. \quit

-- Input tables -----------------------------------------------------------------------------------
--
-- References to machines are deferred and never cascade a delete: the list of machines can be
-- reloaded in one transaction, but a machine in use cannot vanish from the routes.

CREATE TABLE jss_problems (
    problem        text PRIMARY KEY,
    objective      text NOT NULL DEFAULT 'weighted_tardiness'
        CHECK (objective IN ('makespan', 'total_tardiness', 'weighted_tardiness',
                             'weighted_squared_tardiness', 'max_tardiness', 'weighted_tardy_jobs',
                             'weighted_flow_time')),
    allow_swaps    boolean NOT NULL DEFAULT true,
    earliest_start bigint NOT NULL DEFAULT 0,
    origin         timestamptz CHECK (isfinite(origin)),
    time_unit      interval NOT NULL DEFAULT '1 minute'
        CONSTRAINT time_unit_is_a_positive_fixed_length
        CHECK (time_unit > '0' AND date_trunc('month', time_unit) = '0'),
    time_zone      text NOT NULL DEFAULT 'UTC'
        CHECK (timezone(time_zone, timestamp '2000-01-01') IS NOT NULL)
);
COMMENT ON TABLE jss_problems IS 'A shop to schedule. All times in its rows are ticks.';
COMMENT ON COLUMN jss_problems.problem IS 'The name by which all other rows and calls refer to it.';
COMMENT ON COLUMN jss_problems.objective IS 'What to minimize. Setup costs are added to it.';
COMMENT ON COLUMN jss_problems.allow_swaps IS 'Whether jobs may exchange blocking machines at one instant.';
COMMENT ON COLUMN jss_problems.earliest_start IS 'No operation or setup is planned before this tick.';
COMMENT ON COLUMN jss_problems.origin IS 'The clock time of tick 0; null for a problem without a clock.';
COMMENT ON COLUMN jss_problems.time_unit IS 'The length of a tick. A day is 24 hours; months are not allowed.';
COMMENT ON COLUMN jss_problems.time_zone IS 'Governs dates and timestamps without a zone.';

CREATE TABLE jss_machines (
    problem        text REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE,
    machine        text,
    available_from bigint NOT NULL DEFAULT 0,
    initial_family text,
    blocking       boolean NOT NULL DEFAULT false,
    PRIMARY KEY (problem, machine)
);
COMMENT ON TABLE jss_machines IS 'Machines, each of which holds one operation at a time.';
COMMENT ON COLUMN jss_machines.available_from IS 'No operation or setup is planned on it before this tick.';
COMMENT ON COLUMN jss_machines.initial_family IS 'The family that it is set up for at first.';
COMMENT ON COLUMN jss_machines.blocking IS 'It has no output buffer: a job holds it until its next step starts.';

CREATE TABLE jss_jobs (
    problem      text REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE,
    job          text,
    release_time bigint NOT NULL DEFAULT 0,
    due_time     bigint,
    weight       numeric NOT NULL DEFAULT 1
        CONSTRAINT weight_is_not_negative CHECK (weight >= 0 AND weight < 'Infinity')
        CONSTRAINT weight_has_at_most_four_decimals CHECK (min_scale(weight) <= 4),
    family       text,
    PRIMARY KEY (problem, job)
);
COMMENT ON TABLE jss_jobs IS 'Jobs, such as work orders.';
COMMENT ON COLUMN jss_jobs.release_time IS 'None of its operations starts before this tick.';
COMMENT ON COLUMN jss_jobs.due_time IS 'It is late if it ends after this tick; null for never.';
COMMENT ON COLUMN jss_jobs.weight IS 'How much it counts in the weighted objectives.';
COMMENT ON COLUMN jss_jobs.family IS 'Its family for setups; null for the job''s own name.';

CREATE TABLE jss_operations (
    problem  text,
    job      text,
    step     integer,
    machine  text,
    duration bigint NOT NULL CONSTRAINT duration_is_not_negative CHECK (duration >= 0),
    family   text,
    PRIMARY KEY (problem, job, step, machine),
    FOREIGN KEY (problem, job) REFERENCES jss_jobs ON UPDATE CASCADE ON DELETE CASCADE,
    FOREIGN KEY (problem, machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
-- In secondary indexes the problem comes last. One that is newer than the statistics looks tiny, and
-- an index that began with it would be chosen to look up a job, reading the whole problem each time.
CREATE INDEX jss_operations_machine_idx ON jss_operations (machine, problem);
COMMENT ON INDEX jss_operations_machine_idx IS 'Finds the routes of a machine that is renamed or deleted.';
COMMENT ON TABLE jss_operations IS 'Routes. Rows with one job and step are alternative machines.';
COMMENT ON COLUMN jss_operations.step IS 'A job''s steps run in ascending order; gaps are fine.';
COMMENT ON COLUMN jss_operations.duration IS 'Working ticks on this machine.';
COMMENT ON COLUMN jss_operations.family IS 'Its family for setups; null for its job''s.';

CREATE TABLE jss_setups (
    problem     text NOT NULL REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE,
    machine     text,
    from_family text,
    to_family   text NOT NULL,
    duration    bigint NOT NULL DEFAULT 0 CONSTRAINT duration_is_not_negative CHECK (duration >= 0),
    cost        numeric NOT NULL DEFAULT 0
        CONSTRAINT cost_is_not_negative CHECK (cost >= 0 AND cost < 'Infinity')
        CONSTRAINT cost_has_at_most_four_decimals CHECK (min_scale(cost) <= 4),
    UNIQUE NULLS NOT DISTINCT (problem, machine, from_family, to_family),
    FOREIGN KEY (problem, machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
ALTER TABLE jss_setups REPLICA IDENTITY FULL;
COMMENT ON TABLE jss_setups IS 'Changeovers. A row with a from_family beats one without, and then one with a machine does.';
COMMENT ON COLUMN jss_setups.machine IS 'Null for any machine.';
COMMENT ON COLUMN jss_setups.from_family IS 'Null for any family but to_family, or none.';
COMMENT ON COLUMN jss_setups.duration IS 'Working ticks that the machine needs before the operation.';
COMMENT ON COLUMN jss_setups.cost IS 'Added to the objective each time.';
COMMENT ON COLUMN jss_setups.to_family IS 'The family of the operation that follows.';

CREATE TABLE jss_transports (
    problem      text REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE,
    from_machine text,
    to_machine   text,
    duration     bigint NOT NULL CONSTRAINT duration_is_not_negative CHECK (duration >= 0),
    PRIMARY KEY (problem, from_machine, to_machine),
    FOREIGN KEY (problem, from_machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, to_machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
CREATE INDEX jss_transports_to_machine_idx ON jss_transports (to_machine, problem);
COMMENT ON INDEX jss_transports_to_machine_idx IS 'Finds the transports of a machine that is renamed or deleted.';
COMMENT ON TABLE jss_transports IS 'Ticks between a step on one machine and the next step on another; 0 without a row.';
COMMENT ON COLUMN jss_transports.from_machine IS 'Where the earlier step runs.';
COMMENT ON COLUMN jss_transports.to_machine IS 'Where the next step runs.';
COMMENT ON COLUMN jss_transports.duration IS 'Ticks on the way.';

CREATE TABLE jss_downtimes (
    problem    text REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE,
    machine    text,
    start_time bigint,
    end_time   bigint,
    resumable  boolean NOT NULL DEFAULT false,
    reason     text DEFAULT '',
    PRIMARY KEY (problem, machine, start_time, end_time, reason),
    CONSTRAINT downtime_ends_after_it_starts CHECK (end_time > start_time),
    FOREIGN KEY (problem, machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_downtimes IS 'When a machine does not work, from start_time up to end_time. Rows may overlap.';
COMMENT ON COLUMN jss_downtimes.resumable IS 'Whether an operation may pause across it.';
COMMENT ON COLUMN jss_downtimes.reason IS 'Free text, such as shift or maintenance.';

CREATE TABLE jss_precedences (
    problem    text,
    before_job text,
    after_job  text,
    lag        bigint NOT NULL DEFAULT 0 CONSTRAINT lag_is_not_negative CHECK (lag >= 0),
    PRIMARY KEY (problem, before_job, after_job),
    FOREIGN KEY (problem, before_job) REFERENCES jss_jobs ON UPDATE CASCADE ON DELETE CASCADE,
    FOREIGN KEY (problem, after_job) REFERENCES jss_jobs ON UPDATE CASCADE ON DELETE CASCADE
);
CREATE INDEX jss_precedences_after_job_idx ON jss_precedences (after_job, problem);
COMMENT ON INDEX jss_precedences_after_job_idx IS 'Finds the precedences of a job that is renamed or deleted.';
COMMENT ON TABLE jss_precedences IS 'after_job starts no earlier than lag ticks after before_job ends.';
COMMENT ON COLUMN jss_precedences.before_job IS 'The job that has to end first, such as a part.';
COMMENT ON COLUMN jss_precedences.after_job IS 'The job that waits for it, such as an assembly.';
COMMENT ON COLUMN jss_precedences.lag IS 'Ticks between the two.';

CREATE TABLE jss_fixed_operations (
    problem    text,
    job        text,
    step       integer,
    machine    text NOT NULL,
    start_time bigint NOT NULL,
    end_time   bigint NOT NULL,
    PRIMARY KEY (problem, job, step),
    CONSTRAINT fixed_operation_does_not_end_before_it_starts CHECK (end_time >= start_time),
    FOREIGN KEY (problem, job) REFERENCES jss_jobs ON UPDATE CASCADE ON DELETE CASCADE,
    FOREIGN KEY (problem, machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
CREATE INDEX jss_fixed_operations_machine_idx ON jss_fixed_operations (machine, problem);
COMMENT ON INDEX jss_fixed_operations_machine_idx IS 'Finds the fixed operations of a machine that is renamed or deleted.';
COMMENT ON TABLE jss_fixed_operations IS 'Steps that are done, running or next in line. They are copied into every schedule.';

-- Result tables ----------------------------------------------------------------------------------

CREATE TABLE jss_runs (
    run             bigint GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY,
    problem         text NOT NULL,
    method          text NOT NULL,
    status          text NOT NULL
        CHECK (status IN ('queued', 'running', 'optimal', 'feasible', 'infeasible', 'unknown',
                          'cancelled', 'failed')),
    objective       text NOT NULL,
    objective_value numeric,
    lower_bound     numeric CHECK (lower_bound <= objective_value),
    gap             numeric CHECK (gap BETWEEN 0 AND 1),
    makespan        bigint,
    total_tardiness numeric,
    tardy_jobs      integer,
    setup_cost      numeric,
    time_limit      interval NOT NULL,
    workers         integer NOT NULL CHECK (workers > 0),
    seed            integer NOT NULL,
    warm_start      bigint,
    publish         boolean NOT NULL,
    options         jsonb NOT NULL,
    max_memory      bigint NOT NULL,
    origin          timestamptz,
    time_unit       interval NOT NULL,
    time_zone       text NOT NULL,
    submitted_by    text NOT NULL,
    submitted_at    timestamptz NOT NULL,
    started_at      timestamptz,
    finished_at     timestamptz,
    published_at    timestamptz CHECK (published_at IS NULL OR objective_value IS NOT NULL),
    publish_order   bigint CHECK ((publish_order IS NULL) = (published_at IS NULL)),
    elapsed         interval,
    iterations      bigint,
    attempts        integer NOT NULL DEFAULT 0,
    message         text
);
CREATE INDEX jss_runs_problem_idx ON jss_runs (problem, publish_order, published_at);
CREATE INDEX jss_runs_live_idx ON jss_runs (run) WHERE status IN ('queued', 'running');
COMMENT ON INDEX jss_runs_problem_idx IS 'Finds a problem''s runs, and its published one.';
COMMENT ON INDEX jss_runs_live_idx IS 'The queue.';
COMMENT ON TABLE jss_runs IS 'One input and what came of it. Deleting a run deletes all its rows.';
COMMENT ON SEQUENCE jss_runs_run_seq IS 'Numbers the runs.';
COMMENT ON COLUMN jss_runs.problem IS 'A name and not a foreign key, so that runs outlive a reload of their problem.';
COMMENT ON COLUMN jss_runs.objective_value IS 'The job term plus setup costs; null without a schedule.';
COMMENT ON COLUMN jss_runs.lower_bound IS 'Proved: no schedule has a lower value.';
COMMENT ON COLUMN jss_runs.gap IS 'Value less bound, as a share of the value (for makespan, of the value less earliest_start).';
COMMENT ON COLUMN jss_runs.makespan IS 'The tick at which the last job ends.';
COMMENT ON COLUMN jss_runs.workers IS 'The searching processes asked for, within jss.max_workers.';
COMMENT ON COLUMN jss_runs.max_memory IS 'jss.max_memory at the call, in bytes.';
COMMENT ON COLUMN jss_runs.published_at IS 'When it was last published; null if never.';
COMMENT ON COLUMN jss_runs.publish_order IS 'With published_at, orders a problem''s publications even if they commit in another order.';
COMMENT ON COLUMN jss_runs.elapsed IS 'Time spent on it, without time in the queue.';
COMMENT ON COLUMN jss_runs.iterations IS 'Of all workers together. Each method has its own kind.';
COMMENT ON COLUMN jss_runs.attempts IS 'How often it was started; more than once after an interruption.';
COMMENT ON COLUMN jss_runs.message IS 'Why it failed, or anything else worth knowing.';
COMMENT ON COLUMN jss_runs.total_tardiness IS 'The sum of the jobs'' tardiness, without weights.';
COMMENT ON COLUMN jss_runs.tardy_jobs IS 'How many jobs are late.';
COMMENT ON COLUMN jss_runs.setup_cost IS 'The part of the value that setups make up.';
COMMENT ON COLUMN jss_runs.time_limit IS 'As asked for, within jss.max_time_limit.';
COMMENT ON COLUMN jss_runs.seed IS 'Seeds the random choices.';
COMMENT ON COLUMN jss_runs.warm_start IS 'The run that it was to start from.';
COMMENT ON COLUMN jss_runs.publish IS 'Whether it was to be published if it ended well.';
COMMENT ON COLUMN jss_runs.options IS 'As given to the call.';
COMMENT ON COLUMN jss_runs.origin IS 'The problem''s origin at the call.';
COMMENT ON COLUMN jss_runs.time_unit IS 'The problem''s time_unit at the call.';
COMMENT ON COLUMN jss_runs.time_zone IS 'The problem''s time_zone at the call.';
COMMENT ON COLUMN jss_runs.objective IS 'The problem''s objective at the call.';
COMMENT ON COLUMN jss_runs.submitted_by IS 'The role that made the call.';
COMMENT ON COLUMN jss_runs.submitted_at IS 'When the call was made.';
COMMENT ON COLUMN jss_runs.started_at IS 'When its last attempt began.';
COMMENT ON COLUMN jss_runs.finished_at IS 'When it ended.';

CREATE TABLE jss_run_inputs (
    run     bigint REFERENCES jss_runs ON DELETE CASCADE,
    part    integer,
    content text NOT NULL,
    PRIMARY KEY (run, part)
);
COMMENT ON TABLE jss_run_inputs IS 'Each run''s problem document, compressed, in parts. Read it with jss_run_input.';
COMMENT ON COLUMN jss_run_inputs.part IS 'The order of the parts: 1, 2, ...';
COMMENT ON COLUMN jss_run_inputs.content IS 'A piece of the JSON text.';

-- lz4 is several times faster than the default, but a server may be built without it.
DO $$
BEGIN
    ALTER TABLE jss_run_inputs ALTER content SET COMPRESSION lz4;
EXCEPTION WHEN feature_not_supported THEN
    NULL;
END $$;

CREATE TABLE jss_schedule (
    run            bigint REFERENCES jss_runs ON DELETE CASCADE,
    job            text,
    step           integer,
    machine        text NOT NULL,
    seq            integer NOT NULL CHECK (seq > 0),
    setup_duration bigint NOT NULL CHECK (setup_duration >= 0),
    duration       bigint NOT NULL CHECK (duration >= 0),
    start_time     bigint NOT NULL,
    end_time       bigint NOT NULL,
    leave_time     bigint NOT NULL,
    PRIMARY KEY (run, job, step)
);
COMMENT ON TABLE jss_schedule IS 'Where and when each operation runs. The checker has accepted every schedule here.';
COMMENT ON COLUMN jss_schedule.seq IS 'Its place on the machine: 1, 2, ...';
COMMENT ON COLUMN jss_schedule.setup_duration IS 'Working ticks of the setup before it.';
COMMENT ON COLUMN jss_schedule.duration IS 'Planned working ticks. The end is later than start plus duration after a pause.';
COMMENT ON COLUMN jss_schedule.leave_time IS 'When the job frees the machine: later than end_time only if that is blocking.';

CREATE TABLE jss_job_results (
    run             bigint REFERENCES jss_runs ON DELETE CASCADE,
    job             text,
    start_time      bigint NOT NULL,
    completion_time bigint NOT NULL,
    due_time        bigint,
    weight          numeric NOT NULL,
    tardiness       bigint NOT NULL CHECK (tardiness >= 0),
    PRIMARY KEY (run, job)
);
COMMENT ON TABLE jss_job_results IS 'When each job starts and ends, and by how many ticks it is late.';
COMMENT ON COLUMN jss_job_results.start_time IS 'The tick at which its first step starts.';

CREATE TABLE jss_bounds (
    run             bigint REFERENCES jss_runs ON DELETE CASCADE,
    elapsed         interval NOT NULL,
    objective_value numeric,
    lower_bound     numeric,
    source          text NOT NULL,
    seq             integer,
    PRIMARY KEY (run, seq)
);
COMMENT ON TABLE jss_bounds IS 'How a run''s value and bound moved, thinned to a few hundred rows.';
COMMENT ON COLUMN jss_bounds.source IS 'The technique that moved one of them, or the word server and the name of a foreign server.';
COMMENT ON COLUMN jss_bounds.seq IS 'The order of the rows: 1, 2, ...';
COMMENT ON COLUMN jss_bounds.elapsed IS 'Since the run''s start.';

CREATE TABLE jss_prices (
    run        bigint REFERENCES jss_runs ON DELETE CASCADE,
    machine    text,
    start_time bigint,
    end_time   bigint NOT NULL,
    price      double precision NOT NULL CHECK (price > 0),
    PRIMARY KEY (run, machine, start_time),
    CHECK (end_time > start_time)
);
COMMENT ON TABLE jss_prices IS 'Lagrange multipliers: what one tick of a machine is worth in the objective; 0 without a row.';
COMMENT ON COLUMN jss_prices.price IS 'About how much the objective would fall with one more tick of the machine then.';

SELECT pg_catalog.pg_extension_config_dump('jss_problems', '');
SELECT pg_catalog.pg_extension_config_dump('jss_machines', '');
SELECT pg_catalog.pg_extension_config_dump('jss_jobs', '');
SELECT pg_catalog.pg_extension_config_dump('jss_operations', '');
SELECT pg_catalog.pg_extension_config_dump('jss_setups', '');
SELECT pg_catalog.pg_extension_config_dump('jss_transports', '');
SELECT pg_catalog.pg_extension_config_dump('jss_downtimes', '');
SELECT pg_catalog.pg_extension_config_dump('jss_precedences', '');
SELECT pg_catalog.pg_extension_config_dump('jss_fixed_operations', '');
SELECT pg_catalog.pg_extension_config_dump('jss_runs', '');
SELECT pg_catalog.pg_extension_config_dump('jss_runs_run_seq', '');
SELECT pg_catalog.pg_extension_config_dump('jss_run_inputs', '');
SELECT pg_catalog.pg_extension_config_dump('jss_schedule', '');
SELECT pg_catalog.pg_extension_config_dump('jss_job_results', '');
SELECT pg_catalog.pg_extension_config_dump('jss_bounds', '');
SELECT pg_catalog.pg_extension_config_dump('jss_prices', '');

CREATE FUNCTION jss_rename_runs() RETURNS trigger
    LANGUAGE c SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_rename_runs';
COMMENT ON FUNCTION jss_rename_runs IS 'Internal: a renamed problem keeps its runs.';

CREATE TRIGGER jss_rename_runs AFTER UPDATE ON jss_problems
    FOR EACH ROW WHEN (OLD.problem <> NEW.problem) EXECUTE FUNCTION jss_rename_runs();
COMMENT ON TRIGGER jss_rename_runs ON jss_problems IS 'A renamed problem keeps its runs.';

-- Ticks and clock time ---------------------------------------------------------------------------

CREATE FUNCTION jss_clock_time(origin timestamptz, time_unit interval, tick bigint)
    RETURNS timestamptz LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE
    AS 'MODULE_PATHNAME', 'jss_sql_clock_time';
COMMENT ON FUNCTION jss_clock_time IS 'The clock time of a tick on a given clock, such as a run''s; infinite if out of range.';

CREATE FUNCTION jss_clock(problem text, needs_origin boolean) RETURNS jss_problems
    LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    found_row @extschema@.jss_problems;
BEGIN
    SELECT * INTO found_row FROM @extschema@.jss_problems p WHERE p.problem = jss_clock.problem;
    IF NOT FOUND THEN
        RAISE undefined_object USING MESSAGE = format('problem "%s" does not exist', problem),
            HINT = 'Insert it into jss_problems, or load it with jss_import.';
    ELSIF needs_origin AND found_row.origin IS NULL THEN
        RAISE object_not_in_prerequisite_state
            USING MESSAGE = format('problem "%s" has no origin', problem),
            HINT = 'Set jss_problems.origin to the clock time of tick 0.';
    END IF;
    RETURN found_row;
END $$;
COMMENT ON FUNCTION jss_clock IS 'Internal: a problem''s row, or an error that says what is missing.';

CREATE FUNCTION jss_ticks(problem text, moment timestamptz) RETURNS bigint
    LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    clock @extschema@.jss_problems := @extschema@.jss_clock(problem, true);
    unit numeric := extract(epoch FROM clock.time_unit);
    since numeric := extract(epoch FROM moment) - extract(epoch FROM clock.origin);
BEGIN
    IF NOT isfinite(moment) THEN
        RAISE datetime_field_overflow
            USING MESSAGE = format('%s has no tick in problem "%s"', moment, problem),
            HINT = 'Use null for a job that is never due.';
    END IF;
    RETURN div(since, unit) - (mod(since, unit) < 0)::integer;
END $$;
COMMENT ON FUNCTION jss_ticks(text, timestamptz) IS 'The tick of a moment, rounded down.';

CREATE FUNCTION jss_ticks(problem text, moment timestamp) RETURNS bigint
    LANGUAGE sql STABLE STRICT PARALLEL SAFE
    RETURN jss_ticks(problem, timezone((jss_clock(problem, true)).time_zone, moment));
COMMENT ON FUNCTION jss_ticks(text, timestamp) IS 'The tick of a time in the problem''s time zone, rounded down.';

CREATE FUNCTION jss_ticks(problem text, moment date) RETURNS bigint
    LANGUAGE sql STABLE STRICT PARALLEL SAFE
    RETURN jss_ticks(problem, moment::timestamp);
COMMENT ON FUNCTION jss_ticks(text, date) IS 'The tick of 00:00 on a date in the problem''s time zone, rounded down.';

CREATE FUNCTION jss_read_time(moment text, time_zone text) RETURNS timestamptz
    LANGUAGE c STABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'jss_sql_read_time';
COMMENT ON FUNCTION jss_read_time IS 'Internal: reads a timestamp, in the given time zone unless it names its own.';

-- A quoted literal comes here, and so is not read in the session's time zone.
CREATE FUNCTION jss_ticks(problem text, moment text) RETURNS bigint
    LANGUAGE sql STABLE STRICT PARALLEL SAFE
    RETURN jss_ticks(problem, jss_read_time(moment, (jss_clock(problem, true)).time_zone));
COMMENT ON FUNCTION jss_ticks(text, text) IS 'The tick of a time given as text, in the problem''s time zone unless it names its own.';

CREATE FUNCTION jss_duration(problem text, length interval) RETURNS bigint
    LANGUAGE plpgsql STABLE STRICT PARALLEL SAFE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    unit numeric := extract(epoch FROM (@extschema@.jss_clock(problem, false)).time_unit);
    seconds numeric := extract(epoch FROM length);
BEGIN
    IF date_trunc('month', length) <> '0' THEN
        RAISE invalid_parameter_value
            USING MESSAGE = format('"%s" has no fixed number of ticks in problem "%s"', length, problem),
            HINT = 'Months and years vary in length. Give it in days or hours.';
    END IF;
    RETURN div(seconds, unit) + (mod(seconds, unit) > 0)::integer;
END $$;
COMMENT ON FUNCTION jss_duration IS 'A length of time in ticks, rounded up.';

CREATE FUNCTION jss_timestamp(problem text, tick bigint) RETURNS timestamptz
    LANGUAGE sql STABLE STRICT PARALLEL SAFE
BEGIN ATOMIC
    SELECT jss_clock_time(origin, time_unit, tick) FROM jss_clock(problem, true);
END;
COMMENT ON FUNCTION jss_timestamp IS 'The clock time of a tick.';

-- Documents --------------------------------------------------------------------------------------

CREATE TYPE jss_import_summary AS (
    problem text, format text, machines integer, jobs integer, operations integer
);
COMMENT ON TYPE jss_import_summary IS 'What jss_import read: the format, and the rows that it made.';
COMMENT ON COLUMN jss_import_summary.format IS 'The format that was read; null for a copy.';
COMMENT ON COLUMN jss_import_summary.machines IS 'Rows of jss_machines.';
COMMENT ON COLUMN jss_import_summary.jobs IS 'Rows of jss_jobs.';
COMMENT ON COLUMN jss_import_summary.operations IS 'Rows of jss_operations.';

CREATE FUNCTION jss_import(problem text, content text, format text DEFAULT 'auto',
                           options jsonb DEFAULT '{}')
    RETURNS SETOF jss_import_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_import_text';
COMMENT ON FUNCTION jss_import(text, text, text, jsonb) IS 'Makes a new problem from a file''s text.';

CREATE FUNCTION jss_import(problem text, content bytea, format text DEFAULT 'auto',
                           options jsonb DEFAULT '{}')
    RETURNS SETOF jss_import_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_import_bytes';
COMMENT ON FUNCTION jss_import(text, bytea, text, jsonb) IS 'Makes a new problem from a file''s bytes.';

CREATE FUNCTION jss_import(problem text, content jsonb, format text DEFAULT 'auto',
                           options jsonb DEFAULT '{}')
    RETURNS SETOF jss_import_summary LANGUAGE sql ROWS 1
BEGIN ATOMIC
    SELECT * FROM jss_import(problem, content::text, format, options);
END;
COMMENT ON FUNCTION jss_import(text, jsonb, text, jsonb) IS 'Makes a new problem from a problem document.';

CREATE FUNCTION jss_export(problem text, options jsonb DEFAULT '{}') RETURNS jsonb
    LANGUAGE c SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_export';
COMMENT ON FUNCTION jss_export IS 'The problem document: all of a problem''s input rows.';

CREATE FUNCTION jss_run_input(run bigint) RETURNS jsonb
    LANGUAGE c STRICT SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_run_input';
COMMENT ON FUNCTION jss_run_input IS 'The problem document that a run solved.';

-- Solving ----------------------------------------------------------------------------------------

CREATE FUNCTION jss_list_methods(OUT method text, OUT accepts text, OUT description text)
    RETURNS SETOF record LANGUAGE c STABLE ROWS 20 AS 'MODULE_PATHNAME', 'jss_sql_list_methods';
COMMENT ON FUNCTION jss_list_methods IS 'Internal: the rows of jss_methods.';

CREATE VIEW jss_methods AS SELECT * FROM jss_list_methods();
COMMENT ON VIEW jss_methods IS 'The methods of jss_solve, and the problems that each accepts.';
COMMENT ON COLUMN jss_methods.accepts IS 'The problems that it can solve.';
COMMENT ON COLUMN jss_methods.description IS 'What it does.';

CREATE FUNCTION jss_list_options(OUT method text, OUT option text, OUT type text,
                                 OUT default_value jsonb, OUT range text, OUT meaning text)
    RETURNS SETOF record LANGUAGE c STABLE ROWS 100 AS 'MODULE_PATHNAME', 'jss_sql_list_options';
COMMENT ON FUNCTION jss_list_options IS 'Internal: the rows of jss_options.';

CREATE VIEW jss_options AS SELECT * FROM jss_list_options();
COMMENT ON VIEW jss_options IS 'Each method''s options. A null default is derived from the problem, or means no limit.';
COMMENT ON COLUMN jss_options.option IS 'Its key in the argument options.';
COMMENT ON COLUMN jss_options.type IS 'boolean, integer, number, text or array.';
COMMENT ON COLUMN jss_options.default_value IS 'Null if it is derived from the problem, or if there is none.';
COMMENT ON COLUMN jss_options.range IS 'The values that it may have.';
COMMENT ON COLUMN jss_options.meaning IS 'What it does.';

CREATE TYPE jss_summary AS (
    run bigint, status text, objective_value numeric, lower_bound numeric, gap numeric,
    elapsed interval
);
COMMENT ON TYPE jss_summary IS 'The main columns of a row of jss_runs.';

CREATE FUNCTION jss_solve(problem text, method text DEFAULT 'auto',
                          time_limit interval DEFAULT '10 s', workers integer DEFAULT NULL,
                          seed integer DEFAULT 1, warm_start bigint DEFAULT NULL,
                          publish boolean DEFAULT true, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_solve';
COMMENT ON FUNCTION jss_solve IS 'Solves a problem within the caller''s transaction, and stores the run.';

CREATE FUNCTION jss_solve_document(document jsonb, method text DEFAULT 'auto',
                                   time_limit interval DEFAULT '10 s', workers integer DEFAULT NULL,
                                   seed integer DEFAULT 1, warm_start jsonb DEFAULT NULL,
                                   options jsonb DEFAULT '{}')
    RETURNS jsonb LANGUAGE c COST 100000 SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_solve_document';
COMMENT ON FUNCTION jss_solve_document IS 'Solves a problem document without touching a table. Returns the summary and the schedule.';

CREATE FUNCTION jss_export_mip(problem text, method text DEFAULT 'mip', options jsonb DEFAULT '{}')
    RETURNS text LANGUAGE c SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_export_mip';
COMMENT ON FUNCTION jss_export_mip IS 'A problem as a mixed-integer program in the CPLEX LP format.';

CREATE TYPE jss_violation AS (job text, step integer, machine text, rule text, detail text);
COMMENT ON TYPE jss_violation IS 'A rule that a schedule breaks, and where.';
COMMENT ON COLUMN jss_violation.rule IS 'The name of the rule.';
COMMENT ON COLUMN jss_violation.detail IS 'What is wrong, in words.';

CREATE FUNCTION jss_check(run bigint, options jsonb DEFAULT '{}') RETURNS SETOF jss_violation
    LANGUAGE c ROWS 10 SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_check';
COMMENT ON FUNCTION jss_check IS 'The rules that a run''s schedule breaks against today''s input; no rows if it is valid.';

CREATE FUNCTION jss_publish(run bigint) RETURNS void
    LANGUAGE c SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_publish';
COMMENT ON FUNCTION jss_publish IS 'Makes a run that has a schedule its problem''s plan.';

CREATE VIEW jss_published AS
    SELECT p.problem, r.run, r.published_at
    FROM jss_problems p,
         LATERAL (SELECT run, published_at FROM jss_runs
                  WHERE problem = p.problem AND publish_order IS NOT NULL
                  ORDER BY publish_order DESC, published_at DESC LIMIT 1) r;
COMMENT ON VIEW jss_published IS 'The run that each existing problem works to.';

CREATE VIEW jss_plan AS
    SELECT p.problem, s.*,
           jss_clock_time(r.origin, r.time_unit, s.start_time) AS starts_at,
           jss_clock_time(r.origin, r.time_unit, s.end_time) AS ends_at
    FROM jss_published p JOIN jss_runs r USING (run) JOIN jss_schedule s USING (run);
COMMENT ON VIEW jss_plan IS 'The schedule of each existing problem''s most recently published run.';

CREATE VIEW jss_bottlenecks AS
    SELECT run, rank() OVER (PARTITION BY run ORDER BY worth DESC) AS rank, machine, worth,
           worth / sum(worth) OVER (PARTITION BY run) AS share, peak_price, peak_time
    FROM (SELECT run, machine, sum(price * (end_time - start_time)) AS worth,
                 max(price) AS peak_price,
                 (array_agg(start_time ORDER BY price DESC, start_time))[1] AS peak_time
          FROM jss_prices GROUP BY run, machine) machines;
COMMENT ON VIEW jss_bottlenecks IS 'The machines of a run with prices, ranked by what all their time is worth.';
COMMENT ON COLUMN jss_bottlenecks.rank IS '1 for the machine whose time is worth most.';
COMMENT ON COLUMN jss_bottlenecks.worth IS 'The sum of the machine''s prices over all ticks.';
COMMENT ON COLUMN jss_bottlenecks.share IS 'Its part of all machines'' worth.';
COMMENT ON COLUMN jss_bottlenecks.peak_price IS 'Its highest price.';
COMMENT ON COLUMN jss_bottlenecks.peak_time IS 'The first tick with that price.';

-- Looking at a run -------------------------------------------------------------------------------

CREATE VIEW jss_dispatch_list AS
    SELECT run, r.problem, s.machine, s.seq, s.job, s.step, s.setup_duration, s.duration,
           s.start_time, s.end_time, s.leave_time, j.due_time,
           lead(s.machine) OVER (PARTITION BY run, r.problem, s.job ORDER BY s.step) AS next_machine,
           jss_clock_time(r.origin, r.time_unit, s.start_time) AS starts_at,
           jss_clock_time(r.origin, r.time_unit, s.end_time) AS ends_at,
           jss_clock_time(r.origin, r.time_unit, s.leave_time) AS leaves_at,
           jss_clock_time(r.origin, r.time_unit, j.due_time) AS due_at
    FROM jss_runs r JOIN jss_schedule s USING (run) JOIN jss_job_results j USING (run, job);
COMMENT ON VIEW jss_dispatch_list IS 'What each machine does in each run, to be ordered by seq, and where the job goes next.';
COMMENT ON COLUMN jss_dispatch_list.next_machine IS 'Where the job''s next step runs; null after its last.';
COMMENT ON COLUMN jss_dispatch_list.leaves_at IS 'leave_time as a clock time; null without an origin.';

CREATE VIEW jss_late_jobs AS
    SELECT run, r.problem, j.job, j.weight, j.due_time, j.completion_time, j.tardiness,
           jss_clock_time(r.origin, r.time_unit, j.due_time) AS due_at,
           jss_clock_time(r.origin, r.time_unit, j.completion_time) AS completes_at
    FROM jss_runs r JOIN jss_job_results j USING (run)
    WHERE j.tardiness > 0;
COMMENT ON VIEW jss_late_jobs IS 'The jobs of each run that end after their due time.';

CREATE FUNCTION jss_list_utilization(run bigint, OUT machine text, OUT working bigint,
                                     OUT setup bigint, OUT blocked bigint, OUT down bigint,
                                     OUT idle bigint, OUT start_time bigint, OUT end_time bigint)
    RETURNS SETOF record LANGUAGE c STABLE STRICT COST 100000 ROWS 20
    SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_list_utilization';
COMMENT ON FUNCTION jss_list_utilization IS 'Internal: one run''s rows of jss_utilization.';

CREATE VIEW jss_utilization AS
    SELECT r.run, r.problem, u.*,
           round(u.working::numeric / nullif(u.end_time - u.start_time - u.down, 0), 4) AS utilization,
           jss_clock_time(r.origin, r.time_unit, u.start_time) AS starts_at,
           jss_clock_time(r.origin, r.time_unit, u.end_time) AS ends_at
    FROM jss_runs r, jss_list_utilization(CASE WHEN r.objective_value IS NOT NULL THEN r.run END) u;
COMMENT ON VIEW jss_utilization IS 'Ticks that each machine of each run works, is set up, is blocked, is down or idles. Filter it by run.';
COMMENT ON COLUMN jss_utilization.working IS 'Ticks of work.';
COMMENT ON COLUMN jss_utilization.setup IS 'Ticks of setups.';
COMMENT ON COLUMN jss_utilization.blocked IS 'Ticks in which a finished job holds it.';
COMMENT ON COLUMN jss_utilization.down IS 'Ticks in which it is down or not yet available.';
COMMENT ON COLUMN jss_utilization.idle IS 'The rest of the ticks.';
COMMENT ON COLUMN jss_utilization.utilization IS 'The working share of the time in which it is not down.';

CREATE TYPE jss_link AS (
    link integer, kind text, explanation text, length bigint, job text, step integer, machine text,
    start_time bigint, end_time bigint, starts_at timestamptz, ends_at timestamptz
);
COMMENT ON TYPE jss_link IS 'A link of the chain that sets a job''s end.';
COMMENT ON COLUMN jss_link.link IS 'The order of the links: 1, 2, ...';
COMMENT ON COLUMN jss_link.kind IS 'What the time goes to, such as work, queue or setup.';
COMMENT ON COLUMN jss_link.explanation IS 'The same, in words.';
COMMENT ON COLUMN jss_link.length IS 'In ticks.';

CREATE FUNCTION jss_explain(run bigint, job text, options jsonb DEFAULT '{}') RETURNS SETOF jss_link
    LANGUAGE c STABLE ROWS 30 SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_explain';
COMMENT ON FUNCTION jss_explain IS 'Why a job ends when it does: an unbroken chain of links up to its end.';

CREATE FUNCTION jss_gantt(run bigint, options jsonb DEFAULT '{}') RETURNS text
    LANGUAGE c STABLE SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_gantt';
COMMENT ON FUNCTION jss_gantt IS 'A run''s Gantt chart, as SVG.';

CREATE FUNCTION jss_report(run bigint, options jsonb DEFAULT '{}') RETURNS text
    LANGUAGE c STABLE SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_report';
COMMENT ON FUNCTION jss_report IS 'A run''s figures, chart, late jobs and utilization, as one self-contained HTML page.';

-- Replanning -------------------------------------------------------------------------------------

CREATE FUNCTION jss_no_options(options jsonb) RETURNS void
    LANGUAGE c IMMUTABLE AS 'MODULE_PATHNAME', 'jss_sql_no_options';
COMMENT ON FUNCTION jss_no_options IS 'Internal: refuses options for a function that takes none yet.';

CREATE FUNCTION jss_scheduled_run(run bigint) RETURNS jss_runs
    LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    found_row @extschema@.jss_runs;
BEGIN
    SELECT * INTO found_row FROM @extschema@.jss_runs r WHERE r.run = jss_scheduled_run.run;
    IF NOT FOUND THEN
        RAISE undefined_object USING MESSAGE = format('run %s does not exist', run),
            HINT = 'jss_runs lists the runs.';
    ELSIF found_row.objective_value IS NULL THEN
        RAISE object_not_in_prerequisite_state
            USING MESSAGE = format('run %s of problem "%s" has no schedule', run, found_row.problem),
            HINT = 'Choose a run whose objective_value is not null.';
    END IF;
    RETURN found_row;
END $$;
COMMENT ON FUNCTION jss_scheduled_run IS 'Internal: the row of a run that has a schedule, or an error that says what is missing.';

CREATE FUNCTION jss_convert_tick(tick bigint, from_origin timestamptz, from_unit interval,
                                 to_origin timestamptz, to_unit interval) RETURNS bigint
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN floor(round((coalesce(extract(epoch FROM from_origin) - extract(epoch FROM to_origin), 0)
                        + tick * extract(epoch FROM from_unit))::numeric(60, 20)
                       / extract(epoch FROM to_unit), 18));
COMMENT ON FUNCTION jss_convert_tick IS 'Internal: a tick of one clock on another, rounded down. Without two origins, tick 0 stays.';

CREATE FUNCTION jss_list_setups(run bigint, OUT job text, OUT step integer, OUT setup_start bigint)
    RETURNS SETOF record LANGUAGE c STABLE STRICT SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_list_setups';
COMMENT ON FUNCTION jss_list_setups IS 'Internal: when each operation''s setup has to begin at the latest.';

CREATE TYPE jss_freeze_summary AS (problem text, earliest_start bigint, fixed integer, skipped integer);
COMMENT ON TYPE jss_freeze_summary IS 'What jss_freeze did: the operations that it fixed, and those that had begun but could not be.';
COMMENT ON COLUMN jss_freeze_summary.earliest_start IS 'The problem''s new one.';
COMMENT ON COLUMN jss_freeze_summary.fixed IS 'Rows added to jss_fixed_operations.';
COMMENT ON COLUMN jss_freeze_summary.skipped IS 'Operations that had begun, but no longer fit the input.';

CREATE FUNCTION jss_freeze(run bigint, until bigint, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_freeze_summary LANGUAGE plpgsql ROWS 1
    SET search_path = pg_catalog, pg_temp SET enable_nestloop = off SET jit = off AS $$
DECLARE
    source @extschema@.jss_runs := @extschema@.jss_scheduled_run(run);
    today @extschema@.jss_problems := @extschema@.jss_clock(source.problem, false);
BEGIN
    PERFORM @extschema@.jss_no_options(options);
    IF until IS NULL THEN
        RAISE null_value_not_allowed USING MESSAGE = 'until must not be null';
    END IF;
    UPDATE @extschema@.jss_problems SET earliest_start = until WHERE problem = today.problem;

    -- Nested loops are off, as freshly loaded tables have no statistics and look tiny.
    RETURN QUERY
    WITH planned AS (
        SELECT s.job, s.step, s.machine,
               @extschema@.jss_convert_tick(u.setup_start, source.origin, source.time_unit, today.origin, today.time_unit) AS setup_start,
               @extschema@.jss_convert_tick(s.start_time, source.origin, source.time_unit, today.origin, today.time_unit) AS start_time,
               @extschema@.jss_convert_tick(s.end_time, source.origin, source.time_unit, today.origin, today.time_unit) AS end_time
        FROM @extschema@.jss_schedule s JOIN @extschema@.jss_list_setups(source.run) u USING (job, step)
        WHERE s.run = source.run
    ), begun AS (
        SELECT * FROM planned WHERE setup_start < until
    ), facts AS (
        SELECT job, step FROM @extschema@.jss_fixed_operations WHERE problem = today.problem
    ), steps AS (
        SELECT o.job, o.step, bool_or(f.job IS NOT NULL) AS is_fact,
               bool_or(b.machine = o.machine) IS TRUE AS has_begun,
               bool_or(b.start_time < until) IS TRUE AS has_started
        FROM @extschema@.jss_operations o
        LEFT JOIN begun b USING (job, step) LEFT JOIN facts f USING (job, step)
        WHERE o.problem = today.problem GROUP BY o.job, o.step
    ), held_up AS (
        -- A setup fixes no job whose predecessors could still move.
        SELECT DISTINCT p.after_job AS job
        FROM @extschema@.jss_precedences p JOIN steps s ON s.job = p.before_job
        WHERE p.problem = today.problem AND NOT (s.is_fact OR s.has_begun AND s.has_started)
    ), prefix AS (
        SELECT job, step, is_fact,
               bool_and(is_fact OR has_begun AND (has_started OR h.job IS NULL))
                   OVER (PARTITION BY job ORDER BY step) AS is_fixed
        FROM steps LEFT JOIN held_up h USING (job)
    ), inserted AS (
        INSERT INTO @extschema@.jss_fixed_operations (problem, job, step, machine, start_time, end_time)
        SELECT today.problem, job, step, b.machine, b.start_time, b.end_time
        FROM prefix JOIN begun b USING (job, step) WHERE is_fixed AND NOT is_fact
        RETURNING 1
    )
    SELECT today.problem, until, (SELECT count(*) FROM inserted)::integer,
           (SELECT count(*) FROM begun b LEFT JOIN prefix p USING (job, step)
            WHERE b.start_time < until AND p.is_fixed IS NOT TRUE)::integer;
END $$;
COMMENT ON FUNCTION jss_freeze(bigint, bigint, jsonb) IS 'Fixes what a run began before a tick of its problem, and moves earliest_start there.';

CREATE FUNCTION jss_freeze(run bigint, until timestamptz, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_freeze_summary LANGUAGE sql ROWS 1
BEGIN ATOMIC
    SELECT * FROM jss_freeze(run, jss_ticks((jss_scheduled_run(run)).problem, until), options);
END;
COMMENT ON FUNCTION jss_freeze(bigint, timestamptz, jsonb) IS 'The same, until a moment.';

CREATE FUNCTION jss_freeze(run bigint, until timestamp, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_freeze_summary LANGUAGE sql ROWS 1
BEGIN ATOMIC
    SELECT * FROM jss_freeze(run, jss_ticks((jss_scheduled_run(run)).problem, until), options);
END;
COMMENT ON FUNCTION jss_freeze(bigint, timestamp, jsonb) IS 'The same, until a time in the problem''s time zone.';

CREATE FUNCTION jss_freeze(run bigint, until date, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_freeze_summary LANGUAGE sql ROWS 1
BEGIN ATOMIC
    SELECT * FROM jss_freeze(run, until::timestamp, options);
END;
COMMENT ON FUNCTION jss_freeze(bigint, date, jsonb) IS 'The same, until 00:00 on a date in the problem''s time zone.';

CREATE FUNCTION jss_freeze(run bigint, until text, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_freeze_summary LANGUAGE sql ROWS 1
BEGIN ATOMIC
    SELECT * FROM jss_freeze(run, CASE WHEN until ~ '^-?\d+$' THEN until::bigint
                                       ELSE jss_ticks((jss_scheduled_run(run)).problem, until) END, options);
END;
COMMENT ON FUNCTION jss_freeze(bigint, text, jsonb) IS 'The same, until a tick or a time given as text.';

CREATE FUNCTION jss_copy(problem text, new_problem text, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_import_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_copy';
COMMENT ON FUNCTION jss_copy IS 'Copies a problem''s input, but not its runs, to a new name.';

CREATE TYPE jss_job_change AS (
    job text, completion_time bigint, other_completion_time bigint, completion_change bigint,
    tardiness bigint, other_tardiness bigint, tardiness_change bigint,
    completes_at timestamptz, other_completes_at timestamptz
);
COMMENT ON TYPE jss_job_change IS 'A job in two runs, in the first run''s ticks. A change is the other run less the first.';
COMMENT ON COLUMN jss_job_change.other_completion_time IS 'completion_time in the other run.';
COMMENT ON COLUMN jss_job_change.completion_change IS 'Positive if the job ends later in the other run.';
COMMENT ON COLUMN jss_job_change.other_tardiness IS 'tardiness in the other run.';
COMMENT ON COLUMN jss_job_change.tardiness_change IS 'Positive if the job is more tardy in the other run.';
COMMENT ON COLUMN jss_job_change.other_completes_at IS 'completes_at in the other run.';

CREATE FUNCTION jss_compare(run bigint, other_run bigint, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_job_change LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    one @extschema@.jss_runs := @extschema@.jss_scheduled_run(run);
    other @extschema@.jss_runs := @extschema@.jss_scheduled_run(other_run);
BEGIN
    PERFORM @extschema@.jss_no_options(options);
    RETURN QUERY
    SELECT job, a.completion_time, b.completion_time, b.completion_time - a.completion_time,
           a.tardiness, b.tardiness, coalesce(b.tardiness, 0) - coalesce(a.tardiness, 0),
           @extschema@.jss_clock_time(one.origin, one.time_unit, a.completion_time), b.completes_at
    FROM (SELECT * FROM @extschema@.jss_job_results r WHERE r.run = one.run) a
    FULL JOIN (
        SELECT r.job,
               @extschema@.jss_convert_tick(r.completion_time, other.origin, other.time_unit, one.origin, one.time_unit) AS completion_time,
               @extschema@.jss_convert_tick(r.tardiness, NULL, other.time_unit, NULL, one.time_unit) AS tardiness,
               @extschema@.jss_clock_time(other.origin, other.time_unit, r.completion_time) AS completes_at
        FROM @extschema@.jss_job_results r WHERE r.run = other.run) b USING (job)
    ORDER BY job;
END $$;
COMMENT ON FUNCTION jss_compare IS 'Each job''s completion and tardiness in two runs, which meet through clock time.';

CREATE FUNCTION jss_add_shifts(problem text, days integer[] DEFAULT '{1, 2, 3, 4, 5}',
                               hours text[] DEFAULT '{06:00-22:00}', holidays date[] DEFAULT '{}',
                               machines text[] DEFAULT NULL, length interval DEFAULT '90 days',
                               resumable boolean DEFAULT true, options jsonb DEFAULT '{}')
    RETURNS bigint LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    pattern constant text := '^\s*(mon|tue|wed|thu|fri|sat|sun)?\s*((?:[01]?\d|2[0-3]):[0-5]\d)\s*-\s*((?:[01]?\d|2[0-3]):[0-5]\d|24:00)\s*$';
    clock @extschema@.jss_problems := @extschema@.jss_clock(problem, true);
    begins timestamptz := @extschema@.jss_clock_time(clock.origin, clock.time_unit, clock.earliest_start);
    first_day date := timezone(clock.time_zone, begins)::date - 1;
    last_day date := (timezone(clock.time_zone, begins) + length)::date;
    wrong text;
    working int8multirange;
    added bigint;
BEGIN
    PERFORM @extschema@.jss_no_options(options);
    IF num_nulls(problem, days, hours, length, resumable) > 0 THEN
        RAISE null_value_not_allowed USING MESSAGE = 'only holidays and machines may be null';
    END IF;
    wrong := coalesce(
        (SELECT format('The day %s is not from 1 (Monday) to 7 (Sunday).', d) FROM unnest(days) d
         WHERE (d BETWEEN 1 AND 7) IS NOT TRUE LIMIT 1),
        (SELECT format('The hours "%s" are not like 06:00-14:00 or Sat 06:00-12:00.', h) FROM unnest(hours) h
         WHERE (h ~* pattern) IS NOT TRUE LIMIT 1),
        (SELECT format('There is no machine "%s".', name) FROM unnest(machines) name
         WHERE NOT EXISTS (SELECT FROM @extschema@.jss_machines m WHERE m.problem = problem AND m.machine = name) LIMIT 1),
        CASE WHEN length <= '0' OR length > '20 years' THEN 'The length has to be positive, and 20 years at most.' END);
    IF wrong IS NOT NULL THEN
        RAISE invalid_parameter_value USING MESSAGE = format('invalid shifts for problem "%s"', problem), DETAIL = wrong;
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

    DELETE FROM @extschema@.jss_downtimes d
    WHERE d.problem = problem AND d.reason = 'shift' AND (machines IS NULL OR d.machine = ANY (machines));
    INSERT INTO @extschema@.jss_downtimes (problem, machine, start_time, end_time, resumable, reason)
    SELECT m.problem, m.machine, lower(closed), upper(closed), resumable, 'shift'
    FROM @extschema@.jss_machines m,
         unnest(int8multirange(int8range(clock.earliest_start, @extschema@.jss_ticks(problem, last_day + 1)))
                - coalesce(working, '{}')) closed
    WHERE m.problem = problem AND (machines IS NULL OR m.machine = ANY (machines));
    GET DIAGNOSTICS added = ROW_COUNT;
    RETURN added;
END $$;
COMMENT ON FUNCTION jss_add_shifts IS 'Replaces the machines'' downtimes with reason shift by those of a weekly pattern. Returns how many there are.';

-- The queue --------------------------------------------------------------------------------------

CREATE FUNCTION jss_submit(problem text, method text DEFAULT 'auto',
                           time_limit interval DEFAULT '10 s', workers integer DEFAULT NULL,
                           seed integer DEFAULT 1, warm_start bigint DEFAULT NULL,
                           publish boolean DEFAULT true, options jsonb DEFAULT '{}')
    RETURNS bigint LANGUAGE c SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_submit';
COMMENT ON FUNCTION jss_submit IS 'As jss_solve, but queues the run and returns its number. It starts when the transaction commits.';

CREATE FUNCTION jss_wait(run bigint, timeout interval DEFAULT NULL) RETURNS SETOF jss_summary
    LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_wait';
COMMENT ON FUNCTION jss_wait IS 'Waits until a run ends or the timeout passes, and returns the run as it then stands.';

CREATE FUNCTION jss_cancel(run bigint) RETURNS boolean
    LANGUAGE c SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_cancel';
COMMENT ON FUNCTION jss_cancel IS 'Stops a submitted run, which keeps its best schedule. False if it had ended already.';

CREATE FUNCTION jss_list_progress(OUT run bigint, OUT elapsed interval, OUT time_used numeric,
                                  OUT objective_value numeric, OUT lower_bound numeric,
                                  OUT gap numeric, OUT workers integer, OUT pid integer)
    RETURNS SETOF record LANGUAGE c ROWS 4 AS 'MODULE_PATHNAME', 'jss_sql_list_progress';
COMMENT ON FUNCTION jss_list_progress IS 'Internal: the rows of jss_progress.';

CREATE VIEW jss_progress AS
    SELECT run, r.problem, r.method, p.elapsed, p.time_used, p.objective_value, p.lower_bound,
           p.gap, p.workers, p.pid
    FROM jss_list_progress() p LEFT JOIN jss_runs r USING (run);
COMMENT ON VIEW jss_progress IS 'The submitted runs that are being solved now. time_used is a share of the time limit.';
COMMENT ON COLUMN jss_progress.time_used IS 'The share of the time limit that has passed.';
COMMENT ON COLUMN jss_progress.workers IS 'Its processes on this server.';
COMMENT ON COLUMN jss_progress.pid IS 'The process that leads it.';

-- A worker acts as a live run's submitter. So even a role that was wrongly allowed to write this
-- table may not bring a run to life in the name of a role that it could not become.
CREATE FUNCTION jss_guard_submitter() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF NOT EXISTS (SELECT FROM pg_roles
                   WHERE (rolname = NEW.submitted_by AND pg_has_role(oid, 'MEMBER'))
                      OR (rolname = current_user AND rolsuper)) THEN
        RAISE insufficient_privilege USING MESSAGE =
            format('permission denied to queue run %s for role "%s"', NEW.run, NEW.submitted_by);
    END IF;
    RETURN NULL;
END $$;
COMMENT ON FUNCTION jss_guard_submitter IS 'Internal: no role can queue a run in another''s name.';

CREATE TRIGGER jss_guard_new_run AFTER INSERT ON jss_runs FOR EACH ROW
    WHEN (NEW.status IN ('queued', 'running') AND NEW.submitted_by <> current_user)
    EXECUTE FUNCTION jss_guard_submitter();
CREATE TRIGGER jss_guard_changed_run AFTER UPDATE ON jss_runs FOR EACH ROW
    WHEN (NEW.status IN ('queued', 'running') AND NEW.submitted_by <> current_user
          AND (NEW.status <> OLD.status OR NEW.submitted_by <> OLD.submitted_by))
    EXECUTE FUNCTION jss_guard_submitter();
COMMENT ON TRIGGER jss_guard_new_run ON jss_runs IS 'Refuses a live run in another role''s name.';
COMMENT ON TRIGGER jss_guard_changed_run ON jss_runs IS 'Refuses to bring another role''s run to life.';

-- Housekeeping and privileges --------------------------------------------------------------------

CREATE FUNCTION jss_prune(older_than interval DEFAULT '30 days', problem text DEFAULT NULL,
                          options jsonb DEFAULT '{}')
    RETURNS bigint LANGUAGE sql
BEGIN ATOMIC
    SELECT jss_no_options(options);
    WITH deleted AS (
        DELETE FROM jss_runs r
        WHERE r.finished_at <= clock_timestamp() - older_than
          AND (jss_prune.problem IS NULL OR r.problem = jss_prune.problem)
          AND r.run NOT IN (SELECT DISTINCT ON (p.problem) p.run FROM jss_runs p
                            WHERE p.publish_order IS NOT NULL
                            ORDER BY p.problem, p.publish_order DESC, p.published_at DESC)
          AND NOT EXISTS (SELECT FROM jss_runs live
                          WHERE live.status IN ('queued', 'running') AND live.warm_start = r.run)
        RETURNING 1)
    SELECT count(*) FROM deleted;
END;
COMMENT ON FUNCTION jss_prune IS 'Deletes runs that ended longer ago, but not a problem''s published one. Returns how many.';

CREATE FUNCTION jss_grant(role name, access text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    input_tables constant name[] := '{jss_problems, jss_machines, jss_jobs, jss_operations,
        jss_setups, jss_transports, jss_downtimes, jss_precedences, jss_fixed_operations}';
    planning constant name[] := '{jss_solve, jss_solve_document, jss_submit, jss_cancel,
        jss_publish, jss_import, jss_prune, jss_copy, jss_freeze, jss_add_shifts}';
    jss pg_extension;
    member record;
BEGIN
    SELECT * INTO jss FROM pg_extension WHERE extname = 'jss';
    IF NOT pg_has_role(jss.extowner, 'USAGE') THEN
        RAISE insufficient_privilege USING MESSAGE = 'must be owner of extension jss to grant access';
    ELSIF access IS NULL OR access NOT IN ('plan', 'read', 'none') THEN
        RAISE invalid_parameter_value USING MESSAGE = format('unknown access "%s"', access),
            HINT = 'Use plan, read or none.';
    ELSIF NOT EXISTS (SELECT FROM pg_roles WHERE rolname = role) THEN
        RAISE undefined_object USING MESSAGE = format('role "%s" does not exist', role);
    ELSIF role = pg_get_userbyid(jss.extowner) THEN
        RETURN;
    END IF;

    IF access <> 'none' AND NOT has_schema_privilege(role, jss.extnamespace, 'USAGE') THEN
        EXECUTE format('GRANT USAGE ON SCHEMA %s TO %I', jss.extnamespace::regnamespace, role);
    END IF;
    FOR member IN
        SELECT 'TABLE ' || c.oid::regclass AS object,
               CASE WHEN access = 'read' THEN 'SELECT'
                    WHEN c.relname = ANY (input_tables) THEN 'SELECT, INSERT, UPDATE, DELETE, TRUNCATE'
                    WHEN c.relname = 'jss_runs' THEN 'SELECT, DELETE'
                    ELSE 'SELECT' END AS privileges
        FROM pg_depend d JOIN pg_class c ON d.classid = 'pg_class'::regclass AND d.objid = c.oid
        WHERE d.refclassid = 'pg_extension'::regclass AND d.refobjid = jss.oid AND d.deptype = 'e'
        UNION ALL
        SELECT 'FUNCTION ' || p.oid::regprocedure,
               CASE WHEN p.proname <> 'jss_grant' AND p.prorettype <> 'trigger'::regtype
                         AND (access = 'plan' OR p.proname <> ALL (planning)) THEN 'EXECUTE' END
        FROM pg_depend d JOIN pg_proc p ON d.classid = 'pg_proc'::regclass AND d.objid = p.oid
        WHERE d.refclassid = 'pg_extension'::regclass AND d.refobjid = jss.oid AND d.deptype = 'e'
    LOOP
        EXECUTE format('REVOKE ALL ON %s FROM %I', member.object, role);
        IF access <> 'none' AND member.privileges IS NOT NULL THEN
            EXECUTE format('GRANT %s ON %s TO %I', member.privileges, member.object, role);
        END IF;
    END LOOP;
END $$;
COMMENT ON FUNCTION jss_grant IS 'Sets a role''s access: read (select and watch), plan (also edit, solve, publish and delete runs) or none.';

-- What follows runs as a superuser, and must call nothing that others have put into the schema.
SET LOCAL search_path = pg_catalog, pg_temp;

-- Columns that mean the same wherever they stand, unless they have a comment of their own.
DO $$
DECLARE
    statement text;
BEGIN
    FOR statement IN
        SELECT format('COMMENT ON COLUMN %s.%I IS %L', a.attrelid::regclass, a.attname, meaning)
        FROM (VALUES
            ('problem', 'The problem''s name.'),
            ('job', 'The job''s name.'),
            ('step', 'The step of the job''s route.'),
            ('machine', 'The machine''s name.'),
            ('run', 'The run''s number.'),
            ('method', 'A method of jss_methods.'),
            ('status', 'queued, running, optimal, feasible, infeasible, unknown, cancelled or failed.'),
            ('objective_value', 'The value of the best schedule; null without one.'),
            ('lower_bound', 'No schedule has a lower value.'),
            ('gap', 'As jss_runs.gap.'),
            ('elapsed', 'Time spent on the run, without time in the queue.'),
            ('published_at', 'When the run was last published.'),
            ('seq', 'The operation''s place on its machine: 1, 2, ...'),
            ('setup_duration', 'Working ticks of the setup before the operation.'),
            ('duration', 'The operation''s planned working ticks.'),
            ('start_time', 'The tick at which it starts.'),
            ('end_time', 'The tick at which it has ended.'),
            ('leave_time', 'The tick at which the job frees the machine.'),
            ('due_time', 'The job is late if it ends after this tick; null for never.'),
            ('completion_time', 'The tick at which the job''s last step ends.'),
            ('tardiness', 'Ticks by which the job is late.'),
            ('weight', 'How much the job counts in the weighted objectives.'),
            ('starts_at', 'start_time as a clock time; null without an origin.'),
            ('ends_at', 'end_time as a clock time; null without an origin.'),
            ('due_at', 'due_time as a clock time; null without an origin.'),
            ('completes_at', 'completion_time as a clock time; null without an origin.')
        ) common (name, meaning)
        JOIN pg_attribute a ON a.attname = name
        JOIN pg_class c ON c.oid = a.attrelid
        JOIN pg_depend d ON (d.classid, d.objid) IN (('pg_class'::regclass, c.oid), ('pg_type'::regclass, c.reltype))
        WHERE d.refclassid = 'pg_extension'::regclass AND d.deptype = 'e'
          AND d.refobjid = (SELECT oid FROM pg_extension WHERE extname = 'jss')
          AND col_description(a.attrelid, a.attnum) IS NULL
    LOOP
        EXECUTE statement;
    END LOOP;
END $$;

-- Nothing is granted to PUBLIC, whatever the default privileges say. This stays the last statement.
DO $$
DECLARE
    object text;
BEGIN
    FOR object IN
        SELECT CASE classid WHEN 'pg_proc'::regclass THEN 'FUNCTION ' || objid::regprocedure
                            ELSE 'TABLE ' || objid::regclass END
        FROM pg_depend
        WHERE refclassid = 'pg_extension'::regclass AND deptype = 'e'
          AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'jss')
          AND classid IN ('pg_proc'::regclass, 'pg_class'::regclass)
    LOOP
        EXECUTE format('REVOKE ALL ON %s FROM PUBLIC', object);
    END LOOP;
END $$;
