"""Random orders read the same from CSV and from the workbooks of two libraries, however they look."""

import csv
import io
import random
from datetime import date, datetime, timedelta

import openpyxl
import pytest
import xlsxwriter

HEADER = [
    "Work Order",
    "Due Date",
    "Qty",
    "Priority",
    "Op No",
    "Work Center",
    "Setup Hrs",
    "Run Hrs",
]
OF_ORDER = 4  # the first columns
DAY = timedelta(days=1)


def order_looks(draw):
    """By column: what a value becomes in a cell, its number format, and its text in a CSV file."""
    return [
        draw.choice([
            (lambda n: n, "000000", "{:06}".format),
            (lambda n: n, '"WO-"0', "WO-{}".format),
            (lambda n: f" {n:06}\n", "@", '="{:06}"'.format),
        ]),
        draw.choice([
            (lambda d: d, "m/d/yy", lambda d: f"{d.month}/{d.day}/{d:%y}"),
            (lambda d: d, "[$-407]d. mmm yyyy;@", "{:%d. %b %Y}".format),
            (lambda d: d, "yyyy-mm-dd hh:mm:ss", "{} 00:00:00".format),
            (lambda d: (d - date(1899, 12, 30)).days, "General", "{:%Y%m%d}".format),
        ]),
        draw.choice([(int, "#,##0", "{:,}".format), (int, '0 "pcs"', "{} pcs".format), (str, "@", str)]),
        (int, draw.choice(["General", "0.00", "[Red]0"]), str),
        draw.choice([(int, "0000", "{:04}".format), (int, '"Op"0', "Op{}".format)]),
        draw.choice([(str, "General", str), (lambda name: name.replace(" ", "\n"), "@", str)]),
        length_look(draw),
        length_look(draw),
    ]  # fmt: skip


def length_look(draw):
    return draw.choice([
        (lambda m: m / 60, "0.0", lambda m: f"{m / 60:.6f}"),
        (lambda m: m / 60, '0.00\\ "h"', lambda m: f"{m / 60:.6f} h"),
        (lambda m: m, 'General" min"', "{} min".format),
        (lambda m: m / 1440, '[=0]"";[h]:mm', lambda m: f"{m // 60}:{m % 60:02}"),
        (lambda m: m / 1440, "d hh:mm:ss", lambda m: f"{m // 60}:{m % 60:02}:00"),
    ])  # fmt: skip


def random_orders(draw):
    return [
        [
            [
                *head,
                10 * step,
                draw.choice(["big saw", "Fräse", "R&D <1>"]),
                draw.randrange(90),
                draw.randrange(1, 3000),
            ]
            for step in range(1, draw.randint(2, 5))
        ]
        for number in draw.sample(range(1, 5000), 6)
        for head in [
            [
                number,
                date(2027, 1, 13) + draw.randrange(15) * DAY,
                draw.randrange(1, 3000),
                draw.randint(1, 3),
            ]
        ]
    ]


def lay_out(orders, looks, draw):
    """Cells as (row, column, value, format), and merges as (first row, last row, column)."""
    top, left = draw.randrange(4), draw.randrange(3)
    cells = [(top, left + c, heading, "General") for c, heading in enumerate(HEADER)]
    merges, first = [], top + 1
    for rows in orders:
        merged = [c for c in range(OF_ORDER) if len(rows) > 1 and draw.random() < 0.5]
        merges += [(first, first + len(rows) - 1, left + c) for c in merged]
        cells += [
            (first + r, left + c, looks[c][0](value), looks[c][1])
            for r, row in enumerate(rows)
            for c, value in enumerate(row)
            if r == 0 or c not in merged
        ]
        first += len(rows) + draw.randrange(2)
    return cells, merges


def by_xlsxwriter(cells, merges):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for first, last, column in merges:
            sheet.merge_range(first, column, last, column, "")
        for row, column, value, code in cells:
            sheet.write(row, column, value, book.add_format({"num_format": code}))
    return output.getvalue()


def by_openpyxl(cells, merges, has_iso_dates):
    book, output = openpyxl.Workbook(iso_dates=has_iso_dates), io.BytesIO()
    for row, column, value, code in cells:
        value = datetime.combine(value, datetime.min.time()) if isinstance(value, date) else value
        book.active.cell(row + 1, column + 1, value).number_format = code
    for first, last, column in merges:
        book.active.merge_cells(None, first + 1, column + 1, last + 1, column + 1)
    book.save(output)
    return output.getvalue()


@pytest.mark.parametrize("seed", range(30))
def test_all_read_the_same(load, seed):
    draw = random.Random(seed)
    orders, looks, text = random_orders(draw), order_looks(draw), io.StringIO()
    rows = [row for order in orders for row in order]
    csv.writer(text, delimiter=draw.choice(",;\t")).writerows(
        [
            HEADER,
            *([look[2](value) for look, value in zip(looks, row, strict=True)] for row in rows),
        ]
    )
    problem = load(text.getvalue(), decimal=".")
    assert sorted(
        (o["machine"], o.get("setup", 0), o["duration"]) for o in problem["operations"]
    ) == sorted(tuple(row[5:]) for row in rows)
    assert sorted(load.column("jobs", "quantity")) == sorted(order[0][2] for order in orders)
    assert load(by_xlsxwriter(*lay_out(orders, looks, draw))) == problem
    assert load(by_openpyxl(*lay_out(orders, looks, draw), seed % 2 == 0)) == problem
