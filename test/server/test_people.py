"""Named people: who takes over, who can work where, and who is away."""

import psycopg
import pytest
from test_routings import shop

EARLY = (
    """SELECT jss_add_shifts('p', hours => '{06:00-14:00}', options => '{"resources": ["Ann"]}')"""
)
LATE = (
    """SELECT jss_add_shifts('p', hours => '{14:00-22:00}', options => '{"resources": ["Bob"]}')"""
)
STINTS = """SELECT resource, to_char(jss_timestamp('p', start_time) AT TIME ZONE 'UTC', 'Dy HH24:MI'),
                   to_char(jss_timestamp('p', end_time) AT TIME ZONE 'UTC', 'Dy HH24:MI')
            FROM jss_assignments WHERE run = %s ORDER BY start_time, resource"""


def load(db, operations, people=("Ann", "Bob"), **tables):
    """Machines are in the work centre of their name's first word. Tick 0 is a Monday at 06:00."""
    machines = [{"machine": row[2], "work_centre": row[2].split()[0] + "s"} for row in operations]
    resources = [{"resource": name} for name in people]
    document = shop(operations, machines, resources=resources, **tables)
    document["problem"] |= {"origin": "2027-01-04T06:00:00Z", "time_zone": "UTC"}
    db.load("p", document)


def solve(db):
    run, value = db.execute(
        "SELECT run, objective_value FROM jss_solve('p', time_limit => '0.2 s')"
    ).fetchone()
    assert db.execute("SELECT * FROM jss_check(%s)", [run]).fetchall() == []
    return run, value


def skills(*rows, **more):
    return [{"resource": person, "work_centre": centre, **more} for person, centre in rows]


@pytest.fixture
def mill(db):
    load(db, [("A", 10, "mill", 720)], skills=skills(("Ann", "mills"), ("Bob", "mills")))
    db.execute(f"{EARLY}; {LATE}")
    return db


def test_the_late_shift_takes_a_step_over(mill):
    run, value = solve(mill)
    assert value == 720
    assert mill.execute(STINTS, [run]).fetchall() == [
        ("Ann", "Mon 06:00", "Mon 14:00"),
        ("Bob", "Mon 14:00", "Mon 18:00"),
    ]
    assert mill.value("SELECT resources FROM jss_plan") == "Ann then Bob from Mon 14:00"
    assert mill.value("SELECT lower_bound FROM jss_runs WHERE run = %s", run) <= 720


def test_a_running_step_is_handed_over_too(mill):
    solve(mill)
    mill.execute("SELECT jss_book('p', 'A', 10, 'start', '2027-01-04 06:00')")
    run, value = mill.execute(
        "SELECT run, objective_value FROM jss_replan('p', '2027-01-04 10:00', '0.2 s')"
    ).fetchone()
    assert value == 720
    assert mill.execute(STINTS, [run]).fetchall()[-1] == ("Bob", "Mon 14:00", "Mon 18:00")


def test_a_step_waits_for_whoever_is_back_first_from_a_holiday(mill):
    mill.execute("SELECT jss_add_holiday('p', 'Bob', '2027-01-04', '2027-01-05')")
    run, value = solve(mill)
    assert value == 24 * 60 + 240
    assert mill.execute(STINTS, [run]).fetchall() == [("Ann", "Mon 06:00", "Tue 10:00")]


def test_a_night_shift_belongs_to_the_day_on_which_it_begins(db):
    load(db, [("A", 10, "mill", 480)], skills=skills(("Ann", "mills")))
    db.execute(EARLY.replace("06:00-14:00", "22:00-06:00"))
    db.execute("SELECT jss_add_holiday('p', 'Ann', '2027-01-04')")
    assert db.execute(STINTS, [solve(db)[0]]).fetchall() == [("Ann", "Tue 22:00", "Wed 06:00")]


@pytest.mark.parametrize(
    ("arguments", "detail"),
    [("'Anne', '2027-01-04'", "Anne"), ("'Ann', '2027-01-04', '2027-01-03'", "before its first")],
)
def test_a_holiday_that_cannot_be_is_refused(mill, arguments, detail):
    with pytest.raises(psycopg.errors.InvalidParameterValue, match=detail):
        mill.execute(f"SELECT jss_add_holiday('p', {arguments})")


def test_a_skill_counts_for_each_machine_of_its_work_centre_or_for_one(db):
    work = [("A", 10, "mill 1", 60), ("B", 10, "mill 2", 60), ("C", 10, "saw", 60)]
    load(db, work, skills=skills(("Ann", "mills"), ("Bob", "mill 2"), ("Ann", "saws")))
    run, value = solve(db)
    team = "SELECT job, resource FROM jss_assignments WHERE run = %s ORDER BY job"
    assert value == 120
    assert db.execute(team, [run]).fetchall() == [("A", "Ann"), ("B", "Bob"), ("C", "Ann")]


def test_a_skill_for_an_unknown_work_centre_is_refused(mill):
    mill.execute("UPDATE jss_skills SET work_centre = 'mils' WHERE resource = 'Bob'")
    with pytest.raises(psycopg.Error, match='unknown work centre "mils"'):
        solve(mill)


@pytest.mark.parametrize(("tends", "makespan"), [(1, 180), (2, 120), (3, 60)])
def test_one_operator_tends_several_machines(db, tends, makespan):
    work = [(job, 10, f"mill {job}", 60) for job in "ABC"]
    load(db, work, ["Ann"], skills=skills(("Ann", "mills"), tends=tends))
    run, value = solve(db)
    assert value == makespan
    assert db.value("SELECT array_agg(DISTINCT resources) FROM jss_plan") == ["Ann"]
    working = "SELECT working FROM jss_resource_utilization WHERE run = %s"
    assert db.value(working, run) == 180 // tends


def test_who_tends_two_machines_does_not_also_do_work_that_takes_a_whole_person(db):
    work = [("A", 10, "mill 1", 60), ("B", 10, "mill 2", 60), ("C", 10, "saw", 30)]
    load(db, work, ["Ann"], skills=skills(("Ann", "mills"), tends=2) + skills(("Ann", "saws")))
    assert solve(db)[1] == 90


@pytest.mark.parametrize(("ready", "end"), [(400, 400 + 300), (500, 24 * 60 + 300)])
def test_what_was_loaded_runs_on_but_nothing_is_loaded_after_the_shift(db, ready, end):
    work = [("A", 10, "saw", ready), ("A", 20, "mill", 300)]
    load(db, work, ["Ann"], skills=skills(("Ann", "mills"), during="start"))
    db.execute(EARLY)
    assert solve(db)[1] == end


@pytest.mark.parametrize("method", ["cp", "mip"])
def test_an_exact_method_refuses_handover_by_name(mill, method):
    with pytest.raises(psycopg.errors.FeatureNotSupported, match=r"hand"):
        mill.execute("SELECT jss_solve('p', %s)", [method])


def test_the_report_says_who_has_a_step_when(mill):
    run, _ = solve(mill)
    assert "Ann then Bob from Mon 14:00" in mill.value("SELECT jss_report(%s)", run)
