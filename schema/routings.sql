-- The input tables for how an item is made.

CREATE TABLE jss_routings (
    problem     text,
    item        text,
    step        integer,
    work_centre text,
    setup       bigint NOT NULL DEFAULT 0 CONSTRAINT setup_is_not_negative CHECK (setup >= 0),
    duration    numeric NOT NULL
        CONSTRAINT duration_is_not_negative CHECK (duration BETWEEN 0 AND 9e14)
        CONSTRAINT duration_has_at_most_four_decimals CHECK (min_scale(duration) <= 4),
    pieces      numeric DEFAULT 1
        CONSTRAINT pieces_is_positive CHECK (pieces > 0 AND pieces <= 9e14)
        CONSTRAINT pieces_has_at_most_four_decimals CHECK (min_scale(pieces) <= 4),
    in_cycles   boolean NOT NULL DEFAULT false,
    scrap       numeric NOT NULL DEFAULT 0
        CONSTRAINT scrap_is_a_share_below_one CHECK (scrap >= 0 AND scrap < 1 AND min_scale(scrap) <= 4),
    size        numeric
        CONSTRAINT size_is_positive CHECK (size > 0 AND size <= 9e14)
        CONSTRAINT size_has_at_most_four_decimals CHECK (min_scale(size) <= 4),
    family      text,
    description text,
    tools       text,
    PRIMARY KEY (problem, item, step, work_centre),
    FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, item) REFERENCES jss_items ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_routings IS 'The steps that make an item. A job that has the item, a quantity and no operations gets its operations from these.';
COMMENT ON COLUMN jss_routings.step IS 'Steps run in ascending order. Rows with one step are alternatives.';
COMMENT ON COLUMN jss_routings.work_centre IS 'A work centre, which stands for all its machines, or one machine.';
COMMENT ON COLUMN jss_routings.setup IS 'As jss_operations.setup.';
COMMENT ON COLUMN jss_routings.duration IS 'Working ticks for so many pieces, at an efficiency of 100. In an oven, or on a station without a limit, it is for the whole job.';
COMMENT ON COLUMN jss_routings.pieces IS 'How many the duration is for; null for the whole job.';
COMMENT ON COLUMN jss_routings.in_cycles IS 'Whether those are made together, so that fewer take just as long.';
COMMENT ON COLUMN jss_routings.scrap IS 'The share of its pieces that the step is expected to lose. So many more are begun.';
COMMENT ON COLUMN jss_routings.size IS 'How much of an oven or a station one piece takes; null if the whole job takes 1.';
COMMENT ON COLUMN jss_routings.family IS 'The family for setups; null for the job''s, or else the item''s name.';
COMMENT ON COLUMN jss_routings.description IS 'What is done. This is only shown.';
COMMENT ON COLUMN jss_routings.tools IS 'Resources that the step needs throughout, with semicolons between them.';

CREATE TABLE jss_components (
    problem   text NOT NULL,
    item      text NOT NULL,
    component text NOT NULL,
    step      integer,
    quantity  numeric NOT NULL DEFAULT 1
        CONSTRAINT quantity_is_not_negative CHECK (quantity BETWEEN 0 AND 9e14)
        CONSTRAINT quantity_has_at_most_four_decimals CHECK (min_scale(quantity) <= 4),
    CONSTRAINT jss_components_key UNIQUE NULLS NOT DISTINCT (problem, item, component, step),
    FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, item) REFERENCES jss_items ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, component) REFERENCES jss_items ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
ALTER TABLE jss_components REPLICA IDENTITY FULL;
COMMENT ON TABLE jss_components IS 'Bills of material. A job that has the item, a quantity and no flows gets its flows from these.';
COMMENT ON COLUMN jss_components.component IS 'An item that goes into it.';
COMMENT ON COLUMN jss_components.step IS 'The step that takes the component; null for the first.';
COMMENT ON COLUMN jss_components.quantity IS 'How much goes into one piece.';
CREATE INDEX jss_components_component_idx ON jss_components (component, problem) WHERE component IS NOT NULL;
COMMENT ON INDEX jss_components_component_idx IS 'Finds where an item is used.';
