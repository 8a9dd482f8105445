"""The Data page's help with what a case lacks."""
