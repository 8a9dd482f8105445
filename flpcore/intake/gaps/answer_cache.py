"""What online services have said about places, kept on disk so that nothing is asked twice."""

import json
import sqlite3
import time
from contextlib import closing, suppress
from typing import Any, NamedTuple

from flpcore.intake.gaps.gazetteer import cache_folder

# Maps are mended, so "not found" is asked again after a while.
_NOT_FOUND_SECONDS = 30 * 24 * 3600


class Hit(NamedTuple):
    label: str
    lon: float
    lat: float


def recall(source: str, query: str) -> tuple[Hit, ...] | None:
    """None if it was never answered; no hits if it was not found."""
    rows = _run("SELECT hits, asked FROM answers WHERE source = ? AND query = ?", source, query.casefold())
    for stored, asked in rows:
        hits = tuple(Hit(*hit) for hit in json.loads(stored))
        if hits or time.time() - asked < _NOT_FOUND_SECONDS:
            return hits
    return None


def remember(source: str, query: str, hits: tuple[Hit, ...]) -> None:
    _run("REPLACE INTO answers VALUES (?, ?, ?, ?)", source, query.casefold(), json.dumps(hits), time.time())


def _run(statement: str, *values: Any) -> list[Any]:
    """A cache that cannot be used is no reason to fail a look-up."""
    with suppress(OSError, sqlite3.Error):
        cache_folder().mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(cache_folder() / "geocoding.sqlite")) as database, database:
            database.execute(
                "CREATE TABLE IF NOT EXISTS answers (source, query, hits, asked, PRIMARY KEY (source, query))"
            )
            return database.execute(statement, values).fetchall()
    return []
