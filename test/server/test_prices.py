"""Shadow prices as the tables show them, and lr on several processes."""

import math

import pytest
import shops
from conftest import eventually


def test_the_stored_prices_prove_the_stored_bound(db):
    """On one machine, each job's cheapest start at those prices can be found by trying all."""
    jobs = [(f"J{j}", 2 + 7 * j % 5, j, 1 + j % 4) for j in range(14)]
    document = {
        "machines": [{"machine": "press"}, {"machine": "idle"}],
        "jobs": [{"job": job, "due_time": due, "weight": w} for job, _, due, w in jobs],
        "operations": [
            {"job": job, "step": 1, "machine": "press", "duration": p} for job, p, *_ in jobs
        ],
    }
    db.load("press", document)
    run = db.value("SELECT run FROM jss_solve('press', 'lr_operations', '5 s', 1)")
    rows = db.execute("SELECT start_time, end_time, price FROM jss_prices WHERE run = %s", [run])
    prices = {tick: price for start, end, price in rows for tick in range(start, end)}
    costs = sum(
        min(
            w * max(0, s + p - due) + sum(prices.get(t, 0) for t in range(s, s + p))
            for s in range(200)
        )
        for _, p, due, w in jobs
    )
    assert math.ceil(costs - sum(prices.values())) == pytest.approx(
        int(db.column(run, "lower_bound")), abs=1
    )
    assert db.execute("SELECT rank, machine, share FROM jss_bottlenecks").fetchall() == [
        (1, "press", 1)
    ]


def test_the_overloaded_machine_ranks_first(db):
    db.execute("UPDATE jss_operations SET duration = 3 * duration WHERE machine = 'M7'")
    run = db.value(
        """SELECT run FROM jss_solve('hard', 'lr', '1 min', 1, options => '{"max_iterations": 300}')"""
    )
    assert db.value("SELECT machine FROM jss_bottlenecks WHERE rank = 1") == "M7"
    assert db.value("SELECT max(lower_bound) FROM jss_bounds WHERE source = 'lr'") == db.column(
        run, "lower_bound"
    )


def test_helpers_share_the_jobs_and_may_die(db):
    db.load("large", shops.with_due_dates(shops.short_routes(2500, 50, 1), 3))
    cheap = db.value("SELECT lower_bound FROM jss_solve('large', 'dispatch')")
    run = db.value(
        """SELECT jss_submit('large', 'lr', '2 min', 3, options => '{"max_iterations": 500}')"""
    )
    eventually(
        lambda: db.value("SELECT lower_bound > %s FROM jss_progress", cheap), "a better bound", 100
    )
    db.execute("SELECT pg_terminate_backend(%s)", [db.pids("helper")[0]])
    assert db.await_end(run) == "feasible"
    assert cheap < db.column(run, "lower_bound") < db.column(run, "objective_value")
