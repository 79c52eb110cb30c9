-- The input tables for people and tools.

CREATE TABLE jss_resources (
    problem  text,
    resource text,
    capacity integer NOT NULL DEFAULT 1 CONSTRAINT capacity_is_positive CHECK (capacity > 0),
    PRIMARY KEY (problem, resource),
    FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_resources IS 'People, crews and tools that operations need besides a machine.';
COMMENT ON COLUMN jss_resources.resource IS 'The name of the person, the crew or the tool.';
COMMENT ON COLUMN jss_resources.capacity IS 'How many there are, counting those on all shifts.';

CREATE TABLE jss_needs (
    problem  text NOT NULL,
    job      text,
    step     integer CONSTRAINT step_has_its_job CHECK (step IS NULL OR job IS NOT NULL),
    machine  text,
    need     text NOT NULL DEFAULT '',
    resource text NOT NULL,
    amount   integer NOT NULL DEFAULT 1 CONSTRAINT amount_is_positive CHECK (amount > 0),
    during   text NOT NULL DEFAULT 'work' CHECK (during IN ('work', 'setup', 'both', 'throughout', 'start')),
    duration bigint CONSTRAINT duration_is_not_negative CHECK (duration >= 0),
    tends    integer NOT NULL DEFAULT 1 CONSTRAINT tends_is_from_1_to_12 CHECK (tends BETWEEN 1 AND 12),
    CONSTRAINT jss_needs_key UNIQUE NULLS NOT DISTINCT (problem, job, step, machine, need, resource),
    FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, resource) REFERENCES jss_resources ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, job) REFERENCES jss_jobs ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
ALTER TABLE jss_needs REPLICA IDENTITY FULL;
COMMENT ON TABLE jss_needs IS 'What operations need besides a machine. Of the most specific rows of each need, one is chosen.';
COMMENT ON COLUMN jss_needs.job IS 'Null for any job.';
COMMENT ON COLUMN jss_needs.step IS 'Null for any step.';
COMMENT ON COLUMN jss_needs.machine IS 'Null for any machine.';
COMMENT ON COLUMN jss_needs.need IS 'What is needed, such as operator or die. Rows with the same need are alternatives.';
COMMENT ON COLUMN jss_needs.resource IS 'One that can meet the need.';
COMMENT ON COLUMN jss_needs.amount IS 'How much of it is taken.';
COMMENT ON COLUMN jss_needs.during IS 'When: in the working ticks of the work, the setup or both; throughout, from the setup''s start to the end; or in the tick of the start.';
COMMENT ON COLUMN jss_needs.duration IS 'The operation''s duration with this resource; null to leave it. Of several, the longest counts.';
COMMENT ON COLUMN jss_needs.tends IS 'How many such operations one person can look after at once. With 2, each takes half of the amount.';
CREATE INDEX jss_needs_machine_idx ON jss_needs (machine, problem) WHERE machine IS NOT NULL;
COMMENT ON INDEX jss_needs_machine_idx IS 'Finds the needs of a machine that is renamed.';
CREATE INDEX jss_needs_resource_idx ON jss_needs (resource, problem) WHERE resource IS NOT NULL;
COMMENT ON INDEX jss_needs_resource_idx IS 'Finds the needs for a resource that is renamed or deleted.';
