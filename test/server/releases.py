"""A server on which an earlier release has filled databases, and which then got today's files."""

import json
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import plants
import shops
from conftest import ROOT, STAGE, Server, examples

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
    # 1.1 takes a transfer lot that leaves a running step for a break of step_order.
    f"SELECT run, job, step, machine, rule FROM {SCHEDULED}, jss_check(run) WHERE rule <> 'step_order'",
    """SELECT run, j.job, link, kind, length FROM jss_job_results j JOIN jss_published USING (run),
       jss_explain(run, j.job) WHERE problem = 'week-2'""",
    f"SELECT run, job, completion_change FROM {SCHEDULED}, jss_compare(1, run)",
]


def store_what_came_with_1_1(server, db, release):
    for page in ("docs/routings.md", "docs/resources.md"):
        server.psql(examples(page, release), "old")
    db.load("works", shops.staffed_works(12, 1))
    db.fill_in("works")
    db.execute("SELECT jss_solve('works', 'lr', '0.3 s')")
    options = json.dumps({"unreported": "as_planned"})
    db.execute("SELECT jss_replan('works', 900, '0.1 s', options => %s)", [options])
    db.execute("SELECT jss_quote('works', max(job), '0.1 s') FROM jss_jobs WHERE problem = 'works'")


def store_runs_of_every_kind(server, db, release):
    server.psql(examples("docs/tutorial.md", release), "old")
    server.psql((release / "examples/plant.sql").read_text(), "old")
    if release.name != "release-1.0":
        store_what_came_with_1_1(server, db, release)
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


@contextmanager
def upgraded_server(version):
    """The database `old` has problems and runs of every kind, and `empty` has the extension alone."""
    built = subprocess.check_output([ROOT / "scripts/build-release", version], text=True)
    release = Path(built.strip())
    with tempfile.TemporaryDirectory(prefix="jss.", dir="/tmp") as folder:
        stage = Path(folder)
        stage.chmod(0o755)
        install(release / "stage", stage)
        server = Server(stage=stage)
        try:
            server.restore("CREATE EXTENSION jss", "empty").close()
            if version != "1.0":
                with server.create_database("plants") as db:
                    server.psql(examples("docs/privileges.md", release), "plants")
                    plants.fill(db)
            with server.create_database("old") as db:
                store_runs_of_every_kind(server, db, release)
                relations = db.execute(RELATIONS).fetchall()
                queries = CALLS + [
                    f"SELECT {', '.join(columns)} FROM {name}"
                    + (" WHERE peak_price IS NOT NULL" if name == "jss_bottlenecks" else "")
                    for name, columns, _, kind in relations
                    if kind != "c" and name not in ("jss_methods", "jss_options", "jss_progress")
                ]
                stored = SimpleNamespace(
                    version=version,
                    release=release,
                    server=server,
                    relations=relations,
                    functions=set(db.execute(FUNCTIONS)),
                    options=set(db.execute("SELECT method, option, type FROM jss_options")),
                    answers=answers(db, queries),
                    dump=server.dump("old"),
                    archive=server.archive("old"),
                    plants_dump=version != "1.0" and server.dump("plants"),
                    session=server.create_database("busy"),
                )
            assert [query for query, rows in stored.answers.items() if not rows] == []
            stored.live_run = stored.session.submit()
            stored.session.await_schedule(stored.live_run)
            install(STAGE, stage)
            yield stored
        finally:
            server.destroy()
