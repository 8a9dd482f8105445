"""Distance and cost matrices, with capacities or demand in their margins."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from flpcore.case.schema import TABLES
from flpcore.intake.blocks import Block
from flpcore.intake.findings import Choices
from flpcore.intake.numbers import mostly_numbers
from flpcore.intake.rows import is_total
from flpcore.intake.sheet import text_of
from flpcore.intake.vocabulary import concepts, lane_measure, squash

_MARGINS = {
    "sites": ("capacity", "fixed_cost", "opening_cost", "unit_cost"),
    "customers": ("demand", "price"),
}

Ids = Mapping[str, set[str]]


@dataclass(frozen=True)
class Edge:
    """The labels along one side. Positions are among the block's rows, or its columns."""

    table: str
    ids: dict[int, str]
    margins: dict[str, int]
    left_out: tuple[str, ...]


@dataclass(frozen=True)
class Matrix:
    down: Edge
    across: Edge
    # Whether anything but habit says which side holds the sites.
    oriented: bool
    known: bool


def looks_like_matrix(block: Block) -> bool:
    labels = [c for c, header in enumerate(block.written) if c and _is_label(header)]
    numeric = [c for c in labels[:30] if mostly_numbers(block.sample(c)[:20]) or not block.sample(c)]
    return (
        len(block.rows) > 0 and not block.has_coordinates and len(numeric) >= max(2, 0.7 * len(labels[:30]))
    )


def _is_label(header: str) -> bool:
    return bool(header) and (len(header) == 1 or not concepts(header, loosely=False))


def has_periods_down(block: Block) -> bool:
    """Demand with a row for each period, and a column for each customer."""
    timed = {"period", "year", "quarter", "month", "week"} & set(concepts(block.written[0]))
    others = [header for header in block.written[1:] if not is_total(header)]
    return bool(timed) and all(map(_is_label, others)) and looks_like_matrix(block)


def measure_of(block: Block) -> str | None:
    names = (
        block.written[0],
        block.title,
        block.sheet.own_name,
        block.sheet.file if block.sheet.only else "",
    )
    return next(filter(None, map(lane_measure, names)), None)


def read_matrix(block: Block, known: Ids, choices: Choices) -> Matrix:
    down = dict(enumerate(map(text_of, block.column(0))))
    across = dict(list(enumerate(block.written))[1:])
    options = []
    for rows, columns in (("sites", "customers"), ("customers", "sites")):
        edges = (_edge(down, rows, known, choices), _edge(across, columns, known, choices))
        shares = [_share(edge, known) for edge in edges]
        corner = re.split(r"[\\/]", block.written[0])[0]
        said = {"sites": {"site", "from"}, "customers": {"customer", "to"}}[rows] & set(concepts(corner))
        sizes = sum(len(edge.ids) == len(known[edge.table]) for edge in edges)
        score = (sum(shares), sum(len(edge.margins) for edge in edges), bool(said), sizes)
        options.append((score, Matrix(*edges, oriented=True, known=min(shares) >= 0.5)))
    best = max(options, key=lambda option: option[0])[1]
    return replace(best, oriented=options[0][0] != options[1][0])


def _share(edge: Edge, known: Ids) -> float:
    return float(np.mean([label in known[edge.table] for label in edge.ids.values()] or [False]))


def _edge(labels: dict[int, str], table: str, known: Ids, choices: Choices) -> Edge:
    # The sites' capacities stand among the customers' labels, and the other way round.
    other = "customers" if table == "sites" else "sites"
    chosen = {squash(header): name for name, header in choices.columns_of(other).items() if header}
    ids, margins, left_out = {}, {}, []
    for at, label in labels.items():
        if label in known[table]:
            ids[at] = label
        elif chosen.get(squash(label)) in TABLES[other].columns:
            margins[chosen[squash(label)]] = at
        elif name := next((name for name in _MARGINS[other] if name in concepts(label, loosely=False)), None):
            margins.setdefault(name, at)
        elif (
            (label in known[other] and known[table])
            or is_total(label)
            or {"name", f"{table[:-1]}_name"} & set(concepts(label, loosely=False))
        ):
            left_out.append(label)
        else:
            ids[at] = label
    # Where the matrix alone names the places, 'wj' after j=1 … j=20 is not one of them.
    shapes = Counter(re.sub(r"\d+", "#", label) for label in ids.values())
    if ids and not known[table] and shapes.most_common(1)[0][1] >= max(3, 0.75 * len(ids)):
        odd = [at for at, label in ids.items() if not re.search(r"\d", label)]
        left_out += [ids.pop(at) for at in odd if len(odd) < len(ids)]
    return Edge(table, ids, margins, tuple(left_out))
