"""What each file and column was taken for, each open to correction, and the questions that the reader has."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from flpcore import words
from flpcore.case.schema import TABLES
from flpcore.intake import roles
from flpcore.intake.blocks import Block
from flpcore.intake.columns import fields_of
from flpcore.intake.encodings import CODE_PAGES
from flpcore.intake.parts import Part
from flpcore.intake.pipeline import Reading
from flpcore.intake.sheet import text_of
from flpcore.intake.uploads import Upload
from flpcore.ui.bound import bound
from flpcore.ui.data.loading import offer
from flpcore.ui.text import escape

_MOST_COLUMNS = 48
_MOST_UNUSED = 30
_ROLES = [role for role in roles.ROLES if role not in TABLES or TABLES[role].studies]
_ROLE_LABELS = {
    roles.UNUSED: "not used",
    "distances": "a distance matrix",
    "costs": "a matrix of costs a unit",
}
_FIELD_LABELS = {
    "": "not used",
    "lat": "latitude",
    "lon": "longitude",
    "coordinates": "latitude and longitude",
}
_MARGINS = {
    "customers.demand": "Customers' demand",
    "sites.capacity": "Sites' capacity",
    "sites.fixed_cost": "Sites' fixed cost",
}


def show_questions(upload: Upload, reading: Reading) -> None:
    def answer(name: str) -> dict[str, Any]:
        return bound(
            f"data.{name}", getattr(upload.choices, name), lambda v: offer(upload.choosing(**{name: v}))
        )

    asked = reading.findings.questions | {name for name, value in vars(upload.choices).items() if value}
    if "decimal" in asked:
        marks = {".": "1,234.5: a point before the decimals", ",": "1.234,5: a comma before the decimals"}
        st.radio(
            "How are your numbers written?",
            marks,
            None,
            marks.__getitem__,
            horizontal=True,
            **answer("decimal"),
        )
    if "distance_unit" in asked:
        label = "What are the distances, and the rates in your files, measured in?"
        st.radio(label, ("km", "miles"), None, horizontal=True, **answer("distance_unit"))
    if "sum_duplicates" in asked:
        st.toggle("Add up the demand of repeated rows", **answer("sum_duplicates"))
    if "add_unknown" in asked:
        st.toggle("Add the customers that only the demand names", **answer("add_unknown"))
    if "encoding" in asked:
        label, hint = "If accents look wrong, choose the encoding", "Guessed"
        st.selectbox(label, CODE_PAGES, None, placeholder=hint, width=320, **answer("encoding"))


def show_guesses(upload: Upload, reading: Reading) -> None:
    unused = [block for block, role in reading.roles.items() if role == roles.UNUSED]
    for block, role in reading.roles.items():
        if role != roles.UNUSED:
            with st.container(border=True, gap="xsmall"):
                _show_block(upload, reading, block, role)
    if unused:
        title = f"Not used: {words.listing((block.label.rpartition('#')[2] for block in unused), 4)}"
        with st.expander(escape(title), expanded=len(unused) == len(reading.roles)):
            for block in unused[:_MOST_UNUSED]:
                _show_block(upload, reading, block, roles.UNUSED)


def _show_block(upload: Upload, reading: Reading, block: Block, role: str) -> None:
    def choose(chosen: str) -> None:
        # Another version of the same table gives way.
        twins = {other.label for other in reading.roles if other.written == block.written}
        others = [
            (r, label)
            for r, label in upload.choices.tables
            if label != block.label and (r != chosen or label not in twins)
        ]
        offer(upload.choosing(tables=(*others, (chosen, block.label))))

    label, about = (
        escape(block.label),
        f"{words.count(len(block.rows), 'row')} under the header in row {block.top + 1}",
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{label}** :gray[· {about}]", width="stretch")
        st.selectbox(
            f"What {label} holds",
            _ROLES,
            format_func=lambda name: _ROLE_LABELS.get(name, name.replace("_", " ")),
            label_visibility="collapsed",
            width=240,
            **bound(f"data.role.{block.label}", role if role in _ROLES else roles.UNUSED, choose),
        )
    for part in reading.parts:
        if part.block.label == block.label and not part.distinct:
            _show_columns(upload, part)
    if role in roles.MATRICES:
        _show_margins(upload, block)
    if role == roles.UNUSED:
        st.caption(escape(f"Headers: {words.listing(block.headers, 10)}"))


def _show_columns(upload: Upload, part: Part) -> None:
    block, matches = part.block, part.matches
    taken = {column: name for name, column in reversed(matches.fields.items())}
    periods = {column for pairs in matches.by_period.values() for column, _ in pairs}
    shown = [
        f"{block.headers[c]} → {_field_label(n)}"
        if block.headers[c].lower() not in (n, _field_label(n))
        else _field_label(n)
        for c, n in sorted(taken.items())
    ]
    shown += [f"{len(pairs)} periods → {_field_label(name)}" for name, pairs in matches.by_period.items()]
    summary = f"Columns of the {part.table.replace('_', ' ')}: {', '.join(shown) or 'none recognised'}"
    with (
        st.expander(escape(summary), key=f"data.columns.{block.label}.{part.table}"),
        st.container(horizontal=True),
    ):
        for column in [c for c in range(len(block.places)) if c not in periods][:_MOST_COLUMNS]:
            with st.container(width=180, gap=None):
                change = partial(
                    _choose_column, upload, part.table, block.headers[column], taken.get(column, "")
                )
                st.selectbox(
                    escape(block.headers[column]),
                    ["", *fields_of(part.table)],
                    format_func=_field_label,
                    **bound(
                        f"data.column.{block.label}.{part.table}.{column}", taken.get(column, ""), change
                    ),
                )
                cells = [text_of(cell)[:14] for cell in block.column(column)[:3] if cell != ""]
                st.caption(escape(" · ".join(cells) or "empty"))


def _field_label(name: str) -> str:
    return _FIELD_LABELS.get(name, name.replace("_", " "))


def _choose_column(upload: Upload, table: str, header: str, before: str, after: str) -> None:
    changes = {f"{table}.{name}": value for name, value in ((before, ""), (after, header)) if name}
    offer(upload.choosing(columns={**upload.choices.columns, **changes}))


def _show_margins(upload: Upload, block: Block) -> None:
    def chooser(key: str) -> Callable[[str | None], None]:
        return lambda label: offer(
            upload.choosing(columns={**others(key), **({key: label} if label else {})})
        )

    def others(key: str) -> dict[str, str]:
        return {name: header for name, header in upload.choices.columns.items() if name != key}

    labels = list(dict.fromkeys(filter(None, [*map(text_of, block.column(0)[-6:]), *block.written[1:][-6:]])))
    st.caption("If a row below the matrix or a column beside it holds one of these, choose it.")
    with st.container(horizontal=True):
        for key, title in _MARGINS.items():
            chosen = upload.choices.columns.get(key)
            binding = bound(
                f"data.margin.{block.label}.{key}", chosen if chosen in labels else None, chooser(key)
            )
            st.selectbox(title, labels, None, placeholder="None", width=190, **binding)
