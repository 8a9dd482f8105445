"""The value study's speed: `python -m benchmarks.value --help`."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

import flpcore
from benchmarks import harness
from benchmarks.generators.value import generate
from flpcore.solver.run import DEFAULT_GAP
from flpcore.studies.solving import StudyJob

CASES = "60A,90B,120D,150C,180B,210C,240D,270A,270D,us88"


def main(
    cases: Annotated[str, typer.Option(help="Reference cases; empty for none.")] = CASES,
    seconds: Annotated[list[float] | None, typer.Option(help="Time limits; by default 15 and 60.")] = None,
    plain: Annotated[bool, typer.Option(help="Also the plain model, at the longest limit.")] = False,
    generated: Annotated[int, typer.Option(help="So many seeded cases of 60 to 270 customers.")] = 0,
    tenfold: Annotated[bool, typer.Option(help="2,700 customers and 270 sites, to 3% or 5 minutes.")] = False,
    warm: Annotated[bool, typer.Option(help="Re-solving 120 customers after a slider moves.")] = False,
) -> None:
    limits = seconds or [15.0, 60.0]
    harness.print_table(_rows([name for name in cases.split(",") if name], generated, limits, plain))
    if tenfold:
        with harness.as_folder(generate(1, 2700, 270)) as folder:
            harness.print_table([_row("2,700 × 270 × 5", folder, None, [300.0], plain=False, gap=0.03)])
    if warm:
        harness.print_table(_warm_starts(flpcore.read_case(harness.reference("benchmarks/value-120D")[0])))


def _rows(names: list[str], generated: int, limits: list[float], plain: bool) -> Iterator[dict[str, str]]:
    for name in names:
        folder, known = harness.reference(f"benchmarks/value-{name}")
        yield _row(name, folder, known["best"], limits, plain)
    for seed in range(generated):
        customers, kind = 60 + 30 * (3 * seed % 8), "DABC"[seed % 4]
        with harness.as_folder(generate(seed, customers, kind=kind)) as folder:
            yield _row(f"seed {seed}, {customers}{kind}", folder, None, limits, plain)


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
    row |= {"Seconds": f"{runs[-1].seconds:.0f}", "MB": f"{runs[-1].megabytes:.0f}"}
    if plain:
        found = harness.plain_model(flpcore.read_case(folder), limits[-1]).plan
        row["Plain model's plan"] = harness.percent((found.objective or 0.0) / best if found else None)
        row["Its gap"] = harness.percent(found.gap if found else None)
    return row


def _warm_starts(case: flpcore.Case) -> Iterator[dict[str, str]]:
    """Times count from the click, so the worker's start is in them. The long solve goes on from the same start."""
    before = flpcore.solve(case, time_limit=10)
    for name, value in (("tax_rate", 0.2), ("max_debt_ratio", 0.7), ("transport_rate", 0.003)):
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
