"""The replenishment study at the paper's 170 branches and beyond: `python -m benchmarks.replenishment`."""

import argparse
from collections.abc import Iterator

from benchmarks.generators.replenishment import generate
from benchmarks.harness import as_folder, flp_solve, percent, plain_model, print_table

# Branches, centres, and the candidates' capacity over all demand.
CASES = {"170": (170, 20, None), "170-capacitated": (170, 20, 3.0), "1000": (1000, 50, None)}
TIME_LIMIT = 60


def rows(names: list[str], seeds: int, plain: bool) -> Iterator[dict[str, object]]:
    for name in names:
        for seed in range(seeds):
            case = generate(seed, *CASES[name])
            with as_folder(case) as folder:
                result = flp_solve(folder, TIME_LIMIT)
            row: dict[str, object] = {
                "Case": f"generated-{name}, seed {seed}",
                "Seconds": f"{result.seconds:.1f}",
                "Total cost": f"{result.plan['objective']:,.0f}",
                "Proven gap": percent(result.plan["gap"]),
                "Peak MB": f"{result.megabytes:,.0f}",
            }
            if plain:
                job = plain_model(case, TIME_LIMIT)
                row |= {
                    "Plain seconds": f"{job.seconds:.1f}",
                    "Plain gap": percent(job.plan.gap if job.plan else None),
                }
            yield row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=list(CASES), default=list(CASES))
    parser.add_argument("--plain", action="store_true", help="Also run the plain model.")
    parser.add_argument(
        "--generated", nargs="?", type=int, const=1, default=1, metavar="N", help="Seeds a case."
    )
    options = parser.parse_args()
    print_table(rows(options.cases, options.generated, options.plain))


if __name__ == "__main__":
    main()
