-- The tables by which a published run carries over to the next.

CREATE TABLE jss_assumptions (
    run         bigint REFERENCES jss_runs ON DELETE CASCADE,
    job         text,
    step        integer,
    machine     text NOT NULL,
    start_time  bigint,
    end_time    bigint,
    remaining   bigint,
    setup_start bigint,
    reported_at bigint,
    family      text,
    PRIMARY KEY (run, job, step)
);
COMMENT ON TABLE jss_assumptions IS 'What a run takes to have happened although nobody has reported it. While it is published, later runs do so too.';
COMMENT ON COLUMN jss_assumptions.start_time IS 'As jss_actuals.start_time.';
COMMENT ON COLUMN jss_assumptions.end_time IS 'As jss_actuals.end_time.';
COMMENT ON COLUMN jss_assumptions.remaining IS 'As jss_actuals.remaining.';
COMMENT ON COLUMN jss_assumptions.setup_start IS 'As jss_actuals.setup_start.';
COMMENT ON COLUMN jss_assumptions.reported_at IS 'The tick from which remaining counts.';
COMMENT ON COLUMN jss_assumptions.family IS 'As jss_schedule.family.';

CREATE TABLE jss_renames (
    run      bigint REFERENCES jss_runs ON DELETE CASCADE,
    kind     text,
    name     text,
    new_name text NOT NULL,
    PRIMARY KEY (run, name, kind)
);
COMMENT ON TABLE jss_renames IS 'What has been renamed since a run, if that was published then or is a later one.';
COMMENT ON COLUMN jss_renames.kind IS 'job, machine or resource.';
COMMENT ON COLUMN jss_renames.name IS 'The name that the run has for it.';
COMMENT ON COLUMN jss_renames.new_name IS 'Its name today.';
CREATE INDEX jss_renames_new_name_idx ON jss_renames (new_name, run) WHERE new_name IS NOT NULL;
COMMENT ON INDEX jss_renames_new_name_idx IS 'Finds what is renamed once more.';
