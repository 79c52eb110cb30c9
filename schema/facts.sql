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
    start_time bigint NOT NULL,
    end_time   bigint,
    remaining  bigint CONSTRAINT remaining_is_not_negative CHECK (remaining >= 0),
    assumed    boolean NOT NULL DEFAULT false,
    PRIMARY KEY (problem, job, step),
    CONSTRAINT actual_does_not_end_before_it_starts CHECK (end_time >= start_time),
    FOREIGN KEY (problem, job) REFERENCES jss_jobs ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_actuals IS 'What has happened on the floor. It may contradict the plan, the route and other rows.';
COMMENT ON COLUMN jss_actuals.machine IS 'Where it began; any of jss_machines.';
COMMENT ON COLUMN jss_actuals.start_time IS 'The tick at which its work began.';
COMMENT ON COLUMN jss_actuals.end_time IS 'The tick at which it ended; null while it is running.';
COMMENT ON COLUMN jss_actuals.remaining IS 'Working ticks left at earliest_start; null for its duration less the working time since its start.';
COMMENT ON COLUMN jss_actuals.assumed IS 'jss_replan has taken it from the plan. Inserting a report of the step replaces it, and changing the row makes it one.';
CREATE INDEX jss_actuals_machine_idx ON jss_actuals (machine, problem) WHERE machine IS NOT NULL;
COMMENT ON INDEX jss_actuals_machine_idx IS 'Finds the actuals of a machine that is renamed.';
