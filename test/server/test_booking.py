"""Work under way: bookings, setups, pieces, people, and what a run assumes."""

import psycopg
import pytest
from conftest import eventually
from psycopg.types.json import Jsonb

AS_PLANNED = {"unreported": "as_planned"}


def load(db, *operations, quantity=20, **tables):
    """Each operation is a job, a step, a machine, a duration and perhaps a setup."""
    keys = ("job", "step", "machine", "duration", "setup")
    document = {
        "problem": {"objective": "weighted_flow_time", "origin": "2127-01-06 00:00Z"},
        "machines": [{"machine": name} for name in sorted({row[2] for row in operations})],
        "jobs": [
            {"job": name, "quantity": quantity} for name in sorted({row[0] for row in operations})
        ],
        "operations": [dict(zip(keys, row, strict=False)) for row in operations],
    }
    db.execute("DELETE FROM jss_problems")
    db.load("p", document | tables)


def book(db, job, step, event, at=0, **more):
    named = "".join(f", {name} => %s" for name in more)
    db.execute(
        f"SELECT jss_book('p', %s, %s, %s, %s{named})", [job, step, event, at, *more.values()]
    )


def replan(db, now, publish=True, **options):
    sql = "SELECT run FROM jss_replan('p', %s::bigint, '0.3 s', 1, %s, %s)"
    run = db.value(sql, now, publish, Jsonb(options))
    assert db.execute("SELECT * FROM jss_check(%s)", [run]).fetchall() == []
    return run


def times(db, job, step=10):
    sql = "SELECT state, start_time, end_time FROM jss_plan WHERE (problem, job, step) = ('p', %s, %s)"
    return db.execute(sql, [job, step]).fetchone()


def kinds(db, run):
    return db.value("SELECT array(SELECT kind FROM jss_warnings WHERE run = %s ORDER BY seq)", run)


def test_bookings_build_an_actual_and_undo_takes_them_back_in_turn(db):
    load(db, ("A", 10, "M", 60, 30), ("A", 10, "N", 90))
    replan(db, 0)
    actual = "SELECT machine, setup_start, start_time, end_time, good, scrap, reported_at FROM jss_actuals"
    states = [None]
    for event, at, more in [
        ("setup", "2127-01-06 00:05", {}),
        ("start", 40, {}),
        ("progress", 60, {"good": 5, "scrap": 1}),
        ("end", 99, {}),
    ]:
        for _ in range(2):
            book(db, "A", 10, event, at, **more)
        states.append(db.execute(actual).fetchone())
    assert states[-1] == ("M", 5, 40, 99, 5, 1, 60)
    for state in reversed(states[:-1]):
        book(db, "A", 10, "undo")
        assert db.execute(actual).fetchone() == state
    book(db, "A", 10, "end", 100, machine="N")
    assert db.execute(actual).fetchone()[:4] == ("N", None, 30, 100)
    book(db, "A", 10, "undo")
    assert db.execute(actual).fetchone() is None


@pytest.mark.parametrize(
    ("booking", "more", "words"),
    [
        ((20, "start"), {}, "has no step 20"),
        ((10, "stop"), {}, "The event is"),
        ((10, "end", 5), {}, "before its start"),
        ((10, "setup", 50), {}, "book undo first"),
        ((10, "start"), {"good": 3}, "with progress or end"),
        ((10, "end", 50), {"scrap": -1}, "cannot be negative"),
        ((10, "end", 50), {"machine": "typo"}, 'no machine "typo"'),
        ((10, "end", 50), {"people": ["typo"]}, 'no resource "typo"'),
    ],
)
def test_a_wrong_booking_is_refused_with_its_cause(db, booking, more, words):
    load(db, ("A", 10, "M", 60))
    book(db, "A", 10, "start", 10)
    with pytest.raises(psycopg.Error, match=words):
        book(db, "A", *booking, **more)


