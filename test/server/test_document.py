"""jss_solve_document."""

import psycopg
import pytest
from conftest import HARD, TINY
from psycopg.types.json import Jsonb


def test_it_gives_what_jss_solve_stores(db):
    arguments = """'sa', workers => 1, seed => 7, options => '{"max_iterations": 500}'"""
    result = db.value(f"SELECT jss_solve_document(jss_export('hard'), {arguments})")
    run, *summary = db.execute(
        f"SELECT run, status, objective_value, lower_bound, gap::float8 FROM jss_solve('hard', {arguments})"
    ).fetchone()
    assert [result[key] for key in ("status", "objective_value", "lower_bound", "gap")] == summary
    for key in ("schedule", "job_results"):
        stored = db.value(
            f"SELECT jsonb_agg(jsonb_strip_nulls(to_jsonb(t) - 'run')) FROM jss_{key} t WHERE run = %s",
            run,
        )
        assert len(result[key]) == len(stored)
        assert all(row in stored for row in result[key])
    assert db.value("SELECT %s::interval > '0'", result["elapsed"])


def test_it_touches_no_table(server, db):
    tables = db.value(
        "SELECT string_agg(tablename, ', ') FROM pg_tables WHERE tablename LIKE 'jss%'"
    )
    with server.connect() as other, other.transaction():
        other.execute(f"LOCK {tables}")
        db.execute("SET lock_timeout = '1 s'; SET default_transaction_read_only = on")
        assert db.value("SELECT jss_solve_document(%s) ->> 'status'", Jsonb(TINY)) == "optimal"


def test_a_result_is_a_warm_start(db):
    sql = """SELECT jss_solve_document(%s, 'sa', warm_start => %s, options => jsonb_build_object('max_iterations', %s::int))"""
    good = db.value(sql, Jsonb(HARD), None, 20000)
    assert db.value(sql, Jsonb(HARD), None, 1)["objective_value"] > good["objective_value"]
    for start in (good, good["schedule"]):
        assert (
            db.value(sql, Jsonb(HARD), Jsonb(start), 1)["objective_value"]
            <= good["objective_value"]
        )


def test_an_empty_shop_has_an_empty_schedule(db):
    result = db.value("SELECT jss_solve_document('{}')")
    assert (result["status"], result["objective_value"], result["schedule"]) == ("optimal", 0, [])


@pytest.mark.parametrize(
    ("written", "ticks"),
    [("1e3", 1000), ("12.000", 12), ("-0.0", 0), ("1200E-2", 12), ("0.05e+2", 5), ("0e999999999999999999999", 0),
     ("-9223372036854775807", -9223372036854775807), ("9223372036854775808", None), ("1e-1", None),
     ("1e999999999999999999999", None), ("1e-999999999999999999999", None), ("1." + "0" * 50 + "1", None),
     ('"-20"', -20), ('"20.0"', 20), ('"1.000"', None), ('"1,000"', None), ('""', None)],
)  # fmt: skip
def test_numbers_are_read_exactly(db, written, ticks):
    content = f'{{"jobs": [{{"job": "A", "due_time": {written}}}]}}'
    if ticks is None:
        with pytest.raises(psycopg.errors.InvalidParameterValue, match='invalid "due_time"'):
            db.execute("SELECT jss_import('p', %s::text)", [content])
    else:
        db.execute("SELECT jss_import('p', %s::text)", [content])
        assert db.value("SELECT due_time FROM jss_jobs WHERE problem = 'p'") == ticks
