"""Real routings, from their tables to their results."""

import json
from decimal import Decimal
from xml.etree import ElementTree

import psycopg
import pytest
import shops

WORKS = shops.works(24, 1)
SUMMARY = "SELECT run, status, objective_value FROM jss_solve('p', time_limit => '5 s')"


def shop(operations, machines=(), jobs=(), **tables):
    """Operations are (job, step, machine, duration, more); other rows add to those that they imply."""
    rows = [
        dict(zip(("job", "step", "machine", "duration"), row, strict=False)) for row in operations
    ]
    named = {
        key: {row[key]: {key: row[key]} for row in rows} | {row[key]: row for row in given}
        for key, given in (("machine", machines), ("job", jobs))
    }
    return {
        "problem": {"objective": "makespan"},
        "machines": list(named["machine"].values()),
        "jobs": list(named["job"].values()),
        "operations": [row | dict(*more[4:]) for row, more in zip(rows, operations, strict=True)],
        **tables,
    }


def solve(db, document):
    db.load("p", document)
    run, status, _ = db.execute(SUMMARY).fetchone()
    assert status == "optimal"
    return run


def links(db, run, job):
    sql = "SELECT kind, step, length FROM jss_explain(%s, %s) WHERE length > 0 ORDER BY link"
    return db.execute(sql, [run, job]).fetchall()


BRANCHES = shop(
    [("A", 1, "saw", 10), ("A", 2, "weld", 50), ("A", 3, "sew", 20), ("A", 4, "pack", 5)],
    steps=[{"job": "A", "step": 3, "follows": [1]}, {"job": "A", "step": 4, "follows": [2, 3]}],
)
BENCH = shop([(job, 1, "bench", 60) for job in "ABCD"], [{"machine": "bench", "capacity": 3}])
TOO_TIGHT = shop(
    [(job, 1, "mill", 60) for job in "ABCDE"],
    jobs=[{"job": job, "deadline": 60 + number} for number, job in enumerate("ABCDE")],
)


def test_a_document_and_a_copy_keep_every_rule(db):
    db.load("p", WORKS)
    db.execute("INSERT INTO jss_steps (problem, job, step, follows) VALUES ('p', 'WO-1', 0, '{}')")
    exported = db.value("SELECT jss_export('p')")
    assert {"machine": "supplier", "capacity": None}.items() <= exported["machines"][-2].items()
    assert {"job": "WO-1", "step": 0, "follows": []} in exported["steps"]
    assert {"job": "WO-0", "step": 25, "follows": [20, 22]} in exported["steps"]
    assert len(exported["steps"]) == len(WORKS["steps"]) + 1
    db.execute("SELECT jss_copy('p', 'copy'), jss_import('import', jss_export('p'))")
    for table in ("machines", "jobs", "operations", "precedences", "steps"):
        rows = f"SELECT array_agg(r ORDER BY r) FROM jss_{table} t, LATERAL (SELECT to_jsonb(t) - 'problem') j (r) WHERE problem = %s"
        assert db.value(rows, "p") == db.value(rows, "copy") == db.value(rows, "import")


def test_a_classic_problem_shows_none_of_it(db):
    exported = db.value("SELECT jss_export('tiny')")
    assert "steps" not in exported
    assert set(exported["operations"][0]) == {"job", "step", "machine", "duration"}


def test_steps_are_renamed_and_deleted_with_what_they_name(db):
    db.load("p", BRANCHES)
    db.execute(
        "CREATE ROLE clerk; GRANT SELECT, UPDATE, DELETE ON jss_problems, jss_jobs, jss_machines TO clerk"
    )
    db.execute("UPDATE jss_steps SET machine = 'sew' WHERE step = 3; SELECT jss_copy('p', 'other')")
    steps = "SELECT problem, job, machine FROM jss_steps WHERE step = 3 ORDER BY problem"
    try:
        db.execute("""
            SET ROLE clerk;
            UPDATE jss_jobs SET job = 'B' WHERE problem = 'p';
            UPDATE jss_machines SET machine = 'stitch' WHERE (problem, machine) = ('p', 'sew');
            UPDATE jss_problems SET problem = 'q' WHERE problem = 'p';
            RESET ROLE""")
        assert db.execute(steps).fetchall() == [("other", "A", "sew"), ("q", "B", "stitch")]
        db.execute("SET ROLE clerk; DELETE FROM jss_jobs WHERE problem = 'q'; RESET ROLE")
        assert db.execute(steps).fetchall() == [("other", "A", "sew")]
        db.execute("SET ROLE clerk; DELETE FROM jss_problems; RESET ROLE")
        assert db.value("SELECT count(*) FROM jss_steps") == 0
    finally:
        db.execute("RESET ROLE; DROP OWNED BY clerk; DROP ROLE clerk")


