"""Submitted runs: each ends in exactly one final state, whatever happens around it."""

from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from conftest import eventually


def heard(listener):
    """The runs announced to a session that listens on jss."""
    runs = []
    listener.add_notify_handler(lambda notify: runs.append(int(notify.payload)))
    listener.execute("LISTEN jss")
    return runs


def await_status(db, run, status):
    """Unlike jss_wait, this starts no runner."""
    eventually(lambda: db.column(run, "status") == status, f"run {run} to be {status}")


def test_a_run_starts_at_commit_and_outlives_its_client(server, db):
    with server.connect() as client:
        with client.transaction(force_rollback=True):
            client.submit()
        with client.transaction():
            with client.transaction(force_rollback=True):
                client.submit()
            run = client.submit("0.3 s", 2)
            assert not db.pids("runner")
    await_status(db, run, "feasible")
    assert db.value("SELECT array_agg(run) FROM jss_runs") == [run]
    assert db.value("SELECT run FROM jss_published WHERE problem = 'hard'") == run
    assert db.value("SELECT count(*) FROM jss_check(%s)", run) == 0


def test_a_prepared_transaction_starts_its_run_at_commit(db):
    db.execute("BEGIN")
    run = db.submit(problem="tiny", limit="0.1 s")
    db.execute("PREPARE TRANSACTION 'later'")
    eventually(lambda: db.pids("waiter"), "a waiter")
    db.execute("COMMIT PREPARED 'later'")
    eventually(lambda: db.column(run, "objective_value"), "a result")


def test_the_timeouts_of_sessions_end_no_worker(make_server):
    server = make_server("max_prepared_transactions = 1\nlock_timeout = '50 ms'")
    db = server.create_database()
    if db.info.server_version >= 170000:
        db.execute("ALTER SYSTEM SET transaction_timeout = '200 ms'")
        db.execute("SET transaction_timeout = 0; SELECT pg_reload_conf()")
    db.execute("BEGIN")
    run = db.submit("0.1 s")
    db.execute("PREPARE TRANSACTION 'later'")
    db.execute("SELECT pg_sleep(0.5)")
    db.execute("COMMIT PREPARED 'later'")
    db.execute("BEGIN; LOCK jss_schedule; SELECT pg_sleep(0.7); COMMIT")
    await_status(db, run, "feasible")
    assert db.column(run, "attempts") == 1


def test_waiting_for_ones_own_uncommitted_run_is_an_error(db):
    with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState), db.transaction():
        db.await_end(db.submit())


def test_wait_sees_the_end_under_repeatable_read(db):
    run = db.submit("0.3 s")
    db.execute("BEGIN ISOLATION LEVEL REPEATABLE READ")
    assert db.await_end(run) == "feasible"


def test_progress_and_cancel(server, db):
    announced = heard(db)
    run = db.submit(workers=2)
    pid = db.await_schedule(run)
    eventually(
        lambda: db.value("SELECT workers FROM jss_progress") == 2 and db.pids("helper"), "a helper"
    )
    seen = db.value(
        "SELECT objective_value FROM jss_progress WHERE time_used < 0.5 AND lower_bound < objective_value"
    )
    assert db.pids("runner") == [pid]
    idle = "SELECT xact_start IS NULL AND backend_xmin IS NULL FROM pg_stat_activity WHERE pid = %s"
    assert sum(db.value(idle, pid) for _ in range(20)) >= 15
    assert db.value("SELECT status FROM jss_wait(%s, '50 ms')", run) == "running"

    assert db.value("SELECT jss_cancel(%s)", run)
    assert db.await_end(run) == "cancelled"
    assert db.column(run, "objective_value") <= seen
    assert db.column(run, "published_at") is None
    assert db.value("SELECT count(*) FROM jss_check(%s)", run) == 0
    assert not db.value("SELECT jss_cancel(%s)", run)
    db.await_quiet()
    assert announced == [run]
    assert db.value("SELECT count(*) FROM jss_progress") == 0


def test_runs_past_the_cap_wait_in_order(db):
    running = [db.submit(), db.submit()]
    for run in running:
        db.await_schedule(run)
    waiting = [db.submit("0.1 s") for _ in range(4)]
    assert db.value("SELECT status FROM jss_wait(%s, '0.3 s')", waiting[0]) == "queued"
    assert db.value("SELECT jss_cancel(%s)", waiting[1])
    db.execute("SELECT jss_cancel(%s)", [running[0]])
    assert [db.await_end(run) for run in waiting] == [
        "feasible",
        "cancelled",
        "feasible",
        "feasible",
    ]
    assert db.value(
        "SELECT array_agg(run ORDER BY started_at) FROM jss_runs WHERE status = 'feasible'"
    ) == [waiting[0], *waiting[2:]]
    assert db.column(waiting[0], "elapsed < finished_at - submitted_at - interval '0.25 s'")
    db.execute("SELECT jss_cancel(%s)", [running[1]])


def test_the_cap_spans_databases(server, db):
    running = [db.submit(), db.submit()]
    for run in running:
        db.await_schedule(run)
    with server.create_database("other") as other:
        run = other.submit("0.1 s")
        assert len(db.pids("runner")) == 2
        db.execute("SELECT jss_cancel(%s)", [running[0]])
        await_status(other, run, "feasible")
    db.execute("SELECT jss_cancel(%s)", [running[1]])