def test_a_foreman_books_and_a_reader_does_not(db):
    load(db, ("A", 10, "M", 60), resources=[{"resource": "Ann"}])
    for role, access in (("booking_foreman", "report"), ("booking_reader", "read")):
        db.execute(
            f"DROP ROLE IF EXISTS {role}; CREATE ROLE {role}; SELECT jss_grant('{role}', '{access}', 'p')"
        )
    db.execute(
        "SET ROLE booking_foreman; SELECT jss_book('p', 'A', 10, 'start', people => '{Ann}')"
    )
    assert db.value("SELECT start_time = jss_ticks('p', now()) FROM jss_actuals")
    db.execute("SET ROLE booking_reader")
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        book(db, "A", 10, "undo")


@pytest.mark.parametrize("way", ["assumed", "booked", "clocked on"])
@pytest.mark.parametrize("is_changeover", [False, True])
def test_a_setup_goes_on_and_no_rush_order_cuts_in(db, way, is_changeover):
    setups = [{"to_family": "A", "duration": 100}] * is_changeover
    load(db, ("A", 10, "M", 60, 20 if is_changeover else 120), setups=setups)
    replan(db, 0)
    db.execute(
        "INSERT INTO jss_jobs (problem, job, weight) VALUES ('p', 'B', 999); INSERT INTO jss_operations VALUES ('p', 'B', 10, 'M', 5)"
    )
    if way != "assumed":
        book(db, "A", 10, "setup" if way == "booked" else "start")
    for now in (10, 110):
        assert kinds(db, replan(db, now, hold=0, **(AS_PLANNED if way == "assumed" else {}))) == []
        assert (times(db, "A"), times(db, "B")) == (("planned", 120, 180), ("planned", 180, 185))


def test_a_setup_is_lost_if_its_machine_has_gone_on_or_breaks_down(db):
    load(db, ("A", 10, "M", 60, 120), ("A", 10, "N", 70, 120), ("B", 10, "M", 5))
    book(db, "A", 10, "setup", machine="M")
    db.execute("INSERT INTO jss_downtimes VALUES ('p', 'M', 110, 5000, false, 'spindle')")
    replan(db, 110)
    assert times(db, "A") == ("planned", 230, 300)
    db.execute("DELETE FROM jss_downtimes")
    book(db, "B", 10, "start", 105)
    replan(db, 110, hold=0, change_cost=0)
    assert times(db, "A") == ("planned", 231, 291)  # B holds M for one more tick.


@pytest.mark.parametrize("now", [71, 90, 100])
def test_a_pin_is_kept_through_its_setup(db, now):
    pin = {"job": "A", "step": 10, "earliest_start": 100, "latest_start": 100}
    load(db, ("A", 10, "M", 60, 30), steps=[pin])
    replan(db, 0)
    assert kinds(db, replan(db, now, **AS_PLANNED)) == [] and times(db, "A")[1] == 100


def test_remaining_counts_from_when_it_is_written(db):
    load(db, ("A", 10, "M", 600))
    book(db, "A", 10, "start")
    for written in (100, 300):
        replan(db, written)
        db.execute("UPDATE jss_actuals SET remaining = 450")
        replan(db, written + 150)
        assert times(db, "A") == ("running", 0, written + 450)
    db.execute(
        "UPDATE jss_problems SET origin = now() - interval '1000 min'; UPDATE jss_actuals SET remaining = 7"
    )
    assert db.value("SELECT reported_at FROM jss_actuals") == 1000


@pytest.mark.parametrize(
    ("bookings", "end", "later"),
    [
        ([("progress", 50, 10, None)], 150, 100),
        ([("progress", 50, 12, 8)], 60, 60),
        ([("progress", 55, 5, None)], 200, 100),
        ([("end", 60, 15, None)], 60, 75),
        ([("progress", 50, 4, 2), ("end", 60, None, None)], 60, 90),
    ],
)
def test_pieces_shorten_their_step_and_scrap_the_later_ones(db, bookings, end, later):
    oven = {"machine": "oven", "capacity": 2, "in_batches": True}
    load(
        db,
        ("A", 10, "M", 200),
        ("A", 20, "N", 100),
        ("A", 30, "oven", 40),
        machines=[{"machine": "M"}, {"machine": "N"}, oven],
    )
    book(db, "A", 10, "start")
    for event, at, good, scrap in bookings:
        book(db, "A", 10, event, at, good=good, scrap=scrap)
    run = replan(db, 60)
    assert (times(db, "A")[2], times(db, "A", 20)[2], times(db, "A", 30)[2]) == (
        end,
        end + later,
        end + later + 40,
    )
    again = "SELECT jss_solve_document(jss_run_input(%s)) -> 'objective_value'"
    assert db.value(again, run) == end + later + 40


