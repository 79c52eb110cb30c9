"""Refreshing the orders of a problem."""

import psycopg
import pytest
from sheets import DAY, ORIGIN

MACHINES = "Work Center,Machine\nSAW,SAW-1\nSAW,SAW-2\nMILL,MILL-1\n"
HEADER = "Work Order,Op No,Work Center,Run Min,Due Date\n"
MONDAY = f"""{HEADER}A,10,SAW,30,2027-01-15
A,20,MILL,40,
A,30,SAW,10,
A,40,MILL,10,
B,10,SAW,20,2027-01-16
C,10,MILL,50,2027-01-17
"""
PLANT = [
    "problem",
    "machines",
    "resources",
    "absences",
    "downtimes",
    "shifts",
    "setups",
    "transports",
]


@pytest.fixture
def refresh(load, db):
    load(MACHINES)
    db.execute("""
        SELECT jss_add_shifts('p', length => '7 days');
        INSERT INTO jss_resources VALUES ('p', 'Ann');
        INSERT INTO jss_needs (problem, machine, resource) VALUES ('p', 'MILL-1', 'Ann');
        INSERT INTO jss_setups (problem, to_family, duration) VALUES ('p', 'A', 5)""")

    def refresh(content, **options):
        return load(content, replace=True, **options)

    refresh(MONDAY)
    return refresh


def test_a_work_centre_stands_for_its_machines(load, refresh):
    assert load.rows("operations", "job, step, machine")[:3] == [
        ("A", 10, "SAW-1"),
        ("A", 10, "SAW-2"),
        ("A", 20, "MILL-1"),
    ]
    assert load.column("problems", "objective") == ["weighted_tardiness"]
    refresh("Machine,Work Center\nSAW-2,BIG SAW\nSAW-3,SAW\n")
    refresh(MONDAY.replace("C,10,MILL", "C,10,MIL"), machines={"MIL": "MILL"})
    assert [row[2] for row in load.rows("operations", "job, step, machine")[:2]] == [
        "SAW-1",
        "SAW-3",
    ]
    assert load.rows("operations", "job, machine")[-1] == ("C", "MILL-1")


def test_the_capacity_in_a_list_of_machines_may_be_hours(load):
    sheet = "Cell,Machine,Capacity\nSAW,S1,8\n"
    assert "holds at once" in load.questions(sheet, columns={"Cell": "work_centre"})[0]
    load(sheet, columns={"Cell": "work_centre", "Capacity": "capacity"})
    assert load.column("machines", "capacity") == [8]
    load(sheet, columns={"Cell": "work_centre", "Capacity": None})
    assert (load.rows("machines", "work_centre, capacity"), load.warnings) == ([("SAW", 1)], [])


def test_the_plant_stays_and_so_does_what_hangs_on_a_step_that_stays(load, refresh, db):
    db.execute("""
        UPDATE jss_jobs SET weight = 9, deadline = 90000 WHERE (problem, job) = ('p', 'A');
        INSERT INTO jss_steps (problem, job, step, follows, machine, earliest_start)
        VALUES ('p', 'A', 10, NULL, 'SAW-2', NULL), ('p', 'A', 40, '{30}', NULL, 900), ('p', 'B', 10, NULL, 'SAW-1', 5);
        INSERT INTO jss_actuals (problem, job, step, machine, start_time, end_time)
        VALUES ('p', 'A', 10, 'SAW-2', -60, -30), ('p', 'A', 30, 'SAW-1', -20, -10), ('p', 'C', 10, 'MILL-1', -5, NULL);
        INSERT INTO jss_precedences (problem, before_job, after_job) VALUES ('p', 'A', 'B'), ('p', 'C', 'B');
        INSERT INTO jss_needs (problem, job, step, resource) VALUES ('p', 'A', 20, 'Ann'), ('p', 'A', 30, 'Ann')""")
    before = db.value("SELECT jss_export('p')")
    after = refresh(
        f"{HEADER}A,10,SAW,30,2027-01-13\nA,20,MILL,45,\nA,40,MILL,10,\nB,10,MILL,20,\nD,10,SAW,5,\n"
    )
    last_families = [
        (row.pop("initial_family", None), row.pop("family_since", None))
        for row in after["machines"]
    ]
    assert last_families == [("C", -5), ("A", -20), (None, None)]
    assert [after.get(key) for key in PLANT] == [before.get(key) for key in PLANT]
    assert load.rows("jobs", "job, due_time, weight, deadline") == [
        ("A", 3 * DAY, 9, 90000),
        ("B", None, 1, None),
        ("D", None, 1, None),
    ]
    assert ("A", 20, 45) in load.rows("operations", "job, step, duration")
    assert load.rows("steps", "job, step, follows, machine, earliest_start") == [
        ("A", 10, None, "SAW-2", None),
        ("A", 40, [20], None, 900),
        ("B", 10, None, None, 5),
    ]
    assert load.warned('step 10 of job "B" on "SAW-1"') and load.said("stay: 2; new: 1; gone: 1")
    assert load.rows("actuals", "job, step") == [("A", 10)]
    assert load.rows("precedences", "before_job, after_job") == [("A", "B")]
    assert load.rows("needs", "job, step, machine") == [("A", 20, None), (None, None, "MILL-1")]
    assert db.value("SELECT status FROM jss_solve('p', time_limit => '1 s')") == "optimal"


def test_the_same_export_rewrites_no_row(load, refresh):
    def versions():
        return [
            load.column(table, "xmin::text")
            for table in ("jobs", "operations", "machines", "downtimes", "needs")
        ]

    before = versions()
    refresh(MONDAY)
    assert versions() == before


