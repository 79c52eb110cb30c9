-- What an order gets from its item's routing and bill of material. It is never stored, but read anew
-- with the rest of the input, so it follows every change of those.

CREATE OR REPLACE FUNCTION jss_routed_pieces(problem text, item text, quantity numeric)
    RETURNS TABLE (step integer, pieces numeric) LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT step, CASE WHEN yield = 1 THEN quantity
                      WHEN quantity = trunc(quantity) THEN ceil(round(quantity / yield::numeric, 6))
                      ELSE round(quantity / yield::numeric, 4) END
    FROM (SELECT r.step, greatest(1e-9, exp(greatest(-30, sum(ln(1 - max(r.scrap)::float8)) OVER (ORDER BY r.step DESC)))) AS yield
          FROM jss_routings r WHERE r.problem = jss_routed_pieces.problem AND r.item = jss_routed_pieces.item
          GROUP BY r.step) yields;
END;
COMMENT ON FUNCTION jss_routed_pieces IS 'Internal: how many pieces each step has to begin, for so many good ones in the end.';

CREATE OR REPLACE FUNCTION jss_routed_operations(problem text, item text, quantity numeric, family text)
    RETURNS TABLE (step integer, machine text, duration bigint, family text, setup bigint, size integer,
                   cost numeric, may_pause boolean) LANGUAGE sql STABLE
BEGIN ATOMIC
    SELECT DISTINCT ON (r.step, m.machine) r.step, m.machine,
           least(9e18, ceil(CASE WHEN m.in_batches OR m.capacity IS NULL OR r.pieces IS NULL THEN r.duration * 100 / m.efficiency
                                 WHEN r.in_cycles THEN r.duration * ceil(p.pieces / r.pieces) * 100 / m.efficiency
                                 ELSE r.duration * p.pieces * 100 / (r.pieces * m.efficiency) END))::bigint,
           coalesce(r.family, jss_routed_operations.family, r.item), r.setup,
           CASE WHEN m.capacity > 1 THEN least(2e9, greatest(1, ceil(r.size * p.pieces)))::integer ELSE 1 END, 0::numeric, true
    FROM jss_routed_pieces(problem, item, quantity) p,
         LATERAL (SELECT * FROM jss_routings r WHERE r.problem = jss_routed_operations.problem
                    AND r.item = jss_routed_operations.item AND r.step = p.step OFFSET 0) r,
         LATERAL (SELECT * FROM jss_machines m WHERE m.problem = r.problem AND m.work_centre = r.work_centre
                  UNION ALL
                  SELECT * FROM jss_machines m WHERE m.problem = r.problem AND m.machine = r.work_centre OFFSET 0) m
    ORDER BY r.step, m.machine, m.machine <> r.work_centre;
END;
COMMENT ON FUNCTION jss_routed_operations IS 'Internal: the operations that make so much of an item. A row for a machine goes before that for its work centre.';

-- A job with operations of its own may have lost its first steps, which have then had their components.
CREATE OR REPLACE FUNCTION jss_routed_flows(problem text, job text, item text, quantity numeric, is_for_stock boolean)
    RETURNS TABLE (step integer, item text, takes numeric, gives numeric) LANGUAGE sql STABLE
BEGIN ATOMIC
    WITH routed AS (
        SELECT * FROM jss_routed_pieces(problem, item, quantity)
    ), own AS (
        SELECT min(o.step) AS first, max(o.step) AS last FROM jss_operations o
        WHERE o.problem = jss_routed_flows.problem AND o.job = jss_routed_flows.job
    ), ends AS (
        SELECT coalesce(own.first, r.first) AS first, coalesce(own.last, r.last) AS last, own.first IS NOT NULL AS is_own
        FROM own, (SELECT min(step) AS first, max(step) AS last FROM routed) r
    ), bill AS (
        SELECT * FROM jss_components c WHERE c.problem = jss_routed_flows.problem AND c.item = jss_routed_flows.item
    )
    SELECT step, item, sum(takes), sum(gives)
    FROM (SELECT coalesce(b.step, e.first), b.component,
                 round(b.quantity * coalesce(r.pieces, jss_routed_flows.quantity), 4), 0
          FROM ends e JOIN bill b ON coalesce(b.step, e.first) >= e.first
          LEFT JOIN routed r ON r.step = coalesce(b.step, e.first) AND NOT e.is_own
          UNION ALL
          SELECT e.last, jss_routed_flows.item, 0, jss_routed_flows.quantity FROM ends e
          WHERE is_for_stock AND e.last IS NOT NULL AND (EXISTS (SELECT FROM routed) OR EXISTS (SELECT FROM bill)))
         flows (step, item, takes, gives)
    GROUP BY flows.step, flows.item;
END;
COMMENT ON FUNCTION jss_routed_flows IS 'Internal: what a job takes by its item''s bill of material, and what it gives to stock.';

CREATE OR REPLACE VIEW jss_all_operations WITH (security_invoker) AS
    SELECT problem, job, step, machine, duration, family, setup, size, cost, may_pause, false AS routed FROM jss_operations
    UNION ALL
    SELECT j.problem, j.job, r.*, true
    FROM jss_jobs j, jss_routed_operations(j.problem, j.item, j.quantity, j.family) r
    WHERE j.item IS NOT NULL AND j.quantity IS NOT NULL
      AND NOT EXISTS (SELECT FROM jss_operations o WHERE (o.problem, o.job) = (j.problem, j.job) OFFSET 0);
