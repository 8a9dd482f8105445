"""Session state and shared widgets: the only part of flpcore that imports Streamlit."""
