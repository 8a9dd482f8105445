"""How long a slider waits: each study's plan revalued at 270 customers, beside the solve that found the plan.

python -m benchmarks.revalue [--studies value cost] [--customers 270] [--time-limit 20]
"""

import argparse
import time
from collections.abc import Iterator
from importlib import import_module

import flpcore
from benchmarks.harness import print_table
from flpcore.analysis.revaluing import revalued
from flpcore.analysis.tasks import without_extras
from flpcore.case.schema import STUDY_NAMES

CHANGES = {
    "Transport +20%": {"transport_scale": 1.2},
    "Demand −10%": {"demand_scale": 0.9},
    "Demand +10%": {"demand_scale": 1.1},
}
# The entry study's generator adds half as many customers again abroad.
_SHARE_ASKED_FOR = {"entry": 2 / 3}


def rows(studies: list[str], customers: int, time_limit: float) -> Iterator[dict[str, object]]:
    for name in studies:
        generate = import_module(f"benchmarks.generators.{name}").generate
        case = without_extras(generate(1, customers=round(customers * _SHARE_ASKED_FOR.get(name, 1))))
        plan = flpcore.solve(case, time_limit=time_limit)
        sizes = " × ".join(map(str, (len(case.table("customers")), len(case.table("sites")), case.periods)))
        row: dict[str, object] = {"Study": name, "Customers × sites × periods": sizes}
        row["Solve (s)"] = f"{plan.seconds:.1f}"
        if plan.objective is None:
            yield row | dict.fromkeys([*CHANGES, "Solve over slowest"], "no plan")
            continue
        revalued(case, plan)  # Loads the study, as the Results page has by the time that a slider moves.
        slowest = 0.0
        for label, settings in CHANGES.items():
            started = time.perf_counter()
            fits = revalued(case.with_settings(**settings), plan).plan is not None
            seconds = time.perf_counter() - started
            row[label], slowest = (
                f"{seconds:.2f} s{'' if fits else ', no longer fits'}",
                max(slowest, seconds),
            )
        yield row | {"Solve over slowest": f"{plan.seconds / slowest:.0f}×"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", nargs="+", choices=STUDY_NAMES, default=list(STUDY_NAMES))
    parser.add_argument("--customers", type=int, default=270)
    parser.add_argument("--time-limit", type=float, default=20, help="Seconds for each study's first solve.")
    options = parser.parse_args()
    print_table(rows(options.studies, options.customers, options.time_limit))


if __name__ == "__main__":
    main()
