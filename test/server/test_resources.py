"""People, tools and ovens, from their tables to their results."""

import json
from xml.etree import ElementTree

import psycopg
import pytest
import shops
from test_routings import links, shop, solve

WORKS = shops.staffed_works(24, 1)
TABLES = ("resources", "absences", "needs")
SETTERS = shop(
    [("A", 1, "M", 100, {"setup": 30}), ("B", 1, "N", 90, {"setup": 30})],
    resources=[{"resource": "setters", "capacity": 2}],
    absences=[{"resource": "setters", "start_time": 0, "end_time": 1000, "amount": 1}],
    needs=[{"need": "setter", "resource": "setters", "during": "setup"}],
)
ANN = shop(
    [("A", 1, "M", 50)],
    resources=[{"resource": "Ann"}],
    absences=[{"resource": "Ann", "start_time": 20, "end_time": 60, "reason": "dentist"}],
    needs=[{"job": "A", "step": 1, "machine": "M", "resource": "Ann"}],
)
OVEN = shop(
    [("A", 1, "oven", 100), ("B", 1, "oven", 80)],
    [{"machine": "oven", "capacity": 2, "in_batches": True}],
    [{"job": "A", "family": "x"}, {"job": "B", "family": "x", "release_time": 30}],
    resources=[{"resource": "stokers", "capacity": 3}],
    needs=[{"resource": "stokers", "amount": 2}],
)
USE = "SELECT working, setup, absent, idle FROM jss_resource_utilization"


def counts(db, problem):
    return [db.value(f"SELECT count(*) FROM jss_{t} WHERE problem = %s", problem) for t in TABLES]


def explanations(db, run, job):
    sql = "SELECT array_agg(explanation ORDER BY link) FROM jss_explain(%s, %s)"
    return db.value(sql, run, job)


def test_a_document_and_a_copy_keep_every_row(db):
    db.load("p", WORKS)
    db.execute("SELECT jss_copy('p', 'copy'), jss_import('import', jss_export('p'))")
    assert counts(db, "import") == [len(WORKS[table]) for table in TABLES]
    for table in ("machines", *TABLES):
        rows = f"SELECT array_agg(r ORDER BY r) FROM jss_{table} t, LATERAL (SELECT to_jsonb(t) - 'problem') j (r) WHERE problem = %s"
        assert db.value(rows, "p") == db.value(rows, "copy") == db.value(rows, "import")


def test_an_export_leaves_out_defaults_and_no_other_text(db):
    """The reason is the first of all names, as the default would be."""
    absences = [{**ANN["absences"][0], "reason": "!"}]
    needs = [{"need": "hand", "resource": "Ann"}]
    db.load("p", {**ANN, "absences": absences, "needs": needs})
    exported = db.value("SELECT jss_export('p')")
    assert [exported[table] for table in TABLES] == [ANN["resources"], absences, needs]


def test_rows_are_renamed_and_deleted_with_what_they_name(db):
    db.load("p", ANN)
    db.execute("""
        INSERT INTO jss_needs (problem, need, resource) VALUES ('p', 'any', 'Ann');
        SELECT jss_copy('p', 'other');
        UPDATE jss_jobs SET job = 'B' WHERE problem = 'p';
        UPDATE jss_machines SET machine = 'N' WHERE problem = 'p';
        UPDATE jss_resources SET resource = 'Bob' WHERE problem = 'p';
        UPDATE jss_problems SET problem = 'q' WHERE problem = 'p'""")
    named = "SELECT problem, job, machine, resource FROM jss_needs WHERE step = 1 ORDER BY problem"
    assert db.execute(named).fetchall() == [("other", "A", "M", "Ann"), ("q", "B", "N", "Bob")]
    assert (counts(db, "p"), counts(db, "q")) == ([0, 0, 0], [1, 1, 2])
    db.execute("DELETE FROM jss_jobs WHERE problem = 'q'")
    assert (counts(db, "q"), counts(db, "other")) == ([1, 1, 1], [1, 1, 2])
    db.execute("DELETE FROM jss_jobs; DELETE FROM jss_problems WHERE problem = 'q'")
    assert (counts(db, "q"), counts(db, "other")) == ([0, 0, 0], [1, 1, 1])


