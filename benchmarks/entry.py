"""The entry study at the paper's size: every scenario, the robust design and the cross table in one command."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

import flpcore
from benchmarks import harness
from benchmarks.generators.entry import generate
from benchmarks.harness import percent


def main(
    cases: Annotated[str, typer.Option(help="Reference cases; empty for none.")] = "100",
    seconds: Annotated[float, typer.Option(help="The time limit.")] = 120,
    plain: harness.Plain = 0,
    generated: Annotated[int, typer.Option(help="So many seeded cases of the same size.")] = 0,
) -> None:
    folders = harness.every(plain, _folders(cases, generated))
    harness.print_table(row for one, also in folders for row in _rows(*one, seconds, also))


def _folders(cases: str, generated: int) -> Iterator[tuple[str, Path, dict[str, Any]]]:
    for name in harness.names(cases):
        yield f"entry-{name}", *harness.reference(f"benchmarks/entry-{name}")
    for seed in range(generated):
        with harness.as_folder(generate(seed, customers=100)) as folder:
            yield f"seed {seed}", folder, {}


def _rows(
    name: str, folder: Path, known: dict[str, Any], seconds: float, plain: bool
) -> Iterator[dict[str, str]]:
    run, case = harness.flp_solve(folder, seconds), flpcore.read_case(folder)
    effort = harness.effort(run, case)
    yield {"Case": name, **_figures(run.plan, known), **effort}
    if plain:
        job = harness.plain_model(case, seconds)
        figures = _figures(json.loads(job.plan.to_json()) if job.plan else {}, known)
        yield {
            "Case": f"{name}, plain model",
            **figures,
            **dict.fromkeys(effort, ""),
            "Seconds": f"{job.seconds:.1f}",
        }


def _figures(plan: dict[str, Any], known: dict[str, Any]) -> dict[str, str]:
    summary = plan.get("summary", {})
    like_for_like = None
    if summary and known:
        # Regrets compare only against the same scenario optima.
        like_for_like = sum(
            summary["probabilities"][row["scenario"]]
            * (1 - (row["profit"] - row["penalty"]) / known["scenario_optima"][row["scenario"]])
            for row in summary["outcomes"]
        )
    return {
        "Worst scenario gap": percent(summary.get("optima_gap")),
        "Regret": percent(plan.get("objective")),
        "Its bound": percent(plan.get("bound")),
        "Regret against the known optima": percent(like_for_like),
        "Best known": percent(known.get("best")),
    }


if __name__ == "__main__":
    typer.run(main)
