\echo Use "ALTER EXTENSION jss UPDATE" to load this file. \quit

-- Each new function and table is revoked from PUBLIC where it is made. No GRANT or REVOKE may name
-- an object of 1.0: its grants would then count as the extension's own, and be left out of dumps.

-- Real routings -----------------------------------------------------------------------------------

ALTER TABLE jss_machines
    ADD work_centre text,
    ADD capacity    integer DEFAULT 1 CONSTRAINT capacity_is_positive CHECK (capacity > 0);
COMMENT ON TABLE jss_machines IS 'Machines, and stations and ovens that hold several operations at a time.';
COMMENT ON COLUMN jss_machines.work_centre IS 'The group of machines that it belongs to.';
COMMENT ON COLUMN jss_machines.capacity IS 'The sizes that it holds at once; null for no limit. Unless it is 1 or works in batches, this is a station.';

ALTER TABLE jss_jobs
    ADD deadline    bigint,
    ADD quantity    numeric
        CONSTRAINT quantity_is_in_range CHECK (quantity BETWEEN 0 AND 9e14)
        CONSTRAINT quantity_has_at_most_four_decimals CHECK (min_scale(quantity) <= 4),
    ADD description text;
COMMENT ON COLUMN jss_jobs.deadline IS 'No schedule may end it after this tick; null for no limit.';
COMMENT ON COLUMN jss_jobs.quantity IS 'How much it makes. This is only shown.';
COMMENT ON COLUMN jss_jobs.description IS 'What it makes. This is only shown.';

ALTER TABLE jss_operations
    ADD setup     bigint NOT NULL DEFAULT 0 CONSTRAINT setup_is_not_negative CHECK (setup >= 0),
    ADD size      integer NOT NULL DEFAULT 1 CONSTRAINT size_is_positive CHECK (size > 0),
    ADD cost      numeric NOT NULL DEFAULT 0
        CONSTRAINT cost_is_not_negative CHECK (cost >= 0 AND cost < 'Infinity')
        CONSTRAINT cost_has_at_most_four_decimals CHECK (min_scale(cost) <= 4),
    ADD may_pause boolean NOT NULL DEFAULT true;
COMMENT ON COLUMN jss_operations.step IS 'A job''s steps run in ascending order, unless jss_steps says otherwise; gaps are fine.';
COMMENT ON COLUMN jss_operations.setup IS 'Working ticks that the machine needs before it every time, on top of any changeover.';
COMMENT ON COLUMN jss_operations.size IS 'How much of the machine''s capacity it takes.';
COMMENT ON COLUMN jss_operations.cost IS 'Added to the objective if the step runs on this machine.';
COMMENT ON COLUMN jss_operations.may_pause IS 'Whether its work may pause across a resumable downtime.';

ALTER TABLE jss_precedences ADD before_step integer, ADD after_step integer;
COMMENT ON TABLE jss_precedences IS 'after_job, or its after_step, starts at least lag ticks after before_job, or its before_step, ends.';
COMMENT ON COLUMN jss_precedences.before_step IS 'The step of before_job that has to end; null for all.';
COMMENT ON COLUMN jss_precedences.after_step IS 'The step of after_job that waits; null for all.';

CREATE TABLE jss_steps (
    problem        text,
    job            text,
    step           integer,
    follows        integer[] CONSTRAINT follows_is_a_list_of_steps
        CHECK (CASE WHEN array_ndims(follows) > 1 THEN false ELSE array_position(follows, NULL) IS NULL END),
    wait           bigint NOT NULL DEFAULT 0 CONSTRAINT wait_is_not_negative CHECK (wait >= 0),
    max_wait       bigint CONSTRAINT max_wait_is_not_negative CHECK (max_wait >= 0),
    lots           integer NOT NULL DEFAULT 1 CONSTRAINT lots_is_positive CHECK (lots > 0),
    earliest_start bigint,
    latest_start   bigint,
    machine        text,
    description    text,
    PRIMARY KEY (problem, job, step)
);
CREATE INDEX jss_steps_machine_idx ON jss_steps (machine, problem) WHERE machine IS NOT NULL;
COMMENT ON INDEX jss_steps_machine_idx IS 'Finds the pins on a machine that is renamed.';
COMMENT ON TABLE jss_steps IS 'What holds for a step on any of its machines. A step needs no row.';
COMMENT ON COLUMN jss_steps.problem IS 'The problem''s name.';
COMMENT ON COLUMN jss_steps.job IS 'The job''s name.';
COMMENT ON COLUMN jss_steps.step IS 'A step of the job in jss_operations.';
COMMENT ON COLUMN jss_steps.follows IS 'The lower steps of its job that it waits for; null for the previous one, and empty for none.';
COMMENT ON COLUMN jss_steps.wait IS 'Ticks that must pass after each of those, round the clock and on top of the transport.';
COMMENT ON COLUMN jss_steps.max_wait IS 'It starts at most this many ticks after each of those has ended; null for no limit.';
COMMENT ON COLUMN jss_steps.lots IS 'It hands the job on in this many equal lots, so that its followers can overlap it.';
COMMENT ON COLUMN jss_steps.earliest_start IS 'It does not start before this tick, such as when its material arrives.';
COMMENT ON COLUMN jss_steps.latest_start IS 'It does not start after this tick.';
COMMENT ON COLUMN jss_steps.machine IS 'The one of its machines that it has to run on; null for any.';
COMMENT ON COLUMN jss_steps.description IS 'What is done. This is only shown.';

ALTER TABLE jss_runs ADD operation_cost numeric;
COMMENT ON COLUMN jss_runs.operation_cost IS 'The part of the value that the costs of operations make up; null in runs stored by 1.0.';
COMMENT ON COLUMN jss_problems.objective IS 'What to minimize. The costs of setups and operations are added to it.';
COMMENT ON COLUMN jss_runs.objective_value IS 'The job term plus the costs of setups and operations; null without a schedule.';

ALTER TABLE jss_schedule ADD setup_start bigint, ADD next_step integer, ADD state text;
COMMENT ON COLUMN jss_schedule.setup_start IS 'The tick at which its setup begins; start_time if it has none, and null in runs stored by 1.0.';
COMMENT ON COLUMN jss_schedule.next_step IS 'The lowest step that follows it; null if none does, and in runs stored by 1.0.';
COMMENT ON COLUMN jss_schedule.state IS 'planned, fixed, running or done; null in runs stored by 1.0.';
COMMENT ON COLUMN jss_job_results.start_time IS 'The tick at which its earliest step starts.';

CREATE TABLE jss_warnings (
    run      bigint,
    severity text NOT NULL,
    kind     text NOT NULL,
    job      text,
    step     integer,
    machine  text,
    message  text NOT NULL,
    ticks    bigint,
    seq      integer,
    PRIMARY KEY (run, seq)
);
COMMENT ON TABLE jss_warnings IS 'What a planner must know about a run.';
COMMENT ON COLUMN jss_warnings.run IS 'The run''s number.';
COMMENT ON COLUMN jss_warnings.severity IS 'The word warning.';
COMMENT ON COLUMN jss_warnings.kind IS 'Such as limit, in_the_past, past_calendar, no_calendar, overlap or out_of_order; the manual lists all.';
COMMENT ON COLUMN jss_warnings.job IS 'The job that it concerns, if any.';
COMMENT ON COLUMN jss_warnings.step IS 'The step that it concerns, if any.';
COMMENT ON COLUMN jss_warnings.machine IS 'The machine that it concerns, if any.';
COMMENT ON COLUMN jss_warnings.message IS 'The warning, in words.';
COMMENT ON COLUMN jss_warnings.ticks IS 'How far it goes, such as by how much a limit is broken; null if it has no measure.';
COMMENT ON COLUMN jss_warnings.seq IS 'The order of the rows, the gravest first: 1, 2, ...';