def test_follows_is_a_plain_list(db):
    db.load("p", BRANCHES)
    for follows in ("{1, null}", "{{1}, {2}}"):
        with pytest.raises(psycopg.errors.CheckViolation, match="follows_is_a_list_of_steps"):
            db.execute("UPDATE jss_steps SET follows = %s", [follows])


def test_a_contradiction_names_its_row_and_leaves_no_run(db):
    db.load("p", BRANCHES)
    db.execute("UPDATE jss_steps SET wait = 30, max_wait = 20 WHERE step = 4")
    with pytest.raises(psycopg.errors.DataException, match="above its max_wait of 20") as error:
        db.execute(SUMMARY)
    assert '(job "A", step 4)' in error.value.diag.message_detail
    assert "Raise max_wait" in error.value.diag.message_hint
    assert db.value("SELECT count(*) FROM jss_runs") == 0


def test_impossible_limits_give_warnings_and_no_schedule(db):
    db.load(
        "p",
        {**TOO_TIGHT, "problem": {"origin": "2127-01-11T06:00:00Z", "time_zone": "Europe/Berlin"}},
    )
    sent = db.collect_warnings()
    run, status, value = db.execute(SUMMARY).fetchone()
    assert (status, value, db.value("SELECT count(*) FROM jss_schedule")) == ("infeasible", None, 0)
    rows = db.execute(
        "SELECT severity, kind, step, machine, ticks FROM jss_warnings ORDER BY seq"
    ).fetchall()
    assert {row[:4] for row in rows} == {("warning", "limit", 1, "mill")}
    assert sum(row[4] for row in rows) == 60 + 120 + 180 + 240 - (1 + 2 + 3 + 4)
    assert sent == db.value(
        "SELECT array_agg(message ORDER BY seq) FROM jss_warnings WHERE seq <= 3"
    )
    assert db.value("""
        SELECT bool_and(message = format('in the closest schedule, step 1 of job "%s" ends %s after the job''s deadline (%s)',
            job, concat_ws(' ', nullif(ticks / 60, 0) || ' h', nullif(mod(ticks, 60), 0) || ' min'),
            to_char(timestamp '2127-01-11 07:00' + deadline * interval '1 min', 'Dy YYYY-MM-DD HH24:MI')))
        FROM jss_warnings JOIN jss_jobs USING (job)""")
    assert db.column(run, "message").startswith(f"no schedule can keep all limits; {sent[0]}")

    queued = db.value("SELECT jss_submit('p', 'sa', '0.2 s')")
    assert db.await_end(queued) == "unknown"
    db.execute("DELETE FROM jss_runs WHERE run = %s", [run])
    assert db.execute("SELECT run, count(*) FROM jss_warnings GROUP BY run").fetchall() == [
        (queued, 4)
    ]
    db.execute("TRUNCATE jss_runs CASCADE")
    assert db.value("SELECT count(*) FROM jss_warnings") == 0


def test_a_document_gets_its_warnings_in_the_answer(db):
    answer = db.value("SELECT jss_solve_document(%s)", json.dumps(TOO_TIGHT))
    assert (answer["status"], answer["schedule"], len(answer["warnings"])) == ("infeasible", [], 4)
    assert "ticks after the job's deadline (tick 6" in answer["warnings"][0]["message"]


def test_the_parts_of_the_value_and_the_setups_are_stored(db):
    run = solve(db, shop([("A", 1, "mill", 60, {"setup": 15, "cost": 2.5})]))
    parts = "SELECT objective_value, setup_cost, operation_cost FROM jss_runs WHERE run = %s"
    assert db.execute(parts, [run]).fetchone() == (Decimal("77.5"), 0, Decimal("2.5"))
    assert db.execute(
        "SELECT setup_duration, setup_start, start_time FROM jss_plan"
    ).fetchall() == [(15, 0, 15)]


