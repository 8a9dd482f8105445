"""Every design found so far, with its books in each scenario as far as anyone has asked for them."""

import math
from copy import copy
from dataclasses import replace

import numpy as np

from flpcore.case.arrays import Floats
from flpcore.case.case import Case
from flpcore.studies.entry.criteria import Criterion
from flpcore.studies.entry.evaluate import Books, Design
from flpcore.studies.entry.network import read_network
from flpcore.studies.entry.operating import Shortfall, least_shortfalls, operate
from flpcore.studies.entry.scenarios import read_scenarios


class Pool:
    """Scenarios are positions. A profit is after any penalty, and −∞ where there is no solution.

    Threads share a pool: at worst two of them work out the same books.
    """

    def __init__(self, case: Case) -> None:
        self.network = self._as_given = read_network(case)
        self.scenarios = read_scenarios(case)
        self.every = range(len(self.scenarios))
        several = len(self.scenarios) > 1
        probabilities = np.array([scenario.probability for scenario in self.scenarios])
        self.criterion = Criterion(case.setting("criterion") if several else "expected_profit", probabilities)
        self.shortage = several and self.network.allows_shortage
        self._designs: dict[bytes, Design] = {}
        self._books: dict[tuple[bytes, int, bool], Books | None] = {}
        self._shortfalls: dict[tuple[bytes, int], Shortfall | None] = {}

    def repriced(self, target: int, price: float) -> "Pool":
        """The same designs and books, with profits as if the target cost `price`."""
        other, prices = copy(self), self._as_given.purchase_cost.copy()
        prices[target] = price
        other.network = replace(self._as_given, purchase_cost=prices)
        return other

    def books(self, design: Design, scenario: int, *, shortage: bool) -> Books | None:
        key = (design.key, scenario, shortage)
        if key not in self._books:
            self._designs.setdefault(design.key, design)
            books = operate(self._as_given, self.scenarios[scenario], design, shortage=shortage)
            if shortage and (books is None or not books.operation.shortage.any()):
                self._books.setdefault((design.key, scenario, False), books)
            self._books[key] = books
        return self._books[key]

    def shortfall(self, design: Design, scenario: int) -> Shortfall | None:
        key = (design.key, scenario)
        if key not in self._shortfalls:
            found = least_shortfalls(design.settled(self._as_given), [self.scenarios[scenario]])
            self._shortfalls[key] = found[0] if found else None
        return self._shortfalls[key]

    def profit(self, design: Design, scenario: int, *, shortage: bool = False) -> float:
        books = self.books(design, scenario, shortage=shortage)
        if books is None:
            return -math.inf
        rise = self.network.purchase_cost - self._as_given.purchase_cost
        return books.profit_after_penalty - float(rise @ design.bought @ self.scenarios[scenario].cost_factor)

    def robust_profits(self, design: Design) -> Floats | None:
        """By scenario, with shortage where the case allows it. None if one has no solution."""
        profits = []
        for scenario in self.every:
            profits.append(self.profit(design, scenario, shortage=self.shortage))
            if profits[-1] == -math.inf:
                return None
        return np.array(profits)

    def knows(self, design: Design, scenario: int, *, shortage: bool = False) -> bool:
        return (design.key, scenario, shortage) in self._books

    def best_alone(self, scenario: int) -> Design | None:
        known = [design for design in list(self._designs.values()) if self.knows(design, scenario)]
        solvable = [design for design in known if self.books(design, scenario, shortage=False)]
        return max(solvable, key=lambda design: self.profit(design, scenario), default=None)

    def optima(self) -> Floats:
        """[scenario]: the best profit known."""
        designs = map(self.best_alone, self.every)
        return np.array(
            [self.profit(design, at) if design else -math.inf for at, design in enumerate(designs)]
        )

    def contenders(self) -> list[tuple[Design, Floats]]:
        """The designs known to have a solution in every scenario, with their profits."""
        designs = list(self._designs.values())
        known = [d for d in designs if all(self.knows(d, at, shortage=self.shortage) for at in self.every)]
        return [(design, profits) for design in known if (profits := self.robust_profits(design)) is not None]

    def robust(self) -> Design | None:
        """The best contender. While regret is undefined, by expected profit."""
        optima, criterion = self.optima(), self.criterion
        if not (optima > 0).all():
            criterion = replace(criterion, name="expected_profit")
        best = max(self.contenders(), key=lambda each: criterion.merit(each[1], optima), default=None)
        return best[0] if best else None

    def cross(self, design: Design) -> None:
        """Work out the design in every scenario, with and without shortage."""
        self.robust_profits(design)
        for scenario in self.every:
            self.profit(design, scenario)

    def cross_the_best(self) -> None:
        """A scenario's design may turn out the best for another, so this goes on until none is left to try."""
        crossed: set[bytes] = set()
        while True:
            best = {d.key: d for d in (*map(self.best_alone, self.every), self.robust()) if d}
            if best.keys() <= crossed:
                return
            for design in best.values():
                self.cross(design)
            crossed |= best.keys()
