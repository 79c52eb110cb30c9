"""What was stored with an earlier release, or written against its manual, works with these sources."""

import os
import re
import subprocess

import plants
import psycopg
import pytest
import shops
from conftest import ROOT, STAGE, eventually, examples
from releases import FUNCTIONS, RELATIONS, SCHEDULED, answers, upgraded_server

pytestmark = pytest.mark.skipif(
    not os.environ.get("CI") and not (STAGE and (ROOT / ".git").exists()),
    reason="needs the git history, and Debian's PostgreSQL",
)

UPDATE = "ALTER EXTENSION jss UPDATE"


@pytest.fixture(scope="module", params=["1.0", "1.1"])
def old(request):
    with upgraded_server(request.param) as stored:
        yield stored


def test_sessions_and_runners_of_the_old_library_go_on(old):
    db, run = old.session, old.live_run
    assert db.value("SELECT status FROM jss_solve('hard', 'tabu', '0.5 s', 2)") == "feasible"
    eventually(lambda: "another version of jss" in old.server.log.read_text(), "the helper's word")
    queued = db.submit("0.2 s", 2)
    assert db.value("SELECT status FROM jss_wait(%s, '0.5 s')", queued) == "queued"
    with old.server.connect("busy") as new:
        new.execute(UPDATE)
        assert new.await_end(queued) == "feasible"
        assert new.value("SELECT jss_cancel(run) FROM jss_progress WHERE run = %s", run)
        assert new.await_end(run) == "cancelled"
        assert new.column(run, "attempts") == 1
        assert new.value("SELECT count(*) FROM jss_schedule WHERE run = %s", run) == 300


def copy_of(old, template="old"):
    with old.server.connect("postgres") as admin:
        admin.execute("DROP DATABASE IF EXISTS shop WITH (FORCE)")
        admin.execute(f"CREATE DATABASE shop TEMPLATE {template}")
    return old.server.connect()


@pytest.fixture(
    params=["updated", "updated and restored", "psql -1", "pg_restore -1", "pg_restore -j3"]
)
def db(request, old):
    if request.param.startswith("updated"):
        with copy_of(old) as db:
            db.execute(UPDATE)
    if request.param == "updated and restored":
        old.server.restore(old.server.dump(), "shop").close()
    elif request.param == "psql -1":
        old.server.restore(old.dump, "shop", "-1").close()
    elif request.param.startswith("pg_restore"):
        old.server.restore_archive(old.archive, request.param.split()[1], "shop").close()
    with old.server.connect() as db:
        yield db


def test_a_reader_finds_everything_as_it_was(old, db):
    db.execute("SET ROLE reader")
    assert answers(db, old.answers) == old.answers
    pictures = "jss_gantt(run) LIKE '%</svg>_' AND jss_report(run) LIKE '%</html>_'"
    assert db.value(f"SELECT bool_and({pictures}) FROM {SCHEDULED}")


def test_the_interface_has_only_grown(old, db):
    functions = db.execute(FUNCTIONS).fetchall()
    for name, arguments, result in old.functions:
        assert any(
            (n, a[: len(arguments)], r) == (name, arguments, result) for n, a, r in functions
        )
    assert set(db.execute("SELECT method, option, type FROM jss_options")) >= old.options
    today = {name: (columns, types) for name, columns, types, _ in db.execute(RELATIONS)}
    for name, columns, types, _ in old.relations:
        assert [part[: len(columns)] for part in today[name]] == [columns, types], name


def test_a_planner_carries_on_without_a_new_grant(old, db):
    db.execute("SET ROLE planner")
    last = db.value("SELECT max(run) FROM jss_runs")
    live = db.value("SELECT array_agg(run) FROM jss_runs WHERE finished_at IS NULL")
    assert [db.await_end(run) for run in live] == ["optimal", "optimal"]

    published = "SELECT run FROM jss_published WHERE problem = %s"
    before = db.value(published, "week-2")
    assert db.value("SELECT jss_add_shifts('week-2')") > 0
    assert db.value("SELECT fixed FROM jss_freeze(%s, '2027-01-13 12:00')", before) > 0
    after = db.value("SELECT run FROM jss_solve('week-2', warm_start => %s)", before)
    assert after == last + 1 == db.value(published, "week-2")
    assert db.value("SELECT count(*) FROM jss_check(%s)", after) == 0

    db.execute("SELECT jss_copy('week-2', 'copy'), jss_import('import', jss_export('week-2'))")
    queued = db.value("SELECT jss_submit('copy', warm_start => %s)", after)
    assert db.await_end(queued) == "optimal"
    assert db.column(queued, "objective_value") == db.column(after, "objective_value")
    db.execute("UPDATE jss_problems SET problem = 'week-3' WHERE problem = 'week-2'")
    db.execute("DELETE FROM jss_problems WHERE problem = 'import'")
    db.execute("SELECT jss_publish(%s)", [before])
    assert db.value("SELECT jss_prune('0', 'week-3')") == 3
    assert db.value(published, "week-3") == before


