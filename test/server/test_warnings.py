"""jss_validate, and the warnings of what is valid but would mislead."""

import psycopg
import pytest
from test_loop import SHOP, kinds


@pytest.fixture
def shop(db):
    db.execute(SHOP)
    return db


def solve(db):
    return db.value("SELECT run FROM jss_solve('p', time_limit => '0.2 s')")


def findings(db):
    sql = "SELECT severity, kind, job, step, machine FROM jss_validate('p')"
    return sorted(db.execute(sql), key=str)


def test_a_sound_problem_has_nothing_to_say(shop):
    assert findings(shop) == kinds(shop, solve(shop)) == []


def test_all_errors_come_at_once_with_the_warnings_of_the_rest(shop):
    shop.execute(
        """BEGIN; DELETE FROM jss_shifts WHERE machine IS NULL;
           INSERT INTO jss_jobs (problem, job) SELECT 'p', unnest('{C, D, E, F, G, H}'::text[]);
           INSERT INTO jss_machines (problem, machine) VALUES ('p', 'new');
           INSERT INTO jss_operations SELECT 'p', unnest('{E, F, G, H}'::text[]), 10, 'new', 5;
           UPDATE jss_jobs SET weight = 1e20 WHERE job = 'E';
           INSERT INTO jss_fixed_operations VALUES ('p', 'A', 10, 'saw', 360, 421), ('p', 'B', 10, 'saw', 420, 480);
           INSERT INTO jss_precedences VALUES ('p', 'E', 'F'), ('p', 'F', 'E');
           INSERT INTO jss_steps (problem, job, step, follows) VALUES ('p', 'G', 10, '{5}');
           INSERT INTO jss_resources VALUES ('p', 'crew', 2);
           INSERT INTO jss_needs (problem, job, machine, resource, amount)
           VALUES ('p', 'H', NULL, 'crew', 3), ('p', NULL, 'gone', 'crew', 1)"""
    )
    assert findings(shop) == [
        ("error", "contradiction", "B", 10, "saw"),
        ("error", "contradiction", "C", None, None),
        ("error", "contradiction", "D", None, None),
        ("error", "contradiction", "E", None, None),
        ("error", "contradiction", "G", 10, None),
        ("error", "contradiction", "H", None, None),
        ("error", "out_of_range", "E", None, None),
        ("error", "unknown_name", None, None, "gone"),
        ("warning", "no_calendar", None, None, "new"),
    ]
    overlap = shop.value("SELECT message FROM jss_validate('p') WHERE job = 'B'")
    assert "starts at Mon 2127-01-06 07:00" in overlap
    with pytest.raises(psycopg.errors.UndefinedObject):
        shop.execute("SELECT jss_validate('none')")
    shop.rollback()


def test_work_past_a_calendar_without_a_pattern_is_named(shop):
    shop.execute(
        "DELETE FROM jss_shifts; UPDATE jss_jobs SET release_time = 20 * 1440 WHERE job = 'B'"
    )
    assert kinds(shop, solve(shop)) == ["past_calendar"] * 2
    shop.execute("SELECT jss_add_shifts('p')")
    assert kinds(shop, solve(shop)) == []


def test_a_machine_without_shifts_is_named_until_it_has_any(shop):
    shop.execute(
        """DELETE FROM jss_shifts WHERE machine IS NULL;
           INSERT INTO jss_machines VALUES ('p', 'saw 2');
           INSERT INTO jss_operations VALUES ('p', 'A', 10, 'saw 2', 60)"""
    )
    assert kinds(shop, solve(shop)) == ["no_calendar"]
    shop.execute(
        "SELECT jss_add_shifts('p', '{1,2,3,4,5,6,7}', '{00:00-24:00}', machines => '{saw 2}')"
    )
    assert kinds(shop, solve(shop)) == []


def test_a_plan_in_the_past_is_named_until_it_is_replanned(shop):
    shop.execute("UPDATE jss_problems SET origin = '2021-01-04 00:00+01' WHERE problem = 'p'")
    assert kinds(shop, solve(shop)) == ["in_the_past"]
    assert kinds(shop, shop.value("SELECT run FROM jss_replan('p', time_limit => '0.2 s')")) == [
        "unreported"
    ]


def test_a_fixed_step_far_ahead_is_named_and_a_pin_is_the_cure(shop):
    shop.execute("INSERT INTO jss_fixed_operations VALUES ('p', 'B', 10, 'saw', 3240, 3300)")
    assert kinds(shop, solve(shop)) == ["fixed_ahead"]
    shop.execute(
        """DELETE FROM jss_fixed_operations;
           INSERT INTO jss_steps (problem, job, step, earliest_start, latest_start) VALUES ('p', 'B', 10, 3240, 3240)"""
    )
    assert kinds(shop, solve(shop)) == []
    assert shop.value("SELECT start_time FROM jss_plan WHERE (job, step) = ('A', 10)") == 360


def test_a_limit_that_cannot_be_kept_is_named_before_a_solve(shop):
    shop.execute("UPDATE jss_jobs SET deadline = 600 WHERE job = 'A'")
    assert findings(shop) == [("warning", "limit", "A", 20, "mill")]


def test_freezing_earlier_names_the_statement_that_undoes_a_freeze(shop):
    hints = []
    shop.add_notice_handler(lambda notice: hints.append(notice.message_hint))
    run = solve(shop)
    shop.execute(f"SELECT jss_freeze({run}, 2000), jss_freeze({run}, 400)")
    (cure,) = hints
    shop.execute(cure)
    assert shop.execute("SELECT job, step FROM jss_fixed_operations").fetchall() == [("A", 10)]


@pytest.mark.parametrize("style", ["MDY", "DMY", "YMD"])
@pytest.mark.parametrize("text", ["05.01.2127 00:00", "5.1.2127", "2127-01-05"])
def test_a_date_with_dots_has_its_day_first(shop, style, text):
    shop.execute(f"SET DateStyle = 'ISO, {style}'")
    assert shop.value("SELECT jss_ticks('p', %s)", text) == -1440


def test_a_date_or_a_duration_that_could_mean_two_things_is_refused(shop):
    with pytest.raises(psycopg.errors.InvalidDatetimeFormat, match="day or its month"):
        shop.execute("SELECT jss_ticks('p', '05/01/2127')")
    with pytest.raises(psycopg.errors.InvalidParameterValue, match="has no unit"):
        shop.execute("SELECT jss_duration('p', '1.5')")
    assert shop.value("SELECT jss_ticks('p', '01/13/2127')") == 7 * 1440
    lengths = "SELECT array_agg(jss_duration('p', t)) FROM unnest('{1.5 hours, 1:30, 0}'::text[]) t"
    assert shop.value(lengths) == [90, 90, 0]


def test_a_duration_follows_a_change_of_the_tick(shop):
    shop.execute(
        """DO $$ BEGIN FOR ticks IN 1..3 LOOP
               UPDATE jss_problems SET time_unit = interval '1 hour' / ticks;
               ASSERT jss_duration('p', '1 hour') = ticks;
           END LOOP; END $$"""
    )
