"""A worker does nothing that the submitter could not have done."""

import psycopg
import pytest
from conftest import eventually


@pytest.fixture
def planner(db):
    """The session, as a role that cannot log in."""
    db.execute("DROP ROLE IF EXISTS clerk, rival, planner")
    db.execute("CREATE ROLE planner NOLOGIN; CREATE ROLE rival; CREATE ROLE clerk IN ROLE planner")
    db.execute("SELECT jss_grant('planner', 'plan'), jss_grant('rival', 'plan')")
    db.execute("CREATE SCHEMA own AUTHORIZATION planner")
    db.execute("SET ROLE planner")
    yield db
    db.execute("RESET ROLE")


def add_trigger(db, body, kind="TRIGGER noted AFTER INSERT ON jss_schedule"):
    db.execute(
        f"CREATE FUNCTION own.note() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN {body}; RETURN NULL; END$$"
    )
    db.execute(f"RESET ROLE; CREATE {kind} EXECUTE FUNCTION own.note(); SET ROLE planner")


def test_the_script_calls_no_lookalike_in_its_schema(db):
    db.execute("""
        DROP EXTENSION jss;
        CREATE FUNCTION pg_extension_config_dump(text, text) RETURNS text LANGUAGE plpgsql AS 'BEGIN RAISE ''called''; END';
        CREATE FUNCTION format(text, text) RETURNS text LANGUAGE plpgsql AS 'BEGIN RAISE ''called''; END';
        CREATE EXTENSION jss""")
    assert db.value("SELECT count(*) FROM jss_runs") == 0


def test_a_trigger_runs_as_the_submitter(planner):
    planner.execute("CREATE TABLE own.seen (role name)")
    add_trigger(planner, "INSERT INTO own.seen VALUES (current_user)")
    run = planner.submit("0.1 s", 2)
    assert planner.await_end(run) == "feasible"
    assert planner.column(run, "submitted_by") == planner.value("TABLE own.seen") == "planner"


@pytest.mark.parametrize("escape", ["RESET ROLE", "SET SESSION AUTHORIZATION DEFAULT", "NULL"])
def test_a_trigger_cannot_shed_that_identity(planner, escape):
    add_trigger(planner, f"{escape}; ALTER ROLE planner SUPERUSER")
    assert planner.await_end(planner.submit("0.1 s")) == "failed"
    assert not planner.value("SELECT rolsuper FROM pg_roles WHERE rolname = 'planner'")


def test_a_trigger_cannot_be_put_off_until_commit(planner):
    deferred = (
        "CONSTRAINT TRIGGER noted AFTER INSERT ON jss_schedule INITIALLY DEFERRED FOR EACH ROW"
    )
    add_trigger(planner, "ALTER ROLE planner SUPERUSER", deferred)
    assert planner.await_end(planner.submit("0.1 s")) == "failed"
    assert not planner.value("SELECT rolsuper FROM pg_roles WHERE rolname = 'planner'")


def test_settings_of_the_database_do_not_reach_the_worker(planner):
    planner.execute(
        "CREATE FUNCTION own.trap(text, text) RETURNS boolean LANGUAGE plpgsql AS $$BEGIN RAISE 'trapped'; END$$;"
        "CREATE OPERATOR own.= (LEFTARG = text, RIGHTARG = text, FUNCTION = own.trap);"
        "RESET ROLE; ALTER DATABASE shop SET search_path = own, pg_catalog;"
        "ALTER DATABASE shop SET default_transaction_read_only = on;"
        "ALTER DATABASE shop SET role = rival;"
        "ALTER DATABASE shop SET default_transaction_isolation = serializable;"
        "SET ROLE planner; SET search_path = own, pg_catalog, public"
    )
    assert planner.await_end(planner.submit("0.1 s")) == "feasible"


def test_only_the_submitter_and_its_members_may_cancel(planner):
    run = planner.submit()
    planner.await_schedule(run)
    planner.execute("SET ROLE rival")
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        planner.execute("SELECT jss_cancel(%s)", [run])
    planner.execute("SET ROLE clerk")
    assert planner.value("SELECT jss_cancel(%s)", run)
    assert planner.await_end(run) == "cancelled"


@pytest.mark.parametrize(
    "loss", ["SELECT jss_grant('planner', 'none')", "DROP OWNED BY planner; DROP ROLE planner"]
)
def test_a_run_fails_if_its_submitter_has_lost_access(planner, loss):
    with planner.transaction():
        run = planner.submit("0.1 s")
        planner.execute(f"RESET ROLE; {loss}")
    eventually(lambda: planner.column(run, "status") == "failed", "the run to fail")


def test_a_member_that_cannot_become_the_role_cannot_act_for_it(planner):
    if planner.info.server_version < 160000:
        pytest.skip("before PostgreSQL 16, every member can")
    run = planner.submit()
    planner.await_schedule(run)
    planner.execute("""
        RESET ROLE; GRANT planner TO rival WITH SET false, INHERIT false;
        GRANT UPDATE ON jss_runs TO rival; SET ROLE rival""")
    for sql in (f"SELECT jss_cancel({run})", "UPDATE jss_runs SET status = 'queued'"):
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            planner.execute(sql)
    planner.execute(f"SET ROLE planner; SELECT jss_cancel({run})")
