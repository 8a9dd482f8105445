"""The p-median problem beside spopt, which the `bench` extra installs: `python -m benchmarks.p_median --help`."""

import time
from collections.abc import Iterator
from typing import Annotated

import pulp
import typer
from spopt.locate import PMedian

from benchmarks import harness
from benchmarks.generators.cost import p_median
from flpcore.case import arrays
from flpcore.case.case import Case
from flpcore.case.lanes import road_distances


def main(
    generated: Annotated[int, typer.Option(help="So many seeded cases.")] = 2,
    customers: int = 500,
    sites: int = 100,
    p: int = 10,
) -> None:
    """Ours is the whole command, to a gap of 0. spopt's time is for building and solving, with its faster solver."""
    harness.print_table(_rows([p_median(seed, customers, sites, p) for seed in range(generated)]))


def _rows(cases: list[Case]) -> Iterator[dict[str, str]]:
    for seed, case in enumerate(cases):
        with harness.as_folder(case) as folder:
            alone = harness.flp_solve(folder, 120, "--gap", "0", "--set", "comparisons=off")
            with_curve = harness.flp_solve(folder, 120, "--gap", "0")
        (cost, by_cbc), (_, by_highs) = (
            _spopt(case, solver(msg=False)) for solver in (pulp.PULP_CBC_CMD, pulp.HiGHS)
        )
        yield {
            "Case": f"seed {seed}",
            "Cost": f"{alone.plan['objective']:,.2f}",
            "spopt's cost": f"{cost:,.2f}",
            "Seconds": f"{alone.seconds:.1f}",
            "With the curve": f"{with_curve.seconds:.1f}",
            "spopt, CBC": f"{by_cbc:.1f}",
            "spopt, HiGHS": f"{by_highs:.1f}",
            "Share of spopt's time": f"{alone.seconds / min(by_cbc, by_highs):.2f}",
        }


def _spopt(case: Case, solver: pulp.LpSolver) -> tuple[float, float]:
    distance, demand = road_distances(case, "customers", "sites"), arrays.values(case, "customers", "demand")
    started = time.monotonic()
    model = PMedian.from_cost_matrix(distance, demand, case.setting("max_sites")).solve(solver)
    return model.problem.objective.value(), time.monotonic() - started


if __name__ == "__main__":
    typer.run(main)
