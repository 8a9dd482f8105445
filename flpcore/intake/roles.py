"""What a block holds, judged by its name, its headers and its values."""

from collections.abc import Mapping

from flpcore.case.schema import TABLES
from flpcore.intake import vocabulary
from flpcore.intake.blocks import Block
from flpcore.intake.columns import Matches, find_header, match_columns
from flpcore.intake.findings import Choices
from flpcore.intake.sheet import text_of
from flpcore.intake.vocabulary import concepts, value_means

BOTH, PLACES, UNUSED = "customers_and_sites", "places", "unused"
# A matrix, by the lanes column that it fills.
MATRICES = {"distances": "distance", "costs": "unit_cost"}
ROLES = tuple(dict.fromkeys(("customers", "sites", BOTH, "demand", *MATRICES, "settings", *TABLES, UNUSED)))

_NEVER_GUESSED = ("members", "member_demand")
_BY_NAME_ONLY = ("competitors", "scenarios", "products", "loan_rates")
_OF_SITES = {"capacity", "fixed_cost", "opening_cost", "closing_cost"}
PLACING = {"lat", "x", "coordinates", "town", "address", "postcode"}


def named(block: Block) -> list[str]:
    """The tables that a block's sheet, title or file is named for."""
    sheet = block.sheet
    title = block.title if len(block.title.split()) <= 8 else ""
    file = sheet.file.rpartition("/")[2].rpartition(".")[0] if sheet.only else ""
    names = (sheet.own_name, title, file) if block.alone else (title, sheet.own_name, file)
    return next(filter(None, map(vocabulary.named_tables, names)), [])


def is_canonical(block: Block) -> bool:
    return block.alone and block.sheet.own_name in (*TABLES, "settings")


def fits(block: Block, table: str, choices: Choices) -> bool:
    if table not in TABLES:
        return table != "settings" or holds_settings(block)
    found = match_columns(block, table, choices.columns_of(table))
    given = {*found.fields, *found.by_period}
    required = {name for name, column in TABLES[table].columns.items() if column.required}
    return required <= given and bool(given)


def holds_settings(block: Block) -> bool:
    def share(cells: list[object]) -> float:
        return sum(bool(vocabulary.setting_called(text_of(cell))) for cell in cells) / max(len(cells), 1)

    down = max(share(block.sample(column)[:40]) for column in range(min(2, len(block.places))))
    return len(block.places) > 1 and (
        down >= 0.5 or (len(block.rows) <= 1 and share([*block.written]) >= 0.5)
    )


def guess_role(block: Block, choices: Choices) -> str:
    hints = named(block)
    own = vocabulary.exact_table(block.sheet.own_name)
    if own and block.alone and (is_canonical(block) or own in ("customers", "sites")):
        return own
    if not len(block.rows):
        return UNUSED
    if holds_settings(block) or (hints == ["settings"] and "value" in meanings(block)):
        return "settings"
    if own and own not in (*_NEVER_GUESSED, "settings") and hints == [own] and fits(block, own, choices):
        return own
    return _by_columns(block, hints, choices)


def meanings(block: Block) -> set[str]:
    return {concept for header in block.written for concept in concepts(header)}