@pytest.mark.parametrize(
    "sql",
    [
        "INSERT INTO jss_resources VALUES ('typo', 'Ann')",
        "UPDATE jss_needs SET job = 'typo'",
        "UPDATE jss_needs SET machine = 'typo'",
        "UPDATE jss_needs SET resource = 'typo'",
        "UPDATE jss_absences SET resource = 'typo'",
        "DELETE FROM jss_resources",
    ],
)
def test_a_row_needs_what_it_names(db, sql):
    db.load("p", ANN)
    with pytest.raises(psycopg.errors.ForeignKeyViolation):
        db.execute(sql)


def test_a_need_that_can_never_be_met_names_its_row(db):
    db.load("p", ANN)
    db.execute("UPDATE jss_needs SET amount = 2")
    with pytest.raises(psycopg.errors.DataException, match='"Ann" has a capacity of 1') as error:
        db.execute("SELECT jss_solve('p')")
    assert 'job "A", step 1, machine "M"' in error.value.diag.message_detail


def test_setters_are_assigned_explained_and_counted(db):
    run = solve(db, SETTERS)
    assigned = "SELECT job, need, resource, amount, during FROM jss_assignments ORDER BY job"
    assert db.execute(assigned).fetchall() == [(j, "setter", "setters", 1, "setup") for j in "AB"]
    listed = "SELECT setup_start, resources FROM jss_dispatch_list ORDER BY job"
    assert db.execute(listed).fetchall() == [(0, "setters (setup)"), (30, "setters (setup)")]
    assert explanations(db, run, "B") == [
        "M is set up for A",
        "B waited for setters, who were on A",
        "N is set up for B",
        "B step 1 runs on N",
    ]
    assert db.execute(USE).fetchall() == [(0, 60, 150, 90)]
    assert "with setters (setup)" in db.value("SELECT jss_gantt(%s)", run)
    db.execute("DELETE FROM jss_runs")
    assert db.value("SELECT count(*) FROM jss_assignments") == 0


def test_work_stands_still_while_its_operator_is_away(db):
    run = solve(db, ANN)
    assert links(db, run, "A") == [("work", 1, 20), ("absence", 1, 40), ("work", 1, 30)]
    assert db.execute("SELECT working, idle FROM jss_utilization").fetchall() == [(50, 40)]
    assert db.execute(USE).fetchall() == [(50, 0, 40, 0)]
    db.execute("UPDATE jss_absences SET end_time = 70")
    assert db.execute("SELECT rule FROM jss_check(%s)", [run]).fetchall() == [("duration",)]


def test_a_load_is_stacked_explained_and_counted_once(db):
    run = solve(db, OVEN)
    assert explanations(db, run, "A")[:2] == [
        "B is not released yet",
        "A waited for B, to share a load on oven",
    ]
    assert db.execute("SELECT working, idle FROM jss_utilization").fetchall() == [(100, 30)]
    assert db.execute(USE).fetchall() == [(200, 0, 0, 190)]
    assert db.value("SELECT array_agg(resources) FROM jss_plan") == ["2 stokers"] * 2
    chart = ElementTree.fromstring(db.value("SELECT jss_gantt(%s)", run))
    assert len({bar.get("y") for bar in chart.findall(".//{*}g/{*}rect[@class='work']")}) == 2


@pytest.mark.parametrize("name", ["setters", "M0"])
def test_one_more_setter_is_worth_more_than_one_more_mill(db, name):
    document = shop(
        [(f"J{j}", 1, f"M{j % 4}", 10 + j, {"setup": 20}) for j in range(12)],
        resources=[{"resource": name}],
        needs=[{"resource": name, "during": "setup"}],
    )
    db.load("p", {**document, "problem": {"objective": "weighted_flow_time"}})
    db.execute("""SELECT jss_solve('p', 'lr', '1 min', 1, options => '{"max_iterations": 500}')""")
    key, resource, share = db.execute(
        "SELECT machine, resource, share FROM jss_bottlenecks WHERE rank = 1"
    ).fetchone()
    assert (key, resource) == ("M0 (resource 1)" if name == "M0" else name, name)
    assert share > 0.5


