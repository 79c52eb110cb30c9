-- The input tables for material: what there is, what is to come, and what the steps take and give.

CREATE TABLE jss_items (
    problem     text,
    item        text,
    on_hand     numeric NOT NULL DEFAULT 0
        CONSTRAINT on_hand_is_not_negative CHECK (on_hand BETWEEN 0 AND 9e14)
        CONSTRAINT on_hand_has_at_most_four_decimals CHECK (min_scale(on_hand) <= 4),
    counted_at  bigint NOT NULL DEFAULT 0,
    lead_time   bigint CONSTRAINT lead_time_is_not_negative CHECK (lead_time >= 0),
    description text,
    PRIMARY KEY (problem, item),
    FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_items IS 'What is bought, made and kept in stock.';
COMMENT ON COLUMN jss_items.on_hand IS 'The stock at counted_at.';
COMMENT ON COLUMN jss_items.counted_at IS 'What fixed steps and actuals take and give counts from this tick on.';
COMMENT ON COLUMN jss_items.lead_time IS 'So many ticks after earliest_start any amount can be had; null if no more can be bought.';
COMMENT ON COLUMN jss_items.description IS 'What it is. This is only shown.';

CREATE TABLE jss_supplies (
    problem      text,
    item         text,
    supply       text,
    quantity     numeric NOT NULL
        CONSTRAINT quantity_is_not_negative CHECK (quantity BETWEEN 0 AND 9e14)
        CONSTRAINT quantity_has_at_most_four_decimals CHECK (min_scale(quantity) <= 4),
    arrival_time bigint NOT NULL,
    supplier     text,
    PRIMARY KEY (problem, item, supply),
    FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, item) REFERENCES jss_items ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_supplies IS 'What is on order, and has not been counted in on_hand yet.';
COMMENT ON COLUMN jss_supplies.supply IS 'Its name, such as the number of a purchase order.';
COMMENT ON COLUMN jss_supplies.quantity IS 'How much is to come.';
COMMENT ON COLUMN jss_supplies.arrival_time IS 'The tick from which it can be taken. One that is overdue comes at earliest_start.';
COMMENT ON COLUMN jss_supplies.supplier IS 'Who sends it. This is only shown.';

CREATE TABLE jss_flows (
    problem text,
    job     text,
    step    integer,
    item    text,
    takes   numeric NOT NULL DEFAULT 0
        CONSTRAINT takes_is_not_negative CHECK (takes BETWEEN 0 AND 9e14)
        CONSTRAINT takes_has_at_most_four_decimals CHECK (min_scale(takes) <= 4),
    gives   numeric NOT NULL DEFAULT 0
        CONSTRAINT gives_is_not_negative CHECK (gives BETWEEN 0 AND 9e14)
        CONSTRAINT gives_has_at_most_four_decimals CHECK (min_scale(gives) <= 4),
    PRIMARY KEY (problem, job, step, item),
    FOREIGN KEY (problem, job) REFERENCES jss_jobs ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, item) REFERENCES jss_items ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_flows IS 'What steps take from stock and give to it. No step takes what is not there.';
COMMENT ON COLUMN jss_flows.takes IS 'How much the step takes at its start.';
COMMENT ON COLUMN jss_flows.gives IS 'How much it gives at its end.';
CREATE INDEX jss_flows_item_idx ON jss_flows (item, problem) WHERE item IS NOT NULL;
COMMENT ON INDEX jss_flows_item_idx IS 'Finds the flows of an item that is renamed or deleted.';
