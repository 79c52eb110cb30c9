"""Runs a works for 20 days and replans each shift, beside a dispatcher that goes by due dates.

The floor is a second problem, which has the true durations and knows of each breakdown as it
happens. It works to the plan: a solve that holds every step tells when each really runs.
"""

import argparse
import json
import random
import statistics
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psycopg
import shops
from psycopg.types.json import Jsonb

from bench import one_row

SHIFT, DAY = 480, 1440  # ticks; the origin is the start of the first of two shifts
DURATION_SPREAD = 0.2
BREAKDOWN_CHANCE = 0.02  # for each machine and shift
RUSH_CHANCE = 0.3
LATE_CHANCE = 0.1
REPEAT_CHANCE = 0.1

REPORT = """INSERT INTO jss_actuals (problem, job, step, machine, start_time, end_time)
            VALUES (%s, %s, %s, %s, %s, %s) ON CONFLICT (problem, job, step)
            DO UPDATE SET end_time = coalesce(excluded.end_time, jss_actuals.end_time)"""

# Open steps of both runs: all, those on another machine, and held ones whose machine was not down.
CHANGES = """
    SELECT count(*), count(*) FILTER (WHERE a.machine <> b.machine),
           count(*) FILTER (WHERE a.machine <> b.machine AND a.start_time < %(now)s + 480
               AND NOT EXISTS (
                   SELECT FROM jss_downtimes d
                   WHERE (d.problem, d.machine, d.reason) = ('plan', a.machine, 'breakdown')
                     AND d.end_time > least(a.start_time, %(now)s)))
    FROM (SELECT * FROM jss_schedule WHERE run = %(old)s OFFSET 0) a
    JOIN (SELECT * FROM jss_schedule WHERE run = %(new)s OFFSET 0) b USING (job, step)
    WHERE b.state = 'planned'"""

Report = tuple[str, int, str, int, int | None]


@dataclass
class Outcome:
    value: float = 0
    late_jobs: int = 0
    changes: list[int] = field(default_factory=list)
    shares: list[float] = field(default_factory=list)
    held_changes: int = 0
    seconds: list[float] = field(default_factory=list)
    over_free: list[float] = field(default_factory=list)
    warnings: dict[str, int] = field(default_factory=dict)


def steady_works(jobs: int, seed: int) -> shops.Document:
    """A works with every rule, whose orders come in at a rate that it can just meet."""
    document = shops.staffed_works(jobs, seed)
    delays = {job["job"]: job["release_time"] for job in document["jobs"]}
    for row in document["jobs"] + document["steps"]:
        for key in {"release_time", "due_time", "deadline", "earliest_start"} & row.keys():
            row[key] += delays[row["job"]]
    return document


