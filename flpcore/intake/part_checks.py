"""How each part was read, told to the planner, and doubts about its columns."""

from flpcore import words
from flpcore.case.schema import TABLES
from flpcore.intake import roles
from flpcore.intake.columns import fields_of, find_header, period_header
from flpcore.intake.findings import Choices, Findings
from flpcore.intake.layout import Layout
from flpcore.intake.numbers import mostly_numbers
from flpcore.intake.parts import Part
from flpcore.intake.rows import is_total
from flpcore.intake.sheet import text_of
from flpcore.intake.vocabulary import concepts, says, squash

_TIMES = ("yearly", "monthly", "weekly", "daily")
_MATTERS = {"capacity", "fixed_cost", "opening_cost", "closing_cost", "unit_cost", "cost", "freight"}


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
