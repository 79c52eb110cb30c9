"""Orders that name an item: their routings and bills of material, their quotes, and splitting."""

from decimal import Decimal

import psycopg
import pytest
from conftest import INPUT_TABLES
from test_material import ends, flow, rows
from test_routings import shop

PUMPS = """
    INSERT INTO jss_problems (problem, objective) VALUES ('p', 'total_tardiness');
    INSERT INTO jss_machines (problem, machine, work_centre, efficiency)
    VALUES ('p', 'new', 'lathes', 100), ('p', 'old', 'lathes', 50), ('p', 'bench', NULL, 100);
    INSERT INTO jss_items (problem, item, on_hand, lead_time)
    VALUES ('p', 'pump', 0, NULL), ('p', 'housing', 4, NULL), ('p', 'casting', 6, 1000);
    INSERT INTO jss_routings (problem, item, step, work_centre, duration, description)
    VALUES ('p', 'housing', 10, 'lathes', 10, 'Turn'), ('p', 'pump', 10, 'bench', 1, 'Pick'),
           ('p', 'pump', 20, 'bench', 5, 'Fit');
    INSERT INTO jss_components (problem, item, component, step, quantity)
    VALUES ('p', 'pump', 'housing', 20, 1), ('p', 'housing', 'casting', NULL, 1);
    INSERT INTO jss_jobs (problem, job, item, quantity, customer, due_time)
    VALUES ('p', 'SO-1', 'pump', 6, 'Waterworks', 50), ('p', 'WO-1', 'housing', 2, NULL, NULL)"""
OPERATIONS = "SELECT step, machine, duration FROM jss_all_operations WHERE (problem, job) = ('p', %s) ORDER BY 1, 2"
FLOWS = "SELECT step, item, takes, gives FROM jss_all_flows WHERE (problem, job) = ('p', %s) ORDER BY 1, 2"


@pytest.fixture
def pumps(db):
    db.execute(PUMPS)
    return db


def solved(db):
    return db.value("SELECT run FROM jss_solve('p', time_limit => '0.3 s', workers => 1)")


def input_rows(db):
    return {table: sorted(map(str, rows(db, f"TABLE {table}"))) for table in db.value(INPUT_TABLES)}


def test_an_order_gets_its_operations_and_flows_from_its_item(pumps):
    assert rows(pumps, OPERATIONS, "WO-1") == [(10, "new", 20), (10, "old", 40)]
    assert rows(pumps, FLOWS, "WO-1") == [(10, "casting", 2, 0), (10, "housing", 0, 2)]
    assert rows(pumps, FLOWS, "SO-1") == [(20, "housing", 6, 0)]
    assert ends(pumps, solved(pumps)) == {"WO-1": 20, "SO-1": 50}


@pytest.mark.parametrize(
    ("change", "minutes", "castings"),
    [
        ("duration = 60, pieces = 4, in_cycles = true", 120, 5),
        ("duration = 60, pieces = 4", 75, 5),
        ("scrap = 0.2", 70, 7),
    ],
)
def test_cycles_and_the_scrap_allowance_set_the_work(pumps, change, minutes, castings):
    pumps.execute(f"UPDATE jss_routings SET {change} WHERE item = 'housing'")
    pumps.execute("UPDATE jss_jobs SET quantity = 5 WHERE job = 'WO-1'")
    assert rows(pumps, OPERATIONS, "WO-1")[0] == (10, "new", minutes)
    assert rows(pumps, FLOWS, "WO-1") == [(10, "casting", castings, 0), (10, "housing", 0, 5)]


def test_orders_follow_their_routings_after_a_copy_and_an_import(pumps):
    pumps.execute("SELECT jss_copy('p', 'q')")
    pumps.execute("SELECT jss_import('r', jss_export('q')::text)")
    pumps.execute("UPDATE jss_routings SET duration = 30 WHERE item = 'housing'")
    assert rows(
        pumps,
        "SELECT problem, min(duration) FROM jss_all_operations WHERE job = 'WO-1' GROUP BY 1 ORDER BY 1",
    ) == [("p", 60), ("q", 60), ("r", 60)]


def test_the_floor_books_steps_that_come_from_a_routing(pumps):
    run = solved(pumps)
    pumps.execute("SELECT jss_book('p', 'WO-1', 10, 'start', 0, 'new')")
    pumps.execute("SELECT jss_book('p', 'WO-1', 10, 'end', 35)")
    assert ends(pumps, pumps.value("SELECT run FROM jss_replan('p', 35)"))["SO-1"] == 71
    assert pumps.value("SELECT fixed FROM jss_published, jss_freeze(run, 40)") == 1
    assert run < solved(pumps)


def test_a_routing_without_machines_is_refused_by_name(pumps):
    pumps.execute("UPDATE jss_routings SET work_centre = 'mills' WHERE item = 'housing'")
    with pytest.raises(psycopg.Error, match="mills"):
        solved(pumps)


@pytest.mark.parametrize(
    ("quantity", "end", "reason"),
    [(3, 65, "machine|lathes|new"), (5, 1075, "casting")],
)
def test_a_quote_adds_the_component_orders_that_stock_does_not_cover(pumps, quantity, end, reason):
    solved(pumps)
    before = input_rows(pumps)
    sql = "SELECT completion_time, run, reason FROM jss_quote('p', 'Q', '0.3 s', jsonb_build_object('item', 'pump', 'quantity', %s))"
    found, run, told = pumps.execute(sql, [quantity]).fetchone()
    assert set(ends(pumps, run)) == {"SO-1", "WO-1", "Q", "Q/housing"}
    assert (found, ends(pumps, run)["SO-1"]) == (end, 50)
    assert any(word in told for word in reason.split("|")), told
    assert input_rows(pumps) == before


