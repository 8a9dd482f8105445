"""A robust design and the pool's books as a Plan."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.case import arrays
from flpcore.case.arrays import Floats
from flpcore.case.case import Case
from flpcore.plan import SMALLEST_GAP, Plan, evaluated_plan, with_bound
from flpcore.problems import InputError, Problem
from flpcore.studies.entry.criteria import Proof
from flpcore.studies.entry.evaluate import Books, Design
from flpcore.studies.entry.network import OURS, Network
from flpcore.studies.entry.operating import Shortfall
from flpcore.studies.entry.pool import Pool
from flpcore.studies.entry.scenarios import ROBUST
from flpcore.studies.shared.audit import require
from flpcore.studies.shared.plan_tables import site_rows

_NAMED_CUSTOMERS = 5


def entry_plan(
    case: Case, pool: Pool, robust: Design, proof: Proof | None, break_even: Sequence[Mapping[str, Any]] = ()
) -> Plan | None:
    """None while a regret is undefined. The cross table holds the cells that the pool has worked out."""
    names = [scenario.name for scenario in pool.scenarios]
    best = [pool.best_alone(scenario) for scenario in pool.every]
    optima = np.array([pool.profit(design, at) if design else -math.inf for at, design in enumerate(best)])
    profits = pool.robust_profits(robust)
    if profits is None or (pool.criterion.is_regret and not (optima > 0).all()):
        return None
    designs = {name: design for name, design in zip(names, best, strict=True) if design} | {ROBUST: robust}
    books = [each for at in pool.every if (each := pool.books(robust, at, shortage=pool.shortage))]
    if proof:
        proof = _reconciled(proof, optima, books)
    cross, optima_gap = _cross(pool, designs, optima), _optima_gap(optima, proof)
    summary = {
        "criterion": pool.criterion.name,
        "probabilities": dict(zip(names, pool.criterion.probabilities.tolist(), strict=True)),
        "scenario_optima": dict(zip(names, map(_figure, optima), strict=True)),
        "scenario_bounds": dict(zip(names, map(_figure, proof.alone), strict=True)) if proof else None,
        "optima_gap": optima_gap,
        "acquisitions": _purchases(pool.network, robust),
        "purchases": {name: _purchases(pool.network, design) for name, design in designs.items()},
        "expected_profit": float(pool.criterion.probabilities @ profits),
        "outcomes": [_outcome(*each) for each in zip(names, books, optima, strict=True)],
        "cross": cross,
        "cross_expected": list(_expected(pool, cross)),
        "break_even": list(break_even),
    }
    tables = operation_tables(pool, robust, books) | {"designs": _design_rows(pool.network, designs)}
    objective = pool.criterion.objective(profits, optima)
    plan = evaluated_plan(case.study, objective, summary, tables, _doubts(pool, optima_gap))
    if proof is None:
        return plan
    regret = pool.criterion.is_regret
    return with_bound(
        plan, proof.bound(pool.criterion, profits, optima), maximise=not regret, absolute=regret
    )


def unprofitable_error(case: Case, pool: Pool, scenarios: Sequence[int], *, proven: bool) -> InputError:
    problems = []
    for scenario in scenarios:
        name, best = pool.scenarios[scenario].name, pool.optima()[scenario]
        found = "No design makes a profit" if proven else "No design was found that makes a profit"
        figure = (
            f": the best found earns {words.money(best, case.setting('currency'))}"
            if math.isfinite(best)
            else ""
        )
        listed = arrays.ids(case, "scenarios")
        row = int(case.table("scenarios").index[listed.index(name)]) if name in listed else None
        message = (
            f"{found} in the scenario '{name}'{figure}. Regret is a share of each scenario's best profit, so it "
            "needs that to be above 0."
        )
        remedy = "Set the criterion to expected_profit, or check the scenario's prices and costs."
        problems.append(Problem(message, remedy, "scenarios", row))
    return InputError(problems)


def _figure(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _reconciled(proof: Proof, optima: Floats, books: Sequence[Books]) -> Proof:
    """Bounds that differ from the profits reached only by the solver's rounding are set equal to them."""
    turnover = max(
        each.revenue.sum() + sum(np.abs(cost).sum() for cost in each.costs.values()) for each in books
    )
    solvable = np.isfinite(optima)
    most = proof.alone[solvable] + 1e-6 * turnover + 1e-6
    require(optima[solvable] <= most, "no scenario's profit is beyond its bound")
    alone = np.where(proof.alone <= optima + 1e-10 * turnover + 1e-9, optima, proof.alone)
    return replace(proof, alone=alone)


def _optima_gap(optima: Floats, proof: Proof | None) -> float | None:
    """The most by which a scenario's best profit may be above the one given, as a share of it."""
    if proof is None:
        return None
    unsettled = proof.alone > optima
    if not np.isfinite(optima[unsettled]).all() or (optima[unsettled] == 0).any():
        return None
    return float(((proof.alone[unsettled] - optima[unsettled]) / np.abs(optima[unsettled])).max(initial=0.0))