def _by_columns(block: Block, hints: list[str], choices: Choices) -> str:
    def matched(table: str) -> Matches:
        return match_columns(block, table, choices.columns_of(table))

    lanes = matched("lanes").fields
    customers, sites = matched("customers"), matched("sites")
    if (
        {"from", "to"} < set(lanes)
        and set(lanes) & {"distance", "unit_cost", "allowed"}
        and not (PLACING & set(customers.fields))
    ):
        return "lanes"
    if len({"customers", "sites"} & set(hints)) != 1 and row_kinds(block, choices):
        return BOTH
    has_demand = "demand" in customers.fields or "demand" in customers.by_period
    for table in _BY_NAME_ONLY:
        if (
            table in hints
            and not has_demand
            and "site" not in meanings(block)
            and fits(block, table, choices)
        ):
            return table
    if fits(block, "loan_rates", choices):
        return "loan_rates"
    side = _side(block, hints, has_demand, bool(_OF_SITES & {*sites.fields, *sites.by_period}))
    if side == "sites":
        return _site_table(block, sites, hints, choices)
    placed = bool(PLACING & set(customers.fields))
    if side == PLACES or "id" not in customers.fields:
        located = {"lat", "x", "coordinates"} & set(customers.fields) or (placed and len(block.places) <= 6)
        return (side if has_demand and side != PLACES else PLACES) if located else UNUSED
    demand = matched("demand").fields
    split = {"period", "product", "scenario"} & set(demand) and not _unique(block, customers.fields["id"])
    if side == "customers" and has_demand and (split or (not placed and "customers" not in hints)):
        return "demand"
    return side if has_demand or placed or ("customers" in hints and _is_headed(block, customers)) else UNUSED


def _side(block: Block, hints: list[str], has_demand: bool, has_costs: bool) -> str:
    """Whom the rows describe."""
    meant = meanings(block)
    by_name = {"customers" if hint == "demand" else hint for hint in hints} & {"customers", "sites"}
    by_key = {f"{key}s" for key in ("customer", "site") if {key, f"{key}_name"} & meant}
    if len(by_key) == 1 and (by_key == {"sites"}) == has_costs != has_demand:
        return by_key.pop()
    for found in (by_name, by_key):
        if len(found) == 1:
            return found.pop()
    if has_demand:
        return BOTH if has_costs and not by_key else "customers"
    return "sites" if has_costs else PLACES


def _site_table(block: Block, sites: Matches, hints: list[str], choices: Choices) -> str:
    if "id" not in sites.fields:
        return "sites" if PLACING & set(sites.fields) else UNUSED
    if not _unique(block, sites.fields["id"]) and not PLACING & set(sites.fields):
        for table, column in (("site_products", "product"), ("sizes", "size"), ("site_periods", "period")):
            found = match_columns(block, table, choices.columns_of(table)).fields
            if column in found:
                return table if set(found) - set(TABLES[table].key) else UNUSED
    described = set(sites.fields) - {"id", "name"} or sites.by_period
    return "sites" if described or (hints == ["sites"] and _is_headed(block, sites)) else UNUSED


def _is_headed(block: Block, matches: Matches) -> bool:
    return bool(concepts(block.written[matches.fields["id"]]))


def _unique(block: Block, column: int) -> bool:
    return len(set(block.column(column))) == len(block.rows)


def row_kinds(block: Block, choices: Choices) -> Mapping[str, int]:
    """The columns that tell sites from customers: 'kind', or 'is_site' and 'is_customer'. Empty if there are none."""
    chosen = {name: find_header(block, header) for name, header in choices.columns_of(BOTH).items() if header}
    if found := {name: column for name, column in chosen.items() if column is not None}:
        return found
    flags: dict[str, int] = {}
    for column, header in enumerate(block.written):
        meant = concepts(header)
        if not {"kind", "is_site", "is_customer", "site", "customer"} & set(meant):
            continue
        values = {text_of(cell) for cell in set(block.column(column))} - {""}
        if not 0 < len(values) <= 12:
            continue
        kinds = [kind_of(value) for value in values]
        if "kind" in meant and (BOTH in kinds or {"sites", "customers"} <= set(kinds)):
            return {"kind": column}
        if all(value_means(value, "true") or value_means(value, "false") for value in values):
            flags |= {f"is_{key}": column for key in ("site", "customer") if {key, f"is_{key}"} & set(meant)}
    # A lone flag marks the customers that could be sites too, unless it is merely a site numbered 1.
    lone = "is_site" in flags and {"is_site", "demand"} <= meanings(block)
    return flags if len(flags) == 2 or lone else {}


def kind_of(text: str) -> str | None:
    if value_means(text, "both"):
        return BOTH
    meant = concepts(text, loosely=False)
    return next((f"{key}s" for key in ("customer", "site") if key in meant or value_means(text, key)), None)
