"""Random shops with every rule, and floors that work in them."""

import random

ORIGIN = "2127-01-06 00:00Z"
FAMILIES = ["red", "blue", "black"]
OBJECTIVES = ["weighted_tardiness", "weighted_flow_time", "makespan", "weighted_squared_tardiness"]
KINDS = [
    {},
    {},
    {},
    {"blocking": True},
    {"capacity": 3},
    {"capacity": None},
    {"capacity": 3, "in_batches": True},
]


class Shop:
    """Each rule comes in about half of the shops, so that every search has its turn."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.rules = {}
        self.machines = [
            {"machine": f"M{m}", **self.random.choice(KINDS[: 7 if self.has("kinds") else 1])}
            for m in range(self.random.randint(2, 5))
        ]
        self.document = {
            "problem": {
                "origin": ORIGIN,
                "objective": self.random.choice(OBJECTIVES),
                "allow_swaps": self.has("swaps"),
            },
            "machines": self.machines,
            **{
                table: []
                for table in (
                    "jobs",
                    "operations",
                    "steps",
                    "setups",
                    "transports",
                    "precedences",
                    "resources",
                    "needs",
                    "downtimes",
                )
            },
        }
        self.add_plant()
        for job in range(self.random.randint(3, 8)):
            self.add_job(f"J{job}", self.document)
            if job > 0 and self.draws("precedences", 0.25):
                link = {
                    "before_job": f"J{job - 1}",
                    "after_job": f"J{job}",
                    "lag": self.random.choice([0, 30]),
                }
                self.document["precedences"].append(link)

    def has(self, rule):
        return self.rules.setdefault(rule, self.random.random() < 0.55)

    def draws(self, rule, chance):
        return self.has(rule) and self.random.random() < chance

    def add_plant(self):
        number, tables = self.random.randint, self.document
        names = [machine["machine"] for machine in self.machines]
        for old in FAMILIES:
            for new in FAMILIES:
                if self.draws("changeovers", 0.1 if old == new else 0.9):
                    tables["setups"].append(
                        {
                            "from_family": old,
                            "to_family": new,
                            "duration": number(5, 90),
                            "cost": number(0, 3),
                        }
                    )
        for machine in names:
            for other in names:
                if machine != other and self.draws("transports", 0.3):
                    tables["transports"].append(
                        {"from_machine": machine, "to_machine": other, "duration": number(1, 20)}
                    )
            if self.draws("downtimes", 0.4):
                start = number(300, 3000)
                tables["downtimes"].append(
                    {
                        "machine": machine,
                        "start_time": start,
                        "end_time": start + number(10, 200),
                        "resumable": self.has("pauses"),
                    }
                )
            if self.draws("operators", 0.6):
                during = self.random.choice(["work", "both"])
                tables["needs"] += [
                    {"machine": machine, "need": "operator", "resource": person, "during": during}
                    for person in self.random.sample(["Ann", "Bob", "Cem"], number(1, 3))
                ]
            if self.draws("setters", 0.6):
                tables["needs"].append(
                    {"machine": machine, "need": "setter", "resource": "setters", "during": "setup"}
                )
        tables["resources"] = [{"resource": name} for name in ("Ann", "Bob", "Cem", "die")] + [
            {"resource": "setters", "capacity": 2}
        ]

    def add_job(self, job, tables):
        number = self.random.randint
        release = number(0, 900) if self.has("releases") else 0
        tables["jobs"].append(
            {
                "job": job,
                "family": self.random.choice(FAMILIES),
                "release_time": release,
                "due_time": release + number(400, 2500),
                "weight": number(1, 4),
                "quantity": 10,
            }
        )
        count = number(1, 4)
        is_branched = count == 4 and self.draws("branches", 0.6)
        for step in range(1, count + 1):
            terms = {"job": job, "step": step}
            machines = self.random.sample(
                self.machines, 2 if self.draws("alternatives", 0.5) else 1
            )
            if is_branched and step == 1:
                machines = [m for m in self.machines if not m.get("blocking")][:1] or machines
                is_branched = not machines[0].get("blocking")
            for machine in machines:
                tables["operations"].append(
                    {
                        **terms,
                        "machine": machine["machine"],
                        "duration": 10 * number(0 if self.has("zeros") else 1, 20),
                        "setup": number(5, 60) if self.draws("setups", 0.6) else 0,
                        "may_pause": not self.draws("unbroken", 0.3),
                        "size": number(1, 2) if machine.get("capacity") == 3 else 1,
                    }
                )
            if self.draws("tools", 0.2):
                tables["needs"].append(
                    {**terms, "need": "tool", "resource": "die", "during": "throughout"}
                )
            if self.draws("paces", 0.2):
                tables["needs"] += [
                    {
                        **terms,
                        "need": "operator",
                        "resource": person,
                        "duration": 10 * number(1, 20),
                    }
                    for person in ("Ann", "Bob")
                ]
            if is_branched and step > 2:
                terms["follows"] = [1] if step == 3 else [2, 3]
            elif step > 1 and self.draws("max_waits", 0.3):
                terms["max_wait"] = number(60, 900)
            if step > 1 and self.draws("waits", 0.3):
                terms["wait"] = number(1, 40)
            if self.draws("lots", 0.4):
                terms["lots"] = number(2, 5)
            tables["steps"].append(terms)

    def load(self, db):
        db.execute("DELETE FROM jss_runs; DELETE FROM jss_problems")
        db.load("p", self.document)
        if self.has("shifts"):
            db.execute("SELECT jss_add_shifts('p', length => '3 days')")
        if self.has("hours of people"):
            for person, hours in (
                ("Ann", "06:00-14:00"),
                ("Bob", "12:00-22:00"),
                ("setters", "07:00-18:00"),
            ):
                options = f'{{"resources": ["{person}"]}}'
                db.execute(
                    "SELECT jss_add_shifts('p', hours => ARRAY[%s], options => %s)",
                    [hours, options],
                )

    def bind(self, db):
        """Gives the shop limits that its plan keeps, but only just."""
        if self.has("deadlines"):
            db.execute(
                """UPDATE jss_jobs j SET deadline = (SELECT max(end_time) + 20 FROM jss_plan p WHERE p.job = j.job)
                   WHERE job IN ('J0', 'J2', 'J5')"""
            )
        if self.has("pins"):
            db.execute(
                """UPDATE jss_steps s SET (machine, earliest_start, latest_start) =
                       (SELECT machine, start_time, start_time FROM jss_plan p WHERE (p.job, p.step) = (s.job, s.step))
                   WHERE (job, step) IN (('J1', 1), ('J3', 2))"""
            )

    def take_order(self, db, job):
        tables = {table: [] for table in ("jobs", "operations", "steps", "needs")}
        self.add_job(job, tables)
        for table, rows in tables.items():
            for row in rows:
                sql = f"INSERT INTO jss_{table} (problem, {', '.join(row)}) VALUES ('p'{', %s' * len(row)})"
                db.execute(sql, list(row.values()))