def _doubts(pool: Pool, optima_gap: float | None) -> tuple[Problem, ...]:
    if not pool.criterion.is_regret or (optima_gap is not None and optima_gap <= SMALLEST_GAP):
        return ()
    message = "The regret rests on scenario optima that are not proven"
    if optima_gap is None:
        return (Problem(f"{message}, so the true regret may be higher.", "Solve again.", severity="warning"),)
    most = words.percent(math.ceil(optima_gap * 1e4) / 1e4, 2)
    message += f": they may be up to {most} higher. The bound on the regret allows for that."
    return (Problem(message, "More time or a smaller gap narrows it.", severity="warning"),)


def _purchases(network: Network, design: Design) -> dict[str, int]:
    return {network.targets[target]: period + 1 for target, period in np.argwhere(design.bought).tolist()}


def _outcome(name: str, books: Books, optimum: float) -> dict[str, Any]:
    return {
        "scenario": name,
        "profit": books.profit,
        "penalty": float(books.penalty.sum()),
        "shortage": float(books.operation.shortage.sum()),
        "regret": float(1 - books.profit_after_penalty / optimum) if optimum > 0 else None,
    }


def _cross(pool: Pool, designs: dict[str, Design], optima: Floats) -> list[dict[str, Any]]:
    cells = []
    for name, design in designs.items():
        for at, scenario in enumerate(pool.scenarios):
            if not pool.knows(design, at):
                continue
            profit = pool.profit(design, at)
            cell: dict[str, Any] = {"design": name, "scenario": scenario.name, "profit": _figure(profit)}
            if cell["profit"] is None:
                shortfall = _shortfall(pool.network, pool.shortfall(design, at))
                cells.append(cell | {"ratio": None, "rank": None, "shortfall": shortfall})
                continue
            others = [pool.profit(other, at) for other in designs.values() if pool.knows(other, at)]
            ratio = float(profit / optima[at]) if optima[at] > 0 else None
            cells.append(cell | {"ratio": ratio, "rank": _rank(profit, others), "shortfall": None})
    return cells


def _rank(profit: float, others: Sequence[float]) -> int:
    return 1 + sum(other > profit + 1e-9 * abs(profit) for other in others)


def _shortfall(network: Network, shortfall: Shortfall | None) -> dict[str, Any] | None:
    if shortfall is None:
        return None
    by_customer = shortfall.unserved.sum(axis=1)
    worst = np.argsort(-by_customer, kind="stable")[: min(_NAMED_CUSTOMERS, np.count_nonzero(by_customer))]
    return {
        "unserved": float(by_customer.sum()),
        "overspent": float(shortfall.overspent.sum()),
        "periods": (np.flatnonzero(shortfall.unserved.sum(axis=0) + shortfall.overspent) + 1).tolist(),
        "customers": [network.customers[customer] for customer in worst],
    }


def _expected(pool: Pool, cross: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """Each complete row's expected profit, in which 'no solution' counts as 0."""
    rows: dict[str, list[dict[str, Any]]] = {}
    for cell in cross:
        rows.setdefault(cell["design"], []).append(cell)
    means = {
        name: float(pool.criterion.probabilities @ [cell["profit"] or 0.0 for cell in cells])
        for name, cells in rows.items()
        if len(cells) == len(pool.scenarios)
    }
    for name, mean in means.items():
        failing = [cell["scenario"] for cell in rows[name] if cell["profit"] is None]
        yield {
            "design": name,
            "profit": mean,
            "rank": _rank(mean, list(means.values())),
            "no_solution": failing,
        }


def operation_tables(pool: Pool, design: Design, books: Sequence[Books]) -> dict[str, pd.DataFrame]:
    network = pool.network
    owners = np.array([None if owner == OURS else network.targets[owner] for owner in network.site_owner])
    destinations = np.array([*network.customers, *network.sites], dtype=object)
    parts: dict[str, list[pd.DataFrame]] = {"sites": [], "flows": [], "accounts": [], "budget": []}
    for scenario, each in zip(pool.scenarios, books, strict=True):
        operation, periods = each.operation, {"period": np.arange(network.periods) + 1}
        site, destination, period = operation.lanes
        flows = {"from": np.array(network.sites, dtype=object)[site], "to": destinations[destination]}
        costs = {**each.costs, "penalty": each.penalty}
        tables = {
            "sites": site_rows(
                network.sites,
                design.size,
                design.at_size(network.capacity),
                each.shipped,
                role=np.where(network.is_plant, "plant", "depot")[:, None],
                owner=owners[:, None],
                running=operation.running,
                added=operation.added,
                shortage=operation.shortage,
            ),
            "flows": pd.DataFrame(flows | {"period": period + 1, "quantity": operation.quantity}),
            "accounts": pd.DataFrame(periods | {"revenue": each.revenue} | costs),
            "budget": pd.DataFrame(periods | each.budget_use | {"budget": scenario.budget}),
        }
        for name, table in tables.items():
            parts[name].append(table.assign(scenario=scenario.name))
    return {name: pd.concat(tables, ignore_index=True) for name, tables in parts.items()}


def _design_rows(network: Network, designs: dict[str, Design]) -> pd.DataFrame:
    index = pd.MultiIndex.from_product(
        [list(designs), network.sites, range(1, network.periods + 1)], names=["design", "site", "period"]
    )
    return pd.DataFrame({"size": np.ravel([design.size for design in designs.values()])}, index).reset_index()
