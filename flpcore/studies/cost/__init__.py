"""The cheapest network, in modules and over time."""
