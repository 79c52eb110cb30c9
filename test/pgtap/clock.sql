\ir fixture.inc
SET timezone = 'Asia/Tokyo';
SELECT FROM jss_import('p', '{"problem": {"origin": "2027-03-27 00:00", "time_zone": "Europe/Vienna", "time_unit": "1 hour"}}');
INSERT INTO jss_problems (problem, origin, time_unit, time_zone)
VALUES ('days', '2027-03-27 00:00Z', '1 day', 'Europe/Vienna'), ('no clock', NULL, '1 minute', 'UTC');

SELECT is((SELECT origin FROM jss_problems WHERE problem = 'p'), '2027-03-26 23:00Z', 'an imported origin is in the problem''s zone');
SELECT is(jss_ticks('p', timestamptz '2027-03-27 01:59+01'), 1::bigint, 'ticks round down');
SELECT is(jss_ticks('p', timestamptz '2027-03-26 23:59+01'), -1::bigint, 'also before the origin');
SELECT is(jss_ticks('p', timestamp '2027-03-27 05:00'), 5::bigint, 'a timestamp is in the problem''s zone');
SELECT is(jss_ticks('p', '2027-03-27 05:00'), 5::bigint, 'and so is a bare literal');
SELECT is(jss_ticks('p', '2027-03-27 05:00+09'), -3::bigint, 'unless it names a zone');
SELECT is(jss_ticks('p', date '2027-03-29'), 47::bigint, 'a date is its midnight, across a clock change');
SELECT is(jss_ticks('p', NULL::date), NULL, 'no date is no tick');
SELECT is(jss_duration('p', '61 min'), 2::bigint, 'durations round up');
SELECT is(jss_duration('no clock', '1 day'), 1440::bigint, 'and need no origin');
SELECT is(jss_timestamp('p', 47), '2027-03-28 22:00Z', 'a tick has a clock time');
SET timezone = 'Europe/Vienna';
SELECT is(jss_timestamp('days', 2), '2027-03-29 00:00Z', 'a day is 24 hours');
SELECT is(jss_timestamp('p', 9e15::bigint), 'infinity', 'a tick beyond the calendar is infinitely late');
SELECT throws_ok($$SELECT jss_duration('p', '1 month')$$, '22023');
SELECT throws_ok($$SELECT jss_ticks('p', timestamptz 'infinity')$$, '22008');
SELECT throws_ok($$SELECT jss_ticks('no clock', now())$$, '55000');
SELECT throws_ok($$SELECT jss_timestamp('q', 0)$$, '42704');
SELECT * FROM finish();
