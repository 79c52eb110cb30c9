\echo Use "ALTER EXTENSION jss UPDATE" to load this file. \quit

-- Tables -----------------------------------------------------------------------------------------

\ir ../roles.sql
\ir ../overtime.sql
\ir ../actual_resources.sql
\ir ../imported_routes.sql
\ir ../assumptions.sql
\ir ../changeovers.sql
\ir ../skills.sql
\ir ../material.sql
\ir ../routings.sql
\ir ../left_out.sql
\ir ../lever_type.sql

ALTER TABLE jss_problems
    ADD share_setups boolean NOT NULL DEFAULT false,
    ADD import_options jsonb NOT NULL DEFAULT '{}'
        CONSTRAINT import_options_are_an_object CHECK (jsonb_typeof(import_options) = 'object');
COMMENT ON COLUMN jss_problems.share_setups IS 'Whether one step of two jobs of one item, one after the other on a machine, needs only the first one''s setup.';
COMMENT ON COLUMN jss_problems.import_options IS 'How its sheets are read: what earlier calls of jss_import were told, and the next need not be.';

ALTER TABLE jss_machines
    ADD family_since bigint,
    ADD efficiency numeric NOT NULL DEFAULT 100
        CONSTRAINT efficiency_is_a_percentage CHECK (efficiency BETWEEN 5 AND 10000 AND min_scale(efficiency) <= 4);
COMMENT ON COLUMN jss_machines.efficiency IS 'Its speed, in percent of the times that routings and imported orders give. Rows of jss_operations are taken as they are.';
CREATE INDEX jss_machines_work_centre_idx ON jss_machines (work_centre, problem) WHERE work_centre IS NOT NULL;
COMMENT ON INDEX jss_machines_work_centre_idx IS 'Finds the machines of a routing''s step.';
COMMENT ON COLUMN jss_machines.initial_family IS 'The family that it is set up for, until an actual or a fixed operation changes that.';
COMMENT ON COLUMN jss_machines.family_since IS 'What began before this tick does not change its initial_family. Both are set when the last order that it ran is deleted.';

ALTER TABLE jss_setups ADD forbidden boolean NOT NULL DEFAULT false;
COMMENT ON COLUMN jss_setups.forbidden IS 'No schedule may have this changeover.';

ALTER TABLE jss_jobs ADD item text, ADD customer text;
COMMENT ON COLUMN jss_jobs.item IS 'What it makes. Without operations or flows of its own, it gets those of the item''s routing and bill of material.';
COMMENT ON COLUMN jss_jobs.customer IS 'Whom it is for. Without one, what it makes by a routing goes into stock.';
COMMENT ON COLUMN jss_jobs.quantity IS 'How many pieces it makes, of which actuals count the good and the scrap.';

ALTER TABLE jss_actuals
    ALTER start_time DROP NOT NULL,
    ADD setup_start bigint,
    ADD good numeric CONSTRAINT good_is_a_quantity CHECK (good BETWEEN 0 AND 9e14 AND min_scale(good) <= 4),
    ADD scrap numeric CONSTRAINT scrap_is_a_quantity CHECK (scrap BETWEEN 0 AND 9e14 AND min_scale(scrap) <= 4),
    ADD reported_at bigint,
    ADD CONSTRAINT actual_has_begun CHECK (start_time IS NOT NULL OR setup_start IS NOT NULL AND end_time IS NULL),
    ADD CONSTRAINT actual_does_not_start_before_its_setup CHECK (start_time >= setup_start);
COMMENT ON COLUMN jss_actuals.start_time IS 'The tick at which its work began; null while it is being set up.';
COMMENT ON COLUMN jss_actuals.remaining IS 'Working ticks left of its work, or of its setup, at reported_at; null to have that worked out.';
COMMENT ON COLUMN jss_actuals.assumed IS 'It is a copy of what a run has assumed. Inserting a report of the step replaces it, and changing the row makes it one.';
COMMENT ON COLUMN jss_actuals.setup_start IS 'The tick at which its setup began. If that is its start_time too, the start includes the setup.';
COMMENT ON COLUMN jss_actuals.good IS 'The good pieces so far.';
COMMENT ON COLUMN jss_actuals.scrap IS 'The pieces that are lost so far.';
COMMENT ON COLUMN jss_actuals.reported_at IS 'The tick for which remaining, good and scrap hold. It is set when they are written without it.';

