import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from flpcore.reports.pdf import _FONT_PACKAGES

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def pins(file):
    lines = [line for line in (ROOT / file).read_text().splitlines() if line and line[0] not in "#- "]
    return [Requirement(line) for line in lines]


@pytest.mark.parametrize(
    ("file", "wanted"),
    [
        ("requirements.txt", PROJECT["dependencies"]),
        ("requirements-dev.txt", PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]),
    ],
    ids=["product", "development"],
)
def test_every_dependency_is_pinned_to_a_version_that_it_allows(file, wanted):
    assert all(str(pin.specifier).startswith("==") for pin in pins(file))
    for requirement in map(Requirement, wanted):
        versions = [
            str(pin.specifier)[2:]
            for pin in pins(file)
            if canonicalize_name(pin.name) == canonicalize_name(requirement.name)
        ]
        assert versions, f"{requirement.name} is not in {file}"
        assert all(version in requirement.specifier for version in versions), requirement


def test_development_pins_include_the_products():
    product, development = (
        {(pin.name, pin.specifier) for pin in pins(file)}
        for file in ("requirements.txt", "requirements-dev.txt")
    )
    assert product <= development


def test_the_product_imports_exactly_what_it_declares():
    imported = set(_FONT_PACKAGES)
    for path in [ROOT / "app.py", *ROOT.glob("pages/*.py"), *ROOT.glob("flpcore/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add(node.module.split(".")[0])
    owners = packages_distributions()
    used = {canonicalize_name(owners[name][0]) for name in imported - {"flpcore", *sys.stdlib_module_names}}
    declared = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["cluster"]
    assert used == {canonicalize_name(Requirement(line).name) for line in declared}
