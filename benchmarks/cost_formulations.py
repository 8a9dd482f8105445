"""The cost study's formulations compared by size, LP bound and time: `python -m benchmarks.cost_formulations`."""

import time
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean
from typing import Annotated

import numpy as np
import typer

import flpcore
from benchmarks import harness
from benchmarks.generators.cost import generate
from flpcore.solver import highs
from flpcore.solver.models import CompiledModel
from flpcore.solver.run import Run
from flpcore.studies.cost import plain, solve
from flpcore.studies.cost.model import FORMULATIONS, build_model
from flpcore.studies.cost.network import network_of

CASES = "golden/cost-on-time,golden/cost-late,golden/cost-discounted,golden/cost-single-source"


def main(
    cases: Annotated[str, typer.Option(help="Reference folders; empty for none.")] = CASES,
    generated: Annotated[int, typer.Option(help="So many seeded cases of 20 × 5 × 12, 4 modules.")] = 3,
    seconds: Annotated[float, typer.Option(help="The limit of each solve.")] = 20,
) -> None:
    """Each figure is the mean over the cases. Times are for building and solving to a gap of 0."""
    chosen = [flpcore.read_case(harness.reference(name)[0]) for name in cases.split(",") if name]
    chosen += [generate(seed, 20, 5, 12, 3, 4, seed % 3) for seed in range(generated)]
    harness.print_table(_rows([case.with_settings(comparisons="off") for case in chosen], seconds))


def _rows(cases: list[flpcore.Case], seconds: float) -> Iterator[dict[str, str]]:
    runs = {name: [_solved(case, name, seconds) for case in cases] for name in (*FORMULATIONS, "auto")}
    best = np.min([[cost for cost, _, _ in results] for results in runs.values()], axis=0)
    for name, results in runs.items():
        costs, proven, times = zip(*results, strict=True)
        yield {
            "Formulation": name,
            **_model_figures(cases, name, best.tolist()),
            "Proven": f"{sum(proven)} of {len(cases)}",
            "Cost, of the best": harness.percent(fmean(costs / best)),
            "Seconds": f"{fmean(times):.2f}",
        }


def _solved(case: flpcore.Case, formulation: str, seconds: float) -> tuple[float, bool, float]:
    run, started = Run(seconds, 0.0), time.monotonic()
    (solve if formulation == "auto" else plain).solve(case.with_settings(formulation=formulation), run)
    cost = run.plan.objective if run.plan and run.plan.objective is not None else np.inf
    return cost, bool(run.plan and run.plan.status == "optimal"), time.monotonic() - started


def _model_figures(cases: list[flpcore.Case], formulation: str, best: list[float]) -> dict[str, str]:
    headings = ("Binaries", "Other variables", "Rows", "LP bound, of the best")
    if formulation == "auto":
        return dict.fromkeys(headings, "")
    figures = []
    for case, cost in zip(cases, best, strict=True):
        model = build_model(network_of(case), formulation)
        program = CompiledModel(model.pyomo).program
        relaxed = highs.solve(replace(program, integer=np.zeros_like(program.integer)), np.inf)
        sizes = (program.integer.sum(), (~program.integer).sum(), len(program.row_lower))
        figures.append((*sizes, (relaxed.bound or 0.0) * model.money_unit / cost))
    *counts, bound = np.mean(figures, axis=0)
    return dict(zip(headings, (*(f"{count:,.0f}" for count in counts), harness.percent(bound)), strict=True))


if __name__ == "__main__":
    typer.run(main)
