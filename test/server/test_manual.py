"""The SQL in the README and the manual runs, and says what the text says."""

import json
import re
from pathlib import Path

import picture
import pytest
from conftest import ROOT, STAGE, examples
from serving import serving

PAGES = {str(path.relative_to(ROOT)) for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
ON_THE_PLANT = [
    "docs/answers.md",
    "docs/bounds.md",
    "docs/functions.md",
    "docs/report.md",
    "docs/troubleshooting.md",
]
# In test_operations, test_plants and test_servers.
ELSEWHERE = {"docs/operating.md", "docs/privileges.md", "docs/servers.md"}


def test_no_page_is_left_out():
    recipes = {
        "docs/tutorial.md",
        "docs/routings.md",
        "docs/changeovers.md",
        "docs/resources.md",
        "docs/calendars.md",
        "docs/material.md",
        "docs/replanning.md",
    }
    tested = {"README.md", *recipes, *ON_THE_PLANT, *ELSEWHERE}
    assert {page for page in PAGES if examples(page)} == tested


def test_the_readme_gives_a_plan(server, db):
    db.execute("DROP EXTENSION jss")
    server.psql(examples("README.md"))
    assert db.value("SELECT status FROM jss_runs") == "optimal"
    assert db.value("SELECT count(*) FROM jss_plan") == 4


def test_the_installed_command_serves_the_readmes_plan(server, db):
    db.execute("DROP EXTENSION jss")
    server.psql(examples("README.md"))
    program = next(Path(STAGE).glob("**/postgresql/*/bin/jss")) if STAGE else Path("jss")
    with serving("-d", server.address(), program=program) as site:
        steps = site.call("floor", problem="demo", place="saw")[1]["steps"]
    assert [step["job"] for step in steps] == ["WO-2", "WO-1"]


def test_the_readmes_picture_is_of_todays_report():
    assert picture.digest() in picture.PICTURE.read_bytes(), "run: make bench BENCH=picture"


def test_the_tutorial_tells_what_happens(server, db):
    server.psql(examples("docs/tutorial.md") + "CREATE TABLE quote AS SELECT :'quoted' AS ends")
    values = db.value("SELECT array_agg(objective_value ORDER BY run) FROM jss_runs")
    _, broken, rushed, *_ = values
    with_second_mill = db.value("SELECT objective_value FROM jss_runs WHERE problem = 'two-mills'")
    ends = "SELECT to_char(ends, 'Dy HH24:MI') FROM jss_work_list WHERE (problem, job, machine) = ('week-2', %s, 'mill')"
    assert [db.value(ends, job) for job in ("WO-3", "RUSH")] == ["Wed 07:45", "Wed 10:45"]
    assert db.execute("SELECT * FROM jss_check(3)").fetchall() == []
    assert db.value("SELECT ends FROM quote") == "2027-01-14 13:00:00+01"
    assert with_second_mill == 0 < broken < rushed


def test_the_recipes_for_changeovers_give_what_they_say(server, db):
    recipes = examples("docs/changeovers.md")
    server.psql(recipes)
    results = "SELECT array_agg(coalesce(objective_value::text, status) ORDER BY run) FROM jss_runs"
    assert db.value(results) == re.findall(r"  -- (\w+)", recipes)
    assert db.value("SELECT message FROM jss_warnings").endswith('"white/1", which is forbidden')


def test_the_recipes_for_routings_give_what_they_say(server, db):
    recipes = examples("docs/routings.md")
    server.psql(recipes)
    solved = db.execute("SELECT status, objective_value FROM jss_runs ORDER BY run").fetchall()
    impossible = solved.pop(-2)
    assert solved == [("optimal", int(value)) for value in re.findall(r"-- (\d+)", recipes)]
    assert impossible == ("infeasible", None)
    assert db.execute("SELECT job, step, ticks FROM jss_warnings").fetchall() == [("A", 40, 30)]
    assert (
        db.value("SELECT start_time FROM jss_schedule WHERE (run, machine) = (3, 'mixer')") == 270
    )
    assert db.value("SELECT count(*) FROM jss_plan") == 8


def test_the_recipes_for_resources_give_what_they_say(server, db):
    recipes = examples("docs/resources.md")
    server.psql(recipes)
    values = db.value("SELECT array_agg(objective_value ORDER BY run) FROM jss_runs")
    assert values == [int(value) for value in re.findall(r"-- (\d+)", recipes)]
    assert db.value("SELECT resources FROM jss_schedule WHERE (run, job) = (2, 'A')") == "Ann, die"
    assert db.value("SELECT count(DISTINCT start_time) FROM jss_plan WHERE machine = 'oven'") == 1


@pytest.mark.parametrize("page", ["docs/calendars.md", "docs/replanning.md"])
def test_a_recipe_gives_what_it_says(server, db, page):
    recipes = examples(page)
    server.psql(recipes)
    values = db.value("SELECT array_agg(objective_value ORDER BY run) FROM jss_runs")
    assert values == [int(value) for value in re.findall(r"-- (\d+)", recipes)]


def test_the_page_on_material_tells_what_happens(server, db):
    recipes = examples("docs/material.md")
    server.psql(recipes)
    values = db.value("SELECT array_agg(objective_value ORDER BY run) FROM jss_runs WHERE publish")
    assert values == [int(value) for value in re.findall(r"-- (\d+)", recipes)]
    told = db.value("SELECT string_agg(explanation, ' ') FROM jss_explain(1, 'SO-1')")
    assert "waits for 4 of casting from PO-7 (Foundry B)" in told
    assert db.execute("SELECT run, item, quantity FROM jss_shortages ORDER BY run").fetchall() == [
        (2, "casting", 2),
        (4, "casting", 5),
    ]
    assert db.value("SELECT count(*) FROM jss_job_results WHERE job LIKE 'Q-1%'") == 2


@pytest.mark.parametrize("page", ON_THE_PLANT)
def test_examples_on_the_plant_run(server, db, page):
    server.psql((ROOT / "examples/plant.sql").read_text() + examples(page))


def test_the_manual_names_every_function_view_and_method(db):
    manual = "".join((ROOT / page).read_text() for page in PAGES)
    names = db.execute("""
        SELECT proname FROM pg_proc WHERE proname LIKE 'jss%' AND obj_description(oid) NOT LIKE 'Internal:%'
        UNION SELECT relname FROM pg_class WHERE relname LIKE 'jss%' AND relkind IN ('r', 'v') AND obj_description(oid) NOT LIKE 'Internal:%'
        UNION SELECT method FROM jss_methods""")
    assert [name for (name,) in names if not re.search(rf"\b{name}\b", manual)] == []


def test_the_packages_have_the_extensions_version(db):
    version = db.value("SELECT extversion FROM pg_extension WHERE extname = 'jss'")
    meta = json.loads((ROOT / "META.json").read_text())
    assert meta["version"].startswith(f"{version}.")
    assert meta["provides"]["jss"]["version"] == meta["version"]
    assert (ROOT / "debian/changelog").read_text().startswith(f"jss ({meta['version']})")
    assert f'JSS_SCHEMA_VERSION "{version}"' in (ROOT / "src/postgres/module.h").read_text()
