"""Plain text, users' names included, shown so that Markdown makes nothing of it."""

import re
from collections.abc import Iterable

import streamlit as st

from flpcore import words
from flpcore.problems import Problem

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Links, emoji, icons and arrows are found after escapes are undone, so an invisible joiner has to part them.
_STILL_ACTIVE = re.compile(r"(?<=:)(?=[\w/+-]+:|//)|(?<=www)(?=\.)|(?<=\w)(?=@)|(?<=[<>-])(?=[-=>])", re.I)
_WORD_JOINER = "\u2060"
_MOST_SHOWN = 8


def escape(text: object) -> str:
    """For anything that Streamlit reads as Markdown: labels, captions, help, alerts and headings."""
    parted = _STILL_ACTIVE.sub(_WORD_JOINER, re.sub(r"[^\S\u00a0]+", " ", str(text)).strip())
    return _PUNCTUATION.sub(r"\\\g<0>", parted)


def show_problems(problems: Iterable[Problem]) -> None:
    """Errors in one box and warnings in another, each with its place and remedy."""
    found = list(problems)
    for severity, box, icon in (("error", st.error, "error"), ("warning", st.warning, "warning")):
        lines = [escape(problem) for problem in found if problem.severity == severity]
        if lines:
            box(_bullets(lines[:_MOST_SHOWN]), icon=f":material/{icon}:")
        if rest := lines[_MOST_SHOWN:]:
            st.expander(words.count(len(rest), f"more {severity}")).markdown(_bullets(rest))


def file_name(name: str, suffix: str) -> str:
    """For a download, without what a file system would refuse."""
    return (re.sub(r"[^\w()+,]+", " ", name).strip()[:80] or "project") + suffix


def _bullets(lines: list[str]) -> str:
    return lines[0] if len(lines) == 1 else "\n".join(f"- {line}" for line in lines)
