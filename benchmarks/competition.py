"""The competition study against its targets: `python -m benchmarks.competition`."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import flpcore
from benchmarks.generators.competition import generate
from benchmarks.harness import as_folder, flp_solve, percent, plain_model, print_table, reference

# Size (customers = sites = periods): the time limit, and the gap to be proven within it. A run stops at half that.
TARGETS = {30: (60, None), 100: (120, 0.02), 150: (300, 0.05)}
FIRST_PLAN_SECONDS = 5


def measured(name: str, folder: Path, size: int, best_known: float | None, plain: bool) -> dict[str, object]:
    seconds, target = TARGETS.get(size, (60, None))
    first = flp_solve(folder, FIRST_PLAN_SECONDS)
    result = flp_solve(folder, seconds, "--gap", str((target or 0.01) / 2))
    profit = result.plan["objective"]
    row: dict[str, object] = {
        "Case": name,
        f"Profit with a {FIRST_PLAN_SECONDS} s limit": _amount(first.plan["objective"]),
        "Seconds": f"{result.seconds:.0f}",
        "Profit": _amount(profit),
        "Of best known": percent(profit / best_known if profit and best_known else None),
        "Proven gap": percent(result.plan["gap"]),
        "Target gap": percent(target),
        "Peak MB": f"{result.megabytes:,.0f}",
    }
    if plain:
        plan = plain_model(flpcore.read_case(folder), seconds).plan
        row["Plain profit"] = _amount(plan.objective if plan else None)
        row["Plain gap"] = percent(plan.gap if plan else None)
    return row


def _amount(value: float | None) -> str:
    return "none" if value is None else f"{value:,.0f}"


def rows(sizes: list[int], generated: int, plain: bool) -> Iterator[dict[str, object]]:
    for size in sizes:
        if not generated:
            folder, known = reference(f"benchmarks/competition-{size}")
            yield measured(folder.name, folder, size, known["best"], plain)
        for seed in range(generated):
            with as_folder(generate(seed, size, size, size)) as folder:
                yield measured(f"generated-{size}, seed {seed}", folder, size, None, plain)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--cases", nargs="+", default=list(TARGETS), type=_size, help="Such as competition-30."
    )
    parser.add_argument("--plain", action="store_true", help="Also run the plain model, for as long.")
    parser.add_argument(
        "--generated",
        nargs="?",
        type=int,
        const=1,
        default=0,
        metavar="N",
        help="N seeded cases of each size.",
    )
    options = parser.parse_args()
    print_table(rows(options.cases, options.generated, options.plain))


def _size(name: str) -> int:
    return int(name.removeprefix("competition-"))


if __name__ == "__main__":
    main()
