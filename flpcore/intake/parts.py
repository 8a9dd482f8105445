"""A block's share of a table: its rows, and what its columns were taken for."""

from dataclasses import dataclass, replace

import numpy as np

from flpcore import words
from flpcore.case.schema import TABLES
from flpcore.intake import roles
from flpcore.intake.blocks import Block
from flpcore.intake.columns import Matches, fields_of, find_header, match_columns, period_header
from flpcore.intake.findings import Choices, Findings
from flpcore.intake.layout import Layout
from flpcore.intake.matrices import has_periods_down
from flpcore.intake.numbers import mostly_numbers, read_number
from flpcore.intake.rows import check_lengths, is_total
from flpcore.intake.sheet import text_of
from flpcore.intake.vocabulary import concepts, says, squash, value_means

_AXES = {"x": "lon", "y": "lat"}
_TIMES = ("yearly", "monthly", "weekly", "daily")
_MATTERS = {"capacity", "fixed_cost", "opening_cost", "closing_cost", "unit_cost", "cost", "freight"}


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


def explain(part: Part, choices: Choices, findings: Findings) -> None:
    """Says how a part was read, and warns of the columns that seem to matter but are not used."""
    block, matches = part.block, part.matches
    in_order = sorted((column, name) for name, column in matches.fields.items())
    read = [f"'{block.headers[c]}' as {name}" for c, name in in_order if block.headers[c] != name]
    for name, pairs in matches.by_period.items():
        read.append(f"{words.listing((repr(block.headers[c]) for c, _ in pairs), 4)} as {name} by period")
    spare = [column for column in part.spare if block.sample(column)]
    sentences = [
        f"{block.label}: read as {part.table}, with the header in row {block.top + 1}.",
        f"Columns: {'; '.join(read)}." if read else "",
        f"Not used in the plan: {words.listing((repr(block.headers[c]) for c in spare), 12)}."
        if spare
        else "",
    ]
    findings.note(" ".join(filter(None, sentences)))
    if block.has_figures_for_headers and not any(map(concepts, block.written)) and not matches.by_period:
        message = f"{block.label} has no headers: its first row holds {words.listing(block.written, 4)}."
        findings.error(message, "Add a row above it that names the columns.", part.table, block.top + 1)
    chosen = choices.columns_of(part.table)
    for column in spare:
        _question_spare(part, column, chosen, findings)


def _question_spare(part: Part, column: int, chosen: dict[str, str], findings: Findings) -> None:
    block, fields = part.block, part.matches.fields
    header, place = block.headers[column], (part.table, block.top + 1, block.headers[column])
    meant = set(concepts(block.written[column]))
    twins = [
        n
        for n, c in fields.items()
        if n not in chosen and squash(block.written[c]) == squash(block.written[column])
    ]
    if twins and block.written[column] and (block.column(column) != block.column(fields[twins[0]])).any():
        letters = f"{block.letter(fields[twins[0]])} and {block.letter(column)}"
        remedy = f"Rename one, or choose it by its letter (--column {part.table}.{twins[0]}={block.letter(column)})."
        findings.error(
            f"Columns {letters} of {block.label} are both headed '{block.written[column]}'.", remedy, *place
        )
    elif name := part.matches.doubted.get(column):
        message = f"'{header}' was not read as {name}, because of values such as '{text_of(block.sample(column)[0])}'."
        findings.warn(
            message, f"Mend them if it is that column (--column {part.table}.{name}=HEADER).", *place
        )
    elif (
        part.table in ("sites", "site_products")
        and not meant & {*chosen, *(() if period_header(header) else fields)}
        and not is_total(header)
    ):
        costly = meant & _MATTERS or ("cost" in header.lower() and not _MATTERS - {"capacity"} & set(fields))
        if costly and mostly_numbers(block.sample(column)):
            remedy = (
                "If it should count, choose its meaning on the Data page (--column), or add it to the sites."
            )
            findings.warn(f"'{header}' in {block.label} is not used in the plan.", remedy, *place)


def check_demand(parts: list[Part], findings: Findings) -> None:
    if any("demand" in {*part.matches.fields, *part.matches.by_period} for part in parts):
        return
    for part in parts:
        figures = [
            f"'{part.block.headers[c]}'"
            for c in part.spare
            if part.block.written[c] and mostly_numbers(part.block.sample(c))
        ]
        if part.table == "customers" and figures:
            message = f"No column was recognised as demand; it may be {words.listing(figures, joiner='or')}."
            findings.warn(
                message, "Choose it on the Data page (--column customers.demand=HEADER).", "customers"
            )


def check_times(parts: list[Part], findings: Findings) -> None:
    """Monthly rent beside annual demand would be taken for the same period."""
    flows = ("demand", "capacity", "fixed_cost")
    headers = [p.block.headers[c] for p in parts for name, c in p.matches.fields.items() if name in flows]
    spans = {span: f"'{header}'" for header in headers for span in _TIMES if says(header, span)}
    if len(spans) > 1:
        message = f"{words.listing(spans.values())} are for different lengths of time, but are all read as one period."
        findings.warn(message, "Convert them to the same length.")


def check_chosen_columns(layout: Layout, parts: list[Part], choices: Choices, findings: Findings) -> None:
    matrices = layout.having(*roles.MATRICES) if choices.columns else []
    margins = {squash(text_of(label)) for block in matrices for label in (*block.written, *block.column(0))}
    for key, header in choices.columns.items():
        table, _, name = key.partition(".")
        known = (
            ["kind", "is_site", "is_customer"]
            if table == roles.BOTH
            else list(fields_of(table))
            if table in TABLES
            else []
        )
        blocks = [part.block for part in parts if part.table == table] + layout.having(table)
        if name not in known:
            near = words.nearest(key, [f"{t}.{n}" for t in TABLES for n in fields_of(t)])
            findings.error(
                f"There is no column '{key}'.", f"Did you mean '{near}'?" if near else "Write TABLE.NAME."
            )
        elif header and squash(header) not in margins and all(find_header(b, header) is None for b in blocks):
            headers = dict.fromkeys(h for block in blocks for h in block.headers)
            remedy = (
                f"Its headers are {words.listing(headers, 15)}."
                if blocks
                else f"Say which file it is (--table {table}=FILE)."
            )
            findings.error(f"No {table} table has a column '{header}'.", remedy, table, None, header)
