"""Two plants in one database, and the probes that the north's planners must not get through."""

import psycopg
import pytest
from conftest import HARD

SOUTHS_RUN, SOUTHS_LIVE_RUN = 1, 3
EVERYTHING = "SELECT array_agg(relname::text) FROM pg_class WHERE relname LIKE 'jss%' AND relkind IN ('r', 'v')"
FULL = {
    **HARD,
    "problem": {**HARD["problem"], "origin": "2027-01-04T06:00:00Z"},
}


def fill(db):
    """Run 1 is the south's, and run 2 the north's."""
    for plant in ("south", "north"):
        db.execute(f"SET ROLE {plant}_planners")
        db.load(f"{plant}/week", FULL)
        db.execute("SELECT jss_add_shifts(%s, length => '1 day')", [f"{plant}/week"])
        db.execute("SELECT jss_solve(%s, 'lr', '0.3 s', 1)", [f"{plant}/week"])
    db.execute("RESET ROLE")


def assert_only_the_north_is_seen(db):
    seen = set()
    for name in db.value(EVERYTHING):
        for row in db.execute(f"SELECT to_jsonb(t) FROM {name} t"):
            seen |= {row[0].get("problem"), row[0].get("run")}
    assert seen == {None, "north/week", 2}


def assert_no_function_finds_the_south(north):
    """Calls each function that takes a problem or a run, so that a new one cannot be forgotten.

    Those that expand routings or sum up a trial are plain queries, which see what the caller sees.
    """
    values = {
        "problem": "'south/week'",
        "run": SOUTHS_RUN,
        "other_run": SOUTHS_RUN,
        "other_problem": "'south/week'",
        "new_problem": "'north/copy'",
        "job": "'J1'",
        "needs_origin": "true",
        "options": "'{}'",
        "given": "'{}'",
        "record": "'{}'",
        "is_exact": "true",
        "event": "'start'",
        "step": 1,
        "moment": "now()",
        "length": "'1 hour'",
    }
    functions = north.execute("""
        SELECT proname, proargnames[1:pronargs - pronargdefaults], string_to_array(oidvectortypes(proargtypes), ', ')
        FROM pg_proc WHERE proname LIKE 'jss%' AND proargnames[1] IN ('problem', 'run')
          AND proargmodes[1] IS DISTINCT FROM 'o' AND proname <> 'jss_import' AND obj_description(oid) NOT LIKE 'Internal: what jss_replan%'
          AND proname NOT LIKE '%routed%'
          AND proname NOT IN ('jss_quoted_orders', 'jss_trial_score', 'jss_customer_lateness', 'jss_length_text')""").fetchall()
    assert len(functions) > 25
    for name, arguments, types in functions:
        given = [
            values.get(argument)
            or {
                "anyelement": "1",
                "anycompatible": "1",
                "text[]": "'{}'",
                "integer[]": "'{}'",
                "date[]": "'{}'",
                "numeric[]": "'{}'",
            }.get(kind)
            or ("'1'" if kind in ("integer", "bigint", "interval") else "'2027-01-05'")
            + f"::{kind}"
            for argument, kind in zip(arguments, types, strict=False)
        ]
        with pytest.raises(psycopg.errors.UndefinedObject, match="does not exist"):
            north.execute(f"SELECT {name}({', '.join(map(str, given))})")
            pytest.fail(f"{name} has answered")


def assert_nothing_is_written_into_the_south(north):
    for sql in (
        "SELECT jss_copy('north/week', 'south/gift')",
        "SELECT jss_import('south/gift', '{}')",
        "UPDATE jss_problems SET problem = 'south/gift'",
        "INSERT INTO jss_jobs VALUES ('south/week', 'gift')",
        "INSERT INTO jss_resources VALUES ('south/week', 'gift')",
        "TRUNCATE jss_problems CASCADE",
        "TRUNCATE jss_downtimes",
        "TRUNCATE jss_steps",
        "UPDATE jss_roles SET problems = '%'",
    ):
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            north.execute(sql)


def assert_the_plants_are_apart(db):
    db.execute("SET ROLE north_planners")
    assert_only_the_north_is_seen(db)
    assert_no_function_finds_the_south(db)
    assert_nothing_is_written_into_the_south(db)
    with db.transaction(force_rollback=True):
        assert db.value("SELECT status FROM jss_solve('north/week', 'dispatch')") == "feasible"
        db.execute("DELETE FROM jss_runs; DELETE FROM jss_problems; SET ROLE south_planners")
        assert db.value("SELECT count(*) FROM jss_plan") == 300
    db.execute("RESET ROLE")
