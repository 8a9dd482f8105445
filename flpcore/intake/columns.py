"""Which column of a block is which column of a table."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from flpcore.case.cells import CELL_ERROR
from flpcore.case.periods import Moment, moment
from flpcore.case.schema import TABLES, Field
from flpcore.intake.blocks import Block
from flpcore.intake.degrees import fraction_in, read_angle, read_pair
from flpcore.intake.numbers import mostly_numbers, read_number
from flpcore.intake.sheet import text_of
from flpcore.intake.vocabulary import concepts, says, squash, value_means

_CUSTOMER = (
    "customer",
    "id",
    "to",
    "customer_name",
    "name",
    "location",
    "town",
    "postcode",
    "address",
    "region",
)
_SITE = ("site", "id", "from", "site_name", "name", "location", "town")
# The meanings of a header that fill a column, best first. Any other column is filled by its own name.
_FILLED_BY = {
    "customers.id": ("id", *_CUSTOMER, "country"),
    "customers.name": ("name", "customer_name", "customer", "location"),
    "sites.id": ("id", *_SITE),
    "sites.name": ("name", "site_name", "site", "location"),
    "demand.customer": _CUSTOMER,
    "lanes.from": ("from", "site", "from_name", "site_name"),
    "lanes.to": ("to", "customer", "to_name", "customer_name"),
    "lanes.unit_cost": ("unit_cost", "freight", "cost", "rate"),
    "products.id": ("id", "product", "name", "product_name"),
    "scenarios.id": ("id", "scenario", "name", "scenario_name"),
    "competitors.id": ("id", "name", "location", "customer"),
    "targets.id": ("id", "name"),
    "site": _SITE,
    "product": ("product", "product_name"),
    "scenario": ("scenario", "scenario_name"),
    "period": ("period", "week", "month", "quarter", "year"),
}
# Columns that the reader takes in and turns into the table's own.
COORDINATES = Field("coordinates", "Latitude and longitude in one cell.", "text")
YEAR = Field("year", "The year of the month or quarter in the period column.", "text")
# The table in which a column that is given period by period ends up.
OVER_TIME = {
    "customers": "demand",
    "demand": "demand",
    "sites": "site_periods",
    "site_periods": "site_periods",
}


@dataclass(frozen=True)
class Matches:
    """Columns of a block, by what they were taken for. `by_period` holds (column, period label) pairs."""

    fields: dict[str, int] = field(default_factory=dict)
    by_period: dict[str, list[tuple[int, str]]] = field(default_factory=dict)
    # Headers that name a column which their values do not bear out.
    doubted: dict[int, str] = field(default_factory=dict)
    # Minutes and seconds in columns of their own: the axis, and their number to a degree.
    fractions: dict[int, tuple[str, int]] = field(default_factory=dict)

    @property
    def used(self) -> set[int]:
        return {
            *self.fields.values(),
            *self.fractions,
            *(column for pairs in self.by_period.values() for column, _ in pairs),
        }


def fields_of(table: str) -> dict[str, Field]:
    own = TABLES[table].columns
    extra = [COORDINATES] * ("lat" in own) + [YEAR] * ("period" in own)
    return own | {column.name: column for column in extra}


def find_header(block: Block, wanted: str) -> int | None:
    """The column with that header, or else that letter."""
    for names, name in (
        (block.headers, wanted.strip()),
        ([squash(header) for header in block.headers], squash(wanted)),
        ([block.letter(column) for column in range(len(block.places))], wanted.strip()),
    ):
        if name in names:
            return list(names).index(name)
    return None


def match_columns(block: Block, table: str, chosen: Mapping[str, str]) -> Matches:
    declared = fields_of(table)
    picked = {
        name: find_header(block, header) for name, header in chosen.items() if header and name in declared
    }
    fields = {name: column for name, column in picked.items() if column is not None}
    barred = {name for name, header in chosen.items() if not header}
    by_period = {
        name: pairs
        for name, pairs in _period_columns(block, table).items()
        if name not in barred
        and name not in fields
        and not {column for column, _ in pairs} & {*fields.values()}
    }
    matches = Matches(fields, by_period)
    taken = matches.used
    for _, name, column in sorted(_candidates(block, table)):
        if name in fields or name in barred or column in taken or (name == "demand" and name in by_period):
            continue
        if _bears_out(block, column, declared[name]):
            fields[name] = column
            taken.add(column)
        elif _is_clear(block.written[column], declared[name]):
            matches.doubted[column] = name
    _complete(block, table, matches, barred)
    return matches


def _is_clear(header: str, declared: Field) -> bool:
    """Whether a header means that column so plainly that passing it over needs a warning."""
    if declared.is_numeric:
        return len(concepts(header)) == 1
    return squash(header) == squash(declared.name) and declared is not COORDINATES


def _candidates(block: Block, table: str) -> list[tuple[tuple[int, ...], str, int]]:
    found: list[tuple[tuple[int, ...], str, int]] = []
    key = TABLES[table].key[0]
    for name in fields_of(table):
        meanings = _FILLED_BY.get(f"{table}.{name}") or _FILLED_BY.get(name) or (name,)
        for column, header in enumerate(block.written):
            meant = concepts(header)
            if squash(header) == squash(name) and name not in (YEAR.name, COORDINATES.name):
                found.append(((0, header != name, 0, 0), name, column))
            for tier, concept in enumerate(meanings):
                if concept in meant and (name != "name" or concept != "location" or says(header, "places")):
                    # A status or a pair of coordinates is proven by its values, so it has first pick.
                    turn = {"status": 1, "force": 1, COORDINATES.name: 1, key: 2, YEAR.name: 4}.get(name, 3)
                    last_resort = name == key and concept in (
                        "name",
                        "customer_name",
                        "site_name",
                        *_CUSTOMER[5:],
                    )
                    found.append(((5 if last_resort else turn, tier, meant[concept], column), name, column))
    return found


def _complete(block: Block, table: str, matches: Matches, barred: set[str]) -> None:
    fields, key = matches.fields, TABLES[table].key[0]
    if YEAR.name in fields and {"period"} & set(concepts(block.written[fields.get("period", 0)])):
        del fields[YEAR.name]
    if "period" not in fields:
        fields.pop(YEAR.name, None)
    lacks_capacity = "capacity" not in {*fields, *barred}
    if lacks_capacity and "max_capacity" in fields and "max_capacity" not in block.written:
        fields["capacity"] = fields.pop("max_capacity")
    if "lat" in fields and "lon" in fields:
        parts = {c: fraction_in(header) for c, header in enumerate(block.written) if c not in matches.used}
        matches.fractions.update({column: part for column, part in parts.items() if part})
        fields.pop(COORDINATES.name, None)
    for column, name in list(matches.doubted.items()):
        if name in fields or name in matches.by_period or column in matches.used:
            del matches.doubted[column]
    if key not in barred and table in OVER_TIME:
        _stand_in(block, key, matches)


def _stand_in(block: Block, key: str, matches: Matches) -> None:
    """With no id, the name or the place identifies a row; failing those, the first column of text."""
    fields = matches.fields
    stand_ins = [
        fields[name]
        for name in ("name", "town", "postcode", "address", "region", "country")
        if name in fields
    ]
    unknown = [c for c in range(min(3, len(block.places))) if c not in matches.used and block.sample(c)]
    texts = [c for c in unknown if not concepts(block.written[c]) and not mostly_numbers(block.sample(c))]
    unnamed = [c for c in unknown if c == 0 and not block.written[0]]
    if key not in fields and (options := [*stand_ins[:1] * ("name" in fields), *texts, *stand_ins, *unnamed]):
        fields[key] = options[0]
    if fields.get("name") == fields.get(key):
        fields.pop("name", None)


def _bears_out(block: Block, column: int, declared: Field) -> bool:
    """A header in the table's own words is believed, and its faulty cells are reported. Others need values that fit."""
    header = block.written[column]
    own = header == declared.name or (declared.is_numeric and squash(header) == squash(declared.name))
    if own and declared is not COORDINATES:
        return True
    sample = [cell for cell in block.sample(column) if not CELL_ERROR.fullmatch(str(cell))]
    if not sample:
        return declared is not COORDINATES and (
            squash(header) == squash(declared.name) or bool(block.sample(column))
        )
    fitting = sum(_fits(cell, declared, header) for cell in sample)
    return fitting == len(sample) if declared.name == "force" else 2 * fitting >= len(sample)


