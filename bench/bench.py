"""Solves problems through SQL, and prints value, bound, time and peak memory.

It connects as psql does, to a scratch database on this machine that has the extension.
"""

import argparse
import gzip
import json
import re
import time
from collections.abc import Callable, Iterator
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import psycopg
import shops

VARIANTS: dict[str, Callable[[shops.Document], shops.Document]] = {
    "twt": shops.with_due_dates,
    "blocking": shops.with_blocking,
}


def generated(seed: int) -> dict[str, Callable[[], shops.Document]]:
    def job_shop(jobs: int, machines: int) -> shops.Document:
        return shops.taillard(jobs, machines, 1000 * seed + jobs, 1000 * seed + 500 + machines)

    return {
        "shop-20x15": lambda: job_shop(20, 15),
        "shop-15x10-twt": lambda: shops.with_due_dates(job_shop(15, 10)),
        "shop-15x5-blocking": lambda: shops.with_blocking(job_shop(15, 5)),
        "flexible-20x10": lambda: shops.with_alternatives(job_shop(20, 10), seed),
        "flexible-20x10-twt": lambda: shops.with_alternatives(
            shops.with_due_dates(job_shop(20, 10), 1.6), seed
        ),
        "stage-40": lambda: shops.one_stage(40, 4, seed),
        "factory-300": lambda: shops.plant(300, seed),
        "factory-3000": lambda: shops.plant(3000, seed),
        "crewed-200": lambda: shops.crewed_plant(200, seed),
        "staffed-300": lambda: shops.staffed_works(300, seed),
        "named-2000": lambda: shops.named_plant(2000, seed),
        "paint-2000": lambda: shops.paint_shop(2000, seed),
        "assembly-200": lambda: shops.assembly_plant(200, seed),
        "assembly-2000": lambda: shops.assembly_plant(2000, seed),
        "assembly-20000": lambda: shops.assembly_plant(20_000, seed),
        "short-10000": lambda: shops.short_routes(10_000, 100, seed),
        "short-100000": lambda: shops.short_routes(100_000, 100, seed),
    }


def sdd_set() -> dict[str, Callable[[], shops.Document]]:
    return {
        f"sdd-{jobs}x{machines}-{level}": partial(shops.sdd, jobs, machines, level)
        for jobs, machines in shops.SDD
        for level in shops.SDD_LEVELS
    }


def chosen(arguments: argparse.Namespace) -> Iterator[tuple[str, bytes]]:
    def is_wanted(name: str) -> bool:
        return any(fnmatch(name, pattern) for pattern in arguments.only)

    if arguments.folder:
        yield from (problem for problem in from_folder(arguments.folder) if is_wanted(problem[0]))
        return
    for name, make in (sdd_set() if arguments.sdd else generated(arguments.generate)).items():
        if is_wanted(name):
            yield name, json.dumps(make()).encode()


def from_folder(folder: Path) -> Iterator[tuple[str, bytes]]:
    for path in sorted(path for path in folder.iterdir() if path.is_file()):
        content = path.read_bytes()
        yield (
            path.name.partition(".")[0],
            gzip.decompress(content) if path.suffix == ".gz" else content,
        )


def one_row(connection: psycopg.Connection[Any], sql: str, *arguments: object) -> Any:
    return connection.execute(sql, arguments).fetchone()


def peak_megabytes(connection: psycopg.Connection[Any]) -> float:
    """The backend's peak resident memory, with the shared buffers that it has touched."""
    (status,) = one_row(connection, "SELECT pg_read_file('/proc/self/status')")
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024


def load(content: bytes, variant: str | None) -> None:
    with psycopg.connect(autocommit=True) as connection:
        connection.execute("DELETE FROM jss_problems WHERE problem = 'bench'")
        connection.execute("DELETE FROM jss_runs WHERE problem = 'bench'")
        connection.execute("SELECT jss_import('bench', %s::bytea)", [content])
        if variant:
            (shop,) = one_row(connection, "SELECT jss_export('bench')")
            load(json.dumps(VARIANTS[variant](shop)).encode(), None)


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


def ask_peer(arguments: argparse.Namespace) -> tuple[int, int] | None:
    """CP-SAT's best value and bound, from a dispatched schedule."""
    import peer

    with psycopg.connect(autocommit=True) as connection:
        (shop,) = one_row(connection, "SELECT jss_export('bench')")
        if not peer.can_model(shop):
            return None
        (run,) = one_row(connection, "SELECT run FROM jss_solve('bench', 'dispatch', workers => 1)")
        (start,) = one_row(connection, "SELECT json_agg(s) FROM jss_schedule s WHERE run = %s", run)
    runs = [peer.solve(shop, start, arguments.peer, count) for count in arguments.peer_workers]
    return min(value for value, _ in runs), max(bound for _, bound in runs)


def race(arguments: argparse.Namespace) -> None:
    scores = []
    heading = f"{'problem':26}{'value':>12}{'bound':>12}{'seconds':>9}{'iterations':>12}{'MB':>6}"
    print(heading + (f"{'CP-SAT':>12}{'its bound':>12}" if arguments.peer else ""))
    for name, content in chosen(arguments):
        load(content, arguments.variant)
        try:
            runs = [solve(arguments, seed) for seed in range(1, arguments.seeds + 1)]
        except (psycopg.errors.FeatureNotSupported, psycopg.errors.ProgramLimitExceeded) as error:
            print(f"{name:26}  {error.diag.message_primary}", flush=True)
            continue
        if any(run[0] is None for run in runs):
            print(f"{name:26}  no schedule", flush=True)
            continue
        value, bound, seconds, iterations, megabytes = map(median, zip(*runs, strict=True))
        line = f"{name:26}{value:12}{bound:12}{seconds:9.2f}{iterations:12.0f}{megabytes:6.0f}"
        if arguments.peer and (rival := ask_peer(arguments)):
            line += f"{rival[0]:12}{rival[1]:12}"
            scores.append((value <= rival[0], bound >= rival[1]))
        print(line, flush=True)
    if scores:
        values, bounds = map(sum, zip(*scores, strict=True))
        print(f"At least as good as CP-SAT: {values} values and {bounds} bounds of {len(scores)}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, help="of files for jss_import, or *.gz")
    parser.add_argument("--generate", type=int, default=1, help="seeds the problems, if no folder")
    parser.add_argument("--sdd", action="store_true", help="generates the SDD set instead")
    parser.add_argument("--only", nargs="+", default=["*"], help="patterns of names")
    parser.add_argument("--variant", choices=VARIANTS, help="adds due times, or removes buffers")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=1, help="prints the median of this many")
    parser.add_argument("--options", default="{}")
    parser.add_argument("--peer", type=float, help="also runs CP-SAT, for this many seconds")
    parser.add_argument("--peer-workers", type=int, nargs="+", default=[2, 8], help="a run each")
    race(parser.parse_args())


if __name__ == "__main__":
    main()
