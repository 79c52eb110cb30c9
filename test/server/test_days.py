"""Random shops with every rule go through days of bookings, replans and quotes."""

import os
from collections import Counter

import psycopg
import pytest
from days import Shop
from psycopg.rows import namedtuple_row
from psycopg.types.json import Jsonb

SEEDS = int(os.environ.get("JSS_TEST_SEEDS", "60"))
BATCHES = [range(first, SEEDS, 4) for first in range(4)]


def rows(db, sql, *arguments):
    return db.cursor(row_factory=namedtuple_row).execute(sql, arguments or None).fetchall()


def checked(db, run):
    assert db.column(run, "status") in ("optimal", "feasible"), db.column(run, "message")
    assert rows(db, "SELECT * FROM jss_check(%s)", run) == []
    return run


def replan(db, now, iterations=150, publish=True, **options):
    sql = "SELECT run FROM jss_replan('p', %s::bigint, '2 s', 1, %s, %s)"
    return checked(
        db, db.value(sql, now, publish, Jsonb({"max_iterations": iterations, **options}))
    )


def open_shop(db, seed):
    """None if the shop has no plan to begin with, as steps may join behind blocking machines."""
    shop = Shop(seed)
    shop.load(db)
    solve = "SELECT objective_value FROM jss_solve('p', workers => 1, options => '{\"max_iterations\": 300}')"
    if db.value(solve) is None:
        return None
    shop.bind(db)
    return shop


def book(db, row, event, at, **more):
    named = "".join(f", {name} => %s" for name in more)
    sql = f"SELECT jss_book('p', %s, %s::integer, %s, %s::bigint{named})"
    db.execute(sql, [row.job, row.step, event, at, *more.values()])


def book_as_planned(db, plan, now):
    for row in plan:
        if row.setup_duration > 0 and row.setup_start < now:
            book(db, row, "setup", row.setup_start)
        if row.start_time < now:
            book(db, row, "start", row.start_time)
        if row.start_time < now and row.end_time <= now:
            book(db, row, "end", row.end_time)


def delays_no_job_needlessly(db, first, run):
    """A replan may find a better plan, in which one job pays for another. It never has to."""
    values = "SELECT objective_value - setup_cost FROM jss_runs WHERE run = %s"
    later = rows(db, "SELECT job FROM jss_compare(%s, %s) WHERE completion_change > 0", first, run)
    return later == [] or db.value(values, run) < db.value(values, first)


@pytest.mark.parametrize("seeds", BATCHES)
def test_a_floor_that_goes_by_the_plan_can_be_replanned_at_any_tick(db, seeds):
    count = 0
    for seed in seeds:
        if not (shop := open_shop(db, seed)):
            continue
        first = db.value("SELECT run FROM jss_published")
        plan = rows(db, "SELECT * FROM jss_plan")
        moments = [
            t + d
            for row in plan
            for t in (row.setup_start, row.start_time, row.end_time)
            for d in (-7, 0, 1)
        ]
        for now in shop.random.sample(moments, 4):
            for is_booked in (False, True):
                with db.transaction(force_rollback=True):
                    if is_booked:
                        book_as_planned(db, plan, now)
                    now = max(now, 0)
                    run = replan(
                        db,
                        now,
                        1,
                        method="dispatch",
                        unreported="not_begun" if is_booked else "as_planned",
                    )
                    where = (seed, now, is_booked)
                    assert delays_no_job_needlessly(db, first, run), where
                    kinds = db.value("SELECT array_agg(kind) FROM jss_warnings WHERE run = %s", run)
                    assert {"limit", "hold"}.isdisjoint(kinds or []), where
                    count += 1
    assert count > 5 * len(seeds)


