"""The competition study's speed: `python -m benchmarks.competition --help`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

import flpcore
from benchmarks import harness
from benchmarks.generators.competition import generate

# Size (customers = sites = periods): the time limit, and the gap at which a run stops.
LIMITS = {30: (60, 0.005), 100: (120, 0.01), 150: (300, 0.025)}


def main(
    cases: Annotated[str, typer.Option(help="Reference cases; empty for none.")] = "30,100,150",
    plain: harness.Plain = 0,
    generated: Annotated[int, typer.Option(help="So many seeded cases, of size 100 and 150 in turn.")] = 0,
) -> None:
    harness.print_table(_row(*one, also) for one, also in harness.every(plain, _folders(cases, generated)))


def _folders(cases: str, generated: int) -> Iterator[tuple[str, Path, int, float | None]]:
    for name in harness.names(cases):
        folder, known = harness.reference(f"benchmarks/competition-{name}")
        yield folder.name, folder, int(name), known["best"]
    for seed in range(generated):
        size = (100, 150)[seed % 2]
        with harness.as_folder(generate(seed, size, size, size)) as folder:
            yield f"seed {seed}, {size}", folder, size, None


def _row(name: str, folder: Path, size: int, best: float | None, plain: bool) -> dict[str, str]:
    """Without a best known value, profits are shares of the fast method's."""
    seconds, gap = LIMITS[size]
    run, case = harness.flp_solve(folder, seconds, "--gap", str(gap)), flpcore.read_case(folder)
    best = best or run.plan["objective"]
    return {
        "Case": name,
        "Profit, of best known": harness.percent(run.plan["objective"] / best),
        "Gap": harness.percent(run.plan["gap"]),
        **harness.effort(run, case),
        "Plain model": harness.plain_outcome(case, seconds, gap, best) if plain else "",
    }


if __name__ == "__main__":
    typer.run(main)
