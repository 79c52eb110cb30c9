"""Builds a workbook from a folder of CSV files, a sheet of each: make_workbook.py FOLDER FILE."""

import csv
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from io import BytesIO
from pathlib import Path

import xlsxwriter

Cell = str | float | bool | date | None


def typed(text: str) -> Cell:
    """What a spreadsheet makes of the text when it is typed in."""
    if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", text):
        return float(text)
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return date.fromisoformat(text)
    if re.fullmatch(r"\d{4}-\d\d-\d\d \d\d:\d\d", text):
        return datetime.fromisoformat(text)
    return {"": None, "true": True, "false": False}.get(text, text)


def read_sheet(text: str) -> list[list[Cell]]:
    return [[typed(cell) for cell in row] for row in csv.reader(text.splitlines())]


def workbook(sheets: Mapping[str, Iterable[Sequence[Cell]]], date_1904: bool = False) -> bytes:
    output = BytesIO()
    options = {"in_memory": True, "date_1904": date_1904, "strings_to_formulas": False}
    with xlsxwriter.Workbook(output, options) as book:
        book.set_properties({"created": datetime(2027, 1, 1)})
        heading = book.add_format({"bold": True})
        formats: dict[type, object] = {
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
        }
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.set_column(0, 15, 18)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    sheet.write(r, c, cell, formats.get(type(cell), heading if r == 0 else None))
    return output.getvalue()


def from_folder(folder: Path) -> bytes:
    files = sorted(folder.glob("*.csv"))
    return workbook({file.stem: read_sheet(file.read_text("utf-8")) for file in files})


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    Path(sys.argv[2]).write_bytes(from_folder(Path(sys.argv[1])))
