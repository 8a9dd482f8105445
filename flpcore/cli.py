"""The `flp` command."""

import json
import sys
import time
from pathlib import Path
from typing import Annotated, Any

import typer

from flpcore import __version__, words
from flpcore.case.case import Case
from flpcore.case.cells import LARGEST
from flpcore.case.demand import demand_rows
from flpcore.cli_gaps import Gaps
from flpcore.cli_input import Overrides, Source
from flpcore.cli_options import with_option_groups
from flpcore.cli_output import IMPOSSIBLE, OUT_OF_TIME, AsJson, refusals, tell
from flpcore.cli_sweep import sweep
from flpcore.intake.gaps.assignments import with_assignments
from flpcore.intake.reader import read_paths
from flpcore.plan import Plan
from flpcore.projects.files import project_case
from flpcore.reports import files
from flpcore.solver.processes import WORKERS
from flpcore.solver.run import DEFAULT_GAP, DEFAULT_TIME_LIMIT
from flpcore.studies.solving import StudyJob

_PROGRESS_EVERY_SECONDS = 2.0

commands = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A name that the console's code page lacks must not end the command.
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    commands(prog_name="flp")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


@commands.callback()
def _root(
    _: Annotated[bool, typer.Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    """Facility Planner: which facilities to open, when, how to pay for them, and what that is worth."""


@commands.command()
def app(
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="By default 8501, or the next free.")
    ] = None,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
) -> None:
    """Open the dashboard."""
    from flpcore.ui.launch import serve

    serve(host, port, open_browser=sys.stdout.isatty())


@commands.command()
@with_option_groups
def check(source: Source, gaps: Gaps, as_json: AsJson = False) -> None:
    """Read and validate a case."""
    report: dict[str, Any] = {"customers": 0, "sites": 0, "periods": 0, "total_demand": 0, "notes": []}
    with refusals(report if as_json else None):
        case = project_case(source.paths)
        if case is None:
            reading = read_paths(source.paths, source.choices())
            report |= {"notes": list(reading.notes)} | (_counts(reading.draft) if reading.draft else {})
            case = reading.case()
        case = gaps.filled(case)
    report = _counts(case) | {"problems": [p.to_dict() for p in case.problems], "notes": list(case.notes)}
    if as_json:
        print(json.dumps(report))
        return
    counts = [words.count(report[f"{noun}s"], noun) for noun in ("customer", "site", "period")]
    print(f"{', '.join(counts)}; total demand {words.amount(report['total_demand'])}.", *case.notes, sep="\n")
    tell(case.problems)


@commands.command()
@with_option_groups
def solve(
    source: Source,
    overrides: Overrides,
    gaps: Gaps,
    time_limit: Annotated[float, typer.Option(help="Seconds for the whole command.")] = DEFAULT_TIME_LIMIT,
    gap: Annotated[float, typer.Option(help="Stop once proven this close to the best.")] = DEFAULT_GAP,
    as_json: AsJson = False,
    out: Annotated[list[Path] | None, typer.Option(help=f"Write {files.KINDS}.")] = None,
) -> None:
    """Find the best plan. Ctrl+C stops, and keeps the best so far."""
    started = time.monotonic()
    WORKERS.prepare(["flpcore.solver.highs"])
    with refusals({} if as_json else None):
        files.check_targets(out or [], source.paths)
        read = overrides.case_of(source)
        case = gaps.filled(read)
        sys.stderr.writelines(f"{note}\n" for note in case.notes if note not in read.notes)
        seconds = files.search_seconds(case, out or [], time_limit)
        plan = with_assignments(case, _follow(StudyJob(case, seconds, gap, started)))
    tell(plan.problems)
    print(plan.to_json() if as_json else files.plain_text(case, plan))
    with refusals(None):
        files.write_plan(case, plan, out or [], source.paths, started + 1.1 * time_limit - time.monotonic())
    raise typer.Exit({"infeasible": IMPOSSIBLE, "no_plan": OUT_OF_TIME}.get(plan.status, 0))


commands.command()(with_option_groups(sweep))


@commands.command()
def template(
    study: Annotated[str, typer.Argument(help="value, cost, entry, replenishment or competition.")],
    file: Annotated[Path, typer.Argument(metavar="FILE.xlsx", help="Must not exist yet.")],
) -> None:
    """Write a filled-in workbook to start from."""
    with refusals(None):
        files.write_template(study, file)
    print(f"Wrote {file}.", file=sys.stderr)


def _counts(case: Case) -> dict[str, Any]:
    """Of a case with errors too, as far as it could be read."""
    if any(problem.severity == "error" for problem in case.problems):
        given = case.table("demand" if len(case.table("demand")) else "customers")["demand"]
        total = given[given.abs() < LARGEST].sum()
    else:
        total = demand_rows(case)["demand"].sum()
    sizes = {name: len(case.table(name)) for name in ("customers", "sites")}
    return sizes | {"periods": case.periods, "total_demand": float(total)}


def _follow(job: StudyJob) -> Plan:
    shown = ""
    try:
        while not job.wait(_PROGRESS_EVERY_SECONDS):
            line = _progress(job.stage, job.plan)
            if line != shown:
                print(f"{job.seconds:5.0f} s  {line}", file=sys.stderr)
            shown = line
    except KeyboardInterrupt:
        job.stop()
    return job.result()


def _progress(stage: str, plan: Plan | None) -> str:
    if plan is None or plan.objective is None:
        return stage
    proof = "" if plan.gap is None else f", at most {words.percent(plan.gap, 2)} from the best possible"
    return f"{stage}; best so far {words.amount(plan.objective)}{proof}"
