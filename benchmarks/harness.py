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
from typing import Annotated, Any, TypeVar

import psutil
import typer

from flpcore.case.build import input_tables
from flpcore.case.case import Case
from flpcore.plan import Plan
from flpcore.solver.job import Job
from flpcore.solver.run import DEFAULT_GAP, DEFAULT_TIME_LIMIT, Run
from flpcore.studies.solving import StudyJob

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
Plain = Annotated[int, typer.Option(metavar="N", help="Also the plain model, on every Nth case.")]
Item = TypeVar("Item")


@dataclass(frozen=True)
class Measured:
    """`plan` is the command's JSON. `megabytes` is the peak of the command and its workers together."""

    plan: dict[str, Any]
    seconds: float
    megabytes: float


def names(listed: str) -> list[str]:
    return [name for name in listed.split(",") if name]


def every(step: int, cases: Iterable[Item]) -> Iterator[tuple[Item, bool]]:
    """Each case, and whether it is one of every `step`, from the first on."""
    return ((case, step > 0 and not place % step) for place, case in enumerate(cases))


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


def plain_outcome(case: Case, time_limit: float, gap: float, best: float) -> str:
    """The plain model's plan as a share of `best`, its gap and its time."""
    job = plain_model(case, time_limit, gap)
    if job.plan is None or not job.plan.objective:
        return f"{'only the empty plan' if job.plan else 'no plan'} in {job.seconds:.0f} s"
    return f"{percent(job.plan.objective / best)}, gap {percent(job.plan.gap)}, {job.seconds:.0f} s"


def effort(run: Measured, case: Case) -> dict[str, str]:
    """The first plan is timed in a further solve, from the start of its worker."""
    job = StudyJob(case, DEFAULT_TIME_LIMIT, DEFAULT_GAP)
    while not _first_plan(job) and not job.wait(0.05):
        pass
    job.stop()
    first = _first_plan(job) or "none"
    return {"Seconds": f"{run.seconds:.1f}", "First plan, s": first, "MB": f"{run.megabytes:.0f}"}


def percent(fraction: float | None) -> str:
    return "none" if fraction is None else f"{fraction:.2%}"


def print_table(rows: Iterable[Mapping[str, object]]) -> None:
    """Each row is printed as it comes, so that a long run shows its progress."""
    for index, row in enumerate(rows):
        if not index:
            print("| " + " | ".join(row) + " |", "|" + "---|" * len(row), sep="\n")
        print("| " + " | ".join(map(str, row.values())) + " |", flush=True)
    print()


def _first_plan(job: StudyJob) -> str | None:
    # An objective of 0 is a plan that does nothing, unless it is a regret.
    empty = (None,) if job.case.study == "entry" else (None, 0)
    return next((f"{step.seconds:.1f}" for step in job.history if step.objective not in empty), None)


def _solve_plainly(case: Case, run: Run) -> Plan | None:
    import_module(f"flpcore.studies.{case.study}.plain").solve(case, run)
    return run.plan