def test_a_running_step_hands_on_its_lots(db):
    load(db, ("A", 10, "M", 100), ("A", 20, "N", 60), steps=[{"job": "A", "step": 10, "lots": 4}])
    book(db, "A", 10, "start")
    replan(db, 10)
    assert times(db, "A", 20) == ("planned", 55, 115)


@pytest.fixture
def pair(db):
    """X runs with Ann or Bob. Y needs Ann and Z needs Bob, so that either guess costs one of them."""
    needs = [("M", "Ann"), ("M", "Bob"), ("N", "Ann"), ("O", "Bob")]
    load(
        db,
        ("X", 10, "M", 100),
        ("Y", 10, "N", 10),
        ("Z", 10, "O", 20),
        resources=[{"resource": name} for name in ("Ann", "Bob", "Cem")],
        needs=[{"machine": machine, "resource": name} for machine, name in needs],
    )
    db.execute("UPDATE jss_jobs SET weight = 10 WHERE job = 'Y'")
    book(db, "X", 10, "start")
    return db


def test_no_bound_rests_on_a_guess_and_a_name_settles_it(pair):
    guessed = replan(pair, 0)
    values = {}
    for name in ("Ann", "Bob", "Cem"):
        book(pair, "X", 10, "start", people=[name])
        run = replan(pair, 0, hold=0, change_cost=0)
        assert pair.column(run, "status") == "optimal"
        assert pair.value("SELECT resources FROM jss_plan WHERE job = 'X'") == name
        values[name] = pair.column(run, "objective_value")
    assert values == {"Ann": 1220, "Bob": 320, "Cem": 220}
    assert (
        pair.column(guessed, "lower_bound") <= 320 and pair.column(guessed, "status") == "feasible"
    )


def test_a_reported_start_has_gone_on_as_planned_unless_a_later_report_says_otherwise(db):
    load(db, ("A", 10, "M", 60), ("B", 10, "M", 70), ("C", 10, "M", 80))
    replan(db, 0)
    book(db, "A", 10, "start", 30)
    run = replan(db, 500, publish=False, **AS_PLANNED)
    assumed = "SELECT job, start_time, end_time FROM jss_assumptions WHERE run = %s ORDER BY job"
    assert db.execute(assumed, [run]).fetchall() == [("A", 30, 90), ("B", 90, 160), ("C", 160, 240)]
    book(db, "A", 10, "progress", 490, good=10)
    replan(db, 500, **AS_PLANNED)
    assert (times(db, "A"), times(db, "B")) == (("running", 30, 520), ("planned", 520, 590))


def test_a_trial_leaves_nothing_behind_until_it_is_published(db):
    load(db, ("A", 10, "M", 60), ("B", 10, "M", 70))
    db.execute("SELECT jss_add_shifts('p', length => '7 days')")
    replan(db, 0)
    before = db.value("SELECT jss_export('p')")
    trial = replan(db, 99999, publish=False, **AS_PLANNED)
    assert db.value("SELECT jss_export('p')") == before
    db.execute("SELECT jss_publish(%s)", [trial])
    assert db.value("SELECT earliest_start FROM jss_problems") == 99999
    assert db.value("SELECT count(*) FROM jss_work_list") == 0
    replan(db, 400)
    assert (times(db, "A"), times(db, "B")) == (("running", 360, 420), ("planned", 420, 490))


def test_what_is_assumed_lasts_through_solves_and_copies_until_it_is_dropped(db):
    load(db, ("A", 10, "M", 60), ("B", 10, "M", 70))
    replan(db, 0)
    replan(db, 100, **AS_PLANNED)
    db.execute("UPDATE jss_jobs SET job = 'B2' WHERE job = 'B'; SELECT jss_copy('p', 'q')")
    for problem in ("p", "q"):
        assert db.column(db.value("SELECT run FROM jss_solve(%s)", problem), "makespan") == 130
    queued = db.value("""SELECT run FROM jss_replan('p', 110, options => '{"submit": true}')""")
    assert db.await_end(queued) == "optimal" and times(db, "B2") == ("running", 60, 130)
    replan(db, 110, unreported="not_begun")
    assert times(db, "A") == ("planned", 110, 170)


