"""Times each feature through SQL, jss and the board, on plants of three sizes that have every rule.

Calls with a time limit get one second, so what they take beyond that is their overhead.
"""

import argparse
import json
import random
import subprocess
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import psycopg
import shops
from serving import PROGRAM, Site, serving

from bench import one_row

SIZES = (30, 300, 3000)
RUN = "(SELECT run FROM jss_published WHERE problem = 'p')"
LAST = f"(SELECT job FROM jss_job_results WHERE run = {RUN} ORDER BY tardiness DESC LIMIT 1)"
NEXT = "(SELECT * FROM jss_plan WHERE problem = 'p' AND state = 'planned' ORDER BY start_time, job"
STATEMENTS = {
    "jss_add_shifts": "jss_add_shifts('p', hours => '{06:00-22:00}', days => '{1,2,3,4,5,6}')",
    "jss_validate": "jss_validate('p')",
    "a first plan": "jss_solve('p', time_limit => '1 ms')",
    "jss_solve": "jss_solve('p', time_limit => '1 s')",
    "jss_replan": """jss_replan('p', 600, '1 s', options => '{"unreported": "as_planned"}')""",
    "jss_check": f"jss_check({RUN})",
    "jss_quote": """jss_quote('p', 'Q', '1 s', '{"item": "spare", "quantity": 5}')""",
    "jss_move": f"""{NEXT} LIMIT 1) s,
                    jss_move(run, job, step, jsonb_build_object('from', start_time))""",
    "jss_book": f"{NEXT} LIMIT 1) s, jss_book('p', job, step, 'start', start_time)",
    "jss_add_overtime": "jss_add_overtime('p', 2400, 2640)",
    "jss_explain": f"jss_explain({RUN}, {LAST})",
    "jss_causes": f"jss_causes({RUN})",
    "jss_risk": f"jss_risk({RUN})",
    "jss_compare": f"jss_compare({RUN}, {RUN} - 1)",
    "jss_report": f"jss_report({RUN})",
    "jss_gantt": f"jss_gantt({RUN})",
    **{
        view: f"{view} WHERE run = {RUN}"
        for view in (
            "jss_pegging",
            "jss_shortages",
            "jss_bottlenecks",
            "jss_late_jobs",
            "jss_utilization",
            "jss_resource_utilization",
        )
    },
    **{
        view: f"{view} WHERE problem = 'p'"
        for view in ("jss_work_list", "jss_load", "jss_adherence")
    },
    "jss_export": "jss_export('p')",
    "jss_copy": "jss_copy('p', 'q')",
    "jss_what_if": "jss_what_if('p', 'q', '1 s')",
    "jss_levers": "jss_levers('p', NULL, '1 s')",
    "jss_levers for an order": f"jss_levers('p', {LAST}, '1 s')",
    "jss_prune": "jss_prune('0 s')",
}


def whole_plant(orders: int, seed: int) -> shops.Document:
    """A staffed works with handover at its saws, colours, bought bars, and a routed part."""
    draw = random.Random(seed)
    document = shops.staffed_works(orders, seed)
    saws = [row["machine"] for row in document["machines"] if row["machine"].startswith("saw")]
    bars = [f"bar {i}" for i in range(max(2, orders // 20))]
    families = sorted({job["family"] for job in document["jobs"]})
    document["downtimes"] = []
    document["skills"], document["shifts"] = [], []
    for saw in saws:
        for hours in ("06:00-14:00", "14:00-22:00"):
            person = {"resource": f"{saw} {hours}"}
            document["resources"].append(person)
            document["skills"].append(person | {"work_centre": saw})
            document["shifts"].append(person | {"days": [1, 2, 3, 4, 5, 6], "hours": hours})
    document["families"] = [
        {"family": family, "attribute": "colour", "value": str(draw.randrange(4))}
        for family in families
    ]
    document["changeovers"] = [{"attribute": "colour", "duration": 10}]
    document["items"] = [{"item": bar, "on_hand": 8, "lead_time": 9000} for bar in bars]
    document["items"].append({"item": "spare"})
    document["supplies"] = [
        {"item": bar, "supply": f"PO {i}", "quantity": 6, "arrival_time": draw.randrange(5000)}
        for bar in bars
        for i in range(2)
    ]
    document["flows"] = [
        {"job": job["job"], "step": 0, "item": draw.choice(bars), "takes": 1}
        for job in document["jobs"]
        if "deadline" not in job
    ]
    document["routings"] = [{"item": "spare", "step": 10, "work_centre": saws[0], "duration": 9}]
    document["components"] = [{"item": "spare", "component": bars[0]}]
    for job in document["jobs"]:
        if "deadline" in job:
            job["deadline"] += 10_000
    return document


def ask(site: Site, route: str, **given: object) -> None:
    status, answer = site.call(route, **given)
    if status != 200:
        raise RuntimeError(answer)


def measure(db: psycopg.Connection[Any], file: Path, note: Callable[[str, Any], None]) -> None:
    def command(*words: str) -> None:
        run = partial(subprocess.run, check=True, capture_output=True, cwd=file.parent)
        note(f"jss {words[0]}", partial(run, [PROGRAM, *words]))

    command("import", "p", file.name)
    for name, source in STATEMENTS.items():
        note(name, partial(db.execute, f"SELECT * FROM {source}"))
    command("solve", "p", "--time-limit", "1 s")
    command("report", "p")
    command("export", "p")
    given = {"problem": "p", "run": one_row(db, f"SELECT {RUN}")[0], "place": "mill-0"}
    with serving() as site:
        for route in ("problems", "state", "plan", "check", "names", "floor"):
            note(f"the board's {route}", partial(ask, site, route, **given))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=7)
    seed = parser.parse_args().seed
    seconds: dict[str, list[float]] = defaultdict(list)

    def note(name: str, action: Callable[[], object]) -> None:
        began = time.monotonic()
        action()
        seconds[name].append(time.monotonic() - began)

    with psycopg.connect(autocommit=True) as db, tempfile.TemporaryDirectory() as folder:
        for orders in SIZES:
            file = Path(folder) / "plant.json"
            file.write_text(json.dumps(whole_plant(orders, seed)))
            measure(db, file, note)
            db.execute("DELETE FROM jss_problems; DELETE FROM jss_runs")
    print(f"{'milliseconds':26}", *(f"{orders:7}" for orders in SIZES), " growth")
    for name, times in sorted(seconds.items(), key=lambda row: -row[1][-1]):
        print(f"{name:26}", *(f"{1000 * t:7.0f}" for t in times), f"{times[-1] / times[-2]:7.1f}")


if __name__ == "__main__":
    main()