def test_a_quote_without_material_has_a_reason_and_no_date(pumps):
    pumps.execute("UPDATE jss_items SET lead_time = NULL")
    solved(pumps)
    sql = """SELECT completion_time, reason FROM jss_quote('p', 'Q', '0.3 s', '{"item": "pump", "quantity": 9}')"""
    end, reason = pumps.execute(sql).fetchone()
    assert end is None and "casting" in reason


@pytest.mark.parametrize(
    ("job", "options", "complaint"),
    [
        ("Q", '{"item": "pump"}', "quantity above 0"),
        ("Q", '{"item": "pump", "quantity": -1}', "quantity above 0"),
        ("Q", '{"item": "valve", "quantity": 1}', 'no routing for item "valve"'),
        ("SO-1", '{"item": "pump", "quantity": 1}', 'already has a job "SO-1"'),
    ],
)
def test_a_quote_refuses_what_is_no_new_order(pumps, job, options, complaint):
    solved(pumps)
    with pytest.raises(psycopg.Error, match=complaint):
        pumps.execute("SELECT jss_quote('p', %s, options => %s)", [job, options])


def test_an_order_that_is_larger_than_the_oven_is_split(db):
    db.load(
        "p",
        shop(
            [("A", 10, "oven", 60, {"size": 100}), ("B", 10, "oven", 60, {"size": 50})],
            [{"machine": "oven", "capacity": 100, "in_batches": True}],
            [{"job": "A", "family": "f", "quantity": 250}, {"job": "B", "family": "f"}],
        ),
    )
    db.execute("UPDATE jss_operations SET size = 250 WHERE (problem, job) = ('p', 'A')")
    with pytest.raises(psycopg.Error, match="jss_split"):
        solved(db)
    parts = db.value("SELECT array(SELECT jss_split('p', 'A', '{100, 100, 50}'))")
    assert parts == ["A", "A/2", "A/3"]
    assert max(ends(db, solved(db)).values()) == 180


def test_the_parts_of_an_order_share_its_work_and_flows_and_keep_its_links(db):
    db.load(
        "p",
        shop(
            [("A", 1, "saw", 90), ("B", 1, "saw", 1)],
            jobs=[{"job": "A", "quantity": 3}],
            items=[{"item": "bar", "on_hand": 1}],
            flows=[flow("A", 1, "bar", 1)],
            precedences=[{"before_job": "A", "after_job": "B"}],
        ),
    )
    db.execute("SELECT jss_split('p', 'A', '{1, 2}')")
    assert rows(db, OPERATIONS, "A") + rows(db, OPERATIONS, "A/2") == [
        (1, "saw", 30),
        (1, "saw", 60),
    ]
    assert [rows(db, FLOWS, job)[0][2] for job in ("A", "A/2")] == [
        Decimal("0.3333"),
        Decimal("0.6667"),
    ]
    assert ends(db, solved(db))["B"] == 91


def test_the_parts_of_a_routed_order_follow_the_routing(pumps):
    pumps.execute("SELECT jss_split('p', 'SO-1', '{4, 2}')")
    assert rows(pumps, OPERATIONS, "SO-1/2") == [(10, "bench", 2), (20, "bench", 10)]
    assert max(ends(pumps, solved(pumps)).values()) <= 50


@pytest.mark.parametrize(
    ("quantities", "complaint"),
    [
        ("{6}", "from 2 to"),
        ("{3, 4}", "add up to 7"),
        ("{6, 0}", "above 0"),
        ("{6, NULL}", "above 0"),
    ],
)
def test_a_split_has_to_add_up(pumps, quantities, complaint):
    with pytest.raises(psycopg.errors.InvalidParameterValue, match=complaint):
        pumps.execute("SELECT jss_split('p', 'SO-1', %s)", [quantities])


@pytest.mark.parametrize(
    ("headings", "minutes"),
    [
        ("Cycle Time (min),Batch Size", 120),
        ("Cycle Time (min),Cavities", 120),
        ("Cycle Time (min),Base Quantity", 75),
        ("Run Min/Pc,Batch Size", 300),
    ],
)
def test_an_imported_cycle_takes_as_long_when_it_is_not_full(db, headings, minutes):
    sheet = f"Work Order,Op No,Machine,Qty,{headings}\nW1,10,mould,5,60,4\n"
    db.execute("SELECT jss_import('p', %s::text, 'orders')", [sheet])
    assert rows(db, OPERATIONS, "W1") == [(10, "mould", minutes)]


@pytest.mark.parametrize(("heading", "half"), [("Efficiency %", "50"), ("Efficiency", "50%")])
def test_imported_orders_run_at_the_speed_of_each_machine(db, heading, half):
    sql = """SELECT jss_import('p', %s::text, 'orders', '{"replace": true}')"""
    db.execute(sql, [f"Machine,Work Center,{heading}\nnew,lathes,100\nold,lathes,{half}\n"])
    db.execute(sql, ["Work Order,Op No,Work Center,Run Time (min)\nW1,10,lathes,60\n"])
    assert rows(db, OPERATIONS, "W1") == [(10, "new", 60), (10, "old", 120)]
    with pytest.raises(psycopg.Error, match="no percentage"):
        db.execute(sql, [f"Machine,Work Center,{heading}\nnew,lathes,0.85\nold,lathes,1\n"])