def test_a_planner_without_a_new_grant_refreshes_orders(db):
    db.execute("SET ROLE planner")
    before = db.value("SELECT jss_export('week-2')")
    sheet = "job,step,machine,duration\nWO-1,10,saw,7\n"
    db.execute("""SELECT jss_import('week-2', %s::text, options => '{"replace": true}')""", [sheet])
    after = db.value("SELECT jss_export('week-2')")
    assert [row["duration"] for row in after["operations"]] == [7]
    assert all(after[key] == before[key] for key in ("problem", "downtimes", "setups"))
    assert all(
        was.items() <= machine.items()
        for was, machine in zip(before["machines"], after["machines"], strict=True)
    )


def test_the_old_roles_have_their_access_to_everything_new(db):
    roles = "SELECT * FROM jss_access WHERE role IN ('planner', 'reader') ORDER BY role"
    assert db.execute(roles).fetchall() == [("planner", "plan", "%"), ("reader", "read", "%")]
    lacking = "SELECT object FROM jss_roles JOIN jss_privileges USING (access) WHERE role <> ALL (holders)"
    assert db.execute(lacking).fetchall() == []
    db.execute("SET ROLE planner")
    db.load("new works", shops.staffed_works(10, 1))
    assert db.value("SELECT status FROM jss_replan('new works', 0, '0.1 s')") is not None
    assert db.execute("DELETE FROM jss_steps").rowcount > 0


def test_the_update_leaves_no_role_among_the_extensions_own_grants(old):
    """Those would be left out of dumps, and dangle once the role is dropped."""
    with copy_of(old) as db:
        db.execute(UPDATE)
        named = "SELECT count(*) FROM pg_init_privs, aclexplode(initprivs) WHERE grantee = 'planner'::regrole"
        assert db.value(named) == 0


def test_a_role_with_grants_by_hand_gets_no_more_and_is_named(old):
    with copy_of(old) as db:
        warnings = db.collect_warnings()
        db.execute(f"REVOKE DELETE ON jss_runs FROM planner; {UPDATE}")
        assert not db.value("SELECT has_table_privilege('planner', 'jss_runs', 'DELETE')")
        assert [warning.endswith(": planner") for warning in warnings] == [True]
        db.execute("SET ROLE planner")
        assert db.value("SELECT status FROM jss_solve('tiny')") == "optimal"
        assert db.value("SELECT fixed FROM jss_freeze((SELECT max(run) FROM jss_runs), 50)") > 0


@pytest.mark.parametrize("way", ["updated", "restored", "made anew"])
def test_plants_that_the_old_manual_kept_apart_stay_so(old, way):
    if old.version == "1.0":
        pytest.skip("its manual has no such recipe")
    if way == "restored":
        db = old.server.restore(old.plants_dump, "shop", "-1")
    else:
        db = copy_of(old, "plants" if way == "updated" else "empty")
        db.execute(UPDATE)
    if way == "made anew":
        recipe = examples("docs/privileges.md", old.release)
        old.server.psql(re.sub(r"CREATE ROLE .*", "", recipe))
        plants.fill(db)
    plants.assert_the_plants_are_apart(db)
    with old.server.restore(old.server.dump()) as restored:
        plants.assert_the_plants_are_apart(restored)
        restored.execute("CALL separate_plants()")
        plants.assert_the_plants_are_apart(restored)
    db.close()


def test_a_policy_on_the_old_tables_covers_the_new_ones(old):
    with copy_of(old) as db:
        db.execute(f"""
            ALTER TABLE jss_problems ENABLE ROW LEVEL SECURITY;
            CREATE POLICY mine ON jss_problems USING (problem = 'tiny'); {UPDATE};
            INSERT INTO jss_resources VALUES ('tiny', 'Ann'), ('hard', 'Bob')""")
        db.execute("SET ROLE planner")
        assert db.value("SELECT array_agg(resource) FROM jss_resources") == ["Ann"]


@pytest.mark.parametrize(
    "sql",
    [
        "SELECT jss_solve('tiny')",
        "SELECT jss_submit('tiny')",
        "SELECT jss_wait(1)",
        "SELECT jss_export('tiny')",
        "SELECT jss_import('new', '{}')",
        "SELECT jss_solve_document('{}')",
        "SELECT jss_report(1)",
        "SELECT jss_freeze(1, 5)",
        "DELETE FROM jss_problems; SELECT jss_export('tiny')",
    ],
)
def test_until_the_update_a_call_says_that_it_is_due(old, sql):
    refusal = pytest.raises(psycopg.errors.ObjectNotInPrerequisiteState, match=UPDATE)
    with copy_of(old) as db, refusal:
        db.execute(sql)


def test_an_update_of_a_sound_database_has_nothing_to_say(old):
    with copy_of(old) as db:
        warnings = db.collect_warnings()
        db.execute(UPDATE)
        assert db.value("SELECT to_regclass('jss_orphans')") is None
    assert warnings == []


