"""GLPK inside a server, and exported programs in another solver."""

import re
import subprocess
from decimal import Decimal

import psycopg
import pytest
import shops

SMALL = shops.with_blocking(shops.with_due_dates(shops.taillard(3, 3, 7, 8), 1.1))
WITH_SETUPS = {
    "problem": {"objective": "weighted_flow_time", "earliest_start": -3},
    "machines": [{"machine": "M"}, {"machine": "N\nend"}],
    "jobs": [{"job": job, "weight": weight} for job, weight in (("A", 1.5), ("B\\", 2), ("C", 1))],
    "operations": [
        {"job": job, "step": 1, "machine": machine, "duration": duration + len(machine)}
        for job, duration in (("A", 3), ("B\\", 5), ("C", 2))
        for machine in ("M", "N\nend")
    ],
    "setups": [
        {"to_family": "A", "duration": 2, "cost": 0.25},
        {"from_family": "C", "to_family": "B\\", "duration": 9},
    ],
}
FORMULATIONS = ["mip", "mip_position", "mip_time_indexed"]


def solves_again(db):
    return db.value("SELECT status FROM jss_solve('tiny', 'mip', '1 min')") == "optimal"


@pytest.mark.parametrize(
    ("document", "method"),
    [
        (SMALL, "mip"),
        (SMALL, "mip_position"),
        *((WITH_SETUPS, method) for method in FORMULATIONS),
        ({}, "mip"),
    ],
)
def test_glpsol_finds_the_same_optimum(db, tmp_path, document, method):
    db.load("p", document)
    optimum = db.value("SELECT objective_value FROM jss_solve('p') WHERE status = 'optimal'")
    (tmp_path / "p.lp").write_text(db.value("SELECT jss_export_mip('p', %s)", method))
    subprocess.run(
        ["glpsol", "--lp", tmp_path / "p.lp", "-o", tmp_path / "out"],
        check=True,
        capture_output=True,
    )
    report = (tmp_path / "out").read_text()
    assert re.search(r"Status: +(INTEGER )?OPTIMAL", report)
    assert Decimal(re.search(r"value = (\S+)", report)[1]) == pytest.approx(optimum)


def test_the_time_indexed_lp_bound_is_the_strongest(db):
    db.load("p", shops.one_stage(6, 3, 2))
    bounds = []
    for method in FORMULATIONS:
        run = db.value(
            """SELECT run FROM jss_solve('p', %s, '1 min', options => '{"relax": true}')""", method
        )
        bounds.append(
            db.value("SELECT lower_bound FROM jss_bounds WHERE run = %s AND source = 'lp'", run)
        )
        assert bounds[-1] <= db.column(run, "lower_bound") <= db.column(run, "objective_value")
    assert bounds[2] > max(bounds[:2])


def test_a_program_that_is_too_large_is_refused(db):
    with pytest.raises(psycopg.errors.ProgramLimitExceeded) as error:
        db.execute("SELECT jss_solve('hard', 'mip_time_indexed', '1 s')")
    assert re.fullmatch(
        r"It would have up to \d+ coefficients, and the limit is 1000000.",
        error.value.diag.message_detail,
    )
    assert '"auto"' in error.value.diag.message_hint
    assert db.value("SELECT count(*) FROM jss_runs") == 0


def test_a_memory_overrun_in_glpk_is_an_error(db):
    db.execute("SET jss.max_memory = '3MB'")
    with pytest.raises(psycopg.errors.OutOfMemory, match="GLPK says"):
        db.execute("SELECT jss_solve('hard', 'mip', '1 min', 1)")
    db.execute("RESET jss.max_memory")
    assert solves_again(db)


def test_a_cancel_inside_the_tree_leaves_the_session_whole(db):
    db.load("p", shops.with_due_dates(shops.taillard(10, 6, 5, 6)))
    db.execute("SET statement_timeout = '500 ms'")
    for _ in range(2):
        with pytest.raises(psycopg.errors.QueryCanceled):
            db.execute("SELECT jss_solve('p', 'mip', '1 h', 1)")
    db.execute("RESET statement_timeout")
    assert solves_again(db)


def test_a_cancel_inside_the_root_lp_leaves_the_session_whole(db):
    """This LP takes minutes, and its start and its program well under a second."""
    db.load("p", shops.with_due_dates(shops.taillard(120, 6, 5, 6)))
    db.execute("SET statement_timeout = '2 s'")
    with pytest.raises(psycopg.errors.QueryCanceled):
        db.execute(
            """SELECT jss_solve('p', 'mip', '1 h', 1, options => '{"relax": true, "max_iterations": 9}')"""
        )
    db.execute("RESET statement_timeout")
    assert solves_again(db)
    assert db.value("SELECT status FROM jss_solve('p', 'mip', '1 s')") == "feasible"
