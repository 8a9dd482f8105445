"""The reference cases, which live beside the project and may be absent."""

import json
from pathlib import Path

import pytest

import flpcore

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def reference_path(relative):
    path = DATA / relative
    if not path.exists():
        pytest.skip(f"the reference data ../shared/data/{relative} is absent")
    return path


def reference_case(relative):
    """The case in a folder such as 'golden/value-flat', and its known results."""
    folder = reference_path(relative)
    return flpcore.read_case(folder), json.loads(folder.with_suffix(".json").read_text())
