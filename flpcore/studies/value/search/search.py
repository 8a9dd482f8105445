"""One search for the best plan under given terms: three activities that share the time and help each other.

Exploring walks from schedule to schedule. Polishing turns the promising ones into plans. Proving bounds all the
others, and hands over those that it cannot rule out.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from flpcore.case.arrays import Floats, Ints
from flpcore.finance.terms import Terms
from flpcore.solver.branching import Node
from flpcore.solver.run import Run
from flpcore.studies.value.funding.relaxation import NOISE
from flpcore.studies.value.search.candidates import Candidate, Candidates
from flpcore.studies.value.search.master import Master
from flpcore.studies.value.search.neighbours import Neighbours
from flpcore.studies.value.search.pricing import FIRST_STEPS, LATER_STEPS, rounded
from flpcore.studies.value.search.shared_work import SharedWork
from flpcore.studies.value.search.time_shares import TimeShares


class Search:
    def __init__(self, shared: SharedWork, terms: Terms, run: Run, start: Ints | None = None) -> None:
        self._shared, self._run, self._start = shared, run, start
        self.candidates = Candidates(shared, terms, run)
        self._neighbours = Neighbours(
            shared.slots, shared.pool, self.candidates.financier.policies, shared.random
        )
        self._master = Master(shared.slots, shared.pool, terms)
        self._time = TimeShares(run, shared.slots.is_large)
        self._taken_out: list[Candidate] = []
        self._promising: Candidate | None = None
        self._node_prices = self.candidates.weights, shared.slots.idle[:, :, -1] / (1 - terms.tax_rate)

    @property
    def bound(self) -> float:
        """Proven for every plan; -inf if there is none."""
        bounds = (candidate.bound for candidate in self._taken_out)
        return max(self._master.tree.bound, *bounds, self.candidates.apv)

    def steps(self) -> Iterator[None]:
        """Works until the best plan is proven or time is up, and pauses often."""
        yield from self._begin()
        exploring = self._dive() if self._shared.slots.is_large else self._explore()
        activities = {
            "explore": exploring,
            "polish": self._polish(),
            "prove": self._prove(),
        }
        while self._run.seconds_left:
            unproven = self._master.tree.open_bound > self.candidates.cutoff
            self._promising = promising = self._most_promising()
            due = ["explore", "prove"] * unproven + ["polish"] * bool(promising)
            if not due:
                return
            name = self._time.next_of(due, self._within_reach(promising))
            with self._time.spending(name):
                next(activities[name])
            yield

    def _within_reach(self, promising: Candidate | None) -> float:
        if promising is None or not promising.bound:
            return 0.0
        return (promising.promise - self.candidates.apv) / abs(promising.bound)

    def _begin(self) -> Iterator[None]:
        shared, slots = self._shared, self._shared.slots
        network = slots.network
        fewest = np.where(slots.possible[:, -1], network.years, slots.possible.argmax(axis=1))
        if self._start is not None and self.candidates.best:
            self._visit(self._start)
        elif self._start is not None:
            yield from self._try_at_once(self._start)
        self.candidates.offer(fewest, np.zeros(network.gain.shape))
        yield
        if self._start is None or not shared.pricing.has_run:
            seconds = 0.12 * self._run.seconds_left
            openings = shared.pricing.run(*self._node_prices, slots.possible, FIRST_STEPS, seconds)
            yield from self._try_at_once(rounded(openings, slots.possible, network.max_sites))

    def _try_at_once(self, schedule: Ints) -> Iterator[None]:
        candidate = self._visit(schedule)
        if candidate and not candidate.effort and candidate.bound > self.candidates.cutoff:
            yield from self.candidates.work_on(candidate)
        yield

    def _explore(self) -> Iterator[None]:
        """Descend from the best schedule; once that is stuck, from a shaken copy of it."""
        known, random, stuck_at = self.candidates.known, self._shared.random, None
        while True:
            best = max(known.values(), key=lambda candidate: candidate.bound, default=None)
            here = best
            if best is not None and best is stuck_at:
                self._time.dead_ends += 1
                here = self._visit(self._neighbours.shaken(best.schedule, int(random.integers(2, 4))))
            stuck_at = best
            yield
            while here:
                value = self._neighbours.estimate(here.schedule)
                estimate, schedule = next(
                    iter(self._neighbours.ranked(here.schedule)), (-math.inf, here.schedule)
                )
                there = self._visit(schedule) if estimate > value + 1e-5 * abs(value) + NOISE else None
                if there is None or self._neighbours.estimate(schedule) > value:
                    here = there
                yield

    def _dive(self) -> Iterator[None]:
        """Exploring by prices alone: those of the most promising financing that proving has met."""
        while True:
            self._visit(self._shared.pricing.dive(*self._node_prices, 0.12 * self._run.seconds_left))
            yield

    def _polish(self) -> Iterator[None]:
        for turn in itertools.count():
            candidate = self._promising
            highest = max(self._taken_out, key=lambda taken: taken.bound, default=None)
            if (
                turn % 2
                and highest
                and highest.bound > max(self._master.tree.open_bound, self.candidates.cutoff)
            ):
                candidate = highest
            if candidate and not candidate.ceiling:
                self._take_out(candidate)
            elif candidate:
                yield from self.candidates.work_on(candidate, self._master.tree.open_bound)
            yield

    def _prove(self) -> Iterator[None]:
        master, tree = self._master, self._master.tree
        while True:
            node, outcome = tree.pop()
            cutoff, values = self.candidates.cutoff, outcome.values
            if values is None or outcome.duals is None or node.bound <= cutoff:
                tree.set_aside(node)
                yield
                continue
            # Far from a proof, precision would be wasted.
            slack = 0.03 * min(node.bound - cutoff, 0.05 * abs(node.bound)) + 0.2 * self._run.gap * abs(
                node.bound
            )
            master.tolerance = slack / 2
            if node.bound < tree.open_bound - 4 * slack or self._add_cuts(node, values, outcome.duals):
                tree.push(node)
            else:
                self._branch(node, values, slack)
            yield

    def _branch(self, node: Node, values: Floats, negligible: float) -> None:
        """Or take the node's schedule out, once branching has little more to say about it."""
        master, schedule = self._master, self._master.schedule(values)
        branches = [
            *master.relaxation.rule_branches(values),
            *master.relaxation.loss_branches(node, values, negligible),
            *master.opening_branches(values),
        ]
        candidate = None if schedule is None else self.candidates.known[schedule.tobytes()]
        if candidate and (not branches or node.bound - candidate.bound < negligible):
            self._take_out(candidate)
            master.tree.push(node)
        else:
            master.tree.split(node, branches, self.candidates.cutoff)

    def _add_cuts(self, node: Node, values: Floats, duals: Floats) -> bool:
        """Always at a new schedule; in between schedules, as far as their share of the time goes."""
        schedule, shared = self._master.schedule(values), self._shared
        if schedule is not None:
            if schedule.tobytes() in self.candidates.known:
                return False
            self._visit(schedule)
            return True
        if not self._time.allows_cuts:
            return False
        spent, seconds = self._time.spent, 0.05 * self._run.seconds_left
        if spent["pricing cuts"] < spent["transport cuts"] or shared.slots.is_large:
            with self._time.spending("pricing cuts"):
                weights, opening_worth, possible = self._master.prices(node, duals)
                self._node_prices = weights, opening_worth
                shared.pricing.run(weights, opening_worth, possible, LATER_STEPS, seconds)
        else:
            with self._time.spending("transport cuts"):
                shared.ship(self._master.openings(values), self.candidates.weights, seconds)
        return True

    def _visit(self, schedule: Ints) -> Candidate | None:
        candidate = self.candidates.known.get(schedule.tobytes()) or self.candidates.visit(schedule)
        if candidate and candidate.bound == math.inf and not candidate.ceiling:
            candidate.bound = self._neighbours.estimate(schedule)
        return candidate

    def _take_out(self, candidate: Candidate) -> None:
        self.candidates.probe(candidate)
        self._taken_out.append(candidate)
        self._master.take_out(candidate.schedule)

    def _most_promising(self) -> Candidate | None:
        cutoff = self.candidates.cutoff
        hopeful = (candidate for candidate in self.candidates.known.values() if candidate.bound > cutoff)
        return max(hopeful, key=lambda candidate: candidate.promise, default=None)
