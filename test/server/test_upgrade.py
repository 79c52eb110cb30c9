"""What was stored with release 1.0, or written against it, works with these sources.

Release 1.0 fills a database. Then its files are replaced under the running server, and each test
gets a copy that has come one of four ways.
"""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from types import SimpleNamespace

import psycopg
import pytest
import shops
from conftest import ROOT, STAGE, Server, eventually, examples

pytestmark = pytest.mark.skipif(
    not os.environ.get("CI") and not (STAGE and (ROOT / ".git").exists()),
    reason="needs the git history, and Debian's PostgreSQL",
)

NINE_TABLES = """jss_problems, jss_machines, jss_jobs, jss_operations, jss_setups, jss_transports,
    jss_downtimes, jss_precedences, jss_fixed_operations"""
OBJECTIVES = [
    "makespan",
    "total_tardiness",
    "weighted_tardiness",
    "weighted_squared_tardiness",
    "max_tardiness",
    "weighted_tardy_jobs",
    "weighted_flow_time",
]
DEADLOCK = {
    "problem": {"allow_swaps": False},
    "machines": [{"machine": machine, "blocking": True} for machine in "MN"],
    "jobs": [{"job": "MN"}, {"job": "NM"}],
    "operations": [
        {"job": job, "step": step, "machine": job[step], "duration": 1}
        for job in ("MN", "NM")
        for step in (0, 1)
    ],
    "fixed_operations": [
        {"job": job, "step": 0, "machine": job[0], "start_time": 0, "end_time": 1}
        for job in ("MN", "NM")
    ],
}
RELATIONS = """
    SELECT relname, array_agg(attname::text ORDER BY attnum), array_agg(atttypid::regtype::text ORDER BY attnum), relkind
    FROM pg_class c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0
    WHERE relname LIKE 'jss%' AND relkind IN ('r', 'v', 'c') GROUP BY relname, relkind"""
FUNCTIONS = """
    SELECT proname, pg_get_function_arguments(oid), pg_get_function_result(oid) FROM pg_proc
    WHERE proname LIKE 'jss%' AND obj_description(oid) NOT LIKE 'Internal:%'"""
SCHEDULED = "(SELECT run FROM jss_runs WHERE objective_value IS NOT NULL AND problem <> 'gone') r"
CALLS = [
    "SELECT problem, jss_export(problem) FROM jss_problems",
    "SELECT run, jss_run_input(run) FROM jss_runs",
    f"SELECT run, job, step, machine, rule FROM {SCHEDULED}, jss_check(run)",
    """SELECT run, j.job, link, kind, length FROM jss_job_results j JOIN jss_published USING (run),
       jss_explain(run, j.job) WHERE problem = 'week-2'""",
    f"SELECT run, job, completion_change FROM {SCHEDULED}, jss_compare(1, run)",
]


def store_runs_of_every_kind(server, db, release):
    server.psql(examples("docs/tutorial.md", release), "old")
    server.psql((release / "examples/plant.sql").read_text(), "old")
    db.execute("""
        CREATE ROLE planner; SELECT jss_grant('planner', 'plan');
        CREATE ROLE reader; SELECT jss_grant('reader', 'read');
        SET ROLE planner;
        INSERT INTO jss_fixed_operations VALUES ('plant', 'WO-01', 10, 'saw', 0, 20)""")
    db.load("Säge ⚙", shops.with_due_dates(shops.taillard(4, 3, 1, 2)))
    db.load("deadlock", DEADLOCK)
    db.load("gone", shops.one_stage(5, 2, 1))
    for objective in OBJECTIVES:
        db.execute("UPDATE jss_problems SET objective = %s WHERE problem = 'plant'", [objective])
        db.execute("SELECT jss_solve('plant', 'dispatch', publish => false)")
    db.execute("""
        SELECT jss_publish(max(run) - 2) FROM jss_runs;
        SELECT jss_solve('Säge ⚙', method, '0.2 s') FROM unnest('{auto, lr, mip}'::text[]) method;
        SELECT jss_solve('hard', 'lr', '0.3 s'), jss_solve('deadlock'), jss_solve('gone', 'dispatch');
        DELETE FROM jss_problems WHERE problem = 'gone';
        SELECT jss_cancel(jss_submit('tiny')) FROM generate_series(1, 5)""")
    stopped = db.submit()
    db.await_schedule(stopped)
    db.execute("SELECT jss_cancel(%s)", [stopped])
    db.await_end(stopped)
    db.execute("RESET ROLE")
    db.await_quiet()

    # No runner starts before the next jss_submit or jss_wait, so these stay as after a crash.
    for status in ("unknown", "failed", "running", "queued"):
        db.execute(
            """UPDATE jss_runs SET status = %(status)s, attempts = (%(status)s <> 'queued')::integer,
                   finished_at = CASE WHEN %(status)s IN ('unknown', 'failed') THEN finished_at END
               WHERE run = (SELECT min(run) FROM jss_runs WHERE status = 'cancelled')""",
            {"status": status},
        )
    assert db.value("SELECT count(DISTINCT status) FROM jss_runs") == 8


