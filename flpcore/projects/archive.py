"""A project as one file: a ZIP of JSON, described in docs/projects.md."""

import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple
from io import BytesIO
from pathlib import Path
from typing import Any

import flpcore
from flpcore.case.case import fingerprint
from flpcore.problems import InputError, Problem
from flpcore.projects.project import Project, Scenario
from flpcore.projects.queue import Result
from flpcore.projects.values import Decoder, Encoder, json_bytes
from flpcore.solver.job import Progress

FORMAT = 1
SUFFIX = ".flp"
_HEAD, _BODY = "about.json", "project.json"
_MOST_UNPACKED_BYTES = 1_000_000_000
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    RuntimeError,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
)


def project_bytes(project: Project) -> bytes:
    scenarios, results = project.scenarios, project.results
    places = {key: place for place, key in enumerate(results)}
    chosen = project.chosen if project.chosen in scenarios else next(iter(scenarios))
    body = {
        "data": project.base,
        "source": project.source,
        "scenarios": [
            {"name": name, "settings": s.settings, "forced": s.forced, "result": places.get(s.solved or "")}
            for name, s in scenarios.items()
        ],
        "chosen": chosen,
        "results": [
            {"case": r.case, "plan": r.plan, "history": [astuple(step) for step in r.history]}
            for r in results.values()
        ],
        "time_limit": project.time_limit,
        "gap": project.gap,
        "extras": project.extras,
    }
    head = {
        "format": FORMAT,
        "written_by": flpcore.__version__,
        "name": project.name,
        "sample": project.is_sample,
        "study": project.base and project.case_of(chosen).study,
        "scenarios": len(scenarios),
    }
    encoder, target = Encoder(), BytesIO()
    members = {_HEAD: json_bytes(head, 1), _BODY: json_bytes(encoder.encode(body))}
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in (members | encoder.members).items():
            archive.writestr(name, content)
    return target.getvalue()


def read_head(file: Path) -> dict[str, Any]:
    """What a list of projects shows, without reading the rest. Raises `InputError`."""
    with _opened(file, file.name) as (_, head):
        return {name: head[name] for name in ("name", "sample", "study", "scenarios")}


def read_project(file: Path | bytes, label: str) -> Project:
    """Raises `InputError`, which calls the file `label`, if it is newer or damaged."""
    with _opened(file, label) as (archive, head):
        body = Decoder(archive.read).decode(json.loads(archive.read(_BODY)))
        results = [
            Result(entry["case"], entry["plan"], tuple(Progress(*step) for step in entry["history"]))
            for entry in body["results"]
        ]
        keys = [fingerprint(result.case) for result in results]
        scenarios = {
            str(s["name"]): Scenario(
                dict(s["settings"]), dict(s["forced"]), None if s["result"] is None else keys[s["result"]]
            )
            for s in body["scenarios"]
        }
        project = Project(
            name=str(head["name"]),
            base=body["data"],
            source=body["source"],
            is_sample=bool(head["sample"]),
            scenarios=scenarios,
            chosen=body["chosen"],
            results=dict(zip(keys, results, strict=True)),
            extras=dict(body["extras"]),
            time_limit=float(body["time_limit"]),
            gap=float(body["gap"]),
        )
        _try_out(project)
        return project


def _try_out(project: Project) -> None:
    """Fail while reading, rather than later on some page."""
    if project.chosen not in project.scenarios:
        raise KeyError(project.chosen)
    if any(result.plan.study != result.case.study for result in project.results.values()):
        raise ValueError("A plan is of another study than its case.")
    for name in project.scenarios if project.base is not None else ():
        project.latest(name)


@contextmanager
def _opened(file: Path | bytes, label: str) -> Iterator[tuple[zipfile.ZipFile, dict[str, Any]]]:
    try:
        with zipfile.ZipFile(BytesIO(file) if isinstance(file, bytes) else file) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
                raise _RefusedError("unpacks to more than 1 GB", "Split the work into smaller projects.")
            head = json.loads(archive.read(_HEAD))
            if head["format"] > FORMAT:
                newer = f"was saved by a newer Facility Planner, in format {head['format']}; this one reads {FORMAT}"
                raise _RefusedError(newer, "Update Facility Planner to open it.")
            yield archive, head
    except _RefusedError as error:
        raise _refusal(label, *error.args) from None
    except InputError as error:
        raise _refusal(label, "holds data that cannot be used", str(error).partition("\n")[0]) from error
    except OSError as error:
        raise _refusal(label, f"cannot be read: {error.strerror}", "Check its name and place.") from error
    except _DAMAGE as error:
        raise _refusal(label, "is damaged, or is not a project file", "Open another copy of it.") from error


class _RefusedError(Exception):
    """What is wrong with the file, and the remedy."""


def _refusal(label: str, fault: str, remedy: str) -> InputError:
    return InputError([Problem(f"'{label}' {fault}.", f"{remedy} The file has not been changed.")])
