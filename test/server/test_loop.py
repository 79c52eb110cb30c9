"""The daily loop: actuals, jss_replan, quotes, late alignment, and the views for the floor."""

from datetime import date, datetime
from decimal import Decimal

import loop
import psycopg
import pytest
import shops
from conftest import eventually
from psycopg.types.json import Jsonb

DAY = 1440

# Tick 0 is a Monday's midnight, and two mills work from 06:00 to 22:00 on weekdays.
SHOP = """
    INSERT INTO jss_problems (problem, origin, time_zone)
    VALUES ('p', '2127-01-06 00:00 Europe/Berlin', 'Europe/Berlin');
    INSERT INTO jss_machines (problem, machine, work_centre)
    VALUES ('p', 'saw', NULL), ('p', 'mill', 'mills'), ('p', 'mill 2', 'mills');
    INSERT INTO jss_jobs (problem, job, due_time, quantity, description)
    VALUES ('p', 'A', 700, 40, 'shaft'), ('p', 'B', 1000, 30, 'gear');
    INSERT INTO jss_operations (problem, job, step, machine, duration)
    VALUES ('p', 'A', 10, 'saw', 60), ('p', 'A', 20, 'mill', 240), ('p', 'A', 20, 'mill 2', 400),
           ('p', 'B', 10, 'saw', 60), ('p', 'B', 20, 'mill', 300), ('p', 'B', 20, 'mill 2', 600);
    SELECT jss_add_shifts('p', length => '14 days')"""


@pytest.fixture
def shop(db):
    db.execute(SHOP)
    replan(db, 0)
    return db


def replan(db, now, problem="p", limit="0.3 s", **options):
    sql = "SELECT run FROM jss_replan(%s, %s::bigint, %s, options => %s)"
    run = db.value(sql, problem, now, limit, Jsonb(options))
    assert db.execute("SELECT * FROM jss_check(%s)", [run]).fetchall() == []
    return run


def report(db, *rows):
    sql = "INSERT INTO jss_actuals VALUES ('p', %s, %s, %s, %s, %s)"
    db.cursor().executemany(sql, rows)


def plan(db):
    sql = "SELECT job, step, state, machine, start_time, end_time FROM jss_plan WHERE problem = 'p'"
    return {row[:2]: row[2:] for row in db.execute(sql)}


def kinds(db, run):
    return db.value("SELECT array(SELECT kind FROM jss_warnings WHERE run = %s ORDER BY seq)", run)


def test_contradictory_reports_are_facts_with_warnings_in_clock_time(shop):
    sent = shop.collect_warnings()
    report(
        shop,
        ("A", 10, "saw", 360, 421),
        ("A", 20, "saw", 420, None),
        ("B", 20, "mill", 400, 450),
        ("B", 30, "mill", 450, 460),
    )
    run = replan(shop, 480)
    assert plan(shop) == {
        ("A", 10): ("done", "saw", 360, 421),
        ("A", 20): ("running", "saw", 420, 660),
        ("B", 10): ("planned", "saw", 660, 720),
        ("B", 20): ("done", "mill", 400, 450),
    }
    assert kinds(shop, run) == [
        "unknown_step",
        "out_of_order",
        "out_of_order",
        "other_machine",
        "overlap",
        "unreported",
    ]
    assert len(sent) == 3
    assert sent[1] == (
        'step 20 of job "A" began at Mon 2127-01-06 07:00, '
        "but step 10 before it ran until Mon 2127-01-06 07:01"
    )
    assert shop.value("SELECT jss_report(%s) LIKE '%%</html>_'", run)
    assert shop.value("SELECT min(idle) FROM jss_utilization WHERE run = %s", run) >= 0


def test_old_news_is_stored_but_not_sent_again(shop):
    sent = shop.collect_warnings()
    report(
        shop, ("A", 10, "saw", 360, 421), ("A", 20, "mill", 420, 430), ("B", 10, "saw", 421, 430)
    )
    assert [kinds(shop, replan(shop, 430)) for _ in range(2)] == [["out_of_order"]] * 2
    assert len(sent) == 1


def test_a_running_step_pauses_for_a_breakdown_and_the_night(shop):
    report(shop, ("A", 10, "saw", 360, 420), ("A", 20, "mill", 420, None))
    shop.execute("INSERT INTO jss_downtimes VALUES ('p', 'mill', 480, 1260, false, 'spindle')")
    run = replan(shop, 480)
    assert plan(shop)["A", 20] == ("running", "mill", 420, DAY + 480)
    assert plan(shop)["B", 20][1] == "mill 2"
    summary = """SELECT kind, length, machine, explanation
                 FROM jss_explain(%s, 'A', '{"summary": true}') ORDER BY link"""
    assert shop.execute(summary, [run]).fetchall() == [
        ("downtime", 780, "mill", "mill is down: spindle; mill holds it up longest"),
        ("downtime", 480, None, "its machines are closed between shifts"),
        ("work", 180, None, "it is worked on"),
    ]
    links = "SELECT explanation FROM jss_explain(%s, 'A') WHERE kind = 'downtime' ORDER BY link"
    assert shop.execute(links, [run]).fetchall() == [
        ("mill is down: spindle",),
        ("mill is closed between shifts",),
    ]