def answers(db, queries):
    return {query: sorted(map(str, db.execute(query))) for query in queries}


def install(stage, target):
    """As a package manager does it: a process that has the old file open keeps it."""
    for file in Path(stage).rglob("jss*"):
        path = target / file.relative_to(stage)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)
        shutil.copy(file, path)


@pytest.fixture(scope="module")
def old():
    built = subprocess.check_output([ROOT / "scripts/build-release", "1.0"], text=True)
    release = Path(built.strip())
    with tempfile.TemporaryDirectory(prefix="jss.", dir="/tmp") as folder:
        stage = Path(folder)
        stage.chmod(0o755)
        install(release / "stage", stage)
        server = Server(stage=stage)
        try:
            with server.create_database("old") as db:
                store_runs_of_every_kind(server, db, release)
                relations = db.execute(RELATIONS).fetchall()
                queries = CALLS + [
                    f"SELECT {', '.join(columns)} FROM {name}"
                    for name, columns, _, kind in relations
                    if kind != "c" and name not in ("jss_methods", "jss_options", "jss_progress")
                ]
                stored = SimpleNamespace(
                    release=release,
                    server=server,
                    relations=relations,
                    functions=set(db.execute(FUNCTIONS)),
                    options=set(db.execute("SELECT method, option, type FROM jss_options")),
                    answers=answers(db, queries),
                    dump=server.dump("old"),
                    session=server.create_database("busy"),
                )
            assert all(stored.answers.values())
            stored.live_run = stored.session.submit()
            stored.session.await_schedule(stored.live_run)
            install(STAGE, stage)
            yield stored
        finally:
            server.destroy()


def test_sessions_and_runners_of_the_old_library_go_on(old):
    db, run = old.session, old.live_run
    assert db.value("SELECT status FROM jss_solve('hard', 'tabu', '0.5 s', 2)") == "feasible"
    eventually(lambda: "another version of jss" in old.server.log.read_text(), "the helper's word")
    assert db.await_end(db.submit("0.2 s", 2)) == "feasible"
    with old.server.connect("busy") as new:
        new.execute("ALTER EXTENSION jss UPDATE")
        assert new.value("SELECT jss_cancel(run) FROM jss_progress WHERE run = %s", run)
        assert new.await_end(run) == "cancelled"
        assert new.column(run, "attempts") == 1
        assert new.value("SELECT count(*) FROM jss_schedule WHERE run = %s", run) == 300


def copy_of(old, way):
    if way == "restored":
        return old.server.restore(old.dump, "shop")
    with old.server.connect("postgres") as admin:
        admin.execute("DROP DATABASE IF EXISTS shop WITH (FORCE)")
        admin.execute("CREATE DATABASE shop TEMPLATE old")
    db = old.server.connect()
    if way != "old tables":
        db.execute("ALTER EXTENSION jss UPDATE")
    if way != "updated and restored":
        return db
    db.close()
    return old.server.restore(old.server.dump(), "shop")


@pytest.fixture(params=["old tables", "updated", "restored", "updated and restored"])
def db(request, old):
    with copy_of(old, request.param) as db:
        version = db.value("SELECT extversion FROM pg_extension WHERE extname = 'jss'")
        assert (version == "1.0") == (request.param == "old tables")
        yield db


