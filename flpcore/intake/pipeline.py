"""Files in, `Reading` out: decode, find tables, match columns, parse values, validate."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from flpcore import words
from flpcore.case import keys, limits
from flpcore.case.build import draft_case, with_tables
from flpcore.case.case import Case, has_demand_by_period
from flpcore.case.raw import RawTable
from flpcore.case.schema import TABLES
from flpcore.intake import combining, part_checks, parts, roles
from flpcore.intake.blocks import Block, find_blocks
from flpcore.intake.columns import fields_of
from flpcore.intake.findings import Choices, Findings
from flpcore.intake.frames import Piece, matrix_pieces, part_pieces, periods_down_piece
from flpcore.intake.gaps.places import locate_places
from flpcore.intake.layout import Layout, sheet_period
from flpcore.intake.matrices import has_periods_down, read_matrix
from flpcore.intake.parts import Part
from flpcore.intake.plausibility import doubts
from flpcore.intake.rows import data_rows
from flpcore.intake.setting_rows import settings_table
from flpcore.intake.sheet import Sheet
from flpcore.intake.sources import Source, unpack
from flpcore.intake.text_files import read_text
from flpcore.intake.values import ValueReader
from flpcore.intake.vocabulary import exact_table
from flpcore.intake.workbooks import is_workbook, read_workbook
from flpcore.problems import InputError, Problem, raise_errors


@dataclass
class Reading:
    """All that came of some files. `draft` is the case as far as it could be read, errors and all."""

    findings: Findings
    roles: dict[Block, str] = field(default_factory=dict)
    parts: list[Part] = field(default_factory=list)
    tables: dict[str, RawTable] = field(default_factory=dict)
    draft: Case | None = None

    @property
    def problems(self) -> tuple[Problem, ...]:
        found = self.draft.problems if self.draft else self.findings.problems
        tables = {table: place for place, table in enumerate((None, *TABLES))}
        return tuple(
            sorted(found, key=lambda p: (p.severity, tables.get(p.table, len(tables)), p.row or math.inf))
        )

    @property
    def notes(self) -> tuple[str, ...]:
        return self.draft.notes if self.draft else tuple(self.findings.notes)

    @property
    def is_sound(self) -> bool:
        return all(problem.severity == "warning" for problem in self.problems)

    def case(self) -> Case:
        """Raises `InputError` with every problem, if any is an error."""
        raise_errors(self.problems)
        assert self.draft is not None
        return self.draft


def read_sources(
    sources: Iterable[Source], choices: Choices, kept: Mapping[str, pd.DataFrame] | None = None
) -> Reading:
    """`kept` tables, in the form of `input_tables`, stand in for those that the files do not give."""
    findings, kept = Findings(), kept or {}
    sheets = _sheets(sources, choices, findings)
    unreadable = any(problem.severity == "error" for problem in findings.problems)
    blocks, doubts_of = _blocks(sheets, findings)
    ids = {name: set(kept[name]["id"]) for name in ("customers", "sites") if name in kept}
    layout = Layout(blocks, ids, choices, findings)
    reading = Reading(findings, layout.roles, parts.find_parts(layout, choices, findings))
    part_checks.check_chosen_columns(layout, reading.parts, choices, findings)
    for block, role in layout.roles.items():
        if role == roles.UNUSED:
            findings.note(f"{block.label} was not used. Its headers: {words.listing(block.headers)}.")
        else:
            findings.problems += doubts_of[block]
            findings.notes += [f"{block.label}: {remark}." for remark in block.remarks]
    if too_many := _counts(reading.parts):
        findings.problems += too_many
        return reading
    reader = ValueReader(choices, findings)
    given = _tables(layout, reading.parts, reader)
    if not given:
        _explain_nothing(blocks, findings)
        return reading
    reading.tables = {name: RawTable(frame) for name, frame in kept.items()} | given
    _link(reading.tables, choices, findings)
    reading = validated(reading)
    if unreadable and reading.draft:
        # What the unreadable file may have held is not worth a complaint of its own.
        told = [p for p in reading.draft.problems if p.row or p in findings.problems]
        reading.draft = replace(reading.draft, problems=tuple(told))
    return reading


def validated(reading: Reading) -> Reading:
    """The reading with its `tables` checked, and its places found."""
    findings = reading.findings
    case = draft_case(reading.tables, findings.notes, findings.problems)
    if any(problem.remedy == keys.SUM_REMEDY for problem in case.problems):
        findings.questions.add("sum_duplicates")
    if all(problem.severity == "warning" for problem in case.problems):
        case = locate_places(_with_steady_demand(case))
        case = replace(case, problems=(*case.problems, *doubts(case, findings)))
    return replace(reading, draft=case)


def _sheets(sources: Iterable[Source], choices: Choices, findings: Findings) -> list[Sheet]:
    sheets: list[Sheet] = []
    for source in sources:
        try:
            for file in unpack(source):
                found = (
                    read_workbook(file)
                    if is_workbook(file)
                    else [read_text(file, choices.encoding, findings)]
                )
                sheets += found
                if sum(sheet.cells.size for sheet in sheets) > 2 * limits.CELLS:
                    findings.error(f"Together the files have over {2 * limits.CELLS:,} cells.", "Give fewer.")
                    return []
        except InputError as error:
            findings.problems += error.problems
    return sheets


def _blocks(sheets: list[Sheet], findings: Findings) -> tuple[list[Block], dict[Block, list[Problem]]]:
    """The blocks, and the doubts about each, which matter only if it is used."""
    found = {}
    for sheet in sheets:
        blocks = find_blocks(sheet)
        if not blocks:
            findings.note(f"{sheet.label} is empty.")
            if not sheet.name and (table := exact_table(sheet.own_name)):
                report = findings.error if table in ("customers", "sites", "demand") else findings.warn
                report(f"'{sheet.label}' is empty.", "Export it again, or leave it out.")
        for block in blocks:
            own = Findings()
            found[data_rows(block, own)] = own.problems
    return list(found), found


def _counts(found: list[Part]) -> list[Problem]:
    """Checked before any value is parsed, so that a refusal is quick."""
    counts: dict[str, int] = defaultdict(int)
    for part in found:
        fields, periods = part.matches.fields, [len(pairs) for pairs in part.matches.by_period.values()]
        rows = len(set(part.block.column(fields["id"]))) if "id" in fields else len(part.block.rows)
        counts[part.table] = max(counts[part.table], rows)
        counts["periods"] = max([counts["periods"], *periods])
    return list(limits.count_problems(counts))


def _tables(layout: Layout, found: list[Part], reader: ValueReader) -> dict[str, RawTable]:
    findings, choices = reader.findings, reader.choices
    _survey(layout, found, reader)
    pieces: list[Piece] = []
    for part in found:
        part_checks.explain(part, choices, findings)
        pieces += part_pieces(part, sheet_period(part.block) if part.block in layout.yearly else None, reader)
    pieces += [
        periods_down_piece(block, reader) for block in layout.having("demand") if has_periods_down(block)
    ]
    part_checks.check_times(found, findings)
    if not layout.having("demand", *roles.MATRICES):
        part_checks.check_demand(found, findings)
    known = layout.ids() if layout.having(*roles.MATRICES) else {}
    for block in layout.having(*roles.MATRICES):
        measure = roles.MATRICES[layout.roles[block]]
        pieces += matrix_pieces(block, read_matrix(block, known, choices), measure, known, reader)
    tables = {}
    for table in dict.fromkeys(piece.table for piece in pieces):
        own = [piece for piece in pieces if piece.table == table]
        expected = all(piece.block in layout.chosen or piece.block in layout.yearly for piece in own)
        tables[table] = combining.combined(own, expected, findings)
    if settings := [settings_table(block, reader).cells for block in layout.having("settings")]:
        merged = pd.concat(settings)
        tables["settings"] = RawTable(merged[~merged.astype("str").duplicated()] if settings[1:] else merged)
    if reader.in_miles and not reader.rate_in_miles:
        message = "Distances in miles were converted to km, so rates and limits of distance count by the km."
        remedy = (
            "For a rate by the mile, name the setting 'transport_rate (per mile)', or divide it by 1.609."
        )
        findings.warn(message, remedy, "settings", None, "transport_rate")
    return tables


def _survey(layout: Layout, found: list[Part], reader: ValueReader) -> None:
    for part in found:
        declared = fields_of(part.table)
        texts = {column for name, column in part.matches.fields.items() if not declared[name].is_numeric}
        for column in part.matches.used - texts:
            reader.survey(part.block.sheet, part.block.sample(column))
    for block in layout.having("settings", *roles.MATRICES):
        reader.survey(
            block.sheet, [cell for c in range(1, min(len(block.places), 9)) for cell in block.sample(c)]
        )


def _link(tables: dict[str, RawTable], choices: Choices, findings: Findings) -> None:
    combining.link_by_names(tables, findings)
    if unknown := combining.unknown_customers(tables):
        findings.questions.add("add_unknown")
        if choices.add_unknown:
            combining.add_customers(tables, unknown, findings)
    if choices.sum_duplicates:
        findings.questions.add("sum_duplicates")
        findings.note("The demand of repeated rows was added up, as you chose.")


def _explain_nothing(blocks: list[Block], findings: Findings) -> None:
    if any(problem.severity == "error" for problem in findings.problems):
        return
    seen = [f"{block.label} (headed {words.listing(block.headers, 4)})" for block in blocks]
    findings.error(
        f"No table of customers or sites was found in {words.listing(seen, 3)}."
        if seen
        else "The files are empty.",
        "Head the columns with names such as id, lat, lon and demand, or say what the file holds on the Data page "
        "(--table customers=FILE --column customers.id=HEADER).",
        "customers",
    )


def _with_steady_demand(case: Case) -> Case:
    """A demand table of one figure a customer becomes the customers' own column, to which their growth applies."""
    demand, customers = case.table("demand"), case.table("customers")
    given = set(demand.dropna(axis="columns", how="all"))
    if has_demand_by_period(case) or given != {"customer", "period", "demand"}:
        return case
    customers["demand"] = customers["id"].map(demand.set_index("customer")["demand"]).fillna(0.0)
    return replace(with_tables(case, customers=customers, demand=pd.DataFrame()), problems=case.problems)
