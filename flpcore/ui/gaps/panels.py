"""The panels that fill a case's gaps. Each opens by itself when the case needs it."""

from flpcore.ui.gaps.groups import show_grouping
from flpcore.ui.gaps.places import show_open_places
from flpcore.ui.gaps.sites import show_proposing
from flpcore.ui.guard import guard
from flpcore.ui.state import workspace


def show_gap_panels() -> None:
    if case := workspace().base:
        for show in (show_open_places, show_proposing, show_grouping):
            with guard():
                show(case)
