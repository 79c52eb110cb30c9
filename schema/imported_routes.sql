-- What a refresh has to know of the one before it.

CREATE TABLE jss_imported_routes (
    problem text REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED,
    job     text,
    steps   integer[] NOT NULL CONSTRAINT steps_is_a_list
        CHECK (CASE WHEN array_ndims(steps) > 1 THEN false ELSE array_position(steps, NULL) IS NULL END),
    PRIMARY KEY (problem, job)
);
COMMENT ON TABLE jss_imported_routes IS 'Internal: the steps that the last sheet gave each order. Any other was added by hand, and outlasts a refresh.';
COMMENT ON COLUMN jss_imported_routes.steps IS 'Their numbers.';
