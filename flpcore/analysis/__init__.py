"""What-if work on cases and plans: revaluing, sweeps, comparison, stress tests and valuation."""
