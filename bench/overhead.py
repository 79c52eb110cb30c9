"""Measures what a solve costs besides its search: latency, scaling, growth and cancelling."""

import json
import re
import time
from statistics import median
from typing import Any

import psycopg
import shops

from bench import one_row


def private_kilobytes(connection: psycopg.Connection[Any]) -> int:
    (status,) = one_row(connection, "SELECT pg_read_file('/proc/self/status')")
    return int(re.findall(r"RssAnon:\s*(\d+)", status)[0])


def timed(connection: psycopg.Connection[Any], sql: str) -> float:
    began = time.monotonic()
    connection.execute(sql)
    return time.monotonic() - began


def measure_scaling(connection: psycopg.Connection[Any]) -> None:
    def iterations(workers: int) -> Any:
        (run,) = one_row(
            connection, "SELECT run FROM jss_solve('ta01', 'tabu', '3 s', %s)", workers
        )
        return one_row(connection, "SELECT iterations FROM jss_runs WHERE run = %s", run)[0]

    ratio = median(iterations(2) / iterations(1) for _ in range(3))
    print(f"iterations of two workers over one: {ratio:.2f}")


def measure_tiny(connection: psycopg.Connection[Any]) -> None:
    seconds = [timed(connection, "SELECT jss_solve('tiny')") for _ in range(100)]
    print(f"a tiny problem to optimality: median {1000 * median(seconds):.1f} ms")
    for what, call in (("without", "'tiny'"), ("with", "'ta01', 'tabu', '15 ms', 2")):
        timed(connection, f"SELECT jss_solve({call})")
        before = private_kilobytes(connection)
        for _ in range(1000):
            connection.execute(f"SELECT jss_solve({call})")
        print(
            f"growth over 1,000 solves {what} helpers: {private_kilobytes(connection) - before} kB"
        )


def measure_cancel(connection: psycopg.Connection[Any], problem: str, method: str) -> None:
    delays = []
    for milliseconds in range(30, 3000, 170):
        connection.execute(f"SET statement_timeout = {milliseconds}")
        began = time.monotonic()
        try:
            connection.execute("SELECT jss_solve(%s, %s, '2 s')", [problem, method])
        except psycopg.errors.QueryCanceled:
            delays.append(1000 * (time.monotonic() - began) - milliseconds)
        connection.execute("RESET statement_timeout")
    print(f"cancelling {method} on {problem}: at worst {max(delays):.0f} ms")


def main() -> None:
    with psycopg.connect(autocommit=True) as connection:
        for name, document in {
            "tiny": shops.taillard(3, 3, 1, 2),
            "ta01": shops.taillard(15, 15, 840612802, 398197754),
            "100,000 operations": shops.with_due_dates(shops.short_routes(100_000, 100, 1)),
            "2,000 orders with people": shops.staffed_works(2000, 1),
        }.items():
            connection.execute("SELECT jss_import(%s, %s::text)", [name, json.dumps(document)])
        measure_scaling(connection)
        measure_tiny(connection)
        measure_cancel(connection, "100,000 operations", "auto")
        measure_cancel(connection, "2,000 orders with people", "auto")


if __name__ == "__main__":
    main()
