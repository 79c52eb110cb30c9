"""A week whose plan is known by heart, for the tests of the chart and the report.

It is Tuesday 08:00, and mill-2 has just broken down for six hours. The clocks go forward on Sunday.
"""

MARKUP = "</template></noscript><img src=x onerror=\"document.title='hit'\"> &amp; \\n \\x4 'é\n"


def at(day, hour):
    return 60 * (24 * ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"].index(day) + hour)


ORDERS = {  # release, due time, and the minutes of each step on its machines
    "WO-1": (at("Mon", 6), at("Tue", 24), [(120, "saw"), (240, "mill-10")]),
    "WO-2": (at("Mon", 8), at("Tue", 18), [(120, "saw"), (1200, "mill-2")]),
    "WO-3": (at("Tue", 9), at("Tue", 17), [(180, "saw"), (240, "mill-10")]),
    "WO-4": (at("Mon", 6), at("Fri", 24), [(240, "saw")]),
    "WO-5": (at("Wed", 6), at("Fri", 24), [(240, "oven")]),
    "WO-6": (at("Wed", 6), at("Fri", 24), [(240, "oven")]),
    "WO-7": (at("Mon", 5) + 14 * 24 * 60, None, [(240, "saw"), (240, "mill-10")]),
    "WO-8": (at("Wed", 6), at("Fri", 24), [(180, "mill-2", "mill-10")]),
}


def plan_week(db, problem="week", name=str):
    """Returns Monday's run and Tuesday's. `name` turns each name into the one that is stored."""
    machines = [{"machine": name(m), "work_centre": name("mill")} for m in ("mill-2", "mill-10")]
    pin = {"earliest_start": at("Wed", 10), "latest_start": at("Wed", 10)}
    document = {
        "problem": {"origin": "2027-03-22 00:00+01", "time_zone": "Europe/Berlin"},
        "machines": [
            *machines,
            {"machine": name("saw")},
            {"machine": name("oven"), "capacity": 2, "in_batches": True},
        ],
        "jobs": [
            {"job": name(job), "release_time": release, "due_time": due, "family": name("gear")}
            for job, (release, due, _) in ORDERS.items()
        ],
        "operations": [
            {"job": name(job), "step": 10 * n, "machine": name(machine), "duration": minutes + slow}
            for job, (_, _, steps) in ORDERS.items()
            for n, (minutes, *choices) in enumerate(steps, 1)
            for slow, machine in enumerate(choices)
        ],
        "steps": [{"job": name("WO-4"), "step": 10, "machine": name("saw"), **pin}],
        "resources": [{"resource": name("Ann")}],
        "needs": [{"machine": name("oven"), "need": name("stoker"), "resource": name("Ann")}],
    }
    document["problem"]["objective"] = "weighted_flow_time"
    document["jobs"][6].update(description=name("Gehäuse for a pump"), family=name("housing"))
    db.load(problem, document)
    shifts = [name(machine) for machine in ("saw", "mill-2", "mill-10")]
    db.execute("SELECT jss_add_shifts(%s, machines => %s, length => '30 days')", [problem, shifts])
    solve = "SELECT run FROM jss_solve(%s, 'tabu', workers => 1, options => '{\"max_iterations\": 200}')"
    monday = db.value(solve, problem)
    db.execute(
        "INSERT INTO jss_downtimes (problem, machine, start_time, end_time, reason) VALUES (%s, %s, %s, %s, %s)",
        [problem, name("mill-2"), at("Tue", 8), at("Tue", 14), name("spindle")],
    )
    return monday, replan_week(db, problem)


def replan_week(db, problem="week"):
    return db.value(
        """SELECT run FROM jss_replan(%s, '2027-03-23 08:00', workers => 1, options =>
           '{"unreported": "as_planned", "method": "tabu", "max_iterations": 200}')""",
        problem,
    )
