"""Compares a search here with the same on a foreign server, which is a loop back to this one.

It connects as psql does, to a scratch database on this machine that has the extension.
"""

import argparse
import json
from statistics import median
from typing import Any

import psycopg
from psycopg import sql

from bench import generated, load, one_row


def busy_seconds(connection: psycopg.Connection[Any]) -> float:
    """The processor time that the backend has used."""
    (times,) = one_row(connection, "SELECT pg_read_file('/proc/self/schedstat')")
    return int(times.split()[0]) / 1e9


def solve(seconds: float, seed: int, servers: list[str]) -> list[float]:
    with psycopg.connect(autocommit=True) as connection:
        connection.add_notice_handler(lambda notice: print(notice.message_primary))
        value, bound, elapsed = one_row(
            connection,
            "SELECT objective_value, lower_bound, extract(epoch FROM elapsed) FROM jss_solve("
            "'bench', 'auto', make_interval(secs => %s), 2, %s, options => %s::jsonb)",
            *(seconds, seed, json.dumps({"servers": servers})),
        )
        return [value, bound, elapsed, busy_seconds(connection)]


def add_loopback() -> None:
    with psycopg.connect(autocommit=True) as connection:
        info = connection.info
        connection.execute(
            sql.SQL(
                "CREATE EXTENSION dblink;"
                " CREATE SERVER loop FOREIGN DATA WRAPPER dblink_fdw OPTIONS (host {}, dbname {});"
                " CREATE USER MAPPING FOR CURRENT_USER SERVER loop OPTIONS (user {})"
            ).format(info.host, info.dbname, info.user)
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", default=["shop-20x15", "factory-300", "short-100000"])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3, help="prints the median of this many")
    arguments = parser.parse_args()
    add_loopback()
    print(f"{'problem':20}{'where':>7}{'value':>12}{'bound':>12}{'seconds':>9}{'busy':>7}")
    for name, make in generated(1).items():
        if name in arguments.only:
            load(json.dumps(make()).encode(), None)
            for servers in ([], ["loop"]):
                runs = [solve(arguments.seconds, s + 1, servers) for s in range(arguments.seeds)]
                value, bound, seconds, busy = map(median, zip(*runs, strict=True))
                where = "there" if servers else "here"
                print(f"{name:20}{where:>7}{value:12}{bound:12}{seconds:9.2f}{busy:7.2f}")


if __name__ == "__main__":
    main()
