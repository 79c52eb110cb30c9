"""Explanations and utilization."""

from itertools import pairwise

import pytest
import shops


def solve(db, document):
    db.load("p", document)
    return db.value("SELECT run FROM jss_solve('p', 'dispatch', workers => 1)")


def two_jobs():
    """B is released at 2, waits for A until 10, is set up for 3, and works around a break."""
    return {
        "machines": [{"machine": "saw"}],
        "jobs": [
            {"job": "A", "due_time": 10, "weight": 100, "family": "a"},
            {"job": "B", "release_time": 2, "due_time": 15, "family": "b"},
        ],
        "operations": [
            {"job": "A", "step": 1, "machine": "saw", "duration": 10},
            {"job": "B", "step": 1, "machine": "saw", "duration": 6},
        ],
        "setups": [{"from_family": "a", "to_family": "b", "duration": 3}],
        "downtimes": [{"machine": "saw", "start_time": 15, "end_time": 20, "resumable": True}],
    }


def test_a_late_job_is_explained_link_by_link(db):
    run = solve(db, two_jobs())
    links = "SELECT kind, length FROM jss_explain(%s, 'B') WHERE length > 0 ORDER BY link"
    assert db.execute(links, [run]).fetchall() == [
        ("work", 10),
        ("setup", 3),
        ("work", 2),
        ("downtime", 5),
        ("work", 4),
    ]
    assert db.execute("SELECT job, tardiness FROM jss_late_jobs").fetchall() == [("B", 9)]
    use = "SELECT working, setup, blocked, down, idle FROM jss_utilization"
    assert db.execute(use).fetchall() == [(16, 3, 0, 5, 0)]
    assert db.value("SELECT array_agg(job ORDER BY seq) FROM jss_dispatch_list") == ["A", "B"]


@pytest.mark.parametrize(
    "shop",
    [
        shops.plant(30, 1),
        shops.plant(40, 2),
        shops.with_blocking(shops.taillard(8, 6, 1, 2)),
        shops.works(40, 1),
        shops.works(50, 2),
    ],
)
def test_links_and_utilization_add_up(db, shop):
    run = solve(db, shop)
    for job, end in db.execute("SELECT job, completion_time FROM jss_job_results").fetchall():
        links = db.execute(
            "SELECT start_time, end_time, length FROM jss_explain(%s, %s) ORDER BY link", [run, job]
        ).fetchall()
        assert (links[0][0], links[-1][1], sum(link[2] for link in links)) == (0, end, end)
        assert all(a[1] == b[0] and b[2] >= 0 for a, b in pairwise(links))
    assert db.value(
        """SELECT bool_and(working + setup + blocked + down + idle = end_time - start_time
                           AND least(working, setup, blocked, down, idle) >= 0)
                  AND sum(working) FILTER (WHERE machine NOT IN ('wash', 'supplier'))
                      = (SELECT sum(duration) FROM jss_schedule WHERE machine NOT IN ('wash', 'supplier'))
           FROM jss_utilization"""
    )


def one_step(job, machine, duration, **more):
    return {"job": job, "step": 1, "machine": machine, "duration": duration, **more}


def causes(db, run):
    rows = db.execute("SELECT job, kind, name, length, cause FROM jss_causes(%s)", [run])
    return {job: tuple(rest) for job, *rest in rows}


def test_a_late_release_is_the_cause_and_not_a_short_setup(db):
    shop = {
        "machines": [{"machine": "mill"}],
        "jobs": [{"job": "A", "release_time": 4680, "due_time": 2880}],
        "operations": [one_step("A", "mill", 60, setup=10)],
    }
    assert causes(db, solve(db, shop))["A"] == ("release", None, 4680, "A is not released yet")


def test_a_release_that_was_promised_is_no_cause(db):
    shop = {
        "machines": [{"machine": "mill"}],
        "jobs": [
            {"job": "A", "release_time": 1000, "due_time": 1020},
            {"job": "B", "release_time": 990, "due_time": 1040, "weight": 100},
        ],
        "operations": [one_step("A", "mill", 20), one_step("B", "mill", 50)],
    }
    found = causes(db, solve(db, shop))
    assert found["A"] == ("queue", "mill", 40, "A waits for its turn on mill")
    assert found["B"] == (None, None, 0, "B takes the time of its own steps")


