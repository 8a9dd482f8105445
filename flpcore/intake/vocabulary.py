"""What a header, a sheet's name or a cell may mean."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from functools import cache, lru_cache
from itertools import pairwise, product
from pathlib import Path

from rapidfuzz import process
from rapidfuzz.distance import OSA

from flpcore.case.schema import SETTINGS, TABLES

# How sure a meaning is; lower is surer. A synonym adds its place in the vocabulary.
EXACT, _SYNONYM, _TRIMMED, MISSPELT = 0, 1, 4, 1000
_BRACKETS = re.compile(r"[(\[{][^)\]}]*[)\]}]")
_LONGEST_HEADER = 100
_OWNERS = ("customer", "site", "product", "scenario", "from", "to")


def tokens(text: str) -> list[str]:
    """Lower-case words without accents; 'fixedCosts' is two."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    bare = "".join(
        c for c in unicodedata.normalize("NFKD", parted.casefold()) if not unicodedata.combining(c)
    )
    return re.findall(r"[^\W_]+", bare)


@lru_cache(maxsize=20_000)
def squash(text: str) -> str:
    return "".join(tokens(text)) or text.strip()


@cache
def _file() -> dict[str, dict[str, tuple[str, ...]]]:
    sections = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return {
        section: {name: tuple(map(squash, entry.split(", "))) for name, entry in entries.items()}
        for section, entries in sections.items()
    }


@cache
def word_set(*names: str) -> frozenset[str]:
    return frozenset(word for name in names for word in _file()["words"][name])


def says(text: str, name: str) -> bool:
    """Whether the text has a word of that list, such as 'miles'."""
    return not word_set(name).isdisjoint(tokens(text))


def value_means(cell: str, meaning: str) -> bool:
    return squash(cell) in _file()["values"][meaning]


@cache
def _lexicon() -> dict[str, dict[str, int]]:
    lexicon: dict[str, dict[str, int]] = {}
    headers = _file()["headers"]

    def add(spelling: str, concept: str, rank: int) -> None:
        lexicon.setdefault(spelling, {}).setdefault(concept, rank)

    for table in TABLES.values():
        for name in table.columns:
            add(squash(name), name, EXACT)
    for concept, spellings in headers.items():
        for place, spelling in enumerate(spellings):
            add(spelling, concept, _SYNONYM + 10 * place)
            # A German header typed without umlauts.
            for umlaut in re.finditer("[aou]", spelling) if len(spelling) > 4 else ():
                add(f"{spelling[: umlaut.end()]}e{spelling[umlaut.end() :]}", concept, MISSPELT)
    for spelling, concept, rank in _compounds():
        if spelling not in lexicon:
            add(spelling, concept, rank)
    return lexicon


def _compounds() -> Iterator[tuple[str, str, int]]:
    """'Customer ID', 'Nombre cliente' and the like."""
    headers = _file()["headers"]
    for owner in _OWNERS:
        for kind, concept, rank in (("id", owner, EXACT), ("name", f"{owner}_name", _SYNONYM)):
            for word, part in product(headers[owner], headers[kind]):
                if len(word) > 1 and len(word + part) > 3:
                    yield word + part, concept, rank
                    yield part + word, concept, rank


def _look_up(spelling: str) -> dict[str, int]:
    singular = _lexicon().get(spelling[:-1], {}) if len(spelling) > 2 and spelling.endswith("s") else {}
    return _lexicon().get(spelling) or {concept: rank + 2 for concept, rank in singular.items()}


@lru_cache(maxsize=20_000)
def concepts(header: str, loosely: bool = True) -> Mapping[str, int]:
    """The meanings that a header may have, each with how sure it is. `loosely` allows a slip of one letter."""
    if not header or len(header) > _LONGEST_HEADER:
        return {}
    if found := _look_up(squash(header)):
        return found
    outside = _BRACKETS.sub(" ", header)
    for parts in _trimmings(tokens(outside) or tokens(header)):
        if found := _look_up("".join(parts)):
            return {concept: rank + _TRIMMED for concept, rank in found.items()}
    spelling = squash(outside)
    if not loosely or len(spelling) < 6 or not spelling.isalpha():
        return {}
    near = process.extractOne(spelling, _spellings(), scorer=OSA.distance, score_cutoff=1)
    return dict.fromkeys(_lexicon()[near[0]], MISSPELT) if near else {}


