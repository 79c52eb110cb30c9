"""jss_grant keeps two plants' planners apart, as the manual shows it."""

import psycopg
import pytest
from conftest import Server, examples
from plants import SOUTHS_LIVE_RUN, SOUTHS_RUN, assert_the_plants_are_apart, fill


@pytest.fixture(scope="module")
def plants():
    server = Server()
    with server.create_database() as db:
        server.psql(examples("docs/privileges.md"))
        fill(db)
        db.execute("SET ROLE south_planners")
        db.await_schedule(db.submit(problem="south/week"))
    yield server
    server.destroy()


@pytest.fixture
def north(plants):
    with plants.connect() as db:
        db.execute("SET ROLE north_planners")
        yield db


def test_nothing_of_the_other_plant_is_within_reach(north):
    assert north.execute("SELECT * FROM jss_list_progress()").fetchall() == []
    assert north.value("SELECT array_agg(problems) FROM jss_access") == ["north/%"]
    assert_the_plants_are_apart(north)
    north.execute("SET ROLE south_planners")
    assert north.value("SELECT run FROM jss_progress") == SOUTHS_LIVE_RUN
    assert north.value("SELECT array_agg(DISTINCT run) FROM jss_bottlenecks") == [SOUTHS_RUN]


def test_every_view_reads_as_its_caller(north):
    sql = "SELECT relname FROM pg_class WHERE relname LIKE 'jss%' AND relkind = 'v' AND reloptions IS DISTINCT FROM '{security_invoker=true}'"
    assert north.execute(sql).fetchall() == []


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


@pytest.mark.parametrize("flag", [None, "-1", "--no-privileges", "-j3"])
def test_they_are_apart_after_a_restore(plants, flag):
    db = plants.restore_archive(plants.archive(), flag) if flag else plants.restore(plants.dump())
    with db:
        with plants.connect() as original:
            listing = "SELECT * FROM jss_access ORDER BY role"
            assert db.execute(listing).fetchall() == original.execute(listing).fetchall()
        assert_the_plants_are_apart(db)


def test_the_manuals_foreman_books_and_its_manager_only_looks(plants):
    booking = "INSERT INTO jss_actuals VALUES ('{}/week', 'J0', 1, 'M0', 0)"
    with plants.connect() as db, db.transaction(force_rollback=True):
        db.execute("SET ROLE north_foremen")
        db.execute(booking.format("north"))
        assert db.execute("UPDATE jss_actuals SET end_time = 5").rowcount == 1
        assert db.value("SELECT count(*) FROM jss_work_list") == 299
        for role, sql in (
            ("north_foremen", booking.format("south")),
            ("north_foremen", "DELETE FROM jss_jobs"),
            ("north_foremen", "SELECT jss_solve('north/week')"),
            ("north_foremen", "SELECT jss_lock_problem('north/week')"),
            ("managers", booking.format("south")),
        ):
            with pytest.raises(psycopg.errors.InsufficientPrivilege), db.transaction():
                db.execute(f"SET ROLE {role}; {sql}")
        db.execute("SET ROLE managers")
        assert db.value("SELECT count(*) FROM jss_plan") == 600


def test_a_member_of_two_roles_has_each_access_only_where_it_was_given(plants):
    with plants.connect() as db, db.transaction(force_rollback=True):
        db.execute("CREATE ROLE chief IN ROLE north_planners, managers; SET ROLE chief")
        assert db.value("SELECT count(*) FROM jss_plan") == 600
        assert db.execute("UPDATE jss_jobs SET weight = 2").rowcount == 20
        assert db.execute("DELETE FROM jss_runs WHERE problem LIKE 'south%'").rowcount == 0
        for call in (
            "jss_solve('south/week')",
            "jss_submit('south/week')",
            "jss_replan('south/week', 5)",
            "jss_quote('south/week', 'J0')",
            "jss_add_shifts('south/week')",
            f"jss_publish({SOUTHS_RUN})",
            f"jss_freeze({SOUTHS_RUN}, 5)",
        ):
            with pytest.raises(psycopg.errors.InsufficientPrivilege), db.transaction():
                db.execute(f"SELECT {call}")
        assert db.value("SELECT jobs FROM jss_copy('south/week', 'north/study')") == 20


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
