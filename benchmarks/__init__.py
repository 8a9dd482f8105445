"""Measurements of speed and memory. Run each alone, as `python -m benchmarks.NAME`."""
