"""Schedules taken one at a time: each is worked out ever more thoroughly, while it could still be the best."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

from scipy import sparse

from flpcore.case.arrays import Floats, Ints
from flpcore.finance.books import Funding
from flpcore.finance.terms import Terms
from flpcore.solver.run import Run
from flpcore.studies.value.evaluate import Decisions
from flpcore.studies.value.funding.financier import Ceiling, EarningLimits, Financier
from flpcore.studies.value.funding.relaxation import NOISE, worth_weights
from flpcore.studies.value.operations import operations_of, whole_flows
from flpcore.studies.value.plain import PlainSolver
from flpcore.studies.value.search.service import Service
from flpcore.studies.value.search.shared_work import SharedWork

# Sites in a group, and close calls for each site and year.
_SWEEPS = ((3, 3), (3, 4), (4, 5), (6, 6), (9, 7), (12, 8))
_LANES_OF_A_SMALL_MODEL, _LANES_OF_A_SOLVABLE_MODEL = 700, 10_000
_FINANCING_SECONDS = 2.0
_FIRST_PROBE_GAP = 5e-4
_MOST_SUMS = 25


@dataclass
class Candidate:
    """`weights @ earnings <= total` in each of the `sums`. `bound` is an estimate until there is a `ceiling`."""

    schedule: Ints
    sums: list[tuple[Floats, float]]
    bound: float = math.inf
    ceiling: Ceiling | None = None
    apv: float = -math.inf
    flows: sparse.coo_array | None = None
    effort: int = 0
    long_solves: int = 0
    plain: PlainSolver | None = None

    @property
    def promise(self) -> float:
        """Each attempt that leaves its plan short of its bound makes it less likely that one will close the gap."""
        short = self.bound - self.apv if self.apv > -math.inf else 0.02 * abs(self.bound)
        return self.bound - short * (self.effort / len(_SWEEPS)) ** 2


class Candidates:
    """Also keeps the best plan, in solver units. `weights` on the earnings follow its financing."""

    def __init__(self, shared: SharedWork, terms: Terms, run: Run) -> None:
        self._shared, self._run = shared, run
        self._network = replace(shared.slots.network, terms=terms)
        self.financier = Financier(terms, self._network.years)
        self.weights = worth_weights(terms, self._network.years)
        self.known: dict[bytes, Candidate] = {}
        self.best: Decisions | None = None
        self.apv = -math.inf
        self._financed_exactly: Decisions | None = None

    @property
    def cutoff(self) -> float:
        """A bound not above this proves the best plan within the gap asked for."""
        return self.apv + max(0.98 * self._run.gap * abs(self.apv), 5 * NOISE) if self.best else -math.inf

    def offer(self, schedule: Ints, flows: Floats, funding: Funding | None = None) -> float:
        """Finance a plan, unless it has its `funding`, and keep it if it is the best. Its APV, or less if not."""
        flows = whole_flows(self._network, flows)
        operations = operations_of(self._network, schedule, flows)
        financed = (
            self.financier.valued(operations, funding)
            if funding
            else self.financier.finance(operations, self._financing_seconds, self.apv, self._financing_gap)
        )
        if financed is None:
            return -math.inf
        if financed.apv > self.apv + NOISE / 1e4:
            self.best, self.apv = Decisions(schedule, flows, financed.funding), financed.apv
            self.weights = self.weights if financed.weights is None else financed.weights
        return financed.apv

    def finish_financing(self) -> None:
        """While plans still come and go they are financed nearly at their best. The one that stays gets the rest."""
        if (best := self.best) and best is not self._financed_exactly:
            operations = operations_of(self._network, best.schedule, best.flows)
            if financed := self.financier.finance(operations, _FINANCING_SECONDS, self.apv):
                self.offer(best.schedule, best.flows, financed.funding)
            self._financed_exactly = self.best

    def visit(self, schedule: Ints) -> Candidate | None:
        """A new candidate, with cuts that are tight at it. None if time runs out."""
        openings = self._shared.slots.openings(schedule)
        shipped = self._shared.ship(openings, self.weights, self._run.seconds_left)
        if shipped is None:
            return None
        candidate = Candidate(schedule, [(self.weights, shipped[1].limit(openings))])
        return self.known.setdefault(schedule.tobytes(), candidate)

    def probe(self, candidate: Candidate) -> None:
        """Prove a bound for this schedule alone."""
        slots, pool = self._shared.slots, self._shared.pool
        highest = pool.highest(pool.limits(slots.openings(candidate.schedule)))
        limits = EarningLimits(slots.lowest, highest, candidate.sums)
        idle = slots.idle_operations(candidate.schedule)
        gap = self._run.gap / 5 if candidate.ceiling else _FIRST_PROBE_GAP
        proven = candidate.bound if candidate.ceiling else math.inf
        candidate.ceiling = self.financier.ceiling(idle, limits, self.cutoff, gap, self._financing_seconds)
        candidate.bound = min(candidate.ceiling.bound, proven)

    def work_on(self, candidate: Candidate, others: float = math.inf) -> Iterator[None]:
        """One more attempt at a better plan or a lower bound. It pauses whenever the best plan may have changed.

        A lower bound is worth a long solve only if it is not below the bound on the `others`.
        """
        network, effort = self._network, candidate.effort
        candidate.effort += 1
        if candidate.plain:
            candidate.plain.improve(self._seconds_for(candidate), self._run.gap * 0.9, self.apv)
            candidate.bound = min(candidate.bound, candidate.plain.bound)
            return
        service = self._service(candidate)
        if service is None:
            return
        if self.best is None or not self.best.flows.any():
            self._take(candidate, service)
            yield
        lanes = int((network.usable & network.is_open(candidate.schedule)[:, None, :]).sum())
        opened = (candidate.schedule < network.years).sum()
        sweeps = 1 if lanes <= _LANES_OF_A_SMALL_MODEL else 1 + sum(size < opened for size, _ in _SWEEPS[:-1])
        worth_proving = effort >= sweeps and lanes <= _LANES_OF_A_SOLVABLE_MODEL and candidate.bound >= others
        if candidate.ceiling and worth_proving:
            self._lower_ceiling(candidate, candidate.ceiling, service)
        else:
            size, freedom = _SWEEPS[min(effort, len(_SWEEPS) - 1)]
            service.sweep(size, freedom, time.monotonic() + 0.5 * self._run.seconds_left, self._shared.random)
            self._take(candidate, service)

    def _service(self, candidate: Candidate) -> Service | None:
        shared, schedule = self._shared, candidate.schedule
        openings = shared.slots.openings(schedule)
        shipped = shared.ship(openings, self.weights, self._run.seconds_left)
        if shipped is None:
            return None
        service = Service(shared.slots, schedule, self.weights, shipped[0], shared.transport.flows())
        if candidate.flows is not None:
            service.adopt(candidate.flows.toarray().reshape(self._network.gain.shape))
        if self.best and (self.best.schedule == schedule).all():
            service.adopt(self.best.flows)
        return service

    def _lower_ceiling(self, candidate: Candidate, ceiling: Ceiling, service: Service) -> None:
        """Cut off the earnings that the bound rests on. If whole customers reach them, only the plain model helps."""
        # A unit of earnings seldom adds less to the APV than half of what tax leaves.
        enough = ceiling.total - 2 * (candidate.bound - self.cutoff) / (1 - self._network.terms.tax_rate)
        tolerance = max(0.3 * self._run.gap * abs(candidate.bound), NOISE)
        outcome = service.solve_whole(ceiling.weights, self._seconds_for(candidate), tolerance, enough)
        self._take(candidate, service)
        if outcome.bound is None:
            return
        candidate.sums.append((ceiling.weights, outcome.bound))
        self.probe(candidate)
        if outcome.status == "optimal":
            candidate.long_solves -= 1
            if outcome.bound > ceiling.total - tolerance or len(candidate.sums) > _MOST_SUMS:
                candidate.plain = PlainSolver(self._network, self._offer_for_best, candidate.schedule)

    def _take(self, candidate: Candidate, service: Service) -> None:
        flows = service.flows
        apv = self.offer(candidate.schedule, flows)
        if apv >= candidate.apv:
            candidate.apv, candidate.flows = apv, sparse.coo_array(flows.reshape(len(flows), -1))

    def _offer_for_best(self, schedule: Ints, flows: Floats) -> float:
        self.offer(schedule, flows)
        return self.apv

    def _seconds_for(self, candidate: Candidate) -> float:
        """A solve that is cut short starts again from nothing, so each gets longer."""
        candidate.long_solves += 1
        return min(2.0 * 2 ** min(candidate.long_solves, 20), self._run.seconds_left)

    @property
    def _financing_gap(self) -> float:
        return min(self._run.gap, 0.002) / 10

    @property
    def _financing_seconds(self) -> float:
        return min(_FINANCING_SECONDS, self._run.seconds_left / 4)
