"""jss_gantt, and the options that it shares with jss_report."""

import json
from collections import Counter
from xml.etree import ElementTree

import psycopg
import pytest
from week import MARKUP, at, plan_week, replan_week


@pytest.fixture(scope="module")
def week(server):
    with server.create_database("week") as db:
        db.monday, db.tuesday = plan_week(db)
        yield db


def draw(db, run, **options):
    return ElementTree.fromstring(db.value("SELECT jss_gantt(%s, %s)", run, json.dumps(options)))


def steps(chart):
    """The first line of each tooltip on a machine's lane."""
    bars = chart.findall(".//{*}rect[@class='work']/../{*}title")
    return sorted(title.text.splitlines()[0] for title in bars)


def jobs(chart):
    return {step.split()[0] for step in steps(chart)}


def lanes(chart):
    return [text.text for text in chart.find("{*}svg")]


def earlier(chart):
    return [title.text for title in chart.findall(".//{*}rect[@class='before']/{*}title")]


def test_lanes_are_grouped_and_steps_marked(week):
    chart = draw(week, week.tuesday)
    assert lanes(chart) == ["mill", "mill-2", "mill-10", "oven", "saw", "stoker", "Ann"]
    marks = Counter(step.partition(", ")[2] for step in steps(chart))
    assert marks == {"done": 3, "running": 1, "held": 2, "pinned": 1, "": 5}
    (broken,) = chart.findall(".//{*}rect[@class='down broken']/{*}title")
    assert broken.text == "down Tue 2027-03-23 08:00 to Tue 2027-03-23 14:00\nspindle"
    assert len(chart.findall(".//{*}rect[@class='use']")) == 1
    assert chart.find(".//{*}path[@class='now']") is not None


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"from": "2027-03-24", "to": "2027-03-24"}, {"WO-4", "WO-5", "WO-6", "WO-8"}),
        ({"from": "2027-03-23 20:00", "to": "2027-03-24 00:00"}, set()),
        ({"from": "2027-03-24 09:00+00", "to": at("Wed", 11)}, {"WO-4"}),
        ({"to": "2027-03-22 08:00", "from": None}, {"WO-1"}),
        ({"from": "2027-04-05 13:59"}, {"WO-7"}),
        ({"from": "2027-04-05 14:00"}, set()),
        ({"from": "2030-01-01"}, set()),
        ({"to": -9 * 10**15}, set()),
        ({"machines": ["mill-2", "oven"]}, {"WO-2", "WO-5", "WO-6", "WO-8"}),
        ({"machines": ["mill"], "to": "2027-03-22"}, {"WO-1", "WO-2"}),
    ],
)
def test_times_and_machines_choose_the_steps(week, options, expected):
    assert jobs(draw(week, week.tuesday, **options)) == expected


def test_machines_choose_the_lanes(week):
    assert lanes(draw(week, week.tuesday, machines=["saw", "Ann"])) == ["saw", "stoker", "Ann"]


def test_compare_shows_where_steps_were(week):
    moved = [f"WO-2 step 20 in run {week.monday}"]
    assert earlier(draw(week, week.tuesday)) == []
    assert earlier(draw(week, week.tuesday, compare=week.monday)) == moved
    assert earlier(draw(week, week.tuesday, compare=True)) == moved
    assert earlier(draw(week, week.monday, compare=True)) == []


def test_runs_on_other_clocks_meet_through_clock_time(db):
    job = {"machines": [{"machine": "M"}], "jobs": [{"job": "A"}]}
    runs = []
    for origin, unit, start, ticks in ("00:00", "1 min", 120, 60), ("01:00", "1 h", 1, 1):
        clock = {"origin": f"2027-01-04 {origin}Z", "time_unit": unit, "earliest_start": start}
        step = {"job": "A", "step": 1, "machine": "M", "duration": ticks}
        db.load(unit, {**job, "problem": clock, "operations": [step]})
        runs.append(db.value("SELECT run FROM jss_solve(%s)", unit))
    db.execute("UPDATE jss_operations SET duration = 2 WHERE problem = '1 h'")
    longer = db.value("SELECT run FROM jss_solve('1 h')")
    assert earlier(draw(db, runs[0], compare=runs[1])) == []
    assert len(earlier(draw(db, runs[0], compare=longer))) == 1


@pytest.mark.parametrize("function", ["jss_gantt", "jss_report"])
@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ([], "not a JSON object"),
        ({"form": 1}, 'option "form" .* is unknown'),
        ({"from": 1.5}, "neither a tick nor a time"),
        ({"from": 10**19}, "neither a tick nor a time"),
        ({"from": "soon"}, "soon"),
        ({"to": "infinity"}, "out of range"),
        ({"from": "2027-03-25", "to": "2027-03-24"}, "is not after from"),
        ({"machines": "saw"}, "no array of names"),
        ({"machines": []}, "no array of names"),
        ({"machines": ["saw", "WO-1"]}, 'names "WO-1", which the run lacks'),
        ({"compare": "last"}, "no run's number"),
        ({"compare": 99}, "run 99 does not exist"),
    ],
)
def test_a_bad_option_is_refused_by_name(week, function, options, complaint):
    with pytest.raises(psycopg.Error, match=complaint):
        week.execute(f"SELECT {function}(%s, %s)", [week.tuesday, json.dumps(options)])


def test_a_time_needs_a_clock(week):
    run = week.value("SELECT run FROM jss_solve('tiny')")
    with pytest.raises(psycopg.errors.InvalidParameterValue, match="has no origin"):
        draw(week, run, to="2027-01-01")


def test_colours_stay_when_orders_come_and_go_and_the_warm_start_is_pruned(db):
    def colours(run):
        groups = draw(db, run).findall(".//{*}rect[@class='work']/..")
        return {group[0].text.split()[0]: group.get("fill") for group in groups}

    before = colours(plan_week(db)[1])
    db.execute("DELETE FROM jss_jobs WHERE job = 'WO-1'")
    run = replan_week(db)
    db.execute("DELETE FROM jss_runs WHERE run <> %s", [run])
    assert len(set(before.values())) == 8
    assert {**colours(run), "WO-1": before["WO-1"]} == before


def test_names_stay_text(db):
    chart = draw(db, plan_week(db, MARKUP, lambda name: name + MARKUP)[1])
    assert f"saw{MARKUP}".replace("\n", " ") in lanes(chart)
    assert chart.find(".//{*}img") is None
