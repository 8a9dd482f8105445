"""Files in, `Case` out."""

import os
from pathlib import Path

import pandas as pd

from flpcore.case.build import RawTable, build_case
from flpcore.case.case import Case


def read_case(*paths: str | os.PathLike[str]) -> Case:
    """Read canonical CSV files, or folders of them. Raises `InputError` with every problem found."""
    files = [
        file
        for path in map(Path, paths)
        for file in (sorted(path.glob("*.csv")) if path.is_dir() else [path])
    ]
    frames = {file.stem: pd.read_csv(file, dtype="str", keep_default_na=False) for file in files}
    return build_case({name: RawTable(f.set_axis(range(2, len(f) + 2))) for name, f in frames.items()})