@cache
def _spellings() -> list[str]:
    return [word for word, found in _lexicon().items() if len(word) > 5 and min(found.values()) < MISSPELT]


def _trimmings(parts: list[str]) -> Iterable[list[str]]:
    """The header with ever more words dropped: units, 'annual', and the 'customer' of 'customer latitude'."""
    yield parts
    times = word_set("filler", "yearly", "monthly", "weekly", "daily")
    scales = {
        "k",
        "m",
        "mm",
        "mn",
        "mio",
        "000",
        "000s",
        "1000",
        "1000s",
        "thousand",
        "thousands",
        "millions",
    }
    money = word_set("currencies") | scales | {f"{s}{c}" for s in "km" for c in word_set("currencies")}
    kept = [part for part in parts if part not in money and not re.fullmatch(r"(fy)?(19|20)\d\d", part)]
    yield kept
    per_unit = any(a in ("per", "por", "par", "pro") and b in word_set("units") for a, b in pairwise(kept))
    # The A of 'Plant A' is no article.
    kept = [part for part in kept[:-1] if part not in times] + [
        p for p in kept[-1:] if (len(p) == 1 and p.isascii()) or p not in times
    ]
    yield kept
    measures = word_set("units", "miles", "kilometres") | {"north", "south", "east", "west"}
    kept = [part for part in kept if part not in measures] or kept
    if per_unit:
        yield ["unit", *kept]
    yield kept
    owners = {*_file()["headers"]["customer"], *_file()["headers"]["site"], "location"}
    bare = [part for part in kept if part not in owners]
    if not {"id", "name", "period", "year", "to", "from"} & set(_look_up("".join(bare))):
        yield bare
    # German and Chinese join such words to the header.
    joined = "".join(kept)
    for prefix in (
        "jahres",
        "monats",
        "kunden",
        "lager",
        "年度",
        "年",
        "月",
        "总",
        "客户",
        "仓库",
        "工厂",
        "最大",
    ):
        if joined.startswith(prefix):
            yield [joined.removeprefix(prefix)]
    yield from (
        [end]
        for end in ("menge", "bedarf", "kapazitat", "fixkosten")
        if joined.endswith(end) and not joined.startswith("min")
    )


def exact_table(name: str) -> str | None:
    return next((table for table in (*TABLES, "settings") if squash(table) == squash(name)), None)


def named_tables(name: str) -> list[str]:
    """The tables that the name of a file or sheet points to."""
    if table := exact_table(name):
        return [table]
    parts = tokens(re.sub(r"\d+", " ", name))
    spellings = {*parts, "".join(parts), *map("".join, pairwise(parts))}
    meant = {concept for spelling in spellings for concept in _look_up(spelling)}
    found = [
        table
        for table, names in _file()["tables"].items()
        if any(word in spellings or (not word.isascii() and word in name) for word in names)
        or (table != "demand" and table.removesuffix("s") in meant)
    ]
    return found + (["lanes"] if lane_measure(name) == "distance" or "freight" in meant else [])


def lane_measure(text: str) -> str | None:
    """What the title of a matrix says that it holds: 'distance', 'unit_cost', 'time' or nothing."""
    parts = tokens(text)
    spellings = {
        *parts,
        *map("".join, pairwise(parts)),
        *re.findall("距离|成本|运费|kosten|entfernung", squash(text)),
    }
    meant = {concept for spelling in spellings for concept in _look_up(spelling)}
    if meant & {"cost", "unit_cost", "freight"} or {"rates", "tariff", "tariffs"} & spellings:
        return "unit_cost"
    if {"time", "times", "hours", "minutes", "duration", "days"} & spellings:
        return "time"
    return "distance" if "distance" in meant else None


@cache
def _settings() -> dict[str, str]:
    synonyms = {word: name for name, spellings in _file()["settings"].items() for word in spellings}
    labels = {squash(setting.label): name for name, setting in SETTINGS.items() if setting.group != "What if"}
    return labels | synonyms | {squash(name): name for name in SETTINGS}


def setting_called(text: str) -> str | None:
    bare = re.sub(r"(?i)[ _](per|in)[ _].*", "", _BRACKETS.sub(" ", text))
    return _settings().get(squash(text)) or _settings().get(squash(bare))
