"""The replenishment study at the paper's 170 branches and beyond: `python -m benchmarks.replenishment --help`."""

from typing import Annotated

import typer

from benchmarks import harness
from benchmarks.generators.replenishment import generate
from flpcore.solver.run import DEFAULT_GAP, DEFAULT_TIME_LIMIT

# Branches, centres, and the candidates' capacity over all demand.
SHAPES = {"170 × 20": (170, 20, None), "170 × 20, capacities": (170, 20, 3.0), "1,000 × 50": (1000, 50, None)}


def main(
    plain: harness.Plain = 0, generated: Annotated[int, typer.Option(help="Seeded cases of each shape.")] = 1
) -> None:
    cases = [(name, seed) for name in SHAPES for seed in range(generated)]
    harness.print_table(_row(*one, also) for one, also in harness.every(plain, cases))


def _row(name: str, seed: int, plain: bool) -> dict[str, str]:
    case = generate(seed, *SHAPES[name])
    with harness.as_folder(case) as folder:
        run = harness.flp_solve(folder, DEFAULT_TIME_LIMIT)
    limits = DEFAULT_TIME_LIMIT, DEFAULT_GAP
    return {
        "Case": f"seed {seed}, {name}",
        "Gap": harness.percent(run.plan["gap"]),
        **harness.effort(run, case),
        "Plain model": harness.plain_outcome(case, *limits, run.plan["objective"]) if plain else "",
    }


if __name__ == "__main__":
    typer.run(main)
