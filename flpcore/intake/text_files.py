"""CSV and other separated text, as a sheet."""

import csv
import re
from collections import Counter
from io import StringIO
from itertools import islice

import numpy as np

from flpcore.case import limits
from flpcore.intake.encodings import decode
from flpcore.intake.findings import Findings
from flpcore.intake.sheet import Sheet, grid, tidy
from flpcore.intake.sources import Source, refusal
from flpcore.intake.vocabulary import concepts

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", "，": "wide commas"}
_LAST_RESORTS = {":": "colons", "~": "tildes", "^": "carets", " ": "spaces"}
_SHRINK = "Add up the rows, or leave out what the plan does not need."


def read_text(source: Source, encoding: str | None, findings: Findings) -> Sheet:
    text = decode(source, encoding, findings).replace("\r\n", "\n").replace("\r", "\n")
    last_line_end = text.find("\n", len(text.rstrip(",;\t\n \x1a")))
    text = text[:last_line_end] if last_line_end >= 0 else text
    if (rows := text.count("\n")) > limits.ROWS:
        raise refusal(f"'{source.name}' has {rows:,} rows; the limit is {limits.ROWS:,}.", _SHRINK)
    text = tidy(text)
    if "```" in text:
        text = re.sub(r"(?m)^```\w*$", "", text)
    declared = re.match(r'"?sep=(.)"?[,;]*\n', text, re.I)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared and declared[1] != '"' else _separator(text[:50_000])
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    _check_cells(source.name, text.count(separator))
    flat, counts = _fields(source.name, text, separator)
    lengths = np.array(counts, dtype=np.int64)
    _check_cells(source.name, len(lengths) * int(lengths.max(initial=0)))
    if lengths.max(initial=0) > limits.COLUMNS:
        raise refusal(
            f"'{source.name}' has {lengths.max():,} columns; the limit is {limits.COLUMNS:,}.", _SHRINK
        )
    marks = (_SEPARATORS | _LAST_RESORTS).get(separator, f"'{separator}'")
    findings.note(f"{source.name}: columns are separated by {marks}.")
    return Sheet(source.name, "", grid(flat, lengths), separator, lengths)


def _check_cells(name: str, cells: int) -> None:
    if cells > limits.CELLS:
        raise refusal(f"'{name}' spans {cells:,} cells; the limit is {limits.CELLS:,}.", _SHRINK)


def _separator(sample: str) -> str:
    """The one that splits a line into most known headers, then the one that splits the lines most evenly."""
    scores = {mark: _score(sample, mark) for mark in _SEPARATORS if mark in sample}
    if any(headers or evenness > 0.5 for headers, evenness in scores.values()):
        return max(scores, key=scores.__getitem__)
    unusual = (mark for mark in _LAST_RESORTS if mark in sample and _score(sample, mark) >= (2, 0.8))
    return next(unusual, None) or max(scores, key=scores.__getitem__, default=",")


def _score(sample: str, mark: str) -> tuple[int, float]:
    reader = csv.reader(StringIO(sample), delimiter=mark, skipinitialspace=True)
    rows = list(islice(filter(None, reader), 100))
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0, 0.0
    width, even = widths.most_common(1)[0]
    wide = [row[:30] for row in rows[:20] if len(row) > 1]
    headers = max((sum(bool(concepts(cell, loosely=False)) for cell in row) for row in wide), default=0)
    return (headers if headers > 1 and width > 1 else 0), even / len(rows)


def _fields(name: str, text: str, separator: str, strict: bool = True) -> tuple[list[str], list[int]]:
    flat: list[str] = []
    lengths: list[int] = []
    try:
        for row in csv.reader(StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict):
            # A stray quotation mark would swallow the rows below it.
            if not strict and any("\n" in cell and separator in cell for cell in row):
                raise csv.Error
            flat.extend(map(str.strip, row))
            lengths.append(len(row))
    except csv.Error:
        if strict:
            return _fields(name, text, separator, strict=False)
        message = f"'{name}' has a quotation mark that is never closed, or a cell of enormous length."
        raise refusal(message, "Close or remove the mark.", len(lengths) + 1) from None
    return flat, lengths
