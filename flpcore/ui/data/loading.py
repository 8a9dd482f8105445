"""Uploads on their way into the project. One that cannot be read waits beside the data, and never replaces it."""

from collections.abc import Mapping
from dataclasses import replace

import streamlit as st

from flpcore.case.case import fingerprint
from flpcore.intake.pipeline import Reading
from flpcore.intake.roles import BOTH, UNUSED
from flpcore.intake.uploads import Upload, following, fresh_upload
from flpcore.ui.state import workspace

_WAITING = "upload"
_LAST_READ = "data.reading"


def waiting() -> Upload | None:
    stored = workspace().kept(_WAITING)
    return stored and Upload.from_dict(stored)


def current() -> Upload | None:
    """The upload that waits for answers, else the one that gave the data."""
    source = workspace().source
    return waiting() or (source and Upload.from_dict(source))


def reading_of(upload: Upload) -> Reading:
    last = st.session_state.get(_LAST_READ)
    if last is None or last[0] != upload:
        with st.spinner("Reading your files…"):
            last = st.session_state[_LAST_READ] = upload, upload.read(workspace().base)
    return last[1]


def receive(files: Mapping[str, bytes]) -> None:
    ws, old, new = workspace(), current(), fresh_upload(files)
    olds = old and reading_of(old)
    news = reading_of(new)
    found = set(news.roles.values()) - {UNUSED}
    own_data = ws.base is not None and not ws.is_sample
    edited = own_data and not waiting() and (old is None or old.is_behind(ws.base))
    if edited and found and not found & {"customers", BOTH}:
        new = replace(new, adds=True)
    elif old and olds and (found or set(files) & set(old.files) or _completes(new, old)):
        new = following(new, news, old, olds)
    offer(new)


def _completes(new: Upload, old: Upload) -> bool:
    """A matrix means nothing alone, but may beside the earlier files."""
    together = reading_of(replace(old, files={**old.files, **new.files}))
    return any(
        role != UNUSED and block.sheet.file.startswith(tuple(new.files))
        for block, role in together.roles.items()
    )


def offer(upload: Upload, reading: Reading | None = None) -> None:
    """Takes the upload as the data if it is sound. `reading` is its reading with some cells mended."""
    if reading:
        st.session_state[_LAST_READ] = upload, reading
    ws, reading = workspace(), reading or reading_of(upload)
    if not reading.is_sound:
        ws.keep(_WAITING, upload.to_dict())
        return
    discard()
    case = reading.case()
    name = ws.name if upload.gave or upload.adds else upload.name
    ws.set_case(case, name, replace(upload, gave=fingerprint(case)).to_dict())


def discard() -> None:
    workspace().keep(_WAITING, None)
