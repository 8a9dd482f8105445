"""The Solve page."""

from flpcore.ui.frame import page

with page("Solve"):
    pass
