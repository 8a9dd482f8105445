"""The cost study against published optima: `python -m benchmarks.published_optima --help`."""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Annotated

import pandas as pd
import typer

from benchmarks import harness, published
from benchmarks.generators.cost import warehouses
from flpcore.case.case import Case

PUBLIC = harness.DATA / "public"
# The published figures have three decimals.
_SAME = 1e-6


@dataclass(frozen=True)
class Instance:
    group: str
    name: str
    case: Callable[[], Case]
    optimum: float | None


def main(
    sets: Annotated[str, typer.Option(help="Which sets; empty for none.")] = "small,large,holmberg",
    cases: Annotated[str, typer.Option(help="Only these, such as cap41,capa-8000,p30.")] = "",
    seconds: Annotated[float, typer.Option(help="The time limit of each.")] = 120,
    plain: harness.Plain = 0,
    generated: Annotated[int, typer.Option(help="So many seeded cases of 1,000 × 100.")] = 0,
    jobs: Annotated[int, typer.Option(help="Cases solved side by side; each uses one core.")] = 1,
) -> None:
    """Each case is one whole command, to a gap of 0 and without the comparisons."""
    instances = [one for name in harness.names(sets) for one in _instances(name)]
    instances = [one for one in instances if not cases or one.name in cases.split(",")]
    instances += [
        Instance("generated", f"seed {seed}", partial(warehouses, seed), None) for seed in range(generated)
    ]
    results: list[dict] = []
    with ThreadPoolExecutor(jobs) as pool:
        measured = pool.map(lambda one: _measure(one[0], one[1], seconds), harness.every(plain, instances))
        harness.print_table(_shown(result, results) for result in measured)
    harness.print_table(
        _totals(str(group), rows) for group, rows in pd.DataFrame(results).groupby("group", sort=False)
    )


def _instances(group: str) -> Iterator[Instance]:
    if not PUBLIC.exists():
        sys.exit("The reference data ../shared/data/public is absent. Use generated cases.")
    if group == "holmberg":
        for name, optimum in pd.read_csv(PUBLIC / "holmberg/optima.csv").to_numpy():
            yield Instance("Holmberg", name, partial(published.holmberg, PUBLIC / "holmberg" / name), optimum)
    elif group in ("small", "large"):
        for row in pd.read_csv(
            PUBLIC / "orlib" / ("optima.csv" if group == "small" else "optima_large.csv")
        ).itertuples():
            capacity = getattr(row, "capacity", None)
            case = partial(published.or_library, PUBLIC / f"orlib/{row.instance}.txt", capacity)
            name = f"{row.instance}-{capacity}" if capacity else row.instance
            yield Instance(f"OR-Library, {group}", name, case, row.optimum)
    else:
        sys.exit(f"There is no set '{group}'. Choose from small, large and holmberg.")


def _measure(instance: Instance, plain: bool, seconds: float) -> dict:
    case = instance.case()
    with harness.as_folder(case) as folder:
        run = harness.flp_solve(folder, seconds, "--gap", "0", "--set", "comparisons=off")
    cost = run.plan["objective"] or float("inf")
    optimum = instance.optimum or cost
    more = {"Plain model": harness.plain_outcome(case, seconds, 0.0, optimum) if plain else ""}
    figures = {"cost": cost, "excess": cost / optimum - 1, "gap": run.plan["gap"], "seconds": run.seconds}
    return vars(instance) | figures | {"proven": run.plan["status"] == "optimal", "more": more}


def _shown(result: dict, results: list[dict]) -> dict[str, str]:
    results.append(result)
    return {
        "Case": result["name"],
        "Cost": f"{result['cost']:,.3f}",
        "Published": "" if result["optimum"] is None else f"{result['optimum']:,.3f}",
        "Proven gap": harness.percent(result["gap"]),
        "Seconds": f"{result['seconds']:.1f}",
    } | result["more"]


def _totals(group: str, rows: pd.DataFrame) -> dict[str, object]:
    known = rows.dropna(subset="optimum")
    missed = known[known["excess"].abs() > _SAME]
    return {
        "Set": group,
        "Published optimum reached": f"{len(known) - len(missed)} of {len(known)}",
        "Not reached": ", ".join(f"{row.name} ({row.excess:+.3%})" for row in missed.itertuples()) or "none",
        "Not proven": ", ".join(rows.loc[~rows["proven"], "name"]) or "none",
        "Median seconds": f"{rows['seconds'].median():.1f}",
        "Most seconds": f"{rows['seconds'].max():.1f}",
    }


if __name__ == "__main__":
    typer.run(main)
