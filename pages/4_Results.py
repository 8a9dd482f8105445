"""The Results page."""

from flpcore.ui.frame import page

with page("Results"):
    pass
