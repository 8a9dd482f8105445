"""A sheet or text file as a plain grid of cells."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Trimmed text ('' where empty), or floats where a workbook holds numbers.
Cells = NDArray[np.object_]

_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\u200e\u200f\u2060\ufeff]")
_CONTROLS = bytes((*range(9), *range(14, 32), 127))
_FIXED_SPACES = re.compile("[\xa0\u2007\u2009\u202f]")


@dataclass(frozen=True, eq=False)
class Sheet:
    """`separator` and `lengths`, the number of fields in each row, are known for text files only."""

    file: str
    name: str
    cells: Cells
    separator: str = ""
    lengths: NDArray[np.int64] | None = None
    hidden: bool = False
    # Whether the file has no other sheet.
    only: bool = True

    @property
    def label(self) -> str:
        return f"{self.file}#{self.name}" if self.name else self.file

    @property
    def own_name(self) -> str:
        return self.name or PurePosixPath(self.file).stem


def tidy(text: str) -> str:
    """Text that looks the same is made the same."""
    if text.isascii() and len(text.encode().translate(None, _CONTROLS)) == len(text):
        return text
    visible = _INVISIBLE.sub("", text)
    return unicodedata.normalize("NFC", _FIXED_SPACES.sub(" ", visible))


def grid(flat: Sequence[Any], lengths: NDArray[np.int64]) -> Cells:
    """Rows of these lengths, given end to end, padded with empty cells."""
    width = int(lengths.max(initial=0))
    cells = np.full((len(lengths), width), "", dtype=object)
    cells[np.arange(width) < lengths[:, None]] = np.array(flat, dtype=object)
    return cells


def text_of(cell: Any) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def column_letter(place: int) -> str:
    return (column_letter(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)