class Works:
    """The planner's problem `plan` and the true one, `floor`. Its luck follows from the seed."""

    def __init__(self, db: psycopg.Connection[Any], document: shops.Document, seed: int) -> None:
        self.db, self.document = db, document
        self.luck, self.post = random.Random(seed), random.Random(-seed)
        self.overdue: list[Report] = []
        db.execute("DELETE FROM jss_problems WHERE problem IN ('plan', 'floor')")
        db.execute("DELETE FROM jss_runs WHERE problem IN ('plan', 'floor')")
        db.execute("SELECT jss_import('plan', %s::text)", [json.dumps(document)])
        truth = {**document, "operations": self.vary(document["operations"])}
        db.execute("SELECT jss_import('floor', %s::text)", [json.dumps(truth)])
        self.drop_limits("floor")

    def drop_limits(self, problem: str) -> None:
        for change in (
            "jss_jobs SET deadline",
            "jss_steps SET max_wait",
            "jss_steps SET latest_start",
        ):
            self.db.execute(f"UPDATE {change} = NULL WHERE problem = %s", [problem])

    def vary(self, operations: list[shops.Document]) -> list[shops.Document]:
        factors: dict[tuple[str, int], float] = {}
        for row in operations:
            factor = self.luck.lognormvariate(-(DURATION_SPREAD**2) / 2, DURATION_SPREAD)
            factors.setdefault((row["job"], row["step"]), factor)
        return [
            {**row, "duration": round(row["duration"] * factors[row["job"], row["step"]])}
            for row in operations
        ]

    def take_rush_order(self, now: int) -> None:
        like = self.luck.choice(self.document["jobs"])
        name = f"RUSH-{now}"
        for problem in ("plan", "floor"):
            self.db.execute(
                """INSERT INTO jss_jobs (problem, job, release_time, due_time, weight, family)
                   VALUES (%s, %s, %s, %s, 5, %s)""",
                [problem, name, now, now + 2 * DAY, like.get("family")],
            )
            self.db.execute(
                """INSERT INTO jss_operations
                   SELECT (jsonb_populate_record(o, jsonb_build_object('job', %s::text))).*
                   FROM jss_operations o WHERE (problem, job) = (%s, %s)""",
                [name, problem, like["job"]],
            )

    def break_machines(self, now: int) -> None:
        """The planner hears of it at the next replan."""
        for machine in self.document["machines"]:
            if self.luck.random() < BREAKDOWN_CHANCE:
                start = now + self.luck.randrange(SHIFT)
                for problem in ("plan", "floor"):
                    self.db.execute(
                        "INSERT INTO jss_downtimes VALUES (%s, %s, %s, %s, true, 'breakdown')",
                        [problem, machine["machine"], start, start + 60 * (2 + start % 11)],
                    )

    def work(self, plan: int, now: int, until: int) -> int:
        """Has the floor work to the plan, and report. Returns the floor's run."""
        self.db.execute(
            "UPDATE jss_problems SET earliest_start = %s WHERE problem = 'floor'", [now]
        )
        options = {"hold": until - now, "change_cost": 1e6, "rule": "edd"}
        (run,) = one_row(
            self.db,
            """SELECT run FROM jss_solve('floor', 'dispatch', '1 min', 1, warm_start => %s::bigint,
                                         options => %s)""",
            plan,
            Jsonb(options),
        )
        reports: list[Report] = self.db.execute(
            """SELECT job, step, machine, start_time,
                      CASE WHEN end_time <= %(until)s THEN end_time END
               FROM jss_schedule WHERE run = %(run)s AND state <> 'done' AND start_time < %(until)s
               ORDER BY job, step""",
            {"run": run, "until": until},
        ).fetchall()
        self.send("floor", reports)
        arrived, self.overdue = self.overdue, []
        for report in reports:
            (self.overdue if self.post.random() < LATE_CHANCE else arrived).append(report)
            if self.post.random() < REPEAT_CHANCE:
                self.overdue.append(report)
        self.post.shuffle(arrived)
        self.send("plan", arrived)
        return int(run)

    def send(self, problem: str, reports: list[Report]) -> None:
        self.db.cursor().executemany(REPORT, [(problem, *report) for report in reports])

    def replan(self, now: int, seconds: float) -> int:
        sql = "SELECT run FROM jss_replan('plan', %s::bigint, make_interval(secs => %s))"
        return int(one_row(self.db, sql, now, seconds)[0])

    def dispatch(self, now: int) -> int:
        """It knows of no limits, as it could not keep them."""
        self.drop_limits("plan")
        self.db.execute("UPDATE jss_problems SET earliest_start = %s WHERE problem = 'plan'", [now])
        sql = """SELECT run FROM jss_solve('plan', 'dispatch', options => '{"rule": "edd"}')"""
        return int(one_row(self.db, sql)[0])

    def judge(self, outcome: Outcome, old: int | None, new: int, now: int) -> None:
        broken = self.db.execute("SELECT * FROM jss_check(%s)", [new]).fetchall()
        if broken:
            raise RuntimeError(f"run {new} breaks rules: {broken}")
        sql = "SELECT kind, count(*) FROM jss_warnings WHERE run = %s GROUP BY kind"
        for kind, count in self.db.execute(sql, [new]):
            outcome.warnings[kind] = outcome.warnings.get(kind, 0) + count
        open_steps, changes, held = self.db.execute(
            CHANGES, {"old": old, "new": new, "now": now}
        ).fetchall()[0]
        if open_steps:
            outcome.changes.append(changes)
            outcome.shares.append(changes / open_steps)
            outcome.held_changes += held

    def compare_with_free(self, run: int, seconds: float) -> float:
        """Of both values, only what the jobs with open steps and the costs make up."""
        sql = """SELECT run FROM jss_solve('plan', time_limit => make_interval(secs => %s),
                                           publish => false)"""
        (free,) = one_row(self.db, sql, seconds)
        values = [
            one_row(
                self.db,
                """SELECT objective_value - (
                       SELECT coalesce(sum(weight * tardiness), 0) FROM jss_job_results
                       WHERE run = r.run AND job NOT IN (SELECT job FROM jss_schedule
                                                         WHERE run = r.run AND state = 'planned'))
                   FROM jss_runs r WHERE run = %s""",
                each,
            )[0]
            for each in (run, free)
        ]
        return float(values[0] / values[1] - 1) if values[1] else 0


