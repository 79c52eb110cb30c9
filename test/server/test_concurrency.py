"""A call that meets another session's edits acts as if it had come before or after them."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from conftest import eventually

# One job of 200 ticks, which a downtime holds back until 3000.
SHOP = {
    "problem": {"objective": "makespan", "origin": "2027-01-04T00:00:00Z"},
    "machines": [{"machine": "M"}],
    "jobs": [{"job": "A"}],
    "operations": [{"job": "A", "step": 1, "machine": "M", "duration": 200}],
    "downtimes": [{"machine": "M", "start_time": 0, "end_time": 3000}],
}
RELOAD_DOWNTIMES = "TRUNCATE jss_downtimes; INSERT INTO jss_downtimes VALUES ('p', 'M', 0, 3001)"
REMOVALS = {
    "delete": "DELETE FROM jss_problems WHERE problem = 'p'",
    "truncate": "TRUNCATE jss_problems CASCADE",
    "truncate from the end": "TRUNCATE jss_downtimes; TRUNCATE jss_problems CASCADE",
}
SNAPSHOT = "BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1"
GATE = "pg_advisory_xact_lock_shared(1)::text = ''"  # true, once nobody holds that lock


@pytest.fixture
def run(db):
    db.load("p", SHOP)
    return db.value("SELECT run FROM jss_solve('p')")


def reload(removal, origin="2027-01-04"):
    options = json.dumps({"origin": origin})
    return f"{REMOVALS[removal]}; SELECT jss_import('p', '{json.dumps(SHOP)}', 'json', '{options}')"


READERS = {
    "SELECT objective_value FROM jss_solve('p')": 3201,
    "SELECT jsonb_array_length(jss_run_input(jss_submit('p')) -> 'downtimes')": 1,
    "SELECT jsonb_array_length(jss_export('p') -> 'downtimes')": 1,
    "SELECT jsonb_array_length(jss_export(problem) -> 'downtimes') FROM jss_copy('p', 'q')": 1,
    "SELECT count(*) FROM jss_check(1) WHERE rule = 'downtime'": 1,
}


@pytest.mark.parametrize("sql", READERS)
def test_a_call_waits_for_a_truncate_and_sees_the_new_rows(db, run, start, sql):
    with db.transaction():
        db.execute(RELOAD_DOWNTIMES)
        call = start(sql).held_up()
    assert call.row() == (READERS[sql],)


@pytest.mark.parametrize("sql", [*READERS, "SELECT jss_freeze(1, 5)", "SELECT jss_add_shifts('p')"])
def test_a_snapshot_from_before_a_truncate_is_refused(server, db, run, sql):
    with server.connect() as session:
        session.execute(SNAPSHOT)
        db.execute(RELOAD_DOWNTIMES)
        with pytest.raises(psycopg.errors.SerializationFailure, match="jss_downtimes"):
            session.execute(sql)
        session.execute(f"ROLLBACK; {SNAPSHOT}; {RELOAD_DOWNTIMES}; {sql}; ROLLBACK")


def test_input_is_read_under_one_snapshot(db, start):
    """A policy holds the solve up between two tables, while a job and its operation are committed."""
    db.execute(f"""
        DROP ROLE IF EXISTS held; CREATE ROLE held; SELECT jss_grant('held', 'plan');
        ALTER TABLE jss_jobs ENABLE ROW LEVEL SECURITY; CREATE POLICY gate ON jss_jobs USING ({GATE})""")
    with db.transaction():
        db.execute("SELECT pg_advisory_xact_lock(1)")
        solve = start("SELECT run FROM jss_solve('tiny')", "SET ROLE held").held_up()
        assert not solve.future.done()
        db.execute("INSERT INTO jss_jobs VALUES ('tiny', 'new')")
        db.execute("INSERT INTO jss_operations VALUES ('tiny', 'new', 1, 'M0', 1)")
    assert db.value("SELECT count(*) FROM jss_schedule WHERE run = %s", *solve.row()) == 9


def test_a_call_that_waits_for_one_table_holds_no_other(db, run, start):
    with db.transaction():
        db.execute("TRUNCATE jss_downtimes")
        call = start("SELECT objective_value FROM jss_solve('p')").held_up()
        db.execute("SET LOCAL lock_timeout = '200 ms'")
        db.execute(reload("truncate"))
    assert call.row() == (3200,)


def test_a_call_that_waits_for_the_problem_holds_no_other_table(db, run, start):
    with db.transaction():
        db.execute(reload("delete"))
        call = start("SELECT objective_value FROM jss_solve('p')").held_up()
        db.execute("SET LOCAL lock_timeout = '200 ms'; TRUNCATE jss_downtimes")
    assert call.row() == (200,)


def test_the_wait_for_a_reload_is_not_taken_from_the_search(db, start):
    with db.transaction():
        db.execute("TRUNCATE jss_downtimes")
        call = start("SELECT run FROM jss_solve('hard', 'tabu', '0.5 s', 1)").held_up()
        db.execute("SELECT pg_sleep(0.6)")
    assert db.column(call.row()[0], "iterations") > 0


@pytest.mark.parametrize("removal", REMOVALS)
@pytest.mark.parametrize(
    "until",
    [
        "2000",
        "'2000'",
        "'2027-01-06 09:20'",
        "timestamp '2027-01-06 09:20'",
        "timestamptz '2027-01-06 09:20Z'",
    ],
)
def test_a_freeze_during_a_reload_uses_the_new_clock(db, run, start, removal, until):
    with db.transaction():
        db.execute(reload(removal, "2027-01-05"))
        call = start(f"SELECT * FROM jss_freeze({run}, {until})").held_up()
    assert call.row() == ("p", 2000, 1, 0)
    assert db.value("SELECT earliest_start FROM jss_problems WHERE problem = 'p'") == 2000
    assert db.value("SELECT start_time FROM jss_fixed_operations") == 3000 - 1440


def test_a_freeze_follows_a_rename_and_notices_a_lost_run(db, run, start):
    with db.transaction():
        db.execute("UPDATE jss_problems SET problem = 'q' WHERE problem = 'p'")
        db.load("p", SHOP)
        call = start(f"SELECT * FROM jss_freeze({run}, 3001)").held_up()
    assert call.row() == ("q", 3001, 1, 0)
    with db.transaction():
        db.execute("DELETE FROM jss_runs")
        call = start(f"SELECT * FROM jss_freeze({run}, 3002)").held_up()
    with pytest.raises(psycopg.errors.UndefinedObject, match="run 1 does not exist"):
        call.row()


@pytest.mark.parametrize("before", [None, SNAPSHOT])
def test_of_two_calendars_one_wins(db, run, start, before):
    closed = "SELECT array_agg((start_time, end_time) ORDER BY start_time)::text FROM jss_downtimes"
    early, late = (
        f"SELECT jss_add_shifts('p', hours => '{{{h}}}')" for h in ("6:00-14:00", "14:00-22:00")
    )
    with db.transaction(force_rollback=True):
        db.execute(early if before else late)
        expected = db.value(closed)
    with db.transaction():
        db.execute(early)
        call = start(late, before).held_up()
    if before:
        with pytest.raises(psycopg.errors.SerializationFailure):
            call.row()
    else:
        call.row()
    assert db.value(closed) == expected


@pytest.mark.parametrize("before", [None, "SET default_transaction_isolation = 'repeatable read'"])
@pytest.mark.parametrize("call", ["jss_solve", "jss_submit"])
def test_a_rename_takes_along_a_run_that_is_not_committed_yet(db, start, call, before):
    with db.transaction():
        db.execute(f"SELECT {call}('tiny')")
        sql = "UPDATE jss_problems SET problem = 'new' WHERE problem = 'tiny'"
        rename = start(sql, before).held_up()
    try:
        rename.finish()
    except psycopg.errors.SerializationFailure:
        # The runner has changed the run at the same moment, and the manual says to try again.
        assert before and call == "jss_submit"
        db.execute(sql)
    assert db.await_end(1) == "optimal"
    assert db.execute("SELECT problem, run FROM jss_published").fetchall() == [("new", 1)]


def test_a_solve_after_a_rename_stores_nothing_under_the_old_name(db, start):
    with db.transaction():
        db.execute("UPDATE jss_problems SET problem = 'new' WHERE problem = 'tiny'")
        waiting = start("SELECT jss_solve('tiny')").held_up()
        stale = start("SELECT jss_solve('tiny')", SNAPSHOT).held_up()
    with pytest.raises(psycopg.errors.UndefinedObject):
        waiting.finish()
    with pytest.raises(psycopg.errors.SerializationFailure):
        stale.finish()


@pytest.mark.parametrize(
    "call",
    [
        "jss_gantt(run)",
        "jss_report(run)",
        "jss_run_input(run)",
        "array(SELECT jss_explain(run, 'A'))::text",
        "array(SELECT jss_check(run))::text",
        "array(SELECT jss_compare(run, run))::text",
        "array(SELECT u FROM jss_utilization u WHERE u.run = r.run)::text",
        "jss_export(problem)",
    ],
)
@pytest.mark.parametrize("table", ["jss_runs", "jss_problems"])
def test_what_a_statement_has_found_is_there_for_its_calls(db, run, start, call, table):
    sql = f"SELECT {call} FROM (SELECT * FROM jss_runs WHERE {GATE} OFFSET 0) r"
    expected = db.value(sql)
    with db.transaction():
        db.execute("SELECT pg_advisory_xact_lock(1)")
        statement = start(sql).held_up()
        db.execute(f"DELETE FROM {table}")
    assert statement.row() == (expected,)


@pytest.mark.parametrize(
    "first", ["LOCK jss_downtimes", reload("truncate")], ids=["lock", "reload"]
)
def test_a_check_invents_nothing_if_the_run_is_deleted_halfway(db, run, start, first):
    with db.transaction():
        db.execute(first)
        check = start(f"SELECT count(*) FROM jss_check({run})").held_up()
        db.execute("DELETE FROM jss_runs")
    assert check.row() == (0,)


def test_a_statement_can_look_at_the_run_that_it_made_or_waited_for(db):
    look = "SELECT jss_report(run) LIKE '%%</html>_', (SELECT count(*) FROM jss_check(run)) FROM {}"
    assert db.execute(look.format("jss_solve('tiny')")).fetchone() == (True, 0)
    assert db.execute(look.format("jss_wait(%s)"), [db.submit("0.2 s")]).fetchone() == (True, 0)


@pytest.mark.parametrize("removal", REMOVALS)
def test_solves_amid_constant_reloads_are_all_right(server, db, run, removal):
    is_over = threading.Event()
    reloads = []

    def keep_reloading():
        with server.connect() as session:
            while not is_over.wait(0.002):
                reloads.append(session.execute(reload(removal)))

    with ThreadPoolExecutor() as pool:
        reloader = pool.submit(keep_reloading)
        try:
            eventually(lambda: reloads, "a reload")
            values = {db.value("SELECT objective_value FROM jss_solve('p')") for _ in range(60)}
        finally:
            is_over.set()
        reloader.result()
    assert values == {3200}


@pytest.mark.parametrize("table", ["jss_machines", "jss_jobs"])
@pytest.mark.parametrize("call", ["jss_copy('p', 'q')", "jss_import('q', jss_export('p'))"])
def test_a_trigger_that_changes_names_leaves_no_orphans(db, table, call):
    db.load("p", SHOP)
    column = table[4:-1]
    db.execute(f"""
        CREATE FUNCTION lower_name() RETURNS trigger LANGUAGE plpgsql
        AS 'BEGIN NEW.{column} = lower(NEW.{column}); RETURN NEW; END';
        CREATE TRIGGER lower_name BEFORE INSERT ON {table} FOR EACH ROW EXECUTE FUNCTION lower_name()""")
    with pytest.raises(psycopg.errors.ForeignKeyViolation):
        db.execute(f"SELECT {call}")
    assert db.value("SELECT count(*) FROM jss_operations WHERE problem = 'q'") == 0


@pytest.mark.parametrize("table", ["jss_runs", "jss_schedule"])
def test_nor_does_one_that_deletes_the_run(db, table):
    db.execute(f"""
        CREATE FUNCTION tidy() RETURNS trigger LANGUAGE plpgsql
        AS 'BEGIN DELETE FROM public.jss_runs; RETURN NULL; END';
        CREATE TRIGGER tidy AFTER INSERT ON {table} EXECUTE FUNCTION tidy()""")
    with pytest.raises(psycopg.errors.ForeignKeyViolation):
        db.execute("SELECT jss_solve('tiny')")
