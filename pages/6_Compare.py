"""The Compare page."""

from flpcore.ui.frame import page
from flpcore.ui.needs import need_case
from flpcore.ui.whatif.compare import show_comparison
from flpcore.ui.whatif.running import show_tabs
from flpcore.ui.whatif.stress import show_stress
from flpcore.ui.whatif.valuation import show_valuation

with page("Compare"):
    need_case()
    tabs = {"Side by side": show_comparison, "Stress test": show_stress, "Value a plan": show_valuation}
    show_tabs("compare-tabs", tabs)
