"""A run that is spread over two other servers."""

import json
import os
import select
import signal
import socket
import struct
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psycopg
import pytest
import shops
from conftest import Server, eventually, examples

BOTH = json.dumps({"servers": ["node1", "node2"]})
SEARCHING = (
    "SELECT count(*) FROM pg_stat_activity WHERE state = 'active' AND query LIKE 'SELECT a %'"
)
CONNECTED = "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'jss'"


class Node:
    """A server whose jss_solve_document notes its calls, and passes its answer `a` through a lie."""

    def __init__(self, server):
        self.server = server
        self.db = server.create_database()
        self.db.execute("""
            CREATE TABLE calls (seed integer, is_warm boolean, options jsonb);
            ALTER FUNCTION jss_solve_document RENAME TO honest""")
        self.lie("a")

    def lie(self, expression, limit="time_limit"):
        self.db.execute(f"""
            CREATE OR REPLACE FUNCTION jss_solve_document(document jsonb, method text, time_limit interval,
                workers integer, seed integer, warm_start jsonb, options jsonb) RETURNS jsonb LANGUAGE sql AS $$
            INSERT INTO calls VALUES (seed, warm_start IS NOT NULL, options);
            SELECT {expression} FROM honest(document, method, {limit}, workers, seed, warm_start, options) a $$""")

    def calls(self):
        return self.db.execute("TABLE calls").fetchall()

    def is_searching(self):
        return self.db.value(SEARCHING) > 0

    @contextmanager
    def frozen(self):
        pid = int((self.server.data / "postmaster.pid").read_text().split()[0])
        os.kill(pid, signal.SIGSTOP)
        try:
            yield
        finally:
            os.kill(pid, signal.SIGCONT)


@pytest.fixture(scope="module")
def others():
    servers = [Server().with_template(), Server().with_template()]
    yield servers
    for server in servers:
        server.destroy()


@pytest.fixture
def nodes(db, others):
    db.execute('CREATE SCHEMA "at @ large"; CREATE EXTENSION dblink SCHEMA "at @ large"')
    for number, server in enumerate(others, 1):
        db.execute(f"""
            CREATE SERVER node{number} FOREIGN DATA WRAPPER dblink_fdw OPTIONS (host '{server.folder}', dbname 'shop');
            CREATE USER MAPPING FOR CURRENT_USER SERVER node{number} OPTIONS (user 'postgres')""")
    nodes = [Node(server) for server in others]
    yield nodes
    for node in nodes:
        eventually(lambda node=node: not node.db.value(CONNECTED), "the connections to close")
        node.db.close()


def solve(db, problem="hard", limit="1.5 s", options=BOTH):
    run = db.value(
        "SELECT run FROM jss_solve(%s, 'auto', %s, 1, options => %s)", problem, limit, options
    )
    assert db.execute("SELECT * FROM jss_check(%s)", [run]).fetchall() == []
    return run


def sources(db, run):
    return {row[0] for row in db.execute("SELECT source FROM jss_bounds WHERE run = %s", [run])}


def test_each_server_gets_its_seeds_and_its_share(db, nodes):
    warnings = db.collect_warnings()
    run = solve(db, limit="3 s")
    first, second = (node.calls() for node in nodes)
    assert all("did not answer in time" in warning for warning in warnings)  # on a busy machine
    assert len({seed for seed, _, _ in first + second}) == len(first + second)
    assert [is_warm for _, is_warm, _ in first[:2]] == [False, True]
    assert all(options == {} for _, _, options in first)
    assert all(options == {"bounds": False} for _, _, options in second)
    last = "SELECT source, lower_bound FROM jss_bounds WHERE run = %s ORDER BY seq DESC"
    assert db.execute(last, [run]).fetchone() == ("server node1", db.column(run, "lower_bound"))
    assert not sources(db, run) & {"sa", "lns", "lr"}


