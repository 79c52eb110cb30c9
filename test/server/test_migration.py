"""Moving to another server: pg_upgrade and logical replication."""

import os
import subprocess

import psycopg
import pytest
from conftest import eventually

PRELOADED = "shared_preload_libraries = 'jss'"
ANY_WORKER = "SELECT count(*) FROM pg_stat_activity WHERE backend_type LIKE 'jss%'"


def test_pg_upgrade_moves_a_queue_and_solves_nothing(make_server):
    logged = f"{PRELOADED}\njss.max_running = 1\nlog_min_messages = debug1"
    old, new = make_server(logged), make_server(logged)
    with old.create_database() as db:
        running = db.submit()
        db.await_schedule(running)
        queued = db.submit("0.1 s")
        db.execute("CREATE ROLE limited; SELECT jss_grant('limited', 'read', 'tiny')")
    old.stop("fast")

    old.start("-b")
    with old.connect() as db:
        assert db.value("SELECT status FROM jss_wait(%s, '0.3 s')", queued) == "queued"
        assert db.value(ANY_WORKER) == 0
    old.stop("fast")

    new.stop("fast")
    programs = subprocess.check_output(["pg_config", "--bindir"], text=True).strip()
    subprocess.run(
        [
            f"{programs}/pg_upgrade",
            "-b",
            programs,
            "-d",
            old.data,
            "-D",
            new.data,
            "-N",
            "--retain",
        ],
        check=True,
        cwd=new.folder,
        user="postgres" if os.geteuid() == 0 else None,
        env={"PGUSER": "postgres"},
    )
    (log,) = new.data.rglob("pg_upgrade_server.log")
    assert "ready to accept" in log.read_text() and '"jss ' not in log.read_text()

    new.start()
    with new.connect() as db:
        db.await_schedule(running)
        assert db.column(running, "attempts") == 2
        db.execute("SELECT jss_cancel(%s)", [running])
        assert db.await_end(queued) == "feasible"
        db.execute("SET ROLE limited")
        assert db.value("SELECT array_agg(problem) FROM jss_problems") == ["tiny"]


def test_a_subscriber_leaves_the_runs_to_its_publisher_until_it_takes_over(make_server):
    first = make_server("wal_level = logical")
    second = make_server(f"{PRELOADED}\nwal_retrieve_retry_interval = '100 ms'")
    publisher, subscriber = first.create_database(), second.create_database()
    publisher.execute("CREATE ROLE absent; SELECT jss_grant('absent', 'read', 'tiny')")
    publisher.execute("SELECT jss_solve('tiny'); CREATE PUBLICATION plans FOR ALL TABLES")
    run = publisher.submit()
    publisher.await_schedule(run)
    subscriber.execute(
        "TRUNCATE jss_problems CASCADE; CREATE ROLE reader; SELECT jss_grant('reader', 'read')"
    )
    subscriber.execute(
        f"CREATE SUBSCRIPTION plans CONNECTION '{first.address()}' PUBLICATION plans"
    )
    copied = "SELECT bool_and(srsubstate = 'r') FROM pg_subscription_rel"
    eventually(lambda: subscriber.value(copied), "the tables to be copied")
    second.stop("fast")
    second.start()

    subscriber = second.connect()
    assert subscriber.execute("TABLE jss_access").fetchall() == [("reader", "read", "%")]
    subscriber.execute("SET ROLE reader")
    assert subscriber.value("SELECT status FROM jss_wait(%s, '0.5 s')", run) == "running"
    subscriber.execute("RESET ROLE")
    assert subscriber.column(run, "attempts") == 1
    for call in ("jss_submit('tiny')", "jss_solve('tiny')", f"jss_cancel({run})"):
        with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState, match="on a subscriber"):
            subscriber.execute(f"SELECT {call}")
    publisher.execute("SELECT jss_cancel(%s)", [run])
    assert subscriber.await_end(run) == "cancelled"
    assert subscriber.value("SELECT count(*) FROM jss_schedule WHERE run = %s", run) == 300

    subscriber.execute("DROP SUBSCRIPTION plans")
    own = subscriber.value("SELECT jss_submit('tiny')")
    assert subscriber.await_end(own) == "optimal"
    assert (
        subscriber.value("SELECT run FROM jss_published WHERE problem = 'tiny'") == own == run + 1
    )
