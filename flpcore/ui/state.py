"""All that one visitor has loaded, changed and solved, in one object that outlives a change of page."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from flpcore.case.case import Case, given_settings
from flpcore.case.variants import variant


@dataclass
class Workspace:
    """`base` is the data as loaded. `overrides` (settings) and `forced` (by site id) are the changes to it."""

    base: Case | None = None
    name: str = ""
    overrides: dict[str, Any] = field(default_factory=dict)
    forced: dict[str, str | None] = field(default_factory=dict)
    tiles: bool = False

    @property
    def case(self) -> Case | None:
        """The base with the changes applied: what is solved."""
        return self.base and variant(self.base, self.overrides, self.forced)

    def set_case(self, case: Case, name: str) -> None:
        """Under the same name the data was edited and the changes stay; under another they start afresh."""
        before, after = given_settings(self.base) if self.base else {}, given_settings(case)
        if name == self.name:
            kept = {key: value for key, value in self.overrides.items() if before.get(key) == after.get(key)}
        else:
            chosen = self.overrides.get("study")
            kept = {"study": chosen} if chosen and "study" not in after else {}
            self.forced = {}
        self.base, self.name, self.overrides = case, name, kept


def workspace() -> Workspace:
    return st.session_state.setdefault("workspace", Workspace())
