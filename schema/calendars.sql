-- The input tables that say when machines and resources do not work.

CREATE TABLE jss_downtimes (
    problem    text,
    machine    text,
    start_time bigint,
    end_time   bigint,
    resumable  boolean NOT NULL DEFAULT false,
    reason     text DEFAULT '',
    PRIMARY KEY (problem, machine, start_time, end_time, reason),
    CONSTRAINT downtime_ends_after_it_starts CHECK (end_time > start_time),
    FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_downtimes IS 'When a machine does not work, from start_time up to end_time. Rows may overlap.';
COMMENT ON COLUMN jss_downtimes.resumable IS 'Whether an operation may pause across it.';
COMMENT ON COLUMN jss_downtimes.reason IS 'Free text, such as shift or maintenance.';

CREATE TABLE jss_absences (
    problem    text,
    resource   text,
    start_time bigint,
    end_time   bigint,
    reason     text DEFAULT '',
    amount     integer CONSTRAINT amount_is_positive CHECK (amount > 0),
    PRIMARY KEY (problem, resource, start_time, end_time, reason),
    CONSTRAINT absence_ends_after_it_starts CHECK (end_time > start_time),
    FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, resource) REFERENCES jss_resources ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_absences IS 'When a resource, or a part of it, is away. The amounts of rows that overlap add up.';
COMMENT ON COLUMN jss_absences.resource IS 'The resource''s name.';
COMMENT ON COLUMN jss_absences.start_time IS 'The first tick of the absence.';
COMMENT ON COLUMN jss_absences.end_time IS 'The tick at which it is over.';
COMMENT ON COLUMN jss_absences.reason IS 'Free text, such as shift or sick.';
COMMENT ON COLUMN jss_absences.amount IS 'How many are away; null for all.';

CREATE TABLE jss_shifts (
    problem   text NOT NULL,
    machine   text,
    resource  text,
    days      integer[] NOT NULL CONSTRAINT days_is_a_list
        CHECK (CASE WHEN array_ndims(days) > 1 THEN false ELSE array_position(days, NULL) IS NULL END),
    hours     text NOT NULL,
    holidays  text NOT NULL DEFAULT '',
    length    interval NOT NULL DEFAULT '90 days',
    resumable boolean NOT NULL DEFAULT true,
    amount    integer CONSTRAINT amount_is_positive CHECK (amount > 0),
    work_centre text,
    time_zone text CONSTRAINT time_zone_is_known CHECK (time_zone IS NULL OR timezone(time_zone, timestamp '2000-01-01') IS NOT NULL),
    CONSTRAINT jss_shifts_key UNIQUE NULLS NOT DISTINCT (problem, machine, resource, work_centre, days, hours),
    CONSTRAINT shifts_have_one_owner_at_most CHECK (num_nonnulls(machine, resource, work_centre) <= 1),
    FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, resource) REFERENCES jss_resources ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
ALTER TABLE jss_shifts REPLICA IDENTITY FULL;
COMMENT ON TABLE jss_shifts IS 'The weekly patterns that jss_add_shifts was given. One that names nobody is the plant''s. Change them with jss_add_shifts: an edit here only affects days that are not in a calendar yet.';
COMMENT ON COLUMN jss_shifts.machine IS 'The machine whose pattern it is.';
COMMENT ON COLUMN jss_shifts.resource IS 'The resource whose pattern it is.';
COMMENT ON COLUMN jss_shifts.work_centre IS 'The work centre whose new machines get it.';
COMMENT ON COLUMN jss_shifts.time_zone IS 'That of its days and hours; null for the problem''s.';
COMMENT ON COLUMN jss_shifts.length IS 'How far past earliest_start its times off are stored. The pattern goes on after that.';
COMMENT ON COLUMN jss_shifts.days IS 'Working days; Monday is 1.';
COMMENT ON COLUMN jss_shifts.hours IS 'The shifts, with a comma and a space between them.';
COMMENT ON COLUMN jss_shifts.holidays IS 'Dates such as 2027-05-06, likewise.';
COMMENT ON COLUMN jss_shifts.resumable IS 'Whether work may pause between a machine''s shifts.';
COMMENT ON COLUMN jss_shifts.amount IS 'How many of the resource work to it; null for all.';
CREATE INDEX jss_shifts_resource_idx ON jss_shifts (resource, problem) WHERE resource IS NOT NULL;
COMMENT ON INDEX jss_shifts_resource_idx IS 'Finds the patterns of a resource that is renamed.';