ALTER TABLE jss_runs
    ADD earliest_start bigint,
    DROP CONSTRAINT jss_runs_check2,
    ADD CONSTRAINT ordered_run_was_published CHECK (publish_order IS NULL OR published_at IS NOT NULL);
COMMENT ON COLUMN jss_runs.publish_order IS 'With published_at, orders a problem''s publications even if they commit in another order. It is null again once the problem is deleted.';
COMMENT ON COLUMN jss_runs.earliest_start IS 'The tick from which it plans; null in runs from before 2.0.';
ALTER TABLE jss_schedule ADD family text;
COMMENT ON COLUMN jss_schedule.family IS 'Its family, if the problem has changeovers; null in runs from before 2.0.';

ALTER TABLE jss_needs
    ADD tends integer NOT NULL DEFAULT 1 CONSTRAINT tends_is_from_1_to_12 CHECK (tends BETWEEN 1 AND 12),
    DROP CONSTRAINT jss_needs_during_check,
    ADD CHECK (during IN ('work', 'setup', 'both', 'throughout', 'start'));
COMMENT ON COLUMN jss_needs.tends IS 'How many such operations one person can look after at once. With 2, each takes half of the amount.';
COMMENT ON COLUMN jss_needs.during IS 'When: in the working ticks of the work, the setup or both; throughout, from the setup''s start to the end; or in the tick of the start.';

ALTER TABLE jss_assignments
    ADD start_time bigint,
    ADD end_time bigint,
    DROP CONSTRAINT jss_assignments_pkey,
    ADD CONSTRAINT jss_assignments_key UNIQUE NULLS NOT DISTINCT (run, job, step, need, start_time);
ALTER TABLE jss_assignments REPLICA IDENTITY FULL;
COMMENT ON TABLE jss_assignments IS 'Who or what meets each need of a run''s operations, and when. A need that is handed over has a row for each person.';
COMMENT ON COLUMN jss_assignments.start_time IS 'The tick from which it has the step; null in runs from before 2.0.';
COMMENT ON COLUMN jss_assignments.end_time IS 'The tick at which it is done or hands over. Pauses lie within that.';

ALTER TABLE jss_shifts
    ADD work_centre text,
    ADD time_zone text CONSTRAINT time_zone_is_known CHECK (time_zone IS NULL OR timezone(time_zone, timestamp '2000-01-01') IS NOT NULL),
    DROP CONSTRAINT jss_shifts_key,
    ADD CONSTRAINT jss_shifts_key UNIQUE NULLS NOT DISTINCT (problem, machine, resource, work_centre, days, hours),
    DROP CONSTRAINT shifts_are_for_a_machine_or_a_resource,
    ADD CONSTRAINT shifts_have_one_owner_at_most CHECK (num_nonnulls(machine, resource, work_centre) <= 1);
COMMENT ON TABLE jss_shifts IS 'The weekly patterns that jss_add_shifts was given. One that names nobody is the plant''s. Change them with jss_add_shifts: an edit here only affects days that are not in a calendar yet.';
COMMENT ON COLUMN jss_shifts.machine IS 'The machine whose pattern it is.';
COMMENT ON COLUMN jss_shifts.resource IS 'The resource whose pattern it is.';
COMMENT ON COLUMN jss_shifts.work_centre IS 'The work centre whose new machines get it.';
COMMENT ON COLUMN jss_shifts.time_zone IS 'That of its days and hours; null for the problem''s.';
COMMENT ON COLUMN jss_shifts.length IS 'How far past earliest_start its times off are stored. The pattern goes on after that.';

ALTER TYPE jss_quotation ADD ATTRIBUTE reason text, ADD ATTRIBUTE safe_time bigint, ADD ATTRIBUTE safe_at timestamptz;
COMMENT ON COLUMN jss_quotation.safe_time IS 'The end that holds nine times in ten, as in jss_risk.';
COMMENT ON COLUMN jss_quotation.safe_at IS 'safe_time as a clock time; null without an origin.';
COMMENT ON COLUMN jss_quotation.reason IS 'The supply, the machine or the people that set the date, in words.';

-- Functions --------------------------------------------------------------------------------------

DROP FUNCTION jss_freeze_body, jss_add_shifts_body, jss_closed_hours_body, jss_resource_shifts_body,
    jss_renew_shifts_body, jss_replan_body, jss_grant, jss_assume_actuals;

