"""The command jss, as it is installed."""

import csv
import os
import re
import signal
import subprocess
from pathlib import Path

import pytest
from conftest import ROOT, STAGE, examples
from test_routings import shop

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


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_progress_is_shown_and_a_signal_cancels_the_run(environment, db, number):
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
        process.send_signal(number)
        assert "is cancelled" in process.stderr.read()
    assert (process.returncode, db.await_end(1)) == (128 + number, "cancelled")


def test_a_failure_says_why_and_sets_the_status(jss, db, tmp_path):
    db.execute("UPDATE jss_jobs SET deadline = 1 WHERE problem = 'tiny'")
    run = db.value("SELECT run FROM jss_solve('hard', 'dispatch', '0.01 s')")
    (tmp_path / "old.html").write_text("yesterday")
    for arguments, status, words in (
        (["import", "p", "missing.csv"], 1, "cannot read the file missing.csv"),
        (["import", "tiny", EXPORT], 3, 'ERROR:  problem "tiny" already exists'),
        (["import", "p"], 2, "usage:"),
        (["solve", "tiny", "--replace"], 2, "no option --replace"),
        (["solve", "nothing"], 3, "does not exist"),
        (["solve", "tiny"], 1, "is infeasible"),
        (["report", "tiny", "old.html"], 1, "no published plan"),
        (["report", "tiny", "old.html", "--run", run], 1, f'"tiny" has no run {run}'),
        (["export", "hard", "missing/dates.csv"], 1, "cannot write the file"),
        (["solve", "tiny", "-h", tmp_path], 2, "connection to server"),
        (["solve", "tiny", "--repl"], 2, "ambiguous"),
        (["report", "tiny", "-d", "postgres"], 3, "lacks jss"),
    ):
        result = jss(*arguments)
        assert (result.returncode, words in result.stderr) == (status, True), result.stderr
    assert (tmp_path / "old.html").read_text() == "yesterday"


def test_it_connects_as_psql_does(jss, environment, server, db):
    db.execute("SELECT jss_solve('tiny')")
    host = environment.pop("PGHOST")
    del environment["PGUSER"], environment["PGDATABASE"]
    for flags in (
        ["-h", host, "-p", 5432, "-U", "postgres", "-d", "shop"],
        ["--dbname", server.address()],
        [f"-dpostgresql:///shop?host={host}&user=postgres"],
    ):
        assert jss(*flags, "export", "tiny").stdout.startswith("job,step,machine,starts,ends")


def test_a_refused_file_stays_out_of_the_servers_log(jss, server):
    result = jss("import", "p", "-", input="Job,Op,Machine,Hours,Price\nA,10,M,soon,secret\n")
    log = (server.folder / "log").read_text()
    assert result.returncode == 3 and '"soon"' in log
    assert "secret" not in log and "c2VjcmV0" not in log and b"secret".hex() not in log


def test_the_manual_makes_a_plant_of_separate_files(environment, db, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    script = examples("docs/exports.md", language="sh")
    subprocess.run(["bash", "-e", "-c", script], env=environment, cwd=tmp_path, check=True)
    run = db.value("SELECT run FROM jss_solve('pumps', time_limit => '0.3 s')")
    assert db.value("SELECT count(*) FROM jss_job_results WHERE run = %s", run) == 130


def test_dates_go_back_all_or_as_far_as_they_have_changed(jss, db):
    sheet = "Job,Op,Machine,Hours\nA,10,M,1\nA,20,N,1\nB,10,O,3\n"
    options = ["--options", '{"origin": "2127-01-06 06:00", "time_zone": "Europe/Berlin"}']

    def plan(text):
        jss("import", "p", "-", "--replace", *options, input=text)
        return db.value("SELECT run FROM jss_solve('p')")

    def dates(*flags):
        return jss("export", "p", *flags).stdout.splitlines()[1:]

    first = plan(sheet)
    assert dates() == dates("--changed") and len(dates()) == 3
    plan(sheet.replace("N,1", "N,2"))
    assert dates("--changed") == ["A,20,N,2127-01-06 07:00,2127-01-06 09:00"]
    db.execute("SELECT jss_solve('p')")
    assert dates("--changed") == []
    assert dates("--since", first, "--orders", "--separator", ";") == [
        "A;2127-01-06 06:00;2127-01-06 09:00"
    ]


def test_names_stay_text_in_a_spreadsheet(jss, db):
    written = {
        "0010": '="0010"',
        "MAR-1": '="MAR-1"',
        "1E5": '="1E5"',
        "=A1": "'=A1",
        "-2": "'-2",
        "@x": "'@x",
        '1"2': "'1\"2",
        "4711": "4711",
        "WO-1": "WO-1",
        "Säge, groß": "Säge, groß",
    }
    db.load("p", shop([(name, 1, name, 5) for name in written]))
    db.execute("SELECT jss_solve('p')")
    for flags, names in (([], written.values()), (["--raw"], written)):
        text = jss("export", "p", *flags).stdout
        rows = list(csv.reader(text.splitlines()))[1:]
        assert {(row[0], row[2]) for row in rows} == {(name, name) for name in names}
        assert text.startswith("\ufeff") == (not flags)


def test_the_manual_page_has_every_flag(jss):
    page = (ROOT / "docs/jss.1").read_text().replace("\\-", "-")
    flags = re.findall(r"--[a-z-]+", jss("--help").stdout)
    assert len(flags) > 10 and [flag for flag in flags if flag not in page] == []
