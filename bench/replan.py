"""Measures a planner's loop: import, report, and a warm against a cold solve after a breakdown."""

import argparse
import json
import time
from pathlib import Path
from typing import Any

import psycopg
import shops

from bench import one_row

SOLVE = """SELECT run, objective_value
           FROM jss_solve('p', time_limit => %s, seed => %s, warm_start => %s::bigint)"""


def break_down(connection: psycopg.Connection[Any], run: int) -> int:
    """Freezes the first third of a run, and stops its busiest machine for 480 ticks."""
    now, machine = one_row(
        connection,
        f"""SELECT end_time / 3, machine FROM jss_utilization
            WHERE run = {run} ORDER BY working DESC LIMIT 1""",
    )
    connection.execute("SELECT jss_freeze(%s, %s::bigint)", [run, now])
    connection.execute(
        """INSERT INTO jss_downtimes (problem, machine, start_time, end_time, reason)
           SELECT 'p', %(machine)s, free, free + 480, 'breakdown'
           FROM (SELECT greatest(max(end_time), %(now)s) FROM jss_fixed_operations
                 WHERE problem = 'p' AND machine = %(machine)s) f (free)""",
        {"machine": machine, "now": now},
    )
    return int(now)


def measure(connection: psycopg.Connection[Any], content: str, seed: int) -> None:
    began = time.monotonic()
    connection.execute("SELECT jss_import('p', %s::text)", [content])
    print(f"seed {seed}: import {time.monotonic() - began:.2f} s", end=", ")
    first, _ = connection.execute(SOLVE, ["10 s", seed, None]).fetchall()[0]
    began = time.monotonic()
    connection.execute("SELECT jss_report(%s)", [first])
    print(f"report {time.monotonic() - began:.2f} s", end=", ")
    now = break_down(connection, first)
    second, warm = connection.execute(SOLVE, ["1 s", seed, first]).fetchall()[0]
    _, cold = connection.execute(SOLVE, ["10 s", seed, None]).fetchall()[0]
    (moved,) = one_row(
        connection,
        f"""SELECT count(*) FROM jss_schedule a JOIN jss_schedule b USING (job, step)
            WHERE a.run = {first} AND b.run = {second} AND least(a.start_time, b.start_time) < {now}
              AND (a.machine, a.start_time, a.end_time) <> (b.machine, b.start_time, b.end_time)""",
    )
    print(f"warm 1 s {warm}, cold 10 s {cold}, past operations moved {moved}")
    connection.execute("DELETE FROM jss_problems WHERE problem = 'p'")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, help="default: a generated plant")
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    content = arguments.file.read_text() if arguments.file else json.dumps(shops.plant(300, 1))
    with psycopg.connect(autocommit=True) as connection:
        for seed in range(1, arguments.seeds + 1):
            measure(connection, content, seed)


if __name__ == "__main__":
    main()