\ir ../locks.sql
\ir ../options.sql
\ir ../clock.sql
\ir ../routed.sql
\ir ../splitting.sql
\ir ../documents.sql
\ir ../review.sql
\ir ../risk.sql
\ir ../shortages.sql
\ir ../floor.sql
\ir ../booking.sql
\ir ../shifts.sql
\ir ../freeze.sql
\ir ../replanning.sql
\ir ../what_if.sql
\ir ../levers.sql
\ir ../moving.sql
\ir ../terminal.sql
\ir ../board.sql

-- Real keys --------------------------------------------------------------------------------------

DROP FUNCTION IF EXISTS jss_refer, jss_cascade CASCADE;

ALTER TABLE jss_steps
    ADD FOREIGN KEY (problem, job) REFERENCES jss_jobs ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED NOT VALID,
    ADD FOREIGN KEY (problem, machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED NOT VALID;
ALTER TABLE jss_resources
    ADD FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED NOT VALID;
ALTER TABLE jss_absences
    ADD FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED NOT VALID;
ALTER TABLE jss_needs
    ADD FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED NOT VALID,
    ADD FOREIGN KEY (problem, job) REFERENCES jss_jobs ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED NOT VALID,
    ADD FOREIGN KEY (problem, machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED NOT VALID;
ALTER TABLE jss_actuals
    ADD FOREIGN KEY (problem, job) REFERENCES jss_jobs ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED NOT VALID,
    ADD FOREIGN KEY (problem, machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED NOT VALID;
ALTER TABLE jss_shifts
    ADD FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED NOT VALID,
    ADD FOREIGN KEY (problem, machine) REFERENCES jss_machines ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED NOT VALID,
    ADD FOREIGN KEY (problem, resource) REFERENCES jss_resources ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED NOT VALID;
ALTER TABLE jss_warnings
    ADD FOREIGN KEY (run) REFERENCES jss_runs ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED NOT VALID;
ALTER TABLE jss_assignments
    ADD FOREIGN KEY (run) REFERENCES jss_runs ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED NOT VALID;

\ir ../keys.sql

-- What follows runs as a superuser, and must call nothing that others have put into the schema.
SET LOCAL search_path = pg_catalog, pg_temp;

-- Rows that refer to nothing go into a table of the user's, which stays only if there are any.
CREATE TABLE @extschema@.jss_orphans (source text NOT NULL, lacks text NOT NULL, content jsonb NOT NULL);

DO $$
DECLARE
    replication_role constant text := current_setting('session_replication_role');
    key record;
    found_count bigint;
    is_sound boolean := false;
    names text;
BEGIN
    -- No trigger fires, so no row goes unseen in a cascade.
    SET LOCAL session_replication_role = replica;

    -- In 1.1 a remaining time held for earliest_start.
    UPDATE @extschema@.jss_actuals a SET reported_at = p.earliest_start FROM @extschema@.jss_problems p
    WHERE p.problem = a.problem AND a.remaining IS NOT NULL AND a.end_time IS NULL;

    -- Without these rows a step would be lost, or planned again although it is done.
    WITH added AS (
        INSERT INTO @extschema@.jss_machines (problem, machine)
        SELECT DISTINCT problem, machine
        FROM (SELECT problem, job, machine FROM @extschema@.jss_operations
              UNION ALL SELECT problem, job, machine FROM @extschema@.jss_fixed_operations
              UNION ALL SELECT problem, job, machine FROM @extschema@.jss_actuals) used
        JOIN @extschema@.jss_jobs USING (problem, job) JOIN @extschema@.jss_problems USING (problem)
        ON CONFLICT DO NOTHING RETURNING format('%L of %L', machine, problem) AS name)
    SELECT string_agg(name, ', ' ORDER BY name) INTO names FROM added;
    IF names IS NOT NULL THEN
        RAISE WARNING 'machines that steps or actuals name were missing, and are added: %', names
            USING HINT = 'Check their columns in jss_machines.';
    END IF;

    WHILE NOT is_sound LOOP
        is_sound := true;
        FOR key IN
            SELECT conrelid::regclass AS child, confrelid::regclass AS parent,
                   string_agg(format('c.%I', c.attname), ', ') AS child_key,
                   string_agg(format('p.%I', p.attname), ', ') AS parent_key,
                   conname = 'jss_steps_problem_machine_fkey' AS is_pin
            FROM pg_extension JOIN pg_constraint f ON conrelid = ANY (extconfig) AND confrelid = ANY (extconfig)
            CROSS JOIN unnest(conkey, confkey) k (own, other)
            JOIN pg_attribute c ON (c.attrelid, c.attnum) = (conrelid, own)
            JOIN pg_attribute p ON (p.attrelid, p.attnum) = (confrelid, other)
            WHERE extname = 'jss' GROUP BY conname, conrelid, confrelid ORDER BY conname
        LOOP
            -- A step whose machine is missing loses only its pin.
            EXECUTE format(
                'WITH orphans AS MATERIALIZED (
                     SELECT ctid AS place, to_jsonb(c) AS content FROM %1$s c
                     WHERE (%2$s) IS NOT NULL AND NOT EXISTS (SELECT FROM %3$s p WHERE (%4$s) = (%2$s))
                 ), mended AS (%5$s WHERE ctid = ANY (ARRAY(SELECT place FROM orphans)))
                 INSERT INTO @extschema@.jss_orphans SELECT %1$L, %3$L, content FROM orphans',
                key.child, key.child_key, key.parent, key.parent_key,
                format(CASE WHEN key.is_pin THEN 'UPDATE %s SET machine = NULL' ELSE 'DELETE FROM %s' END, key.child));
            GET DIAGNOSTICS found_count = ROW_COUNT;
            is_sound := is_sound AND found_count = 0;
        END LOOP;
    END LOOP;
    PERFORM set_config('session_replication_role', replication_role, true);

    FOR key IN SELECT source, lacks, count(*) FROM @extschema@.jss_orphans GROUP BY 1, 2 ORDER BY 1, 2 LOOP
        RAISE WARNING 'rows of % that refer to none in % are moved to jss_orphans: %', key.source, key.lacks, key.count
            USING HINT = 'Enter again what you need of them, and then drop that table.';
    END LOOP;
    IF FOUND THEN
        ALTER EXTENSION jss DROP TABLE @extschema@.jss_orphans;
        ALTER TABLE @extschema@.jss_orphans ENABLE ROW LEVEL SECURITY;
        COMMENT ON TABLE @extschema@.jss_orphans IS 'Rows that referred to nothing when jss was updated to 2.0. It may be dropped.';
    ELSE
        DROP TABLE @extschema@.jss_orphans;
    END IF;

    FOR key IN
        SELECT conrelid::regclass AS child, conname, attname = 'problem' AS is_input
        FROM pg_extension JOIN pg_constraint ON conrelid = ANY (extconfig) AND confrelid = ANY (extconfig)
        JOIN pg_attribute ON (attrelid, attnum) = (conrelid, 1) WHERE extname = 'jss'
    LOOP
        EXECUTE format('ALTER TABLE %s VALIDATE CONSTRAINT %I', key.child, key.conname);
        IF key.is_input THEN
            EXECUTE format('ALTER TABLE %s ALTER CONSTRAINT %I DEFERRABLE INITIALLY DEFERRED', key.child, key.conname);
        END IF;
    END LOOP;
END $$;

-- Access -----------------------------------------------------------------------------------------

\ir ../access.sql
\ir ../limits.sql
\ir ../restore.sql
\ir ../conventions.sql

SELECT @extschema@.jss_apply_limits();
SET CONSTRAINTS @extschema@.jss_renew_privileges DEFERRED;
SELECT @extschema@.jss_adopt_roles();

DO $$
DECLARE
    names constant text := (
        SELECT string_agg(DISTINCT quote_ident(rolname), ', ')
        FROM @extschema@.jss_privileges p JOIN pg_roles r ON r.oid = ANY (holders)
        LEFT JOIN @extschema@.jss_roles a ON a.role = r.oid
        WHERE NOT rolsuper AND p.access = 'plan'
          AND (name = 'jss_problems' AND a.role IS NULL OR name = 'jss_solve' AND a.access IS DISTINCT FROM 'plan'));
BEGIN
    IF names IS NOT NULL THEN
        RAISE WARNING 'these roles keep the privileges that they were given by hand, which may no longer be enough: %', names
            USING HINT = 'Call jss_grant for each, and revoke again what it is not to have.';
    END IF;
END $$;
