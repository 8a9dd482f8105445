"""Cases, plans, tables and files as JSON. Large parts become members of their own, named by their content."""

import hashlib
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from flpcore.case.build import build_case, input_tables
from flpcore.case.case import Case, given_settings
from flpcore.case.raw import RawTable
from flpcore.plan import Plan
from flpcore.problems import Problem

_PLAN_FIELDS = ("study", "status", "objective", "bound", "gap", "seconds", "period_labels", "problems")
_TYPES = {"f": "number", "i": "whole", "u": "whole", "b": "flag"}
_DTYPES = {"number": "float64", "whole": "int64", "flag": "bool", "text": "str", "any": "object"}

# Cases and plans never change, so each is encoded once, however often its project is saved.
_ENCODED: "WeakKeyDictionary[Case | Plan, tuple[Any, dict[str, bytes]]]" = WeakKeyDictionary()


def json_bytes(document: Any, indent: int | None = None) -> bytes:
    return json.dumps(document, allow_nan=False, indent=indent).encode()


class Encoder:
    """What JSON lacks is an object with one key that starts with '$'. `members` gathers the large parts."""

    def __init__(self) -> None:
        self.members: dict[str, bytes] = {}

    def encode(self, value: Any) -> Any:
        if isinstance(value, np.generic | np.ndarray):
            value = value.tolist()
        if isinstance(value, float) and not math.isfinite(value):
            return {"$number": str(value)}
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, list | tuple):
            return [self.encode(item) for item in value]
        if isinstance(value, Mapping):
            if all(isinstance(key, str) and not key.startswith("$") for key in value):
                return {key: self.encode(item) for key, item in value.items()}
            return {"$pairs": self.encode(list(value.items()))}
        return self._special(value)

    def _special(self, value: Any) -> Any:
        if value is pd.NA:
            return None
        if isinstance(value, bytes):
            return {"$file": self._member("files/{}", value)}
        if isinstance(value, pd.DataFrame):
            columns = [{"name": self.encode(name), **self._cells(cells)} for name, cells in value.items()]
            rows = {"name": self.encode(value.index.name), **self._cells(value.index.to_flat_index())}
            return {"$table": self._member("tables/{}.json", json_bytes({"rows": rows, "columns": columns}))}
        if isinstance(value, Problem):
            return {"$problem": self.encode(asdict(value))}
        if not isinstance(value, Case | Plan):
            raise TypeError(f"A project cannot hold a {type(value).__name__}.")
        if value not in _ENCODED:
            own = Encoder()
            kind, parts = (
                ("$case", _case_parts(value)) if isinstance(value, Case) else ("$plan", _plan_parts(value))
            )
            _ENCODED[value] = {kind: own.encode(parts)}, own.members
        encoded, members = _ENCODED[value]
        self.members |= members
        return encoded

    def _cells(self, cells: pd.Series | pd.Index) -> dict[str, Any]:
        plain = isinstance(cells.dtype, np.dtype) and cells.dtype.kind in _TYPES
        kind = (
            _TYPES[cells.dtype.kind]
            if plain
            else "text"
            if isinstance(cells.dtype, pd.StringDtype)
            else "any"
        )
        values = cells.tolist()
        if kind == "any" or (kind == "number" and np.isinf(cells).any()):
            return {"type": kind, "values": self.encode(values)}
        return {
            "type": kind,
            "values": [None if gone else v for v, gone in zip(values, cells.isna(), strict=True)],
        }

    def _member(self, pattern: str, content: bytes) -> str:
        name = pattern.format(hashlib.sha256(content).hexdigest()[:24])
        self.members[name] = content
        return name


def _case_parts(case: Case) -> dict[str, Any]:
    tables = {name: table for name, table in input_tables(case).items() if name != "settings"}
    parts = {"tables": tables, "headers": case._headers, "settings": given_settings(case)}
    return parts | {"notes": case.notes, "problems": case.problems}


def _plan_parts(plan: Plan) -> dict[str, Any]:
    return {name: getattr(plan, name) for name in (*_PLAN_FIELDS, "summary", "tables")}


class Decoder:
    """The reverse of `Encoder`. A case is checked again, as if it had been uploaded."""

    def __init__(self, read_member: Callable[[str], bytes]) -> None:
        self._read = read_member
        self._built: dict[bytes, Case] = {}

    def decode(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self.decode(item) if isinstance(item, list | dict) else item for item in value]
        if not isinstance(value, dict):
            return value
        readers: dict[str, Callable[[Any], Any]] = {
            "$number": float,
            "$pairs": lambda pairs: {_hashable(key): item for key, item in self.decode(pairs)},
            "$file": self._read,
            "$table": self._table,
            "$problem": lambda parts: Problem(**parts),
            "$case": self._case,
            "$plan": self._plan,
        }
        for kind in readers.keys() & value.keys():
            return readers[kind](value[kind])
        return {key: self.decode(item) for key, item in value.items()}

    def _table(self, member: str) -> pd.DataFrame:
        document = self.decode(json.loads(self._read(member)))
        rows = pd.Index(_series(document["rows"]), name=document["rows"]["name"])
        table = pd.DataFrame(dict(enumerate(map(_series, document["columns"]))), index=range(len(rows)))
        return table.set_axis(rows).set_axis(
            [column["name"] for column in document["columns"]], axis="columns"
        )

    def _case(self, parts: dict[str, Any]) -> Case:
        key = json_bytes([parts["tables"], parts["headers"]])
        if key not in self._built:
            tables, headers = self.decode(parts["tables"]), self.decode(parts["headers"])
            self._built[key] = build_case(
                {name: RawTable(t, headers.get(name, {})) for name, t in tables.items()}
            )
        case = self._built[key].with_settings(**self.decode(parts["settings"]))
        return replace(case, notes=tuple(parts["notes"]), problems=tuple(self.decode(parts["problems"])))

    def _plan(self, encoded: dict[str, Any]) -> Plan:
        parts = self.decode(encoded)
        head = {name: _hashable(parts[name]) for name in _PLAN_FIELDS}
        return Plan(**head, _summary=parts["summary"], _tables=parts["tables"])


def _series(cells: Mapping[str, Any]) -> pd.Series:
    return pd.Series(cells["values"], dtype=_DTYPES[cells["type"]])


def _hashable(value: Any) -> Any:
    return tuple(value) if isinstance(value, list) else value
