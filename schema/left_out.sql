-- The table of the orders that a run could not plan.

CREATE TABLE jss_left_out (
    run      bigint REFERENCES jss_runs ON DELETE CASCADE,
    job      text,
    item     text NOT NULL,
    missing  numeric NOT NULL,
    due_time bigint,
    weight   numeric NOT NULL,
    PRIMARY KEY (run, job)
);
COMMENT ON TABLE jss_left_out IS 'The jobs that a run has no date for, as their material can never be had.';
COMMENT ON COLUMN jss_left_out.item IS 'The item that is short, for this job or for one that it needs.';
COMMENT ON COLUMN jss_left_out.missing IS 'How much more of that item all orders together would need.';
