"""Files in, `Case` out."""

import os
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from flpcore.case.build import RawTable, build_case
from flpcore.case.case import Case


def read_case(
    *paths: str | os.PathLike[str],
    tables: Mapping[str, str] | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sum_duplicates: bool = False,
) -> Case:
    """Read canonical CSV files, or folders of them. Raises `InputError` with every problem found."""
    files = [
        file
        for path in map(Path, paths)
        for file in (sorted(path.glob("*.csv")) if path.is_dir() else [path])
    ]
    frames = {file.stem: pd.read_csv(file, dtype="str", keep_default_na=False) for file in files}
    return build_case({name: RawTable(f.set_axis(range(2, len(f) + 2))) for name, f in frames.items()})
