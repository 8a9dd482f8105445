from flpcore.ui.data.page import show_data_page
from flpcore.ui.frame import page

with page("Data"):
    show_data_page()
