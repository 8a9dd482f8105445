"""The fast method: schedules are searched and bounded on cuts, and only promising ones are worked out in full."""
