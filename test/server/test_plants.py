"""The manual's recipe keeps two plants' planners apart."""

import psycopg
import pytest
from conftest import HARD, Server, examples

SOUTHS_RUN, SOUTHS_LIVE_RUN = 1, 3
EVERYTHING = "SELECT array_agg(relname::text) FROM pg_class WHERE relname LIKE 'jss%' AND relkind IN ('r', 'v')"
FULL = {
    **HARD,
    "problem": {**HARD["problem"], "origin": "2027-01-04T06:00:00Z"},
}


@pytest.fixture(scope="module")
def plants():
    server = Server()
    with server.create_database() as db:
        server.psql(examples("docs/privileges.md"))
        for plant in ("south", "north"):
            db.execute(f"SET ROLE {plant}_planners")
            db.load(f"{plant}/week", FULL)
            db.execute("SELECT jss_add_shifts(%s, length => '1 day')", [f"{plant}/week"])
            db.execute("SELECT jss_solve(%s, 'lr', '0.5 s', 1)", [f"{plant}/week"])
        db.execute("SET ROLE south_planners")
        db.await_schedule(db.submit(problem="south/week"))
    yield server
    server.destroy()


@pytest.fixture
def north(plants):
    with plants.connect() as db:
        db.execute("SET ROLE north_planners")
        yield db


def assert_only_the_north_is_seen(db):
    db.execute("SET ROLE north_planners")
    seen = set()
    for name in db.value(EVERYTHING):
        for row in db.execute(f"SELECT to_jsonb(t) FROM {name} t"):
            seen |= {row[0].get("problem"), row[0].get("run")}
    assert seen == {None, "north/week", 2}


def test_no_table_or_view_shows_the_other_plant(north):
    assert_only_the_north_is_seen(north)
    assert north.execute("SELECT * FROM jss_list_progress()").fetchall() == []
    north.execute("SET ROLE south_planners")
    assert north.value("SELECT run FROM jss_progress") == SOUTHS_LIVE_RUN
    assert north.value("SELECT array_agg(DISTINCT run) FROM jss_bottlenecks") == [SOUTHS_RUN]


def test_every_view_reads_as_its_caller(north):
    sql = "SELECT relname FROM pg_class WHERE relname LIKE 'jss%' AND relkind = 'v' AND reloptions IS DISTINCT FROM '{security_invoker=true}'"
    assert north.execute(sql).fetchall() == []


def test_no_function_finds_the_other_plant(north):
    """Calls each function that takes a problem or a run, so that a new one cannot be forgotten."""
    values = {
        "problem": "'south/week'",
        "run": SOUTHS_RUN,
        "other_run": SOUTHS_RUN,
        "new_problem": "'north/copy'",
        "job": "'J1'",
        "needs_origin": "true",
    }
    functions = north.execute("""
        SELECT proname, proargnames[1:pronargs - pronargdefaults], string_to_array(oidvectortypes(proargtypes), ', ')
        FROM pg_proc WHERE proname LIKE 'jss%' AND proargnames[1] IN ('problem', 'run')
          AND proargmodes[1] IS DISTINCT FROM 'o' AND proname <> 'jss_import' AND proname NOT LIKE '%body'""").fetchall()
    assert len(functions) > 25
    for name, arguments, types in functions:
        given = [
            values.get(argument)
            or ("'1'" if kind in ("bigint", "interval") else "'2027-01-05'") + f"::{kind}"
            for argument, kind in zip(arguments, types, strict=False)
        ]
        with pytest.raises(psycopg.errors.UndefinedObject, match="does not exist"):
            north.execute(f"SELECT {name}({', '.join(map(str, given))})")


@pytest.mark.parametrize(
    "call",
    [
        f"jss_cancel({SOUTHS_LIVE_RUN})",
        f"jss_compare(2, {SOUTHS_RUN})",
        f"jss_solve('north/week', warm_start => {SOUTHS_RUN})",
        f"jss_submit('north/week', warm_start => {SOUTHS_RUN})",
    ],
)
def test_nor_does_any_other_argument(north, call):
    with pytest.raises(psycopg.errors.UndefinedObject):
        north.execute(f"SELECT {call}")


@pytest.mark.parametrize(
    "sql",
    [
        "SELECT jss_copy('north/week', 'south/gift')",
        "SELECT jss_import('south/gift', '{}')",
        "UPDATE jss_problems SET problem = 'south/gift'",
        "INSERT INTO jss_jobs VALUES ('south/week', 'gift')",
        "TRUNCATE jss_problems CASCADE",
        "TRUNCATE jss_downtimes",
        "TRUNCATE jss_setups",
    ],
)
def test_nothing_is_written_into_the_other_plant(north, sql):
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        north.execute(sql)


def test_deleting_everything_leaves_the_other_plant(north):
    with north.transaction(force_rollback=True):
        north.execute(
            "RESET ROLE; SELECT jss_solve('south/week', 'dispatch'); SET ROLE north_planners"
        )
        assert north.value("SELECT jss_prune('0')") == 0
        north.execute("DELETE FROM jss_runs; DELETE FROM jss_problems; SET ROLE south_planners")
        assert north.value("SELECT count(*) FROM jss_runs") == 3
        assert north.value("SELECT count(*) FROM jss_plan") == 300


def test_the_procedure_separates_a_restored_database_again(plants):
    with plants.restore(plants.dump()) as db:
        assert db.value("SELECT count(*) FROM pg_policies") == 0
        db.execute("CALL separate_plants()")
        assert_only_the_north_is_seen(db)


def test_a_planner_can_do_all_that_the_own_plant_needs(north):
    north.execute("SELECT jss_copy('north/week', 'north/next')")
    first = north.value("SELECT run FROM jss_solve('north/next', 'dispatch', publish => false)")
    north.execute("SELECT jss_publish(%s)", [first])
    assert north.value("SELECT fixed FROM jss_freeze(%s, 100)", first) > 0
    second = north.value(
        "SELECT jss_submit('north/next', 'tabu', '0.1 s', warm_start => %s)", first
    )
    assert north.await_end(second) == "feasible"
    assert north.column(second, "message") is None
    north.execute("UPDATE jss_problems SET problem = 'north/last' WHERE problem = 'north/next'")
    assert north.value("SELECT count(*) FROM jss_plan WHERE run = %s", second) == 300
    assert north.value("SELECT jss_prune('0')") == 1
    north.execute("DELETE FROM jss_runs WHERE problem = 'north/last'")
    north.execute("DELETE FROM jss_problems WHERE problem = 'north/last'")
