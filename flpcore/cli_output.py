"""How the commands speak and end: messages, JSON and exit statuses."""

import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from flpcore.problems import InputError, Problem, SolveError

FAILED, BAD_INPUT, IMPOSSIBLE, OUT_OF_TIME = 1, 2, 3, 4

AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")]


def tell(problems: Iterable[Problem]) -> None:
    for problem in problems:
        print(f"{problem.severity}: {problem}", file=sys.stderr)


@contextmanager
def refusals(json_report: dict[str, Any] | None) -> Iterator[None]:
    """Ends the command with a message and its exit status, and with the problems as JSON if that was asked for."""
    try:
        yield
    except (InputError, SolveError) as error:
        problems = error.problems if isinstance(error, InputError) else (Problem(str(error)),)
        tell(problems)
        if json_report is not None:
            print(json.dumps(json_report | {"problems": [problem.to_dict() for problem in problems]}))
        raise typer.Exit(BAD_INPUT if isinstance(error, InputError) else FAILED) from None
