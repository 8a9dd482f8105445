"""The value study's speed: `python -m benchmarks.value --help`."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

import flpcore
from benchmarks import harness
from benchmarks.generators.value import generate
from flpcore.solver.processes import WORKERS
from flpcore.solver.run import DEFAULT_GAP
from flpcore.studies.registry import SOLVE_MODULES
from flpcore.studies.solving import StudyJob

CASES = "60A,90B,120D,150C,180B,210C,240D,270A,270D,us88"
_SLIDERS = (
    *(("tax_rate", 0.2), ("max_debt_ratio", 0.7), ("price_scale", 0.95)),
    *(("demand_scale", 1.15), ("transport_scale", 0.5), ("transport_scale", 1.5)),
)
_LOADING_SECONDS = 3


def main(
    cases: Annotated[str, typer.Option(help="Reference cases; empty for none.")] = CASES,
    seconds: Annotated[list[float] | None, typer.Option(help="Time limits; by default 15 and 60.")] = None,
    plain: harness.Plain = 0,
    generated: Annotated[int, typer.Option(help="So many seeded cases of 60 to 270 customers.")] = 0,
    tenfold: Annotated[bool, typer.Option(help="2,700 customers and 270 sites, to 3% or 5 minutes.")] = False,
    warm: Annotated[bool, typer.Option(help="Re-solving 120 customers after a slider moves.")] = False,
) -> None:
    limits = seconds or [15.0, 60.0]
    folders = harness.every(plain, _folders(cases, generated))
    harness.print_table(_row(*one, limits, also) for one, also in folders)
    if tenfold:
        with harness.as_folder(generate(1, 2700, 270)) as folder:
            harness.print_table([_row("2,700 × 270 × 5", folder, None, [300.0], plain=False, gap=0.03)])
    if warm:
        known = "120D" in harness.names(cases)
        case = flpcore.read_case(harness.reference("benchmarks/value-120D")[0]) if known else generate(0)
        harness.print_table(_warm_starts(case))


def _folders(cases: str, generated: int) -> Iterator[tuple[str, Path, float | None]]:
    for name in harness.names(cases):
        folder, known = harness.reference(f"benchmarks/value-{name}")
        yield name, folder, known["best"]
    for seed in range(generated):
        customers, kind = 60 + 30 * (3 * seed % 8), "DABC"[seed % 4]
        with harness.as_folder(generate(seed, customers, kind=kind)) as folder:
            yield f"seed {seed}, {customers}{kind}", folder, None


def _row(
    name: str, folder: Path, best: float | None, limits: list[float], plain: bool, gap: float = DEFAULT_GAP
) -> dict[str, str]:
    """Without a best known value, plans are shares of the last run's."""
    runs = [harness.flp_solve(folder, limit, "--gap", str(gap)) for limit in limits]
    best = best or runs[-1].plan["objective"]
    row = {"Case": name}
    for limit, run in zip(limits, runs, strict=True):
        row[f"Plan, {limit:g} s"] = harness.percent(run.plan["objective"] / best)
        row[f"Gap, {limit:g} s"] = harness.percent(run.plan["gap"])
    case = flpcore.read_case(folder)
    outcome = harness.plain_outcome(case, limits[-1], gap, best) if plain else ""
    return row | harness.effort(runs[-1], case) | {"Plain model": outcome}


def _warm_starts(case: flpcore.Case) -> Iterator[dict[str, str]]:
    """From the click, with a worker waiting as in the dashboard. The long solve goes on from the same start."""
    before = flpcore.solve(case, time_limit=15)
    for name, value in _SLIDERS:
        WORKERS.prepare(SOLVE_MODULES)
        time.sleep(_LOADING_SECONDS)
        job = StudyJob(case.with_settings(**{name: value}), 20, DEFAULT_GAP, time.monotonic(), before)
        last = job.result()
        values = [(step.seconds, (step.objective or 0.0) / (last.objective or 1.0)) for step in job.history]
        yield {
            "Change": f"{name} = {value}",
            "After 3 s, of the plan after 20 s": harness.percent(
                max((v for s, v in values if s <= 3), default=None)
            ),
            "Seconds to 99.5%": f"{min(s for s, v in values if v >= 0.995):.1f}",
            "Gap after 20 s": harness.percent(last.gap),
        }


if __name__ == "__main__":
    typer.run(main)
