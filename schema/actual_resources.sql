-- The input table for who is on a step. Its rows outlast a reload of jss_actuals.

CREATE TABLE jss_actual_resources (
    problem  text,
    job      text,
    step     integer,
    resource text,
    PRIMARY KEY (problem, job, step, resource),
    FOREIGN KEY (problem, job) REFERENCES jss_jobs ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, resource) REFERENCES jss_resources ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_actual_resources IS 'The people and tools that are reported on a step that has begun.';
COMMENT ON COLUMN jss_actual_resources.resource IS 'The resource''s name.';
CREATE INDEX jss_actual_resources_resource_idx ON jss_actual_resources (resource, problem) WHERE resource IS NOT NULL;
COMMENT ON INDEX jss_actual_resources_resource_idx IS 'Finds the reports of a resource that is renamed.';