def test_what_is_assumed_goes_by_the_plan_and_gives_way_to_a_report(shop):
    before = plan(shop)
    replan(shop, 450, unreported="as_planned")
    assert {key: row[1:] for key, row in plan(shop).items()} == {
        key: row[1:] for key, row in before.items()
    }
    assert [row[0] for _, row in sorted(plan(shop).items())] == [
        "done",
        "running",
        "running",
        "planned",
    ]
    report(shop, ("A", 20, "mill", 440, None))
    run = replan(shop, 900, unreported="as_planned")
    assumed = (
        "SELECT job, step, start_time, end_time FROM jss_assumptions WHERE run = %s ORDER BY 1, 2"
    )
    assert shop.execute(assumed, [run]).fetchall() == [
        ("A", 10, 360, 420),
        ("A", 20, 440, 680),
        ("B", 10, 420, 480),
        ("B", 20, 660, None),
    ]
    assert shop.execute("SELECT job, step, end_time FROM jss_actuals").fetchall() == [
        ("A", 20, None)
    ]


def test_without_reports_nothing_has_begun(shop):
    run = replan(shop, 600)
    assert min(row[2] for row in plan(shop).values()) == 600
    assert kinds(shop, run) == ["unreported"]


def test_the_next_hours_hold_unless_the_hold_is_lifted(shop):
    shop.execute("UPDATE jss_jobs SET weight = 100, due_time = 0 WHERE job = 'B'")
    held = replan(shop, 360)
    assert plan(shop)["A", 10][2] < plan(shop)["B", 10][2]
    free = replan(shop, 360, hold=0, change_cost=0)
    assert shop.column(free, "status") == "optimal"
    optimum = shop.column(free, "objective_value")
    assert shop.column(held, "lower_bound") <= optimum < shop.column(held, "objective_value")
    assert shop.value("SELECT max(lower_bound) FROM jss_bounds WHERE run = %s", held) <= optimum
    assert shop.column(held, "options")["hold"] == "8 hours"


def test_a_dropped_limit_passes_the_check_until_it_is_changed(shop):
    shop.execute("UPDATE jss_jobs SET deadline = 500 WHERE job = 'A'")
    run = replan(shop, 600)
    assert kinds(shop, run)[0] == "limit"
    shop.execute("UPDATE jss_jobs SET deadline = 700 WHERE job = 'A'")
    assert shop.execute("SELECT rule FROM jss_check(%s)", [run]).fetchall() == [("deadline",)]


def test_shifts_are_renewed_and_the_past_and_overtime_stay(shop):
    shop.execute(
        """INSERT INTO jss_resources VALUES ('p', 'crew', 3);
           SELECT jss_add_shifts('p', hours => '{06:00-14:00}', length => '14 days',
                                 options => '{"resources": ["crew"], "amount": 2}');
           SELECT jss_copy('p', 'fresh');
           SELECT jss_add_shifts('fresh', length => '24 days');
           SELECT jss_add_shifts('fresh', hours => '{06:00-14:00}', length => '24 days',
                                 options => '{"resources": ["crew"], "amount": 2}');
           DELETE FROM jss_downtimes WHERE machine = 'saw' AND start_time = 10 * 1440 + 1320"""
    )
    replan(shop, 10 * DAY)
    same = "SELECT jss_export('p') -> %s::text = jss_export('fresh') -> %s::text"
    assert shop.value(same, "downtimes", "downtimes") and shop.value(same, "absences", "absences")
    shop.execute("SELECT jss_import('again', jss_export('p'))")
    assert shop.value("SELECT count(*) FROM jss_shifts WHERE problem = 'again'") == 5


def test_a_replan_can_be_queued_and_reads_a_time_in_the_problems_zone(shop):
    sql = """SELECT run, status FROM jss_replan('p', '2127-01-06 08:00', '0.2 s', options => '{"submit": true}')"""
    run, status = shop.execute(sql).fetchone()
    assert status == "queued" and shop.await_end(run) in ("optimal", "feasible")
    assert min(row[2] for row in plan(shop).values()) == 480


