"""Generators of problem documents, for the benchmark and the tests."""

import random
from collections.abc import Iterator
from typing import Any

Document = dict[str, Any]


def _taillard_draws(seed: int) -> Iterator[float]:
    while True:
        seed = seed * 16807 % 2147483647
        yield seed / 2147483647


def taillard(jobs: int, machines: int, time_seed: int, machine_seed: int) -> Document:
    """A job shop by the generator of Taillard (1993); his seeds give his instances."""
    times, picks = _taillard_draws(time_seed), _taillard_draws(machine_seed)
    operations = []
    for job in range(jobs):
        route = list(range(machines))
        for step in range(machines):
            other = step + int(next(picks) * (machines - step))
            route[step], route[other] = route[other], route[step]
            duration = 1 + int(next(times) * 99)
            operations.append(
                {"job": f"J{job}", "step": step, "machine": f"M{route[step]}", "duration": duration}
            )
    return {
        "problem": {"objective": "makespan"},
        "machines": [{"machine": f"M{m}"} for m in range(machines)],
        "jobs": [{"job": f"J{j}"} for j in range(jobs)],
        "operations": operations,
    }


def with_due_dates(shop: Document, factor: float = 1.3) -> Document:
    """Weighted tardiness by Singer and Pinedo's rule: each job is due after `factor` times its own
    work, and the first fifth of the jobs weigh 4, the last fifth 1 and the others 2."""
    work = dict.fromkeys(sorted((job["job"] for job in shop["jobs"]), key=lambda j: (len(j), j)), 0)
    for operation in shop["operations"]:
        work[operation["job"]] += operation["duration"]
    jobs = [
        {"job": job, "due_time": int(factor * total), "weight": (4, 2, 2, 2, 1)[5 * i // len(work)]}
        for i, (job, total) in enumerate(work.items())
    ]
    return {**shop, "problem": {"objective": "weighted_tardiness"}, "jobs": jobs}


# The job shops of the schweminOPT Due Date Scaling set (SDD), version 2, 2026, by CC BY 4.0 from
# https://github.com/Marci172/schweminOPT-schedules: those with up to 10,000 operations of 1 to 99
# ticks. By jobs and machines: the two seeds, and the reference makespan.
SDD = {
    (25, 100): (1417653364, 997825435, 5694),
    (35, 140): (2089861188, 1551092993, 7943),
    (50, 50): (1710058681, 1636978668, 3742),
    (60, 60): (904101650, 883268682, 4552),
    (70, 70): (179433182, 1853012310, 5395),
    (80, 80): (1879217684, 284609946, 6071),
    (90, 90): (436821529, 446149134, 6872),
    (100, 25): (1763887190, 1874182172, 5601),
    (100, 50): (1575640744, 413926124, 5723),
    (140, 35): (441352549, 1257755436, 7615),
    (200, 20): (1916969632, 832545688, 10892),
    (200, 50): (1411735641, 202533805, 11026),
    (500, 20): (1733474618, 1548432240, 26553),
}
SDD_LEVELS = (50, 70, 90, 105)


def sdd(jobs: int, machines: int, level: int) -> Document:
    """Each job is due `level` percent of the way from its own work to the reference makespan."""
    time_seed, machine_seed, makespan = SDD[jobs, machines]
    shop = with_due_dates(taillard(jobs, machines, time_seed, machine_seed), 1)
    for job in shop["jobs"]:
        job["due_time"] += level * (makespan - job["due_time"]) // 100
    return shop


def with_blocking(shop: Document) -> Document:
    return {**shop, "machines": [{**machine, "blocking": True} for machine in shop["machines"]]}


def with_alternatives(shop: Document, seed: int) -> Document:
    """Each step gets up to two more machines, on which it takes up to half as long again."""
    draw = random.Random(seed)
    names = [machine["machine"] for machine in shop["machines"]]
    more = [
        {**row, "machine": machine, "duration": int(row["duration"] * draw.uniform(1, 1.5))}
        for row in shop["operations"]
        for machine in draw.sample(names, draw.randint(0, 2))
        if machine != row["machine"]
    ]
    return {**shop, "operations": shop["operations"] + more}


def short_routes(operations: int, machines: int, seed: int) -> Document:
    """A large job shop whose jobs have five steps each."""
    draw = random.Random(seed)
    return {
        "problem": {"objective": "makespan"},
        "machines": [{"machine": f"M{m}"} for m in range(machines)],
        "jobs": [{"job": f"J{j}"} for j in range(operations // 5)],
        "operations": [
            {"job": f"J{j}", "step": step, "machine": f"M{m}", "duration": draw.randint(1, 999)}
            for j in range(operations // 5)
            for step, m in enumerate(draw.sample(range(machines), 5))
        ],
    }


def one_stage(jobs: int, machines: int, seed: int) -> Document:
    """Unrelated parallel machines with a setup between any two jobs, and tight due dates."""
    draw = random.Random(seed)
    names = [f"J{j}" for j in range(jobs)]
    span = jobs * 90 // machines
    return {
        "machines": [{"machine": f"M{m}"} for m in range(machines)],
        "jobs": [
            {"job": job, "due_time": draw.randint(0, span // 2), "weight": draw.randint(1, 3)}
            for job in names
        ],
        "operations": [
            {"job": job, "step": 1, "machine": f"M{m}", "duration": draw.randint(5, 200)}
            for job in names
            for m in range(machines)
        ],
        "setups": [
            {"from_family": before, "to_family": after, "duration": draw.randint(25, 50)}
            for before in names
            for after in names
            if before != after
        ],
    }


def plant(jobs: int, seed: int) -> Document:
    """Work centres of parallel machines, with families, blocking ovens, assemblies and shifts."""
    draw = random.Random(seed)
    size = max(1, jobs // 100)
    centres = {
        name: [f"{name}-{i}" for i in range(size * count)]
        for name, count in (("saw", 1), ("lathe", 2), ("mill", 2), ("oven", 1), ("paint", 1))
    }
    families = ["shaft", "gear", "flange", "housing", "bracket"]
    document: Document = {
        "problem": {"origin": "2027-01-04T06:00:00Z"},
        "machines": [
            {"machine": machine, "blocking": name == "oven"}
            for name, machines in centres.items()
            for machine in machines
        ],
        "jobs": [],
        "operations": [],
        "setups": [
            {"machine": machine, "to_family": family, "duration": draw.randint(15, 45)}
            for machine in centres["lathe"] + centres["paint"]
            for family in families
        ],
        "downtimes": [
            {"machine": m, "start_time": day + 960, "end_time": day + 1440, "resumable": True}
            for machines in centres.values()
            for m in machines
            for day in range(0, 30 * 1440, 1440)
        ],
        "precedences": [
            {"before_job": f"WO-{j - 1}", "after_job": f"WO-{j}", "lag": 30}
            for j in range(7, jobs, 8)
        ],
    }
    for j in range(jobs):
        release = draw.randint(0, jobs * 70 // size)
        document["jobs"].append(
            {
                "job": f"WO-{j}",
                "release_time": release,
                "due_time": release + draw.randint(600, 2000),
                "weight": draw.choice([1, 1, 2, 5]),
                "family": draw.choice(families),
            }
        )
        for step, machines in enumerate(centres.values()):
            minutes = draw.randint(15, 85) * len(machines) // size
            document["operations"] += [
                {
                    "job": f"WO-{j}",
                    "step": 10 * step,
                    "machine": machine,
                    "duration": minutes + draw.randint(0, 10),
                }
                for machine in draw.sample(machines, min(2, len(machines)))
            ]
    return document


def crewed_plant(jobs: int, seed: int) -> Document:
    """A plant that is short of people and tools: a crew, setters, and fixtures by family."""
    document = plant(jobs, seed)
    size = max(1, jobs // 100)
    document["downtimes"] = []
    document["resources"] = [
        {"resource": "machinists", "capacity": max(2, 5 * size // 2)},
        {"resource": "setters", "capacity": max(1, size // 2)},
        *(
            {"resource": f"{family} fixture", "capacity": max(1, size // 2)}
            for family in sorted({job["family"] for job in document["jobs"]})
        ),
    ]
    document["needs"] = [
        {"job": job["job"], "step": 20, "need": "fixture", "resource": f"{job['family']} fixture"}
        | {"during": "throughout"}
        for job in document["jobs"]
    ]
    for machine in (row["machine"] for row in document["machines"]):
        if machine.startswith(("lathe", "mill")):
            document["needs"].append({"machine": machine, "need": "crew", "resource": "machinists"})
        if machine.startswith(("lathe", "paint")):
            document["needs"].append(
                {"machine": machine, "need": "setter", "resource": "setters", "during": "setup"}
            )
    return document


def works(jobs: int, seed: int) -> Document:
    """A plant with real routings: a washer for three, a supplier, trays, branches and limits."""
    draw = random.Random(seed)
    document = plant(jobs, seed)
    document["machines"] += [
        {"machine": "wash", "capacity": 3 * max(1, jobs // 100), "work_centre": "wash"},
        {"machine": "supplier", "capacity": None},
    ]
    for operation in document["operations"]:
        if operation["machine"].startswith("mill"):
            operation.update(setup=draw.randint(0, 15), cost=draw.choice([0, 0, 2.5]))
        if operation["machine"].startswith("paint"):
            operation["may_pause"] = False
    for precedence in document["precedences"]:
        precedence.update(before_step=20, after_step=20)
    document["steps"] = []
    for number, job in enumerate(document["jobs"]):
        job.update(quantity=draw.randint(1, 200), description=job["family"])
        wash = {"machine": "wash", "size": draw.randint(1, 2), "setup": 5}
        document["operations"].append(
            {"job": job["job"], "step": 25, "duration": draw.randint(30, 120), **wash}
        )
        steps: list[Document] = [{"step": 10, "lots": draw.randint(1, 5)}]
        if number % 3 == 0:
            document["operations"].append(
                {"job": job["job"], "step": 22, "machine": "supplier", "duration": 600}
            )
            steps += [{"step": 22, "follows": [0]}, {"step": 25, "follows": [20, 22]}]
        if number % 4 == 1:
            steps.append({"step": 20, "earliest_start": job["release_time"] + 500})
        if number % 5 == 2:
            steps.append({"step": 30, "max_wait": 30, "description": "bake while wet"})
        if number % 10 == 4:
            job["deadline"] = job["due_time"] + 3000
        steps.append({"step": 40, "wait": draw.choice([0, 20])})
        document["steps"] += [{"job": job["job"], **step} for step in steps]
    return document


def staffed_works(jobs: int, seed: int) -> Document:
    """A works with every rule of people and tools: crews, skills, a quicker hand, jigs, a kiln."""
    draw = random.Random(seed)
    document = works(jobs, seed)
    size = max(1, jobs // 100)
    machines = [machine["machine"] for machine in document["machines"]]
    families = sorted({job["family"] for job in document["jobs"]})
    painters = [f"painter-{i}" for i in range(size + 1)]
    document["machines"].append({"machine": "kiln", "capacity": 3 * size, "in_batches": True})
    document["resources"] = [
        {"resource": "setters", "capacity": size},
        {"resource": "machinists", "capacity": 4 * size},
        {"resource": "master"},
        *({"resource": painter} for painter in painters),
        *({"resource": f"{family} jig", "capacity": size} for family in families),
    ]
    document["absences"] = [
        {"resource": resource, "start_time": day + 480, "end_time": day + 1440, "amount": amount}
        for resource, amount in (("machinists", size), (painters[0], None))
        for day in range(0, 30 * 1440, 1440)
    ]
    document["needs"] = []
    for machine in machines:
        if machine.startswith(("lathe", "mill")):
            document["needs"] += [
                {"machine": machine, "need": "setter", "resource": "setters", "during": "setup"},
                {"machine": machine, "need": "operator", "resource": "machinists"},
            ]
        if machine.startswith("paint"):
            document["needs"] += [
                {"machine": machine, "need": "operator", "resource": painter, "during": "both"}
                for painter in draw.sample(painters, 2)
            ]
    for number, job in enumerate(document["jobs"]):
        if number % 2 == 0:
            jig = {"need": "jig", "resource": f"{job['family']} jig", "during": "throughout"}
            document["needs"].append({"job": job["job"], "step": 20, **jig})
        if number % 7 == 3:
            step = {"job": job["job"], "step": 20, "need": "operator"}
            document["needs"] += [
                {**step, "resource": "machinists"},
                {**step, "resource": "master", "duration": 20},
            ]
        if number % 3 == 1:
            document["operations"].append(
                {"job": job["job"], "step": 50, "machine": "kiln", "duration": 120}
            )
    return document


def named_plant(jobs: int, seed: int) -> Document:
    """A plant with a person for every ten orders, on two shifts, each with three skills."""
    draw = random.Random(seed)
    document = plant(jobs, seed)
    for row in document["machines"]:
        kind, number = row["machine"].split("-")
        row["work_centre"] = f"{kind} {int(number) // 5}"
    centres = sorted({row["work_centre"] for row in document["machines"] if not row["blocking"]})
    people = [f"person {i}" for i in range(max(jobs // 10, 2 * len(centres)))]
    document["resources"] = [{"resource": person} for person in people]
    document["shifts"] = [
        {
            "resource": person,
            "days": [1, 2, 3, 4, 5],
            "hours": ("06:00-14:00", "14:00-22:00")[i % 2],
        }
        for i, person in enumerate(people)
    ]
    document["skills"] = [
        {"resource": person, "work_centre": centre}
        for i, person in enumerate(people)
        for own in [centres[i // 2 % len(centres)]]
        for centre in [own, *draw.sample([c for c in centres if c != own], 2)]
    ]
    return document


def paint_shop(jobs: int, seed: int) -> Document:
    """Each order is a family of its own, made of a colour, a width and an alloy."""
    draw = random.Random(seed)
    document = short_routes(5 * jobs, 20, seed)
    attributes = {"colour": (20, 30), "width": (15, 10), "alloy": (10, 45)}
    document["families"] = [
        {"family": job["job"], "attribute": name, "value": str(draw.randrange(values))}
        for job in document["jobs"]
        for name, (values, _) in attributes.items()
    ]
    document["changeovers"] = [
        {"attribute": name, "duration": minutes} for name, (_, minutes) in attributes.items()
    ]
    return document


def assembly_plant(orders: int, seed: int) -> Document:
    """Products of assemblies of parts of bought material, as routings and bills of material.

    There are two and a half items for each order. Component orders cover what is taken, and
    supplies most of what is bought; some of those come late.
    """
    draw = random.Random(seed)
    size, span = max(1, orders // 100), 14_000
    shares = {"P": 0.2, "A": 0.3, "T": 0.5, "R": 1.5}
    items = {
        kind: [f"{kind}-{i}" for i in range(int(share * orders))] for kind, share in shares.items()
    }
    routes = {"P": ("assembly", "test"), "A": ("weld", "assembly"), "T": ("saw", "lathe", "mill")}
    document: Document = {
        "problem": {"origin": "2027-01-04T06:00:00Z"},
        "machines": [
            {"machine": f"{centre}-{i}", "work_centre": f"{centre} {i // 3}"}
            for centre in ("saw", "lathe", "mill", "weld", "assembly", "test")
            for i in range(size)
        ],
        "items": [{"item": item} for kind in routes for item in items[kind]],
        **{table: [] for table in ("routings", "components", "supplies", "jobs")},
    }
    wanted = [
        (draw.choice(items["P"]), draw.randint(1, 20), draw.randint(2000, span))
        for _ in range(orders * 4 // 19)
    ]
    for kind, below in zip(routes, "ATR", strict=True):
        bills = {item: draw.sample(items[below], draw.randint(1, 2)) for item in items[kind]}
        for item, bill in bills.items():
            document["components"] += [{"item": item, "component": part} for part in bill]
            document["routings"] += [
                {"item": item, "step": 10 * step, "setup": 20, "duration": draw.randint(5, 30)}
                | {"work_centre": f"{centre} {draw.randrange(size) // 3}"}
                for step, centre in enumerate(routes[kind], 1)
            ]
        for item, quantity, due in wanted:
            sale = {"customer": "customer", "due_time": due} if kind == "P" else {}
            name = f"WO-{len(document['jobs'])}"
            document["jobs"].append({"job": name, "item": item, "quantity": quantity, **sale})
        wanted = [(part, quantity, due) for item, quantity, due in wanted for part in bills[item]]
    document["items"] += [
        {"item": item, "on_hand": draw.randint(0, 9), "lead_time": 9000} for item in items["R"]
    ]
    document["supplies"] = [
        {
            "item": item,
            "supply": f"PO-{i}",
            "quantity": quantity,
            "arrival_time": max(0, due - draw.randint(1000, 9000)),
        }
        for i, (item, quantity, due) in enumerate(wanted)
        if i % 20
    ]
    return document


def planted(seed: int) -> tuple[Document, str]:
    """A shop with five of everything, and the one crew, supply or work centre that is short."""
    draw = random.Random(seed)
    kind, short = ("crew", "PO", "M")[seed % 3], draw.randrange(5)
    document: Document = {
        "problem": {"objective": "weighted_tardiness", "origin": "2027-01-04T06:00:00Z"},
        "machines": [
            {"machine": f"M{centre}-{twin}", "work_centre": f"M{centre}"}
            for centre in range(5)
            for twin in range(3)
        ],
        "resources": [
            {"resource": f"crew{i}", "capacity": 1 if ("crew", i) == (kind, short) else 2}
            for i in range(5)
        ],
        "items": [{"item": f"bar{i}"} for i in range(5)],
        "supplies": [
            {
                "item": f"bar{i}",
                "supply": f"PO{i}",
                "quantity": 100,
                "arrival_time": 4 * 1440 if ("PO", i) == (kind, short) else draw.randrange(600),
            }
            for i in range(5)
        ],
        **{table: [] for table in ("jobs", "operations", "needs", "flows")},
    }
    for number in range(40):
        job = f"J{number}"
        document["jobs"].append({"job": job, "due_time": 700 + draw.randrange(3 * 1440)})
        document["flows"].append({"job": job, "step": 0, "item": f"bar{number % 5}", "takes": 1})
        for step, centre in enumerate(draw.sample(range(5), 4)):
            is_slow = ("M", centre) == (kind, short)
            duration = draw.randrange(60, 180) * (4 if is_slow else 1)
            document["operations"] += [
                {"job": job, "step": step, "machine": f"M{centre}-{twin}", "duration": duration}
                for twin in range(3)
            ]
            if not is_slow:
                crew = f"crew{short if kind == 'crew' and step == 0 else centre}"
                document["needs"].append(
                    {"job": job, "step": step, "need": "operator", "resource": crew}
                )
    return document, f"{kind}{short}"
