"""Every block's role, decided with the other blocks in view."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import PurePath

from flpcore import words
from flpcore.case.periods import moment
from flpcore.case.schema import TABLES
from flpcore.intake import roles
from flpcore.intake.blocks import Block
from flpcore.intake.columns import match_columns
from flpcore.intake.findings import Choices, Findings
from flpcore.intake.matrices import Ids, Matrix, has_periods_down, looks_like_matrix, measure_of, read_matrix
from flpcore.intake.roles import BOTH, MATRICES, PLACES, UNUSED
from flpcore.intake.sheet import text_of
from flpcore.intake.vocabulary import exact_table

_ROLE_OF_MEASURE = {measure: role for role, measure in MATRICES.items()}
_REPORTED = {"customers", "sites", "settings"}


def tables_in(role: str) -> tuple[str, ...]:
    return ("customers", "sites") if role == BOTH else ("lanes",) if role in MATRICES else (role,)


def sheet_period(block: Block) -> str | None:
    """The year in a name such as 'Demand 2027'."""
    parts = block.sheet.own_name.replace("_", " ").split()
    tails = (" ".join(parts[start:]) for start in range(len(parts)))
    return next((tail for tail in tails if (found := moment(tail)) and found.year), None)


class Layout:
    """`roles` holds each block's role, and `chosen` the blocks whose role the planner gave."""

    def __init__(self, blocks: list[Block], kept: Ids, choices: Choices, findings: Findings) -> None:
        self.choices, self.findings, self.kept = choices, findings, kept
        self.chosen = self._chosen(blocks)
        self.passed_over = {
            block for block in blocks if block not in self.chosen and _is_beside_a_case(block, blocks)
        }
        self.roles = {block: self.chosen.get(block) or self._guess(block) for block in blocks}
        self.yearly: set[Block] = set()
        self._yield_to_chosen()
        self._keep_one_version()
        waiting = [block for block in blocks if self._may_be_matrix(block)]
        self._settle_places(waiting)
        known = self.ids(without=waiting)
        for block in waiting:
            self._settle_matrix(block, known)
        self._settle_both()

    def having(self, *wanted: str) -> list[Block]:
        return [block for block, role in self.roles.items() if role in wanted]

    def ids(self, without: Iterable[Block] = ()) -> Ids:
        """The ids and names by which a matrix may call the customers and the sites."""
        found = {table: set(self.kept.get(table, ())) for table in ("customers", "sites")}
        for table, ids in found.items():
            blocks = self.having(table, BOTH) or (self.having("demand") if table == "customers" else [])
            for block in set(blocks) - set(without):
                ids |= self._cells(block, table, "id") | self._cells(block, table, "name")
        return found

    def _cells(self, block: Block, table: str, name: str) -> set[str]:
        column = match_columns(block, table, self.choices.columns_of(table)).fields.get(name)
        return set() if column is None else set(map(text_of, set(block.column(column)))) - {""}

    def _chosen(self, blocks: list[Block]) -> dict[Block, str]:
        chosen: dict[Block, str] = {}
        for role, target in self.choices.tables:
            found = _targets(blocks, target)
            if not found:
                labels = [block.label for block in blocks]
                remedy = f"Choose from {words.listing(labels, 12, 'or')}."
                self.findings.error(f"There is no table at '{target}'.", remedy)
                continue
            if len(found) > 1 and role != UNUSED:
                guessed = [b for b in found if role in tables_in(roles.guess_role(b, self.choices))]
                found = (guessed or [b for b in found if roles.fits(b, role, self.choices)] or found)[:1]
            for block in found:
                sides = {role, chosen.get(block)}
                mixed = sides & {"customers", "sites"} and roles.row_kinds(block, self.choices)
                chosen[block] = BOTH if mixed or sides >= {"customers", "sites"} else role
        return chosen

    def _guess(self, block: Block) -> str:
        if block in self.passed_over:
            return UNUSED
        if has_periods_down(block) and "demand" in (roles.named(block) or ["demand"]):
            return "demand"
        return roles.guess_role(block, self.choices)

    def _yield_to_chosen(self) -> None:
        given = defaultdict(set)
        for block, role in self.chosen.items():
            for table in tables_in(role):
                given[table].add(block.written)
        for block, role in self.roles.items():
            if block in self.chosen or role in (UNUSED, PLACES):
                continue
            free = [table for table in tables_in(role) if table not in given]
            twin = any(block.written in given.get(table, ()) for table in tables_in(role))
            if not free or twin:
                self.roles[block] = UNUSED

    def _keep_one_version(self) -> None:
        """Blocks with the same headers are parts of one table, unless they repeat rows: then they are versions."""
        groups = defaultdict(list)
        for block, role in self.roles.items():
            if role != UNUSED and block not in self.chosen and not looks_like_matrix(block):
                groups[role, block.written].append(block)
        for (role, _), group in groups.items():
            if len(group) < 2 or role in (PLACES, "settings"):
                continue
            periods = {sheet_period(block) for block in group}
            if role == "demand" and None not in periods and len(periods) == len(group):
                self.yearly |= set(group)
                continue
            keys = [self._keys(block, tables_in(role)[0]) for block in group]
            if len(set().union(*keys)) < sum(map(len, keys)):
                first, *others = sorted(group, key=lambda block: not roles.is_canonical(block))
                self.roles |= dict.fromkeys(others, UNUSED)
                labels = words.listing(f"'{block.label}'" for block in others)
                message = f"'{first.label}' was read, and not {labels}: they look like versions of one table."
                remedy = (
                    f"To use another, choose it on the Data page (--table {tables_in(role)[0]}=FILE#SHEET)."
                )
                self.findings.warn(message, remedy, tables_in(role)[0])

    def _keys(self, block: Block, table: str) -> set[tuple[object, ...]]:
        fields = match_columns(block, table, self.choices.columns_of(table)).fields
        return set(
            zip(*(block.column(fields[name]) for name in TABLES[table].key if name in fields), strict=True)
        )

    def _may_be_matrix(self, block: Block) -> bool:
        role = self.roles[block]
        if block in self.passed_over or has_periods_down(block) or not looks_like_matrix(block):
            return False
        if role == "lanes":
            return not roles.fits(block, "lanes", self.choices)
        hints = roles.named(block)
        dated = sum(bool((found := moment(header)) and found.year) for header in block.written) > 1
        return block not in self.chosen and (
            "lanes" in hints or not (dated or "demand" in hints or exact_table(block.sheet.own_name))
        )

    def _settle_matrix(self, block: Block, known: Ids) -> None:
        matrix, measure = read_matrix(block, known, self.choices), measure_of(block)
        tableau = matrix.down.margins and matrix.across.margins
        expected = self.roles[block] == "lanes" or (measure and not (known["customers"] and known["sites"]))
        half_known = any(set(e.ids.values()) & known[e.table] for e in (matrix.down, matrix.across))
        if measure == "time":
            self.roles[block] = UNUSED
        elif matrix.known or tableau or self.roles[block] == "lanes" or (expected and half_known):
            self._take_matrix(block, measure)
        elif self.roles[block] == UNUSED and "lanes" in roles.named(block) and known["customers"]:
            message = (
                f"'{block.label}' was not used: its labels are not the ids of the sites and the customers."
            )
            self.findings.warn(
                message, "If it holds their distances or costs, label it with their ids.", "lanes"
            )
        elif self.roles[block] == UNUSED and not known["customers"] and not self.having("demand"):
            self._explain_matrix(block, matrix)

    def _take_matrix(self, block: Block, measure: str | None) -> None:
        if measure:
            self.roles[block] = _ROLE_OF_MEASURE[measure]
            return
        self.roles[block] = "distances"
        message = f"'{block.label}' is a matrix of sites and customers, but does not say of what."
        remedy = "Choose distances or costs on the Data page (--table distances=FILE#SHEET, or costs=)."
        self.findings.error(message, remedy, "lanes", block.top + 1)

    def _explain_matrix(self, block: Block, matrix: Matrix) -> None:
        rows, columns = len(matrix.down.ids), len(matrix.across.ids)
        others = matrix.down.left_out + matrix.across.left_out
        if min(rows, columns) < 3:
            return
        extra = f", with {words.listing(others)} beside it" if others else ""
        self.findings.error(
            f"'{block.label}' looks like a {rows} × {columns} matrix{extra}. Nothing says whether it holds "
            "distances or costs, nor what the customers' demand and the sites' capacities and costs are.",
            "Add customers and sites tables. Or choose distances or costs for it on the Data page, and say which "
            "row or column is which (--table distances=FILE#SHEET --column customers.demand=LABEL "
            "--column sites.capacity=LABEL --column sites.fixed_cost=LABEL).",
            "lanes",
            block.top + 1,
        )

    def _settle_places(self, waiting: list[Block]) -> None:
        """A list of places belongs to the table that shares its ids, else it is the table that is lacking."""
        for block in self.having(PLACES):
            own = self._cells(block, "customers", "id") | self._cells(block, "customers", "name")
            known = self.ids(without=waiting)
            unplaced = [t for t in known if not any(b.has_coordinates for b in self.having(t, BOTH))]
            sharing = [table for table in unplaced if 2 * len(own & known[table]) >= len(known[table]) > 0]
            lacking = [table for table in known if not known[table]]
            self.roles[block] = next(iter(sharing + lacking), UNUSED)
            if self.roles[block] == "sites" and not sharing:
                message = f"'{block.label}' does not say what its places are; they were taken for the sites."
                self.findings.warn(message, "If they are not, say so on the Data page (--table).", "sites")

    def _settle_both(self) -> None:
        """Rows with both demand and site costs are sites too only for want of others."""
        for block in self.having(BOTH):
            if block not in self.chosen and not roles.row_kinds(block, self.choices):
                others = [table for table in ("sites", "customers") if self.having(table)]
                self.roles[block] = (
                    {"sites": "customers", "customers": "sites"}[others[0]] if others else BOTH
                )
        for block in self.having("demand"):
            fields = match_columns(block, "demand", self.choices.columns_of("demand"))
            simple = not fields.by_period and not {"period", "product", "scenario"} & set(fields.fields)
            named = (
                self.having("customers", BOTH) or self.kept.get("customers") or len(self.having("demand")) > 1
            )
            if simple and not named and block not in self.chosen and not has_periods_down(block):
                self.roles[block] = "customers"