def test_a_reader_finds_everything_as_it_was(old, db):
    db.execute("SET ROLE reader")
    assert answers(db, old.answers) == old.answers
    pictures = "jss_gantt(run) LIKE '%</svg>_' AND jss_report(run) LIKE '%</html>_'"
    assert db.value(f"SELECT bool_and({pictures}) FROM {SCHEDULED}")


def test_the_interface_has_only_grown(old, db):
    names = {name for name, _, _ in old.functions}
    assert {row for row in db.execute(FUNCTIONS) if row[0] in names} == old.functions
    assert set(db.execute("SELECT method, option, type FROM jss_options")) >= old.options
    today = {name: (columns, types) for name, columns, types, _ in db.execute(RELATIONS)}
    for name, columns, types, _ in old.relations:
        assert [part[: len(columns)] for part in today[name]] == [columns, types], name


def test_a_planner_carries_on_without_a_new_grant(old, db):
    db.execute("SET ROLE planner")
    last = db.value("SELECT max(run) FROM jss_runs")
    live = db.value("SELECT array_agg(run) FROM jss_runs WHERE finished_at IS NULL")
    assert [db.await_end(run) for run in live] == ["optimal", "optimal"]

    published = "SELECT run FROM jss_published WHERE problem = %s"
    before = db.value(published, "week-2")
    assert db.value("SELECT jss_add_shifts('week-2')") > 0
    assert db.value("SELECT fixed FROM jss_freeze(%s, '2027-01-13 12:00')", before) > 0
    after = db.value("SELECT run FROM jss_solve('week-2', warm_start => %s)", before)
    assert after == last + 1 == db.value(published, "week-2")
    assert db.value("SELECT count(*) FROM jss_check(%s)", after) == 0

    db.execute("SELECT jss_copy('week-2', 'copy'), jss_import('import', jss_export('week-2'))")
    queued = db.value("SELECT jss_submit('copy', warm_start => %s)", after)
    assert db.await_end(queued) == "optimal"
    assert db.column(queued, "objective_value") == db.column(after, "objective_value")
    db.execute("UPDATE jss_problems SET problem = 'week-3' WHERE problem = 'week-2'")
    db.execute("DELETE FROM jss_problems WHERE problem = 'import'")
    db.execute("SELECT jss_publish(%s)", [before])
    assert db.value("SELECT jss_prune('0', 'week-3')") == 3
    assert db.value(published, "week-3") == before


def test_a_planner_without_a_new_grant_refreshes_orders(db):
    db.execute("SET ROLE planner")
    before = db.value("SELECT jss_export('week-2')")
    sheet = "job,step,machine,duration\nWO-1,10,saw,7\n"
    db.execute("""SELECT jss_import('week-2', %s::text, options => '{"replace": true}')""", [sheet])
    after = db.value("SELECT jss_export('week-2')")
    assert [row["duration"] for row in after["operations"]] == [7]
    assert all(after[key] == before[key] for key in ("problem", "machines", "downtimes", "setups"))


def test_a_planner_without_a_new_grant_loses_no_rule(db):
    db.execute("SET ROLE planner")
    if db.value("SELECT to_regclass('jss_steps') IS NULL"):
        with pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState, match="database lacks"):
            db.load("works", shops.works(10, 1))
        return
    db.load("works", shops.staffed_works(10, 1))
    db.execute("SELECT jss_copy('works', 'copy')")
    run = db.value("SELECT run FROM jss_solve('copy', 'dispatch')")
    assert db.value("SELECT jss_run_input(%s) -> 'steps' = jss_export('works') -> 'steps'", run)
    assert db.value("SELECT count(resources) FROM jss_dispatch_list WHERE run = %s", run) > 0
    assert db.value("SELECT count(*) FROM jss_check(%s)", run) == 0
    assert db.value("SELECT fixed > 0 AND skipped = 0 FROM jss_freeze(%s, 900)", run)
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        db.execute("DELETE FROM jss_steps")
    db.execute("RESET ROLE; SELECT jss_grant('planner', 'plan'); SET ROLE planner")
    assert db.execute("DELETE FROM jss_steps").rowcount > 0