def test_a_queued_replan_can_be_cancelled_before_its_search(db):
    db.execute("SELECT jss_solve('hard', 'dispatch')")
    run = db.value(
        """SELECT run FROM jss_replan('hard', 0, '10 h', options => '{"submit": true}')"""
    )
    eventually(lambda: db.value("SELECT pid FROM jss_progress"), "its runner")
    assert db.value("SELECT jss_cancel(%s)", run) and db.await_end(run) == "cancelled"


@pytest.mark.parametrize(
    "options", [{"unreported": "maybe"}, {"hold": "8"}, {"hold": -1}, {"submit": 1}, {"holt": 1}]
)
def test_a_refused_replan_moves_nothing(shop, options):
    with pytest.raises(psycopg.errors.InvalidParameterValue):
        replan(shop, 600, **options)
    assert shop.value("SELECT earliest_start FROM jss_problems WHERE problem = 'p'") == 0


def test_a_quote_takes_the_slack_of_others_and_no_more(shop):
    published = shop.value("SELECT run FROM jss_published WHERE problem = 'p'")
    shop.execute(
        """INSERT INTO jss_jobs (problem, job) VALUES ('p', 'ASK');
           INSERT INTO jss_operations VALUES ('p', 'ASK', 10, 'saw', 50)"""
    )
    quote = (
        "SELECT completion_time, completes_at = '2127-01-06 07:50+01' FROM jss_quote('p', 'ASK')"
    )
    assert shop.execute(quote).fetchall() == [(470, True)]
    shop.execute("UPDATE jss_operations SET duration = 40 WHERE job = 'ASK'")
    assert shop.value(quote) == 400
    assert shop.value("SELECT run FROM jss_published WHERE problem = 'p'") == published

    shop.execute("INSERT INTO jss_downtimes VALUES ('p', 'saw', 360, 600)")
    assert kinds(shop, shop.value("SELECT run FROM jss_quote('p', 'ASK')")) == ["outdated"]
    with pytest.raises(psycopg.errors.UndefinedObject, match='no job "Z"'):
        shop.execute("SELECT jss_quote('p', 'Z')")


def test_a_quote_in_a_works_has_one_answer_and_harms_nobody(db):
    db.load("p", shops.staffed_works(60, 1))
    first = db.value("SELECT run FROM jss_solve('p', time_limit => '0.5 s')")
    db.execute(
        """INSERT INTO jss_jobs (problem, job, family) VALUES ('p', 'ASK', 'gear');
           INSERT INTO jss_operations
           SELECT problem, 'ASK', step, machine, duration FROM jss_operations WHERE job = 'WO-1'"""
    )
    quotes = [
        db.execute("SELECT * FROM jss_quote('p', 'ASK', '0.3 s')").fetchone() for _ in range(3)
    ]
    assert len({quote[1] for quote in quotes}) == 1
    harmed = "SELECT count(*) FROM jss_compare(%s, %s) WHERE job <> 'ASK' AND tardiness_change > 0"
    assert db.value(harmed, first, quotes[0][3]) == 0
    assert db.value("SELECT count(*) FROM jss_check(%s)", quotes[0][3]) == 0


def test_late_alignment_ends_a_buffer_before_the_due_time(shop):
    shop.execute("UPDATE jss_jobs SET due_time = 7 * 1440 + 480 WHERE job = 'B'")
    replan(shop, 0, align="late", buffer="1 hour", hold=0)
    assert plan(shop)["B", 20][2:] == (4 * DAY + 1080, 7 * DAY + 420)
    assert plan(shop)["B", 10][3] == 4 * DAY + 1080
    assert plan(shop)["A", 20][3] == 660


def test_the_foreman_sees_open_steps_in_local_time(shop):
    shop.execute(
        """INSERT INTO jss_resources VALUES ('p', 'Ann');
           INSERT INTO jss_needs (problem, machine, resource) VALUES ('p', 'mill', 'Ann');
           INSERT INTO jss_steps (problem, job, step, description) VALUES ('p', 'A', 20, 'keyway')"""
    )
    replan(shop, 0)
    report(shop, ("A", 10, "saw", 360, 420), ("A", 20, "mill", 420, None))
    sql = "SELECT machine, job, state, description, quantity, people, starts FROM jss_work_list"
    assert shop.execute(sql).fetchall() == [
        ("mill", "A", "running", "shaft: keyway", 40, "Ann", datetime(2127, 1, 6, 7)),
        ("mill", "B", "planned", "gear", 30, "Ann", datetime(2127, 1, 6, 11)),
        ("saw", "B", "planned", "gear", 30, None, datetime(2127, 1, 6, 7)),
    ]
    report(shop, ("B", 10, "mill", 425, None))
    sql = "SELECT work_centre, machine, seq, job, step FROM jss_work_list LIMIT 1"
    assert shop.execute(sql).fetchall() == [("mills", "mill", 0, "B", 10)]