COMMENT ON VIEW jss_all_operations IS 'The rows of jss_operations, and for the jobs that have none there those that their routings give.';
COMMENT ON COLUMN jss_all_operations.family IS 'As jss_operations.family.';
COMMENT ON COLUMN jss_all_operations.setup IS 'As jss_operations.setup.';
COMMENT ON COLUMN jss_all_operations.size IS 'As jss_operations.size.';
COMMENT ON COLUMN jss_all_operations.cost IS 'As jss_operations.cost.';
COMMENT ON COLUMN jss_all_operations.may_pause IS 'As jss_operations.may_pause.';
COMMENT ON COLUMN jss_all_operations.routed IS 'Whether it comes from a routing.';

CREATE OR REPLACE VIEW jss_all_flows WITH (security_invoker) AS
    SELECT problem, job, step, item, takes, gives, false AS routed FROM jss_flows
    UNION ALL
    SELECT j.problem, j.job, r.*, true
    FROM jss_jobs j, jss_routed_flows(j.problem, j.job, j.item, j.quantity, j.customer IS NULL) r
    WHERE j.item IS NOT NULL AND j.quantity IS NOT NULL
      AND NOT EXISTS (SELECT FROM jss_flows f WHERE (f.problem, f.job) = (j.problem, j.job) OFFSET 0);
COMMENT ON VIEW jss_all_flows IS 'The rows of jss_flows, and for the jobs that have none there those that their bills of material give.';
COMMENT ON COLUMN jss_all_flows.takes IS 'As jss_flows.takes.';
COMMENT ON COLUMN jss_all_flows.gives IS 'As jss_flows.gives.';
COMMENT ON COLUMN jss_all_flows.routed IS 'Whether it comes from a bill of material.';

CREATE OR REPLACE FUNCTION jss_drop_routed_rows(problem text) RETURNS void LANGUAGE sql
BEGIN ATOMIC
    DELETE FROM jss_operations o WHERE o.problem = jss_drop_routed_rows.problem AND o.job = ANY (ARRAY(
        SELECT j.job FROM jss_jobs j WHERE j.problem = jss_drop_routed_rows.problem AND j.item IS NOT NULL
          AND ARRAY(SELECT (step, machine, duration, family, setup, size, cost, may_pause) FROM jss_operations own
                    WHERE (own.problem, own.job) = (j.problem, j.job) ORDER BY step, machine)
              = ARRAY(SELECT r FROM jss_routed_operations(j.problem, j.item, j.quantity, j.family) r ORDER BY step, machine)));
    DELETE FROM jss_flows f WHERE f.problem = jss_drop_routed_rows.problem AND f.job = ANY (ARRAY(
        SELECT j.job FROM jss_jobs j WHERE j.problem = jss_drop_routed_rows.problem AND j.item IS NOT NULL
          AND ARRAY(SELECT (step, item, takes, gives) FROM jss_flows own
                    WHERE (own.problem, own.job) = (j.problem, j.job) ORDER BY step, own.item)
              = ARRAY(SELECT r FROM jss_routed_flows(j.problem, j.job, j.item, j.quantity, j.customer IS NULL) r ORDER BY step, r.item)));
END;
COMMENT ON FUNCTION jss_drop_routed_rows IS 'Internal: a document has the rows that routings give. Its jobs go on following those after an import.';

-- Items are netted from the top down, each once all that it goes into have been. The bills have no cycle.
CREATE OR REPLACE FUNCTION jss_quoted_orders(problem text, quoted_job text, quoted_item text, quoted_quantity numeric, free jsonb)
    RETURNS TABLE (job text, item text, quantity numeric) LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp AS $$
#variable_conflict use_variable
DECLARE
    wanted jsonb := jsonb_build_object(quoted_item, quoted_quantity);
BEGIN
    FOR item IN
        WITH RECURSIVE parts (name, level) AS (
            SELECT quoted_item, 0
            UNION SELECT c.component, level + 1 FROM parts JOIN @extschema@.jss_components c ON (c.problem, c.item) = (problem, name))
        SELECT name FROM parts WHERE EXISTS (SELECT FROM @extschema@.jss_routings r WHERE (r.problem, r.item) = (problem, name))
        GROUP BY name ORDER BY max(level), name
    LOOP
        job := quoted_job || CASE WHEN item = quoted_item THEN '' ELSE '/' || item END;
        quantity := (wanted -> item)::numeric - CASE WHEN item = quoted_item THEN 0 ELSE coalesce((free -> item)::numeric, 0) END;
        CONTINUE WHEN (quantity > 0) IS NOT TRUE;
        RETURN NEXT;
        SELECT wanted || coalesce(jsonb_object_agg(part, total + coalesce((wanted -> part)::numeric, 0)), '{}') INTO wanted
        FROM (SELECT f.item, sum(f.takes) FROM @extschema@.jss_routed_flows(problem, job, item, quantity, false) f GROUP BY f.item)
             takes (part, total);
    END LOOP;
END $$;
COMMENT ON FUNCTION jss_quoted_orders IS 'Internal: an order for an item, and one for each component that is made and of which too little is free.';
