"""Tests what-ifs, levers, chances and calm dates against what is known, or a floor."""

import argparse
import json
from collections import Counter
from pathlib import Path
from statistics import mean
from typing import Any

import psycopg
import shops
from psycopg.types.json import Jsonb

from bench import one_row
from floor import Floor, Luck

Database = psycopg.Connection[Any]
DAY = 1440

BUSIEST = """(SELECT machine FROM jss_plan JOIN jss_machines USING (problem, machine)
              WHERE problem = 'p' AND capacity = 1
              GROUP BY 1 ORDER BY sum(duration) DESC LIMIT 1)"""
SCARCEST = """(SELECT resource FROM jss_needs JOIN jss_resources USING (problem, resource)
               WHERE problem = 'p' AND capacity > 1 GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT 1)"""

# Each change of the copy `q`, under the verdicts that would be wrong.
WHAT_IFS = {
    ("better", "worse", "unclear"): ["SELECT"],
    ("worse",): [
        "UPDATE jss_resources SET capacity = capacity + 1 WHERE problem = 'q'",
        f"DELETE FROM jss_downtimes WHERE problem = 'q' AND machine = {BUSIEST}",
        "UPDATE jss_jobs SET due_time = due_time + 60 WHERE problem = 'q'",
        """UPDATE jss_supplies SET arrival_time = arrival_time / 2 WHERE problem = 'q';
           UPDATE jss_jobs SET release_time = release_time / 2 WHERE problem = 'q'""",
        f"""UPDATE jss_operations SET duration = duration * 0.95
            WHERE problem = 'q' AND machine = {BUSIEST}""",
    ],
    ("better",): [
        f"""UPDATE jss_operations SET duration = duration * 1.05
            WHERE problem = 'q' AND machine = {BUSIEST}""",
        f"INSERT INTO jss_downtimes VALUES ('q', {BUSIEST}, 1441, 2881, true)",
        "UPDATE jss_jobs SET due_time = due_time - 60 WHERE problem = 'q'",
        f"""UPDATE jss_resources SET capacity = capacity - 1
            WHERE problem = 'q' AND resource = {SCARCEST};
            UPDATE jss_transports SET duration = duration + 10 WHERE problem = 'q'""",
    ],
}


def forget(db: Database, problem: str) -> None:
    db.execute("DELETE FROM jss_problems WHERE problem = %s", [problem])
    db.execute("DELETE FROM jss_runs WHERE problem = %s", [problem])


def plan(db: Database, document: shops.Document, seconds: float, seed: int) -> int:
    forget(db, "p")
    db.execute("SELECT jss_import('p', %s::text)", [json.dumps(document)])
    sql = "SELECT run FROM jss_solve('p', 'auto', make_interval(secs => %s), seed => %s)"
    return int(one_row(db, sql, seconds, seed)[0])


def replan(db: Database, now: int, seconds: float, publish: bool, **options: float) -> Any:
    sql = """SELECT run, objective_value FROM jss_replan('p', %s::bigint, make_interval(secs => %s),
                                                         publish => %s, options => %s)"""
    return one_row(db, sql, now, seconds, publish, Jsonb(options))


def what_ifs(db: Database, document: shops.Document, seconds: float, seeds: int) -> None:
    plan(db, document, 10, 1)
    for wrong, changes in WHAT_IFS.items():
        for change in changes:
            forget(db, "q")
            db.execute("SELECT jss_copy('p', 'q');" + change)
            sql = "SELECT verdict FROM jss_what_if('p', 'q', make_interval(secs => %s), %s)"
            verdicts = Counter(
                one_row(db, sql, seconds, Jsonb({"seed": seed}))[0] for seed in range(1, seeds + 1)
            )
            errors = sum(verdicts[verdict] for verdict in wrong)
            print(f"{errors} wrong, {dict(verdicts)}: {' '.join(change.split())[:70]}", flush=True)


def first_levers(db: Database, seconds: float) -> list[tuple[str, str, int]]:
    sql = "SELECT name, change, gain::bigint FROM jss_levers('p', NULL, make_interval(secs => %s))"
    return db.execute(sql, [seconds]).fetchall()[:3]