def test_a_booking_does_not_wait_for_a_replan(server, db):
    db.execute("SELECT jss_solve('hard', 'dispatch')")
    with server.connect() as planner:
        planner.pgconn.send_query(
            b"""SELECT jss_replan('hard', 300, '1 h', 1, options => '{"unreported": "as_planned", "hold": 0}')"""
        )
        searching = "SELECT count(*) FROM pg_locks WHERE relation = 'jss_assumptions'::regclass AND mode = 'RowExclusiveLock'"
        eventually(lambda: db.value(searching), "the search")
        db.execute("SET lock_timeout = '2 s'")
        db.execute(
            "SELECT jss_book('hard', job, step, 'end', end_time) FROM jss_plan WHERE end_time < 200"
        )
        planner.cancel()
        while planner.pgconn.get_result():
            pass
    assert db.value("SELECT count(*) FROM jss_actuals") > 5


def test_a_missing_booking_before_a_blocking_machine_leaves_a_plan(db):
    load(
        db,
        ("A", 10, "booth", 20),
        ("A", 20, "booth", 40),
        ("A", 30, "pack", 10),
        machines=[{"machine": "booth", "blocking": True}, {"machine": "pack"}],
    )
    book(db, "A", 20, "start", 20)
    replan(db, 30)
    assert times(db, "A", 30) == ("planned", 80, 90)


def test_a_limit_goes_before_the_hold(db):
    load(
        db,
        ("glue", 10, "mixer", 20),
        ("glue", 20, "P1", 40),
        ("glue", 20, "P2", 45),
        ("B", 10, "P1", 20),
        steps=[{"job": "glue", "step": 20, "max_wait": 10}],
    )
    replan(db, 0)
    db.execute(
        "INSERT INTO jss_actuals VALUES ('p', 'glue', 10, 'mixer', 0, 20, NULL), ('p', 'B', 10, 'P1', 0, NULL, 200)"
    )
    assert kinds(db, replan(db, 20)) == ["hold"] and times(db, "glue", 20) == ("planned", 20, 65)


def test_deadlines_that_a_breakdown_sets_against_each_other_cost_one_but_a_new_one_binds(db):
    load(db, ("A", 10, "M", 50), ("B", 10, "M", 50))
    db.execute("UPDATE jss_jobs SET deadline = 100")
    replan(db, 0)
    db.execute("UPDATE jss_jobs SET deadline = 90")
    assert db.value("SELECT status FROM jss_replan('p', 0)") == "infeasible"
    db.execute(
        "UPDATE jss_jobs SET deadline = 100; INSERT INTO jss_downtimes VALUES ('p', 'M', 0, 20)"
    )
    for _ in range(2):
        assert kinds(db, replan(db, 0)) == ["limit"]


@pytest.mark.parametrize("way", ["booked", "refreshed", "assumed", "assumed once it is gone"])
def test_a_machine_remembers_its_last_family(db, way):
    setups = [{"from_family": "black", "to_family": "white", "duration": 120}]
    jobs = [
        {"job": "J", "family": "white"},
        {"job": "K", "family": "black", "release_time": 10},
        {"job": "W", "family": "white", "release_time": 500},
    ]
    load(
        db,
        ("J", 10, "booth", 10),
        ("K", 10, "booth", 60),
        ("W", 10, "booth", 60),
        setups=setups,
        jobs=jobs,
    )
    replan(db, 0)
    book(db, "J", 10, "end", 10)
    if way == "assumed":
        replan(db, 70, **AS_PLANNED)
    elif way in ("booked", "refreshed"):
        book(db, "K", 10, "end", 70)
    if way == "refreshed":
        sheet = "job,step,machine,duration\nJ,10,booth,10\nW,10,booth,60\n"
        db.execute("""SELECT jss_import('p', %s::text, options => '{"replace": true}')""", [sheet])
    db.execute("DELETE FROM jss_jobs WHERE job = 'K'")
    for options in (AS_PLANNED if "gone" in way else {}, {}):
        replan(db, 70, **options)
        assert db.value("SELECT setup_duration FROM jss_plan WHERE job = 'W'") == 120


