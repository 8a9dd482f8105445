"""The files that a visitor has handed in over time, with their choices."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any

from flpcore.case.build import input_tables
from flpcore.case.case import Case, fingerprint
from flpcore.intake import roles
from flpcore.intake.blocks import Block
from flpcore.intake.findings import Choices
from flpcore.intake.layout import tables_in
from flpcore.intake.pipeline import Reading, read_sources
from flpcore.intake.sources import Source


@dataclass(frozen=True)
class Upload:
    """With `adds`, the files complete the data that is loaded. `gave` is the fingerprint of the case they gave."""

    name: str
    files: Mapping[str, bytes] = field(repr=False)
    choices: Choices = field(default_factory=Choices)
    adds: bool = False
    gave: str = field(default="", compare=False)

    def read(self, loaded: Case | None) -> Reading:
        kept = input_tables(loaded) if self.adds and loaded else None
        return read_sources([Source(*file) for file in self.files.items()], self.choices, kept)

    def is_behind(self, loaded: Case | None) -> bool:
        """Whether the data has been edited since these files gave it."""
        return bool(loaded and self.gave and self.gave != fingerprint(loaded))

    def choosing(self, **choices: Any) -> "Upload":
        return replace(self, choices=replace(self.choices, **choices))

    def without(self, *names: str) -> "Upload":
        """The choices that were made for those files go with them."""
        # A table's label is its file's name, and after a mark its member, sheet or corner.
        starts = tuple(name + mark for name in names for mark in "/#@")
        tables = tuple(pair for pair in self.choices.tables if not f"{pair[1]}/".startswith(starts))
        files = {name: content for name, content in self.files.items() if name not in names}
        return replace(self, files=files).choosing(tables=tables)

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "choices": asdict(self.choices)}

    @staticmethod
    def from_dict(stored: Mapping[str, Any]) -> "Upload":
        choices = {**stored["choices"], "tables": tuple(map(tuple, stored["choices"]["tables"]))}
        return Upload(**{**stored, "choices": Choices(**choices)})


def fresh_upload(files: Mapping[str, bytes]) -> Upload:
    return Upload(PurePosixPath(next(iter(files))).stem.strip()[:60] or "My data", files)


def following(new: Upload, news: Reading, old: Upload, olds: Reading) -> Upload:
    """Other customers start afresh. Any other file joins the earlier ones, and replaces the tables that it gives."""
    given, had = _given(news), _given(olds)
    placed = all(
        block.has_coordinates for block, role in olds.roles.items() if role in ("customers", "sites")
    )
    # A bare list of places may be the sites that are lacking, or locate the rows of an earlier file.
    if _only_places(news) and ("sites" not in had or not placed):
        given = set()
    corrects = bool(set(new.files) & set(old.files))
    if "customers" in given and not corrects and ("sites" in given or "customers" in had or old.adds):
        return new
    used = {block: set(tables_in(role)) for block, role in olds.roles.items() if role != roles.UNUSED}
    replaced = [block for block, tables in used.items() if tables <= given]
    needed = {file_of(block, old) for block in used if block not in replaced}
    kept = old.without(*(set(old.files) - needed - set(new.files)))
    unused = tuple((roles.UNUSED, b.label) for b in replaced if file_of(b, old) in needed - set(new.files))
    columns = {
        key: header
        for key, header in old.choices.columns.items()
        if corrects or key.partition(".")[0] not in given
    }
    tables = tuple(pair for pair in kept.choices.tables if (roles.UNUSED, pair[1]) not in unused)
    return replace(kept, files={**kept.files, **new.files}).choosing(tables=tables + unused, columns=columns)


def file_of(block: Block, upload: Upload) -> str:
    """The uploaded file, which may be a zip, that a block came from."""
    return next(name for name in upload.files if f"{block.sheet.file}/".startswith(f"{name}/"))


def _given(reading: Reading) -> set[str]:
    return {table for role in reading.roles.values() if role != roles.UNUSED for table in tables_in(role)}


def _only_places(reading: Reading) -> bool:
    used = [block for block, role in reading.roles.items() if role != roles.UNUSED]
    return all(roles.guess_role(block, Choices()) == roles.PLACES for block in used)
