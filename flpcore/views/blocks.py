"""What a study has to say about a plan, as plain data that pages and reports each draw in their own way.

All text here is plain text, users' names included: whoever draws it escapes it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

import pandas as pd

if TYPE_CHECKING:
    from flpcore.views.maps.scene import Scene

Format = Literal["money", "number", "whole", "percent", "text"]


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: float | str | None
    format: Format = "money"
    help: str = ""


@dataclass(frozen=True)
class Table:
    """`rows` has the columns to show, under their headings. `formats` is by heading; other numbers are 'number'."""

    title: str
    rows: pd.DataFrame
    formats: Mapping[str, Format] = field(default_factory=dict)
    note: str = ""


@dataclass(frozen=True)
class Chart:
    """`data` has the x axis as its index and a column for each series. A series named as a site takes its colour.

    `overlay` adds dashed lines over the same index. A waterfall has one column, and `totals` names its
    rows that are sums. A heat map shows `data` as it stands, with `cell_text` written in the cells.
    A tornado has a row for each setting and two columns of changes, drawn sideways and labelled by `cell_text`.
    """

    title: str
    kind: Literal["bars", "stacked", "lines", "waterfall", "heatmap", "tornado"]
    data: pd.DataFrame
    x_title: str = ""
    y_title: str = ""
    format: Format = "money"
    note: str = ""
    overlay: pd.DataFrame | None = None
    totals: Sequence[str] = ()
    cell_text: pd.DataFrame | None = None


@dataclass(frozen=True)
class Note:
    text: str


@dataclass(frozen=True)
class Section:
    """One tab of the results."""

    title: str
    blocks: Sequence[Chart | Table | Note]


@dataclass(frozen=True, eq=False)
class Rivals:
    """For the map. `outlets`: name, x, y (lon, lat if geographic), period (present from).

    `holdings`: customer (id), period, rival (a name), for the customers that a rival holds.
    """

    outlets: pd.DataFrame
    holdings: pd.DataFrame


@dataclass(frozen=True)
class ResultView:
    """The map needs no block: it is drawn from the plan's `sites` and `flows`.

    If those have a `scenario` column, the map offers the choice. A `role` column in `sites` marks the 'plant'
    rows, whose flows go to sites; all other flows go to customers.
    `maps`, by title, are for the reports of analyses that have no single plan.
    """

    sentences: Sequence[str]
    key_figures: Sequence[KeyFigure]
    sections: Sequence[Section]
    rivals: Rivals | None = None
    maps: Mapping[str, "Callable[[], Scene]"] = field(default_factory=dict)