def castings():
    """The pump takes a housing, which shares an oven with a bracket and is made of a casting."""
    return {
        "machines": [{"machine": "oven", "capacity": 2, "in_batches": True}, {"machine": "bench"}],
        "jobs": [{"job": "housing"}, {"job": "pump", "due_time": 200}],
        "operations": [one_step("housing", "oven", 100), one_step("pump", "bench", 30, setup=55)],
        "items": [{"item": "casting"}, {"item": "H"}],
        "supplies": [
            {"item": "casting", "supply": "PO-1", "quantity": 1, "arrival_time": 9000},
        ],
        "flows": [
            {"job": "housing", "step": 1, "item": "casting", "takes": 1},
            {"job": "housing", "step": 1, "item": "H", "gives": 1},
            {"job": "pump", "step": 1, "item": "H", "takes": 1},
        ],
    }


def test_the_cause_is_followed_through_components_to_the_supply(db):
    run = solve(db, castings())
    row = "SELECT kind, name, supply, waiting_job, length, cause FROM jss_causes(%s) WHERE job = %s"
    *facts, cause = db.execute(row, [run, "pump"]).fetchone()
    assert facts == ["material", "casting", "PO-1", "housing", 9000]
    assert cause.startswith("pump waits for housing, which waits for 1 of casting from PO-1")


def test_the_cause_is_followed_through_a_precedence_to_a_release(db):
    shop = castings() | {"items": [], "supplies": [], "flows": []}
    shop["jobs"][0]["release_time"] = 9000
    shop["precedences"] = [{"before_job": "housing", "after_job": "pump"}]
    cause = "pump waits for housing, which is not released yet"
    assert causes(db, solve(db, shop))["pump"] == ("release", None, 9000, cause)


def test_an_oven_is_not_blamed_for_the_order_that_a_load_waits_for(db):
    shop = castings()
    shop["jobs"].append({"job": "bracket", "due_time": 100, "family": "hot"})
    shop["jobs"][0]["family"] = "hot"
    shop["operations"].append(one_step("bracket", "oven", 100))
    run = solve(db, shop)
    db.execute(
        """UPDATE jss_schedule SET (start_time, end_time, leave_time, setup_start, seq) = (
               SELECT start_time, end_time, leave_time, setup_start, 1
               FROM jss_schedule WHERE job = 'housing') WHERE job = 'bracket'"""
    )
    assert causes(db, run)["bracket"][:3] == ("material", "casting", 9000)


def test_a_run_without_prices_has_its_bottleneck_by_waits(db):
    shop = {
        "machines": [{"machine": name} for name in "abc"],
        "jobs": [{"job": name, "due_time": 10} for name in "ABC"],
        "operations": [one_step(name, name.lower(), 10) for name in "ABC"],
        "resources": [{"resource": "fitter"}],
        "needs": [{"machine": name, "need": "fitter", "resource": "fitter"} for name in "abc"],
    }
    solve(db, shop)
    rows = db.execute("SELECT rank, resource, worth, basis FROM jss_bottlenecks").fetchall()
    assert rows == [(1, "fitter", 30, "waits")]


def test_one_statement_explains_the_jobs_of_several_runs(db):
    first = solve(db, shops.works(30, 1))
    second = db.value("SELECT run FROM jss_solve('p', 'sa', '0.1 s', 1)")
    together = db.execute(
        """SELECT r.run, r.job, sum(length) FROM (SELECT * FROM jss_job_results ORDER BY job) r,
           jss_explain(r.run, r.job, '{"summary": true}') GROUP BY 1, 2 ORDER BY 1, 2"""
    ).fetchall()
    ends = db.execute("SELECT run, job, completion_time FROM jss_job_results ORDER BY 1, 2")
    assert together == ends.fetchall()
    assert {run for run, _, _ in together} == {first, second}
