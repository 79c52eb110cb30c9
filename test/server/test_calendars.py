"""Patterns of shifts: that they never end, whom they reach, and overtime."""

import json

import psycopg
import pytest

DAY, WEEK = 1440, 7 * 1440


@pytest.fixture
def shop(db):
    """Tick 0 is a Monday's midnight, and A takes an hour on the mill."""
    db.execute(
        """DELETE FROM jss_problems;
           INSERT INTO jss_problems (problem, objective, origin) VALUES ('p', 'makespan', '2127-01-06 00:00Z');
           INSERT INTO jss_machines (problem, machine, work_centre) VALUES ('p', 'mill', 'mills'), ('p', 'saw', NULL);
           INSERT INTO jss_jobs (problem, job) VALUES ('p', 'A');
           INSERT INTO jss_operations VALUES ('p', 'A', 10, 'mill', 60)"""
    )
    return db


def shifts(db, hours, **options):
    sql = "SELECT jss_add_shifts('p', hours => %s::text[], options => %s)"
    db.execute(sql, [f"{{{hours}}}", json.dumps(options)])


def solve(db):
    """The plan's first start and its last end."""
    run = db.value("SELECT run FROM jss_solve('p', time_limit => '0.2 s', workers => 1)")
    assert db.execute("SELECT * FROM jss_check(%s)", [run]).fetchall() == []
    assert db.value("SELECT jss_gantt(%s) LIKE '%%</svg>_'", run)
    return db.execute(
        "SELECT min(start_time), max(end_time) FROM jss_plan WHERE problem = 'p'"
    ).fetchone()


def findings(db):
    return db.execute("SELECT severity, kind, job, machine FROM jss_validate('p')").fetchall()


def needs_operator(db, hours="06:00-22:00"):
    db.execute(
        "INSERT INTO jss_resources VALUES ('p', 'Ann'); INSERT INTO jss_needs (problem, resource) VALUES ('p', 'Ann')"
    )
    shifts(db, hours, resources=["Ann"])


@pytest.mark.parametrize("whose", ["machine", "operator"])
def test_a_pattern_goes_on_for_as_long_as_the_work(shop, whose):
    shop.execute("UPDATE jss_operations SET duration = 1000 * 60")
    (shifts if whose == "machine" else needs_operator)(shop, "08:00-16:00")
    end = 24 * WEEK + 4 * DAY + 960
    assert solve(shop) == (480, end) and findings(shop) == []
    document = (
        "SELECT jss_solve_document(jss_export('p'), time_limit => '0.2 s') -> 'objective_value'"
    )
    assert shop.value(document) == end
    run = shop.value("SELECT jss_submit('p', time_limit => '0.2 s')")
    assert shop.await_end(run) == "optimal" and shop.column(run, "makespan") == end


def test_a_plan_that_is_longer_than_its_load_suggests_keeps_to_the_shifts(shop):
    """Each of its 200 orders takes a day for itself, as no two fit one shift."""
    shop.execute(
        """INSERT INTO jss_jobs (problem, job) SELECT 'p', generate_series(1, 199);
           INSERT INTO jss_operations SELECT 'p', generate_series(1, 199), 10, 'mill', 60;
           INSERT INTO jss_setups (problem, to_family, duration) SELECT 'p', job, 420 FROM jss_jobs;
           INSERT INTO jss_setups SELECT 'p', NULL, job, job, 0 FROM jss_jobs;
           INSERT INTO jss_setups SELECT 'p', NULL, 'other', job, 0 FROM jss_jobs"""
    )
    shifts(shop, "08:00-16:00")
    assert solve(shop) == (900, 39 * WEEK + 4 * DAY + 960)


@pytest.mark.parametrize("whose", ["machine", "operator"])
def test_a_step_that_fits_no_shift_is_an_error_until_overtime_makes_room(shop, whose):
    shop.execute("UPDATE jss_operations SET duration = 500, may_pause = false")
    (shifts if whose == "machine" else needs_operator)(shop, "08:00-16:00")
    with pytest.raises(psycopg.errors.DataException, match='step 10 of job "A" .* fits no shift'):
        solve(shop)
    assert findings(shop) == [("error", "contradiction", "A", "mill")]
    shop.execute("SELECT jss_add_overtime('p', '2127-01-08 16:00', '2127-01-08 17:00')")
    assert solve(shop) == (2 * DAY + 480, 2 * DAY + 980)

    shop.execute(
        """INSERT INTO jss_jobs (problem, job) VALUES ('p', 'B');
           INSERT INTO jss_operations (problem, job, step, machine, duration, may_pause) VALUES ('p', 'B', 10, 'mill', 500, false)"""
    )
    with pytest.raises(psycopg.errors.DataException, match="step 10 of job .* fits no shift"):
        solve(shop)


def test_a_step_takes_the_machine_whose_shifts_it_fits(shop):
    shop.execute(
        """INSERT INTO jss_operations VALUES ('p', 'A', 10, 'saw', 60);
           UPDATE jss_jobs SET weight = 0;
           UPDATE jss_problems SET objective = 'weighted_tardiness';
           UPDATE jss_operations SET duration = 500, may_pause = false, cost = (machine = 'saw')::integer"""
    )
    shifts(shop, "06:00-22:00")
    shifts(shop, "08:00-16:00", work_centres=["mills"])
    assert solve(shop) == (360, 860)


