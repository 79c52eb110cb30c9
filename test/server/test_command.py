"""The command jss, as it is installed."""

import os
import signal
import subprocess
from pathlib import Path

import pytest
from conftest import ROOT, STAGE, examples

EXPORT = ROOT / "examples/export.csv"


@pytest.fixture
def environment(server, db):
    folder = next(Path(STAGE).glob("**/postgresql/*/bin")) if STAGE else ""
    return os.environ | {
        "PGHOST": str(server.folder),
        "PGUSER": "postgres",
        "PGDATABASE": "shop",
        "PATH": f"{folder}:{os.environ['PATH']}",
    }


@pytest.fixture
def jss(environment, tmp_path):
    def run(*arguments, **keywords):
        return subprocess.run(
            ["jss", *map(str, arguments)],
            env=environment,
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=60,
            **keywords,
        )

    return run


def test_the_manual_takes_a_file_to_a_plan(environment, db, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    script = examples("docs/files.md", language="sh").replace("30s", "0.3s")
    subprocess.run(["bash", "-e", "-c", script], env=environment, cwd=tmp_path, check=True)
    saws = "SELECT array_agg(DISTINCT machine) FROM jss_operations WHERE (problem, step) = ('shop', 10)"
    assert db.value(saws) == ["SAW-1", "SAW-2"]
    plan = "SELECT count(*), min(starts_at) >= now() - interval '1 min' FROM jss_plan WHERE problem = 'shop'"
    assert db.execute(plan).fetchone() == (14, True)
    assert (
        db.value("SELECT jss_report(run) FROM jss_published WHERE problem = 'shop'").strip()
        == (tmp_path / "plan.html").read_text().strip()
    )


def test_a_report_takes_options(jss, db):
    run = db.value("SELECT run FROM jss_solve('tiny')")
    page = jss("report", "tiny", "-", "--options", '{"to": 5}').stdout
    assert page.strip() == db.value("SELECT jss_report(%s, '{\"to\": 5}')", run).strip()


def test_a_planner_needs_no_more_rights_and_no_search_path(jss, db, environment, tmp_path):
    db.execute("""
        DROP EXTENSION jss; CREATE SCHEMA "The Shop"; CREATE EXTENSION jss SCHEMA "The Shop";
        DROP ROLE IF EXISTS uploader; CREATE ROLE uploader LOGIN; SELECT "The Shop".jss_grant('uploader', 'plan')""")
    environment["PGUSER"] = "uploader"
    name = "north/it's $x \\ Säge"
    assert "orders" in jss("import", name, "-", input=EXPORT.read_text()).stdout
    assert jss("solve", name, "--time-limit=0.2s", "--workers", "1").returncode == 0
    assert jss("report", name).returncode == 0
    assert "<svg" in (tmp_path / f"{name.replace('/', '-')}.html").read_text()


def test_progress_is_shown_and_an_interrupt_cancels_the_run(environment, db):
    command = ["jss", "solve", "hard", "--time-limit", "5 min"]
    with subprocess.Popen(
        ["env", "--default-signal=INT", *command],  # a shell's background job ignores it
        env=environment,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        while "value " not in (line := process.stderr.readline()):
            assert line
        os.killpg(process.pid, signal.SIGINT)
        assert "is cancelled" in process.stderr.read()
    assert (process.returncode, db.await_end(1)) == (130, "cancelled")


def test_a_failure_says_why_and_sets_the_status(jss, db, tmp_path):
    db.execute("UPDATE jss_jobs SET deadline = 1 WHERE problem = 'tiny'")
    (tmp_path / "old.html").write_text("yesterday")
    for arguments, status, words in (
        (["import", "p", "missing.csv"], 1, "cannot read the file missing.csv"),
        (["import", "tiny", EXPORT], 3, 'ERROR:  problem "tiny" already exists'),
        (["import", "p"], 2, "usage:"),
        (["solve", "tiny", "--replace"], 2, "no option --replace"),
        (["solve", "nothing"], 3, "does not exist"),
        (["solve", "tiny"], 1, "is infeasible"),
        (["report", "tiny", "old.html"], 1, "no published plan"),
        (["report", "tiny", "-d", "postgres"], 3, "lacks jss"),
    ):
        result = jss(*arguments)
        assert (result.returncode, words in result.stderr) == (status, True), result.stderr
    assert (tmp_path / "old.html").read_text() == "yesterday"
