"""A block of settings: names down or across, with or without a header."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from flpcore.case.raw import RawTable
from flpcore.case.schema import SETTINGS
from flpcore.intake.blocks import Block
from flpcore.intake.sheet import text_of
from flpcore.intake.values import Column, ValueReader
from flpcore.intake.vocabulary import concepts, setting_called


def settings_table(block: Block, reader: ValueReader) -> RawTable:
    rows, names, values = [], [], []
    for row, written, unit, cell in _entries(block):
        name = setting_called(written)
        if name and name != written:
            reader.findings.note(f"{block.label}: '{written}' was read as the setting {name}.")
        if name and cell != "":
            cells = np.array([cell], dtype=object)
            header = f"{written} {unit}".strip()
            cell = reader.read(
                Column(block.sheet, "settings", header, SETTINGS[name], cells, np.array([row]))
            )[0]
        # A line of text with nothing beside it is a heading.
        if name or cell != "" or len(block.places) == 1:
            rows.append(row)
            names.append(name or written or "(empty)")
            values.append(text_of(cell) if pd.notna(cell) else None)
    reader.findings.note(f"{block.label}: read as settings.")
    return RawTable(pd.DataFrame({"name": names, "value": values}, index=rows, dtype=object))


def _entries(block: Block) -> Iterator[tuple[int, str, str, Any]]:
    """The row, name, unit and value of each."""
    cells, written = block.sheet.cells[:, block.places], block.written
    if len(block.rows) == 1 and len(written) > 1 and all(map(setting_called, written[:2])):
        for header, cell in zip(written, cells[block.rows[0]], strict=True):
            yield int(block.rows[0]) + 1, header, "", cell
        return
    known = [sum(bool(setting_called(text_of(cell))) for cell in column[:200]) for column in cells.T]
    name = int(np.argmax(known))
    value = next(
        (c for c, header in enumerate(written) if "value" in concepts(header) and c != name), name + 1
    )
    unit = next(
        (c for c, header in enumerate(written) if header.lower() in ("unit", "units") and c != name), None
    )
    # With no header, the search for one has skipped some settings.
    above = [
        row
        for row in range(max(block.top - 40, 0), block.top + 1)
        if setting_called(text_of(cells[row, name]))
    ]
    for row in (*(row for row in above if block.alone or row == block.top), *block.rows):
        line = [*cells[row], ""]
        yield int(row) + 1, text_of(line[name]), "" if unit is None else text_of(line[unit]), line[value]
