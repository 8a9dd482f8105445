"""The whole model solved by HiGHS, again and again on finer cells, until its bound meets a plan."""

import math
import time
from collections.abc import Callable

import pyomo.environ as pyo

from flpcore.case.arrays import Floats, Ints
from flpcore.case.case import Case
from flpcore.solver import highs
from flpcore.solver.models import solve_model
from flpcore.solver.run import Run
from flpcore.studies.value.default_risk import Cell
from flpcore.studies.value.evaluate import Decisions
from flpcore.studies.value.financing_model import EDGE_MARGIN
from flpcore.studies.value.funding.financier import Financier
from flpcore.studies.value.model import build_model, decisions_in
from flpcore.studies.value.network import Network
from flpcore.studies.value.operations import operations_of, whole_flows
from flpcore.studies.value.outcome import FINEST_GAP, Outcomes

# A binary's tolerance is multiplied by a whole balance sheet, and must stay below the margin at a band's edge.
_TIGHT = {"mip_feasibility_tolerance": 1e-8, **highs.FOR_SMALL_MODELS}
_FIRST_CELLS = 4


def solve(case: Case, run: Run) -> None:
    """The reference for the fast method: the integrated approach, by the whole model alone."""
    run.gap = max(run.gap, FINEST_GAP)
    outcomes = Outcomes(case)
    network, best = outcomes.network, -math.inf
    financier = Financier(network.terms, network.years)

    def offer(schedule: Ints, rough_flows: Floats) -> float:
        nonlocal best
        flows = whole_flows(network, rough_flows)
        financed = financier.finance(operations_of(network, schedule, flows), 1.0, best)
        if financed and financed.apv > best:
            best = financed.apv
            run.publish(
                outcomes.bounded(
                    outcomes.plan(Decisions(schedule, flows, financed.funding)), solver.bound, "apv"
                )
            )
        return best

    solver = PlainSolver(network, offer)
    solver.improve(run.seconds_left - 0.5, 0.98 * run.gap)
    if run.plan:
        run.publish(outcomes.bounded(run.plan, max(solver.bound, best), "apv"))


class PlainSolver:
    """`offer(schedule, flows)` finances a plan, and returns the best APV known. `bound` is proven."""

    def __init__(
        self, network: Network, offer: Callable[[Ints, Floats], float], schedule: Ints | None = None
    ) -> None:
        self.bound = math.inf
        self._network, self._offer, self._schedule = network, offer, schedule
        step = network.terms.max_debt_ratio / _FIRST_CELLS
        self._cells = [Cell(index * step, (index + 1) * step) for index in range(_FIRST_CELLS if step else 1)]

    def improve(self, seconds: float, gap: float, best: float = -math.inf) -> None:
        """Work until the bound is within `gap` of the best APV known, or time is up."""
        deadline = time.monotonic() + seconds
        while not within_gap(self.bound, best, gap) and time.monotonic() < deadline:
            model = build_model(self._network, self._cells, self._schedule)
            outcome = solve_model(
                model,
                deadline - time.monotonic(),
                gap / 3,
                on_bound=lambda bound, best=best: within_gap(bound, best, gap),  # type: ignore[misc]
                **_TIGHT,
            )
            if outcome.status == "infeasible":
                self.bound = -math.inf
            if outcome.bound is not None:
                self.bound = min(self.bound, outcome.bound)
            if outcome.objective is None:
                return
            best = self._offer(*decisions_in(model, self._network))
            if not within_gap(outcome.objective - self._missed_loss(model), best, gap / 3):
                best = max(best, self._off_the_edges(deadline - time.monotonic(), gap))
            self._refine(model)

    def _off_the_edges(self, seconds: float, gap: float) -> float:
        """The model's flows reached a band only by sitting on its edge, where no real plan may."""
        model = build_model(self._network, self._cells, self._schedule, 1.5 * EDGE_MARGIN)
        found = solve_model(model, seconds, gap / 3, **_TIGHT).found
        return self._offer(*decisions_in(model, self._network)) if found else -math.inf

    def _missed_loss(self, model: pyo.ConcreteModel) -> float:
        _, ratio, _ = _place(model)
        return ratio**self._network.terms.default_exponent * model.stake.value - model.loss.value

    def _refine(self, model: pyo.ConcreteModel) -> None:
        """Make the solution a corner of its cell, where the inequalities are exact."""
        index, ratio, exposure = _place(model)
        if self._missed_loss(model) > 0:
            halves = self._cells.pop(index).split_ratio(ratio)
            # Good plans differ little in exposure, so its first split serves every cell.
            first = [
                cell for cell in self._cells if not cell.lowest_exposure and cell.highest_exposure == math.inf
            ]
            self._cells = [cell for cell in self._cells if cell not in first]
            self._cells += [part for cell in (*halves, *first) for part in cell.split_exposure(exposure)]


def within_gap(bound: float, reached: float, gap: float) -> bool:
    """In solver units, in which 1e-6 is below the tolerances."""
    return bound == -math.inf or (reached > -math.inf and bound <= reached + max(gap * abs(reached), 1e-6))


def _place(model: pyo.ConcreteModel) -> tuple[int, float, float]:
    """The solution's cell, debt ratio and exposure."""
    index = max(model.in_cell, key=lambda cell: model.in_cell[cell].value)
    assets, debt, stake = (model.part[index, part].value for part in ("assets", "debt", "stake"))
    return (index, debt / assets, stake / assets) if assets > 0 else (index, 0.0, 0.0)