def work_untidily(db, shop, now, events):
    """Steps run late, early and elsewhere, and bookings are missed, doubled and taken back."""
    chance, number = shop.random.random, shop.random.randint
    for row in rows(
        db,
        "SELECT * FROM jss_plan WHERE setup_start < %s AND state <> 'done' ORDER BY start_time",
        now,
    ):
        start = min(now, row.start_time + number(-20, 60))
        end = start + int((row.end_time - row.start_time) * (0.7 + chance()))
        elsewhere = (
            {"machine": shop.random.choice(shop.machines)["machine"]} if chance() < 0.1 else {}
        )
        people = {"people": [shop.random.choice(["Ann", "Bob", "Cem"])]} if chance() < 0.3 else {}
        bookings = [("setup", start - row.setup_duration, elsewhere)] * (row.setup_duration > 0)
        if row.start_time < now:
            bookings += [("start", start, elsewhere | people)] * number(1, 2)
            bookings.append(
                (
                    "progress",
                    min(now, (start + end) // 2),
                    {"good": number(0, 6), "scrap": number(0, 1)},
                )
            )
        if row.start_time < now and end <= now:
            bookings.append(("end", end, {"scrap": number(0, 3)} if chance() < 0.3 else {}))
        for event, at, more in [
            *(b for b in bookings if chance() < 0.8),
            *[("undo", now, {})] * (chance() < 0.1),
        ]:
            try:
                book(db, row, event, at, **more)
                events[event] += 1
            except psycopg.errors.InvalidParameterValue as refusal:
                assert "cannot book" in str(refusal)
    if chance() < 0.3:
        sql = "INSERT INTO jss_downtimes VALUES ('p', %s, %s, %s, false, 'broken') ON CONFLICT DO NOTHING"
        db.execute(sql, [shop.random.choice(shop.machines)["machine"], now, now + number(30, 600)])
    if chance() < 0.3:
        db.execute(
            "DELETE FROM jss_jobs WHERE job IN (SELECT job FROM jss_plan GROUP BY job HAVING bool_and(state = 'done'))"
        )


def assert_it_is_explained(db, run):
    chains = """SELECT job, completion_time, (SELECT array_agg(ARRAY[start_time, end_time] ORDER BY link)
                                              FROM jss_explain(r.run, r.job)) AS links
                FROM jss_job_results r WHERE run = %s"""
    for job in rows(db, chains, run):
        assert job.links[-1][1] == job.completion_time
        assert all(start <= end for start, end in job.links)
    assert (
        rows(db, "SELECT * FROM jss_load WHERE load_hours > 24 * 3 AND open_hours IS NOT NULL")
        == []
    )


def assert_a_quote_harms_nobody(db, shop, run, job):
    shop.take_order(db, job)
    (quote,) = rows(db, "SELECT * FROM jss_quote('p', %s, '0.02 s')", job)
    alone = "SELECT jss_solve_document(%s, workers => 1, options => '{\"max_iterations\": 300}') ->> 'objective_value'"
    if quote.completion_time is None:
        document = db.value("SELECT jss_run_input(%s)", quote.run)
        own = {
            table: [row for row in document.get(table, []) if row.get("job", job) == job]
            for table in ("jobs", "operations", "steps", "needs", "actuals", "actual_resources")
        }
        assert db.value(alone, Jsonb({**document, **own, "precedences": []})) is None
        db.execute("DELETE FROM jss_jobs WHERE job = %s", [job])
        return 0
    harmed = """SELECT job FROM jss_compare(%s, %s) WHERE completion_change > 0 AND tardiness_change > 0"""
    assert rows(db, harmed, run, checked(db, quote.run)) == []
    db.execute("SELECT jss_publish(%s)", [quote.run])
    return 1


@pytest.mark.parametrize("seeds", BATCHES)
def test_untidy_days_always_have_a_plan_and_harmless_quotes(db, seeds):
    events = Counter()
    for seed in seeds:
        if not (shop := open_shop(db, seed)):
            continue
        now = 300
        for turn in range(5):
            now += shop.random.randint(20, 700)
            print(f"seed {seed}, turn {turn}, at {now}")
            work_untidily(db, shop, now, events)
            options = shop.random.choice([{}, {"unreported": "as_planned"}, {"hold": 0}])
            run = replan(db, now, **options)
            assert_it_is_explained(db, run)
            events["quote"] += assert_a_quote_harms_nobody(db, shop, run, f"ASK{turn}")
    assert (
        min(events[event] for event in ("setup", "progress", "end", "undo", "quote"))
        > len(seeds) / 2
    )