def test_a_branch_goes_on_to_the_step_that_follows_it(db):
    run = solve(db, BRANCHES)
    onward = "SELECT array_agg(next_machine ORDER BY step) FROM jss_dispatch_list"
    assert db.value(onward) == ["weld", "pack", "pack", None]
    assert links(db, run, "A") == [("work", 1, 10), ("work", 2, 50), ("work", 4, 5)]


def test_waits_lots_and_material_are_explained(db):
    steps = [{"step": 1, "lots": 6, "earliest_start": 200}, {"step": 3, "wait": 45}]
    run = solve(
        db,
        shop(
            [("A", 1, "cut", 60), ("A", 2, "drill", 120), ("A", 3, "pack", 5)],
            steps=[{"job": "A", **step} for step in steps],
        ),
    )
    assert links(db, run, "A") == [
        ("release", 1, 200),
        ("work", 1, 10),
        ("work", 2, 120),
        ("wait", 3, 45),
        ("work", 3, 5),
    ]


def test_a_step_that_is_held_back_says_why(db):
    run = solve(
        db,
        shop(
            [("A", 1, "mix", 10), ("A", 2, "fill", 5), ("B", 1, "mix", 100)],
            jobs=[{"job": "B", "release_time": 30}],
            steps=[
                {"job": "A", "step": 2, "earliest_start": 50, "latest_start": 50, "max_wait": 10}
            ],
        ),
    )
    assert links(db, run, "B") == [("held", 1, 30), ("work", 1, 10), ("work", 1, 100)]


def test_a_station_is_stacked_explained_and_counted_by_its_room(db):
    run = solve(db, BENCH)
    last = db.value("SELECT job FROM jss_schedule WHERE seq = 4 AND start_time = 60")
    assert [
        link[0] for link in db.execute("SELECT kind FROM jss_explain(%s, %s)", [run, last])
    ] == ["work", "queue", "work"]
    use = "SELECT working, idle, round(utilization, 2)::text FROM jss_utilization"
    assert db.execute(use).fetchall() == [(80, 40, "0.67")]
    chart = ElementTree.fromstring(db.value("SELECT jss_gantt(%s)", run))
    bars = [(bar.get("x"), bar.get("y")) for bar in chart.findall(".//{*}g/{*}rect[@class='work']")]
    assert len(set(bars)) == 4 and len({y for _, y in bars}) == 3


def test_a_freeze_fixes_one_branch_without_the_other(db):
    document = {**BRANCHES, "machines": [*BRANCHES["machines"]]}
    document["machines"][1] = {"machine": "weld", "available_from": 100}
    run = solve(db, document)
    assert db.execute("SELECT fixed, skipped FROM jss_freeze(%s, 20)", [run]).fetchone() == (2, 0)
    assert db.value("SELECT array_agg(step ORDER BY step) FROM jss_fixed_operations") == [1, 3]
    assert db.execute(SUMMARY).fetchone()[1:] == ("optimal", 155)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_works_is_replanned_from_any_moment(db, seed):
    db.load("p", shops.works(24, seed))
    solve_from = "SELECT run FROM jss_solve('p', time_limit => '0.3 s', warm_start => %s)"
    run = db.value(solve_from, None)
    again = db.value("SELECT run FROM jss_solve('p', 'dispatch', warm_start => %s)", run)
    assert db.column(again, "objective_value") <= db.column(run, "objective_value")
    for until in (400, 950, 1700):
        begun = db.value(
            "SELECT count(*) FROM jss_schedule WHERE run = %s AND start_time < %s", run, until
        )
        assert db.value("SELECT skipped FROM jss_freeze(%s, %s::bigint)", run, until) == 0
        assert db.value("SELECT count(*) FROM jss_fixed_operations") >= begun > 0
        run = db.value(solve_from, run)
        assert db.execute("SELECT * FROM jss_check(%s)", [run]).fetchall() == []


def test_an_exported_program_names_only_real_steps(db):
    db.load("p", {**BRANCHES, "steps": [{"job": "A", "step": 3, "follows": []}]})
    assert db.value("SELECT jss_export_mip('p')").count("is the start of step") == 4
