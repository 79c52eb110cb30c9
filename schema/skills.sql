-- The input table for who can work where.

CREATE TABLE jss_skills (
    problem     text,
    resource    text,
    work_centre text,
    need        text DEFAULT 'operator',
    during      text NOT NULL DEFAULT 'work' CHECK (during IN ('work', 'setup', 'both', 'throughout', 'start')),
    tends       integer NOT NULL DEFAULT 1 CONSTRAINT tends_is_from_1_to_12 CHECK (tends BETWEEN 1 AND 12),
    PRIMARY KEY (problem, resource, work_centre, need),
    FOREIGN KEY (problem) REFERENCES jss_problems ON UPDATE CASCADE ON DELETE CASCADE
        DEFERRABLE INITIALLY DEFERRED,
    FOREIGN KEY (problem, resource) REFERENCES jss_resources ON UPDATE CASCADE
        DEFERRABLE INITIALLY DEFERRED
);
COMMENT ON TABLE jss_skills IS 'Who can work where. A row counts as one of jss_needs for each machine of its work centre.';
COMMENT ON COLUMN jss_skills.resource IS 'The person or the crew.';
COMMENT ON COLUMN jss_skills.work_centre IS 'A work centre, or one machine.';
COMMENT ON COLUMN jss_skills.need IS 'As jss_needs.need.';
COMMENT ON COLUMN jss_skills.during IS 'As jss_needs.during.';
COMMENT ON COLUMN jss_skills.tends IS 'As jss_needs.tends.';
