-- Looking at a run's material.

CREATE OR REPLACE FUNCTION jss_list_pegging(run bigint, OUT item text, OUT job text, OUT step integer,
                                            OUT quantity numeric, OUT start_time bigint, OUT source text,
                                            OUT supply text, OUT supplier text, OUT from_job text,
                                            OUT from_step integer, OUT arrival_time bigint, OUT order_time bigint)
    RETURNS SETOF record LANGUAGE c STABLE STRICT COST 100000 ROWS 100
    SET search_path = pg_catalog, pg_temp AS 'MODULE_PATHNAME', 'jss_sql_list_pegging';
COMMENT ON FUNCTION jss_list_pegging IS 'Internal: one run''s rows of jss_pegging.';

CREATE OR REPLACE VIEW jss_pegging WITH (security_invoker) AS
    SELECT r.run, r.problem, p.*,
           jss_clock_time(r.origin, r.time_unit, p.start_time) AS starts_at,
           jss_clock_time(r.origin, r.time_unit, p.arrival_time) AS arrives_at,
           jss_clock_time(r.origin, r.time_unit, p.order_time) AS order_by
    FROM jss_runs r, jss_list_pegging(CASE WHEN r.objective_value IS NOT NULL THEN r.run END) p;
COMMENT ON VIEW jss_pegging IS 'Which stock, supply or order feeds which step, first in and first out. Filter it by run.';
COMMENT ON COLUMN jss_pegging.job IS 'The job that takes it.';
COMMENT ON COLUMN jss_pegging.quantity IS 'How much the step takes from this source.';
COMMENT ON COLUMN jss_pegging.start_time IS 'The tick at which the step takes it.';
COMMENT ON COLUMN jss_pegging.source IS 'stock, supply, order or purchase; or missing, if a step that has begun or is fixed takes more than there is.';
COMMENT ON COLUMN jss_pegging.supply IS 'The supply that it comes from, if any.';
COMMENT ON COLUMN jss_pegging.supplier IS 'Who sends that.';
COMMENT ON COLUMN jss_pegging.from_job IS 'The job that gives it, if any.';
COMMENT ON COLUMN jss_pegging.from_step IS 'The step that gives it.';
COMMENT ON COLUMN jss_pegging.arrival_time IS 'The tick from which it is there; null for stock.';
COMMENT ON COLUMN jss_pegging.order_time IS 'The last tick at which a purchase can be ordered.';
COMMENT ON COLUMN jss_pegging.arrives_at IS 'arrival_time as a clock time; null without an origin.';
COMMENT ON COLUMN jss_pegging.order_by IS 'order_time as a clock time; null without an origin.';

CREATE OR REPLACE VIEW jss_shortages WITH (security_invoker) AS
    SELECT r.run, r.problem, s.*,
           jss_clock_time(r.origin, r.time_unit, s.needed_time) AS needed_at,
           jss_clock_time(r.origin, r.time_unit, s.order_time) AS order_by
    FROM jss_runs r,
         LATERAL (SELECT item, sum(quantity) AS quantity, min(start_time) AS needed_time,
                         min(order_time) AS order_time, array_agg(DISTINCT job) AS jobs, false AS left_out
                  FROM jss_list_pegging(CASE WHEN r.objective_value IS NOT NULL THEN r.run END)
                  WHERE source = 'purchase' GROUP BY item
                  UNION ALL
                  SELECT item, max(missing), NULL, NULL, array_agg(job ORDER BY job), true
                  FROM jss_left_out WHERE run = r.run GROUP BY item) s;
COMMENT ON VIEW jss_shortages IS 'Each item that a run is short of: how much to order, and by when. Filter it by run.';
COMMENT ON COLUMN jss_shortages.quantity IS 'How much is missing in all.';
COMMENT ON COLUMN jss_shortages.needed_time IS 'The tick at which the plan first takes any of that; null if its jobs are left out.';
COMMENT ON COLUMN jss_shortages.order_time IS 'needed_time less the lead_time.';
COMMENT ON COLUMN jss_shortages.jobs IS 'The jobs that take it, or that are left out for lack of it.';
COMMENT ON COLUMN jss_shortages.left_out IS 'Whether no more can be bought, so that those jobs have no date.';
COMMENT ON COLUMN jss_shortages.needed_at IS 'needed_time as a clock time; null without an origin.';
COMMENT ON COLUMN jss_shortages.order_by IS 'order_time as a clock time; null without an origin.';
