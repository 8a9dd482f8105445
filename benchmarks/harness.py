"""What the benchmarks share: the whole command timed from outside, reference cases, and Markdown tables."""

import contextlib
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import psutil

from flpcore.case.build import input_tables
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.solver.job import Job
from flpcore.solver.run import DEFAULT_GAP, Run

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@dataclass(frozen=True)
class Measured:
    """`plan` is the command's JSON. `megabytes` is the peak of the command and its workers together."""

    plan: dict[str, Any]
    seconds: float
    megabytes: float


def reference(relative: str) -> tuple[Path, dict[str, Any]]:
    """A reference folder such as 'benchmarks/value-60A', and its known results."""
    folder = DATA / relative
    if not folder.exists():
        sys.exit(f"The reference data ../shared/data/{relative} is absent. Use generated cases.")
    return folder, json.loads(folder.with_suffix(".json").read_text())


@contextlib.contextmanager
def as_folder(case: Case) -> Iterator[Path]:
    """A generated case as CSV files, so that reading counts in its time."""
    with tempfile.TemporaryDirectory() as folder:
        for name, table in input_tables(case).items():
            table.to_csv(Path(folder) / f"{name}.csv", index=False)
        yield Path(folder)


def flp_solve(folder: Path, time_limit: float, *options: str) -> Measured:
    return flp("solve", str(folder), "--json", "--time-limit", str(time_limit), *options)


def flp(*arguments: str) -> Measured:
    command = ["-m", "flpcore", *arguments]
    with tempfile.TemporaryFile() as output:
        started, peak = time.monotonic(), 0
        process = psutil.Popen([sys.executable, *command], stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
                process.wait(0.2)
        seconds = time.monotonic() - started
        output.seek(0)
        return Measured(json.load(output), seconds, peak / 2**20)


def plain_model(case: Case, time_limit: float, gap: float = DEFAULT_GAP) -> Job:
    """The study's one plain MILP in a worker, ended at the limit. See the job's `plan` and `seconds`."""
    job = Job(partial(_solve_plainly, case), time_limit, gap)
    job.wait()
    return job


def percent(fraction: float | None) -> str:
    return "none" if fraction is None else f"{fraction:.2%}"


def print_table(rows: Iterable[Mapping[str, object]]) -> None:
    """Each row is printed as it comes, so that a long run shows its progress."""
    for index, row in enumerate(rows):
        if not index:
            print("| " + " | ".join(row) + " |", "|" + "---|" * len(row), sep="\n")
        print("| " + " | ".join(map(str, row.values())) + " |", flush=True)


def _solve_plainly(case: Case, run: Run) -> Plan | None:
    import_module(f"flpcore.studies.{case.study}.plain").solve(case, run)
    return run.plan
