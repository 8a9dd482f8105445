"""The entry study at the paper's size: every scenario, the robust design and the cross table in one command."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import flpcore
from benchmarks.generators.entry import generate
from benchmarks.harness import as_folder, flp_solve, percent, plain_model, print_table, reference
from flpcore.solver.run import DEFAULT_GAP
from flpcore.studies.solving import StudyJob


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="*", default=["entry-100"], help="reference cases; may be none")
    parser.add_argument("--generated", type=int, default=0, metavar="N", help="also N seeded cases")
    parser.add_argument("--customers", type=int, default=100, help="home customers of a generated case")
    parser.add_argument("--plain", action="store_true", help="also the plain model, in the same time")
    parser.add_argument("--time-limit", type=float, default=230.0)
    print_table(_rows(parser.parse_args()))


def _rows(options: argparse.Namespace) -> Iterator[dict[str, object]]:
    for name in options.cases:
        yield from _measure(name, *reference(f"benchmarks/{name}"), options)
    for seed in range(options.generated):
        with as_folder(generate(seed, customers=options.customers)) as folder:
            yield from _measure(f"generated {seed}", folder, {}, options)


def _measure(
    name: str, folder: Path, known: dict[str, Any], options: argparse.Namespace
) -> Iterator[dict[str, object]]:
    run = flp_solve(folder, options.time_limit)
    costs = {
        "Seconds": f"{run.seconds:.0f}",
        "First plan, s": _first_plan(folder),
        "MB": f"{run.megabytes:.0f}",
    }
    yield {"Case": name, "Method": "default", **costs, **_figures(run.plan, known)}
    if options.plain:
        job = plain_model(flpcore.read_case(folder), options.time_limit)
        plan = json.loads(job.plan.to_json()) if job.plan else {}
        costs = dict.fromkeys(costs, "") | {"Seconds": f"{job.seconds:.0f}"}
        yield {"Case": name, "Method": "plain", **costs, **_figures(plan, known)}


def _first_plan(folder: Path) -> str:
    """From the start of the worker."""
    job = StudyJob(flpcore.read_case(folder), 60, DEFAULT_GAP)
    while not job.history and not job.wait(0.1):
        pass
    job.stop()
    return f"{job.history[0].seconds:.1f}" if job.history else "none"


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
    main()
