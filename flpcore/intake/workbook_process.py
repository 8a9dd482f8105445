"""A script: a workbook on standard input, its cells (or why they are too many) on standard output.

It imports nothing of the package, so that it starts in a moment.
"""

import datetime
import marshal
import math
import re
import sys
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from io import BytesIO, StringIO
from typing import Any, NamedTuple

_MEMORY_BYTES = 1000 * 2**20
_CHUNK_BYTES = 4 * 2**20
_FILLED_COLUMN = re.compile(rb'c r="([A-Z]{1,3})\d+"[^>/]*>')
_ADDRESS = re.compile(rb'c r="[A-Z]{1,3}(\d+)"')
_UNCALCULATED = re.compile(rb'(<c r="\w+"(?: s="\d+")?)(?: t="n")?><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_ODS_ERROR = re.compile(rb'(office:string-value="" )?calcext:value-type="error"')

# The name, whether it is hidden, the cells row after row, and each row's length.
Packed = tuple[str, bool, list[Any], list[int]]


class Limits(NamedTuple):
    rows: int
    cells: int
    sheets: int


class TooLargeError(Exception):
    pass


def _check(rows: int, columns: int, limits: Limits) -> None:
    if rows > limits.rows + 1 or rows * columns > limits.cells:
        raise TooLargeError(
            f"has a sheet that reaches row {rows:,} and column {columns:,}; "
            f"the limit is {limits.rows:,} rows and {limits.cells:,} cells"
        )


def _chunks(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """A part in pieces that end with a row."""
    with archive.open(name) as stream:
        rest = b""
        while piece := stream.read(_CHUNK_BYTES):
            head, end, rest = (rest + piece).rpartition(b"row>")
            if not end:
                head, rest = rest, b""
            yield head + end
        yield rest


def _with_errors_as_text(xml: bytes) -> bytes:
    """Calamine gives an empty cell for #N/A and for a formula never calculated; that would pass for a default."""
    if b"</f>" in xml:
        xml = _UNCALCULATED.sub(rb'\1 t="str"><v>#UNCALCULATED!</v></c>', xml)
    if b'value-type="error"' in xml:
        xml = _ODS_ERROR.sub(b"", xml)
    return xml.replace(b' t="e"', b' t="str"')


def _survey(archive: zipfile.ZipFile, name: str, limits: Limits) -> bool:
    """Checks how far the filled cells reach, before a full grid is made. True if there are error cells."""
    rows, columns, errors = 0, 0, False
    for xml in _chunks(archive, name):
        last_value = max(xml.rfind(b"v>"), xml.rfind(b"is>"), 0)
        if address := _ADDRESS.match(xml, max(xml.rfind(b'c r="', 0, last_value), 0)):
            rows = max(rows, int(address[1]))
        for letters in set(_FILLED_COLUMN.findall(xml)):
            columns = max(columns, sum((c - 64) * 26**power for power, c in enumerate(reversed(letters))))
        _check(rows, columns, limits)
        errors = errors or _with_errors_as_text(xml) != xml
    return errors


def _prepared(content: bytes, limits: Limits) -> bytes:
    archive = zipfile.ZipFile(BytesIO(content))
    sheets = [name for name in archive.namelist() if re.fullmatch(r"content\.xml|xl/worksheets/[^/]+", name)]
    faulty = [name for name in sheets if _survey(archive, name, limits)]
    if not faulty:
        return content
    target = BytesIO()
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in archive.namelist():
            with copy.open(name, "w") as part:
                for xml in _chunks(archive, name):
                    part.write(_with_errors_as_text(xml) if name in faulty else xml)
    return target.getvalue()


def _plain(cell: Any) -> str | float:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float) and math.isfinite(cell):
        return float(cell)
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return str(cell.date())
    return str(cell)


def _packed(name: str, hidden: bool, rows: Iterable[list[Any]]) -> Packed:
    flat, lengths = [], []
    for row in rows:
        flat += [c if type(c) is str or (type(c) is float and c - c == 0) else _plain(c) for c in row]
        lengths.append(len(row))
    return name, hidden, flat, lengths


def _zipped_sheets(content: bytes, limits: Limits) -> Iterator[Packed]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(BytesIO(_prepared(content, limits)))
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            _check(last_row + 1, last_column + 1, limits)
            margin = [""] * (last_column + 1 - sheet.width)
            rows = (margin + row for row in sheet.iter_rows()) if sheet.end else ()
            yield _packed(about.name, about.visible != SheetVisibleEnum.Visible, rows)


def _old_sheets(content: bytes, limits: Limits) -> Iterator[Packed]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, ragged_rows=True, logfile=StringIO())

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for sheet in book.sheets():
        _check(sheet.nrows, sheet.ncols, limits)
        yield _packed(sheet.name, bool(sheet.visibility), (list(map(value, row)) for row in sheet.get_rows()))


def _answer(content: bytes, limits: Limits) -> list[Packed] | str:
    sheets, cells = [], 0
    try:
        for sheet in (_zipped_sheets if content.startswith(b"PK") else _old_sheets)(content, limits):
            sheets.append(sheet)
            cells += len(sheet[3]) * max(sheet[3], default=0)
            if len(sheets) > limits.sheets or cells > limits.cells:
                return f"is past the limit of {limits.sheets} sheets and {limits.cells:,} cells"
    except TooLargeError as error:
        return str(error)
    return sheets


if __name__ == "__main__":
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))
    marshal.dump(_answer(sys.stdin.buffer.read(), Limits(*map(int, sys.argv[1:]))), sys.stdout.buffer)
