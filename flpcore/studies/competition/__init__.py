"""Outlets opened, closed and resized against rivals."""
