"""Shifts, freezing, warm starts, calm dates and repeatable runs."""

import pytest
import shops
from psycopg.types.json import Jsonb

ROWS = "SELECT job, step, machine, start_time, end_time FROM jss_schedule WHERE run = %s"


def solve(db, problem="p", method="auto", warm_start=None):
    sql = "SELECT run FROM jss_solve(%s, %s, '200 ms', warm_start => %s::bigint)"
    return db.value(sql, problem, method, warm_start)


def test_night_shifts_follow_daylight_saving_and_replace_only_shifts(db):
    db.execute(
        """INSERT INTO jss_problems (problem, origin, time_unit, time_zone)
           VALUES ('p', '2027-03-26 00:00+01', '1 hour', 'Europe/Berlin');
           INSERT INTO jss_machines VALUES ('p', 'saw');
           INSERT INTO jss_downtimes VALUES ('p', 'saw', 1, 2, false, 'repair');
           SELECT jss_add_shifts('p');
           SELECT jss_add_shifts('p', '{5, 6, 7}', '{22:00-06:00}', '{2027-03-28}',
                                 length => '3 days')"""
    )
    sql = "SELECT start_time, end_time, reason FROM jss_downtimes WHERE problem = 'p'"
    # The night from Saturday has seven hours, and Sunday is a holiday.
    assert sorted(db.execute(sql)) == [
        (0, 22, "shift"),
        (1, 2, "repair"),
        (30, 46, "shift"),
        (53, 95, "shift"),
    ]


@pytest.mark.parametrize("seed", range(4))
def test_a_replan_leaves_the_past_alone(db, seed):
    db.load("p", shops.plant(30, seed))
    first = solve(db)
    before = set(db.execute(ROWS, [first]))
    for until in sorted(row[3] for row in before)[len(before) // 5 :: len(before) // 4]:
        db.execute("DELETE FROM jss_fixed_operations")
        assert db.value("SELECT skipped FROM jss_freeze(%s, %s::bigint)", first, until) == 0
        # A setup that began ahead of its job's earlier steps is the one thing that is not kept.
        broken = set(db.value("SELECT array(SELECT rule FROM jss_check(%s))", first))
        assert broken <= {"setup"}
        second = solve(db, warm_start=first)
        past = {row for row in db.execute(ROWS, [second]) if row[3] < until}
        assert past == {row for row in before if row[3] < until}
        assert broken or db.column(second, "objective_value") <= db.column(first, "objective_value")


def test_freezing_skips_what_is_gone(db):
    run = solve(db, "tiny")
    db.execute("DELETE FROM jss_jobs WHERE job = (SELECT min(job) FROM jss_job_results)")
    summary = "SELECT fixed, skipped FROM jss_freeze(%s, 100000)"
    assert db.execute(summary, [run]).fetchone() == (6, 3)


def test_a_warm_start_changes_nothing_without_gain(db):
    db.load("p", shops.taillard(6, 4, 3, 4))
    first = db.value("SELECT run FROM jss_solve('p', 'mip', '60 s')")
    assert db.column(first, "status") == "optimal"
    for method in ("auto", "tabu", "sa", "vns"):
        second = solve(db, "p", method, first)
        assert set(db.execute(ROWS, [second])) == set(db.execute(ROWS, [first])), method


def test_a_copy_is_compared_job_by_job(db):
    db.load("p", {**shops.taillard(1, 2, 1, 2), "problem": {}})
    db.execute("UPDATE jss_jobs SET due_time = 0; SELECT jss_copy('p', 'q')")
    assert db.value("SELECT jss_export('p') = jss_export('q')")
    db.execute("UPDATE jss_operations SET duration = duration + 5 WHERE problem = 'q'")
    changes = "SELECT completion_change, tardiness_change FROM jss_compare(%s, %s)"
    assert db.execute(changes, [solve(db, "p"), solve(db, "q")]).fetchall() == [(10, 10)]


def replan(db, now, **options):
    sql = "SELECT run FROM jss_replan('p', %s::bigint, '0.5 s', publish => false, options => %s)"
    return db.value(sql, now, Jsonb(options))


def test_a_move_of_an_end_is_made_only_if_it_pays(db):
    """Swapping two jobs of a day each gains a hundredth of a day's tardiness, and then a whole one."""
    db.load(
        "p",
        {
            "problem": {"objective": "weighted_tardiness"},
            "machines": [{"machine": "M"}],
            "jobs": [{"job": "A", "due_time": 1440, "weight": 2}, {"job": "B", "due_time": 1440}],
            "operations": [{"job": j, "step": 1, "machine": "M", "duration": 1440} for j in "AB"],
        },
    )
    solve(db)
    first = "SELECT job FROM jss_schedule WHERE run = %s AND start_time = 0"
    db.execute("UPDATE jss_jobs SET weight = 2.01 WHERE job = 'B'")
    assert db.value(first, replan(db, 0, hold=0)) == "A"
    assert db.value(first, replan(db, 0, hold=0, move_cost=0)) == "B"
    db.execute("UPDATE jss_jobs SET weight = 4 WHERE job = 'B'")
    assert db.value(first, replan(db, 0, hold=0)) == "B"


def test_an_unchanged_replan_gains_what_its_moves_cost(db):
    db.load("p", shops.works(60, 1))
    old = solve(db)
    new = replan(db, 0, hold=0)
    days = "SELECT sum(least(abs(completion_change) / 1440.0, 3)) FROM jss_compare(%s, %s)"
    cost = db.value(days, old, new) * db.column(new, "(options -> 'move_cost')::numeric")
    assert db.column(new, "objective_value") + cost <= db.column(old, "objective_value")


@pytest.mark.parametrize("shop", [shops.staffed_works(40, 1), shops.taillard(15, 10, 1, 2)])
def test_a_repeatable_run_is_the_same_with_any_number_of_workers(db, shop):
    db.load("p", shop)
    sql = """SELECT run FROM jss_solve('p', 'auto', '0.4 s', %s, %s, options => '{"repeatable": true}')"""
    plans = [
        set(db.execute(ROWS, [db.value(sql, workers, seed)]))
        for workers, seed in ((1, 1), (2, 1), (4, 1), (1, 2))
    ]
    assert plans[0] == plans[1] == plans[2] != plans[3]
