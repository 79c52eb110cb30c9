"""A floor that works to a plan, and shares no code with the extension.

Each machine keeps the plan's order. A step starts when its job, its machine, its people and its
material are there, and takes its true time in the hours in which all of those are open. Overlap,
blocking and holding back are left out. Named people who do one job are a crew.
"""

import bisect
import heapq
import random
import statistics
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import psycopg

Key = tuple[str, int]
Span = tuple[int, int]


@dataclass
class Luck:
    """What is true of a problem. A step's and a supply's luck follow from its name."""

    seed: int
    factor: float = 1
    spread: float = 0.2
    breakdown_share: float = 0.02
    repair: int = 240
    late_supplies: float = 0.2
    supply_delay: int = 2880

    def duration(self, key: Key, phase: str, planned: int) -> int:
        shape = 1 / max(self.spread, 0.001) ** 2
        dice = random.Random(f"{self.seed} {key} {phase}")
        return round(planned * self.factor * dice.gammavariate(shape, 1 / shape))

    def breakdown(self, key: Key, work: int) -> int:
        dice = random.Random(f"{self.seed} {key}")
        breaks = dice.random() < work * self.breakdown_share / self.repair
        return round(dice.uniform(0.25, 1.75) * self.repair) if breaks else 0

    def delay(self, supply: str) -> int:
        dice = random.Random(f"{self.seed} {supply}")
        is_late = dice.random() < self.late_supplies
        return round(dice.uniform(0, 2) * self.supply_delay) if is_late else 0


@dataclass
class Step:
    key: Key
    machine: str
    setup: int
    work: int
    planned: int
    earliest: int
    before: list[tuple["Step", int]] = field(default_factory=list)
    needs: dict[str, list[tuple[str, int]]] = field(default_factory=lambda: defaultdict(list))
    setup_start: int | None = None
    start: int | None = None
    end: int | None = None
    repair: int = 0


class Hours:
    def __init__(self, times_off: list[Span]) -> None:
        self.offs: list[Span] = []
        for start, end in sorted(times_off):
            if self.offs and start <= self.offs[-1][1]:
                self.offs[-1] = (self.offs[-1][0], max(end, self.offs[-1][1]))
            else:
                self.offs.append((start, end))
        self.ends = [end for _, end in self.offs]

    def run(self, time: int, work: int) -> Span:
        begin = None
        for start, end in self.offs[bisect.bisect_right(self.ends, time) :]:
            if start > time:
                begin = time if begin is None else begin
                if start - time >= work:
                    break
                work -= start - time
            time = end
        return time if begin is None else begin, time + work


