"""The `flp sweep` command."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from flpcore import words
from flpcore.case.case import Case
from flpcore.case.schema import SETTINGS, STUDY_SETTINGS
from flpcore.cli_gaps import Gaps
from flpcore.cli_input import Overrides, Source
from flpcore.cli_options import pairs
from flpcore.cli_output import BAD_INPUT, FAILED, IMPOSSIBLE, OUT_OF_TIME, AsJson, refusals, tell
from flpcore.problems import InputError, Problem
from flpcore.projects.archive import read_project
from flpcore.projects.files import is_project
from flpcore.projects.queue import QUEUE, Queue
from flpcore.reports import files
from flpcore.solver.run import DEFAULT_GAP, DEFAULT_TIME_LIMIT

# The analyses are imported on use, so that the other commands start quickly.
if TYPE_CHECKING:
    from flpcore.analysis.batch import Batch
    from flpcore.analysis.compare import Scenarios
    from flpcore.analysis.sweeps import Sweep
    from flpcore.analysis.tasks import Outcome

_INTERRUPTED = 130
_PROGRESS_EVERY_SECONDS = 0.5


def sweep(
    source: Source,
    overrides: Overrides,
    gaps: Gaps,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="NAME=V1,V2,...", help="Repeat it for every combination.")
    ] = None,
    one_at_a_time: Annotated[
        bool, typer.Option("--one-at-a-time", help="The case as it is, then each value alone: a tornado.")
    ] = False,
    paper: Annotated[bool, typer.Option("--paper", help="The value paper's five sensitivities.")] = False,
    all_scenarios: Annotated[
        bool, typer.Option("--all-scenarios", help="Solve and compare a project's named scenarios.")
    ] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", envvar="FLP_SCHEDULER", help="Run on this Dask cluster.")
    ] = None,
    workers: Annotated[int, typer.Option(min=1, max=256, help="Local runs at once.")] = QUEUE.limit,
    fresh: Annotated[bool, typer.Option("--fresh", help="Do not reuse the runs of earlier sweeps.")] = False,
    time_limit: Annotated[float, typer.Option(help="Seconds for each run.")] = DEFAULT_TIME_LIMIT,
    gap: Annotated[float, typer.Option(help="End a run once proven this close to the best.")] = DEFAULT_GAP,
    as_json: AsJson = False,
    out: Annotated[list[Path] | None, typer.Option(help="Write .xlsx, .html, .pdf, .json or .csv.")] = None,
) -> None:
    """Solve a case for several values of its settings. Finished runs are kept, so a second call resumes."""
    from flpcore.analysis import places
    from flpcore.analysis.batch import Batch
    from flpcore.analysis.compare import Scenarios
    from flpcore.analysis.run_cache import RunCache
    from flpcore.analysis.tasks import Limits

    with refusals({"runs": []} if as_json else None):
        paths, limits = source.paths, Limits(time_limit, gap)
        files.check_view_targets(out or [], paths)
        if sum(map(bool, (vary, paper, all_scenarios))) != 1:
            remedy = "Give one of --vary NAME=V1,V2,..., --paper and --all-scenarios."
            raise InputError([Problem("It is not clear what to vary.", remedy)])
        analysis: Sweep | Scenarios
        if all_scenarios:
            cases = _scenario_cases(paths).items()
            analysis = Scenarios({name: gaps.filled(overrides.applied(case)) for name, case in cases}, {})
        else:
            analysis = _sweep_of(gaps.filled(overrides.case_of(source)), vary, one_at_a_time)
        cache = RunCache()
        place = places.cluster(scheduler) if scheduler else places.local(queue=Queue(workers))
        batch = Batch(
            analysis.tasks(), limits, place, lambda key: None if fresh else cache.recall(key), cache.keep
        )
        interrupted = _follow(batch)
        if batch.error and batch.finished == batch.recalled:
            raise InputError(batch.error)
    tell(batch.error)
    _report(analysis, batch.outcomes, as_json, out or [])
    raise typer.Exit(_INTERRUPTED if interrupted else FAILED if batch.error else _status(batch.outcomes))


def _scenario_cases(paths: list[Path]) -> dict[str, Case]:
    if len(paths) != 1 or not is_project(paths[0]):
        raise InputError([Problem("Only a project has named scenarios.", "Name one .flp file.")])
    project = read_project(paths[0], str(paths[0]))
    return {name: project.case_of(name) for name in project.scenarios}


def _sweep_of(case: Case, vary: list[str] | None, one_at_a_time: bool) -> "Sweep":
    from flpcore.analysis import axes
    from flpcore.analysis.sweeps import Sweep, paper_sweep

    if not vary:
        return paper_sweep(case)
    values: dict[str, list[Any]] = {}
    for option in vary:
        ((name, text),) = pairs("--vary", [option])
        given = [part.strip() for part in text.split(",")]
        if not all(given):
            remedy = "Write NAME=V1,V2,... with a point as the decimal mark, and 'none' for no limit."
            raise InputError([Problem(f"--vary '{option}' has an empty value.", remedy)])
        values[name] = [*values.get(name, []), *axes.parsed(name, given)]
    if "study" not in values:
        idle = [name for name in values if name in SETTINGS and name not in STUDY_SETTINGS[case.study]]
        tell(Problem(f"The {case.study} study does not use {name}.", severity="warning") for name in idle)
    return Sweep(case, values, one_at_a_time)


def _follow(batch: "Batch") -> bool:
    """Whether it was interrupted."""
    shown = batch.recalled
    if shown:
        print(
            f"{words.count(shown, 'run')} kept from an earlier sweep; --fresh solves again.", file=sys.stderr
        )
    try:
        while not batch.wait(_PROGRESS_EVERY_SECONDS):
            if batch.finished != shown:
                shown = batch.finished
                print(f"{shown} of {batch.total} runs done", file=sys.stderr)
    except KeyboardInterrupt:
        batch.stop()
        print(
            f"Stopped after {batch.finished} of {batch.total} runs. The same command resumes.",
            file=sys.stderr,
        )
        return True
    return False


def _report(
    analysis: "Sweep | Scenarios", outcomes: "list[Outcome | None]", as_json: bool, targets: list[Path]
) -> None:
    from flpcore.analysis import runs

    names = analysis.run_names()
    found = [(n, p) for n, outcome in enumerate(outcomes, 1) if outcome for p in outcome.plan.problems]
    # Warnings are mostly about the data, and so the same in every run.
    tell(dict.fromkeys(problem for _, problem in found if problem.severity == "warning"))
    tell(Problem(f"run {number}: {problem}") for number, problem in found if problem.severity == "error")
    view = analysis.view(outcomes)
    print(runs.as_json(names, outcomes) if as_json else runs.as_text(names, outcomes, view.sentences))
    with refusals(None):
        for path in targets:
            if write := {".json": runs.as_json, ".csv": runs.as_csv}.get(path.suffix.lower()):
                files.write_file(path, write(names, outcomes).encode())
            else:
                files.write_view(analysis.case, analysis.title, view, path)


def _status(outcomes: "list[Outcome | None]") -> int:
    """0 if any run has a plan."""
    ended = [outcome for outcome in outcomes if outcome]
    if any(outcome.plan.objective is not None for outcome in ended):
        return 0
    statuses = {"input": BAD_INPUT, "solver": FAILED, "infeasible": IMPOSSIBLE, "no_plan": OUT_OF_TIME}
    return max(statuses[outcome.fault or outcome.status] for outcome in ended)