@pytest.mark.parametrize(
    ("centre", "capacity", "start"),
    [("mills", 1, 480), ("lathes", 1, 360), (None, 1, 360), (None, None, 0)],
)
@pytest.mark.parametrize(
    "given", ['options => \'{"work_centres": ["mills"]}\'', "machines => '{mill}'"]
)
def test_a_new_machine_keeps_the_hours_of_its_centre_or_plant(shop, given, centre, capacity, start):
    shifts(shop, "06:00-22:00")
    shop.execute(f"SELECT jss_add_shifts('p', hours => '{{08:00-16:00}}', {given})")
    sql = "INSERT INTO jss_machines (problem, machine, work_centre, capacity) VALUES ('p', 'new', %s, %s)"
    shop.execute(sql, [centre, capacity])
    shop.execute("UPDATE jss_operations SET machine = 'new'")
    assert solve(shop) == (start, start + 60) and findings(shop) == []


@pytest.mark.parametrize(("capacity", "end"), [(2, 540), (3, 480), (4, 420)])
def test_a_crew_that_grows_or_shrinks_does_so_in_its_largest_shift(shop, capacity, end):
    shop.execute(
        """UPDATE jss_machines SET capacity = NULL;
           INSERT INTO jss_jobs (problem, job) VALUES ('p', 'B'), ('p', 'C');
           INSERT INTO jss_operations VALUES ('p', 'B', 10, 'mill', 60), ('p', 'C', 10, 'mill', 60);
           INSERT INTO jss_resources VALUES ('p', 'crew', 3);
           INSERT INTO jss_needs (problem, resource) VALUES ('p', 'crew')"""
    )
    shifts(shop, "06:00-14:00, Sat 06:00-12:00", resources=["crew"], amount=2)
    shifts(shop, "14:00-22:00", resources=["crew"], amount=1)
    shop.execute("UPDATE jss_resources SET capacity = %s", [capacity])
    assert solve(shop) == (360, end)


def test_overtime_outlives_a_change_of_shifts_and_opens_no_breakdown(shop):
    shop.execute("UPDATE jss_jobs SET release_time = 5 * 1440")
    shifts(shop, "06:00-22:00")
    assert shop.value("SELECT jss_add_overtime('p', '2127-01-11 06:00', '2127-01-11 14:00')") == 1
    shop.execute("SELECT jss_add_shifts('p', holidays => '{2127-01-11, 2127-03-26}')")
    assert solve(shop) == (5 * DAY + 360, 5 * DAY + 420)
    shop.execute("INSERT INTO jss_downtimes VALUES ('p', 'mill', 7200, 7800, true, 'spindle')")
    assert solve(shop) == (7800, 7860)
    shop.execute("DELETE FROM jss_overtime")
    assert solve(shop) == (WEEK + 360, WEEK + 420)


def test_a_machine_that_is_opened_without_its_people_gets_a_warning(shop):
    shifts(shop, "06:00-22:00")
    needs_operator(shop)
    sent = shop.collect_warnings()
    overtime = "SELECT jss_add_overtime('p', timestamp '2127-01-07 22:00', '2127-01-08 00:00', %s)"
    shop.execute(overtime, ['{"work_centres": ["mills"]}'])
    assert sent == [
        'machine "mill" is open from Tue 2127-01-07 22:00 to Wed 2127-01-08 00:00, '
        'but "Ann" is not there to work on it'
    ]
    shop.execute(overtime, ['{"resources": ["Ann"]}'])
    assert findings(shop) == []
    shifts(shop, "06:00-22:00, Sat 06:00-14:00")
    assert findings(shop) == [("warning", "unstaffed", None, "mill")]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("jss_add_overtime('p', '2127-01-11 14:00', '2127-01-11 06:00')", "after it starts"),
        ("jss_add_overtime('p', 5, 9, '{\"machines\": [\"typo\"]}')", 'no machine "typo"'),
        ("jss_add_overtime('p', 5, 9, '{\"machines\": \"mill\"}')", "array of names"),
        ("jss_add_shifts('p', hours => '{2127-01-11 06:00-14:00}')", "jss_add_overtime"),
        ("jss_add_shifts('p', options => '{\"time_zone\": \"Mars\"}')", '"Mars" not recognized'),
    ],
)
def test_wrong_hours_are_refused(shop, call, words):
    with pytest.raises(psycopg.errors.InvalidParameterValue, match=words):
        shop.execute(f"SELECT {call}")


@pytest.mark.parametrize(
    ("hours", "closes"),
    [
        ("06:00-22:00, Fri 06:00-12:00", 12),
        ("06:00-14:00, 14:00-22:00, Fri 06:00-12:00", 12),
        ("06:00-14:00, Fri 14:00-18:00", 18),
    ],
)
def test_a_weekdays_own_hours_replace_those_that_they_overlap(shop, hours, closes):
    shifts(shop, hours)
    friday = "SELECT min(start_time) - 4 * 1440 FROM jss_downtimes WHERE start_time > 4 * 1440"
    assert shop.value(friday) == 60 * closes


@pytest.mark.parametrize("week", [1, 22])
def test_a_pattern_keeps_its_own_time_zone_all_year(shop, week):
    shop.execute("UPDATE jss_problems SET time_zone = 'Europe/Berlin'")
    shop.execute("UPDATE jss_jobs SET release_time = %s", [week * WEEK])
    shifts(shop, "08:00-16:00", time_zone="Asia/Bangkok")
    assert solve(shop)[0] == week * WEEK + 60
