"""What one more rule costs the search, when it costs the problem nothing.

Each problem is solved, and then gets rules that this plan already keeps, so the best plan under
them is at least as good. Each of those rungs is solved from nothing. Its value is printed as a
ratio to the plain one.
"""

import argparse
import copy
import json
import random
from collections.abc import Callable
from fnmatch import fnmatch
from itertools import accumulate, pairwise
from statistics import geometric_mean, median
from typing import Any

import psycopg
import shops

import bench

Row = dict[str, Any]
Rule = Callable[[shops.Document, list[Row], random.Random], None]


def tool(shop: shops.Document, plan: list[Row], draw: random.Random) -> None:
    """A jig that ten steps share."""
    users: list[Row] = []
    for row in draw.sample(plan, len(plan)):
        if len(users) < 10 and all(
            row["end_time"] <= user["start_time"] or user["end_time"] <= row["start_time"]
            for user in users
        ):
            users.append(row)
    shop["resources"].append({"resource": "jig"})
    shop["needs"] += [
        {"job": user["job"], "step": user["step"], "need": "jig", "resource": "jig"}
        for user in users
    ]


def crew(shop: shops.Document, plan: list[Row], draw: random.Random) -> None:
    """Operators for half of the machines, as many as the plan has at work at its peak."""
    names = [machine["machine"] for machine in shop["machines"]]
    manned = draw.sample(names, len(names) // 2)
    changes = sorted(
        change
        for row in plan
        if row["machine"] in manned
        for change in ((row["start_time"], 1), (row["end_time"], -1))
    )
    peak = max(accumulate(step for _, step in changes))
    shop["resources"].append({"resource": "operators", "capacity": peak})
    shop["needs"] += [{"machine": m, "need": "operator", "resource": "operators"} for m in manned]


def deadlines(shop: shops.Document, plan: list[Row], draw: random.Random) -> None:
    """For three jobs, with a fifth of the plan to spare."""
    spare = max(row["end_time"] for row in plan) // 5
    for job in draw.sample(shop["jobs"], 3):
        job["deadline"] = spare + max(row["end_time"] for row in plan if row["job"] == job["job"])


def pin(shop: shops.Document, plan: list[Row], _: random.Random) -> None:
    """One of the first steps stays where it is."""
    taken = {(step["job"], step["step"]) for step in shop["steps"]}
    row = min(
        (r for r in plan if (r["job"], r["step"]) not in taken), key=lambda r: r["start_time"]
    )
    times = dict.fromkeys(("earliest_start", "latest_start"), row["start_time"])
    shop["steps"].append({key: row[key] for key in ("job", "step", "machine")} | times)


def downtime(shop: shops.Document, plan: list[Row], draw: random.Random) -> None:
    """One machine stops for a tick at which it is idle."""
    machine, start = draw.choice(
        [
            (first["machine"], first["leave_time"])
            for first, second in pairwise(sorted(plan, key=lambda r: (r["machine"], r["seq"])))
            if first["machine"] == second["machine"] and first["leave_time"] < second["setup_start"]
        ]
    )
    stop = {"start_time": start, "end_time": start + 1, "resumable": True, "reason": "check"}
    shop["downtimes"].append({"machine": machine, **stop})


def material(shop: shops.Document, plan: list[Row], draw: random.Random) -> None:
    """Ten steps take a casting each, which comes when the plan takes it."""
    takers = draw.sample(plan, 10)
    shop["items"] = [{"item": "casting"}]
    shop["flows"] = [
        {"job": row["job"], "step": row["step"], "item": "casting", "takes": 1} for row in takers
    ]
    shop["supplies"] = [
        {"item": "casting", "supply": f"PO-{i}", "quantity": 1, "arrival_time": row["start_time"]}
        for i, row in enumerate(takers)
    ]


def handover(shop: shops.Document, plan: list[Row], draw: random.Random) -> None:
    """Three machines have two operators each, who take turns in twenty shifts."""
    shift = max(row["end_time"] for row in plan) // 20
    for machine in draw.sample(sorted({row["machine"] for row in plan}), 3):
        for turn in range(2):
            person = {"resource": f"operator {turn} of {machine}"}
            shop["resources"].append(person)
            shop["needs"].append({"machine": machine, "need": "hand", **person})
            shop["absences"] += [
                {"start_time": i * shift, "end_time": (i + 1) * shift, **person}
                for i in range(turn, 20, 2)
            ]


def forbidden(shop: shops.Document, plan: list[Row], draw: random.Random) -> None:
    """Ten changeovers that the plan never makes."""
    families = {job["job"]: job.get("family") or job["job"] for job in shop["jobs"]}
    starts = {row["machine"]: row.get("initial_family") for row in shop["machines"]}
    queue = sorted(plan, key=lambda r: (r["machine"], r["seq"]))
    runs = [(row["machine"], families[row["job"]]) for row in queue]
    made = {(m, a, b) for (m, a), (_, b) in pairwise(runs)} | {(m, starts[m], b) for m, b in runs}
    listed = {(r.get("machine"), r.get("from_family"), r["to_family"]) for r in shop["setups"]}
    near = [(m, a, b) for (m, a), (other, b) in zip(runs, runs[2:], strict=False) if m == other]
    unused = sorted({(m, a, b) for m, a, b in near if a != b} - made - listed)
    shop["setups"] += [
        {"machine": m, "from_family": a, "to_family": b, "duration": 0, "forbidden": True}
        for m, a, b in draw.sample(unused, min(10, len(unused)))
    ]


RULES: list[Rule] = [tool, crew, deadlines, pin, downtime, material, handover, forbidden]
RUNGS = {rule.__name__: [rule] for rule in RULES} | {"all": RULES}


def with_rules(plain: shops.Document, plan: list[Row], rules: list[Rule]) -> shops.Document:
    tables: shops.Document = {
        name: [] for name in ("resources", "absences", "needs", "steps", "downtimes", "setups")
    }
    shop = tables | copy.deepcopy(plain)
    for rule in rules:
        rule(shop, plan, random.Random(1))
    return shop


def solve(shop: shops.Document, arguments: argparse.Namespace) -> tuple[float, list[Row]]:
    """The median value, in which a run without a schedule is infinite, and the best plan."""
    bench.load(json.dumps(shop).encode(), None)
    with psycopg.connect(autocommit=True) as db:
        runs = sorted(
            bench.one_row(
                db,
                "SELECT coalesce(objective_value::float8, 'Infinity'), run"
                " FROM jss_solve('bench', 'auto', make_interval(secs => %s), %s, %s)",
                *(arguments.seconds, arguments.workers, seed),
            )
            for seed in range(1, arguments.seeds + 1)
        )
        (plan,) = bench.one_row(
            db, "SELECT json_agg(s) FROM jss_schedule s WHERE run = %s", runs[0][1]
        )
    return median(value for value, _ in runs), plan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generate", type=int, default=1, help="seeds the problems")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=1, help="takes the median of this many")
    parser.add_argument("--only", default="*", help="a pattern of the problems' names")
    arguments = parser.parse_args()
    made = bench.generated(arguments.generate)
    problems = {name: made[name]() for name in ("shop-20x15", "flexible-20x10", "factory-300")}
    ratios: list[float] = []
    print(f"{'problem':18}{'plain':>10}", *(f"{name:>10}" for name in RUNGS))
    for name, plain in (problems | {"sdd-200x20-70": shops.sdd(200, 20, 70)}).items():
        if not fnmatch(name, arguments.only):
            continue
        value, plan = solve(plain, arguments)
        rungs = [solve(with_rules(plain, plan, r), arguments)[0] / value for r in RUNGS.values()]
        print(f"{name:18}{value:10.0f}", *(f"{ratio:10.3f}" for ratio in rungs), flush=True)
        ratios += rungs
    print(f"The geometric mean is {geometric_mean(ratios):.3f}, and the worst {max(ratios):.3f}.")


if __name__ == "__main__":
    main()