def _fits(cell: Any, declared: Field, header: str) -> bool:
    if declared is COORDINATES:
        return read_pair(cell) is not None
    if declared.kind in ("flag", "choice"):
        return choice_in(text_of(cell), declared, header) is not None
    if not declared.is_numeric:
        return True
    if (
        declared.name in ("lat", "lon")
        and read_angle(text_of(cell).replace("O", "W"), declared.name) is not None
    ):
        return True
    return read_number(cell) is not None or cell == "-" or value_means(cell, "unlimited")


def choice_in(text: str, declared: Field, header: str) -> str | None:
    """The column's own word for a cell, '' for its default, or None if the cell says nothing known."""
    flag = next((word for word in ("true", "false") if value_means(text, word)), None)
    if declared.kind == "flag":
        return flag
    if own := next((choice for choice in declared.choices if squash(choice) == squash(text)), None):
        return own
    if declared.name == "status":
        if flag and (value_means(header, "existing") or "exist" in header.lower()):
            return "existing" if flag == "true" else "candidate"
        return next((status for status in declared.choices if value_means(text, status)), None)
    if declared.name == "force" and flag and squash(header) != "force":
        return "open" if flag == "true" else ""
    return None


@lru_cache(maxsize=20_000)
def period_header(header: str) -> tuple[str, str] | None:
    """The meaning ('' for none) and the period of a header such as '2027' or 'Demand Q1 2027'."""
    if len(header) > 80:
        return None
    bare = _without_remarks(header)
    if moment(bare) or moment(bare, day_first=False):
        return "", bare
    cuts = [
        cut.start() for cut in re.finditer(r"[\s_(]+|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])|(?<=年)", bare)
    ]
    splits = [pair for cut in cuts for pair in ((bare[:cut], bare[cut:]), (bare[cut:], bare[:cut]))]
    for words, period in sorted(splits, key=lambda pair: -len(pair[1])):
        label, meant = period.strip(" _-()[]"), concepts(words.strip(" _-"), loosely=False)
        if meant and moment(label):
            return min(meant, key=lambda concept: (concept == "force", meant[concept])), label
    return None


