"""jss_move."""

import random

import psycopg
import pytest
import shops
from psycopg.types.json import Jsonb


def operation(job, step, machine, duration):
    return {"job": job, "step": step, "machine": machine, "duration": duration}


# The saw has A, B and C in turn from 0, and the mill has A from 10. D stands apart.
SHOP = {
    "problem": {"objective": "weighted_flow_time"},
    "machines": [{"machine": name} for name in ("saw", "saw 2", "mill", "drill")],
    "jobs": [
        {"job": "A", "weight": 9},
        {"job": "B", "weight": 2},
        {"job": "C", "deadline": 500},
        {"job": "D", "release_time": 5},
    ],
    "operations": [
        operation("A", 1, "saw", 10),
        operation("A", 2, "mill", 10),
        operation("B", 1, "saw", 10),
        operation("C", 1, "saw", 10),
        operation("C", 1, "saw 2", 100),
        operation("D", 1, "drill", 10),
    ],
    "downtimes": [{"machine": "drill", "start_time": 100, "end_time": 200}],
}
PLAN = {"A1": 0, "A2": 10, "B1": 10, "C1": 20, "D1": 5}


def move(db, run, job, step, **options):
    return db.value("SELECT run FROM jss_move(%s, %s, %s, %s)", run, job, step, Jsonb(options))


def starts(db, run):
    sql = "SELECT job || step, start_time FROM jss_schedule WHERE run = %s"
    return dict(db.execute(sql, [run]).fetchall())


@pytest.fixture
def run(db):
    db.load("p", SHOP)
    return db.value("SELECT run FROM jss_solve('p')")


@pytest.mark.parametrize(
    ("job", "options", "changes"),
    [
        ("C", {"at": 5}, {"C1": 5, "A1": 15, "A2": 25, "B1": 25}),
        ("C", {"before": {"job": "B", "step": 1}}, {"C1": 10, "B1": 20}),
        ("A", {"before": "C"}, {"A1": 20, "A2": 30, "C1": 30}),
        ("C", {"machine": "saw 2", "from": 0}, {"C1": 0}),
        ("B", {"at": 100000}, {"B1": 100000}),
        ("D", {"from": 95}, {"D1": 200}),
    ],
)
def test_only_what_must_gives_way(db, run, job, options, changes):
    moved = move(db, run, job, 1, **options)
    assert starts(db, moved) == PLAN | changes
    assert db.value("SELECT run FROM jss_published") == run
    assert db.execute("SELECT * FROM jss_check(%s)", [moved]).fetchall() == []


@pytest.mark.parametrize(
    ("job", "step", "options", "reason"),
    [
        ("A", 2, {"at": 5}, 'wait for step 1 of job "A" until tick 10'),
        ("D", 1, {"at": 0}, "not released until tick 5"),
        ("D", 1, {"at": 150}, "no sooner than tick 200"),
        ("C", 1, {"at": 495}, "deadline of 500"),
        ("B", 1, {"machine": "lathe"}, 'route does not have machine "lathe"'),
        ("B", 1, {"before": ["B", 1]}, "before itself"),
        ("B", 1, {"before": "D"}, "no such step"),
        ("B", 2, {"at": 0}, "has no step 2"),
        ("B", 1, {}, "where is step 1"),
        ("B", 1, {"when": 3}, 'unknown option "when"'),
        ("B", 1, {"at": 9 * 10**18}, "overflow"),
    ],
)
def test_a_move_that_breaks_a_rule_says_which(db, run, job, step, options, reason):
    with pytest.raises(psycopg.Error, match=reason):
        move(db, run, job, step, **options)
    assert db.value("SELECT count(*) FROM jss_runs") == 1


def test_a_move_keeps_to_the_runs_input_but_not_past_a_booking(db, run):
    db.execute("UPDATE jss_operations SET duration = 50; SELECT jss_book('p', 'A', 1, 'start', 0)")
    db.execute("UPDATE jss_jobs SET job = 'B2' WHERE job = 'B'")
    moved = move(db, run, "C", 1, at=40)
    assert starts(db, moved) == PLAN | {"C1": 40}
    db.execute("SELECT jss_publish(%s)", [moved])
    assert db.value("SELECT count(*) FROM jss_work_list WHERE job = 'B2'") == 1
    with pytest.raises(psycopg.errors.InvalidParameterValue, match="it has begun"):
        move(db, run, "A", 1, at=50)


def test_tidying_up_leaves_all_moved_steps_where_they_are(db, run):
    moved = move(db, move(db, run, "A", 1, at=1000), "D", 1, at=50)
    tidied = move(db, moved, "D", 1, tidy="1 s")
    assert starts(db, tidied) == {"A1": 1000, "A2": 1010, "B1": 0, "C1": 10, "D1": 50}


@pytest.mark.parametrize(
    "shop",
    [
        shops.plant(20, 1),
        shops.staffed_works(30, 1),
        shops.named_plant(20, 1),
        shops.assembly_plant(20, 1),
        shops.with_blocking(shops.taillard(6, 5, 1, 2)),
    ],
)
def test_under_any_rules_no_other_step_goes_sooner_or_elsewhere(db, shop):
    db.load("p", shop)
    run = db.value("SELECT run FROM jss_solve('p', time_limit => '0.2 s')")
    sql = "SELECT job, step, machine, start_time FROM jss_schedule WHERE run = %s ORDER BY 1, 2"
    rows = db.execute(sql, [run]).fetchall()
    draw = random.Random(1)
    made = 0
    for job, step, _, start in draw.sample(rows, 20):
        assert db.execute(sql, [move(db, run, job, step, at=start)]).fetchall() == rows
        wanted = start + draw.randint(-200, 400)
        try:
            moved = move(db, run, job, step, **{"from": wanted})
        except psycopg.errors.InvalidParameterValue:
            continue
        made += 1
        for old, new in zip(rows, db.execute(sql, [moved]), strict=True):
            assert new[2] == old[2]
            assert new[3] >= (wanted if old[:2] == (job, step) else old[3])
    assert made >= 12
