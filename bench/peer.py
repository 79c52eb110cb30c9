"""The peer: a problem document as a model for OR-Tools CP-SAT."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise, permutations
from typing import Any

from ortools.sat.python import cp_model
from shops import Document

Row = dict[str, Any]


def can_model(shop: Document) -> bool:
    amounts = [job["weight"] for job in shop["jobs"]] + [row["cost"] for row in shop["setups"]]
    return (
        not shop["downtimes"]
        and not shop["fixed_operations"]
        and shop["problem"]["allow_swaps"]
        and all(amount == int(amount) for amount in amounts)
    )


@dataclass
class Step:
    start: Any
    end: Any
    choices: list["Choice"] = field(default_factory=list)


@dataclass
class Choice:
    row: Row
    step: Step
    next_step: Step | None
    used: Any
    leave: Any
    interval: Any


class Model:
    """Takes a document as jss_export writes it, with every default filled in."""

    def __init__(self, shop: Document) -> None:
        self.shop = shop
        self.cp: Any = cp_model.CpModel()
        self.jobs = {row["job"]: row for row in shop["jobs"]}
        self.machines = {row["machine"]: row for row in shop["machines"]}
        self.setups = {
            (row.get("machine"), row.get("from_family"), row["to_family"]): row
            for row in shop["setups"]
        }
        self.transports = {
            (row["from_machine"], row["to_machine"]): row["duration"] for row in shop["transports"]
        }
        steps: dict[str, dict[int, list[Row]]] = defaultdict(lambda: defaultdict(list))
        for row in shop["operations"]:
            steps[row["job"]][row["step"]].append(row)
        self.horizon = self.serial_length([r for job in steps.values() for r in job.values()])
        self.queues: dict[str, list[Choice]] = defaultdict(list)
        self.arcs: dict[str, list[tuple[int, int, Any]]] = {}
        self.costs: list[Any] = []
        self.routes = {
            job: self.add_job(job, [rows[step] for step in sorted(rows)])
            for job, rows in steps.items()
        }
        for machine, queue in self.queues.items():
            self.cp.add_no_overlap([choice.interval for choice in queue])
            if any(key[0] in (machine, None) for key in self.setups):
                self.add_setups(machine, queue)
        for row in shop["precedences"]:
            before, after = self.routes[row["before_job"]][-1], self.routes[row["after_job"]][0]
            self.cp.add(after.start >= before.end + row["lag"])
        self.objective = self.add_objective(shop["problem"]["objective"])

    def serial_length(self, steps: list[list[Row]]) -> int:
        gap = sum(
            max((row[column] for row in self.shop[table]), default=0)
            for table, column in (
                ("setups", "duration"),
                ("transports", "duration"),
                ("precedences", "lag"),
            )
        )
        first = max(
            [self.shop["problem"]["earliest_start"]]
            + [job["release_time"] for job in self.jobs.values()]
            + [machine["available_from"] for machine in self.machines.values()]
        )
        return int(first + sum(gap + max(row["duration"] for row in rows) for rows in steps))

    def time(self, least: int) -> Any:
        return self.cp.new_int_var(least, self.horizon, "")

    def add_job(self, job: str, steps: list[list[Row]]) -> list[Step]:
        ready = max(self.shop["problem"]["earliest_start"], self.jobs[job]["release_time"])
        route = [Step(self.time(ready), self.time(ready)) for _ in steps]
        for step, after, rows in zip(route, [*route[1:], None], steps, strict=True):
            durations = cp_model.Domain.from_values([row["duration"] for row in rows])
            size = self.cp.new_int_var_from_domain(durations, "")
            self.cp.new_interval_var(step.start, size, step.end, "")
            step.choices = [self.add_choice(step, after, row, size) for row in rows]
            self.cp.add_exactly_one(choice.used for choice in step.choices)
        for before, step in pairwise(route):
            self.cp.add(step.start >= before.end)
            for a in before.choices:
                for b in step.choices:
                    if travel := self.transports.get((a.row["machine"], b.row["machine"])):
                        arrives = self.cp.add(step.start >= before.end + travel)
                        arrives.only_enforce_if([a.used, b.used])
        return route

    def add_choice(self, step: Step, after: Step | None, row: Row, size: Any) -> Choice:
        cp, machine, used = self.cp, self.machines[row["machine"]], self.cp.new_bool_var("")
        if after and machine["blocking"]:
            leave = after.start
            held = self.time(row["duration"])
            interval = cp.new_optional_interval_var(step.start, held, leave, used, "")
        else:
            leave = step.end
            interval = cp.new_optional_fixed_size_interval_var(
                step.start, row["duration"], used, ""
            )
        cp.add(size == row["duration"]).only_enforce_if(used)
        cp.add(step.start >= machine["available_from"]).only_enforce_if(used)
        choice = Choice(row, step, after, used, leave, interval)
        self.queues[row["machine"]].append(choice)
        return choice

    def family(self, choice: Choice) -> Any:
        job = choice.row["job"]
        return choice.row.get("family") or self.jobs[job].get("family") or job

    def setup(self, machine: str, before: str | None, after: str) -> Row:
        keys = [(machine, before, after), (None, before, after)]
        if before != after:
            keys += [(machine, None, after), (None, None, after)]
        return next((self.setups[k] for k in keys if k in self.setups), {"duration": 0, "cost": 0})

    def add_setups(self, machine: str, queue: list[Choice]) -> None:
        cp, state = self.cp, self.machines[machine]
        arcs = self.arcs[machine] = [(0, 0, cp.new_bool_var(""))]

        def follow(i: int, j: int, family: str | None, free: Any) -> None:
            setup = self.setup(machine, family, self.family(queue[j - 1]))
            taken = cp.new_bool_var("")
            arcs.append((i, j, taken))
            cp.add(queue[j - 1].step.start >= free + setup["duration"]).only_enforce_if(taken)
            if setup["cost"]:
                self.costs.append(int(setup["cost"]) * taken)

        free = max(self.shop["problem"]["earliest_start"], state["available_from"])
        for j, choice in enumerate(queue, 1):
            follow(0, j, state.get("initial_family"), free)
            arcs += [(j, 0, cp.new_bool_var("")), (j, j, ~choice.used)]
        for (i, before), (j, after) in permutations(enumerate(queue, 1), 2):
            stays = before.next_step is after.step
            follow(i, j, self.family(before), before.step.end if stays else before.leave)
        cp.add_circuit(arcs)

    def job_term(self, name: str, objective: str) -> Any:
        cp, job, end = self.cp, self.jobs[name], self.routes[name][-1].end
        weight = int(job["weight"]) if objective.startswith("weighted") else 1
        if objective == "makespan":
            return end
        if objective == "weighted_flow_time":
            return weight * (end - job["release_time"])
        if job.get("due_time") is None:
            return 0
        most = self.horizon + max(0, -job["due_time"])
        late = cp.new_int_var(0, most, "")
        cp.add_max_equality(late, [end - job["due_time"], 0])
        if objective == "weighted_squared_tardiness":
            square = cp.new_int_var(0, most * most, "")
            cp.add_multiplication_equality(square, [late, late])
            return weight * square
        if objective == "weighted_tardy_jobs":
            is_tardy = cp.new_bool_var("")
            cp.add(late == 0).only_enforce_if(~is_tardy)
            return weight * is_tardy
        return weight * late

    def add_objective(self, objective: str) -> Any:
        terms = [self.job_term(job, objective) for job in self.routes]
        if objective in ("makespan", "max_tardiness"):
            worst = self.cp.new_int_var(0, 2**40, "")
            self.cp.add_max_equality(worst, terms)
            terms = [worst]
        total = cp_model.LinearExpr.sum(terms + self.costs)
        self.cp.minimize(total)
        return total

    def start_from(self, schedule: list[Row]) -> int:
        """Hints every variable, by having CP-SAT derive the rest from the decisions."""
        placed = {(row["job"], row["step"], row["machine"]): row for row in schedule}
        fixed = self.cp.clone()
        for machine, queue in self.queues.items():
            order = []
            for i, choice in enumerate(queue, 1):
                if row := placed.get((choice.row["job"], choice.row["step"], machine)):
                    fixed.add_bool_and(choice.used)
                    fixed.add(choice.step.start == row["start_time"])
                    order.append((row["seq"], i))
            tour = set(pairwise([0, *(i for _, i in sorted(order)), 0]))
            fixed.add_bool_and(arc for i, j, arc in self.arcs.get(machine, []) if (i, j) in tour)
        solver: Any = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        if solver.solve(fixed) != cp_model.OPTIMAL:
            raise ValueError("the model rejects the first schedule")
        self.cp.proto.solution_hint.vars.extend(range(len(self.cp.proto.variables)))
        self.cp.proto.solution_hint.values.extend(solver.response_proto.solution)
        return int(solver.value(self.objective))


def solve(shop: Document, start: list[Row], seconds: float, workers: int) -> tuple[int, int]:
    """The value and the bound. Building the model is not charged to the time."""
    model = Model(shop)
    value = model.start_from(start)
    solver: Any = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    if solver.solve(model.cp) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        value = solver.value(model.objective)
    return value, round(solver.best_objective_bound)