@pytest.mark.parametrize("works", [shops.works, shops.staffed_works])
def test_real_routings_and_teams_travel_both_ways(db, nodes, works):
    db.load("p", works(20, 1))
    warnings = db.collect_warnings()
    run = solve(db, "p", "2 s")
    assert all("did not answer in time" in warning for warning in warnings)  # on a busy machine
    assert any(source.startswith("server") for source in sources(db, run))
    assert any(is_warm for node in nodes for _, is_warm, _ in node.calls())

    db.execute("UPDATE jss_jobs SET deadline = release_time + 1 WHERE job = 'WO-3'")
    assert (
        db.value("SELECT status FROM jss_solve('p', time_limit => '1 s', options => %s)", BOTH)
        == "infeasible"
    )
    assert "WO-3" in db.value("SELECT array_agg(job) FROM jss_warnings")


def test_a_proof_elsewhere_ends_the_run(db, nodes):
    db.load("p", shops.with_due_dates(shops.taillard(6, 4, 1, 2)))
    optimum = db.value("SELECT objective_value FROM jss_solve('p') WHERE status = 'optimal'")
    run = solve(db, "p", "10 min")
    assert db.column(run, "(status, objective_value)::text") == f"(optimal,{optimum})"
    assert "server node1" in sources(db, run)


@pytest.mark.parametrize(
    ("lie", "reason"),
    [
        ("'42'::jsonb", "has no schedule"),
        ("""a || '{"objective_value": "much"}'""", "invalid input syntax"),
        ("""a || '{"objective_value": 0}'""", "does not have the value"),
        ("""a || '{"schedule": {"job": 1}}'""", "malformed"),
        ("a #- '{schedule, 0}'", "not valid"),
        ("""jsonb_set(a, '{schedule, 0, machine}', '"none"')""", "not valid"),
        ("jsonb_set(a, '{schedule, 0, end_time}', '9000000000000000000')", "not valid"),
        ("""a || '{"lower_bound": 1e40}'""", "refutes"),
        ("""a || '{"lower_bound": "NaN"}'""", "refutes"),
        ("""'{"status": "infeasible"}'::jsonb""", "refutes"),
        ("to_jsonb(1 / (length(a::text) * 0))", "division by zero"),
        ("to_jsonb(pg_terminate_backend(pg_backend_pid()))", "connection"),
        ("to_jsonb(pg_cancel_backend(pg_backend_pid()) AND pg_sleep(9) IS NULL)", "canceling"),
        ("to_jsonb(pg_sleep(600) IS NULL)", "in time"),
    ],
)
def test_nonsense_costs_only_its_share(db, nodes, lie, reason):
    nodes[0].lie(lie, limit="'1 ms'")
    warnings = db.collect_warnings()
    run = solve(db, limit="1 s")
    assert warnings[0].startswith('server "node1" is left out') and reason in warnings[0]
    assert warnings[0] in db.column(run, "message")
    assert db.column(run, "status") == "feasible"
    assert "server node2" in sources(db, run)


def test_a_bound_that_meets_its_own_schedule_is_refuted_by_a_better_one(db, nodes):
    nodes[0].lie("a || jsonb_build_object('lower_bound', a -> 'objective_value')", limit="'1 ms'")
    warnings = db.collect_warnings()
    run = solve(db)
    assert 'server "node1" is left out: a checked schedule refutes its lower bound' in warnings
    assert db.column(run, "status") == "feasible"
    assert db.value("SELECT max(lower_bound) FROM jss_bounds") < db.column(run, "objective_value")


def test_a_server_that_hangs_holds_up_no_other(db, nodes):
    warnings = db.collect_warnings()
    with nodes[0].frozen():
        run = solve(db)
    assert warnings[0] == 'server "node1" is left out: it did not respond in time'
    assert "server node2" in sources(db, run)
    assert nodes[1].calls()[0][2] == {}


