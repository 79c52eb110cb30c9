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
