"""The files of a case, from paths, folders and zip archives."""

import os
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path, PurePosixPath

from flpcore.case import limits
from flpcore.problems import InputError, Problem

TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
SAVE_AGAIN = "Open it in your spreadsheet program and save it again as .xlsx or CSV."
ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError, OverflowError)


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes = field(repr=False)


def refusal(message: str, remedy: str, row: int | None = None) -> InputError:
    return InputError([Problem(message, remedy, row=row)])


def check_size(name: str, size: int) -> None:
    if size > limits.FILE_BYTES:
        sizes = (
            f"{size / limits.MEGABYTE:,.1f} MB; the limit is {limits.FILE_BYTES // limits.MEGABYTE} MB a file"
        )
        raise refusal(f"'{name}' has {sizes}.", "Delete the sheets and columns that the plan does not need.")


def load(paths: Iterable[str | os.PathLike[str]]) -> list[Source]:
    """Each file once, under its own name, or with its folder where two share a name."""
    try:
        files = list({file.resolve(): file for path in paths for file in _files_at(Path(path))}.values())
        names = [file.name for file in files]
        return [_read(file, file.name if names.count(file.name) == 1 else file.as_posix()) for file in files]
    except OSError as error:
        message = f"'{error.filename}' cannot be opened: {error.strerror}."
        raise refusal(message, "Check the name, and close the file in other programs.") from None


def _files_at(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = [file for file in path.iterdir() if file.is_file() and _is_spreadsheet(file.name)]
    if not files:
        raise refusal(f"The folder '{path}' holds no spreadsheets.", "Give CSV, xlsx, xls or ods files.")
    return sorted(files, key=lambda file: (file.suffix.lower() in WORKBOOK_SUFFIXES, file.name))


def _read(file: Path, name: str) -> Source:
    check_size(name, file.stat().st_size)
    with file.open("rb") as stream:
        return Source(name, stream.read(limits.FILE_BYTES + 1))


def _is_spreadsheet(name: str) -> bool:
    """Leaves out the lock files and hidden copies that Excel and macOS add."""
    path = PurePosixPath(name.lower())
    return path.suffix in TEXT_SUFFIXES + WORKBOOK_SUFFIXES and not path.name.startswith((".", "~$"))


def unpacked_size(source: Source) -> int:
    """What a zip file declares; `zipfile` reads no more than that. Raises `InputError` past the limit."""
    with _archive(source) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
    check_unpacked(source.name, size)
    return size


def check_unpacked(name: str, size: int) -> None:
    if size > limits.UNPACKED_BYTES:
        sizes = f"{size // limits.MEGABYTE:,} MB; the limit is {limits.UNPACKED_BYTES // limits.MEGABYTE} MB"
        raise refusal(f"'{name}' unpacks to {sizes}.", "Leave out what the plan does not need.")


def is_zip(source: Source) -> bool:
    return source.content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def unpack(source: Source) -> list[Source]:
    """The spreadsheets in a zip archive; any other file stands for itself."""
    check_size(source.name, len(source.content))
    if not is_zip(source):
        return [source]
    size = unpacked_size(source)
    with _archive(source) as archive:
        if any(name == "content.xml" or name.startswith("xl/") for name in archive.namelist()):
            return [source]
        entries = [entry for entry in archive.infolist() if _is_spreadsheet(entry.filename)]
        if not 0 < len(entries) <= limits.SHEETS:
            message = f"'{source.name}' holds {len(entries):,} spreadsheets."
            raise refusal(message, f"Give between 1 and {limits.SHEETS} CSV, xlsx, xls or ods files.")
        for entry in entries:
            check_size(entry.filename, entry.file_size)
        try:
            members = [Source(f"{source.name}/{e.filename}", _extract(archive, e)) for e in entries]
        except ZIP_FAULTS:
            raise refusal(f"'{source.name}' is damaged or has a password.", "Zip the files again.") from None
    check_unpacked(source.name, size + sum(unpacked_size(member) for member in members if is_zip(member)))
    return members


def _extract(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    # Without a size, `read` would inflate all there is before it looks at the declared one.
    with archive.open(entry) as stream:
        return stream.read(entry.file_size + 1)


def _archive(source: Source) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(BytesIO(source.content))
    except ZIP_FAULTS:
        raise refusal(f"'{source.name}' is damaged or cut short.", SAVE_AGAIN) from None
