"""Databases whose encoding is not UTF-8."""

import html
import subprocess
from xml.etree import ElementTree

import psycopg
import pytest
from make_workbook import workbook
from sheets import Importer

# The bytes of each last name would be a blank, or no character at all, if they were UTF-8.
NAMES = {
    "LATIN1": ["Säge", "Fräse", "ï¿¾"],
    "WIN1251": ["пила", "фреза", "п»ї№"],
    "EUC_JP": ["旋盤", "フライス", "剣鐃緒申"],
    "SQL_ASCII": ["Säge", "旋盤", "пила"],
}


@pytest.mark.parametrize("encoding", NAMES)
def test_names_survive_from_a_sheet_to_the_chart(server, encoding):
    names = NAMES[encoding]
    rows = "".join(f"{job};1;{name};1\u202f000\n" for job in names for name in names)
    sheet = "job;step;machine;duration\n" + rows
    with server.create_database(
        "other", f"ENCODING {encoding} LOCALE 'C' TEMPLATE template0"
    ) as db:
        db.execute("SELECT jss_import('file', %s)", [sheet.encode("utf-16")])
        db.execute("SELECT jss_import('text', %s::text)", [sheet.replace("\u202f", "")])
        db.execute("SELECT jss_import('json', convert_to(jss_export('file')::text, 'UTF8'))")
        assert (
            db.value(
                "SELECT count(DISTINCT jss_export(p)) FROM unnest('{file, text, json}'::text[]) p"
            )
            == 1
        )

        run = db.value("SELECT jss_submit('file')")
        assert db.await_end(run) == "optimal"
        assert db.column(run, "objective_value") == 1000
        assert {row[0] for row in db.execute("SELECT machine FROM jss_plan")} == set(names)
        chart = ElementTree.fromstring(db.value("SELECT jss_gantt(%s)", run))
        assert set(names) <= set(chart.itertext())
        assert names[2] in db.value("SELECT jss_report(%s)", run)
        assert len(db.value("SELECT jss_solve_document(jss_export('file'))")["schedule"]) == 3
        with pytest.raises(psycopg.errors.InvalidParameterValue, match=f'duration "{names[1]}"'):
            db.execute("SELECT jss_import('bad', %s)", [f"{sheet}A;1;M;{names[1]}".encode()])


@pytest.mark.parametrize("encoding", NAMES)
def test_a_workbook_and_its_options_are_read_in_any_encoding(server, encoding):
    heading, centre, machine = NAMES[encoding]
    clauses = f"ENCODING {encoding} LOCALE 'C' TEMPLATE template0"
    with server.create_database("other", clauses) as db:
        load = Importer(db)
        load(f"Work Center,Machine\n{centre},{machine}\n")
        rows = [
            [heading, "Op", "Work Center", "Minutes"],
            ["A", 1, centre, 5],
            ["A", 2, heading, 5],
        ]
        options = {"replace": True, "columns": {heading: "job"}}
        _, answers = load.questions(workbook({centre: rows}), **options)
        assert answers == {"machines": {heading: heading}}
        load(workbook({centre: rows}), **options, **answers)
        assert load.rows("operations", "step, machine") == [(1, machine), (2, heading)]
        assert load.said(f'"{centre}"\n  "{heading}" as job')


def test_a_name_that_the_database_cannot_hold_is_refused(server):
    clauses = "ENCODING LATIN1 LOCALE 'C' TEMPLATE template0"
    with (
        server.create_database("other", clauses) as db,
        pytest.raises(psycopg.errors.UntranslatableCharacter),
    ):
        db.execute("SELECT jss_import('p', %s)", ["job,step,machine,duration\nA,1,旋盤,1".encode()])


@pytest.mark.parametrize(
    ("database", "client", "name"),
    [
        ("UTF8", "LATIN1", "Säge ⚙ 🔧"),
        ("UTF8", "SJIS", "旋盤"),
        ("LATIN1", "LATIN1", "Säge"),
        ("LATIN1", "SQL_ASCII", "Säge"),
        ("EUC_JP", "SJIS", "フライス"),
        ("SQL_ASCII", "SQL_ASCII", "пила"),
    ],
)
def test_pictures_that_a_client_saves_as_they_come_are_utf8(server, database, client, name):
    clauses = f"ENCODING {database} LOCALE 'C' TEMPLATE template0"
    with server.create_database("other", clauses) as db:
        db.execute(
            "UPDATE jss_jobs SET job = %s WHERE job = (SELECT min(job) FROM jss_jobs)", [name]
        )
        run = db.value("SELECT run FROM jss_solve('tiny')")

    def saved(function):
        command = [
            "psql",
            "-XAtc",
            f"SELECT {function}({run})",
            f"{server.address('other')} client_encoding={client}",
        ]
        return subprocess.check_output(command)

    assert name in "".join(ElementTree.fromstring(saved("jss_gantt")).itertext())
    page = saved("jss_report").decode("utf-8")
    assert '<meta charset="UTF-8">' in page and name in html.unescape(page)