def test_an_update_mends_what_a_dump_of_1_0_could_not_bring_back(old):
    if old.version != "1.0":
        pytest.skip("1.1 stores no such message")
    with copy_of(old) as db:
        db.execute(r"""
            CREATE FUNCTION unchecked(bytea) RETURNS text LANGUAGE internal AS 'byteasend';
            UPDATE jss_runs SET message = unchecked('J\366rg') || ' ö' WHERE run = 1""")
        db.execute(UPDATE)
        assert db.column(1, "message") == r"J\xf6rg ö"


ORPHANS = """
    SET session_replication_role = replica;
    INSERT INTO jss_actuals VALUES ('tiny', 'typo', 1, 'M0', 0, 5), ('tiny', 'J0', 1, 'sold', -5, -4);
    INSERT INTO jss_steps (problem, job, step, earliest_start, machine)
        VALUES ('next', 'A', 10, 5000, NULL), ('tiny', 'J1', 1, 7, 'gone');
    INSERT INTO jss_resources VALUES ('next', 'Ann');
    INSERT INTO jss_absences VALUES ('next', 'Ann', 0, 5);
    INSERT INTO jss_shifts (problem, machine, days, hours) VALUES ('tiny', 'gone', '{1}', '06:00-14:00');
    INSERT INTO jss_assignments VALUES (999, 'J0', 1, '', 'Ann', 1, 'work');
    RESET session_replication_role"""


@pytest.mark.parametrize("way", ["in place", "from a dump"])
def test_an_update_sets_orphans_aside_and_says_so(old, way):
    if old.version == "1.0":
        pytest.skip("1.0 has real keys")
    db = copy_of(old)
    db.execute(ORPHANS)
    if way == "from a dump":
        dump = old.server.dump()
        with pytest.raises(subprocess.CalledProcessError):
            old.server.restore(dump, "shop", "-1")
        db = old.server.restore(f"CREATE EXTENSION jss VERSION '1.1';\n{dump}", "shop")
    warnings = db.collect_warnings()
    db.execute(UPDATE)
    kept = db.execute("SELECT source, content FROM jss_orphans").fetchall()
    sources = [source.removeprefix("public.jss_") for source, _ in kept]
    assert sorted(sources) == [
        "absences",
        "actuals",
        "assignments",
        "resources",
        "shifts",
        "steps",
        "steps",
    ]
    assert all(any(f"rows of {source} " in warning for warning in warnings) for source, _ in kept)
    assert any("'sold' of 'tiny'" in warning for warning in warnings)
    steps = "SELECT earliest_start, machine FROM jss_steps WHERE problem = 'tiny'"
    assert db.execute(steps).fetchall() == [(7, None)]

    assert db.value("SELECT status FROM jss_solve('tiny')") == "optimal"
    done = "SELECT machine FROM jss_plan WHERE (problem, state) = ('tiny', 'done')"
    assert db.value(done) == "sold"
    db.execute("SELECT jss_import('next', E'job,step,machine,duration\\nA,10,SAW,30\\n')")
    assert db.value("SELECT objective_value FROM jss_solve('next')") == 30
    with old.server.restore(old.server.dump()) as restored:
        assert restored.value("SELECT count(*) FROM jss_orphans") == len(kept)
    db.close()


def test_a_dump_that_needs_one_transaction_fails_loudly_without(old):
    try:
        old.server.restore(old.dump).close()
    except subprocess.CalledProcessError:
        assert old.version == "1.1"
    else:
        assert old.version == "1.0"


def test_the_old_tutorial_gives_the_old_plans(old):
    values = "SELECT problem, status, objective_value FROM jss_runs WHERE problem IN ('week-2', 'two-mills') ORDER BY run"
    with copy_of(old, "empty") as db, old.server.connect("old") as original:
        db.execute(UPDATE)
        old.server.psql(examples("docs/tutorial.md", old.release))
        assert db.execute(values).fetchall() == original.execute(values).fetchall() != []


def catalog(server, database):
    """Every member of the extension with its comments and grants, and the tables that are dumped."""
    command = ["pg_dump", "--binary-upgrade", "--schema-only", server.address(database)]
    dump = subprocess.check_output(command, text=True)
    dump = re.sub(r"(?m)^(--|\\).*\n", "", dump)
    dump = re.sub(r"(?s)(SELECT pg_catalog.binary_upgrade|UPDATE pg_catalog).*?;\n", "", dump)
    with server.connect(database) as db:
        dumped = "SELECT t::regclass::text, filter FROM pg_extension, unnest(extconfig, extcondition) u (t, filter)"
        return sorted(map(str.strip, dump.split(";\n"))), sorted(db.execute(dumped))


def test_a_fresh_database_and_an_updated_one_have_the_same_catalog(old):
    old.server.create_database("fresh").close()
    with copy_of(old, "empty") as db:
        db.execute(UPDATE)
    assert catalog(old.server, "shop") == catalog(old.server, "fresh")
