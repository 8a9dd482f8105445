"""The Sensitivity page."""

from flpcore.ui.frame import page
from flpcore.ui.needs import need_case
from flpcore.ui.whatif.running import show_tabs
from flpcore.ui.whatif.sliders import show_sliders
from flpcore.ui.whatif.sweeps import show_break_even, show_sweep, show_tornado
from flpcore.ui.whatif.why_not import show_why_not

with page("Sensitivity"):
    need_case()
    tabs = {
        "Sliders": show_sliders,
        "Sweep": show_sweep,
        "Tornado": show_tornado,
        "Break-even": show_break_even,
        "Why not this site?": show_why_not,
    }
    show_tabs("sensitivity-tabs", tabs)