def test_a_result_is_a_warm_start_with_its_teams(db):
    document = json.dumps(WORKS)
    first = db.value("SELECT jss_solve_document(%s, 'sa', '0.3 s')", document)
    assert set(first["assignments"][0]) == {
        "job",
        "step",
        "need",
        "resource",
        "amount",
        "during",
        "start_time",
        "end_time",
    }
    again = "SELECT jss_solve_document(%s, 'dispatch', warm_start => %s)"
    second = db.value(again, document, json.dumps(first))
    assert second["objective_value"] <= first["objective_value"]


def test_a_staffed_works_is_replanned_from_any_moment(db):
    db.load("p", WORKS)
    solve_from = "SELECT run FROM jss_solve('p', time_limit => '0.3 s', warm_start => %s)"
    run = db.value(solve_from, None)
    again = db.value("SELECT run FROM jss_solve('p', 'dispatch', warm_start => %s)", run)
    assert db.column(again, "objective_value") <= db.column(run, "objective_value")
    for until in (400, 1700):
        assert db.value("SELECT skipped FROM jss_freeze(%s, %s::bigint)", run, until) == 0
        run = db.value(solve_from, run)
        assert db.execute("SELECT * FROM jss_check(%s)", [run]).fetchall() == []


def test_running_work_that_takes_nobody_is_warned_of(db):
    fixed = {"job": "A", "step": 1, "machine": "M", "start_time": -20, "end_time": 30}
    document = shop([("A", 1, "M", 50), ("B", 1, "N", 5)], fixed_operations=[fixed])
    sent = db.collect_warnings()
    solve(db, {**document, "resources": ANN["resources"], "needs": [{"resource": "Ann"}]})
    stored = db.execute("SELECT kind, job, ticks, message FROM jss_warnings").fetchall()
    assert stored == [("fixed_needs", "A", 30, *sent)]
    assert "until tick 30" in sent[0]


@pytest.fixture
def add_shifts(db):
    machines = [{"machine": "M", "work_centre": "mills"}]
    db.load("p", {**SETTERS, "machines": [*machines, {"machine": "N"}], "absences": []})
    db.execute("""
        UPDATE jss_problems SET origin = '2027-01-11 00:00 UTC', time_unit = '1 hour';
        UPDATE jss_resources SET capacity = 5""")
    sql = "SELECT jss_add_shifts('p', hours => %s, length => '7 days', options => %s)"
    return lambda hours, **options: db.value(sql, [hours], json.dumps(options))


def test_a_crew_gets_its_shifts_part_by_part(db, add_shifts):
    def present():
        return db.value("""
            SELECT array_agg((SELECT 5 - coalesce(sum(coalesce(amount, 5)), 0) FROM jss_absences
                              WHERE hour >= start_time AND hour < end_time) ORDER BY hour)
            FROM unnest('{3, 8, 16}'::integer[]) hour""")

    for _ in range(2):
        add_shifts("06:00-14:00", resources=["setters"], amount=3)
        add_shifts("14:00-22:00", resources=["setters"], amount=2)
        assert present() == [0, 3, 2]
    with pytest.raises(psycopg.errors.InvalidParameterValue, match="shifts would be for 6"):
        add_shifts("22:00-06:00", resources=["setters"], amount=1)
    db.execute("INSERT INTO jss_absences VALUES ('p', 'setters', 0, 24, 'sick', 1)")
    assert add_shifts("00:00-20:00", resources=["setters"]) == 6
    assert present() == [4, 4, 4]
    assert db.value("SELECT count(*) FROM jss_downtimes") == 0


def test_a_work_centre_gets_shifts_alone(db, add_shifts):
    assert add_shifts("06:00-14:00", work_centres=["mills"]) > 0
    assert db.value("SELECT array_agg(DISTINCT machine) FROM jss_downtimes") == ["M"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"resources": ["typo"]}, 'no resource "typo"'),
        ({"work_centres": ["typo"]}, 'in the work centre "typo"'),
        ({"resources": "setters"}, "arrays of names"),
        ({"resources": ["setters"], "amount": 1.5}, "whole number"),
        ({"resources": ["setters"], "amount": 6}, "capacity of 5"),
        ({"amount": 1}, "only for resources"),
        ({"crews": []}, "unknown options"),
    ],
)
def test_wrong_shifts_are_refused(add_shifts, options, words):
    with pytest.raises(psycopg.errors.InvalidParameterValue, match=words):
        add_shifts("06:00-14:00", **options)
