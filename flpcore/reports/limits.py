"""How much of a map a report carries."""

MOST_CUSTOMERS = 3000
# Over all periods and futures of the HTML report's map.
_MOST_FRAMES, _MOST_MARKERS = 36, 12_000


def most_frames(customers: int) -> int:
    return min(_MOST_FRAMES, max(1, _MOST_MARKERS // customers))
