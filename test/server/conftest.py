"""Servers of the tests' own, started with the programs on the PATH.

They load the extension from the folder that JSS_STAGE names. Without one it has to be installed.
"""

import json
import os
import re
import shutil
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psycopg
import pytest
import shops
from sheets import Importer

ROOT = Path(__file__).parents[2]
STAGE = os.environ.get("JSS_STAGE")
HARD = shops.with_due_dates(shops.taillard(20, 15, 5, 6))
TINY = shops.taillard(3, 3, 1, 2)
INPUT_TABLES = """
    SELECT array_agg(attrelid::regclass::text) FROM pg_extension JOIN pg_attribute ON attrelid = ANY (extconfig)
    WHERE (extname, attnum, attname) = ('jss', 1, 'problem')"""


def eventually(condition, what, seconds=30):
    end = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < end, f"timed out waiting for {what}"
        time.sleep(0.02)
    return result


def examples(page, root=ROOT, language="sql"):
    """The code of a page of the manual."""
    return "".join(re.findall(rf"```{language}\n(.*?)```", (root / page).read_text(), re.DOTALL))


class Session(psycopg.Connection):
    def value(self, sql, *arguments):
        row = self.execute(sql, arguments or None).fetchone()
        return row and row[0]

    def collect_warnings(self):
        """But for that of a plan in the past, as the tests' dates will be one day."""
        warnings = []

        def note(notice):
            message = notice.message_primary
            if notice.severity_nonlocalized == "WARNING" and " ago: " not in message:
                warnings.append(message)

        self.add_notice_handler(note)
        return warnings

    def load(self, problem, document):
        self.execute("SELECT jss_import(%s, %s::text)", [problem, json.dumps(document)])

    def fill_in(self, problem):
        """Gives a staffed works rows in the input tables that it leaves empty."""
        first = "(SELECT * FROM jss_operations WHERE problem = %(p)s ORDER BY job, step, machine) o"
        for sql in (
            "SELECT jss_add_shifts(%(p)s, length => '30 days')",
            f"INSERT INTO jss_actuals SELECT problem, job, step, machine, -9, -8 FROM {first} LIMIT 1",
            f"""INSERT INTO jss_fixed_operations SELECT problem, job, step, machine, -8, -7 FROM {first}
                WHERE job NOT IN (SELECT job FROM jss_actuals WHERE problem = %(p)s) LIMIT 1""",
            f"""INSERT INTO jss_transports SELECT problem, machine, machine, 0 FROM {first} LIMIT 1
                ON CONFLICT DO NOTHING""",
        ):
            self.execute(sql, {"p": problem})

    def submit(self, limit="10 min", workers=1, problem="hard"):
        return self.value("SELECT jss_submit(%s, 'tabu', %s, %s)", problem, limit, workers)

    def await_end(self, run):
        return self.value("SELECT status FROM jss_wait(%s, '60 s')", run)

    def column(self, run, name):
        return self.value(f"SELECT {name} FROM jss_runs WHERE run = %s", run)

    def pids(self, kind):
        sql = "SELECT array(SELECT pid FROM pg_stat_activity WHERE backend_type = %s)"
        return self.value(sql, f"jss {kind}")

    def await_schedule(self, run):
        """Waits until a runner has a schedule for the run, and returns that runner's PID."""
        sql = "SELECT pid FROM jss_progress WHERE run = %s AND objective_value IS NOT NULL"
        return eventually(lambda: self.value(sql, run), "a first schedule")

    def await_quiet(self):
        eventually(lambda: not self.pids("runner") + self.pids("helper"), "the workers to exit")


