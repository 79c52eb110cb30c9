"""jss_wait beside maintenance."""

import psycopg
import pytest
from conftest import eventually

LATEST = "(SELECT max(run) FROM jss_runs)"
SLEEPING = "SELECT wait_event_type = 'Extension' FROM pg_stat_activity WHERE pid = %s"


def start_waiting(db, start, sql, before=None):
    wait = start(sql, before)
    eventually(lambda: db.value(SLEEPING, wait.pid), "the wait to begin")
    return wait


def test_a_vacuum_full_lets_the_runner_pass(db, start):
    run = db.submit("2 s")
    db.await_schedule(run)
    wait = start_waiting(db, start, f"SELECT status FROM jss_wait({LATEST})")
    vacuum = start("VACUUM FULL jss_runs").held_up()
    assert wait.row() == ("feasible",)
    vacuum.finish()
    assert db.column(run, "attempts") == 1


def test_it_does_so_for_a_runner_that_has_yet_to_take_the_run(db, start):
    run = db.value("SELECT run FROM jss_solve('tiny', publish => false)")
    db.execute("""
        DELETE FROM jss_schedule; DELETE FROM jss_job_results; DELETE FROM jss_bounds;
        UPDATE jss_runs SET status = 'queued'""")
    db.execute("BEGIN; TABLE jss_runs")
    vacuum = start("VACUUM FULL jss_runs").held_up()
    assert db.value("SELECT status FROM jss_wait(%s, '8 s')", run) == "optimal"
    db.commit()
    vacuum.finish()


def test_a_long_wait_gives_way_and_the_run_goes_on(db, start):
    run = db.submit()
    runner = db.await_schedule(run)
    wait = start_waiting(db, start, f"SELECT * FROM jss_wait({LATEST})")
    start("VACUUM FULL jss_runs").held_up()
    assert start("SELECT count(*) FROM jss_runs").row() == (1,)
    with pytest.raises(psycopg.errors.ObjectInUse, match="stopped waiting for run 1"):
        wait.finish()
    assert db.await_schedule(run) == runner
    db.execute("SELECT jss_cancel(%s)", [run])


def test_a_wait_without_a_lock_of_its_own_holds_up_nobody(db, start):
    run = db.submit()
    wait = start_waiting(db, start, f"SELECT status FROM jss_wait({run})")
    db.execute("SET lock_timeout = '5 s'")
    db.execute("VACUUM FULL jss_runs")
    db.execute("SELECT jss_cancel(%s)", [run])
    assert wait.row() == ("cancelled",)


def test_a_true_deadlock_ends_the_wait_and_not_the_run(db):
    run = db.submit("0.5 s")
    db.await_schedule(run)
    with pytest.raises(psycopg.errors.DeadlockDetected), db.transaction():
        db.execute("LOCK jss_schedule IN SHARE MODE")
        db.execute("SELECT jss_wait(%s, '20 s')", [run])
    assert db.await_end(run) == "feasible"


@pytest.fixture
def long_run(db):
    run = db.submit()
    db.await_schedule(run)
    return run


def test_a_cursor_sees_no_change_that_was_made_after_it(server, db, long_run):
    db.execute("""
        CREATE TABLE notes AS SELECT 'before' AS note;
        CREATE FUNCTION note_of(bigint) RETURNS text LANGUAGE plpgsql STABLE AS 'BEGIN RETURN (TABLE notes); END'""")
    with server.connect() as reader, reader.transaction():
        reader.execute("DECLARE waiting CURSOR FOR SELECT note_of(run) FROM jss_wait(1, '0.2 s')")
        db.execute("UPDATE notes SET note = 'after'")
        assert reader.value("FETCH waiting") == "before"
    db.execute("SELECT jss_cancel(%s)", [long_run])


def test_a_wait_survives_a_cursor_and_a_cancel(db, long_run):
    db.execute("SET statement_timeout = '300 ms'")
    with pytest.raises(psycopg.errors.QueryCanceled):
        db.execute(f"SELECT * FROM jss_wait({LATEST})")
    db.execute("RESET statement_timeout")
    for name in ("fetched", "held"):
        with db.transaction():
            db.execute(
                f"DECLARE {name} SCROLL CURSOR WITH HOLD FOR SELECT status FROM jss_wait({LATEST}, '0.2 s')"
            )
            assert name == "held" or db.value("FETCH fetched") == "running"
        assert db.value(f"FETCH FIRST {name}") == "running"
    db.execute("SELECT jss_cancel(%s)", [long_run])
