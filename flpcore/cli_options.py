"""Options that several commands share, each group declared once as a dataclass."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from typing import Any

from flpcore.problems import InputError, Problem


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Typer has no groups, so it is shown the fields of each parameter that is a dataclass."""
    own = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {one.name: one.annotation for one in own if is_dataclass(one.annotation)}
    shown = [
        option.replace(kind=option.KEYWORD_ONLY)
        for one in own
        for option in (inspect.signature(one.annotation).parameters.values() if one.name in groups else [one])
    ]

    @functools.wraps(command)
    def call(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{field.name: given.pop(field.name) for field in fields(group)})
        command(**given)

    call.__dict__["__signature__"] = inspect.Signature(shown)
    call.__annotations__ = {option.name: option.annotation for option in shown}
    return call


def pairs(option: str, given: list[str] | None) -> list[tuple[str, str]]:
    """The NAME=VALUE arguments of a repeated option."""
    split = [item.partition("=") for item in given or []]
    malformed = [name for name, equals, _ in split if not equals]
    if malformed:
        raise InputError(Problem(f"{option} '{item}' has no '='.", "Write NAME=VALUE.") for item in malformed)
    return [(name.strip(), value) for name, _, value in split]