def test_without_any_server_the_search_is_made_here(db, nodes):
    db.execute(
        "ALTER SERVER node1 OPTIONS (ADD port '1'); ALTER SERVER node2 OPTIONS (SET dbname 'postgres')"
    )
    warnings = db.collect_warnings()
    run = solve(db, limit="1 s")
    assert "could not establish connection" in warnings[0]
    assert "does not have the extension" in warnings[1]
    assert db.column(run, "iterations") > 100


def test_so_is_one_that_leaves_no_time_for_a_call(db, nodes):
    assert "too short" in db.column(solve(db, limit="1 ms"), "message")
    assert nodes[0].calls() == []


def interrupt(db, when, how):
    with ThreadPoolExecutor() as pool:
        call = pool.submit(solve, db, limit="1 hour")
        try:
            eventually(when, "the run to begin")
        finally:
            how()
        with pytest.raises(psycopg.OperationalError):
            call.result(timeout=30)


def test_a_cancel_reaches_every_server(db, nodes):
    for node in nodes:
        node.lie("a", limit="'1 hour'")
    interrupt(db, lambda: all(node.is_searching() for node in nodes), db.cancel)
    assert db.value("SELECT count(*) FROM jss_runs") == 0


def test_so_does_the_end_of_the_session(server, db, nodes):
    for node in nodes:
        node.lie("a", limit="'1 hour'")
    with server.connect() as session:
        pid = session.info.backend_pid
        interrupt(
            session,
            lambda: all(node.is_searching() for node in nodes),
            lambda: db.execute("SELECT pg_terminate_backend(%s)", [pid]),
        )


def test_a_cancel_ends_the_wait_for_a_server_that_hangs(db, nodes):
    warnings = db.collect_warnings()
    with nodes[0].frozen(), pytest.raises(psycopg.errors.QueryCanceled):
        threading.Timer(0.3, db.cancel).start()
        solve(db, limit="1 hour")
    assert warnings == []


def test_a_submitted_run_can_be_cancelled_while_it_connects(db, nodes):
    with nodes[0].frozen(), nodes[1].frozen():
        run = db.value("SELECT jss_submit('hard', 'auto', '10 min', 1, options => %s)", BOTH)
        db.await_schedule(run)
        assert db.value("SELECT jss_cancel(%s)", run)
        assert db.await_end(run) == "cancelled"
    assert db.column(run, "message") is None  # neither was waited for until it was left out


def test_a_cancelled_server_does_not_log_the_problem(db, nodes):
    nodes[0].lie("a", limit="'1 hour'")
    interrupt(db, nodes[0].is_searching, db.cancel)
    eventually(lambda: "STATEMENT:  SELECT a " in nodes[0].server.log.read_text(), "the log")
    assert "due_time" not in nodes[0].server.log.read_text()


@pytest.fixture
def folder(others):
    """One that the servers may reach."""
    path = others[0].folder / f"socket{len(list(others[0].folder.iterdir()))}"
    path.mkdir()
    path.chmod(0o777)
    return path


@contextmanager
def impostor(db, folder, serve):
    """Stands in for node1, for one connection, which stays open."""
    with socket.socket(socket.AF_UNIX) as listener, ThreadPoolExecutor() as pool:
        listener.bind(str(folder / ".s.PGSQL.5432"))
        (folder / ".s.PGSQL.5432").chmod(0o777)
        listener.listen()
        listener.settimeout(30)
        db.execute(f"ALTER SERVER node1 OPTIONS (SET host '{folder}')")
        accepted = pool.submit(lambda: listener.accept()[0])
        served = pool.submit(lambda: serve(accepted.result()))
        yield
        served.result()
        accepted.result().close()


