"""The option gap."""

import pytest
import shops


@pytest.mark.parametrize("method", ["auto", "tabu", "sa", "lr"])
def test_a_run_ends_when_it_is_good_enough(db, method):
    db.load("p", shops.taillard(15, 15, 840612802, 398197754))
    db.execute("SET statement_timeout = '60 s'")
    status, value, bound = db.execute(
        """SELECT status, objective_value, lower_bound
           FROM jss_solve('p', %s, '10 min', 2, options => '{"gap": 0.3}')""",
        [method],
    ).fetchone()
    assert status == "feasible"
    assert 7 * value <= 10 * bound
    assert bound <= 1231 <= value
