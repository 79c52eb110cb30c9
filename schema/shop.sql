-- The input tables for machines, jobs and their routes.
--
-- The keys of all input tables are checked at commit, so rows may be loaded in any order. Those to
-- machines and resources never cascade a delete: their lists can be reloaded in one transaction,
-- but one that is in use cannot vanish.
--
-- A problem that is newer than the statistics looks tiny, and a secondary index could be chosen to
-- look up a job, reading the whole problem each time. So in those the problem comes last, and each
-- has a condition that only a query on its first column implies.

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
        CHECK (timezone(time_zone, timestamp '2000-01-01') IS NOT NULL),
    share_setups   boolean NOT NULL DEFAULT false,
    import_options jsonb NOT NULL DEFAULT '{}'
        CONSTRAINT import_options_are_an_object CHECK (jsonb_typeof(import_options) = 'object')
);
COMMENT ON TABLE jss_problems IS 'A shop to schedule. All times in its rows are ticks.';
COMMENT ON COLUMN jss_problems.problem IS 'The name by which all other rows and calls refer to it.';
COMMENT ON COLUMN jss_problems.objective IS 'What to minimize. The costs of setups and operations are added to it.';
COMMENT ON COLUMN jss_problems.allow_swaps IS 'Whether jobs may exchange blocking machines at one instant.';
COMMENT ON COLUMN jss_problems.earliest_start IS 'No operation or setup is planned before this tick.';
COMMENT ON COLUMN jss_problems.origin IS 'The clock time of tick 0; null for a problem without a clock.';
COMMENT ON COLUMN jss_problems.time_unit IS 'The length of a tick. A day is 24 hours; months are not allowed.';
COMMENT ON COLUMN jss_problems.time_zone IS 'Governs dates and timestamps without a zone.';
COMMENT ON COLUMN jss_problems.share_setups IS 'Whether one step of two jobs of one item, one after the other on a machine, needs only the first one''s setup.';
COMMENT ON COLUMN jss_problems.import_options IS 'How its sheets are read: what earlier calls of jss_import were told, and the next need not be.';

