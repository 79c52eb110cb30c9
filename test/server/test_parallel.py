"""jss_solve with helpers, and what happens when its processes are disturbed."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
import shops
from conftest import eventually


@pytest.fixture
def solving(server, db):
    """Starts a solve on three processes in another session, and waits for its helpers."""
    with ThreadPoolExecutor() as pool, server.connect() as caller:

        def start(limit):
            sql = "SELECT run FROM jss_solve('hard', 'tabu', %s, 3)"
            result = pool.submit(caller.value, sql, limit)
            eventually(lambda: len(db.pids("helper")) == 2, "two helpers")
            return caller, result

        yield start


def notices_of(session):
    notices = []
    session.add_notice_handler(lambda notice: notices.append(notice.message_primary))
    return notices


def test_each_worker_makes_its_iterations(db):
    sql = "SELECT run FROM jss_solve('hard', 'tabu', '5 min', %s, options => %s)"
    alone, again, team = (db.value(sql, n, '{"max_iterations": 4000}') for n in (1, 1, 3))
    assert [db.column(run, "iterations") for run in (alone, team)] == [4000, 12000]
    assert db.column(team, "objective_value") <= db.column(alone, "objective_value")
    rows = "SELECT array_agg((machine, start_time) ORDER BY job, step) FROM jss_schedule WHERE run = %s"
    assert db.value(rows, alone) == db.value(rows, again)


def test_all_stop_when_value_and_bound_meet(db):
    db.load("provable", shops.taillard(100, 20, 302034063, 1203569070))
    assert db.value("SELECT status FROM jss_solve('provable', 'tabu', '1 hour', 3)") == "optimal"


def test_a_cancel_leaves_no_run_and_no_memory(db, solving):
    caller, result = solving("10 min")
    caller.cancel()
    with pytest.raises(psycopg.errors.QueryCanceled):
        result.result()
    db.await_quiet()
    assert db.value("SELECT count(*) FROM jss_runs") == 0
    assert (
        caller.value("SELECT count(*) FROM pg_backend_memory_contexts WHERE name LIKE 'jss%'") == 0
    )
    assert caller.value("SELECT status FROM jss_solve('tiny')") == "optimal"


def test_statement_timeout_stops_every_method(db):
    db.load("large", shops.with_due_dates(shops.short_routes(5000, 20, 1)))
    db.execute("SET statement_timeout = '150 ms'")
    for (method,) in db.execute(
        "SELECT method FROM jss_methods WHERE method <> 'dispatch'"
    ).fetchall():
        with pytest.raises(psycopg.Error) as error:
            db.execute("SELECT jss_solve('large', %s, '10 min')", [method])
        assert error.value.sqlstate in ("57014", "0A000", "54000")


def test_helpers_exit_with_a_terminated_leader(db, solving):
    caller, result = solving("10 min")
    db.execute("SELECT pg_terminate_backend(%s)", [caller.info.backend_pid])
    with pytest.raises(psycopg.OperationalError, match="administrator command"):
        result.result()
    db.await_quiet()
    assert db.value("SELECT count(*) FROM jss_runs") == 0


def test_a_terminated_helper_costs_only_its_share(db, solving):
    _, result = solving("2 s")
    db.execute("SELECT pg_terminate_backend(%s)", [db.pids("helper")[0]])
    run = result.result()
    assert db.column(run, "status") == "feasible"
    assert db.value("SELECT count(*) FROM jss_check(%s)", run) == 0


def test_a_solve_goes_on_without_free_slots(make_server):
    db = make_server("max_worker_processes = 0").create_database()
    notices = notices_of(db)
    assert db.value("SELECT status FROM jss_solve('hard', 'tabu', '0.3 s', 4)") == "feasible"
    assert notices == ["solving with 1 of 4 workers, as no more worker slots are free"]
    assert db.value("SELECT status FROM jss_wait(%s, '0.2 s')", db.submit()) == "queued"


def test_verbose_reports_down_to_the_final_value(db):
    notices = notices_of(db)
    sql = """SELECT objective_value FROM jss_solve('hard', 'tabu', '1 s', options => '{"verbose": true}')"""
    value = db.value(sql)
    assert 2 <= len(notices) <= 10
    assert f"value {value}, bound" in notices[-1]


def test_the_memory_limit_refuses_a_problem(db):
    db.execute("SET jss.max_memory = '64kB'")
    with pytest.raises(
        psycopg.errors.OutOfMemory, match='"hard" needs more memory than jss.max_memory'
    ):
        db.execute("SELECT jss_solve('hard')")
    assert db.value("SELECT count(*) FROM jss_runs") == 0