def test_load_is_set_against_the_open_hours_that_are_left(shop):
    replan(shop, 1080, hold=0, change_cost=1e9)
    sql = "SELECT work_centre, day, open_hours, load_hours, utilization FROM jss_load ORDER BY 1, 2"
    assert shop.execute(sql).fetchall() == [
        ("mills", date(2127, 1, 6), 8, 3, Decimal("0.375")),
        ("mills", date(2127, 1, 7), 32, 6, Decimal("0.1875")),
        ("saw", date(2127, 1, 6), 4, 2, Decimal("0.5")),
        ("saw", date(2127, 1, 7), 16, 0, 0),
    ]


def test_actuals_and_patterns_follow_renames_and_deletes(shop):
    report(shop, ("A", 10, "saw", 360, 420), ("B", 10, "saw", 420, None))
    shop.execute(
        """UPDATE jss_machines SET machine = 'SAW' WHERE machine = 'saw';
           UPDATE jss_problems SET problem = 'q' WHERE problem = 'p';
           DELETE FROM jss_jobs WHERE job = 'A'"""
    )
    assert shop.execute("SELECT problem, job, machine FROM jss_actuals").fetchall() == [
        ("q", "B", "SAW")
    ]
    assert (
        shop.value("SELECT count(*) FROM jss_shifts WHERE (problem, machine) = ('q', 'SAW')") == 1
    )
    with pytest.raises(psycopg.errors.ForeignKeyViolation):
        shop.execute("UPDATE jss_actuals SET machine = 'laser'")
    shop.execute("DELETE FROM jss_problems")
    assert shop.value("SELECT (SELECT count(*) FROM jss_actuals) + count(*) FROM jss_shifts") == 0


def test_a_planner_may_replan_and_a_reader_may_look(shop):
    for role, access in (("loop_planner", "plan"), ("loop_reader", "read")):
        shop.execute(
            f"DROP ROLE IF EXISTS {role}; CREATE ROLE {role}; SELECT jss_grant('{role}', '{access}')"
        )
    shop.execute("SET ROLE loop_planner")
    replan(shop, 450, unreported="as_planned")
    assert shop.value("SELECT completion_time FROM jss_quote('p', 'A', '0.1 s')") == 660
    shop.execute("SET ROLE loop_reader")
    assert shop.value("SELECT count(*) FROM jss_work_list, jss_load") == 6
    assert shop.value("SELECT count(*) FROM jss_validate('p')") == 0
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        replan(shop, 500)


def test_a_works_gets_through_its_days(db):
    outcome = loop.simulate(loop.Works(db, loop.steady_works(50, 1), 1), 5, 0.2)
    assert len(outcome.changes) >= 8 and outcome.held_changes == 0
    assert {"out_of_order", "unreported"} <= outcome.warnings.keys()


@pytest.mark.parametrize("name", ["Ann", "Zoe"])
def test_a_running_step_leaves_the_more_versatile_free_whatever_their_names(shop, name):
    shop.execute("INSERT INTO jss_resources VALUES ('p', %s), ('p', 'Bob')", [name])
    shop.execute(
        """INSERT INTO jss_needs (problem, machine, resource)
           VALUES ('p', 'mill', %(name)s), ('p', 'mill 2', %(name)s), ('p', 'mill', 'Bob')""",
        {"name": name},
    )
    report(shop, ("A", 10, "saw", 360, 420), ("A", 20, "mill", 420, None))
    replan(shop, 430)
    assert shop.value("SELECT resources FROM jss_plan WHERE state = 'running'") == "Bob"


def test_a_compact_date_is_not_taken_for_a_tick(shop):
    with pytest.raises(psycopg.errors.InvalidParameterValue, match="a date or a tick"):
        shop.execute("SELECT jss_replan('p', '20270112')")
    shop.execute("SELECT jss_replan('p', '30')")
    assert shop.value("SELECT earliest_start FROM jss_problems WHERE problem = 'p'") == 30


@pytest.mark.parametrize("change", ["remaining = 2000", "machine = 'mill 2'", "start_time = 425"])
def test_changing_a_copys_assumption_is_a_report_but_renaming_its_machine_is_not(shop, change):
    replan(shop, 450, unreported="as_planned")
    document = shop.value("SELECT jss_export('p')")
    shop.execute("DELETE FROM jss_problems")
    shop.load("p", document)
    shop.execute("UPDATE jss_machines SET machine = 'band saw' WHERE machine = 'saw'")
    assert shop.value("SELECT bool_and(assumed) FROM jss_actuals")
    shop.execute(f"UPDATE jss_actuals SET {change} WHERE (job, step) = ('A', 20)")
    replan(shop, 900)
    assert plan(shop)["A", 20][0] == "running"
