"""Seeded cases by the papers' recipes, so that no method is tuned to a few files."""
