"""Restarts, backups, standbys and pg_cron."""

import psycopg
import pytest
import shops
from conftest import ROOT, eventually, examples


def interrupt_a_run(server):
    with server.create_database() as db:
        run = db.submit("3 s", 2)
        db.await_schedule(run)
    server.stop("immediate")
    server.start()
    return server.connect(), run


def test_after_a_restart_a_wait_resumes_the_run(make_server):
    db, run = interrupt_a_run(make_server())
    assert db.column(run, "status") == "running"
    assert db.value("SELECT count(*) FROM jss_schedule") == 0
    with db.transaction(force_rollback=True):
        assert db.await_end(run) == "feasible"
    assert db.column(run, "attempts") == 2


def test_a_preloaded_library_resumes_it_unasked(make_server):
    db, run = interrupt_a_run(make_server("shared_preload_libraries = 'jss'"))
    eventually(lambda: db.column(run, "status") == "feasible", "the run to be resumed")
    assert db.value("SELECT count(*) FROM jss_check(%s)", run) == 0


def test_a_fast_shutdown_does_not_wait_for_the_run(make_server):
    server = make_server()
    db = server.create_database()
    db.await_schedule(db.submit(workers=3))
    server.stop("fast")
    assert "database system is shut down" in server.log.read_text()


def test_a_queued_run_starts_when_a_slot_comes_free(make_server):
    db = make_server(
        "max_worker_processes = 1\nmax_logical_replication_workers = 0"
    ).create_database()
    runs = [db.submit("0.2 s", 2) for _ in range(3)]
    eventually(lambda: all(db.column(run, "status") == "feasible" for run in runs), "all runs")


def all_rows(db):
    tables = db.value(
        "SELECT array_agg(tablename::text) FROM pg_tables WHERE tablename LIKE 'jss%'"
    )
    return {
        table: db.value(f"SELECT array_agg(t::text ORDER BY t::text) FROM {table} t")
        for table in tables
    }


@pytest.mark.parametrize("flag", ["--no-comments", "-j3"])
def test_dump_and_restore_bring_back_every_row(server, db, flag):
    db.execute((ROOT / "examples" / "plant.sql").read_text())
    db.execute("INSERT INTO jss_fixed_operations VALUES ('plant', 'WO-01', 10, 'saw', 0, 20)")
    db.load("works", shops.staffed_works(8, 1))
    db.execute("DROP ROLE IF EXISTS viewer; CREATE ROLE viewer; SELECT jss_grant('viewer', 'read')")
    last = max(
        db.value("SELECT run FROM jss_solve(%s, time_limit => '0.2 s')", p)
        for p in ("plant", "tiny")
    )
    with server.restore_archive(server.archive(), flag) as restored:
        assert all_rows(restored) == all_rows(db)
        assert restored.value("SELECT run FROM jss_solve('tiny')") == last + 1
        assert restored.value("SELECT has_table_privilege('viewer', 'jss_plan', 'SELECT')")
    db.execute("DROP DATABASE restored")


def test_a_dump_leaves_out_what_users_have_added_to_the_tables(server, db):
    """The manual warns of it."""
    db.execute("""
        CREATE INDEX mine ON jss_jobs (due_time);
        CREATE TRIGGER mine BEFORE UPDATE ON jss_jobs FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger();
        ALTER TABLE jss_jobs ADD CONSTRAINT mine CHECK (weight < 100);
        CREATE PUBLICATION mine FOR TABLE jss_jobs""")
    added = """SELECT (SELECT count(*) FROM pg_class WHERE relname = 'mine'), (SELECT count(*) FROM pg_trigger WHERE tgname = 'mine'),
                      (SELECT count(*) FROM pg_constraint WHERE conname = 'mine')"""
    assert db.execute(added).fetchone() == (1, 1, 1)
    with server.restore(server.dump()) as restored:
        assert restored.execute(added).fetchone() == (0, 0, 0)
        if db.info.server_version < 170000:
            assert restored.value("SELECT count(*) FROM pg_publication_rel") == 0


def test_a_standby_shows_plans_and_refuses_to_solve(server, db, make_server):
    run = db.value("SELECT run FROM jss_solve('tiny')")
    standby = make_server(primary=server).connect()
    with pytest.raises(psycopg.errors.ReadOnlySqlTransaction, match="on a standby"):
        standby.execute("SELECT jss_solve('tiny')")
    assert standby.value("SELECT count(*) FROM jss_plan") == 9
    assert standby.value("SELECT count(*) FROM jss_check(%s)", run) == 0
    assert standby.await_end(run) == "optimal"
    result = standby.value("SELECT jss_solve_document(jss_export('hard'), time_limit => '0.3 s')")
    assert len(result["schedule"]) == 300


def test_any_schema_will_do(db):
    document = db.value("SELECT jss_export('tiny')::text")
    db.execute(
        'DROP EXTENSION jss; CREATE SCHEMA "Odd @ Name"; CREATE EXTENSION jss SCHEMA "Odd @ Name"'
    )
    db.execute('SELECT "Odd @ Name".jss_import(%s, %s::text)', ["tiny", document])
    run = db.value("""SELECT "Odd @ Name".jss_submit('tiny')""")
    assert db.value('SELECT status FROM "Odd @ Name".jss_wait(%s)', run) == "optimal"
    assert db.value("""SELECT "Odd @ Name".jss_duration('tiny', '1 hour')""") == 60


def test_the_manuals_nightly_plan_runs_under_pg_cron(make_server):
    server = make_server(
        "shared_preload_libraries = 'pg_cron'\ncron.database_name = 'postgres'\ncron.use_background_workers = on"
    )
    db = server.connect("postgres")
    db.execute("CREATE EXTENSION jss; CREATE EXTENSION pg_cron; CREATE SCHEMA erp")
    db.execute("""
        CREATE TABLE erp.orders AS SELECT 'WO-1' AS id, current_date + 2 AS due;
        CREATE TABLE erp.routings (order_id, step, machine, work) AS
        VALUES ('WO-1', 10, 'saw', interval '1 h'), ('WO-1', 20, 'mill', '1 h'), ('WO-1', 20, 'old mill', '50 h'),
               ('WO-1', 30, 'saw', '1 h');
        CREATE TABLE erp.bookings (order_id, step, machine, started, ended) AS
        VALUES ('WO-1', 10, 'saw', now() - interval '4 h', now() - interval '3 h'),
               ('WO-1', 20, 'old mill', now() - interval '3 h', now() - interval '2 h'),
               ('WO-1', 20, 'old mill', now() - interval '1 h', NULL), ('GONE', 10, 'saw', now(), NULL)""")
    db.execute(examples("docs/operating.md"))
    db.execute("UPDATE cron.job SET schedule = '@reboot'")
    server.stop("fast")
    server.start()
    db = server.connect("postgres")
    plan = "SELECT state, machine FROM jss_plan WHERE problem = 'nightly' ORDER BY step"
    expected = [("done", "saw"), ("running", "old mill"), ("planned", "saw")]
    eventually(lambda: db.execute(plan).fetchall() == expected, "the plan")
    db.execute("CALL plan_tonight()")
    assert db.await_end(2) == "optimal" and db.execute(plan).fetchall() == expected
    assert db.value("SELECT ends_at - starts_at > '50 h' FROM jss_plan WHERE step = 20")