def levers(db: Database, document: shops.Document, seconds: float, seeds: int) -> None:
    for seed in range(1, seeds + 1):
        plan(db, document, 10, seed)
        print(first_levers(db, seconds), flush=True)


def planted(db: Database, _: shops.Document, seconds: float, seeds: int) -> None:
    for seed in range(1, seeds + 1):
        document, short = shops.planted(seed)
        plan(db, document, 0.01, seed)
        db.execute(
            "SELECT jss_add_shifts('p', length => '60 days'); SELECT jss_solve('p', 'auto', '1 s')"
        )
        found = first_levers(db, seconds)
        print("found" if found and found[0][0] == short else "MISSED", short, found, flush=True)


def chances(db: Database, document: shops.Document, seconds: float, seeds: int) -> None:
    """Each morning's figures for the open orders, against their ends under a replan each day."""
    holds: list[bool] = []
    errors: list[float] = []
    slack_errors: list[bool] = []
    for seed in range(1, seeds + 1):
        run, floor, told = plan(db, document, 5 * seconds, seed), None, []
        for day in range(20):
            told += db.execute(
                """SELECT job, due_time, due_time - completion_time, completion_time - %(now)s,
                          on_time, safe_time
                   FROM jss_risk(%(run)s) JOIN jss_job_results USING (job)
                   WHERE run = %(run)s AND completion_time > %(now)s""",
                {"run": run, "now": day * DAY},
            ).fetchall()
            floor = Floor(db, run, Luck(seed), floor)
            floor.work((day + 1) * DAY)
            floor.report("p")
            run, _ = replan(db, (day + 1) * DAY, seconds, True)
        assert floor
        ends = floor.ends()
        for job, due, slack, left, chance, safe in told:
            holds.append(ends[job] <= safe)
            if due is not None:
                errors.append((chance - (ends[job] <= due)) ** 2)
                slack_errors.append((slack >= min(480, left / 5)) != (ends[job] <= due))
        print(
            f"{mean(holds[-len(told) :]):.1%} of this seed's safe times held, and {mean(holds):.1%}"
            f" of all; Brier score {mean(errors):.3f}, and {mean(slack_errors):.3f} by slack",
            flush=True,
        )


def calm(db: Database, document: shops.Document, seconds: float, seeds: int) -> None:
    totals: dict[str, Counter[str]] = {name: Counter() for name in ("unchanged", "free", "calm")}
    moves = "SELECT count(*) FILTER (WHERE abs(completion_change) > %s) FROM jss_compare(%s, %s)"
    for seed in range(1, seeds + 1):
        old = plan(db, document, 10, seed)
        (first,) = one_row(db, "SELECT objective_value FROM jss_runs WHERE run = %s", old)
        new, value = replan(db, 0, seconds, False)
        totals["unchanged"].update(
            gain=int(first - value), moved=one_row(db, moves, 0, old, new)[0]
        )
        floor = Floor(db, old, Luck(seed, 1.08, 0.1, breakdown_share=0, late_supplies=0))
        floor.work(DAY)
        floor.report("p")
        for name, options in (("free", {"move_cost": 0.0}), ("calm", {})):
            new, value = replan(db, DAY, seconds, False, **options)
            totals[name].update(value=int(value), moved=one_row(db, moves, DAY, old, new)[0])
        print({name: dict(total) for name, total in totals.items()}, flush=True)


def main() -> None:
    trials = {trial.__name__: trial for trial in (what_ifs, levers, planted, chances, calm)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trial", choices=trials)
    parser.add_argument("file", nargs="?", type=Path, help="default: a generated plant")
    parser.add_argument("--seconds", type=float, default=2, help="for each call")
    parser.add_argument("--seeds", type=int, default=3)
    given = parser.parse_args()
    document = json.loads(given.file.read_text()) if given.file else shops.assembly_plant(100, 1)
    with psycopg.connect(autocommit=True) as db:
        trials[given.trial](db, document, given.seconds, given.seeds)


if __name__ == "__main__":
    main()
