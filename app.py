"""The Start page."""

from flpcore.ui.frame import page

with page("Start"):
    pass
