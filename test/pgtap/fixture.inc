-- Begins a pgTAP test, in a transaction that is never committed.
\set QUIET on
\set ON_ERROR_STOP on
\pset format unaligned
\pset tuples_only on
BEGIN;
CREATE EXTENSION pgtap;
SELECT * FROM no_plan();

-- Two jobs on one machine, which A should have first, with a row in every input table.
CREATE FUNCTION pg_temp.load(problem text, origin text DEFAULT '2027-01-04T06:00:00Z') RETURNS void
LANGUAGE sql AS $$
    SELECT NULL FROM jss_import(problem, jsonb_build_object('problem', jsonb_build_object('origin', origin)) || '{
        "machines": [{"machine": "M"}, {"machine": "N"}],
        "jobs": [{"job": "A", "due_time": 2, "weight": 1.5}, {"job": "B", "due_time": 3}, {"job": "done"}],
        "operations": [{"job": "A", "step": 1, "machine": "M", "duration": 3},
                       {"job": "B", "step": 1, "machine": "M", "duration": 4},
                       {"job": "done", "step": 1, "machine": "N", "duration": 1}],
        "setups": [{"machine": "N", "to_family": "A", "duration": 1}],
        "transports": [{"from_machine": "M", "to_machine": "N", "duration": 1}],
        "downtimes": [{"machine": "N", "start_time": 5, "end_time": 6}],
        "precedences": [{"before_job": "done", "after_job": "B"}],
        "fixed_operations": [{"job": "done", "step": 1, "machine": "N", "start_time": -2, "end_time": -1}]}');
$$;