def _without_remarks(header: str) -> str:
    return re.sub(
        r"(?i)\s*[(\[]\D*(000s?)?[)\]]$|\b(actuals?|plan|budget|est|ist|real)\b\.?", "", header
    ).strip()


def _without_subtotals(pairs: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """A year's or quarter's column beside its own months is their sum."""
    moments = [moment(label) for _, label in pairs]
    finer = {"year": ("quarter", "month"), "quarter": ("month",)}
    covered = {(found.grain, found.year, found.month) for found in moments if found}

    def is_sum(found: Moment | None) -> bool:
        return bool(
            found and any((g, found.year, found.month) in covered for g in finer.get(found.grain, ()))
        )

    return [pair for pair, found in zip(pairs, moments, strict=True) if not is_sum(found)]


def _period_columns(block: Block, table: str) -> dict[str, list[tuple[int, str]]]:
    if table not in OVER_TIME:
        return {}
    declared = TABLES[OVER_TIME[table]].columns
    titled = [name for name in concepts(block.title or block.sheet.own_name) if name in declared]
    usual = next((name for name in titled if declared[name].is_numeric), "demand")
    found: dict[tuple[str, str], list[tuple[int, str]]] = defaultdict(list)
    for column, header in enumerate(block.written):
        meaning, label = period_header(header) or ("", "")
        name = meaning or usual
        sample = block.sample(column) if label else []
        if (
            label
            and name in declared
            and declared[name].is_numeric
            and (not sample or mostly_numbers(sample))
        ):
            # 'Weight 2027' and 'Volume 2027' are two series.
            found[name, squash(_without_remarks(header).replace(label, "")) if meaning else ""].append(
                (column, label)
            )
    series: dict[str, list[tuple[int, str]]] = {}
    plain = {concept for header in block.written for concept in concepts(header)}
    for (name, _), pairs in sorted(found.items(), key=lambda item: -len(item[1])):
        lone_year = name not in plain and len(pairs[0][1]) >= 4
        if len(pairs) > 1 or lone_year:
            series.setdefault(name, _without_subtotals(pairs))
    return series