def test_an_earlier_run_does_not_displace_a_later_plan(db):
    early = db.submit("1.5 s")
    late = db.value("SELECT run FROM jss_solve('hard', 'dispatch')")
    assert db.await_end(early) == "feasible"
    assert db.value("SELECT run FROM jss_published WHERE problem = 'hard'") == late


def test_nor_does_it_after_a_rename(db):
    early = db.submit("1.5 s")
    db.await_schedule(early)
    db.execute("UPDATE jss_problems SET problem = 'new' WHERE problem = 'hard'")
    db.execute("SELECT jss_solve('new', 'dispatch')")
    assert db.await_end(early) == "feasible"
    published = "SELECT published_at FROM jss_runs WHERE run = %s"
    assert db.value(f"SELECT ({published}) > ({published}) IS NOT TRUE", early, early + 1)


def test_fifty_runs_from_eight_sessions(server, db):
    announced = heard(db)

    def submit_some(count):
        with server.connect() as session:
            runs = [session.submit("30 ms", 2) for _ in range(count)]
            return [session.await_end(run) for run in runs]

    with ThreadPoolExecutor(8) as pool:
        statuses = sum(pool.map(submit_some, [7, 7, 6, 6, 6, 6, 6, 6]), [])
    assert statuses == 50 * ["feasible"]
    db.await_quiet()
    assert sorted(announced) == db.value(
        "SELECT array_agg(run ORDER BY run) FROM jss_runs WHERE attempts = 1"
    )
    assert db.value("SELECT count(*) FROM jss_schedule") == 50 * 300
    assert db.value("SELECT run FROM jss_published WHERE problem = 'hard'") == max(announced)


def test_a_terminated_runner_is_replaced_a_bounded_number_of_times(db):
    run = db.submit(workers=2)
    for attempt in (1, 2, 3):
        eventually(lambda n=attempt: db.column(run, "attempts") == n, "the next attempt")
        db.execute("SELECT pg_terminate_backend(%s)", [db.await_schedule(run)])
    await_status(db, run, "failed")
    assert db.column(run, "message") == "the run was interrupted 3 times"
    assert db.value("SELECT count(*) FROM jss_schedule") == 0


def test_a_cancelled_runner_ends_its_run(db):
    run = db.submit(workers=2)
    db.execute("SELECT pg_cancel_backend(%s)", [db.await_schedule(run)])
    await_status(db, run, "cancelled")


@pytest.mark.parametrize(
    "change", ["UPDATE jss_operations SET duration = 1", "DELETE FROM jss_problems"]
)
def test_a_run_solves_the_input_as_submitted(db, change):
    document = db.value("SELECT jss_export('hard')")
    run = db.submit("1 s")
    db.execute(change)
    assert db.await_end(run) == "feasible"
    assert db.value("SELECT jss_run_input(%s)", run) == document
    assert db.value("SELECT sum(duration) FROM jss_schedule") == sum(
        row["duration"] for row in document["operations"]
    )


def test_deleting_a_run_stops_it(db):
    db.await_schedule(db.submit(workers=2))
    db.execute("DELETE FROM jss_runs")
    db.await_quiet()
    assert db.value("SELECT count(*) FROM jss_schedule") == 0


def test_dropping_the_extension_stops_its_runs(db):
    document = db.value("SELECT jss_export('hard')")
    run = db.submit(workers=2)
    db.await_schedule(run)
    db.execute("DROP EXTENSION jss; CREATE EXTENSION jss")
    db.load("hard", document)
    assert db.submit("0.2 s") == run
    assert db.await_end(run) == "feasible"
    db.await_quiet()
    assert db.value("SELECT count(*) FROM jss_schedule") == 300


def test_dropping_the_database_stops_its_runs(server, db):
    with server.create_database("other") as other:
        other.await_schedule(other.submit(workers=3))
        other.submit()
        other.submit()
    db.execute("DROP DATABASE other WITH (FORCE)")
    db.await_quiet()
    assert db.await_end(db.submit("0.1 s")) == "feasible"


@pytest.mark.parametrize("event", ["INSERT ON jss_job_results", "UPDATE ON jss_runs"])
def test_a_failed_run_has_its_message_and_no_rows(db, event):
    announced = heard(db)
    db.execute(
        "CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RAISE 'not today'; END$$"
    )
    db.execute(f"CREATE TRIGGER refuse AFTER {event} EXECUTE FUNCTION refuse()")
    run = db.submit("0.1 s")
    assert db.await_end(run) == "failed"
    assert db.column(run, "message") == "not today"
    assert db.value("SELECT count(*) FROM jss_schedule") == 0
    db.await_quiet()
    assert announced == [run]


def test_an_error_in_another_encoding_is_stored_as_valid_text(db):
    db.execute(r"""
        CREATE FUNCTION unchecked(bytea) RETURNS text LANGUAGE internal AS 'byteasend';
        CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RAISE '%', public.unchecked('J\366rg'); END$$;
        CREATE TRIGGER refuse AFTER INSERT ON jss_schedule EXECUTE FUNCTION refuse()""")
    run = db.submit("0.1 s")
    assert db.await_end(run) == "failed"
    assert db.column(run, "message") == r"J\xf6rg"
