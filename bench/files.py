"""Measures the time and the memory that importing a large export takes."""

import csv
import io
import random
import re
import sys
import time
import zipfile
from datetime import date, timedelta
from pathlib import Path
from statistics import median

import psycopg

from bench import one_row

sys.path.append(str(Path(__file__).parents[1] / "examples"))
from make_workbook import Cell, workbook

ROWS = 100_000
CENTRES = [f"WC-{number}" for number in range(40)]
MACHINES = "Work Center,Machine\n" + "".join(f"{c},{c}-{m}\n" for c in CENTRES for m in "ABC")
HEADER = (
    "Work Order,Part No,Customer,Qty,Op No,Work Center,Setup Hrs,Run Hrs/Pc,Outside Days,"
    "Release Date,Due Date,Priority"
)


def export(first_order: int) -> list[list[Cell]]:
    """Orders of five steps, each the same in any export."""
    rows: list[list[Cell]] = [list(HEADER.split(","))]
    for order in range(first_order, first_order + ROWS // 5):
        draw = random.Random(order)
        release = date(2027, 1, 11) + timedelta(draw.randrange(90))
        head: list[Cell] = [f"WO-{order}", f"P-{draw.randrange(3000)}", f"C {order % 200}"]
        tail: list[Cell] = [release, release + timedelta(14), draw.randint(1, 3)]
        quantity = draw.randint(1, 500)
        for step in range(10, 60, 10):
            work: list[Cell] = [draw.randint(0, 8) / 4, draw.randint(1, 300) / 1000, None]
            rows.append([*head, quantity, step, draw.choice(CENTRES), *work, *tail])
    return rows


def separate_files() -> list[bytes]:
    """As many orders, with the routings, bills, stock and purchases of 3,000 parts."""
    draw = random.Random(1)
    parts = [f"P-{number}" for number in range(3000)]
    day = date(2027, 1, 11)
    lists: dict[str, list[list[Cell]]] = {
        "Work Order,Part No,Qty,Due Date": [
            [f"WO-{n}", draw.choice(parts), draw.randint(1, 500), day + timedelta(n % 90)]
            for n in range(ROWS // 5)
        ],
        "Part No,Op No,Work Center,Setup Hrs,Run Hrs/Pc": [
            [part, step, draw.choice(CENTRES), 0.5, draw.randint(1, 300) / 1000]
            for part in parts
            for step in range(10, 60, 10)
        ],
        "Parent,Component,Qty Per": [[p, f"C{p}-{n}", 2] for p in parts for n in range(10)],
        "Part No,On Hand": [[f"C{p}-{n}", 5000] for p in parts for n in range(10)],
        "PO,Part No,Qty,Due Date": [[n, f"C{parts[n % 3000]}-0", 50, day] for n in range(5000)],
    }
    return [as_csv([list(header.split(",")), *rows]) for header, rows in lists.items()]


def as_csv(rows: list[list[Cell]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def oversized(book: bytes) -> bytes:
    output = io.BytesIO(book)
    with (
        zipfile.ZipFile(output, "a", zipfile.ZIP_DEFLATED) as archive,
        archive.open("xl/worksheets/sheet2.xml", "w") as part,
    ):
        for _ in range(1024):
            part.write(b" " * 2**20)
    return output.getvalue()


def measure(name: str, content: bytes | list[bytes], *before: bytes) -> None:
    """Each import has a new backend, whose peak includes the shared buffers that it has touched."""
    sql = """SELECT operations FROM jss_import('p', %b, options => '{"replace": true}')"""
    seconds, megabytes = [], []
    for _ in range(3):
        with psycopg.connect(autocommit=True) as connection:
            connection.execute("TRUNCATE jss_problems CASCADE")
            for earlier in before:
                connection.execute(sql, [earlier])
        with psycopg.connect(autocommit=True) as connection:
            began = time.monotonic()
            try:
                outcome = f"{one_row(connection, sql, content)[0]:,} operations"
            except psycopg.errors.ProgramLimitExceeded:
                outcome = "refused"
            seconds.append(time.monotonic() - began)
            (status,) = one_row(connection, "SELECT pg_read_file('/proc/self/status')")
            megabytes.append(int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024)
    print(f"{name}: {median(seconds):.2f} s, {max(megabytes):.0f} MB, {outcome}", flush=True)


def main() -> None:
    rows = export(0)
    book = workbook({"Export": rows})
    machines = MACHINES.encode()
    measure("a workbook", book)
    measure("the same as CSV", as_csv(rows))
    measure("20,000 orders with routings by part, and material", [machines, *separate_files()])
    measure("the workbook, with three machines in each work centre", book, machines)
    measure("a refresh of that, a tenth of it new", workbook({"E": export(2000)}), machines, book)
    measure("a workbook that unpacks to 1 GB", oversized(workbook({"Export": rows[:9]})))


if __name__ == "__main__":
    main()
