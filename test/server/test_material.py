"""Stock, supplies and flows, from their tables to their results."""

import json

import psycopg
import pytest
from test_routings import shop, solve


def flow(job, step, item, takes=0, gives=0):
    return {"job": job, "step": step, "item": item, "takes": takes, "gives": gives}


def rows(db, sql, *arguments):
    return db.execute(sql, arguments or None).fetchall()


def ends(db, run):
    return dict(rows(db, "SELECT job, completion_time FROM jss_job_results WHERE run = %s", run))


SHARED_STOCK = shop(
    [(job, 10, "saw", 60) for job in "ABC"],
    jobs=[{"job": job, "due_time": due} for job, due in zip("ABC", (100, 120, 130), strict=True)],
    problem={"objective": "total_tardiness"},
    items=[{"item": "bar", "on_hand": 10}],
    supplies=[
        {"item": "bar", "supply": "PO-1", "quantity": 10, "arrival_time": 300, "supplier": "Mill"}
    ],
    flows=[flow("A", 10, "bar", 10), flow("B", 10, "bar", 5), flow("C", 10, "bar", 5)],
)
ASSEMBLY = shop(
    [("part", 1, "lathe", 60), ("top", 1, "bench", 10), ("top", 2, "bench", 20)],
    items=[{"item": "shaft"}],
    flows=[flow("part", 1, "shaft", gives=1), flow("top", 2, "shaft", 1)],
)
BOUGHT = shop(
    [("A", 1, "saw", 50)],
    items=[{"item": "bar", "lead_time": 300}],
    flows=[flow("A", 1, "bar", 4)],
)
TOO_FEW = shop(
    [(job, 1, "saw", 10) for job in "ABC"],
    jobs=[{"job": job, "due_time": due} for job, due in zip("ABC", (100, 300, 200), strict=True)],
    problem={"objective": "total_tardiness"},
    items=[{"item": "bar", "on_hand": 5}],
    flows=[flow(job, 1, "bar", 2) for job in "ABC"],
)


@pytest.mark.parametrize("method", ["auto", "sa", "vns", "tabu", "lr", "cp"])
def test_the_search_decides_who_gets_scarce_stock(db, method):
    db.load("p", SHARED_STOCK)
    run, value = db.execute(
        "SELECT run, objective_value FROM jss_solve('p', %s, '0.3 s', 1)", [method]
    ).fetchone()
    assert value == 260
    assert rows(
        db, "SELECT job, quantity, source, supply FROM jss_pegging WHERE run = %s ORDER BY job", run
    ) == [("A", 10, "supply", "PO-1"), ("B", 5, "stock", None), ("C", 5, "stock", None)]
    assert rows(db, "SELECT * FROM jss_check(%s)", run) == []


def test_a_method_that_knows_no_material_says_so(db):
    db.load("p", SHARED_STOCK)
    with pytest.raises(psycopg.errors.FeatureNotSupported, match="material"):
        db.execute("SELECT jss_solve('p', 'mip')")


def test_only_the_step_that_takes_a_part_waits_for_it(db):
    run = solve(db, ASSEMBLY)
    assert ends(db, run) == {"part": 60, "top": 80}
    assert rows(
        db, "SELECT job, step, source, from_job, arrival_time FROM jss_pegging WHERE run = %s", run
    ) == [("top", 2, "order", "part", 60)]


def test_a_shortage_says_what_to_order_and_when(db):
    warnings = db.collect_warnings()
    run = solve(db, BOUGHT)
    assert ends(db, run) == {"A": 350}
    assert rows(
        db,
        "SELECT item, quantity, needed_time, order_time, jobs, left_out FROM jss_shortages WHERE run = %s",
        run,
    ) == [("bar", 4, 300, 0, ["A"], False)]
    assert [w for w in warnings if '"bar"' in w]


@pytest.mark.parametrize("queued", [False, True])
def test_the_least_urgent_order_is_left_out_if_no_more_can_be_had(db, queued):
    db.load("p", TOO_FEW)
    if queued:
        run = db.value("SELECT jss_submit('p', time_limit => '1 s')")
        assert db.await_end(run) == "optimal"
    else:
        run = db.value("SELECT run FROM jss_solve('p')")
    assert set(ends(db, run)) == {"A", "C"}
    assert rows(db, "SELECT job, completion_time FROM jss_late_jobs WHERE run = %s", run) == [
        ("B", None)
    ]
    assert rows(
        db, "SELECT item, quantity, jobs, left_out FROM jss_shortages WHERE run = %s", run
    ) == [("bar", 1, ["B"], True)]
    assert db.value("SELECT count(*) FROM jss_warnings WHERE (run, kind) = (%s, 'left_out')", run)
    assert rows(db, "SELECT * FROM jss_check(%s)", run) == []
    assert "bar" in db.value("SELECT explanation FROM jss_explain(%s, 'B')", run)
    assert '"B"' in db.value("SELECT jss_report(%s)", run)

    db.execute("UPDATE jss_items SET on_hand = 6")
    run = db.value("SELECT run FROM jss_replan('p', 0)")
    assert set(ends(db, run)) == {"A", "B", "C"}


