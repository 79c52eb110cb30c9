"""Solves problem documents through SQL, and prints value, bound, time and peak memory.

It connects as psql does, to a scratch database on this machine that has the extension.
"""

import argparse
import gzip
import json
import re
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import psycopg
import shops


def generated() -> Iterator[tuple[str, str]]:
    ta01 = shops.taillard(15, 15, 840612802, 398197754)
    small = shops.taillard(10, 10, 11, 12)
    for name, document in {
        "ta01 (optimum 1231)": ta01,
        "ta01 with due dates": shops.with_due_dates(ta01),
        "10 x 10, blocking": shops.with_blocking(small),
        "one stage, 60 jobs": shops.one_stage(60, 4, 1),
        "plant, 300 jobs": shops.plant(300, 1),
        "10,000 operations": shops.short_routes(10_000, 100, 1),
        "100,000 operations": shops.short_routes(100_000, 100, 1),
    }.items():
        yield name, json.dumps(document)


def from_folder(folder: Path) -> Iterator[tuple[str, str]]:
    for path in sorted(folder.glob("*.json*")):
        content = path.read_bytes()
        text = (gzip.decompress(content) if path.suffix == ".gz" else content).decode()
        yield path.name.partition(".json")[0], text


def one_row(connection: psycopg.Connection[Any], sql: str, *arguments: object) -> Any:
    return connection.execute(sql, arguments).fetchone()


def peak_megabytes(connection: psycopg.Connection[Any]) -> float:
    """The backend's peak resident memory, with the shared buffers that it has touched."""
    (status,) = one_row(connection, "SELECT pg_read_file('/proc/self/status')")
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024


def solve(arguments: argparse.Namespace, seed: int) -> list[float]:
    """In a session of its own, so that the peak is this run's."""
    with psycopg.connect(autocommit=True) as connection:
        began = time.monotonic()
        run, value, bound = one_row(
            connection,
            "SELECT run, objective_value, lower_bound"
            " FROM jss_solve('bench', %s, make_interval(secs => %s), %s, %s, options => %s::jsonb)",
            *(arguments.method, arguments.seconds, arguments.workers, seed, arguments.options),
        )
        seconds = time.monotonic() - began
        (iterations,) = one_row(connection, "SELECT iterations FROM jss_runs WHERE run = %s", run)
        return [value, bound, seconds, iterations, peak_megabytes(connection)]


def race(arguments: argparse.Namespace) -> None:
    print(f"{'problem':26}{'value':>12}{'bound':>12}{'seconds':>9}{'iterations':>12}{'MB':>6}")
    for name, text in from_folder(arguments.folder) if arguments.folder else generated():
        with psycopg.connect(autocommit=True) as connection:
            connection.execute("DELETE FROM jss_problems WHERE problem = 'bench'")
            connection.execute("DELETE FROM jss_runs WHERE problem = 'bench'")
            connection.execute("SELECT jss_import('bench', %s::text)", [text])
        try:
            runs = [solve(arguments, seed) for seed in range(1, arguments.seeds + 1)]
        except (psycopg.errors.FeatureNotSupported, psycopg.errors.ProgramLimitExceeded) as error:
            print(f"{name:26}  {error.diag.message_primary}", flush=True)
            continue
        if any(run[0] is None for run in runs):
            print(f"{name:26}  no schedule", flush=True)
            continue
        value, bound, seconds, iterations, megabytes = map(median, zip(*runs, strict=True))
        print(
            f"{name:26}{value:12}{bound:12}{seconds:9.2f}{iterations:12.0f}{megabytes:6.0f}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="of *.json or *.json.gz documents")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=1, help="prints the median of this many")
    parser.add_argument("--options", default="{}")
    race(parser.parse_args())


if __name__ == "__main__":
    main()
