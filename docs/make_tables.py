"""Writes tables.md from the schema: `python -m docs.make_tables`."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from flpcore.case.reference import describe
from flpcore.case.schema import STUDY_NAMES, STUDY_SETTINGS, TABLES, Field

PAGE = Path(__file__).with_name("tables.md")
INTRODUCTION = """\
# Tables and settings

<!-- Generated from the inputs.toml files by `python -m docs.make_tables`. -->

A case is a set of tables: the sheets of a workbook, or `NAME.csv` files. One case can feed every study, and only
`customers` and `sites` are needed. These are the canonical names; [other forms](files.md) are read too.

- Ids are text (`00123` stays so), and unique within their table.
- Periods come from `demand`, else from the setting `periods`. Labels such as 2027, `2027-Q1` or dates are sorted, and
  shown again in every result.
- In `sizes`, `site_periods`, `lanes` and `outlook`, a row with a `period` holds from that period on, until a later row
  overrides it, cell by cell.
- A lane's distance is its own, else great-circle kilometres (radius 6,371) or plane distance, times `circuity`. Its
  unit cost is its own, else `transport_rate` times the distance. A pair with no row and no coordinates is not allowed.
- Unknown columns are kept for tooltips and exports. An unknown setting is an error.
"""


def page() -> str:
    parts = [INTRODUCTION]
    for table in TABLES.values():
        only = "" if table.studies == STUDY_NAMES else f" Used by: {', '.join(table.studies)}."
        parts += [
            f"## {table.name}\n",
            f"{table.help}{only}\n",
            _table(table.columns.values(), table.studies),
        ]
    shared = {
        s.name: s for study in STUDY_NAMES for s in STUDY_SETTINGS[study].values() if len(s.studies) > 1
    }
    parts += ["## settings\n", "Two columns, `name` and `value`.\n", _table(shared.values(), STUDY_NAMES)]
    for study in STUDY_NAMES:
        own = [setting for setting in STUDY_SETTINGS[study].values() if len(setting.studies) == 1]
        parts += [f"### Settings of the {study} study\n", _table(own, (study,))]
    return "\n".join(parts)


def _table(fields: Iterable[Field], studies: tuple[str, ...]) -> str:
    return "| Name | Takes | If empty | Meaning |\n|---|---|---|---|\n" + "".join(_rows(fields, studies))


def _rows(fields: Iterable[Field], studies: tuple[str, ...]) -> Iterator[str]:
    for field in fields:
        only = "" if set(field.studies) >= set(studies) else f" ({', '.join(field.studies)})"
        yield f"| `{field.name}` | {' | '.join(describe(field).values())}{only} |\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
