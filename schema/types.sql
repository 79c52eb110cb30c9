-- The rows that functions return.

CREATE TYPE jss_import_summary AS (
    problem text, format text, machines integer, jobs integer, operations integer
);
COMMENT ON TYPE jss_import_summary IS 'What jss_import read: the format, and the rows that it made.';
COMMENT ON COLUMN jss_import_summary.format IS 'The format that was read; null for a copy.';
COMMENT ON COLUMN jss_import_summary.machines IS 'Rows of jss_machines.';
COMMENT ON COLUMN jss_import_summary.jobs IS 'Rows of jss_jobs.';
COMMENT ON COLUMN jss_import_summary.operations IS 'Rows of jss_operations.';

CREATE TYPE jss_summary AS (
    run bigint, status text, objective_value numeric, lower_bound numeric, gap numeric,
    elapsed interval
);
COMMENT ON TYPE jss_summary IS 'The main columns of a row of jss_runs.';

CREATE TYPE jss_finding AS (severity text, kind text, job text, step integer, machine text, message text);
COMMENT ON TYPE jss_finding IS 'Something that is wrong with a problem, or that a planner must know of it.';
COMMENT ON COLUMN jss_finding.severity IS 'error if it would stop a solve, and otherwise warning.';
COMMENT ON COLUMN jss_finding.kind IS 'As jss_warnings.kind; for an error contradiction, unknown_name, duplicate, invalid_value or out_of_range.';
COMMENT ON COLUMN jss_finding.job IS 'The job that it concerns, if any.';
COMMENT ON COLUMN jss_finding.step IS 'The step that it concerns, if any.';
COMMENT ON COLUMN jss_finding.machine IS 'The machine that it concerns, if any.';
COMMENT ON COLUMN jss_finding.message IS 'What it is, in words.';

CREATE TYPE jss_violation AS (job text, step integer, machine text, rule text, detail text);
COMMENT ON TYPE jss_violation IS 'A rule that a schedule breaks, and where.';
COMMENT ON COLUMN jss_violation.rule IS 'The name of the rule.';
COMMENT ON COLUMN jss_violation.detail IS 'What is wrong, in words.';

CREATE TYPE jss_link AS (
    link integer, kind text, explanation text, length bigint, job text, step integer, machine text,
    start_time bigint, end_time bigint, starts_at timestamptz, ends_at timestamptz
);
COMMENT ON TYPE jss_link IS 'A link of the chain that sets a job''s end.';
COMMENT ON COLUMN jss_link.link IS 'The order of the links: 1, 2, ...';
COMMENT ON COLUMN jss_link.kind IS 'What the time goes to, such as work, queue or setup.';
COMMENT ON COLUMN jss_link.explanation IS 'The same, in words.';
COMMENT ON COLUMN jss_link.length IS 'In ticks.';

CREATE TYPE jss_job_change AS (
    job text, completion_time bigint, other_completion_time bigint, completion_change bigint,
    tardiness bigint, other_tardiness bigint, tardiness_change bigint,
    completes_at timestamptz, other_completes_at timestamptz
);
COMMENT ON TYPE jss_job_change IS 'A job in two runs, in the first run''s ticks. A change is the other run less the first.';
COMMENT ON COLUMN jss_job_change.other_completion_time IS 'completion_time in the other run.';
COMMENT ON COLUMN jss_job_change.completion_change IS 'Positive if the job ends later in the other run.';
COMMENT ON COLUMN jss_job_change.other_tardiness IS 'tardiness in the other run.';
COMMENT ON COLUMN jss_job_change.tardiness_change IS 'Positive if the job is more tardy in the other run.';
COMMENT ON COLUMN jss_job_change.other_completes_at IS 'completes_at in the other run.';

CREATE TYPE jss_freeze_summary AS (problem text, earliest_start bigint, fixed integer, skipped integer);
COMMENT ON TYPE jss_freeze_summary IS 'What jss_freeze did: the operations that it fixed, and those that had begun but could not be.';
COMMENT ON COLUMN jss_freeze_summary.earliest_start IS 'The problem''s new one.';
COMMENT ON COLUMN jss_freeze_summary.fixed IS 'Rows added to jss_fixed_operations.';
COMMENT ON COLUMN jss_freeze_summary.skipped IS 'Operations that had begun, but no longer fit the input.';

CREATE TYPE jss_quotation AS (
    job text, completion_time bigint, completes_at timestamptz, run bigint, reason text, safe_time bigint, safe_at timestamptz
);
COMMENT ON TYPE jss_quotation IS 'When a job can end.';
COMMENT ON COLUMN jss_quotation.completion_time IS 'The tick at which it ends; null if no schedule was found.';
COMMENT ON COLUMN jss_quotation.run IS 'The run in which it does. That is not published.';
COMMENT ON COLUMN jss_quotation.safe_time IS 'The end that holds nine times in ten, as in jss_risk.';
COMMENT ON COLUMN jss_quotation.safe_at IS 'safe_time as a clock time; null without an origin.';
COMMENT ON COLUMN jss_quotation.reason IS 'The supply, the machine or the people that set the date, in words.';