class Server:
    def __init__(self, settings="", primary=None, stage=STAGE):
        self.template = None
        self.folder = Path(tempfile.mkdtemp(prefix="jss.", dir="/tmp"))
        self.data, self.log = self.folder / "data", self.folder / "log"
        if os.geteuid() == 0:
            shutil.chown(self.folder, "postgres")
        if primary:
            self.run("pg_basebackup", "-h", primary.folder, "-D", self.data, "-R", "-c", "fast")
        else:
            self.run("initdb", "-D", self.data, "-U", "postgres", "-A", "trust", "-E", "UTF8", "-N")
        with open(self.data / "postgresql.conf", "a") as conf:
            conf.write(
                f"listen_addresses = ''\nunix_socket_directories = '{self.folder}'\nfsync = off\n"
                f"{settings}\n"
            )
            if stage:
                conf.write(
                    f"extension_destdir = '{stage}'\n"
                    f"dynamic_library_path = '{next(Path(stage).rglob('jss.so')).parent}:$libdir'\n"
                )
        self.start()

    def run(self, program, *arguments):
        user = "postgres" if os.geteuid() == 0 else None
        command = [shutil.which(program), *arguments]
        subprocess.run(command, check=True, cwd="/", user=user, stdout=subprocess.DEVNULL)

    def start(self, options=""):
        self.run("pg_ctl", "-D", self.data, "-l", self.log, "-o", options, "-w", "start")

    def stop(self, mode="immediate"):
        self.run("pg_ctl", "-D", self.data, "-m", mode, "-w", "stop")

    def address(self, database="shop"):
        return f"host={self.folder} user=postgres dbname={database}"

    def connect(self, database="shop", **parameters):
        parameters = {"client_encoding": "UTF8", **parameters}
        return Session.connect(self.address(database), autocommit=True, **parameters)

    def psql(self, script, database="shop", *flags):
        command = ["psql", "-X", "-v", "ON_ERROR_STOP=1", *flags, "-f", "-", self.address(database)]
        subprocess.run(command, input=script, text=True, check=True)

    def dump(self, database="shop"):
        command = ["pg_dump", self.address(database)]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout

    def restore(self, dump, database="restored", *flags):
        with self.connect("postgres") as admin:
            admin.execute(f"DROP DATABASE IF EXISTS {database} WITH (FORCE)")
            admin.execute(f"CREATE DATABASE {database}")
        self.psql(dump, database, *flags)
        return self.connect(database)

    def restore_archive(self, archive, flag, database="restored"):
        session = self.restore("", database)
        parallel = " options='-c session_replication_role=replica'" * flag.startswith("-j")
        target = self.address(database) + parallel
        subprocess.run(["pg_restore", "-e", flag, "-d", target, archive], check=True)
        return session

    def archive(self, database="shop"):
        path = self.folder / f"{database}.dump"
        subprocess.run(["pg_dump", "-Fc", "-f", path, self.address(database)], check=True)
        return path

    def create_database(self, name="shop", clauses=""):
        """A fresh database with the problems `hard` and `tiny`."""
        copying = self.template and not clauses and f"TEMPLATE {self.template}"
        with self.connect("postgres") as admin:
            admin.execute(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")
            admin.execute(f"CREATE DATABASE {name} {copying or clauses}")
        session = self.connect(name)
        if not copying:
            session.execute("CREATE EXTENSION jss")
            session.load("hard", HARD)
            session.load("tiny", TINY)
        return session

    def with_template(self):
        """For a server that makes many databases, as copying one takes a quarter of the time."""
        self.create_database("pattern").close()
        with self.connect("postgres") as admin:
            admin.execute("ALTER DATABASE pattern ALLOW_CONNECTIONS false")
        self.template = "pattern"
        return self

    def destroy(self):
        if (self.data / "postmaster.pid").exists():
            self.stop()
        log = self.log.read_text(errors="replace")
        shutil.rmtree(self.folder)
        for sign in ("terminated by signal", "reinitializing", "leak", "TRAP", "still active"):
            assert sign not in log, log[-4000:]


@pytest.fixture(scope="session")
def server():
    server = Server("max_prepared_transactions = 2").with_template()
    yield server
    server.destroy()


@pytest.fixture
def db(server):
    with server.create_database() as session:
        yield session
    with server.connect("postgres") as session:
        session.await_quiet()


@pytest.fixture
def load(db):
    return Importer(db)


class Background:
    """A statement in a session of its own."""

    def __init__(self, server, observer, sql, before):
        self.session, self.observer = server.connect(), observer
        self.pid = self.session.info.backend_pid
        if before:
            self.session.execute(before)
        self.pool = ThreadPoolExecutor(1)
        self.future = self.pool.submit(self.session.execute, sql)

    def held_up(self):
        """Returns once it waits for a lock, or has ended."""
        sql = "SELECT cardinality(pg_blocking_pids(%s)) > 0"
        eventually(lambda: self.future.done() or self.observer.value(sql, self.pid), "a lock wait")
        return self

    def finish(self):
        return self.future.result(timeout=30)

    def row(self):
        return self.finish().fetchone()


@pytest.fixture
def start(server, db):
    """Starts a Background, and ends it with the test."""
    started = []

    def start(sql, before=None):
        started.append(Background(server, db, sql, before))
        return started[-1]

    yield start
    db.rollback()
    for statement in started:
        db.execute("SELECT pg_terminate_backend(%s)", [statement.pid])
    for statement in started:
        statement.pool.shutdown()
        statement.session.close()


@pytest.fixture
def make_server():
    servers = []

    def make(*arguments, **keywords):
        servers.append(Server(*arguments, **keywords))
        return servers[-1]

    yield make
    for server in reversed(servers):
        server.destroy()
