"""Which run is the plan, when runs are published, pruned and cancelled at the same time."""

import psycopg
import pytest
from conftest import eventually

PLAN = "SELECT run FROM jss_published WHERE problem = %s"


def solve(db, problem="tiny"):
    return db.value("SELECT run FROM jss_solve(%s, 'dispatch')", problem)


def test_a_run_that_is_being_published_is_not_pruned(db, start):
    first, _, _ = (solve(db) for _ in range(3))
    with db.transaction():
        db.execute("SELECT jss_publish(%s)", [first])
        prune = start("SELECT jss_prune('0')").held_up()
    assert prune.row() == (1,)
    assert db.value(PLAN, "tiny") == first


def test_a_run_that_is_being_pruned_cannot_be_published(db, start):
    first, second = solve(db), solve(db)
    with db.transaction():
        db.execute("SELECT jss_prune('0')")
        publish = start(f"SELECT jss_publish({first})").held_up()
    with pytest.raises(psycopg.errors.UndefinedObject):
        publish.row()
    assert db.value(PLAN, "tiny") == second


def test_a_run_whose_start_is_pruned_under_it_says_so(db, start):
    first, _ = solve(db), solve(db)
    with db.transaction():
        run = db.value("SELECT jss_submit('tiny', warm_start => %s)", first)
        assert start("SELECT jss_prune('0')").row() == (1,)
    assert db.await_end(run) == "optimal"
    assert "started cold" in db.column(run, "message")


def test_publishing_under_an_old_snapshot_displaces_a_newer_plan(server, db):
    first = solve(db)
    with server.connect() as session:
        session.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
        solve(db)
        session.execute("SELECT jss_publish(%s)", [first])
    assert db.value(PLAN, "tiny") == first


@pytest.mark.parametrize("is_latest_gone", [False, True])
@pytest.mark.parametrize("call", ["SELECT run FROM jss_solve('tiny')", "SELECT jss_submit('tiny')"])
def test_a_counter_that_is_behind_catches_up(db, call, is_latest_gone):
    db.execute("ALTER TABLE jss_runs ALTER run RESTART 100")
    first, *_ = (solve(db) for _ in range(3))
    if is_latest_gone:
        db.execute(f"SELECT jss_publish({first}); DELETE FROM jss_runs WHERE run > {first}")
    for counter in (1, 100):
        db.execute(f"ALTER TABLE jss_runs ALTER run RESTART {counter}")
        run = db.value(call)
        assert db.await_end(run) == "optimal"
        assert db.value(PLAN, "tiny") == run > 102


def held_up_runner(db):
    sql = """SELECT pid FROM pg_locks JOIN jss_list_progress() USING (pid) WHERE NOT granted"""
    return eventually(lambda: db.value(sql), "the runner to wait")


@pytest.mark.parametrize("is_terminated", [False, True])
@pytest.mark.parametrize("problem", ["tiny", "hard"])
def test_a_cancel_between_the_search_and_the_store_holds(server, db, problem, is_terminated):
    with server.connect() as other, other.transaction():
        other.execute("LOCK jss_schedule")
        run = db.value("SELECT jss_submit(%s, time_limit => '0.2 s')", problem)
        runner = held_up_runner(db)
        assert db.value("SELECT jss_cancel(%s)", run)
        if is_terminated:
            db.execute("SELECT pg_terminate_backend(%s, 5000)", [runner])
    assert db.await_end(run) == "cancelled"
    assert db.column(run, "objective_value") is not None
    assert db.value(PLAN, problem) is None


def hold_updates(db, condition):
    db.execute(f"""
        CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql
        AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NULL; END';
        CREATE TRIGGER hold AFTER UPDATE ON jss_runs FOR EACH ROW WHEN ({condition}) EXECUTE FUNCTION hold();
        SELECT pg_advisory_lock(1)""")


def test_a_cancel_that_comes_too_late_says_so(db):
    hold_updates(db, "NEW.finished_at IS NOT NULL")
    run = db.submit("0.1 s")
    held_up_runner(db)
    is_cancelled = db.value("SELECT jss_cancel(%s)", run)
    db.execute("SELECT pg_advisory_unlock(1)")
    assert (is_cancelled, db.await_end(run)) == (False, "feasible")


def test_a_cancel_holds_while_an_interrupted_run_is_put_back(db, start):
    hold_updates(db, "NEW.status = 'queued'")
    run = db.submit()
    db.execute("SELECT pg_terminate_backend(%s)", [db.await_schedule(run)])
    eventually(lambda: db.value("SELECT 1 FROM pg_locks WHERE NOT granted"), "the next runner")
    cancel = start(f"SELECT jss_cancel({run})").held_up()
    db.execute("SELECT pg_advisory_unlock(1)")
    assert cancel.row() == (True,)
    assert db.value("SELECT status FROM jss_wait(%s, '5 s')", run) == "cancelled"


@pytest.mark.parametrize("level", ["REPEATABLE READ", "SERIALIZABLE"])
def test_a_queued_run_newer_than_the_snapshot_can_be_cancelled(server, db, level):
    running = [db.submit(), db.submit()]
    for run in running:
        db.await_schedule(run)
    with server.connect() as session:
        session.execute(f"BEGIN ISOLATION LEVEL {level}; SELECT 1")
        queued = db.submit()
        answers = [session.value("SELECT jss_cancel(%s)", run) for run in (queued, *running)]
    assert answers == [True, True, True]
    assert db.await_end(queued) == "cancelled"
    assert db.column(queued, "started_at") is None


@pytest.mark.parametrize("is_warm", [False, True])
@pytest.mark.parametrize("call", ["jss_solve", "jss_submit"])
def test_serializable_runs_of_different_problems_do_not_conflict(server, db, call, is_warm):
    starts = {problem: solve(db, problem) if is_warm else None for problem in ("tiny", "hard")}
    db.execute("ANALYZE")
    with server.connect() as one, server.connect() as other:
        for session in (one, other):
            session.execute("BEGIN ISOLATION LEVEL SERIALIZABLE")
        for session, problem in [(one, "tiny"), (other, "hard")] * 2:
            sql = f"SELECT {call}(%s, 'dispatch', warm_start => %s::bigint)"
            session.execute(sql, [problem, starts[problem]])
    runs = db.value("SELECT array_agg(run) FROM jss_runs")
    assert len(runs) == 4 + 2 * is_warm
    assert {db.await_end(run) for run in runs} <= {"feasible", "optimal"}
