"""The tables, to look through and edit."""

from typing import Any

import pandas as pd
import streamlit as st

from flpcore.case.build import input_tables
from flpcore.case.case import Case, fingerprint
from flpcore.case.cells import as_text
from flpcore.case.schema import TABLES, Field
from flpcore.intake import edits
from flpcore.intake.pipeline import Reading
from flpcore.intake.uploads import Upload
from flpcore.ui.data.loading import offer
from flpcore.ui.guard import guard
from flpcore.ui.state import workspace
from flpcore.ui.text import escape

_PAGE_ROWS = 2000
_MOST_MENDED = 300
# With a space at the end, which no header of a file has.
_ROW, _DELETE = "Row ", "Delete "


def show_tables(case: Case) -> None:
    tables = input_tables(case)
    names = [name for name, table in TABLES.items() if table.studies and (name in tables or name == "sites")]
    name = st.segmented_control(
        "Table",
        names,
        default=names[0],
        required=True,
        format_func=_spoken,
        key=f"data.table.{len(names)}",
        label_visibility="collapsed",
    )
    name = name if name in names else names[0]
    rows = (
        tables[name] if name in tables else case.table(name)[["id", "lat", "lon", "capacity", "fixed_cost"]]
    )
    st.caption(escape(TABLES[name].help))
    with guard():
        _show_editor(case, name, rows)
    if len(rows):
        with guard():
            _show_filling(case, name)


def _spoken(name: str) -> str:
    return name.replace("_", " ").capitalize()


def _show_editor(case: Case, name: str, rows: pd.DataFrame) -> None:
    pages = -(-len(rows) // _PAGE_ROWS)
    page = (
        st.number_input(f"Page, of {pages:,}", 1, pages, width=160, key=f"data.page.{name}.{pages}")
        if pages > 1
        else 1
    )
    start = (page - 1) * _PAGE_ROWS
    shown, declared = rows.iloc[start : start + _PAGE_ROWS], TABLES[name].columns
    flags = {c: as_text(shown[c]).str.lower() for c in shown if c in declared and declared[c].kind == "flag"}
    config = {column: _column(declared[column]) for column in shown if column in declared}
    with st.form(f"data.edit.{name}", border=False):
        edited = st.data_editor(
            shown.assign(**flags).reset_index(names=_ROW),
            num_rows="dynamic",
            hide_index=True,
            placeholder="",
            column_config={
                _ROW: st.column_config.NumberColumn(disabled=True, width=50, pinned=True),
                **config,
            },
            key=f"data.editor.{name}.{page}.{fingerprint(case)}",
        )
        if not st.form_submit_button("Save changes", icon=":material/save:"):
            return
    edited = edited.dropna(how="all")
    added = edited[_ROW].isna()
    numbers = edited[_ROW].fillna(max(rows.index, default=1) + added.cumsum()).astype(int)
    parts = (
        rows.iloc[:start],
        edited.drop(columns=_ROW).set_axis(numbers.to_numpy()),
        rows.iloc[start + _PAGE_ROWS :],
    )
    _save(edits.with_table(case, name, pd.concat(parts)))


def _column(declared: Field) -> Any:
    about = escape(f"{declared.help} ({declared.unit})" if declared.unit else declared.help)
    if declared.kind in ("choice", "flag"):
        return st.column_config.SelectboxColumn(help=about, options=declared.choices or ("true", "false"))
    if declared.is_numeric:
        return st.column_config.NumberColumn(help=about, format="%.12g")
    return st.column_config.TextColumn(help=about)


def _show_filling(case: Case, name: str) -> None:
    rows, table = case.table(name), TABLES[name]
    empty = {
        column: count
        for column, declared in table.columns.items()
        if column not in (*table.key, "name", "lat", "lon", "x", "y") and case.study in declared.studies
        if (count := int(rows[column].isna().sum()))
    }
    if not empty:
        return
    with st.form(f"data.fill.{name}"), st.container(horizontal=True, vertical_alignment="bottom"):
        column = st.selectbox(
            "Fill the empty cells of a column",
            sorted(empty, key=lambda column: not table.columns[column].is_numeric),
            format_func=lambda c: f"{_spoken(c)} ({empty[c]:,} empty)",
            width=300,
        )
        text = st.text_input("with one value", placeholder="such as 50000 or $50K", width=220)
        filled = st.form_submit_button("Fill")
    if filled:
        _save(edits.with_filled_column(case, name, column, text))


def _save(case: Case) -> None:
    workspace().set_case(case, workspace().name)
    st.toast("Saved.", icon=":material/check:")
    st.rerun()


def show_mending(upload: Upload, reading: Reading) -> None:
    """The rows with errors, so that a slip needs no trip back to the spreadsheet."""
    for name, raw in reading.tables.items():
        places = edits.faulty_places(reading, name)[:_MOST_MENDED]
        if not len(places):
            continue
        rows = raw.cells.iloc[places].filter(TABLES[name].columns if name in TABLES else ["name", "value"])
        texts = rows.set_axis(places).apply(as_text).assign(**{_DELETE: False})
        texts.insert(0, _ROW, rows.index)
        with st.form(f"data.mend.{name}"):
            st.markdown(f"**Mend the {_spoken(name).lower()} here**, or in your file and upload it again.")
            headers = {column: raw.header(column) for column in rows}
            edited = st.data_editor(
                texts,
                hide_index=True,
                disabled=[_ROW],
                placeholder="",
                column_config=headers,
                key=f"data.mender.{name}.{id(reading)}",
            )
            if st.form_submit_button("Check again", icon=":material/check:"):
                offer(
                    upload,
                    edits.mended(reading, name, edited[list(rows)], list(edited.index[edited[_DELETE]])),
                )
                st.rerun()