def test_a_running_load_counts_once_and_every_job_is_explained(db):
    actuals = [
        {"job": job, "step": 10, "machine": "oven", "start_time": start}
        for job, start in (("A", -45), ("B", -40))
    ]
    actuals.append({"job": "C", "step": 10, "machine": "M", "start_time": 0, "remaining": 0})
    load(
        db,
        ("A", 10, "oven", 1000),
        ("B", 10, "oven", 1000),
        ("C", 10, "M", 8),
        actuals=actuals,
        machines=[{"machine": "M"}, {"machine": "oven", "capacity": 6, "in_batches": True}],
    )
    db.execute("UPDATE jss_jobs SET family = 'f'")
    run = replan(db, 0)
    assert db.value("SELECT load_hours FROM jss_load WHERE work_centre = 'oven'") == 16
    assert db.value("SELECT kind FROM jss_explain(%s, 'C')", run) == "running"


def test_what_is_renamed_keeps_its_place(db):
    load(db, ("A", 10, "M", 60), ("A", 10, "N", 90), ("B", 10, "M", 70))
    run = replan(db, 0, change_cost=0)
    listed = "SELECT job, machine, starts FROM jss_work_list ORDER BY ends"
    before = db.execute(listed).fetchall()
    for old, new in (("A", "T"), ("B", "A"), ("T", "B")):
        db.execute("UPDATE jss_jobs SET job = %s WHERE job = %s", [new, old])
    db.execute("UPDATE jss_machines SET machine = lower(machine)")
    swapped = {"A": "B", "B": "A"}
    assert db.execute(listed).fetchall() == [
        (swapped[job], machine.lower(), starts) for job, machine, starts in before
    ]
    assert db.execute("SELECT * FROM jss_check(%s)", [run]).fetchall() == []
    book(db, "B", 10, "start")
    assert db.value("SELECT machine FROM jss_actuals") == "n"


@pytest.mark.parametrize("deleting", ["DELETE FROM jss_problems", "TRUNCATE jss_problems CASCADE"])
def test_only_a_problem_that_is_reloaded_keeps_its_plan(db, deleting):
    load(db, ("A", 10, "M", 60))
    document = db.value("SELECT jss_export('p')")
    other = {**document, "operations": [{**document["operations"][0], "step": 20}]}
    for content, is_at_once, count in ((document, True, 1), (document, False, 0), (other, True, 0)):
        replan(db, 0)
        db.execute(f"BEGIN; {deleting}; {'' if is_at_once else 'COMMIT; BEGIN'}")
        db.load("p", content)
        db.execute("COMMIT")
        assert db.value("SELECT count(*) FROM jss_published") == count


@pytest.mark.parametrize(("made", "end"), [("5 hours", 300 + 60), ("1 minute", 120 + 60)])
def test_a_quote_counts_from_now_if_its_plan_was_current(db, made, end):
    load(db, ("A", 10, "M", 120))
    db.execute("UPDATE jss_problems SET origin = now() - interval '5 hours'")
    replan(db, 0)
    db.execute("UPDATE jss_runs SET submitted_at = now() - %s::interval", [made])
    db.execute(
        "INSERT INTO jss_jobs (problem, job) VALUES ('p', 'N'); INSERT INTO jss_operations VALUES ('p', 'N', 10, 'M', 60)"
    )
    assert db.value("SELECT completion_time FROM jss_quote('p', 'N')") == end
    assert db.value("SELECT earliest_start FROM jss_problems") == 0


def test_the_cost_of_a_change_leaves_the_dearest_operation_its_own(db):
    load(db, ("A", 10, "M", 60))
    db.execute("UPDATE jss_operations SET cost = 922337203685477")
    runs = [replan(db, 0, change_cost=1) for _ in range(2)]
    assert [db.column(run, "objective_value") for run in runs] == [922337203685477 + 60] * 2
