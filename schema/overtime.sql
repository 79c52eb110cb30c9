-- The input table for hours that are worked beside the shifts.

CREATE TABLE jss_overtime (
    problem    text NOT NULL,
    machine    text,
    resource   text,
    start_time bigint NOT NULL,
    end_time   bigint NOT NULL,
    CONSTRAINT jss_overtime_key UNIQUE NULLS NOT DISTINCT (problem, machine, resource, start_time, end_time),
    CONSTRAINT overtime_has_one_owner_at_most CHECK (num_nonnulls(machine, resource) <= 1),
    CONSTRAINT overtime_ends_after_it_starts CHECK (end_time > start_time),
    FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, resource) REFERENCES jss_resources ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
ALTER TABLE jss_overtime REPLICA IDENTITY FULL;
COMMENT ON TABLE jss_overtime IS 'When a machine or a resource works although it has no shift. A row that names neither is for all.';
COMMENT ON COLUMN jss_overtime.resource IS 'The resource''s name.';
CREATE INDEX jss_overtime_resource_idx ON jss_overtime (resource, problem) WHERE resource IS NOT NULL;
COMMENT ON INDEX jss_overtime_resource_idx IS 'Finds the overtime of a resource that is renamed.';
