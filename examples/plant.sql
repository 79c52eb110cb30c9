-- A small machine shop: twelve work orders over two days of two shifts. A tick is a minute.
BEGIN;

INSERT INTO jss_problems (problem, origin, time_zone)
VALUES ('plant', '2027-01-04 06:00 Europe/Vienna', 'Europe/Vienna');

-- The saw has no shelf behind it: a part stays there until its next machine takes it.
INSERT INTO jss_machines (problem, machine, blocking)
SELECT 'plant', machine, machine = 'saw'
FROM unnest('{saw, lathe-1, lathe-2, mill, grinder, bench}'::text[]) machine;

-- The oven takes two orders of one family at a time. The plater is a supplier, and takes any number.
INSERT INTO jss_machines (problem, machine, capacity, in_batches)
VALUES ('plant', 'oven', 2, true), ('plant', 'plater', NULL, false);

INSERT INTO jss_jobs (problem, job, family, due_time, weight)
SELECT 'plant', job, family, jss_ticks('plant', due::timestamp), weight
FROM (VALUES ('WO-01', 'shaft',   '2027-01-04 13:00', 1),
             ('WO-02', 'gear',    '2027-01-04 15:00', 3),
             ('WO-03', 'housing', '2027-01-04 12:00', 1),
             ('WO-04', 'shaft',   '2027-01-04 16:00', 2),
             ('WO-05', 'gear',    '2027-01-04 18:00', 1),
             ('WO-06', 'housing', '2027-01-04 14:00', 2),
             ('WO-07', 'shaft',   '2027-01-04 20:00', 1),
             ('WO-08', 'gear',    '2027-01-04 17:00', 1),
             ('WO-09', 'housing', '2027-01-04 21:00', 1),
             ('WO-10', 'shaft',   '2027-01-05 08:00', 1),
             ('WO-11', 'gear',    '2027-01-05 10:00', 2),
             ('WO-12', 'gearbox', '2027-01-04 19:00', 5)) orders (job, family, due, weight);

-- Two rows with one step are alternatives: the newer lathe is faster.
INSERT INTO jss_operations (problem, job, step, machine, duration)
SELECT problem, job, step, machine, minutes
FROM jss_jobs
JOIN (VALUES ('shaft',   10, 'saw',     20),
             ('shaft',   20, 'lathe-1', 110), ('shaft', 20, 'lathe-2', 80),
             ('shaft',   30, 'oven',    60),
             ('shaft',   40, 'grinder', 45),
             ('gear',    10, 'saw',     15),
             ('gear',    20, 'lathe-1', 70),  ('gear',  20, 'lathe-2', 50),
             ('gear',    30, 'mill',    90),
             ('gear',    40, 'oven',    75),
             ('gear',    50, 'grinder', 60),
             ('housing', 10, 'mill',    140),
             ('housing', 15, 'plater',  180),
             ('housing', 20, 'bench',   40),
             ('gearbox', 10, 'bench',   120)) routes (family, step, machine, minutes) USING (family)
WHERE problem = 'plant';

-- The gearbox is assembled from three other orders.
INSERT INTO jss_precedences (problem, before_job, after_job, lag)
SELECT 'plant', part, 'WO-12', 15 FROM unnest('{WO-01, WO-02, WO-03}'::text[]) part;

INSERT INTO jss_setups (problem, machine, to_family, duration)
VALUES ('plant', 'mill', 'gear', 30), ('plant', 'mill', 'housing', 45),
       ('plant', 'grinder', 'gear', 20), ('plant', 'grinder', 'shaft', 10),
       ('plant', 'lathe-1', 'gear', 25), ('plant', 'lathe-1', 'shaft', 25),
       ('plant', 'lathe-2', 'gear', 40), ('plant', 'lathe-2', 'shaft', 40);

-- One setter does all these changeovers.
INSERT INTO jss_resources (problem, resource) VALUES ('plant', 'setter');
INSERT INTO jss_needs (problem, resource, during) VALUES ('plant', 'setter', 'setup');

INSERT INTO jss_transports (problem, from_machine, to_machine, duration)
VALUES ('plant', 'oven', 'grinder', 10);

-- Work pauses from 22:00 to 06:00, but a heat treatment cannot be interrupted.
INSERT INTO jss_downtimes (problem, machine, start_time, end_time, resumable, reason)
SELECT problem, machine, jss_ticks(problem, day + time '22:00'),
       jss_ticks(problem, day + 1 + time '06:00'), machine <> 'oven', 'shift'
FROM jss_machines, unnest('{2027-01-04, 2027-01-05}'::date[]) day
WHERE problem = 'plant';

COMMIT;
