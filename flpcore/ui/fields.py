"""A widget for any field of the schema."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from flpcore.case.schema import Field
from flpcore.ui.bound import bound
from flpcore.ui.text import escape
from flpcore.views.settings import field_label, value_text


def setting_widget(
    field: Field,
    value: Any,
    key: str,
    on_change: Callable[[Any], object],
    currency: str | None = None,
    exact: bool = False,
) -> None:
    """With `exact`, a box to type in takes the place of a slider. An emptied box gives None."""
    label = escape(field_label(field, currency))
    if field.kind == "flag":
        st.toggle(label, **bound(key, bool(value), on_change))
    elif field.kind == "choice":
        st.selectbox(
            label,
            field.choices,
            index=None if field.default is None else 0,
            format_func=lambda choice: value_text(field, choice),
            placeholder="None",
            **bound(key, value, on_change),
        )
    elif not field.is_numeric:
        st.text_input(label, **bound(key, value or "", on_change))
    else:
        _number_widget(field, label, value, key, on_change, exact)


def _number_widget(
    field: Field, label: str, value: float | None, key: str, on_change: Callable[[Any], object], exact: bool
) -> None:
    scale = 100 if field.kind == "fraction" else 1

    def shown(number: float) -> Any:
        return int(number) if field.kind == "whole" else float(f"{number * scale:.14g}")

    def changed(number: float | None) -> None:
        on_change(number if number is None or scale == 1 else float(f"{number / scale:.14g}"))

    if field.slider and value is not None and not exact:
        lowest, highest, step = map(shown, field.slider)
        # The data may hold a value beyond the usual range.
        lowest, highest = min(lowest, shown(value)), max(highest, shown(value))
        binding = bound(f"{key}.{lowest}.{highest}", shown(value), changed)
        st.slider(label, lowest, highest, step=step, format="%g%%" if scale == 100 else "%g", **binding)
        return
    st.number_input(
        f"{label}, %" if scale == 100 else label,
        value=None,
        step=1 if field.kind == "whole" else 0.01,
        format="%d" if field.kind == "whole" else "%g",
        placeholder="Not set",
        **bound(f"{key}.typed", None if value is None else shown(value), changed),
    )
