-- The input tables for steps whose times no search decides.

CREATE TABLE jss_fixed_operations (
    problem    text,
    job        text,
    step       integer,
    machine    text NOT NULL,
    start_time bigint NOT NULL,
    end_time   bigint NOT NULL,
    PRIMARY KEY (problem, job, step),
    CONSTRAINT fixed_operation_does_not_end_before_it_starts CHECK (end_time >= start_time),
    FOREIGN KEY (problem, job) REFERENCES jss_jobs ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_fixed_operations IS 'Steps whose times are settled, and copied into every schedule. For what has happened, use jss_actuals.';
CREATE INDEX jss_fixed_operations_machine_idx ON jss_fixed_operations (machine, problem) WHERE machine IS NOT NULL;
COMMENT ON INDEX jss_fixed_operations_machine_idx IS 'Finds the fixed operations of a machine that is renamed or deleted.';

CREATE TABLE jss_actuals (
    problem    text,
    job        text,
    step       integer,
    machine    text NOT NULL,
    start_time bigint,
    end_time   bigint,
    remaining  bigint CONSTRAINT remaining_is_not_negative CHECK (remaining >= 0),
    assumed    boolean NOT NULL DEFAULT false,
    setup_start bigint,
    good       numeric CONSTRAINT good_is_a_quantity CHECK (good BETWEEN 0 AND 9e14 AND min_scale(good) <= 4),
    scrap      numeric CONSTRAINT scrap_is_a_quantity CHECK (scrap BETWEEN 0 AND 9e14 AND min_scale(scrap) <= 4),
    reported_at bigint,
    PRIMARY KEY (problem, job, step),
    CONSTRAINT actual_has_begun CHECK (start_time IS NOT NULL OR setup_start IS NOT NULL AND end_time IS NULL),
    CONSTRAINT actual_does_not_start_before_its_setup CHECK (start_time >= setup_start),
    CONSTRAINT actual_does_not_end_before_it_starts CHECK (end_time >= start_time),
    FOREIGN KEY (problem, job) REFERENCES jss_jobs ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_actuals IS 'What has happened on the floor. It may contradict the plan, the route and other rows.';
COMMENT ON COLUMN jss_actuals.machine IS 'Where it began; any of jss_machines.';
COMMENT ON COLUMN jss_actuals.end_time IS 'The tick at which it ended; null while it is running.';
COMMENT ON COLUMN jss_actuals.start_time IS 'The tick at which its work began; null while it is being set up.';
COMMENT ON COLUMN jss_actuals.remaining IS 'Working ticks left of its work, or of its setup, at reported_at; null to have that worked out.';
COMMENT ON COLUMN jss_actuals.assumed IS 'It is a copy of what a run has assumed. Inserting a report of the step replaces it, and changing the row makes it one.';
COMMENT ON COLUMN jss_actuals.setup_start IS 'The tick at which its setup began. If that is its start_time too, the start includes the setup.';
COMMENT ON COLUMN jss_actuals.good IS 'The good pieces so far.';
COMMENT ON COLUMN jss_actuals.scrap IS 'The pieces that are lost so far.';
COMMENT ON COLUMN jss_actuals.reported_at IS 'The tick for which remaining, good and scrap hold. It is set when they are written without it.';
CREATE INDEX jss_actuals_machine_idx ON jss_actuals (machine, problem) WHERE machine IS NOT NULL;
COMMENT ON INDEX jss_actuals_machine_idx IS 'Finds the actuals of a machine that is renamed.';
