"""Query plans under stale statistics. They are judged by the rows that they touch, not by time."""

import pytest
import shops

TOUCHED = """
    SELECT sum(seq_tup_read + idx_tup_fetch) FROM pg_stat_xact_user_tables
    WHERE relname IN ('jss_schedule', 'jss_job_results', 'jss_prices')"""
VIEWS = ["jss_dispatch_list", "jss_plan", "jss_late_jobs", "jss_utilization", "jss_bottlenecks"]


def test_a_job_is_looked_up_by_key_in_a_problem_newer_than_the_statistics(db):
    db.load("old", shops.taillard(30, 20, 1, 2))
    db.execute("ANALYZE")
    db.load("new", shops.short_routes(20_000, 100, 1))
    cascade = "EXPLAIN DELETE FROM jss_operations WHERE problem = 'new' AND job = 'x'"
    assert "jss_operations_pkey" in str(db.execute(cascade).fetchall())


def test_a_job_is_looked_up_by_key_after_the_table_was_analyzed_empty(db):
    """Long names make the key's index the deeper one, as 100,000 operations do."""
    load = """
        INSERT INTO jss_problems (problem) VALUES ('p');
        INSERT INTO jss_machines (problem, machine) VALUES ('p', 'M');
        INSERT INTO jss_jobs (problem, job) SELECT 'p', repeat(md5(i::text), 12) FROM generate_series(1, 2000) i;
        INSERT INTO jss_operations (problem, job, step, machine, duration) SELECT problem, job, 1, 'M', 1 FROM jss_jobs WHERE problem = 'p'"""
    db.execute("ALTER TABLE jss_operations SET (autovacuum_enabled = off)")
    db.execute(load)
    db.execute("DELETE FROM jss_problems")
    db.execute("ANALYZE")
    db.execute(load)
    db.execute("SET plan_cache_mode = force_generic_plan")
    db.execute("PREPARE cascade AS DELETE FROM jss_operations WHERE problem = $1 AND job = $2")
    assert "jss_operations_pkey" in str(db.execute("EXPLAIN EXECUTE cascade('p', 'x')").fetchall())
    db.execute("PREPARE users AS SELECT FROM jss_operations WHERE problem = $1 AND machine = $2")
    assert "machine_idx" in str(db.execute("EXPLAIN EXECUTE users('p', 'x')").fetchall())


def rows_touched(db, sql):
    with db.transaction():
        before = db.value(TOUCHED)
        assert db.execute(sql).rowcount > 0, sql
        return db.value(TOUCHED) - before


@pytest.mark.parametrize("analyzed", ["never", "before the run", "results only", "afterwards"])
def test_a_view_reads_one_run_in_linear_time(db, analyzed):
    operations, history = 1000, 30
    db.execute("SET max_parallel_workers_per_gather = 0")
    db.load("p", shops.with_due_dates(shops.short_routes(operations, 10, 1)))
    solve = "SELECT jss_solve('p', 'dispatch', '1 ms', 1) FROM generate_series(1, %s)"
    price = """INSERT INTO jss_prices SELECT run, machine, start_time, end_time, 1 FROM jss_schedule
               WHERE run > (SELECT coalesce(max(run), 0) FROM jss_prices)"""
    db.execute(solve, [history])
    db.execute(price)
    if analyzed in ("before the run", "results only"):
        db.execute(
            "ANALYZE"
            if analyzed == "before the run"
            else "ANALYZE jss_schedule, jss_job_results, jss_prices"
        )
    db.execute(solve, [1])
    db.execute(price)
    if analyzed == "afterwards":
        db.execute("ANALYZE")
    for view in VIEWS:
        for sql in (
            f"SELECT * FROM {view} WHERE run = {history + 1}",
            f"SELECT * FROM {view} WHERE run = (SELECT run FROM jss_published WHERE problem = 'p')",
            f"SELECT * FROM {view} WHERE run IN (SELECT run FROM jss_published)",
            f"SELECT * FROM {view} JOIN jss_published USING (run)",
            f"SELECT * FROM jss_published p JOIN {view} v USING (run) WHERE p.problem = 'p'",
        ):
            assert rows_touched(db, sql) <= 3 * operations, sql


def test_the_dispatch_list_knows_each_jobs_due_time_and_next_machine(db):
    db.execute("SELECT jss_solve('hard', 'dispatch'), jss_solve('tiny')")
    listed = "SELECT job, step, due_time, next_machine FROM jss_dispatch_list WHERE run = 1 AND machine = %s"
    expected = """
        SELECT o.job, o.step, due_time, n.machine FROM jss_operations o JOIN jss_jobs USING (problem, job)
        LEFT JOIN jss_operations n ON (n.problem, n.job, n.step) = (o.problem, o.job, o.step + 1)
        WHERE o.problem = 'hard' AND o.machine = %s"""
    machine = [db.value("SELECT min(machine) FROM jss_machines WHERE problem = 'hard'")]
    assert set(db.execute(listed, machine)) == set(db.execute(expected, machine)) != set()
