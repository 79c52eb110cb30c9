"""Access is data: it outlasts renames and dumps, and costs nothing where nobody has a limit."""

import subprocess

import psycopg
import pytest
from conftest import eventually

SECURED = "SELECT count(*) FROM pg_class WHERE relname LIKE 'jss%' AND relrowsecurity"
PROBLEMS = "SELECT array(SELECT problem FROM jss_problems ORDER BY 1)"


@pytest.fixture
def db(db):
    db.execute("DROP DATABASE IF EXISTS restored WITH (FORCE)")
    db.execute("DROP ROLE IF EXISTS loader, limited, renamed, backup")
    db.execute("CREATE ROLE loader LOGIN; CREATE ROLE limited; SELECT jss_grant('loader', 'plan')")
    yield db
    db.execute("RESET ROLE")


def seen_by(db, role):
    with db.transaction(force_rollback=True):
        db.execute(f"SET ROLE {role}")
        return db.value(PROBLEMS)


def copy_a_job(db, problem="tiny"):
    with db.cursor() as cursor:
        with cursor.copy("COPY jss_jobs (problem, job) FROM STDIN") as copy:
            copy.write_row([problem, "copied"])
        return cursor.rowcount


def test_row_security_is_on_only_while_a_role_has_a_limit(server, db):
    assert db.value(SECURED) == 0
    db.execute("SELECT jss_grant('limited', 'plan', 'ti%')")
    assert (seen_by(db, "limited"), seen_by(db, "loader")) == (["tiny"], ["hard", "tiny"])
    db.execute("SELECT jss_grant('limited', 'read', 'hard')")
    assert seen_by(db, "limited") == ["hard"]
    db.execute("SELECT jss_grant('limited', 'none')")
    assert (db.value(SECURED), db.value("SELECT count(*) FROM pg_policy")) == (0, 0)
    with server.connect(user="loader") as fresh:
        assert copy_a_job(fresh) == 1


def test_a_role_without_a_limit_copies_and_truncates_beside_one_that_has(server, db):
    db.execute("SELECT jss_grant('limited', 'plan', 'tiny')")
    db.execute("ALTER ROLE loader SET session_preload_libraries = '$libdir/jss'")
    with server.connect(user="loader") as fresh:
        assert copy_a_job(fresh) == 1
        with pytest.raises(psycopg.errors.ForeignKeyViolation):
            copy_a_job(fresh, "none")
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            fresh.execute("COPY jss_jobs FROM '/dev/null'")
        fresh.execute("TRUNCATE jss_downtimes")
        db.execute("CREATE POLICY mine ON jss_jobs AS RESTRICTIVE USING (problem = 'tiny')")
        with pytest.raises(psycopg.errors.FeatureNotSupported):
            copy_a_job(fresh, "hard")
    db.execute("DROP POLICY mine ON jss_jobs; SET ROLE limited")
    with pytest.raises(psycopg.errors.FeatureNotSupported):
        copy_a_job(db, "hard")


def test_a_limit_may_follow_rows_in_one_transaction(db):
    with db.transaction():
        db.execute("INSERT INTO jss_jobs VALUES ('tiny', 'new')")
        db.execute("SELECT jss_grant('limited', 'plan', 'late%'); SET LOCAL ROLE limited")
        db.execute(
            "INSERT INTO jss_jobs VALUES ('later', 'A'); INSERT INTO jss_problems VALUES ('later')"
        )
    assert seen_by(db, "limited") == ["later"]


@pytest.mark.parametrize(
    "arguments",
    [
        "'limited', 'plan', NULL",
        r"'limited', 'plan', 'a\'",
        "'limited', 'none', 'a%'",
        "'postgres', 'plan', 'a%'",
    ],
)
def test_a_limit_that_would_not_hold_is_refused(db, arguments):
    with pytest.raises(psycopg.errors.InvalidParameterValue):
        db.execute(f"SELECT jss_grant({arguments})")


