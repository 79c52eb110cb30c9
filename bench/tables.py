"""Measures what the tables and their keys cost for a problem of 15,000 jobs."""

import json
from statistics import median

import psycopg
import shops
from overhead import timed

JOBS = 15_000
ROUNDS = 3
STATEMENTS = {
    "import": "SELECT jss_import('p', content) FROM documents",
    "solve": "SELECT jss_solve('p', 'dispatch', '1 ms', 1)",
    "rename": "UPDATE jss_problems SET problem = 'q' WHERE problem = 'p'",
    "delete": "DELETE FROM jss_problems WHERE problem = 'q'",
}


def main() -> None:
    with psycopg.connect(autocommit=True) as connection:
        for name, document in {
            "plain": shops.with_due_dates(shops.short_routes(5 * JOBS, 100, 1)),
            "with people": shops.staffed_works(JOBS, 1),
        }.items():
            connection.execute("CREATE TEMP TABLE documents (content text)")
            connection.execute("INSERT INTO documents VALUES (%s)", [json.dumps(document)])
            seconds: dict[str, list[float]] = {what: [] for what in STATEMENTS}
            for _ in range(ROUNDS):
                for what, sql in STATEMENTS.items():
                    seconds[what].append(timed(connection, sql))
                connection.execute("TRUNCATE jss_problems, jss_runs CASCADE")
            connection.execute("DROP TABLE documents")
            print(
                f"{name}, {len(document['jobs'])} jobs, {len(document['operations'])} operations:",
                ", ".join(f"{what} {median(times):.2f} s" for what, times in seconds.items()),
            )


if __name__ == "__main__":
    main()