def test_a_server_that_stops_reading_holds_up_no_other(db, nodes, folder):
    def pass_on_the_login(client):
        with socket.socket(socket.AF_UNIX) as node:
            node.connect(str(nodes[0].server.folder / ".s.PGSQL.5432"))
            while b"jss_solve_document" not in (
                data := (sender := select.select([client, node], [], [], 30)[0][0]).recv(4096)
            ):
                assert data
                (node if sender is client else client).sendall(data)

    db.load("p", shops.with_due_dates(shops.short_routes(10_000, 20, 1)))
    warnings = db.collect_warnings()
    with impostor(db, folder, pass_on_the_login):
        solve(db, "p", "3 s")
    assert warnings[0] == 'server "node1" is left out: it did not answer in time'
    assert nodes[1].calls()


@pytest.mark.parametrize("call", ["SELECT run FROM jss_solve", "SELECT jss_submit"])
def test_a_refusal_in_another_encoding_is_stored_as_valid_text(server, db, nodes, folder, call):
    def refuse(client):
        """A server answers a login in the encoding of its lc_messages."""
        fields = "SFATAL\0C28000\0MRolle »Jörg« existiert nicht\0\0".encode("latin-1")
        client.recv(1000)
        client.sendall(b"E" + struct.pack("!I", 4 + len(fields)) + fields)

    with impostor(db, folder, refuse):
        run = db.value(f"{call}('tiny', options => %s)", BOTH)
        assert db.await_end(run) == "optimal"
    with server.restore(server.dump()) as restored:
        assert r"Rolle \xbbJ\xf6rg\xab existiert nicht" in restored.column(run, "message")


@pytest.mark.skipif(not os.path.exists("/usr/sbin/pgbouncer"), reason="needs pgbouncer")
def test_nothing_is_left_behind_in_a_pooled_session(db, nodes, folder):
    (folder / "pool.ini").write_text(f"""
        [databases]
        shop = host={nodes[0].server.folder} user=postgres
        [pgbouncer]
        unix_socket_dir = {folder}
        listen_port = 5432
        auth_type = any
        pool_mode = transaction
        default_pool_size = 1""")
    user = "postgres" if os.geteuid() == 0 else None
    settings = "SELECT pg_backend_pid(), array_agg(name || setting ORDER BY name) FROM pg_settings WHERE name NOT LIKE 'jss.%'"
    with subprocess.Popen(["/usr/sbin/pgbouncer", "-q", folder / "pool.ini"], user=user) as pool:
        try:
            eventually((folder / ".s.PGSQL.5432").exists, "the pooler")
            db.execute(f"ALTER SERVER node1 OPTIONS (SET host '{folder}')")
            with nodes[0].server.connect(
                host=str(folder), application_name="neighbour"
            ) as neighbour:
                before = neighbour.execute(settings).fetchone()
                assert "server node1" in sources(
                    db, solve(db, "tiny", "1 min", '{"servers": ["node1"]}')
                )
                assert neighbour.execute(settings).fetchone() == before
        finally:
            pool.kill()


def test_a_submitted_run_keeps_what_the_servers_have_found(db, nodes):
    dispatched = db.value("SELECT objective_value FROM jss_solve('hard', 'dispatch')")
    run = db.value("SELECT jss_submit('hard', 'auto', '10 min', 1, options => %s)", BOTH)
    better = "SELECT objective_value < %s FROM jss_progress"
    eventually(lambda: db.value(better, dispatched), "a better schedule")
    assert db.pids("helper") == []
    db.execute("SELECT jss_cancel(%s)", [run])
    assert db.await_end(run) == "cancelled"
    assert db.column(run, "objective_value") < dispatched


def test_a_planner_needs_the_right_to_each_server(db, nodes):
    with pytest.raises(psycopg.errors.UndefinedObject, match='server "dbname=shop" does not exist'):
        solve(db, options='{"servers": ["dbname=shop"]}')
    with db.transaction(force_rollback=True):
        db.execute(
            """CREATE ROLE visitor; SELECT jss_grant('visitor', 'plan'); SET LOCAL ROLE visitor"""
        )
        with pytest.raises(psycopg.errors.InsufficientPrivilege), db.transaction():
            solve(db)
        db.execute(
            "RESET ROLE; GRANT USAGE ON FOREIGN SERVER node1, node2 TO visitor; SET LOCAL ROLE visitor"
        )
        with (
            pytest.raises(psycopg.errors.UndefinedObject, match="user mapping not found"),
            db.transaction(),
        ):
            solve(db)
    assert nodes[0].calls() == []


