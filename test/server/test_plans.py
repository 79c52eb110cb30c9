"""Query plans under stale statistics."""

import shops


def test_a_job_is_looked_up_by_key_in_a_problem_newer_than_the_statistics(db):
    db.load("old", shops.taillard(30, 20, 1, 2))
    db.execute("ANALYZE")
    db.load("new", shops.short_routes(20_000, 100, 1))
    cascade = "EXPLAIN DELETE FROM jss_operations WHERE problem = 'new' AND job = 'x'"
    assert "jss_operations_pkey" in str(db.execute(cascade).fetchall())