def _targets(blocks: list[Block], target: str) -> list[Block]:
    """Where two files share a name, the folder decides."""
    found = [block for block in blocks if _is_target(block, target)]
    wanted = PurePath(target).as_posix()
    return [block for block in found if wanted in (block.label, block.sheet.label, block.sheet.file)] or found


def _is_target(block: Block, target: str) -> bool:
    """Whether FILE, FILE#SHEET or a block's own label means this block."""
    sheet = block.sheet
    files = {sheet.file, PurePath(sheet.file).name, sheet.file.partition("/")[0]}
    names = {
        f"{file}{rest}".lower()
        for file in files
        for rest in ("", f"#{sheet.name}", block.label[len(sheet.file) :])
    }
    wanted = target.strip().lower().replace("\\", "/")
    exact = any(wanted == name or wanted.endswith(f"/{name}") for name in names)
    return exact or (bool(sheet.name) and wanted in (sheet.name.lower(), f"#{sheet.name.lower()}"))


def _is_beside_a_case(block: Block, blocks: list[Block]) -> bool:
    """Hidden sheets, and the results and guides beside a complete canonical case, look like input but are none."""
    sheet = block.sheet
    if sheet.own_name in (*TABLES, "settings"):
        return False
    fellows = [b for b in blocks if b.sheet.file == sheet.file or not (sheet.name or b.sheet.name)]
    canonical = [b for b in fellows if b.sheet.own_name in _REPORTED]
    if {b.sheet.own_name for b in canonical} != _REPORTED:
        return sheet.hidden and not exact_table(sheet.name)
    before = sheet.name and blocks.index(block) < blocks.index(canonical[0])
    return bool(before) or sheet.hidden or not (roles.named(block) or measure_of(block))
