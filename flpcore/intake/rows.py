"""The rows of a table that are no data: totals, notes and repeated headers."""

import math
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from flpcore import words
from flpcore.intake.blocks import Block
from flpcore.intake.findings import Findings
from flpcore.intake.numbers import read_number
from flpcore.intake.sheet import Cells, text_of
from flpcore.intake.vocabulary import concepts, squash, tokens, word_set

_MAY_BE_TOTAL = "tot|sum|som|gesamt|overall|计|average|promedio|moyenne|durchschnitt|平均"
_REMARK = re.compile(
    r"(?i)[#*]|//|(sources?|notes?|notas?|fuente|fonte|quelle|hinweis|nb)\b|注|备注|来源|.*:( |$)"
)
_LABEL_COLUMNS = 3
_MOST_TOTALS = 2000


def is_total(text: str) -> bool:
    return squash(text) in word_set("totals")


def data_rows(block: Block, findings: Findings) -> Block:
    """The block without them. Each row left out is named in the notes."""
    if not len(block.rows):
        return block
    cells = block.sheet.cells[:, block.places][block.rows]
    filled = cells != ""
    remarks = list(block.remarks)
    headers = _repeated_headers(block, cells)
    notes = _notes(block, cells, filled) & ~headers
    totals = _totals(block, cells, ~(headers | notes), findings)
    for kind, found in (("totals", totals), ("notes", notes), ("headers again", headers)):
        if found.any():
            rows = "rows" if found.sum() > 1 else "row"
            remarks.append(f"{rows} {words.listing(block.rows[found] + 1)} left out as {kind}")
    return replace(block, rows=block.rows[~(headers | notes | totals)], remarks=tuple(remarks))


def check_lengths(block: Block, table: str | None, findings: Findings) -> None:
    """In a text file, a separator inside a value shifts all that follows it, and a lost one too."""
    if block.sheet.lengths is None:
        return
    expected, lengths = block.sheet.lengths[block.top], block.sheet.lengths[block.rows]
    spilt = (block.sheet.cells[block.rows, expected:] != "").any(axis=1)
    for row in block.rows[spilt][:10]:
        message = f"This row of {block.label} has {block.sheet.lengths[row]} values under {expected} headers."
        remedy = (
            f"Put values that hold '{block.sheet.separator}' in quotation marks, or add the missing header."
        )
        findings.error(message, remedy, table, int(row) + 1)
    odd = (lengths != expected) & ~spilt
    if 0 < odd.sum() <= len(odd) / 2:
        rows = block.rows[odd] + 1
        message = f"{block.label} has {expected} headers, but another number of values in row {words.listing(rows)}."
        findings.warn(message, "Check that each value is under its header.", table, int(rows[0]))


def _repeated_headers(block: Block, cells: Cells) -> np.ndarray:
    header = block.sheet.cells[block.top, block.places]
    return (cells[:, :5] == header[:5]).all(axis=1) & (len(header) > 1)


def _notes(block: Block, cells: Cells, filled: np.ndarray) -> np.ndarray:
    headed = np.array([bool(header) or not column for column, header in enumerate(block.written)])
    counts = filled[:, headed].sum(axis=1)
    notes = (counts == 0) & (filled.sum(axis=1) <= 1)
    if np.median(counts) < 2:
        return notes
    last_full = np.flatnonzero(counts > min(2, np.median(counts) - 1))[-1]
    apart = (
        np.cumsum(np.diff(block.rows, prepend=block.rows[0]) * (np.arange(len(counts)) > last_full) > 1) > 0
    )
    full = cells[counts > 1][:500]
    for at in np.flatnonzero((counts == 1) | apart)[:_MOST_TOTALS]:
        if not filled[at].any():
            continue
        column = int(filled[at].argmax())
        text = text_of(cells[at, column])
        usual = max((len(text_of(cell).split()) for cell in full[:, column]), default=1)
        wordy = len(text.split()) > (usual if apart[at] else usual + 2) and counts[at] == 1
        numbered = re.fullmatch(r"#\w+", text)
        notes[at] |= bool(wordy or (_REMARK.match(text) and not numbered))
    return notes


def _total_labels(cells: Cells) -> dict[int, str]:
    labels: dict[int, str] = {}
    for column in cells.T[:_LABEL_COLUMNS]:
        distinct = pd.Series([text for text in pd.unique(column) if type(text) is str], dtype="str")
        texts = distinct[distinct.str.contains(_MAY_BE_TOTAL, case=False)]
        named = [text for text in texts if is_total(text) or any(map(is_total, tokens(text)))]
        if named:
            labels |= {
                int(at): column[at] for at in np.flatnonzero(pd.Series(column, dtype=object).isin(named))
            }
    return labels


def _totals(block: Block, cells: Cells, data: np.ndarray, findings: Findings) -> np.ndarray:
    """A customer may be called Total, so the figures have to bear the label out."""
    totals = np.zeros(len(cells), dtype=bool)
    labels = {at: label for at, label in _total_labels(cells).items() if data[at]}
    last = int(np.flatnonzero(data).max(initial=0))
    if last > 1 and cells[last, 0] == "" and (cells[:last, 0] != "").any():
        labels.setdefault(last, "")
    if not labels or len(labels) > _MOST_TOTALS:
        return totals
    figures, times = _figures(block, cells), Counter(labels.values())
    sums = np.cumsum(np.nan_to_num(figures) * data[:, None, None], axis=0)
    dropped, since = np.zeros_like(figures[0]), np.zeros_like(figures[0])
    for at, label in sorted(labels.items()):
        above = sums[at] - np.nan_to_num(figures[at]) - dropped
        agree = (_close(figures[at], above) | _close(figures[at], above - since)).any(axis=1)
        gaps = (cells[at] == "").sum() > np.median((cells[max(at - 20, 0) : at + 1] == "").sum(axis=1))
        plain = is_total(label)
        convincing = agree.any() and (plain or gaps or 2 * agree.sum() > (figures[at, :, 0] > 0).sum())
        if convincing or (plain and gaps and at == last):
            totals[at], dropped, since = True, dropped + np.nan_to_num(figures[at]), above
        if plain and not convincing and np.isfinite(figures[at]).any() and times[label] == 1:
            message = f"'{label}' in {block.label} is not the sum of the rows above it."
            fate = (
                "left out. Check that no row is missing"
                if totals[at]
                else "read as data. Delete it if it is a total"
            )
            findings.warn(message, f"It was {fate}.", row=int(block.rows[at]) + 1)
    return totals


def _figures(block: Block, cells: Cells) -> np.ndarray:
    """[row, column, decimal mark], NaN for text and for the columns that nobody adds up."""
    figures = np.full((*cells[:, :40].shape, 2), np.nan)
    for place, column in enumerate(cells.T[:40]):
        if not {"id", "period", "year", "customer", "site", "size"} & set(concepts(block.written[place])):
            codes, distinct = pd.factorize(column)
            numbers = [(read_number(cell) or (math.nan, math.nan))[:2] for cell in distinct]
            figures[:, place] = np.array(numbers)[codes]
    return np.where(np.abs(figures) < 1e200, figures, np.nan)


def _close(figures: np.ndarray, sums: np.ndarray) -> np.ndarray:
    return np.isclose(figures, sums, rtol=1e-3, atol=0) & (sums != 0)
