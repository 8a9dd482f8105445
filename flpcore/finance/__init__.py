"""Loans, statements and value: plain arithmetic, with no solver."""
