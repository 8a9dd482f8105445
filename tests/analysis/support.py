"""A case small enough to check by hand, and runs in the test's own process."""

from concurrent.futures import Future
from contextlib import contextmanager

from flpcore.analysis.tasks import Outcome
from flpcore.case.build import case_from_frames
from flpcore.solver.run import Run
from flpcore.studies.running import finished
from tests.solving import solve_here

STUDIES = ("value", "cost", "entry", "replenishment", "competition")


def two_towns(study="cost", *, sites=None, price=30, **settings):
    """West exists beside Ash. East, 10 km away beside Birch, costs 500 to open. Each town takes 100 a period.

    Over two periods at a rate of 1, West alone costs 2 × (100 + 1,000) = 2,200, and both cost 500 + 2 × 200 = 900.
    """
    places = {"x": [0, 10], "y": [0, 0]}
    own = {"status": ["existing", "candidate"], "opening_cost": [0, 500], "fixed_cost": 100, "capacity": 250}
    tables = {
        "customers": {"id": ["a", "b"], "name": ["Ash", "Birch"], **places, "demand": 100, "price": price},
        "sites": {"id": ["w", "e"], "name": ["West", "East"], **places, **own, **(sites or {})},
    }
    base = {"study": study, "periods": 2, "transport_rate": 1, "comparisons": "off"}
    if study == "replenishment":
        base |= {"order_cost": 2, "holding_cost": 1, "trip_rate": 10, "years": 2}
    if study == "entry":
        plant = {"id": "p", "name": "Plant", "x": 0, "y": 0, "status": "existing", "opening_cost": 0}
        plant |= {"fixed_cost": 0, "capacity": 1000}
        listed = {
            name: cells if isinstance(cells, list) else [cells] * 2 for name, cells in tables["sites"].items()
        }
        tables["sites"] = {name: [*cells, plant.get(name)] for name, cells in listed.items()}
        tables["sites"]["role"] = ["depot", "depot", "plant"]
        tables["lanes"] = {"from": ["p", "p"], "to": ["w", "e"], "unit_cost": 0}
    return case_from_frames(base | settings, **tables)


def solved(case):
    return solve_here(case, Run(30, 0.0))


def run_here(task):
    run = Run(30, 0.0, start=task.start, keep_sites=task.keep_sites)
    plan = task.method(task.case, run, *task.arguments)
    return Outcome(finished(task.case, plan, 0.0, ()))


def outcomes_of(analysis):
    return [run_here(task) for task in analysis.tasks()]


def view_of(analysis):
    return analysis.view(outcomes_of(analysis))


def block(view, title):
    return next(
        b for section in view.sections for b in section.blocks if getattr(b, "title", "").startswith(title)
    )


@contextmanager
def here(ran=None, broken=lambda task: False):
    """A place for a batch. `ran` gathers its tasks, and those that are `broken` raise."""

    def submit(task, limits):
        future = Future()
        if ran is not None:
            ran.append(task)
        if broken(task):
            future.set_exception(OSError("no more processes"))
        else:
            future.set_result(run_here(task))
        return future

    yield submit