def test_a_grant_from_an_old_snapshot_lifts_no_limit(server, db):
    db.execute("SELECT jss_grant('limited', 'plan', 'tiny')")
    with server.connect() as stale:
        stale.execute("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
        db.execute("SELECT jss_grant('loader', 'plan', 'hard')")
        with pytest.raises(psycopg.errors.SerializationFailure):
            stale.execute("SELECT jss_grant('limited', 'none')")


def test_a_renamed_role_keeps_its_limit_in_a_dump(server, db):
    db.execute("SELECT jss_grant('limited', 'plan', 'tiny'); ALTER ROLE limited RENAME TO renamed")
    with server.restore(server.dump()) as restored:
        assert seen_by(db, "renamed") == seen_by(restored, "renamed") == ["tiny"]


@pytest.mark.parametrize("removal", ["REVOKE EXECUTE ON FUNCTION jss_quote FROM", "DROP OWNED BY"])
def test_a_restore_does_not_give_back_what_was_taken_by_hand(server, db, removal):
    db.execute(f"{removal} loader")
    with server.restore(server.dump()) as restored:
        may = "SELECT has_function_privilege('loader', 'jss_quote'::regproc, 'EXECUTE')"
        assert not restored.value(may)


def test_a_restore_without_the_role_says_so_and_opens_nothing(server, db, capfd):
    db.execute("""
        CREATE ROLE renamed; SELECT jss_grant('renamed', 'read');
        ALTER TABLE jss_problems ENABLE ROW LEVEL SECURITY;
        CREATE POLICY everybody ON jss_problems USING (true);
        CREATE POLICY narrower ON jss_problems AS RESTRICTIVE TO renamed, loader USING (problem = 'tiny')""")
    dump = subprocess.check_output(["pg_dump", "--no-privileges", server.address()], text=True)
    db.execute("DROP OWNED BY renamed; DROP ROLE renamed")
    with server.restore(dump) as restored:
        assert seen_by(restored, "loader") == []
    said = capfd.readouterr().err
    assert 'role "renamed" does not exist, and' in said and '"narrower" cannot be restored' in said


def test_a_policy_of_the_users_narrows_further_and_is_dumped(server, db):
    db.execute("""
        SELECT jss_copy('tiny', 'tinier'), jss_grant('limited', 'plan', 'tin%');
        CREATE POLICY short ON jss_problems USING (length(problem) = 4)""")
    with server.restore(server.dump()) as restored:
        for copy in (db, restored):
            assert (seen_by(copy, "limited"), seen_by(copy, "loader")) == (
                ["tiny"],
                ["hard", "tiny"],
            )
            copy.execute("SELECT jss_grant('limited', 'plan'); SET ROLE limited")
            assert copy.value("SELECT count(DISTINCT problem) FROM jss_jobs") == 2


@pytest.mark.parametrize(
    "rights", ["GRANT pg_read_all_data TO backup", "SELECT jss_grant('backup', 'read')"]
)
def test_a_backup_needs_no_superuser(server, db, rights):
    db.execute(
        f"CREATE ROLE backup LOGIN BYPASSRLS; {rights}; SELECT jss_grant('limited', 'read', 'tiny')"
    )
    dump = subprocess.check_output(["pg_dump", f"{server.address()} user=backup"], text=True)
    with server.restore(dump) as restored:
        assert seen_by(restored, "limited") == ["tiny"]


def test_a_queued_run_fails_if_its_submitter_has_lost_the_problem(db):
    with db.transaction():
        db.execute("SELECT jss_grant('limited', 'plan', 'hard'); SET ROLE limited")
        run = db.submit("0.1 s")
        db.execute("RESET ROLE; SELECT jss_grant('limited', 'plan', 'tiny')")
    eventually(lambda: db.column(run, "status") == "failed", "the run to fail")


def test_the_extension_can_be_dropped_with_its_policies(db):
    db.execute("SELECT jss_grant('limited', 'plan', 'tiny'); DROP EXTENSION jss; DROP ROLE limited")
    assert db.value("SELECT count(*) FROM pg_policy") == 0
