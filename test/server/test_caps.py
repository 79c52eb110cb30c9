"""The administrator's caps hold against the options of a connection, without preloading."""

import pytest
from conftest import Server

DISPLACING = (
    "-c jss.max_time_limit=500 -c jss.max_workers=99 -c jss.max_memory= -c j\\ss.max_running=9"
)
CAPS = "SELECT time_limit::text, workers, max_memory >> 20 FROM jss_runs WHERE run = %s"


@pytest.fixture(scope="module")
def capped():
    server = Server("jss.max_time_limit = 7\njss.max_workers = 6\njss.max_running = 1")
    with server.create_database() as db:
        db.execute("CREATE ROLE planner LOGIN; SELECT jss_grant('planner', 'plan')")
        db.execute("ALTER SYSTEM SET jss.max_workers = 5")
    server.stop("fast")
    server.start("--jss.max-memory=100MB")
    yield server
    server.destroy()


def caps_of(server, user="planner"):
    with server.connect(user=user, options=DISPLACING) as db:
        with db.transaction(force_rollback=True):
            db.execute("TABLE jss_methods")
        assert db.value("SHOW jss.max_running") == "1"
        db.execute("RESET ALL")
        run = db.value("SELECT run FROM jss_solve('tiny', 'auto', '1 hour', 50)")
        return db.execute(CAPS, [run]).fetchone()


def test_those_of_the_files_and_the_command_line(capped):
    assert caps_of(capped) == ("00:00:07", 5, 100)


def test_those_of_roles_and_databases_in_their_order(capped):
    scopes = ["ROLE ALL", "DATABASE shop", "ROLE planner", "ROLE planner IN DATABASE shop"]
    with capped.connect() as admin:
        admin.execute("ALTER ROLE planner IN DATABASE postgres SET jss.max_time_limit = 1")
        for seconds, scope in enumerate(scopes, 10):
            admin.execute(f"ALTER {scope} SET jss.max_time_limit = {seconds}")
            assert caps_of(capped)[0] == f"00:00:{seconds}"
        for scope in scopes:
            admin.execute(f"ALTER {scope} RESET jss.max_time_limit")


def test_a_superuser_can_still_lift_them(capped):
    assert caps_of(capped, "postgres")[:2] == ("00:08:20", 50)
    with capped.connect(options="-c jss.max_time_limit=0") as db:
        db.execute("TABLE jss_methods")
        assert db.value("SHOW jss.max_time_limit") == "0"