REVOKE ALL ON jss_steps, jss_warnings FROM PUBLIC;
SELECT pg_catalog.pg_extension_config_dump('jss_steps', '');
SELECT pg_catalog.pg_extension_config_dump('jss_warnings', '');

-- People, tools and ovens ------------------------------------------------------------------------

ALTER TABLE jss_machines ADD in_batches boolean NOT NULL DEFAULT false;
COMMENT ON COLUMN jss_machines.in_batches IS 'It takes one load at a time: operations of one family that start and end together.';

CREATE TABLE jss_resources (
    problem  text,
    resource text,
    capacity integer NOT NULL DEFAULT 1 CONSTRAINT capacity_is_positive CHECK (capacity > 0),
    PRIMARY KEY (problem, resource)
);
COMMENT ON TABLE jss_resources IS 'People, crews and tools that operations need besides a machine.';
COMMENT ON COLUMN jss_resources.problem IS 'The problem''s name.';
COMMENT ON COLUMN jss_resources.resource IS 'The name of the person, the crew or the tool.';
COMMENT ON COLUMN jss_resources.capacity IS 'How many there are, counting those on all shifts.';

CREATE TABLE jss_absences (
    problem    text,
    resource   text,
    start_time bigint,
    end_time   bigint,
    reason     text DEFAULT '',
    amount     integer CONSTRAINT amount_is_positive CHECK (amount > 0),
    PRIMARY KEY (problem, resource, start_time, end_time, reason),
    CONSTRAINT absence_ends_after_it_starts CHECK (end_time > start_time),
    FOREIGN KEY (problem, resource) REFERENCES jss_resources ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_absences IS 'When a resource, or a part of it, is away. The amounts of rows that overlap add up.';
COMMENT ON COLUMN jss_absences.problem IS 'The problem''s name.';
COMMENT ON COLUMN jss_absences.resource IS 'The resource''s name.';
COMMENT ON COLUMN jss_absences.start_time IS 'The first tick of the absence.';
COMMENT ON COLUMN jss_absences.end_time IS 'The tick at which it is over.';
COMMENT ON COLUMN jss_absences.reason IS 'Free text, such as shift or sick.';
COMMENT ON COLUMN jss_absences.amount IS 'How many are away; null for all.';

CREATE TABLE jss_needs (
    problem  text NOT NULL,
    job      text,
    step     integer CONSTRAINT step_has_its_job CHECK (step IS NULL OR job IS NOT NULL),
    machine  text,
    need     text NOT NULL DEFAULT '',
    resource text NOT NULL,
    amount   integer NOT NULL DEFAULT 1 CONSTRAINT amount_is_positive CHECK (amount > 0),
    during   text NOT NULL DEFAULT 'work' CHECK (during IN ('work', 'setup', 'both', 'throughout')),
    duration bigint CONSTRAINT duration_is_not_negative CHECK (duration >= 0),
    CONSTRAINT jss_needs_key UNIQUE NULLS NOT DISTINCT (problem, job, step, machine, need, resource),
    FOREIGN KEY (problem, resource) REFERENCES jss_resources ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
ALTER TABLE jss_needs REPLICA IDENTITY FULL;
CREATE INDEX jss_needs_machine_idx ON jss_needs (machine, problem) WHERE machine IS NOT NULL;
CREATE INDEX jss_needs_resource_idx ON jss_needs (resource, problem) WHERE resource IS NOT NULL;
COMMENT ON INDEX jss_needs_machine_idx IS 'Finds the needs of a machine that is renamed.';
COMMENT ON INDEX jss_needs_resource_idx IS 'Finds the needs for a resource that is renamed or deleted.';
COMMENT ON TABLE jss_needs IS 'What operations need besides a machine. Of the most specific rows of each need, one is chosen.';
COMMENT ON COLUMN jss_needs.problem IS 'The problem''s name.';
COMMENT ON COLUMN jss_needs.job IS 'Null for any job.';
COMMENT ON COLUMN jss_needs.step IS 'Null for any step.';
COMMENT ON COLUMN jss_needs.machine IS 'Null for any machine.';
COMMENT ON COLUMN jss_needs.need IS 'What is needed, such as operator or die. Rows with the same need are alternatives.';
COMMENT ON COLUMN jss_needs.resource IS 'One that can meet the need.';
COMMENT ON COLUMN jss_needs.amount IS 'How much of it is taken.';
COMMENT ON COLUMN jss_needs.during IS 'When: in the working ticks of the work, the setup or both, or throughout, from the setup''s start to the end.';
COMMENT ON COLUMN jss_needs.duration IS 'The operation''s duration with this resource; null to leave it. Of several, the longest counts.';

CREATE TABLE jss_assignments (
    run      bigint,
    job      text,
    step     integer,
    need     text,
    resource text NOT NULL,
    amount   integer NOT NULL,
    during   text NOT NULL,
    PRIMARY KEY (run, job, step, need)
);
COMMENT ON TABLE jss_assignments IS 'Who or what meets each need of a run''s operations.';
COMMENT ON COLUMN jss_assignments.run IS 'The run''s number.';
COMMENT ON COLUMN jss_assignments.job IS 'The job''s name.';
COMMENT ON COLUMN jss_assignments.step IS 'The step of the job''s route.';
COMMENT ON COLUMN jss_assignments.need IS 'As jss_needs.need.';
COMMENT ON COLUMN jss_assignments.resource IS 'The one that was chosen.';
COMMENT ON COLUMN jss_assignments.amount IS 'As jss_needs.amount. A load takes the largest of its operations'' once.';
COMMENT ON COLUMN jss_assignments.during IS 'As jss_needs.during.';

-- The views of 1.0 can read no newer table, on which their users may have no grant.
ALTER TABLE jss_schedule ADD resources text;
COMMENT ON COLUMN jss_schedule.resources IS 'Its rows of jss_assignments, in words; null if it has none.';
ALTER TABLE jss_prices ADD resource text;
COMMENT ON TABLE jss_prices IS 'Lagrange multipliers: what one tick of a machine or a resource is worth in the objective; 0 without a row.';
COMMENT ON COLUMN jss_prices.machine IS 'The machine''s name; or the resource''s, with a suffix if a machine has the same.';
COMMENT ON COLUMN jss_prices.resource IS 'The resource of which one unit has this price; null for a machine.';

CREATE FUNCTION jss_list_resource_utilization(run bigint, OUT resource text, OUT capacity integer,
                                              OUT working numeric, OUT setup numeric,
                                              OUT absent numeric, OUT idle numeric,
                                              OUT start_time bigint, OUT end_time bigint)
    RETURNS SETOF record LANGUAGE c STABLE STRICT COST 100000 ROWS 20
    SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_list_resource_utilization';
COMMENT ON FUNCTION jss_list_resource_utilization IS 'Internal: one run''s rows of jss_resource_utilization.';

CREATE VIEW jss_resource_utilization WITH (security_invoker) AS
    SELECT r.run, r.problem, u.*,
           round((u.working + u.setup) / nullif(u.working + u.setup + u.idle, 0), 4) AS utilization,
           jss_clock_time(r.origin, r.time_unit, u.start_time) AS starts_at,
           jss_clock_time(r.origin, r.time_unit, u.end_time) AS ends_at
    FROM jss_runs r, jss_list_resource_utilization(CASE WHEN r.objective_value IS NOT NULL THEN r.run END) u;
COMMENT ON VIEW jss_resource_utilization IS 'What each resource of each run spends its time on, in ticks times amounts. Filter it by run.';
COMMENT ON COLUMN jss_resource_utilization.run IS 'The run''s number.';
COMMENT ON COLUMN jss_resource_utilization.problem IS 'The problem''s name.';
COMMENT ON COLUMN jss_resource_utilization.resource IS 'The resource''s name.';
COMMENT ON COLUMN jss_resource_utilization.capacity IS 'How many there are.';
COMMENT ON COLUMN jss_resource_utilization.working IS 'Taken for work, or throughout.';
COMMENT ON COLUMN jss_resource_utilization.setup IS 'Taken for setups.';
COMMENT ON COLUMN jss_resource_utilization.absent IS 'Away.';
COMMENT ON COLUMN jss_resource_utilization.idle IS 'The rest of its capacity times the plan''s span.';
COMMENT ON COLUMN jss_resource_utilization.start_time IS 'The tick at which the span starts.';
COMMENT ON COLUMN jss_resource_utilization.end_time IS 'The tick at which it has ended.';
COMMENT ON COLUMN jss_resource_utilization.utilization IS 'The share that is taken of what is not absent.';
COMMENT ON COLUMN jss_resource_utilization.starts_at IS 'start_time as a clock time; null without an origin.';
COMMENT ON COLUMN jss_resource_utilization.ends_at IS 'end_time as a clock time; null without an origin.';

REVOKE ALL ON jss_resources, jss_absences, jss_needs, jss_assignments, jss_resource_utilization FROM PUBLIC;
REVOKE ALL ON FUNCTION jss_list_resource_utilization FROM PUBLIC;
SELECT pg_catalog.pg_extension_config_dump('jss_resources', '');
SELECT pg_catalog.pg_extension_config_dump('jss_absences', '');
SELECT pg_catalog.pg_extension_config_dump('jss_needs', '');
SELECT pg_catalog.pg_extension_config_dump('jss_assignments', '');

-- The floor ---------------------------------------------------------------------------------------

CREATE TABLE jss_actuals (
    problem    text,
    job        text,
    step       integer,
    machine    text NOT NULL,
    start_time bigint NOT NULL,
    end_time   bigint,
    remaining  bigint CONSTRAINT remaining_is_not_negative CHECK (remaining >= 0),
    assumed    boolean NOT NULL DEFAULT false,
    PRIMARY KEY (problem, job, step),
    CONSTRAINT actual_does_not_end_before_it_starts CHECK (end_time >= start_time)
);
CREATE INDEX jss_actuals_machine_idx ON jss_actuals (machine, problem) WHERE machine IS NOT NULL;
COMMENT ON INDEX jss_actuals_machine_idx IS 'Finds the actuals of a machine that is renamed.';
COMMENT ON TABLE jss_actuals IS 'What has happened on the floor. It may contradict the plan, the route and other rows.';
COMMENT ON TABLE jss_fixed_operations IS 'Steps whose times are settled, and copied into every schedule. For what has happened, use jss_actuals.';
COMMENT ON COLUMN jss_runs.options IS 'As given to the call, with the defaults of jss_replan.';
COMMENT ON COLUMN jss_actuals.problem IS 'The problem''s name.';
COMMENT ON COLUMN jss_actuals.job IS 'The job''s name.';
COMMENT ON COLUMN jss_actuals.step IS 'The step of the job''s route.';
COMMENT ON COLUMN jss_actuals.machine IS 'Where it began; any of jss_machines.';
COMMENT ON COLUMN jss_actuals.start_time IS 'The tick at which its work began.';
COMMENT ON COLUMN jss_actuals.end_time IS 'The tick at which it ended; null while it is running.';
COMMENT ON COLUMN jss_actuals.remaining IS 'Working ticks left at earliest_start; null for its duration less the working time since its start.';
COMMENT ON COLUMN jss_actuals.assumed IS 'jss_replan has taken it from the plan. Inserting a report of the step replaces it, and changing the row makes it one.';

CREATE TABLE jss_shifts (
    problem   text NOT NULL,
    machine   text,
    resource  text,
    days      integer[] NOT NULL CONSTRAINT days_is_a_list
        CHECK (CASE WHEN array_ndims(days) > 1 THEN false ELSE array_position(days, NULL) IS NULL END),
    hours     text NOT NULL,
    holidays  text NOT NULL DEFAULT '',
    length    interval NOT NULL DEFAULT '90 days',
    resumable boolean NOT NULL DEFAULT true,
    amount    integer CONSTRAINT amount_is_positive CHECK (amount > 0),
    CONSTRAINT jss_shifts_key UNIQUE NULLS NOT DISTINCT (problem, machine, resource, days, hours),
    CONSTRAINT shifts_are_for_a_machine_or_a_resource CHECK (num_nonnulls(machine, resource) = 1)
);
ALTER TABLE jss_shifts REPLICA IDENTITY FULL;
CREATE INDEX jss_shifts_resource_idx ON jss_shifts (resource, problem) WHERE resource IS NOT NULL;
COMMENT ON INDEX jss_shifts_resource_idx IS 'Finds the patterns of a resource that is renamed.';
COMMENT ON TABLE jss_shifts IS 'The patterns that jss_add_shifts was given, by which jss_replan extends the calendars. Change them with jss_add_shifts: an edit here only affects days that are not in a calendar yet.';
COMMENT ON COLUMN jss_shifts.problem IS 'The problem''s name.';
COMMENT ON COLUMN jss_shifts.machine IS 'The machine whose pattern it is; null for a resource''s.';
COMMENT ON COLUMN jss_shifts.resource IS 'The resource whose pattern it is; null for a machine''s.';
COMMENT ON COLUMN jss_shifts.days IS 'Working days; Monday is 1.';
COMMENT ON COLUMN jss_shifts.hours IS 'The shifts, with a comma and a space between them.';
COMMENT ON COLUMN jss_shifts.holidays IS 'Dates such as 2027-05-06, likewise.';
COMMENT ON COLUMN jss_shifts.length IS 'How far past earliest_start the calendar is to reach.';
COMMENT ON COLUMN jss_shifts.resumable IS 'Whether work may pause between a machine''s shifts.';
COMMENT ON COLUMN jss_shifts.amount IS 'How many of the resource work to it; null for all.';

REVOKE ALL ON jss_actuals, jss_shifts FROM PUBLIC;
SELECT pg_catalog.pg_extension_config_dump('jss_actuals', '');
SELECT pg_catalog.pg_extension_config_dump('jss_shifts', '');

-- A role without a grant on the table can only be filling a new problem, which has nothing assumed.
CREATE FUNCTION jss_replace_assumed() RETURNS trigger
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
REVOKE ALL ON FUNCTION jss_replace_assumed FROM PUBLIC;

CREATE TRIGGER jss_replace_assumed BEFORE INSERT ON jss_actuals FOR EACH ROW WHEN (NOT NEW.assumed)
    EXECUTE FUNCTION jss_replace_assumed();
-- A machine that is renamed comes here through a trigger, and is no report.
CREATE TRIGGER jss_amend_assumed BEFORE UPDATE ON jss_actuals FOR EACH ROW
    WHEN (OLD.assumed AND ((OLD.start_time, OLD.end_time, OLD.remaining) IS DISTINCT FROM (NEW.start_time, NEW.end_time, NEW.remaining)
                           OR OLD.machine <> NEW.machine AND pg_catalog.pg_trigger_depth() = 0))
    EXECUTE FUNCTION jss_replace_assumed();
COMMENT ON TRIGGER jss_replace_assumed ON jss_actuals IS 'A report takes the place of what was assumed of its step.';
COMMENT ON TRIGGER jss_amend_assumed ON jss_actuals IS 'What was assumed becomes a report when it is changed.';

CREATE OR REPLACE FUNCTION jss_duration(problem text, length interval) RETURNS bigint
    LANGUAGE c STABLE STRICT PARALLEL SAFE AS 'MODULE_PATHNAME', 'jss_sql_duration';

-- Calls that lock before they read ---------------------------------------------------------------

CREATE FUNCTION jss_freeze_body(run bigint, moment anyelement, options jsonb, branches jss_steps[],
                                actuals jss_actuals[])
    RETURNS SETOF jss_freeze_summary LANGUAGE plpgsql ROWS 1
    SET search_path = pg_catalog, pg_temp SET enable_nestloop = off SET jit = off AS $$
DECLARE
    source @extschema@.jss_runs := @extschema@.jss_scheduled_run(run);
    today @extschema@.jss_problems := @extschema@.jss_clock(source.problem, false);
    until bigint;
BEGIN
    PERFORM @extschema@.jss_no_options(options);
    IF moment IS NULL THEN
        RAISE null_value_not_allowed USING MESSAGE = 'until must not be null';
    ELSIF moment::text ~ '^-?\d+$' THEN
        until := moment::text::bigint;
    ELSE
        until := @extschema@.jss_ticks(today.problem, moment);
    END IF;
    UPDATE @extschema@.jss_problems SET earliest_start = until WHERE problem = today.problem;
    IF NOT FOUND THEN
        RAISE insufficient_privilege
            USING MESSAGE = format('a policy or a trigger keeps problem "%s" from being changed', today.problem);
    END IF;
    IF until < today.earliest_start AND EXISTS (SELECT FROM @extschema@.jss_fixed_operations
                                                WHERE problem = today.problem AND start_time >= until) THEN
        RAISE WARNING 'freezing earlier does not undo a freeze: operations that start later stay fixed'
            USING HINT = format('DELETE FROM jss_fixed_operations WHERE problem = %L AND start_time >= %s',
                                today.problem, until);
    END IF;

    -- Nested loops are off, as freshly loaded tables have no statistics and look tiny.
    RETURN QUERY
    WITH RECURSIVE planned AS (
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
        UNION SELECT job, step FROM unnest(actuals)
    ), steps AS (
        SELECT o.job, o.step, bool_or(f.job IS NOT NULL) AS is_fact,
               bool_or(b.machine = o.machine) IS TRUE AS has_begun,
               bool_or(b.start_time < until) IS TRUE AS has_started,
               lag(o.step) OVER (PARTITION BY o.job ORDER BY o.step) AS previous
        FROM @extschema@.jss_operations o
        LEFT JOIN begun b USING (job, step) LEFT JOIN facts f USING (job, step)
        WHERE o.problem = today.problem GROUP BY o.job, o.step
    ), held_up AS (
        -- A setup fixes no step whose predecessors could still move.
        SELECT DISTINCT w.job, w.step
        FROM (SELECT DISTINCT p.after_job, p.after_step
              FROM @extschema@.jss_precedences p
              JOIN steps s ON s.job = p.before_job AND s.step = coalesce(p.before_step, s.step)
              WHERE p.problem = today.problem AND NOT (s.is_fact OR s.has_begun AND s.has_started)) p
        JOIN steps w ON w.job = p.after_job AND w.step = coalesce(p.after_step, w.step)
    ), candidates AS (
        SELECT job, step, coalesce(b.follows, ARRAY[previous]) AS follows,
               is_fact OR has_begun AND (has_started OR h.job IS NULL) AS may_be_fixed
        FROM steps LEFT JOIN held_up h USING (job, step) LEFT JOIN unnest(branches) b USING (job, step)
    ), movable AS (
        -- Nor is a step fixed that follows one that is not.
        SELECT job, step FROM candidates WHERE NOT may_be_fixed
        UNION
        SELECT c.job, c.step FROM movable m
        JOIN (SELECT job, step, unnest(follows) AS earlier FROM candidates WHERE may_be_fixed) c
            ON (c.job, c.earlier) = (m.job, m.step)
    ), prefix AS (
        SELECT job, step, is_fact, m.job IS NULL AS is_fixed FROM steps LEFT JOIN movable m USING (job, step)
    ), inserted AS (
        INSERT INTO @extschema@.jss_fixed_operations (problem, job, step, machine, start_time, end_time)
        SELECT today.problem, job, step, b.machine, b.start_time, b.end_time
        FROM prefix JOIN begun b USING (job, step) WHERE is_fixed AND NOT is_fact
        RETURNING 1
    )
    SELECT today.problem, until, (SELECT count(*) FROM inserted)::integer,
           (SELECT count(*) FROM begun b LEFT JOIN prefix p USING (job, step)
            WHERE b.start_time < until AND (p.is_fixed OR p.is_fact) IS NOT TRUE)::integer;
END $$;
COMMENT ON FUNCTION jss_freeze_body IS 'Internal: what jss_freeze does once it has its locks. It gets the steps that have a follows, and the actuals.';
REVOKE ALL ON FUNCTION jss_freeze_body FROM PUBLIC;

CREATE FUNCTION jss_closed_hours_body(problem text, days integer[], hours text[], holidays date[],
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
COMMENT ON FUNCTION jss_closed_hours_body IS 'Internal: the ticks outside a pattern of shifts, from since or for a new one from earliest_start.';
REVOKE ALL ON FUNCTION jss_closed_hours_body FROM PUBLIC;

CREATE FUNCTION jss_add_shifts_body(problem text, days integer[], hours text[], holidays date[],
                                    machines text[], length interval, resumable boolean, options jsonb,
                                    closed int8multirange, OUT added bigint, OUT patterns jss_shifts[])
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    pattern @extschema@.jss_shifts;
    resources text[];
    centres text[];
    amount numeric;
    wrong text;
BEGIN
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
    patterns := ARRAY(SELECT jsonb_populate_record(pattern, jsonb_build_object('machine', name)) FROM unnest(machines) name);
    DELETE FROM @extschema@.jss_downtimes d
    WHERE d.problem = problem AND d.reason = 'shift' AND d.machine = ANY (machines);
    INSERT INTO @extschema@.jss_downtimes (problem, machine, start_time, end_time, resumable, reason)
    SELECT problem, name, lower(off), upper(off), resumable, 'shift' FROM unnest(machines) name, unnest(closed) off;
    GET DIAGNOSTICS added = ROW_COUNT;
    FOR pattern.resource IN SELECT DISTINCT unnest(resources) LOOP
        added := added + @extschema@.jss_resource_shifts_body(pattern, amount, closed);
    END LOOP;
END $$;
COMMENT ON FUNCTION jss_add_shifts_body IS 'Internal: what jss_add_shifts does once it has its locks. It returns the machines'' patterns, to be stored.';
REVOKE ALL ON FUNCTION jss_add_shifts_body FROM PUBLIC;
COMMENT ON FUNCTION jss_add_shifts IS 'Replaces the shifts of machines or resources by a weekly pattern. Returns how many downtimes and absences that makes.';

CREATE FUNCTION jss_shift_reason(pattern jss_shifts) RETURNS text LANGUAGE sql STABLE
    RETURN CASE WHEN pattern.amount IS NULL THEN 'shift'
                ELSE pg_catalog.format('shift: %s %s', pattern.days, pg_catalog.string_to_array(pattern.hours, ', ')) END;
COMMENT ON FUNCTION jss_shift_reason IS 'Internal: the reason of a pattern''s times off. Each part of a crew has its own.';
REVOKE ALL ON FUNCTION jss_shift_reason FROM PUBLIC;

CREATE FUNCTION jss_resource_shifts_body(pattern jss_shifts, amount numeric, closed int8multirange)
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
COMMENT ON FUNCTION jss_resource_shifts_body IS 'Internal: jss_add_shifts for one resource.';
REVOKE ALL ON FUNCTION jss_resource_shifts_body FROM PUBLIC;

CREATE OR REPLACE FUNCTION jss_prune(older_than interval DEFAULT '30 days', problem text DEFAULT NULL,
                                     options jsonb DEFAULT '{}')
    RETURNS bigint LANGUAGE sql
BEGIN ATOMIC
    SELECT jss_no_options(options);

    -- The subqueries do not see a publication that the DELETE has had to wait for. But r is then the
    -- new version of the row and seen is not, so a run that has changed is spared.
    WITH deleted AS (
        DELETE FROM jss_runs r USING jss_runs seen
        WHERE seen.run = r.run AND seen.xmin = r.xmin
          AND r.finished_at <= clock_timestamp() - older_than
          AND (jss_prune.problem IS NULL OR r.problem = jss_prune.problem)
          AND r.run NOT IN (SELECT DISTINCT ON (p.problem) p.run FROM jss_runs p
                            WHERE p.publish_order IS NOT NULL
                            ORDER BY p.problem, p.publish_order DESC, p.published_at DESC)
          AND NOT EXISTS (SELECT FROM jss_runs live
                          WHERE live.status IN ('queued', 'running') AND live.warm_start = r.run)
        RETURNING 1)
    SELECT count(*) FROM deleted;
END;

COMMENT ON FUNCTION jss_import(text, text, text, jsonb) IS 'Makes a problem from a file''s text, or with the option replace refreshes its orders.';
COMMENT ON FUNCTION jss_import(text, bytea, text, jsonb) IS 'Makes a problem from a file''s bytes, which may be an .xlsx workbook.';

COMMENT ON FUNCTION jss_explain IS 'Why a job ends when it does: an unbroken chain of links up to its end. With the option summary, where its time goes.';
COMMENT ON FUNCTION jss_gantt IS 'A run''s Gantt chart, as SVG. The options are from, to, machines and compare.';
COMMENT ON FUNCTION jss_report IS 'A run''s planning board, as one self-contained HTML page. The options are from, to, machines and compare.';

-- The daily loop ----------------------------------------------------------------------------------

-- A calendar is only added to, before its first time off and after its last. So the past stays, and
-- so does what a planner has changed by hand.
CREATE FUNCTION jss_renew_shifts_body(problem text, since bigint) RETURNS void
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
            closed := @extschema@.jss_closed_hours_body(problem, owner.days, string_to_array(owner.hours, ','),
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
COMMENT ON FUNCTION jss_renew_shifts_body IS 'Internal: has each calendar with a pattern reach from since to its length past earliest_start.';

CREATE FUNCTION jss_assume_actuals(today jss_problems, run bigint) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET enable_nestloop = off SET jit = off AS $$
#variable_conflict use_column
DECLARE
    source @extschema@.jss_runs := @extschema@.jss_scheduled_run(run);
    ended tid[];
BEGIN
    WITH planned AS (
        SELECT s.job, s.step, s.machine,
               @extschema@.jss_convert_tick(s.start_time, source.origin, source.time_unit, today.origin, today.time_unit) AS start_time,
               @extschema@.jss_convert_tick(s.end_time, source.origin, source.time_unit, today.origin, today.time_unit) AS end_time
        FROM @extschema@.jss_schedule s WHERE s.run = source.run
    ), reported AS (
        SELECT * FROM @extschema@.jss_actuals WHERE problem = today.problem AND NOT (assumed AND end_time IS NULL)
    ), taken AS (
        SELECT a.machine, min(a.start_time) AS since
        FROM reported a JOIN @extschema@.jss_machines m USING (problem, machine)
        WHERE a.end_time IS NULL AND m.capacity = 1 GROUP BY a.machine
    ), judged AS (
        -- Nothing has gone by the plan behind a step that is reported as still running.
        SELECT p.*, a.job IS NULL AND f.job IS NULL AS is_open,
               bool_or(CASE WHEN a.job IS NULL THEN (p.start_time >= t.since) IS TRUE ELSE a.end_time IS NULL END)
                   OVER (PARTITION BY p.job ORDER BY p.step) AS is_held_up
        FROM planned p LEFT JOIN reported a USING (job, step) LEFT JOIN taken t ON t.machine = p.machine
        LEFT JOIN @extschema@.jss_fixed_operations f ON (f.problem, f.job, f.step) = (today.problem, p.job, p.step)
    ), written AS (
        INSERT INTO @extschema@.jss_actuals (problem, job, step, machine, start_time, end_time, assumed)
        SELECT today.problem, job, step, machine, start_time, CASE WHEN end_time <= today.earliest_start THEN end_time END, true
        FROM judged
        WHERE is_open AND NOT is_held_up AND start_time < today.earliest_start
          AND (job, step) IN (SELECT job, step FROM @extschema@.jss_operations WHERE problem = today.problem)
          AND machine IN (SELECT machine FROM @extschema@.jss_machines WHERE problem = today.problem)
        ON CONFLICT (problem, job, step) DO UPDATE SET end_time = excluded.end_time
        WHERE excluded.end_time >= jss_actuals.start_time AND jss_actuals.assumed
        RETURNING ctid AS place, assumed
    )
    SELECT array_agg(place) INTO ended FROM written WHERE NOT assumed;

    -- The trigger has taken these for reports.
    UPDATE @extschema@.jss_actuals SET assumed = true WHERE ctid = ANY (ended);
END $$;
COMMENT ON FUNCTION jss_assume_actuals IS 'Internal: enters what a run has done by earliest_start, for the steps that have no report.';

CREATE FUNCTION jss_replan_body(problem text, moment anyelement, published bigint, given jsonb,
                                OUT method text, OUT seed integer, OUT options jsonb, OUT submit boolean)
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    today @extschema@.jss_problems;
    now bigint;
BEGIN
    IF jsonb_typeof(given) <> 'object' OR given -> 'unreported' NOT IN ('"as_planned"', '"not_begun"')
       OR jsonb_typeof(given -> 'submit') <> 'boolean' OR jsonb_typeof(given -> 'method') <> 'string'
       OR (given -> 'seed')::text !~ '^-?\d{1,9}$' THEN
        RAISE invalid_parameter_value USING MESSAGE = format('invalid options %s', given),
            HINT = 'unreported is not_begun or as_planned, submit true or false, method a name, and seed a whole number.';
    END IF;
    method := coalesce(given ->> 'method', 'auto');
    seed := coalesce(given -> 'seed', '1');
    submit := coalesce(given -> 'submit', 'false');
    options := given - '{unreported, submit, method, seed}'::text[];
    options := CASE WHEN published IS NULL THEN options - '{hold, change_cost}'::text[]
                    ELSE '{"hold": "8 hours"}' || options END;

    IF pg_typeof(moment) = 'text'::regtype AND moment::text ~ '^20\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])$' THEN
        RAISE invalid_parameter_value USING MESSAGE = format('"%s" could be a date or a tick', moment),
            HINT = 'Write a date as in 2027-01-12, or pass a tick as a number.';
    ELSIF moment::text ~ '^-?\d+$' THEN
        now := moment::text::bigint;
    ELSE
        now := @extschema@.jss_ticks(problem, moment);
    END IF;
    UPDATE @extschema@.jss_problems p SET earliest_start = now WHERE p.problem = problem RETURNING * INTO today;
    IF NOT FOUND THEN
        RAISE insufficient_privilege
            USING MESSAGE = format('a policy or a trigger keeps problem "%s" from being changed', problem);
    END IF;
    IF published IS NOT NULL AND given ->> 'unreported' = 'as_planned' THEN
        PERFORM @extschema@.jss_assume_actuals(today, published);
    END IF;
    PERFORM @extschema@.jss_renew_shifts_body(problem, least(now, min(a.start_time)))
    FROM @extschema@.jss_actuals a WHERE a.problem = problem AND a.end_time IS NULL;
END $$;
COMMENT ON FUNCTION jss_replan_body IS 'Internal: what jss_replan does before it solves. It returns how to solve.';

CREATE FUNCTION jss_replan(problem text, now timestamptz DEFAULT pg_catalog.now(), time_limit interval DEFAULT '10 s',
                           workers integer DEFAULT NULL, publish boolean DEFAULT true, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_replan';
CREATE FUNCTION jss_replan(problem text, now timestamp, time_limit interval DEFAULT '10 s',
                           workers integer DEFAULT NULL, publish boolean DEFAULT true, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_replan';
CREATE FUNCTION jss_replan(problem text, now date, time_limit interval DEFAULT '10 s',
                           workers integer DEFAULT NULL, publish boolean DEFAULT true, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_replan';
CREATE FUNCTION jss_replan(problem text, now text, time_limit interval DEFAULT '10 s',
                           workers integer DEFAULT NULL, publish boolean DEFAULT true, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_replan';
CREATE FUNCTION jss_replan(problem text, now bigint, time_limit interval DEFAULT '10 s',
                           workers integer DEFAULT NULL, publish boolean DEFAULT true, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_summary LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_replan';
COMMENT ON FUNCTION jss_replan(text, timestamptz, interval, integer, boolean, jsonb) IS 'Moves earliest_start to now, renews the shifts, and solves from the published run, whose next 8 hours hold.';
COMMENT ON FUNCTION jss_replan(text, timestamp, interval, integer, boolean, jsonb) IS 'Replans from the published run, at a time in the problem''s time zone.';
COMMENT ON FUNCTION jss_replan(text, date, interval, integer, boolean, jsonb) IS 'Replans from the published run, at 00:00 on a date in the problem''s time zone.';
COMMENT ON FUNCTION jss_replan(text, text, interval, integer, boolean, jsonb) IS 'Replans from the published run, at a tick or a time given as text.';
COMMENT ON FUNCTION jss_replan(text, bigint, interval, integer, boolean, jsonb) IS 'Replans from the published run, at a tick.';

CREATE TYPE jss_quotation AS (job text, completion_time bigint, completes_at timestamptz, run bigint);
COMMENT ON TYPE jss_quotation IS 'When a job can end.';
COMMENT ON COLUMN jss_quotation.job IS 'The job''s name.';
COMMENT ON COLUMN jss_quotation.completion_time IS 'The tick at which it ends; null if no schedule was found.';
COMMENT ON COLUMN jss_quotation.completes_at IS 'completion_time as a clock time; null without an origin.';
COMMENT ON COLUMN jss_quotation.run IS 'The run in which it does. That is not published.';

CREATE FUNCTION jss_quote(problem text, job text, time_limit interval DEFAULT '2 s', options jsonb DEFAULT '{}')
    RETURNS SETOF jss_quotation LANGUAGE c ROWS 1 SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_quote';
COMMENT ON FUNCTION jss_quote IS 'The earliest end found for a job, while no other ends after both its due time and its published end.';

CREATE TYPE jss_finding AS (severity text, kind text, job text, step integer, machine text, message text);
COMMENT ON TYPE jss_finding IS 'Something that is wrong with a problem, or that a planner must know of it.';
COMMENT ON COLUMN jss_finding.severity IS 'error if it would stop a solve, and otherwise warning.';
COMMENT ON COLUMN jss_finding.kind IS 'As jss_warnings.kind; for an error contradiction, unknown_name, duplicate, invalid_value or out_of_range.';
COMMENT ON COLUMN jss_finding.job IS 'The job that it concerns, if any.';
COMMENT ON COLUMN jss_finding.step IS 'The step that it concerns, if any.';
COMMENT ON COLUMN jss_finding.machine IS 'The machine that it concerns, if any.';
COMMENT ON COLUMN jss_finding.message IS 'What it is, in words.';

CREATE FUNCTION jss_validate(problem text, options jsonb DEFAULT '{}')
    RETURNS SETOF jss_finding LANGUAGE c ROWS 10 SET search_path = pg_catalog, pg_temp
    AS 'MODULE_PATHNAME', 'jss_sql_validate';
COMMENT ON FUNCTION jss_validate IS 'Every error that would stop a solve, and every warning that needs no schedule.';

CREATE FUNCTION jss_list_load(run bigint, OUT work_centre text, OUT day date,
                              OUT open_hours double precision, OUT load_hours double precision)
    RETURNS SETOF record LANGUAGE c STABLE STRICT COST 100000 ROWS 500
    SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_list_load';
COMMENT ON FUNCTION jss_list_load IS 'Internal: a row for each machine and day of a run.';

REVOKE ALL ON FUNCTION jss_renew_shifts_body, jss_assume_actuals, jss_replan_body, jss_quote, jss_validate, jss_list_load,
    jss_replan(text, timestamptz, interval, integer, boolean, jsonb),
    jss_replan(text, timestamp, interval, integer, boolean, jsonb),
    jss_replan(text, date, interval, integer, boolean, jsonb),
    jss_replan(text, text, interval, integer, boolean, jsonb),
    jss_replan(text, bigint, interval, integer, boolean, jsonb) FROM PUBLIC;

-- Indexes ----------------------------------------------------------------------------------------

-- The condition holds for every row, but only a query that names the column implies it. Without it,
-- a table that was analyzed while empty has these read whole for each job that is deleted.
DROP INDEX jss_operations_machine_idx;
CREATE INDEX jss_operations_machine_idx ON jss_operations (machine, problem) WHERE machine IS NOT NULL;
COMMENT ON INDEX jss_operations_machine_idx IS 'Finds the routes of a machine that is renamed or deleted.';
DROP INDEX jss_transports_to_machine_idx;
CREATE INDEX jss_transports_to_machine_idx ON jss_transports (to_machine, problem) WHERE to_machine IS NOT NULL;
COMMENT ON INDEX jss_transports_to_machine_idx IS 'Finds the transports of a machine that is renamed or deleted.';
DROP INDEX jss_precedences_after_job_idx;
CREATE INDEX jss_precedences_after_job_idx ON jss_precedences (after_job, problem) WHERE after_job IS NOT NULL;
COMMENT ON INDEX jss_precedences_after_job_idx IS 'Finds the precedences of a job that is renamed or deleted.';
DROP INDEX jss_fixed_operations_machine_idx;
CREATE INDEX jss_fixed_operations_machine_idx ON jss_fixed_operations (machine, problem) WHERE machine IS NOT NULL;
COMMENT ON INDEX jss_fixed_operations_machine_idx IS 'Finds the fixed operations of a machine that is renamed or deleted.';

-- Views ------------------------------------------------------------------------------------------
--
-- A run is usually newer than the statistics, and so looks as if it had one row. These views leave
-- the planner no choice that depends on that: a run's rows are fetched run by run, behind OFFSET 0,
-- and single rows by their whole key.

-- The join on problem is implied. It keeps the estimate below that of jss_runs, so that a query finds
-- the published runs first and reads the rows of no others.
CREATE OR REPLACE VIEW jss_published WITH (security_invoker) AS
    SELECT p.problem, r.run, r.published_at
    FROM jss_problems p JOIN jss_runs r ON r.problem = p.problem
    WHERE r.run = (SELECT run FROM jss_runs WHERE problem = p.problem AND publish_order IS NOT NULL
                   ORDER BY publish_order DESC, published_at DESC LIMIT 1);

CREATE OR REPLACE VIEW jss_plan WITH (security_invoker) AS
    SELECT p.problem, p.run, s.job, s.step, s.machine, s.seq, s.setup_duration, s.duration,
           s.start_time, s.end_time, s.leave_time,
           jss_clock_time(r.origin, r.time_unit, s.start_time) AS starts_at,
           jss_clock_time(r.origin, r.time_unit, s.end_time) AS ends_at, s.setup_start, s.resources, s.state
    FROM jss_published p JOIN jss_runs r USING (run),
         LATERAL (SELECT * FROM jss_schedule WHERE run = r.run OFFSET 0) s;
COMMENT ON COLUMN jss_plan.setup_start IS 'As jss_schedule.setup_start.';
COMMENT ON COLUMN jss_plan.state IS 'As jss_schedule.state.';
COMMENT ON COLUMN jss_plan.resources IS 'As jss_schedule.resources.';

CREATE OR REPLACE VIEW jss_dispatch_list WITH (security_invoker) AS
    SELECT r.run, r.problem, s.machine, s.seq, s.job, s.step, s.setup_duration, s.duration,
           s.start_time, s.end_time, s.leave_time, j.due_time, s.next_machine,
           jss_clock_time(r.origin, r.time_unit, s.start_time) AS starts_at,
           jss_clock_time(r.origin, r.time_unit, s.end_time) AS ends_at,
           jss_clock_time(r.origin, r.time_unit, s.leave_time) AS leaves_at,
           jss_clock_time(r.origin, r.time_unit, j.due_time) AS due_at, s.setup_start, s.resources, s.state
    FROM jss_runs r,
         LATERAL (SELECT *, CASE WHEN setup_start IS NULL OR next_step = lead(step) OVER route
                                 THEN lead(machine) OVER route
                                 WHEN next_step IS NOT NULL
                                 THEN (SELECT machine FROM jss_schedule
                                       WHERE (run, job, step) = (own.run, own.job, own.next_step))
                            END AS next_machine
                  FROM jss_schedule own WHERE run = r.run
                  WINDOW route AS (PARTITION BY job ORDER BY step)) s,
         LATERAL (SELECT due_time FROM jss_job_results WHERE run = r.run AND job = s.job OFFSET 0) j;
COMMENT ON COLUMN jss_dispatch_list.next_machine IS 'Where the lowest step that follows it runs; null if none does.';
COMMENT ON COLUMN jss_dispatch_list.setup_start IS 'As jss_schedule.setup_start.';
COMMENT ON COLUMN jss_dispatch_list.state IS 'As jss_schedule.state.';
COMMENT ON COLUMN jss_dispatch_list.resources IS 'As jss_schedule.resources.';

CREATE OR REPLACE VIEW jss_late_jobs WITH (security_invoker) AS
    SELECT r.run, r.problem, j.job, j.weight, j.due_time, j.completion_time, j.tardiness,
           jss_clock_time(r.origin, r.time_unit, j.due_time) AS due_at,
           jss_clock_time(r.origin, r.time_unit, j.completion_time) AS completes_at
    FROM jss_runs r,
         LATERAL (SELECT * FROM jss_job_results WHERE run = r.run AND tardiness > 0 OFFSET 0) j;

CREATE OR REPLACE VIEW jss_bottlenecks WITH (security_invoker) AS
    SELECT r.run, ranked.*
    FROM jss_runs r,
         LATERAL (SELECT rank() OVER (ORDER BY worth DESC) AS rank, machine, worth,
                         worth / sum(worth) OVER () AS share, peak_price, peak_time, resource
                  FROM (SELECT machine, resource, sum(price * (end_time - start_time)) AS worth,
                               max(price) AS peak_price,
                               (array_agg(start_time ORDER BY price DESC, start_time))[1] AS peak_time
                        FROM jss_prices WHERE run = r.run GROUP BY machine, resource) machines) ranked;
COMMENT ON VIEW jss_bottlenecks IS 'The machines and resources of a run with prices, ranked by what one more of each would be worth.';
COMMENT ON COLUMN jss_bottlenecks.machine IS 'As jss_prices.machine.';
COMMENT ON COLUMN jss_bottlenecks.resource IS 'As jss_prices.resource.';

CREATE VIEW jss_work_list WITH (security_invoker) AS
    SELECT p.problem, p.run, m.work_centre, coalesce(a.machine, d.machine) AS machine,
           CASE WHEN a.machine <> d.machine THEN 0 ELSE d.seq END AS seq,
           CASE WHEN a.job IS NOT NULL THEN 'running' ELSE coalesce(d.state, 'planned') END AS state,
           d.job, d.step, nullif(concat_ws(': ', j.description, t.description), '') AS description,
           j.quantity, d.resources AS people,
           timezone(c.time_zone, CASE WHEN d.setup_duration > 0 THEN jss_clock_time(r.origin, r.time_unit, d.setup_start) END) AS setup_from,
           timezone(c.time_zone, d.starts_at) AS starts, timezone(c.time_zone, d.ends_at) AS ends,
           timezone(c.time_zone, d.due_at) AS due, d.next_machine
    FROM jss_published p JOIN jss_runs r USING (run) JOIN jss_problems c ON c.problem = p.problem
    CROSS JOIN LATERAL (SELECT * FROM jss_dispatch_list WHERE run = r.run OFFSET 0) d
    CROSS JOIN LATERAL (SELECT * FROM jss_jobs WHERE (problem, job) = (p.problem, d.job) OFFSET 0) j
    LEFT JOIN LATERAL (SELECT * FROM jss_steps WHERE (problem, job, step) = (p.problem, d.job, d.step) OFFSET 0) t ON true
    LEFT JOIN LATERAL (SELECT * FROM jss_actuals WHERE (problem, job, step) = (p.problem, d.job, d.step) OFFSET 0) a ON true
    LEFT JOIN LATERAL (SELECT * FROM jss_machines WHERE (problem, machine) = (p.problem, coalesce(a.machine, d.machine)) OFFSET 0) m ON true
    WHERE a.end_time IS NULL AND d.state IS DISTINCT FROM 'done'
      AND (d.state IN ('planned', 'running') OR d.end_time > c.earliest_start)
    ORDER BY p.problem, machine, seq;
COMMENT ON VIEW jss_work_list IS 'Each machine''s steps in the published plan that have not been reported as done, to be printed.';
COMMENT ON COLUMN jss_work_list.problem IS 'The problem''s name.';
COMMENT ON COLUMN jss_work_list.run IS 'The published run.';
COMMENT ON COLUMN jss_work_list.work_centre IS 'As jss_machines.work_centre.';
COMMENT ON COLUMN jss_work_list.machine IS 'Where it is planned, or where its start is reported.';
COMMENT ON COLUMN jss_work_list.seq IS 'As jss_schedule.seq; 0 if it runs elsewhere than planned.';
COMMENT ON COLUMN jss_work_list.state IS 'planned, fixed, or running as soon as its start is reported.';
COMMENT ON COLUMN jss_work_list.job IS 'The job''s name.';
COMMENT ON COLUMN jss_work_list.step IS 'The step of the job''s route.';
COMMENT ON COLUMN jss_work_list.description IS 'The job''s and the step''s.';
COMMENT ON COLUMN jss_work_list.quantity IS 'As jss_jobs.quantity.';
COMMENT ON COLUMN jss_work_list.people IS 'Its people and tools, as jss_schedule.resources.';
COMMENT ON COLUMN jss_work_list.setup_from IS 'When its setup begins, in the problem''s time zone; null if it has none.';
COMMENT ON COLUMN jss_work_list.starts IS 'When its work starts, in the problem''s time zone.';
COMMENT ON COLUMN jss_work_list.ends IS 'When it ends, in the problem''s time zone.';
COMMENT ON COLUMN jss_work_list.due IS 'When its job is due, in the problem''s time zone.';
COMMENT ON COLUMN jss_work_list.next_machine IS 'As jss_dispatch_list.next_machine.';

CREATE VIEW jss_load WITH (security_invoker) AS
    SELECT p.problem, p.run, l.*
    FROM jss_published p,
         LATERAL (SELECT work_centre, day, round(open::numeric, 2) AS open_hours, round(load::numeric, 2) AS load_hours,
                         round((load / nullif(open, 0))::numeric, 4) AS utilization
                  FROM (SELECT work_centre, day, CASE WHEN count(open_hours) = count(*) THEN sum(open_hours) END, sum(load_hours)
                        FROM jss_list_load(p.run) GROUP BY work_centre, day) sums (work_centre, day, open, load)) l;
COMMENT ON VIEW jss_load IS 'Load against capacity in the published plan, by work centre and day from earliest_start on.';
COMMENT ON COLUMN jss_load.problem IS 'The problem''s name.';
COMMENT ON COLUMN jss_load.run IS 'The published run.';
COMMENT ON COLUMN jss_load.work_centre IS 'Its name, or that of a machine that is in none.';
COMMENT ON COLUMN jss_load.day IS 'A date in the problem''s time zone.';
COMMENT ON COLUMN jss_load.open_hours IS 'The hours in which its machines are open, added up; null if one has no limit.';
COMMENT ON COLUMN jss_load.load_hours IS 'Those that setups and work take. On a station, a step counts by its share of the room.';
COMMENT ON COLUMN jss_load.utilization IS 'load_hours over open_hours.';

REVOKE ALL ON jss_work_list, jss_load FROM PUBLIC;

ALTER VIEW jss_utilization SET (security_invoker);
ALTER VIEW jss_progress SET (security_invoker);
ALTER VIEW jss_methods SET (security_invoker);
ALTER VIEW jss_options SET (security_invoker);
COMMENT ON COLUMN jss_options.type IS 'boolean, integer, number, interval (or a number of ticks), text or array.';

-- Privileges -------------------------------------------------------------------------------------

CREATE FUNCTION jss_guard_truncate() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF row_security_active(TG_RELID) THEN
        RAISE insufficient_privilege
            USING MESSAGE = format('permission denied to truncate %s', TG_TABLE_NAME),
            DETAIL = 'TRUNCATE would also remove the rows that row-level security hides from you.',
            HINT = 'Use DELETE.';
    END IF;
    RETURN NULL;
END $$;
COMMENT ON FUNCTION jss_guard_truncate IS 'Internal: a role that is under a policy cannot truncate.';
REVOKE ALL ON FUNCTION jss_guard_truncate FROM PUBLIC;

CREATE OR REPLACE FUNCTION jss_grant(role name, access text) RETURNS void
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    input_tables constant name[] := '{jss_problems, jss_machines, jss_jobs, jss_operations,
        jss_setups, jss_transports, jss_downtimes, jss_precedences, jss_fixed_operations, jss_steps,
        jss_resources, jss_absences, jss_needs, jss_actuals, jss_shifts}';
    planning constant name[] := '{jss_solve, jss_solve_document, jss_submit, jss_cancel,
        jss_publish, jss_import, jss_prune, jss_copy, jss_freeze, jss_add_shifts, jss_replan, jss_quote}';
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

-- From PostgreSQL 16 on, a member of a role need not be able to become it.
CREATE OR REPLACE FUNCTION jss_guard_submitter() RETURNS trigger
    LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    becoming constant text :=
        CASE WHEN current_setting('server_version_num')::integer >= 160000 THEN 'SET' ELSE 'MEMBER' END;
BEGIN
    IF NOT EXISTS (SELECT FROM pg_roles
                   WHERE (rolname = NEW.submitted_by AND pg_has_role(oid, becoming))
                      OR (rolname = current_user AND rolsuper)) THEN
        RAISE insufficient_privilege USING MESSAGE =
            format('permission denied to queue run %s for role "%s"', NEW.run, NEW.submitted_by);
    END IF;
    RETURN NULL;
END $$;

-- What follows runs as a superuser, and must call nothing that others have put into the schema.
SET LOCAL search_path = pg_catalog, pg_temp;

DO $$
DECLARE
    input regclass;
BEGIN
    FOR input IN
        SELECT attrelid FROM pg_extension JOIN pg_attribute ON attrelid = ANY (extconfig)
        WHERE extname = 'jss' AND attnum = 1 AND attname = 'problem'
    LOOP
        EXECUTE format('CREATE TRIGGER jss_guard_truncate BEFORE TRUNCATE ON %s EXECUTE FUNCTION %s()',
                       input, '@extschema@.jss_guard_truncate');
        EXECUTE format('COMMENT ON TRIGGER jss_guard_truncate ON %s IS %L', input,
                       'Refuses a role that is under a policy.');
    END LOOP;
END $$;

-- What 1.0 may have left behind ------------------------------------------------------------------

-- Another server's error could be stored in that server's encoding, and no dump of it would load.
CREATE FUNCTION @extschema@.jss_valid_text(text) RETURNS text
    LANGUAGE c STRICT AS 'MODULE_PATHNAME', 'jss_sql_valid_text';
UPDATE @extschema@.jss_runs SET message = @extschema@.jss_valid_text(message)
WHERE message <> @extschema@.jss_valid_text(message);
DROP FUNCTION @extschema@.jss_valid_text;

-- A user's trigger could make jss_copy or jss_import store rows without what they refer to.
DO $$
DECLARE
    reference record;
    problems text;
BEGIN
    FOR reference IN
        SELECT conrelid::regclass AS child, confrelid::regclass AS parent,
               string_agg(format('c.%I', c.attname), ', ') AS child_key,
               string_agg(format('p.%I', p.attname), ', ') AS parent_key
        FROM pg_extension e JOIN pg_constraint f ON contype = 'f' AND conrelid = ANY (extconfig)
        CROSS JOIN unnest(conkey, confkey) k (own, other)
        JOIN pg_attribute c ON (c.attrelid, c.attnum) = (conrelid, own)
        JOIN pg_attribute p ON (p.attrelid, p.attnum) = (confrelid, other)
        WHERE extname = 'jss' GROUP BY f.oid, conrelid, confrelid HAVING bool_or(c.attname = 'problem')
    LOOP
        EXECUTE format('SELECT string_agg(DISTINCT quote_literal(problem), '', '') FROM %1$s c '
                       'WHERE (%2$s) IS NOT NULL AND NOT EXISTS (SELECT FROM %3$s p WHERE (%4$s) = (%2$s))',
                       reference.child, reference.child_key, reference.parent, reference.parent_key)
        INTO problems;
        IF problems IS NOT NULL THEN
            RAISE WARNING 'rows of % refer to none in %', reference.child, reference.parent
                USING DETAIL = format('They belong to %s, and keep a dump from being restored.', problems),
                      HINT = 'Mend or delete them.';
        END IF;
    END LOOP;
END $$;

-- A role that was granted only a view could read the tables through it.
DO $$
DECLARE
    roles text;
BEGIN
    SELECT string_agg(DISTINCT role, ', ') INTO roles
    FROM pg_depend member JOIN pg_class v ON (member.classid, member.objid) = ('pg_class'::regclass, v.oid)
    CROSS JOIN aclexplode(v.relacl)
    CROSS JOIN LATERAL (SELECT CASE grantee WHEN 0 THEN 'public' ELSE pg_get_userbyid(grantee) END) g (role)
    JOIN pg_rewrite w ON w.ev_class = v.oid
    JOIN pg_depend used ON (used.classid, used.objid, used.refclassid) = ('pg_rewrite'::regclass, w.oid, 'pg_class'::regclass)
    WHERE member.deptype = 'e' AND member.refobjid = (SELECT oid FROM pg_extension WHERE extname = 'jss')
      AND NOT has_table_privilege(role, used.refobjid, 'SELECT');
    IF roles IS NOT NULL THEN
        RAISE WARNING 'the views of jss now need grants on its tables, which these roles lack: %', roles
            USING HINT = 'Call jss_grant(role, ''read'').';
    END IF;
END $$;
