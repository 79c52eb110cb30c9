"""jss_what_if and jss_levers."""

import psycopg
import pytest
import shops

WHAT_IF = "SELECT verdict, value_change, late_orders_change FROM jss_what_if('p', 'q', %s)"

# Both jobs need the one setter, and B also waits for its bar.
CELL = {
    "problem": {"objective": "weighted_tardiness"},
    "machines": [{"machine": "M"}, {"machine": "N"}],
    "resources": [{"resource": "setter"}],
    "items": [{"item": "bar"}],
    "supplies": [{"item": "bar", "supply": "PO", "quantity": 1, "arrival_time": 30}],
    "jobs": [{"job": "A", "due_time": 100}, {"job": "B", "due_time": 100}],
    "operations": [
        {"job": "A", "step": 1, "machine": "M", "duration": 100},
        {"job": "B", "step": 1, "machine": "N", "duration": 100},
    ],
    "needs": [{"machine": machine, "need": "setter", "resource": "setter"} for machine in "MN"],
    "flows": [{"job": "B", "step": 1, "item": "bar", "takes": 1}],
}


@pytest.mark.parametrize(
    ("change", "answer"),
    [
        ("UPDATE jss_resources SET capacity = 2", ("better", -70, 0)),
        ("UPDATE jss_jobs SET due_time = 200", ("better", -100, -1)),
        ("UPDATE jss_supplies SET arrival_time = 0", ("same", 0, 0)),
        ("UPDATE jss_supplies SET arrival_time = 150", ("worse", 50, 0)),
    ],
)
def test_a_what_if_has_the_difference_of_the_optima(db, change, answer):
    db.load("p", CELL)
    db.execute(f"SELECT jss_copy('p', 'q'); {change} WHERE problem = 'q'")
    assert db.execute(WHAT_IF, ["5 s"]).fetchone() == answer
    assert (
        db.value("SELECT (count(*), count(*) FILTER (WHERE publish))::text FROM jss_runs")
        == "(2,0)"
    )


@pytest.mark.parametrize("shop", [shops.staffed_works(60, 1), shops.assembly_plant(20, 1)])
def test_a_copy_is_the_same_and_later_due_times_are_never_worse(db, shop):
    db.load("p", shop)
    db.execute("SELECT jss_copy('p', 'q')")
    assert db.execute(WHAT_IF, ["0.5 s"]).fetchone() == ("same", 0, 0)
    db.execute("UPDATE jss_jobs SET due_time = due_time + 1 WHERE problem = 'q'")
    assert db.execute(WHAT_IF, ["0.5 s"]).fetchone()[1] <= 0


def test_values_in_other_units_are_not_compared(db):
    db.load("p", CELL)
    db.load("q", CELL | {"problem": {"objective": "makespan"}})
    with pytest.raises(psycopg.errors.InvalidParameterValue, match="cannot be compared"):
        db.execute(WHAT_IF, ["1 s"])


def test_a_lever_gains_what_its_statement_then_gives(db):
    db.load("p", CELL)
    db.execute("SELECT jss_solve('p')")
    before = db.value("SELECT jss_export('p')")
    sql = "SELECT kind, name, gain, statement, run FROM jss_levers('p', time_limit => '10 s')"
    ((*lever, statement, run),) = db.execute(sql)
    assert lever == ["resource", "setter", 70]
    assert db.value("SELECT jss_export('p')") == before
    assert db.value("SELECT run FROM jss_published") == 1
    db.execute(statement)
    assert db.execute("SELECT * FROM jss_check(%s)", [run]).fetchall() == []
    assert db.value("SELECT objective_value FROM jss_solve('p')") == 30


def test_the_levers_of_one_order_name_who_pays(db):
    db.load("p", CELL)
    db.execute("SELECT jss_solve('p')")
    sql = "SELECT kind, gain, payers FROM jss_levers('p', 'B', '5 s') ORDER BY kind"
    assert db.execute(sql).fetchall() == [("priority", 70, ["A"]), ("resource", 70, [])]
    with pytest.raises(psycopg.errors.UndefinedObject, match='no date for job "C"'):
        db.execute("SELECT jss_levers('p', 'C')")


@pytest.mark.parametrize("seed", [1, 3])
def test_a_planted_shortage_is_the_first_lever(db, seed):
    document, short = shops.planted(seed)
    db.load("p", document)
    db.execute("SELECT jss_add_shifts('p', length => '60 days')")
    assert db.value("SELECT name FROM jss_levers('p', time_limit => '4 s')") == short
