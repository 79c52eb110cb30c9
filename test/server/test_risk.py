"""jss_risk, the safe date of a quote, and plan against actual."""

import math
import random
from datetime import date, timedelta

import psycopg
import pytest
import shops
from psycopg.types.json import Jsonb

CALM = {"duration_spread": 0, "breakdown_share": 0, "late_supplies": 0}


def step(job, machine, duration, number=1):
    return {"job": job, "step": number, "machine": machine, "duration": duration}


def solve(db, shop):
    db.load("p", shop)
    return db.value("SELECT run FROM jss_solve('p', 'dispatch', workers => 1)")


def risks(db, run, **options):
    sql = "SELECT job, on_time, likely_time, safe_time FROM jss_risk(%s, %s)"
    return {job: tuple(rest) for job, *rest in db.execute(sql, [run, Jsonb(options)])}


def notices(db):
    texts = []
    db.add_notice_handler(lambda notice: texts.append(notice.message_primary))
    return texts


ONE_STEP = {
    "machines": [{"machine": "M"}],
    "jobs": [{"job": "A", "due_time": 1000}],
    "operations": [step("A", "M", 1000)],
}


@pytest.mark.parametrize("shop", [shops.plant(30, 1), shops.staffed_works(40, 2)])
def test_without_variation_the_plan_is_certain(db, shop):
    run = solve(db, shop)
    results = db.execute("SELECT job, completion_time, tardiness FROM jss_job_results")
    assert risks(db, run, **CALM) == {job: (late == 0, end, end) for job, end, late in results}


def test_a_late_supply_has_its_known_quantiles(db):
    shop = ONE_STEP | {
        "jobs": [{"job": "A", "due_time": 1100}],
        "items": [{"item": "bar"}],
        "supplies": [{"item": "bar", "supply": "PO", "quantity": 1, "arrival_time": 100}],
        "flows": [{"job": "A", "step": 1, "item": "bar", "takes": 1}],
    }
    late = CALM | {"late_supplies": 0.4, "supply_delay": "10 hours", "replays": 20000}
    chance, likely, safe = risks(db, solve(db, shop), **late)["A"]
    assert (chance, likely) == (pytest.approx(0.6, abs=0.02), 1100)
    assert safe == pytest.approx(1100 + 600 * math.log(4), abs=30)


def test_a_slow_step_runs_into_the_night_and_holds_up_the_next(db):
    shop = {
        "machines": [{"machine": "M"}],
        "jobs": [{"job": "A", "due_time": 400}, {"job": "B", "due_time": 480}],
        "operations": [step("A", "M", 400), step("B", "M", 80)],
        "downtimes": [{"machine": "M", "start_time": 480, "end_time": 1440, "resumable": True}],
    }
    slow = risks(db, solve(db, shop), **CALM, duration_factor=1.25)
    assert slow == {"A": (0, 1460, 1460), "B": (0, 1560, 1560)}


def test_a_crew_takes_whoever_is_free_first(db):
    shop = {
        "machines": [{"machine": name} for name in "ABC"],
        "jobs": [{"job": name, "due_time": 1000 + 1000 * (name == "C")} for name in "ABC"],
        "operations": [step(name, name, 1000) for name in "ABC"],
        "resources": [{"resource": "crew", "capacity": 2}],
        "needs": [{"machine": name, "need": "crew", "resource": "crew"} for name in "ABC"],
    }
    found = risks(db, solve(db, shop), **CALM | {"duration_spread": 0.3, "replays": 5000})
    assert found["A"][0] == pytest.approx(0.56, abs=0.03)
    assert found["C"][0] > found["A"][0] + 0.08


def test_it_says_what_it_assumes_and_one_seed_has_one_answer(db):
    run = solve(db, ONE_STEP)
    told = notices(db)
    assert risks(db, run) == risks(db, run) != risks(db, run, seed=2)
    assert told[0] == (
        "steps take 100% of their time, give or take 20% (assumed);"
        " breakdowns cost 2.0% of the work and last 240 ticks (assumed)"
    )


