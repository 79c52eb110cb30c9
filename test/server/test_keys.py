"""No row is without what it refers to, and none goes unless that does."""

import psycopg
import pytest
import shops
from conftest import INPUT_TABLES

ORPHANS = [
    "jss_steps (problem, job, step, earliest_start) VALUES ('next', 'J0', 1, 5000)",
    "jss_steps (problem, job, step, machine) VALUES ('tiny', 'J0', 1, 'typo')",
    "jss_actuals VALUES ('tiny', 'typo', 1, 'M0', 0)",
    "jss_actuals VALUES ('tiny', 'J0', 1, 'typo', 0)",
    "jss_resources VALUES ('next', 'Ann')",
    "jss_needs (problem, job, resource) VALUES ('tiny', 'typo', 'Ann')",
    "jss_needs (problem, machine, resource) VALUES ('tiny', 'typo', 'Ann')",
    "jss_shifts (problem, machine, days, hours) VALUES ('tiny', 'typo', '{1}', '06:00-14:00')",
    "jss_shifts (problem, resource, days, hours) VALUES ('tiny', 'typo', '{1}', '06:00-14:00')",
]


@pytest.fixture
def works(db):
    """A problem with rows in every input table."""
    db.load("works", shops.staffed_works(12, 1))
    db.fill_in("works")
    db.execute(
        """SELECT jss_add_overtime('works', 0, 60);
           INSERT INTO jss_actual_resources SELECT problem, job, step, resource FROM jss_actuals JOIN jss_resources USING (problem);
           INSERT INTO jss_imported_routes SELECT problem, job, '{10}' FROM jss_actuals;
           INSERT INTO jss_items VALUES ('works', 'pump'), ('works', 'seal');
           INSERT INTO jss_supplies VALUES ('works', 'seal', 'PO-1', 5, 60);
           INSERT INTO jss_flows SELECT problem, job, step, 'seal', 1 FROM jss_actuals;
           INSERT INTO jss_routings SELECT problem, 'pump', 10, machine, 0, 5 FROM jss_actuals;
           INSERT INTO jss_families VALUES ('works', 'steel', 'alloy', 'iron');
           INSERT INTO jss_changeovers (problem, machine, attribute) SELECT problem, machine, 'alloy' FROM jss_actuals;
           INSERT INTO jss_skills SELECT problem, resource, machine FROM jss_actuals JOIN jss_resources USING (problem);
           INSERT INTO jss_components VALUES ('works', 'pump', 'seal')"""
    )
    assert all(db.value(f"SELECT EXISTS (TABLE {table})") for table in db.value(INPUT_TABLES))
    return db


def test_a_planner_cannot_switch_a_key_off(db):
    db.execute("""
        INSERT INTO jss_resources VALUES ('tiny', 'Ann');
        DROP ROLE IF EXISTS keyed; CREATE ROLE keyed; SELECT jss_grant('keyed', 'plan');
        SET ROLE keyed; SET check_function_bodies = off""")
    for rows in ORPHANS:
        with pytest.raises(psycopg.errors.ForeignKeyViolation):
            db.execute(f"INSERT INTO {rows}")


@pytest.mark.parametrize("order", [1, -1])
def test_a_transaction_loads_the_tables_in_any_order(works, order):
    document = works.value("SELECT jss_export('works')")
    tables = sorted(works.value(INPUT_TABLES))[::order]
    for table in tables:
        works.execute(f"CREATE TEMP TABLE kept_{table} AS TABLE {table}")
    works.execute("DELETE FROM jss_problems")
    assert not any(works.value(f"SELECT EXISTS (TABLE {table})") for table in tables)
    with works.transaction():
        for table in tables:
            works.execute(f"INSERT INTO {table} TABLE kept_{table}")
    assert works.value("SELECT jss_export('works')") == document


def test_a_machine_stays_while_any_row_names_it_but_can_be_reloaded(db):
    db.execute("""
        INSERT INTO jss_resources VALUES ('tiny', 'Ann');
        INSERT INTO jss_machines VALUES ('tiny', 'spare')""")
    removal = "DELETE FROM jss_machines WHERE machine = 'spare'"
    for rows in (rows for rows in ORPHANS if "machine" in rows or "'typo', 0" in rows):
        table = rows.split()[0]
        db.execute(f"INSERT INTO {rows.replace('typo', 'spare')}")
        with pytest.raises(psycopg.errors.ForeignKeyViolation, match=table):
            db.execute(removal)
        db.execute(f"{removal}; INSERT INTO jss_machines VALUES ('tiny', 'spare')")
        assert db.execute(f"DELETE FROM {table}").rowcount == 1


def test_a_step_does_not_outlive_a_job_that_is_deleted_meanwhile(server, db):
    db.execute("BEGIN; INSERT INTO jss_steps (problem, job, step) VALUES ('tiny', 'J0', 1)")
    with server.connect() as other:
        other.execute("DELETE FROM jss_jobs WHERE job = 'J0'")
    with pytest.raises(psycopg.errors.ForeignKeyViolation):
        db.execute("COMMIT")


@pytest.mark.parametrize("table", ["jss_jobs", "jss_machines", "jss_resources"])
def test_a_truncate_does_not_take_rows_that_belong_elsewhere(works, table):
    with pytest.raises(psycopg.errors.DependentObjectsStillExist, match="do not refer to it"):
        works.execute(f"TRUNCATE {table} CASCADE")


def test_a_truncate_takes_those_that_belong_to_it(works):
    with works.transaction(force_rollback=True):
        works.execute("TRUNCATE jss_problems CASCADE")
        assert works.value("SELECT count(*) FROM jss_needs") == 0
    works.execute("DELETE FROM jss_needs WHERE job IS NULL")
    works.execute("TRUNCATE jss_jobs CASCADE")
    assert works.value("SELECT count(*) FROM jss_actuals") == 0
    assert works.value("SELECT count(*) FROM jss_shifts") > 0


def test_a_document_brings_no_orphan(db):
    tiny = db.value("SELECT jss_export('tiny')")
    with pytest.raises(psycopg.errors.ForeignKeyViolation, match='unknown machine "gone"'):
        db.load("p", {**tiny, "steps": [{"job": "J0", "step": 1, "machine": "gone"}]})
    warnings = db.collect_warnings()
    shifts = [{"machine": name, "days": [1], "hours": "06:00-14:00"} for name in ("M0", "gone")]
    db.load("p", {**tiny, "shifts": shifts})
    assert db.value("SELECT array_agg(machine) FROM jss_shifts") == ["M0"]
    assert ['"gone"' in warning for warning in warnings] == [True]