def test_a_runner_logs_in_as_its_submitters_mapping_says(db, nodes):
    node = nodes[0]
    node.db.execute("""
        CREATE ROLE guest LOGIN PASSWORD 'secret'; SELECT jss_grant('guest', 'plan');
        GRANT ALL ON calls TO guest""")
    rules = node.server.data / "pg_hba.conf"
    rules.write_text("local all guest scram-sha-256\n" + rules.read_text())
    node.db.execute("SELECT pg_reload_conf()")
    db.execute("""
        CREATE ROLE traveller; SELECT jss_grant('traveller', 'plan');
        GRANT USAGE ON SCHEMA "at @ large" TO traveller; GRANT USAGE ON FOREIGN SERVER node1, node2 TO traveller;
        CREATE USER MAPPING FOR traveller SERVER node1 OPTIONS (user 'guest', password 'secret');
        CREATE USER MAPPING FOR traveller SERVER node2 OPTIONS (user 'postgres');
        SET ROLE traveller""")
    run = db.value("SELECT jss_submit('hard', 'auto', '2 s', 1, options => %s)", BOTH)
    assert db.await_end(run) == "feasible"
    assert db.column(run, "message").startswith('server "node2" is left out: password')
    assert "server node1" in sources(db, run)
    assert nodes[1].calls() == []


@pytest.mark.parametrize(
    ("on_server", "in_mapping", "detail"),
    [
        ("", "", "needs a password in the user mapping"),
        ("", ", password ''", "needs a password in the user mapping"),
        (", password 'secret'", "", "needs a password in the user mapping"),
        ("", ", password 'secret'", "does not ask for the password"),
        ("", ", password 'secret', port '1'", "does not ask for the password"),
    ],
)
def test_only_a_superuser_is_let_in_on_trust(db, nodes, on_server, in_mapping, detail):
    with db.transaction(force_rollback=True):
        db.execute(f"""
            CREATE ROLE visitor; SELECT jss_grant('visitor', 'plan');
            CREATE FOREIGN DATA WRAPPER lax;
            CREATE SERVER near FOREIGN DATA WRAPPER lax OPTIONS (host '{nodes[0].server.folder}', dbname 'shop' {on_server});
            CREATE USER MAPPING FOR visitor SERVER near OPTIONS (user 'postgres' {in_mapping});
            GRANT USAGE ON FOREIGN SERVER near TO visitor; SET LOCAL ROLE visitor""")
        assert detail in db.column(solve(db, "tiny", options='{"servers": ["near"]}'), "message")
    assert nodes[0].calls() == []


def test_the_manuals_example_runs(server, db, others):
    script = examples("docs/servers.md")
    for number, node in enumerate(others, 1):
        with node.create_database() as remote:
            remote.execute(
                'DROP EXTENSION jss; CREATE SCHEMA "my jss"; CREATE EXTENSION jss SCHEMA "my jss"'
            )
            remote.execute(
                """CREATE ROLE solver LOGIN; SELECT "my jss".jss_grant('solver', 'plan')"""
            )
        script = script.replace(f"node{number}.example.com", str(node.folder))
    db.execute("UPDATE jss_problems SET problem = 'week-2' WHERE problem = 'hard'")
    db.execute("ALTER DATABASE shop SET jss.max_time_limit = 2")
    db.execute("ALTER DATABASE shop SET jss.max_workers = 1")
    server.psql(script)
    run = db.value("SELECT max(run) FROM jss_runs")
    assert all("in time" in line for line in (db.column(run, "message") or "").splitlines())
    assert "server node1" in sources(db, run)
