-- The input tables for changeovers by attribute.

CREATE TABLE jss_families (
    problem   text,
    family    text,
    attribute text,
    value     text NOT NULL,
    PRIMARY KEY (problem, family, attribute),
    FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_families IS 'What each family is made of, such as its colour and its width.';
COMMENT ON COLUMN jss_families.family IS 'As in jss_jobs, jss_operations or jss_routings.';
COMMENT ON COLUMN jss_families.attribute IS 'What can differ between families, such as colour.';
COMMENT ON COLUMN jss_families.value IS 'This family''s, such as red.';

CREATE TABLE jss_changeovers (
    problem    text NOT NULL,
    machine    text,
    attribute  text NOT NULL,
    from_value text,
    to_value   text,
    duration   bigint NOT NULL DEFAULT 0 CONSTRAINT duration_is_not_negative CHECK (duration >= 0),
    cost       numeric NOT NULL DEFAULT 0
        CONSTRAINT cost_is_not_negative CHECK (cost >= 0 AND cost < 'Infinity')
        CONSTRAINT cost_has_at_most_four_decimals CHECK (min_scale(cost) <= 4),
    forbidden  boolean NOT NULL DEFAULT false,
    CONSTRAINT jss_changeovers_key UNIQUE NULLS NOT DISTINCT (problem, machine, attribute, from_value, to_value),
    FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
ALTER TABLE jss_changeovers REPLICA IDENTITY FULL;
COMMENT ON TABLE jss_changeovers IS 'What a change of one attribute takes. The changes add up, unless a row of jss_setups matches.';
COMMENT ON COLUMN jss_changeovers.machine IS 'Null for any machine. A row with a machine beats one without.';
COMMENT ON COLUMN jss_changeovers.attribute IS 'As in jss_families.';
COMMENT ON COLUMN jss_changeovers.from_value IS 'Null for any other value. Of one machine''s rows, one with a from_value beats one without.';
COMMENT ON COLUMN jss_changeovers.to_value IS 'Null for any other value.';
COMMENT ON COLUMN jss_changeovers.duration IS 'Working ticks that the machine needs before the operation.';
COMMENT ON COLUMN jss_changeovers.cost IS 'Added to the objective each time.';
COMMENT ON COLUMN jss_changeovers.forbidden IS 'No schedule may have this change.';
