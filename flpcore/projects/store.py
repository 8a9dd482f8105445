"""Each visitor's projects, in a folder of their own. A project that is open saves itself at every change."""

import hashlib
import os
import re
import secrets
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from weakref import WeakKeyDictionary, WeakValueDictionary

import platformdirs

from flpcore.problems import InputError, Problem
from flpcore.projects.archive import SUFFIX, project_bytes, read_head, read_project
from flpcore.projects.project import Project, unused_name

_ID = re.compile(r"[0-9a-f]{16}")
_UNFINISHED, _ABANDONED_SECONDS = ".saving", 3600

# All tabs on a project share one object, and it lives for as long as a tab or a solve holds it.
_OPEN: "WeakValueDictionary[Path, Project]" = WeakValueDictionary()
_STAMPS: "WeakKeyDictionary[Project, tuple[int, int] | None]" = WeakKeyDictionary()
_OPENING = threading.Lock()


@dataclass(frozen=True)
class Entry:
    """A line in the list of projects. `problem` says why it cannot be opened."""

    id: str
    saved: float
    name: str
    sample: bool = False
    study: str | None = None
    scenarios: int = 0
    problem: Problem | None = None


def projects_folder() -> Path:
    given = os.environ.get("FLP_PROJECTS")
    return Path(given) if given else platformdirs.user_data_path("facility-planner", False) / "projects"


class Store:
    def __init__(self, visitor: str, root: Path | None = None) -> None:
        """`visitor` is a secret. Only its hash names the folder, so the disk does not give it away."""
        self.owner = hashlib.sha256(visitor.encode()).hexdigest()[:32]
        self.folder = (root or projects_folder()) / self.owner

    def entries(self) -> list[Entry]:
        """The most recently saved first."""
        entries = []
        for file in self.folder.glob(f"*{SUFFIX}"):
            stamp = _stamp(file)
            if stamp and _ID.fullmatch(file.stem):
                try:
                    entries.append(Entry(file.stem, stamp[0] / 1e9, **read_head(file)))
                except InputError as error:
                    entries.append(Entry(file.stem, stamp[0] / 1e9, file.name, problem=error.problems[0]))
        return sorted(entries, key=lambda entry: -entry.saved)

    def open(self, project_id: str) -> Project:
        """Raises `InputError` if the visitor has no such project, or its file is newer or damaged."""
        file = self.file(project_id)
        with _OPENING:
            project = _OPEN.get(file)
            if project is None:
                stamp = _stamp(file)
                if stamp is None:
                    raise _not_found()
                project = read_project(file, file.name)
                project.id, project.saved = project_id, True
                self._watch(project, stamp)
            return project

    def add(self, project: Project) -> Project:
        """Make a new project this visitor's, under a name of its own. An empty one is saved at its first change."""
        self._watch(project, None)
        if project.base is not None:
            project.update(name=unused_name(project.name, {entry.name for entry in self.entries()}))
        return project

    def opened(self, project_id: str) -> Project | None:
        return _OPEN.get(self.file(project_id))

    def delete(self, project_id: str) -> None:
        file = self.file(project_id)
        if project := _OPEN.pop(file, None):
            project.update(on_change=None)
            project.stop_solves()
            for work in list(project.live.values()):
                if hasattr(work, "stop"):
                    work.stop()
        file.unlink(missing_ok=True)

    def file(self, project_id: str) -> Path:
        if not _ID.fullmatch(project_id):
            raise _not_found()
        return self.folder / f"{project_id}{SUFFIX}"

    def _watch(self, project: Project, stamp: tuple[int, int] | None) -> None:
        project.owner, project.on_change = self.owner, self._save
        _OPEN[self.file(project.id)], _STAMPS[project] = project, stamp

    def _save(self, project: Project) -> None:
        if not project.saved:
            project.save_problem = None
        if _stamp(self.file(project.id)) not in (None, _STAMPS[project]):
            self._step_aside(project)
        file = self.file(project.id)
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_atomically(file, project_bytes(project))
            _STAMPS[project], project.saved = _stamp(file), True
            for leftover in self.folder.glob(f"*{_UNFINISHED}"):
                if (stamp := _stamp(leftover)) and time.time() - stamp[0] / 1e9 > _ABANDONED_SECONDS:
                    leftover.unlink(missing_ok=True)
        except OSError as error:
            project.saved = False
            remedy = "Download the project file from the Start page, so that nothing is lost."
            project.save_problem = Problem(f"The project could not be saved: {error.strerror}.", remedy)

    def _step_aside(self, project: Project) -> None:
        """Another program wrote the file, a second dashboard perhaps. Both versions are kept."""
        _OPEN.pop(self.file(project.id), None)
        project.id = secrets.token_hex(8)
        project.name = unused_name(project.name, {project.name, *(entry.name for entry in self.entries())})
        self._watch(project, None)
        message = f"This project was also changed somewhere else, so your work goes on as '{project.name}'."
        project.save_problem = Problem(message, "Both are on the Start page.", severity="warning")


def write_atomically(file: Path, content: bytes) -> None:
    """Whenever the process or the power fails, the file is the old one or the new one, whole."""
    handle, unfinished = tempfile.mkstemp(_UNFINISHED, dir=file.parent)
    try:
        with os.fdopen(handle, "wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        Path(unfinished).replace(file)
    finally:
        Path(unfinished).unlink(missing_ok=True)


def _stamp(file: Path) -> tuple[int, int] | None:
    try:
        status = file.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _not_found() -> InputError:
    remedy = "Projects belong to the browser in which they were made. To share one, send its project file."
    return InputError([Problem("That project is not one of yours, or it has been deleted.", remedy)])
