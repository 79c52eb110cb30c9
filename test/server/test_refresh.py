"""A refresh loses nothing: no orders to a short export, and nothing that the floor or the planner knows."""

import psycopg
import pytest

HEADER = "Work Order,Op No,Machine,Qty,Run (min/pc),Setup (min),Qty Complete,Qty Scrap,Status,Actual Start\n"


def sheet(*lines):
    return HEADER + "".join(line + "," * (9 - line.count(",")) + "\n" for line in lines)


def plan(db):
    run = db.value("SELECT run FROM jss_solve('p', time_limit => '0.2 s')")
    assert db.execute("SELECT * FROM jss_check(%s)", [run]).fetchall() == []
    return {
        row[:2]: row[2:]
        for row in db.execute(
            "SELECT job, step, start_time, end_time FROM jss_plan WHERE problem = 'p'"
        )
    }


def test_a_short_export_is_refused_until_it_is_confirmed_or_its_orders_are_finished(load, db):
    lines = [f"WO-{n},10,M,1,5" for n in range(40)]
    load(sheet(*lines))
    load(sheet(*lines[:31]), replace=True)
    with pytest.raises(
        psycopg.errors.DataException, match="(?s)29 of its 31 unfinished.*confirm_deletes"
    ):
        load(sheet(*lines[:2]), replace=True)
    load(sheet(*lines[:21], *[line + ",,,,done" for line in lines[21:31]]), replace=True)
    db.execute("SELECT jss_book('p', 'WO-' || n, 10, 'end', 0) FROM generate_series(11, 20) n")
    load(sheet(*lines[:11]), replace=True)
    assert len(load(sheet(lines[0]), replace=True, confirm_deletes=True)["jobs"]) == 1


@pytest.mark.parametrize("had_begun", [False, True])
def test_a_booking_that_is_committed_during_a_refresh_stays(server, load, db, had_begun):
    load(sheet("A,10,M,100,6,,20,,,2027-01-08 08:00" if had_begun else "A,10,M,100,6"))
    with server.connect() as floor:
        floor.execute("BEGIN; SELECT jss_book('p', 'A', 10, 'end', -5)")
        floor.pgconn.send_query(b"SELECT pg_sleep(0.3); COMMIT")
        load(sheet("A,10,M,100,6,,60,,,2027-01-08 08:00"), replace=True)
        while floor.pgconn.get_result():
            pass
    assert load.column("actuals", "end_time") == [-5]


def test_the_floors_word_stays_until_the_export_knows_more(load, db):
    def refresh(pieces):
        load(sheet(f"A,10,M,100,6,30,{pieces},,running,2027-01-08 08:00"), replace=True)
        return load.rows("actuals", "good, remaining")

    load(sheet("A,10,M,100,6,30"))
    assert refresh(20) == [(20, 480)] and refresh(30) == [(30, 420)]
    db.execute("SELECT jss_book('p', 'A', 10, 'progress', 0, good => 50)")
    assert refresh(40) == [(50, None)]
    db.execute("UPDATE jss_actuals SET remaining = 900")
    assert refresh(60) == [(50, 900)]


def test_an_exports_start_includes_the_setup(load, db):
    load(sheet("A,10,M,10,6,120,,,,2027-01-10 23:50"))
    assert plan(db) == {("A", 10): (110, 170)}


@pytest.mark.parametrize("start", ["", "2027-01-08 06:00"])
@pytest.mark.parametrize(("later", "end"), [("100,2", 160), ("80,2", 160), ("100,2,,30", 100)])
def test_scrap_shortens_the_later_steps_once(load, db, start, later, end):
    for _ in range(2):
        load(sheet(f"A,10,saw,100,1,,80,20,,{start}", f"A,20,mill,{later}"), replace=True)
        assert plan(db)["A", 20] == (0, end)


@pytest.mark.parametrize("first", [["A,10,paint,1,60,,,,done"], []])
def test_a_wait_outlasts_the_step_before_it(load, db, first):
    rest = ["A,20,pack,1,60", "B,10,saw,1,5"]
    load(sheet("A,10,paint,1,60", *rest))
    db.execute(
        """INSERT INTO jss_steps (problem, job, step, wait) VALUES ('p', 'A', 20, 2880);
           INSERT INTO jss_precedences VALUES ('p', 'A', 'B', 100, 10)"""
    )
    for day in (11, 12):
        load(sheet(*first, *rest), replace=True, origin=f"2027-01-{day} 00:00Z")
    assert plan(db) == {("A", 20): (2880, 2940), ("B", 10): (1440, 1445)}
    assert load.rows("steps", "job, earliest_start") == [("A", 2880), ("B", 100)]


@pytest.mark.parametrize(
    ("steps", "number"),
    [
        ("10 M, 25 N, 30 O", 25),
        ("1 M, 2 N, 3 O", 2),
        ("10 M, 20 X, 30 N, 40 O", 30),
        ("10 M, 20 X, 30 O", 20),
    ],
)
def test_a_renumbered_step_keeps_what_hangs_on_it(load, db, steps, number):
    load(sheet("B,10,saw,1,500", "C,10,M,1,5", "C,20,N,1,5", "C,30,O,1,5"))
    db.execute(
        """INSERT INTO jss_precedences (problem, before_job, after_job, after_step) VALUES ('p', 'B', 'C', 20);
           INSERT INTO jss_steps (problem, job, step, follows, wait) VALUES ('p', 'C', 20, NULL, 7), ('p', 'C', 30, '{20}', 0)"""
    )
    load(
        sheet("B,10,saw,1,500", *(f"C,{step.replace(' ', ',')},1,5" for step in steps.split(", "))),
        replace=True,
        machines={"X": "X"},
    )
    assert load.column("precedences", "after_step") == [number]
    assert load.rows("steps", "step, follows, wait")[0] == (number, None, 7)
    assert load.rows("steps", "step, follows")[1][1] == [number]


def test_a_step_added_by_hand_stays_while_the_exports_own_go(load, db):
    load(sheet("A,10,M,1,5", "A,20,N,1,5", "A,30,O,1,5"))
    db.execute("INSERT INTO jss_operations VALUES ('p', 'A', 15, 'M', 40)")
    for _ in range(2):
        load(sheet("A,10,M,1,5", "A,20,N,1,5"), replace=True)
        assert load.column("operations", "step") == [10, 15, 20] and load.said("added by hand")
    db.execute("DELETE FROM jss_imported_routes")
    load(sheet("A,10,M,1,5", "A,20,N,1,5"), replace=True)
    assert load.column("operations", "step") == [10, 20] and load.warned('step 15 of job "A"')
