"""The Scenarios page."""

from flpcore.ui.frame import page

with page("Scenarios"):
    pass