CREATE TABLE jss_machines (
    problem        text,
    machine        text,
    available_from bigint NOT NULL DEFAULT 0,
    initial_family text,
    blocking       boolean NOT NULL DEFAULT false,
    work_centre    text,
    capacity       integer DEFAULT 1 CONSTRAINT capacity_is_positive CHECK (capacity > 0),
    in_batches     boolean NOT NULL DEFAULT false,
    family_since   bigint,
    efficiency     numeric NOT NULL DEFAULT 100
        CONSTRAINT efficiency_is_a_percentage CHECK (efficiency BETWEEN 5 AND 10000 AND min_scale(efficiency) <= 4),
    PRIMARY KEY (problem, machine),
    FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_machines IS 'Machines, and stations and ovens that hold several operations at a time.';
COMMENT ON COLUMN jss_machines.available_from IS 'No operation or setup is planned on it before this tick.';
COMMENT ON COLUMN jss_machines.initial_family IS 'The family that it is set up for, until an actual or a fixed operation changes that.';
COMMENT ON COLUMN jss_machines.family_since IS 'What began before this tick does not change its initial_family. Both are set when the last order that it ran is deleted.';
COMMENT ON COLUMN jss_machines.blocking IS 'It has no output buffer: a job holds it until its next step starts.';
COMMENT ON COLUMN jss_machines.work_centre IS 'The group of machines that it belongs to.';
COMMENT ON COLUMN jss_machines.capacity IS 'The sizes that it holds at once; null for no limit. Unless it is 1 or works in batches, this is a station.';
COMMENT ON COLUMN jss_machines.in_batches IS 'It takes one load at a time: operations of one family that start and end together.';
COMMENT ON COLUMN jss_machines.efficiency IS 'Its speed, in percent of the times that routings and imported orders give. Rows of jss_operations are taken as they are.';
CREATE INDEX jss_machines_work_centre_idx ON jss_machines (work_centre, problem) WHERE work_centre IS NOT NULL;
COMMENT ON INDEX jss_machines_work_centre_idx IS 'Finds the machines of a routing''s step.';

CREATE TABLE jss_jobs (
    problem      text,
    job          text,
    release_time bigint NOT NULL DEFAULT 0,
    due_time     bigint,
    weight       numeric NOT NULL DEFAULT 1
        CONSTRAINT weight_is_not_negative CHECK (weight >= 0 AND weight < 'Infinity')
        CONSTRAINT weight_has_at_most_four_decimals CHECK (min_scale(weight) <= 4),
    family       text,
    deadline     bigint,
    quantity     numeric
        CONSTRAINT quantity_is_in_range CHECK (quantity BETWEEN 0 AND 9e14)
        CONSTRAINT quantity_has_at_most_four_decimals CHECK (min_scale(quantity) <= 4),
    description  text,
    item         text,
    customer     text,
    PRIMARY KEY (problem, job),
    FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_jobs IS 'Jobs, such as work orders.';
COMMENT ON COLUMN jss_jobs.release_time IS 'None of its operations starts before this tick.';
COMMENT ON COLUMN jss_jobs.due_time IS 'It is late if it ends after this tick; null for never.';
COMMENT ON COLUMN jss_jobs.weight IS 'How much it counts in the weighted objectives.';
COMMENT ON COLUMN jss_jobs.family IS 'Its family for setups; null for the job''s own name.';
COMMENT ON COLUMN jss_jobs.deadline IS 'No schedule may end it after this tick; null for no limit.';
COMMENT ON COLUMN jss_jobs.quantity IS 'How many pieces it makes, of which actuals count the good and the scrap.';
COMMENT ON COLUMN jss_jobs.description IS 'What it makes. This is only shown.';
COMMENT ON COLUMN jss_jobs.item IS 'What it makes. Without operations or flows of its own, it gets those of the item''s routing and bill of material.';
COMMENT ON COLUMN jss_jobs.customer IS 'Whom it is for. Without one, what it makes by a routing goes into stock.';

CREATE TABLE jss_operations (
    problem   text,
    job       text,
    step      integer,
    machine   text,
    duration  bigint NOT NULL CONSTRAINT duration_is_not_negative CHECK (duration >= 0),
    family    text,
    setup     bigint NOT NULL DEFAULT 0 CONSTRAINT setup_is_not_negative CHECK (setup >= 0),
    size      integer NOT NULL DEFAULT 1 CONSTRAINT size_is_positive CHECK (size > 0),
    cost      numeric NOT NULL DEFAULT 0
        CONSTRAINT cost_is_not_negative CHECK (cost >= 0 AND cost < 'Infinity')
        CONSTRAINT cost_has_at_most_four_decimals CHECK (min_scale(cost) <= 4),
    may_pause boolean NOT NULL DEFAULT true,
    PRIMARY KEY (problem, job, step, machine),
    FOREIGN KEY (problem, job) REFERENCES jss_jobs ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_operations IS 'Routes. Rows with one job and step are alternative machines.';
COMMENT ON COLUMN jss_operations.step IS 'A job''s steps run in ascending order, unless jss_steps says otherwise; gaps are fine.';
COMMENT ON COLUMN jss_operations.duration IS 'Working ticks on this machine.';
COMMENT ON COLUMN jss_operations.family IS 'Its family for setups; null for its job''s.';
COMMENT ON COLUMN jss_operations.setup IS 'Working ticks that the machine needs before it every time, on top of any changeover.';
COMMENT ON COLUMN jss_operations.size IS 'How much of the machine''s capacity it takes.';
COMMENT ON COLUMN jss_operations.cost IS 'Added to the objective if the step runs on this machine.';
COMMENT ON COLUMN jss_operations.may_pause IS 'Whether its work may pause across a resumable downtime.';
CREATE INDEX jss_operations_machine_idx ON jss_operations (machine, problem) WHERE machine IS NOT NULL;
COMMENT ON INDEX jss_operations_machine_idx IS 'Finds the routes of a machine that is renamed or deleted.';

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
    PRIMARY KEY (problem, job, step),
    FOREIGN KEY (problem, job) REFERENCES jss_jobs ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_steps IS 'What holds for a step on any of its machines. A step needs no row.';
COMMENT ON COLUMN jss_steps.step IS 'A step of the job in jss_operations.';
COMMENT ON COLUMN jss_steps.follows IS 'The lower steps of its job that it waits for; null for the previous one, and empty for none.';
COMMENT ON COLUMN jss_steps.wait IS 'Ticks that must pass after each of those, round the clock and on top of the transport.';
COMMENT ON COLUMN jss_steps.max_wait IS 'It starts at most this many ticks after each of those has ended; null for no limit.';
COMMENT ON COLUMN jss_steps.lots IS 'It hands the job on in this many equal lots, so that its followers can overlap it.';
COMMENT ON COLUMN jss_steps.earliest_start IS 'It does not start before this tick, such as when its material arrives.';
COMMENT ON COLUMN jss_steps.latest_start IS 'It does not start after this tick.';
COMMENT ON COLUMN jss_steps.machine IS 'The one of its machines that it has to run on; null for any.';
COMMENT ON COLUMN jss_steps.description IS 'What is done. This is only shown.';
CREATE INDEX jss_steps_machine_idx ON jss_steps (machine, problem) WHERE machine IS NOT NULL;
COMMENT ON INDEX jss_steps_machine_idx IS 'Finds the pins on a machine that is renamed.';

CREATE TABLE jss_precedences (
    problem     text,
    before_job  text,
    after_job   text,
    lag         bigint NOT NULL DEFAULT 0 CONSTRAINT lag_is_not_negative CHECK (lag >= 0),
    before_step integer,
    after_step  integer,
    PRIMARY KEY (problem, before_job, after_job),
    FOREIGN KEY (problem, before_job) REFERENCES jss_jobs ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, after_job) REFERENCES jss_jobs ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_precedences IS 'after_job, or its after_step, starts at least lag ticks after before_job, or its before_step, ends.';
COMMENT ON COLUMN jss_precedences.before_job IS 'The job that has to end first, such as a part.';
COMMENT ON COLUMN jss_precedences.after_job IS 'The job that waits for it, such as an assembly.';
COMMENT ON COLUMN jss_precedences.lag IS 'Ticks between the two.';
COMMENT ON COLUMN jss_precedences.before_step IS 'The step of before_job that has to end; null for all.';
COMMENT ON COLUMN jss_precedences.after_step IS 'The step of after_job that waits; null for all.';
CREATE INDEX jss_precedences_after_job_idx ON jss_precedences (after_job, problem) WHERE after_job IS NOT NULL;
COMMENT ON INDEX jss_precedences_after_job_idx IS 'Finds the precedences of a job that is renamed or deleted.';

CREATE TABLE jss_setups (
    problem     text NOT NULL,
    machine     text,
    from_family text,
    to_family   text NOT NULL,
    duration    bigint NOT NULL DEFAULT 0 CONSTRAINT duration_is_not_negative CHECK (duration >= 0),
    cost        numeric NOT NULL DEFAULT 0
        CONSTRAINT cost_is_not_negative CHECK (cost >= 0 AND cost < 'Infinity')
        CONSTRAINT cost_has_at_most_four_decimals CHECK (min_scale(cost) <= 4),
    forbidden   boolean NOT NULL DEFAULT false,
    UNIQUE NULLS NOT DISTINCT (problem, machine, from_family, to_family),
    FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
ALTER TABLE jss_setups REPLICA IDENTITY FULL;
COMMENT ON TABLE jss_setups IS 'Changeovers. A row with a from_family beats one without, and then one with a machine does.';
COMMENT ON COLUMN jss_setups.machine IS 'Null for any machine.';
COMMENT ON COLUMN jss_setups.from_family IS 'Null for any family but to_family, or none.';
COMMENT ON COLUMN jss_setups.to_family IS 'The family of the operation that follows.';
COMMENT ON COLUMN jss_setups.duration IS 'Working ticks that the machine needs before the operation.';
COMMENT ON COLUMN jss_setups.cost IS 'Added to the objective each time.';
COMMENT ON COLUMN jss_setups.forbidden IS 'No schedule may have this changeover.';

CREATE TABLE jss_transports (
    problem      text,
    from_machine text,
    to_machine   text,
    duration     bigint NOT NULL CONSTRAINT duration_is_not_negative CHECK (duration >= 0),
    PRIMARY KEY (problem, from_machine, to_machine),
    FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, from_machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, to_machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_transports IS 'Ticks between a step on one machine and the next step on another; 0 without a row.';
COMMENT ON COLUMN jss_transports.from_machine IS 'Where the earlier step runs.';
COMMENT ON COLUMN jss_transports.to_machine IS 'Where the next step runs.';
COMMENT ON COLUMN jss_transports.duration IS 'Ticks on the way.';
CREATE INDEX jss_transports_to_machine_idx ON jss_transports (to_machine, problem) WHERE to_machine IS NOT NULL;
COMMENT ON INDEX jss_transports_to_machine_idx IS 'Finds the transports of a machine that is renamed or deleted.';