def test_it_learns_from_reports_and_past_downtimes(db):
    luck, time, actuals, downtimes = random.Random(1), 0, [], []
    for number in range(200):
        end = time + round(130 * luck.lognormvariate(0, 0.1))
        actuals.append(
            {"job": "old", "step": number, "machine": "M", "start_time": time, "end_time": end}
        )
        time = end + 260 * (number % 20 == 0)
        if time > end:
            downtimes.append({"machine": "M", "start_time": end, "end_time": time, "reason": "jam"})
    shop = {
        "problem": {"earliest_start": time},
        "machines": [{"machine": "M"}],
        "jobs": [{"job": "old"}, {"job": "A", "due_time": time + 1100}],
        "operations": [step("A", "M", 1000)] + [step("old", "M", 100, n) for n in range(200)],
        "actuals": actuals,
        "downtimes": downtimes,
    }
    run = solve(db, shop)
    told = notices(db)
    chance, likely, _ = risks(db, run, breakdown_share=0)["A"]
    assert chance < 0.1 and likely - time == pytest.approx(1300, abs=30)
    risks(db, run)
    assert "(learned from 200 steps)" in told[1]
    assert "and last 260 ticks (learned from 10 downtimes)" in told[1]


@pytest.mark.parametrize(
    "options", [{"sprad": 1}, {"replays": 0}, {"duration_spread": "wide"}, {"repair_time": "4"}, []]
)
def test_wrong_options_are_refused(db, options):
    with pytest.raises(psycopg.errors.InvalidParameterValue):
        db.execute("SELECT jss_risk(%s, %s)", [solve(db, ONE_STEP), Jsonb(options)])


def test_a_quote_has_a_safe_date(db):
    solve(db, ONE_STEP)
    db.execute("INSERT INTO jss_jobs (problem, job) VALUES ('p', 'Q')")
    db.execute("INSERT INTO jss_operations VALUES ('p', 'Q', 1, 'M', 500)")
    sql = "SELECT run, completion_time, safe_time FROM jss_quote('p', 'Q', '0.1 s')"
    run, end, safe = db.execute(sql).fetchone()
    assert end == 1500 and 1700 < safe < 2100
    assert safe == risks(db, run)["Q"][2]


def test_plan_against_actual_by_week_and_work_centre(db):
    week = 7 * 1440
    shop = {
        "problem": {"origin": "2027-01-04 00:00 UTC"},
        "machines": [{"machine": "saw-1", "work_centre": "SAW"}, {"machine": "mill"}],
        "jobs": [{"job": "A", "due_time": 500}, {"job": "B", "due_time": 600}],
        "operations": [step("A", "saw-1", 100), step("A", "mill", 100, 2), step("B", "saw-1", 100)],
    }
    solve(db, shop)
    db.execute(
        """INSERT INTO jss_actuals (problem, job, step, machine, start_time, end_time) VALUES
           ('p', 'A', 1, 'saw-1', 0, 160), ('p', 'A', 2, 'mill', 160, 320)"""
    )
    db.execute("SELECT jss_replan('p', %s::bigint, '0.1 s')", [week])
    db.execute("DELETE FROM jss_jobs WHERE job = 'A'")
    db.execute("INSERT INTO jss_actuals VALUES ('p', 'B', 1, 'saw-1', %s, %s)", [week, week + 100])
    first, second, hour = date(2027, 1, 4), date(2027, 1, 11), timedelta(hours=1)
    rows = db.execute(
        """SELECT week, work_centre, planned_steps, adherence, done_steps, on_time_delivery,
                  CASE WHEN adherence = 1 THEN mean_delay END
           FROM jss_adherence WHERE problem = 'p' ORDER BY week, lower(work_centre)"""
    ).fetchall()
    assert rows == [
        (first, "mill", 1, 1, 1, 1, 2 * hour),
        (first, "SAW", 2, 0.5, 1, None, None),
        (second, "SAW", 1, 1, 1, 0, 0 * hour),
    ]