def test_what_the_sheet_gives_it_also_takes_back(load, refresh):
    header = "Order,Op,Work Center,Run Min,Lots,Tool\n"
    refresh(f"{header}A,10,SAW,30,3,T1\nA,20,SAW,30,2,T1\n")
    refresh(f"{header}A,10,SAW,30,,\nA,20,SAW,30,4,T2\n")
    assert load.rows("steps", "step, lots") == [(20, 4)]
    assert load.rows("needs", "step, resource") == [(20, "T2"), (None, "Ann")]


def test_the_floor_knows_better_than_a_status(load, refresh, db):
    db.execute("""INSERT INTO jss_actuals (problem, job, step, machine, start_time, end_time)
        VALUES ('p', 'A', 10, 'SAW-2', -90, -70), ('p', 'B', 10, 'SAW-2', -60, NULL), ('p', 'C', 10, 'SAW-2', -9, NULL)""")
    refresh(
        "Order,Op,Work Center,Run Min,Status\nA,10,SAW,30,running\nB,10,SAW,20,done\nC,10,SAW,20,running\n"
    )
    assert load.rows("actuals", "job, machine, start_time, end_time") == [
        ("A", "SAW-2", -90, -70),
        ("B", "SAW-2", -60, -40),
        ("C", "SAW-2", -9, None),
    ]


def test_a_failed_refresh_changes_nothing(refresh, db):
    before = db.value("SELECT jss_export('p')")
    for content, options, words in (
        (HEADER, {}, "no steps"),
        ("job,step,machine,duration\n", {}, "no steps"),
        (f"{MONDAY}D,10,SAW,soon,\n", {}, "no length"),
        (MONDAY, {"time_unit": "1 hour"}, "time_unit .* cannot be changed"),
        (MONDAY, {"time_zone": "Asia/Tokyo"}, "time_zone .* cannot be changed"),
        ('{"jobs": []}', {}, "is for sheets"),
    ):
        with pytest.raises(psycopg.DataError, match=words):
            refresh(content, **options)
    assert db.value("SELECT jss_export('p')") == before


def test_the_clock_stays_and_the_start_moves_on(load, db):
    load(MONDAY, origin="2020-01-06 00:00")
    load(MONDAY, replace=True, origin="2020-01-07 06:00")
    assert load.rows("problems", "origin::date::text, earliest_start") == [
        ("2020-01-06", DAY + 360)
    ]
    load(MONDAY, replace=True, origin=None)
    (ahead,) = load.column(
        "problems", "extract(epoch FROM jss_timestamp(problem, earliest_start) - now())"
    )
    assert -30 < ahead <= 60


def test_an_objective_that_no_longer_fits_gets_a_warning(load):
    undated = f"{HEADER}A,10,SAW,30,\n"
    load(undated)
    load(MONDAY, replace=True, machines={"MILL": "MILL"})
    assert load.warned("stays makespan, although there are due dates")
    load(MONDAY, replace=True, objective="total_tardiness")
    assert (load.column("problems", "objective"), load.warnings) == (["total_tardiness"], [])
    load(undated, replace=True)
    assert load.warned("stays total_tardiness, although there are no due dates")


def test_machines_alone_take_the_clock_of_the_orders(load, db):
    db.execute(
        "INSERT INTO jss_problems VALUES ('p'); INSERT INTO jss_machines (problem, machine, work_centre) VALUES ('p', 'S', 'SAW')"
    )
    load(MONDAY, replace=True, time_zone="Europe/Berlin", machines={"MILL": "MILL"})
    assert load.rows("problems", "timezone(time_zone, origin)::text, time_zone") == [
        (f"{ORIGIN}:00", "Europe/Berlin")
    ]
    assert load.column("machines", "machine") == ["MILL", "S"]


def test_a_report_that_comes_in_meanwhile_is_kept(load, refresh, db, start):
    db.execute("""
        CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END';
        CREATE TRIGGER hold BEFORE DELETE ON jss_operations EXECUTE FUNCTION hold();
        SELECT pg_advisory_lock(1)""")
    sheet = f"{HEADER}A,10,SAW,35,\n"
    call = start(
        f"""SELECT jss_import('p', '{sheet}', options => '{{"replace": true}}')"""
    ).held_up()
    db.execute(
        "INSERT INTO jss_actuals VALUES ('p', 'A', 10, 'SAW-1', -5); SELECT pg_advisory_unlock(1)"
    )
    call.finish()
    assert load.rows("actuals", "job, step") == [("A", 10)]
    assert load.column("operations", "duration") == [35, 35]


def test_a_reader_may_not_refresh(refresh, db):
    db.execute("DROP ROLE IF EXISTS looker; CREATE ROLE looker; SELECT jss_grant('looker', 'read')")
    db.execute(
        "GRANT EXECUTE ON FUNCTION jss_import(text, bytea, text, jsonb) TO looker; SET ROLE looker"
    )
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        refresh(MONDAY)


def test_a_refresh_fails_if_a_trigger_keeps_what_the_sheet_has_lost(load, db):
    load(MONDAY)
    db.execute("""
        CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
        CREATE TRIGGER keep BEFORE DELETE ON jss_operations FOR EACH ROW EXECUTE FUNCTION keep()""")
    with pytest.raises(psycopg.errors.TriggeredActionException, match="jss_operations keeps rows"):
        load(MONDAY.replace("A,40,MILL,10,\n", ""), replace=True)
