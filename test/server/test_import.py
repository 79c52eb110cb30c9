"""Files as people save them."""

import random

import psycopg
import pytest
from psycopg.types.json import Jsonb

CLEAN = """job,step,machine,duration,release,due,weight,family
A,10,Säge,90,2027-01-13 06:00,2027-01-14 12:00,1.5,shaft
A,20,Mill,30,2027-01-13 06:00,2027-01-14 12:00,1.5,shaft
B,10,Mill,45,2027-01-13 08:00,2027-01-13 18:00,2,gear
"""
GERMAN = CLEAN.replace(",", ";").replace("1.5", "1,5").replace(";90;", ";1,5 h;")
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 with the high byte first": f"\ufeff{CLEAN}".encode("utf-16-be"),
    "joined under dos": CLEAN.replace("\nB", f"\n\x1a{CLEAN.split()[0]}\nB").encode() + b"\x1a",
    "no last line end": CLEAN.strip().encode(),
    "names kept as text": CLEAN.replace("\nA,", '\n"=""A""",').replace("\nB,", '\n="B",').encode(),
    "line breaks in cells": CLEAN.replace("20,Mill", '20,"Mill\r\n"').encode(),
    "windows-1252": GERMAN.encode("cp1252"),
    "dotted dates": GERMAN.replace("2027-01-13", "13.01.2027")
    .replace("2027-01-14", "14.01.2027")
    .encode(),
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "title and empty rows": ("Orders, week 2\n\n" + CLEAN.replace("\nB", "\n,,,\n\nB")).encode(),
    "header": CLEAN.replace("job,step", " JOB , Step ").encode(),
    "clock duration": CLEAN.replace(",90,", ",1:30,").encode(),
    "quotes": CLEAN.replace(",90,", ',"1,5 h",').encode(),
}
JOB_SHOP = [("J1", 1, "M1", 5), ("J1", 2, "M2", 7), ("J2", 1, "M2", 4), ("J2", 2, "M1", 9)]
FLEXIBLE = [("J1", 1, "M1", 5), ("J1", 1, "M2", 6), ("J2", 1, "M2", 4), ("J2", 2, "M1", 9)]


def imported(db, content, problem="p", **options):
    options = Jsonb({"origin": "2027-01-13"} | options)
    db.execute("SELECT jss_import(%s, %s, options => %s)", [problem, content, options])
    return db.value("SELECT jss_export(%s)", problem)


def operations(document):
    return [(o["job"], o["step"], o["machine"], o["duration"]) for o in document["operations"]]


def test_a_sheet_gives_its_rows_in_ticks(db):
    document = imported(db, CLEAN.encode())
    assert operations(document) == [
        ("A", 10, "Säge", 90),
        ("A", 20, "Mill", 30),
        ("B", 10, "Mill", 45),
    ]
    jobs = "SELECT release_time, due_time, weight, family FROM jss_jobs WHERE problem = 'p'"
    assert sorted(db.execute(jobs)) == [(360, 2160, 1.5, "shaft"), (480, 1080, 2, "gear")]


def test_every_way_to_save_a_sheet_gives_the_same_problem(db):
    clean = imported(db, CLEAN.encode())
    for name, content in SAVED.items():
        assert imported(db, content, name) == clean, name


def test_guesses_and_lookalikes_get_a_notice(db):
    notices = []
    db.add_notice_handler(lambda notice: notices.append(notice.message_primary))
    imported(db, CLEAN.encode(), "clean", origin="2127-01-13")
    assert notices == []
    imported(db, CLEAN.replace("B,10,Mill", "B,10,mill").encode("cp1252"), origin="2127-01-13")
    encoding, names = notices
    assert "Windows-1252" in encoding
    assert '"Mill"' in names and '"mill"' in names


def test_an_ambiguous_date_names_the_option_that_settles_it(db):
    sheet = b"job,step,machine,duration,due\nA,1,M,5,03/04/2027\n"
    with pytest.raises(psycopg.DataError, match=r"(?is)line 2.*date_order"):
        imported(db, sheet)
    for order, days in (("dmy", 93), ("mdy", 63)):
        document = imported(db, sheet, order, date_order=order, origin="2027-01-01")
        assert document["jobs"][0]["due_time"] == days * 1440


def test_a_bad_file_gives_the_place_and_stores_nothing(db):
    for content, place in (
        (CLEAN.replace(",45,", ",soon,"), "line 4, column 4"),
        (CLEAN.replace(",45,", ",-5,"), "line 4, column 4"),
        (CLEAN.replace("A,20,Mill", "A,10,Säge"), "line 2 and line 3"),
        (CLEAN.replace("B,10", ",10"), "line 4, column 1"),
        (CLEAN.replace("gear", '"gear'), "line 4, column 8"),
        (CLEAN.replace("10,Mill", "10,#NV"), "error, #NV.*\n.*line 4, column 3"),
        (CLEAN.replace("B,10", "1.00002E+11,10"), "lost its last digits.*\n.*line 4, column 1"),
        (CLEAN[: CLEAN.index("5,2027-01-13 08")], "middle of a row.*\n.*line 4, column 4"),
        ("2 2\n0 5 1 7\n1 4 0 x\n", "line 3, column 7"),
    ):
        with pytest.raises(psycopg.DataError, match=f"(?i){place}"):
            imported(db, content.encode())
    assert db.value("SELECT count(*) FROM jss_problems WHERE problem = 'p'") == 0


def test_benchmark_formats_are_told_apart(db):
    for content, rows, objective in (
        ("# a shop\n2 2\n0 5 1 7\n1 4 0 9\n", JOB_SHOP, "makespan"),
        ("2 2\n0 5 1 7 -1 -1\n1 4 -1 -1\n", JOB_SHOP[:3], "makespan"),
        ("Jobs, machines\n2 2 1 2\nTimes\n5 7\n4 9\nMachines\n1 2\n2 1\n", JOB_SHOP, "makespan"),
        ("2 2 1.33\n1 2 1 5 2 6\n2 1 2 4 1 1 9\n", FLEXIBLE, "makespan"),
        ("2 2\n1 2 0 5 1 6\n2 1 1 4 1 0 9\n", FLEXIBLE, "makespan"),
        ("2 2\n1 2 1 5 2 6 0 8 2\n2 1 2 4 1 1 9 3 20 1\n", FLEXIBLE, "weighted_tardiness"),
    ):
        document = imported(db, content.encode(), content)
        assert (operations(document), document["problem"]["objective"]) == (rows, objective)


def damaged_files(count):
    draw = random.Random(1)
    samples = [*SAVED.values(), b"2 2\n1 2 1 5 2 6 0 8 2\n2 1 2 4 1 1 9 3 20 1\n"]
    for _ in range(count):
        content = bytearray(draw.choice(samples))
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(content))
            content[at : at + draw.randint(0, 3)] = bytes(
                draw.choices(b'09,;:."-/ \n\0\xff\xd8h', k=draw.randint(0, 3))
            )
        yield bytes(content)


def test_a_damaged_file_is_imported_or_refused_as_bad_data(db):
    refused = 0
    for number, content in enumerate(damaged_files(1500)):
        try:
            db.execute("SELECT jss_import(%s, %s)", [str(number), content])
        except psycopg.DataError:
            refused += 1
    assert refused > 500
    assert db.value("SELECT count(*) FROM jss_problems") == 2 + 1500 - refused