class Floor:
    """One run's steps that have not begun, after those of an earlier floor that have."""

    def __init__(
        self, db: psycopg.Connection[Any], run: int, luck: Luck, past: "Floor | None" = None
    ) -> None:
        self.db, self.run, self.luck = db, run, luck
        self.input = self.rows("SELECT jss_run_input(%s)")[0][0]
        self.now = self.input["problem"].get("earliest_start", 0)
        self.begun = {k: s for k, s in past.steps.items() if past.has_begun(s)} if past else {}
        self.until = self.now
        self.machines = {row["machine"]: row for row in self.input["machines"]}
        self.offs: dict[str, list[Span]] = defaultdict(list)
        self.hours: dict[tuple[str, ...], Hours] = {}
        self.free: dict[str, list[int]] = {}
        self.steps: dict[Key, Step] = {}
        self.read_calendars()
        self.read_steps()
        self.read_links()

    def rows(self, sql: str) -> list[Any]:
        return self.db.execute(sql, [self.run]).fetchall()

    def has_begun(self, step: Step) -> bool:
        return step.start is not None and step.start < self.until

    def read_calendars(self) -> None:
        for row in self.input["downtimes"]:
            self.offs["m " + row["machine"]].append((row["start_time"], row["end_time"]))

    def add_pool(self, members: frozenset[str]) -> str:
        """It is closed while all are away, and otherwise has as many as are usually there."""
        name = "r " + " ".join(sorted(members))
        if name in self.free:
            return name
        sizes = {row["resource"]: row.get("capacity", 1) for row in self.input["resources"]}
        changes: dict[int, int] = defaultdict(int)
        for absence in self.input.get("absences", []):
            if absence["resource"] in members:
                amount = absence.get("amount", sizes[absence["resource"]])
                changes[absence["start_time"]] -= amount
                changes[absence["end_time"]] += amount
        everybody = present = sum(sizes[member] for member in members)
        levels = []
        for time, following in pairwise(sorted(changes)):
            present += changes[time]
            if present <= 0:
                self.offs[name].append((time, following))
            else:
                levels.append(present)
        self.free[name] = [self.now] * (statistics.median_high(levels) if levels else everybody)
        return name

    def read_steps(self) -> None:
        releases = {row["job"]: row.get("release_time", 0) for row in self.input["jobs"]}
        floors = {
            (r["job"], r["step"]): r.get("earliest_start", 0) for r in self.input.get("steps", [])
        }
        for job, number, machine, setup, work, start in self.rows(
            """SELECT job, step, machine, setup_duration, duration, start_time FROM jss_schedule
               WHERE run = %s ORDER BY start_time, end_time, job, step"""
        ):
            key = (job, number)
            earliest = max(self.now, releases[job], floors.get(key, 0))
            step = self.begun.get(key) or Step(key, machine, setup, work, start, earliest)
            self.steps[key] = step
        for job, number, members, amount, during in self.rows(
            """SELECT DISTINCT job, step, CASE WHEN bool_or(count > 1) OVER kind
                      THEN array_agg(resource) OVER kind ELSE ARRAY[resource] END, amount, during
               FROM (SELECT *, count(*) OVER (PARTITION BY job, step, need) FROM jss_assignments
                     WHERE run = %s) a WINDOW kind AS (PARTITION BY need, during) ORDER BY 1, 2"""
        ):
            phases = {"setup": ["setup"], "work": ["work"]}.get(during, ["setup", "work"])
            for phase in phases if (job, number) not in self.begun else []:
                self.steps[job, number].needs[phase].append(
                    (self.add_pool(frozenset(members)), amount)
                )

    def link(self, before: Key, after: Key, lag: int = 0) -> None:
        if after not in self.begun:
            self.steps[after].before.append((self.steps[before], lag))

    def read_links(self) -> None:
        routes: dict[str, list[Key]] = defaultdict(list)
        for key in sorted(self.steps):
            routes[key[0]].append(key)
        terms = {(row["job"], row["step"]): row for row in self.input.get("steps", [])}
        travel = {
            (row.get("from_machine"), row.get("to_machine")): row["duration"]
            for row in self.input["transports"]
        }
        for job, route in routes.items():
            for at, key in enumerate(route):
                own = terms.get(key, {})
                listed = own.get("follows")
                for before in route[:at][-1:] if listed is None else [(job, n) for n in listed]:
                    a, b = self.steps[before].machine, self.steps[key].machine
                    ways = [(a, b), (a, None), (None, b), (None, None)] if a != b else []
                    lag = next((travel[way] for way in ways if way in travel), 0)
                    self.link(before, key, lag + own.get("wait", 0))
        for row in self.input["precedences"]:
            before, after = routes[row["before_job"]][-1], routes[row["after_job"]][0]
            self.link(
                (before[0], row.get("before_step", before[1])),
                (after[0], row.get("after_step", after[1])),
                row.get("lag", 0),
            )
        promised = {row["supply"]: row["arrival_time"] for row in self.input.get("supplies", [])}
        for job, number, source, supply, giver, giving in self.rows(
            """SELECT job, step, source, supply, from_job, from_step
               FROM jss_pegging WHERE run = %s"""
        ):
            step = self.steps[job, number]
            if source == "order":
                self.link((giver, giving), step.key)
            elif source == "supply" and step.key not in self.begun:
                step.earliest = max(step.earliest, promised[supply] + self.luck.delay(supply))

    def take(self, steps: list[Step], phase: str, ready: int, ticks: int) -> Span:
        """Runs a phase of one turn, when as many of each pool are free as it needs."""
        needs = dict(need for step in steps for need in step.needs[phase])
        names = ("m " + steps[0].machine, *sorted(needs))
        if names not in self.hours:
            self.hours[names] = Hours([off for name in names for off in self.offs[name]])
        needs = {pool: min(amount, len(self.free[pool])) for pool, amount in needs.items()}
        for pool, amount in needs.items():
            ready = max(ready, self.free[pool][amount - 1])
        span = self.hours[names].run(ready, ticks) if ticks else (ready, ready)
        for pool, amount in needs.items():
            idle = max(amount, bisect.bisect_right(self.free[pool], span[0]))
            self.free[pool][idle - amount : idle] = [span[1]] * amount
            self.free[pool].sort()
        return span

    def turns(self) -> dict[str, list[list[Step]]]:
        """Each machine's queue. A load is one turn, and each step on a station has a queue."""
        queues: dict[str, list[list[Step]]] = defaultdict(list)
        for step in self.steps.values():
            machine = self.machines[step.machine]
            is_oven = machine.get("in_batches", False)
            is_station = machine.get("capacity", 1) != 1 and not is_oven
            if step.key in self.begun:
                continue
            queue = queues[f"{step.machine} {step.key}" if is_station else step.machine]
            if is_oven and queue and queue[-1][0].planned == step.planned:
                queue[-1].append(step)
            else:
                queue.append([step])
            if is_station and machine["capacity"] is not None:
                self.free.setdefault("s " + step.machine, [self.now] * machine["capacity"])
                step.needs["work"].append(("s " + step.machine, 1))
        return queues

    def work(self, until: int) -> None:
        """Works off the whole plan. What starts before `until` has happened."""
        self.until = until
        queues = self.turns()
        machine_free: dict[str, int] = defaultdict(lambda: self.now)
        for step in self.begun.values():
            assert step.end is not None
            machine_free[step.machine] = max(machine_free[step.machine], step.end)
            for pool, amount in step.needs["work"] if step.end > self.now else []:
                if pool in self.free:
                    self.free[pool] = sorted([*self.free[pool][amount:], *[step.end] * amount])
        waiting: dict[Key, list[str]] = defaultdict(list)
        ready: list[tuple[int, int, str]] = []

        def offer(name: str) -> None:
            if not queues[name]:
                return
            turn = queues[name][0]
            times = [machine_free[name], *(step.earliest for step in turn)]
            for before, lag in (link for step in turn for link in step.before):
                if before.end is None:
                    waiting[before.key].append(name)
                    return
                times.append(before.end + lag)
            heapq.heappush(ready, (turn[0].planned, max(times), name))

        for name in list(queues):
            offer(name)
        while ready:
            _, time, name = heapq.heappop(ready)
            turn = queues[name].pop(0)
            first = turn[0]
            setup = (time, time)
            if first.setup:
                ticks = self.luck.duration(first.key, "setup", first.setup)
                setup = self.take(
                    turn, "setup", max(machine_free[name], time - 4 * first.setup), ticks
                )
            ticks = self.luck.duration(first.key, "work", max(step.work for step in turn))
            if self.machines[first.machine].get("capacity", 1) is not None:
                first.repair = self.luck.breakdown(first.key, ticks)
            start, machine_free[name] = self.take(
                turn, "work", max(time, setup[1]), ticks + first.repair
            )
            for step in turn:
                step.setup_start, step.start, step.end = (
                    min(setup[0], start),
                    start,
                    machine_free[name],
                )
            for other in [name, *(other for step in turn for other in waiting.pop(step.key, []))]:
                offer(other)

    def ends(self) -> dict[str, int]:
        ends: dict[str, int] = defaultdict(int)
        for (job, _), step in self.steps.items():
            assert step.end is not None, step.key
            ends[job] = max(ends[job], step.end)
        return ends

    def report(self, problem: str) -> None:
        self.db.cursor().executemany(
            """INSERT INTO jss_downtimes VALUES (%s, %s, %s, %s, true, 'breakdown')
               ON CONFLICT DO NOTHING""",
            [
                (problem, step.machine, step.end - step.repair, step.end)
                for step in self.steps.values()
                if step.repair and step.end is not None and self.now < step.end <= self.until
            ],
        )
        self.db.cursor().executemany(
            """INSERT INTO jss_actuals
                   (problem, job, step, machine, setup_start, start_time, end_time)
               VALUES (%s, %s, %s, %s, %s, %s, %s)
               ON CONFLICT (problem, job, step) DO UPDATE SET end_time = excluded.end_time""",
            [
                (
                    problem,
                    *step.key,
                    step.machine,
                    step.setup_start if step.setup_start != step.start else None,
                    step.start,
                    step.end if step.end is not None and step.end <= self.until else None,
                )
                for step in self.steps.values()
                if self.has_begun(step)
            ],
        )
