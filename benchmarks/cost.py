"""The cost study's speed at the paper's sizes: `python -m benchmarks.cost --help`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

import flpcore
from benchmarks import harness
from benchmarks.generators.cost import generate

CASES = "100-irregular,100-lifecycle,150-downturn"
_SHAPES = (
    {"decisions": 3},
    {"decisions": 6, "max_delay": 0},
    {"customers": 150, "sites": 15, "decisions": 6, "max_delay": 2},
)


def main(
    cases: Annotated[str, typer.Option(help="Reference cases; empty for none.")] = CASES,
    seconds: Annotated[float, typer.Option(help="The time limit.")] = 120,
    gap: Annotated[float, typer.Option(help="Stop once proven this close.")] = 0.005,
    plain: harness.Plain = 0,
    generated: Annotated[int, typer.Option(help="So many seeded cases of the same sizes.")] = 0,
) -> None:
    folders = harness.every(plain, _folders(harness.names(cases), generated))
    harness.print_table(_row(*one, seconds, gap, also) for one, also in folders)


def _folders(names: list[str], generated: int) -> Iterator[tuple[str, Path, float | None]]:
    for name in names:
        folder, known = harness.reference(f"benchmarks/cost-{name}")
        yield name, folder, known["best"]
    for seed in range(generated):
        case = generate(seed, **_SHAPES[seed % len(_SHAPES)])
        with harness.as_folder(case) as folder:
            yield f"seed {seed}, {len(case.table('customers'))} customers", folder, None


def _row(
    name: str, folder: Path, best: float | None, seconds: float, gap: float, plain: bool
) -> dict[str, str]:
    """Without a best known value, costs are shares of the fast method's."""
    run = harness.flp_solve(folder, seconds, "--gap", str(gap))
    case, best = flpcore.read_case(folder), best or run.plan["objective"]
    return {
        "Case": name,
        "Cost, of best known": harness.percent(run.plan["objective"] / best),
        "Gap": harness.percent(run.plan["gap"]),
        **harness.effort(run, case),
        "Plain model": harness.plain_outcome(case, seconds, gap, best) if plain else "",
    }


if __name__ == "__main__":
    typer.run(main)