def test_a_wait_is_followed_through_component_orders_to_its_root(db):
    run = solve(
        db,
        ASSEMBLY
        | {
            "problem": {"objective": "makespan", "origin": "2027-01-04 00:00 UTC"},
            "items": [{"item": "shaft"}, {"item": "C-110"}],
            "supplies": [
                {"item": "C-110", "supply": "PO-9003", "quantity": 40}
                | {"arrival_time": 10 * 1440, "supplier": "Foundry B"}
            ],
            "flows": [*ASSEMBLY["flows"], flow("part", 1, "C-110", 40)],
        },
    )
    told = [
        row[0]
        for row in rows(db, "SELECT explanation FROM jss_explain(%s, 'top') ORDER BY link", run)
    ]
    assert [
        line
        for line in told
        if "waits for 40 of C-110 from PO-9003 (Foundry B), due on 14 Jan" in line
    ], told


def test_an_overdue_supply_comes_when_the_plan_begins(db):
    warnings = db.collect_warnings()
    run = solve(db, SHARED_STOCK | {"problem": {"objective": "makespan", "earliest_start": 400}})
    assert max(ends(db, run).values()) == 580
    assert [w for w in warnings if "PO-1" in w]


def test_late_alignment_makes_a_component_just_in_time(db):
    db.load(
        "p",
        ASSEMBLY
        | {
            "problem": {"objective": "total_tardiness"},
            "jobs": [{"job": "part"}, {"job": "top", "due_time": 1000}],
        },
    )
    run = db.value("""SELECT run FROM jss_solve('p', options => '{"align": "late"}')""")
    assert ends(db, run) == {"part": 980, "top": 1000}


def test_scrap_lowers_what_an_order_gives(db):
    db.load(
        "p",
        ASSEMBLY
        | {
            "jobs": [{"job": "part", "quantity": 10}, {"job": "top"}],
            "items": [{"item": "shaft", "lead_time": 500}],
            "flows": [flow("part", 1, "shaft", gives=10), flow("top", 2, "shaft", 10)],
        },
    )
    assert db.value("SELECT objective_value FROM jss_solve('p')") == 80
    db.execute("SELECT jss_book('p', 'part', 1, 'start', 0)")
    db.execute("SELECT jss_book('p', 'part', 1, 'end', 60, good => 7, scrap => 3)")
    run = db.value("SELECT run FROM jss_replan('p', 60)")
    assert rows(db, "SELECT item, quantity FROM jss_shortages WHERE run = %s", run) == [
        ("shaft", 3)
    ]
    assert ends(db, run)["top"] == 580


def test_a_document_and_a_copy_keep_the_material(db):
    db.load("p", SHARED_STOCK)
    exported = db.value("SELECT jss_export('p')")
    assert exported["supplies"] == SHARED_STOCK["supplies"]
    db.load("q", exported)
    db.execute("SELECT jss_copy('q', 'r')")
    assert db.value("SELECT jss_export('r')") == exported


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"flows": [flow("A", 7, "bar", 1)]}, 'step 7.*"A"|"A".*step 7'),
        ({"flows": [flow("A", 1, "rod", 1)]}, '"rod"'),
        ({"flows": [flow("A", 1, "bar", -1)]}, "takes"),
        (
            {"supplies": [{"item": "bar", "supply": "x", "quantity": -1, "arrival_time": 0}]},
            "quantity",
        ),
        (
            {
                "items": [{"item": "bar"}, {"item": "rod"}],
                "components": [
                    {"item": "bar", "component": "rod"},
                    {"item": "rod", "component": "bar"},
                ],
            },
            "bar.*rod|rod.*bar",
        ),
    ],
)
def test_bad_material_is_refused_by_name(db, change, complaint):
    with pytest.raises(psycopg.Error, match=f"(?s){complaint}"):
        db.execute("SELECT jss_import('p', %s::text)", [json.dumps(BOUGHT | change)])
        db.execute("SELECT jss_solve('p')")
