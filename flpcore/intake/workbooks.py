"""xlsx, xls and ods files, as sheets."""

import marshal
import subprocess
import sys
from pathlib import Path

import numpy as np

from flpcore.case import limits
from flpcore.intake.sheet import Sheet, grid, tidy
from flpcore.intake.sources import SAVE_AGAIN, Source, is_zip, refusal

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_PATIENCE_SECONDS = 300
_SCRIPT = Path(__file__).with_name("workbook_process.py")
_TRIM = "Delete stray cells far from the table, and what the plan does not need."


def is_workbook(source: Source) -> bool:
    return is_zip(source) or source.content.startswith(_OLD_EXCEL)


def read_workbook(source: Source) -> list[Sheet]:
    """Parsed in a process of its own, since a damaged file can make the parser abort."""
    most = (limits.ROWS, limits.CELLS, limits.SHEETS)
    command = [sys.executable, "-P", str(_SCRIPT), *map(str, most)]
    try:
        done = subprocess.run(command, input=source.content, capture_output=True, timeout=_PATIENCE_SECONDS)
    except subprocess.TimeoutExpired:
        raise refusal(f"'{source.name}' takes too long to open.", SAVE_AGAIN) from None
    if done.returncode:
        if b"memory" in done.stderr.lower():
            raise refusal(f"'{source.name}' spans more than the limit of {limits.CELLS:,} cells.", _TRIM)
        faults = f"is damaged, has a password, or spans far more than the limit of {limits.CELLS:,} cells"
        raise refusal(f"'{source.name}' {faults}.", SAVE_AGAIN)
    answer = marshal.loads(done.stdout)
    if isinstance(answer, str):
        raise refusal(f"'{source.name}' {answer}.", _TRIM)
    sheets, filled = [], sum(bool(flat) for _, _, flat, _ in answer)
    for name, hidden, flat, lengths in answer:
        tidied = {cell: tidy(cell).strip() for cell in set(flat) if isinstance(cell, str)}
        if any(before != after for before, after in tidied.items()):
            flat = [tidied.get(cell, cell) for cell in flat]
        cells = grid(flat, np.array(lengths, dtype=np.int64))
        sheets.append(Sheet(source.name, name.strip(), cells, hidden=hidden, only=filled == 1))
    return sheets