def test_a_truncate_of_the_nine_tables_empties_all_input(db):
    """A new input table needs rows here, and fails this if it has a foreign key to an old one."""
    tables = db.value("""
        SELECT array_agg(relname::text) FROM pg_class c JOIN pg_attribute ON attrelid = c.oid
        WHERE relname LIKE 'jss%' AND relname <> 'jss_runs' AND relkind = 'r' AND attname = 'problem'""")

    def filled():
        return [table for table in tables if db.value(f"SELECT EXISTS (TABLE {table})")]

    if "jss_steps" in tables:
        db.execute("INSERT INTO jss_steps (problem, job, step) VALUES ('plant', 'WO-01', 10)")
        db.load("works", shops.staffed_works(8, 1))
        db.execute("SELECT jss_add_shifts('week-2')")
        db.execute("INSERT INTO jss_actuals VALUES ('plant', 'WO-01', 10, 'saw', 0)")
    assert len(tables) >= 9 and filled() == tables
    db.execute(f"SET ROLE planner; TRUNCATE {NINE_TABLES}; RESET ROLE")
    assert filled() == []


def test_an_update_of_a_sound_database_has_nothing_to_say(old):
    with copy_of(old, "old tables") as db:
        warnings = db.collect_warnings()
        db.execute("ALTER EXTENSION jss UPDATE")
    assert warnings == []


def test_an_update_mends_or_names_what_would_not_work(old):
    with copy_of(old, "old tables") as db:
        warnings = db.collect_warnings()
        db.execute(r"""
            CREATE FUNCTION unchecked(bytea) RETURNS text LANGUAGE internal AS 'byteasend';
            UPDATE jss_runs SET message = unchecked('J\366rg') || ' ö' WHERE run = 1;
            CREATE ROLE display; GRANT SELECT ON jss_plan TO display;
            SET session_replication_role = replica;
            UPDATE jss_machines SET machine = 'SAW' WHERE problem = 'week-2' AND machine = 'saw';
            DELETE FROM jss_downtimes WHERE problem = 'week-2'; DELETE FROM jss_fixed_operations;
            RESET session_replication_role;
            ALTER EXTENSION jss UPDATE""")
        assert db.column(1, "message") == r"J\xf6rg ö"
    assert warnings == [
        "rows of public.jss_operations refer to none in public.jss_machines",
        "the views of jss now need grants on its tables, which these roles lack: display",
    ]


@pytest.fixture(params=["VERSION '1.0'", ""], ids=["old tables", "new tables"])
def empty(request, old):
    with old.server.create_database() as db:
        db.execute(f"DROP EXTENSION jss; CREATE EXTENSION jss {request.param}")
        yield db


def test_the_old_tutorial_gives_the_old_plans(old, empty):
    old.server.psql(examples("docs/tutorial.md", old.release))
    values = "SELECT problem, status, objective_value FROM jss_runs ORDER BY run LIMIT 5"
    with old.server.connect("old") as original:
        assert empty.execute(values).fetchall() == original.execute(values).fetchall()


def catalog(server, database):
    """Every member of the extension with its comments and grants, and the tables that are dumped."""
    command = ["pg_dump", "--binary-upgrade", "--schema-only", server.address(database)]
    dump = subprocess.check_output(command, text=True)
    dump = re.sub(r"(?m)^(--|\\).*\n", "", dump)
    dump = re.sub(r"(?s)(SELECT pg_catalog.binary_upgrade|UPDATE pg_catalog).*?;\n", "", dump)
    with server.connect(database) as db:
        dumped = "SELECT t::regclass::text, filter FROM pg_extension, unnest(extconfig, extcondition) u (t, filter)"
        return sorted(map(str.strip, dump.split(";\n"))), sorted(db.execute(dumped))


def test_a_fresh_database_and_an_updated_one_have_the_same_catalog(old):
    old.server.create_database("fresh").close()
    with old.server.restore("", "updated") as db:
        db.execute("CREATE EXTENSION jss VERSION '1.0'; ALTER EXTENSION jss UPDATE")
    assert catalog(old.server, "updated") == catalog(old.server, "fresh")
