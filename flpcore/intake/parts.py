"""A block's share of a table: its rows, and what its columns were taken for."""

from dataclasses import dataclass, replace

import numpy as np

from flpcore import words
from flpcore.case.schema import TABLES
from flpcore.intake import roles
from flpcore.intake.blocks import Block
from flpcore.intake.columns import Matches, match_columns
from flpcore.intake.findings import Choices, Findings
from flpcore.intake.layout import Layout
from flpcore.intake.matrices import has_periods_down
from flpcore.intake.numbers import read_number
from flpcore.intake.rows import check_lengths, is_total
from flpcore.intake.sheet import text_of
from flpcore.intake.vocabulary import concepts, value_means

_AXES = {"x": "lon", "y": "lat"}


@dataclass(frozen=True, eq=False)
class Part:
    """`hidden` columns serve another part of the block. With `distinct`, rows that say the same count once."""

    block: Block
    table: str
    matches: Matches
    hidden: frozenset[int] = frozenset()
    distinct: bool = False

    @property
    def spare(self) -> list[int]:
        sums = {
            c for c, header in enumerate(self.block.written) if self.matches.by_period and is_total(header)
        }
        return sorted(set(range(len(self.block.places))) - self.matches.used - self.hidden - sums)


def find_parts(layout: Layout, choices: Choices, findings: Findings) -> list[Part]:
    parts = []
    for block, role in layout.roles.items():
        if role == roles.BOTH:
            parts += _both(block, choices, findings)
        elif role in TABLES and not (role == "demand" and has_periods_down(block)):
            parts.append(Part(block, role, match_columns(block, role, choices.columns_of(role))))
        if role != roles.UNUSED:
            check_lengths(block, role if role in (*TABLES, "settings") else None, findings)
    if not layout.having("customers", roles.BOTH) and not layout.kept.get("customers"):
        parts = [piece for part in parts for piece in _with_customers(part, choices)]
    if any(part.table == "demand" and roles.is_canonical(part.block) for part in parts):
        for part in parts:
            if part.table == "customers" and roles.is_canonical(part.block):
                part.matches.by_period.clear()
    _settle_axes(parts, choices, findings)
    return parts


def _both(block: Block, choices: Choices, findings: Findings) -> list[Part]:
    kinds = roles.row_kinds(block, choices)
    masks = {table: np.ones(len(block.rows), dtype=bool) for table in ("customers", "sites")}
    for name, column in kinds.items():
        texts = [text_of(cell) for cell in block.column(column)]
        if name == "kind":
            kind = {text: roles.kind_of(text) for text in set(texts)}
            masks = {
                table: np.array([kind[text] in (table, roles.BOTH) for text in texts], bool)
                for table in masks
            }
        else:
            marked = [text for text in set(texts) if value_means(text, "true")]
            masks[f"{name.removeprefix('is_')}s"] = np.isin(texts, marked)
    headers = words.listing(f"'{block.headers[column]}'" for column in kinds.values())
    how = (
        f"sites and customers were told apart by {headers}"
        if kinds
        else "every row is both a customer and a site"
    )
    findings.note(f"{block.label}: {how}.")
    neither = block.rows[~(masks["customers"] | masks["sites"])] + 1
    if len(neither):
        message = f"Row {words.listing(neither)} of {block.label} is marked as neither a customer nor a site."
        report = findings.error if "kind" in kinds else findings.warn
        report(message, "Mark it as one, or delete it.", "customers", int(neither[0]), headers.strip("'"))
    own = {table: replace(block, rows=block.rows[mask]) for table, mask in masks.items()}
    matched = {table: match_columns(own[table], table, choices.columns_of(table)) for table in own}
    hidden = frozenset({*kinds.values(), *matched["customers"].used, *matched["sites"].used})
    for matches in matched.values():
        for name in [name for name, column in matches.fields.items() if column in kinds.values()]:
            if name != "status" or "kind" not in kinds:
                del matches.fields[name]
    # What a supply row gives under the demand's header may be its capacity: it is shown as not used.
    shown = {
        "customers": None,
        "sites": matched["customers"].fields.get("demand") if "kind" in kinds else None,
    }
    return [Part(own[table], table, matched[table], hidden - {shown[table]}) for table in own]


def _with_customers(part: Part, choices: Choices) -> list[Part]:
    """A demand table that stands alone names the customers too, and may place them."""
    if part.table != "demand" or "customer" not in part.matches.fields:
        return [part]
    found = match_columns(part.block, "customers", choices.columns_of("customers")).fields
    fields = {name: column for name, column in found.items() if column not in part.matches.used}
    fields = {name: column for name, column in fields.items() if name not in ("demand", "id")}
    if "name" in fields and "location" in concepts(part.block.written[fields["name"]]):
        del fields["name"]
    if roles.is_canonical(part.block) and not fields and not part.matches.by_period:
        return [part]
    everything = frozenset(range(len(part.block.places)))
    customers = Matches({"id": part.matches.fields["customer"], **fields})
    return [
        replace(part, hidden=frozenset(fields.values())),
        Part(part.block, "customers", customers, everything, True),
    ]


def _settle_axes(parts: list[Part], choices: Choices, findings: Findings) -> None:
    """X and Y are degrees if they could be, and are as fine as degrees have to be, or other tables use degrees."""
    planar = [p for p in parts if set(_AXES) <= set(p.matches.fields) and "lat" not in p.matches.fields]
    if not planar:
        return
    values = {
        axis: [
            n.by_point
            for p in planar
            for cell in p.block.sample(p.matches.fields[axis])
            if (n := read_number(cell))
        ]
        for axis in _AXES
    }
    every = np.array(values["x"] + values["y"])
    possible = np.abs(values["x"]).max(initial=0) <= 180 and np.abs(values["y"]).max(initial=0) <= 90
    if not possible or not len(every) or any(choices.columns_of(p.table).get("x") for p in planar):
        return
    others = any({"lat", "coordinates"} & set(p.matches.fields) for p in parts if p not in planar)
    fine = np.mean(np.round(every, 1) != every) > 0.5 and np.abs(every).max() > 1
    canonical = all(
        p.block.written[p.matches.fields["x"]] == "x"
        and p.block.written[p.matches.fields.get("id", 0)] == "id"
        for p in planar
    )
    # Points scattered over a square from the origin are a textbook's plane.
    square = every.min() >= 0 and all(
        np.ptp(axis or [0]) > 0.6 * max(axis, default=0) for axis in values.values()
    )
    if others or (fine and not canonical and not square):
        for part in planar:
            part.matches.fields.update({_AXES[axis]: part.matches.fields.pop(axis) for axis in _AXES})
        findings.note("X and Y were taken for longitude and latitude, since their values look like degrees.")
    elif fine and not square and np.mean(np.round(every, 2) != every) > 0.5:
        remedy = "If they are degrees, head them lon and lat, or choose that on the Data page (--column)."
        findings.warn(
            "x and y were read as plane coordinates, but look like degrees.",
            remedy,
            planar[0].table,
            None,
            "x",
        )
