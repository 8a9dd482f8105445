"""The tables on a sheet: where each starts and ends, and its headers."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from flpcore.case.periods import moment
from flpcore.intake import vocabulary
from flpcore.intake.degrees import read_pair
from flpcore.intake.numbers import header_power, read_number
from flpcore.intake.sheet import Cells, Sheet, column_letter, text_of
from flpcore.intake.vocabulary import concepts

Places = NDArray[np.int64]

_HEADER_SEARCH_ROWS = 40
_MOST_BREAKS = 2000
_MOST_BLOCKS = 60
_SAMPLE = 200
_KEYS = {
    "id",
    "name",
    "customer",
    "site",
    "location",
    "from",
    "setting",
    "product",
    "scenario",
    "up_to_ratio",
}
_LABELS = _KEYS | {"to", "town", "region", "country", "customer_name", "site_name", "period", "year"}


@dataclass(frozen=True, eq=False)
class Block:
    """One table. `top`, `rows` and `places` count from 0 on the sheet; `top` is the header's row."""

    sheet: Sheet
    top: int
    rows: Places
    places: Places
    written: tuple[str, ...]
    title: str = ""
    alone: bool = True
    remarks: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return self.sheet.label if self.alone else f"{self.sheet.label}@{self.letter(0)}{self.top + 1}"

    @cached_property
    def headers(self) -> tuple[str, ...]:
        """As written, but never empty and never the same twice."""
        headers: dict[str, None] = {}
        for column, header in enumerate(self.written):
            plain = header and header not in headers
            headers[header if plain else f"{header or 'Unnamed'} [{self.letter(column)}]"] = None
        return tuple(headers)

    @property
    def has_coordinates(self) -> bool:
        meant = {concept for header in self.written for concept in concepts(header, loosely=False)}
        pairs = [
            self.sample(c)[:1] for c, header in enumerate(self.written) if "coordinates" in concepts(header)
        ]
        return (
            "lat" in meant or {"x", "y"} <= meant or any(read_pair(cell) for cells in pairs for cell in cells)
        )

    @property
    def has_figures_for_headers(self) -> bool:
        return _figures([header for header in self.written if header]) > 0

    def letter(self, column: int) -> str:
        return column_letter(int(self.places[column]))

    def column(self, column: int) -> Cells:
        return self.sheet.cells[self.rows, self.places[column]]

    def sample(self, column: int) -> list[Any]:
        """Filled cells from all the way down the column."""
        cells = self.sheet.cells[self.rows[:: max(1, len(self.rows) // _SAMPLE)], self.places[column]]
        return [cell for cell in cells if cell != ""]


def find_blocks(sheet: Sheet) -> list[Block]:
    finder = _Finder(sheet)
    blocks = list(finder.within(np.arange(len(sheet.cells)), np.flatnonzero(finder.filled.any(axis=0))))
    tables = [block for block in blocks if len(block.places) > 1 and len(block.rows)] or blocks[:1]
    return [replace(block, alone=len(tables) == 1) for block in tables]


def _is_figure(cell: Any) -> bool:
    return cell != "" and read_number(cell) is not None


def _figures(cells: list[Any]) -> int:
    """How many cells are numbers, but for the years or the 1, 2, 3 that may head columns."""
    numbers = [text_of(cell) for cell in cells if _is_figure(cell)]
    counting = len(numbers) > 1 and numbers == [str(n + 1) for n in range(len(numbers))]
    return 0 if counting else sum(not re.fullmatch(r"(19|20)\d\d(\d\d)?", number) for number in numbers)


def _header_score(cells: list[Any]) -> int:
    texts = [text_of(cell) for cell in cells[:60]]
    known = {min(found) for text in texts if (found := concepts(text, loosely=False))}
    periods = sum(moment(text) is not None for text in texts)
    return len(known) + (periods > 1) - _figures(cells[:60])


class _Finder:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.filled = sheet.cells != ""
        self.searches = 0

    def cells(self, row: int, places: Places) -> list[Any]:
        return list(self.sheet.cells[row, places[self.filled[row, places]]])

    def within(self, rows: Places, places: Places) -> Iterator[Block]:
        counts = self.filled[:, places][rows].sum(axis=1)
        rows, counts = rows[counts > 0], counts[counts > 0]
        while len(rows):
            self.searches += 1
            at = self.header(rows, counts, places)
            # Past so many tables the rest is read as one, whose faults are then reported.
            crowded = self.searches > _MOST_BLOCKS
            end = len(rows) if crowded else self.end(rows, counts, places, at)
            groups = self.side_by_side(rows[at:end], counts[at:end], places)
            if len(groups) > 1 and not crowded:
                for group in groups:
                    yield from self.within(rows, group)
                return
            yield self.block(rows[:end], at, np.concatenate(groups))
            rows, counts = rows[end:], counts[end:]

    def header(self, rows: Places, counts: Places, places: Places) -> int:
        """The row that reads most like headers before the data begins, else the first full one."""
        scores: dict[int, int] = {}
        data_rows = 0
        for at in range(min(len(rows), _HEADER_SEARCH_ROWS)):
            cells = self.cells(rows[at], places)
            settled = max(scores.values(), default=0) >= 2
            data_rows += len(cells) > 2 and _figures(cells[:60]) > 0
            if data_rows > 2 or (
                settled and (_figures(cells[:60]) or at > max(scores, key=scores.__getitem__) + 2)
            ):
                break
            below = counts[at + 1 : at + 4].max(initial=0)
            score = _header_score(cells)
            if (counts[at] > 1 or counts.max() == 1) and (2 * counts[at] >= below or score > 2):
                scores[at] = score
        best = max(scores, key=scores.__getitem__, default=0)
        if scores.get(best, 0) >= 2:
            return best
        widest = counts[:_HEADER_SEARCH_ROWS].max()
        return next((at for at in scores if 2 * counts[at] >= widest), min(scores, default=0))

    def end(self, rows: Places, counts: Places, places: Places, header: int) -> int:
        """Where another table begins, below an empty row."""
        breaks = np.flatnonzero(np.diff(rows) > 1) + 1
        own = self.cells(rows[header], places)
        for start in breaks[breaks > header + 1][:_MOST_BREAKS]:
            at = start + int(counts[start] == 1)
            if at + 1 >= len(rows) or counts[at] < 2:
                continue
            cells = self.cells(rows[at], places)
            if _figures(cells[:60]) or vocabulary.setting_called(text_of(cells[0])) not in (None, "scenario"):
                continue
            titled = at > start and vocabulary.named_tables(text_of(self.cells(rows[start], places)[0]))
            corner = (
                not self.filled[rows[at], places[0]] and len(cells) > 2 and not any(map(_is_figure, cells))
            )
            if titled or (cells != own and (corner or _header_score(cells) >= max(2, len(cells[:60]) // 3))):
                return int(start)
        return len(rows)

    def side_by_side(self, rows: Places, counts: Places, places: Places) -> list[Places]:
        """The columns, parted at the empty ones unless those merely space out one table."""
        full_rows = rows[counts > 1] if counts[0] > 1 else rows
        used = places[self.filled[:, places][full_rows].any(axis=0)]
        strips = np.split(used, np.flatnonzero(np.diff(used) > 1) + 1)
        groups = [strips[0]]
        for strip in strips[1:]:
            if self.continues(groups[-1], strip, rows):
                groups[-1] = np.concatenate([groups[-1], strip])
            else:
                groups.append(strip)
        return groups

    def continues(self, left: Places, right: Places, rows: Places) -> bool:
        before, after = (self.cells(rows[0], side) for side in (left, right))
        if not before or not after or vocabulary.setting_called(text_of(after[0])) not in (None, "scenario"):
            return False
        if len(after) == 1 < len(right) and len(rows) > 1 and _header_score(self.cells(rows[1], right)) >= 2:
            return False
        ours, theirs = (
            {min(c) for cell in side if (c := concepts(text_of(cell)))} for side in (before, after)
        )
        leads = _KEYS & set(concepts(text_of(after[0])))
        whole = len(after) > 1 and leads and ours & _KEYS and (ours - _LABELS or "value" in theirs)
        on_left, on_right = (self.filled[:, side][rows].any(axis=1) for side in (left, right))
        return not ((ours & theirs) - {"demand"} or whole or (on_right & ~on_left).sum() > 1)

    def block(self, rows: Places, at: int, places: Places) -> Block:
        def line(row: int) -> list[str]:
            return [" ".join(text_of(cell).split()) for cell in self.sheet.cells[row, places]]

        top, start, headers = int(rows[at]), at + 1, line(rows[at])
        above = line(top - 1) if top else []
        title = " ".join(text for row in rows[max(at - 2, 0) : at] for text in line(row) if text)
        remarks = []
        if start + 1 < len(rows):
            below = line(rows[start])
            if _is_subheader(headers, below):
                headers, start = _joined(headers, below), start + 1
                remarks.append(f"row {rows[at + 1] + 1} continues the headers")
            elif _holds_units(below, line(rows[start + 1])):
                headers = [
                    f"{h} ({u.strip('()[]')})" if h and _says_much(u) else h
                    for h, u in zip(headers, below, strict=True)
                ]
                start += 1
                remarks.append(f"row {rows[at + 1] + 1} holds units")
        if start == at + 1 and sum(map(bool, above)) > 1:
            headers = _under_groups(above, headers)
        return Block(self.sheet, top, rows[start:], places, tuple(headers), title, remarks=tuple(remarks))


def _is_subheader(headers: list[str], below: list[str]) -> bool:
    """Years, or lat and lon, under a header that spans them."""
    spanned = any(low and not high for high, low in zip(headers, below, strict=True))
    filled = [text for text in below if text]
    return bool(spanned and headers[0] and not below[0] and all(moment(t) or concepts(t) for t in filled))


def _spread(groups: list[str]) -> list[str]:
    spread: list[str] = []
    for group in groups:
        spread.append(group or (spread[-1] if spread else ""))
    return spread


def _joined(groups: list[str], headers: list[str]) -> list[str]:
    return [
        f"{group} {header}".strip() if moment(header) and concepts(group) else header or own
        for own, group, header in zip(groups, _spread(groups), headers, strict=True)
    ]


def _under_groups(above: list[str], headers: list[str]) -> list[str]:
    """A group's name matters where it says what its periods hold, or stands in for an empty header."""
    joined = _joined(above, headers)
    return [new if old or concepts(new) else "" for new, old in zip(joined, headers, strict=True)]


def _is_unit(text: str) -> bool:
    lists = ("units", "currencies", "miles", "kilometres", "metres", "yearly", "monthly")
    return bool(re.fullmatch(r"[(\[].*[)\]]|.*[$€£¥%°].*", text)) or any(
        vocabulary.says(text, n) for n in lists
    )


def _says_much(unit: str) -> bool:
    return _is_unit(unit) or bool(header_power(unit))


def _holds_units(row: list[str], following: list[str]) -> bool:
    over_numbers = [text for text, under in zip(row, following, strict=True) if text and _is_figure(under)]
    plain = not any(_is_figure(text) and re.search("[1-9]", text) for text in row)
    labelled = row[0] and not _is_unit(row[0]) and row[0] != "-"
    return bool(
        plain
        and over_numbers
        and not labelled
        and 2 * sum(text == "-" or _says_much(text) for text in over_numbers) >= len(over_numbers)
    )