def simulate(works: Works, days: int, seconds: float | None, free_every: int = 0) -> Outcome:
    """Without seconds to replan in, the dispatcher plans. A failed call or check raises."""
    outcome = Outcome()
    times = [day * DAY + shift for day in range(days + 1) for shift in (0, SHIFT)][:-1]
    plan = None
    for number, now in enumerate(times[:-1]):
        if plan and works.luck.random() < RUSH_CHANCE:
            works.take_rush_order(now)
        began = time.monotonic()
        if seconds is None:
            new = works.dispatch(now)
        else:
            new = works.replan(now, seconds if plan else 5 * seconds)
        if plan:
            outcome.seconds.append(time.monotonic() - began)
        works.judge(outcome, plan, new, now)
        plan = new
        if seconds and free_every and number % free_every == 1:
            outcome.over_free.append(works.compare_with_free(plan, 5 * seconds))
        works.break_machines(now)
        floor = works.work(plan, now, times[number + 1])
    outcome.value, outcome.late_jobs = one_row(
        works.db,
        """SELECT sum(weight * tardiness), count(*) FILTER (WHERE tardiness > 0)
           FROM jss_job_results WHERE run = %s""",
        floor,
    )
    return outcome


def show(name: str, outcome: Outcome) -> None:
    print(
        f"{name}: weighted tardiness {outcome.value}, {outcome.late_jobs} late jobs;"
        f" a replan takes {max(outcome.seconds):.2f} s at most and changes"
        f" {statistics.mean(outcome.changes):.1f} machines, {statistics.mean(outcome.shares):.1%}"
        f" of the open steps ({max(outcome.shares):.1%} at most);"
        f" {outcome.held_changes} held steps changed machines in all"
    )
    if outcome.over_free:
        gaps = " ".join(f"{gap:+.1%}" for gap in outcome.over_free)
        print(f"  above a free solve: {statistics.mean(outcome.over_free):+.1%} ({gaps})")
    print(f"  warnings: {outcome.warnings}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, help="default: a generated works")
    parser.add_argument("--days", type=int, default=20)
    parser.add_argument(
        "--seconds", type=float, default=2, help="the first plan gets five times that"
    )
    parser.add_argument("--free-every", type=int, default=4, help="replans between free solves")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    document = json.loads(arguments.file.read_text()) if arguments.file else steady_works(199, 1)
    with psycopg.connect(autocommit=True) as db:
        for name, seconds in (("jss_replan", arguments.seconds), ("due dates", None)):
            works = Works(db, document, arguments.seed)
            show(name, simulate(works, arguments.days, seconds, arguments.free_every))


if __name__ == "__main__":
    main()
