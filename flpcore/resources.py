"""Where the pages, assets and samples are: inside the installed package, or beside it in a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "_bundle" if (PACKAGE / "_bundle" / "app.py").exists() else PACKAGE.parent
APP = ROOT / "app.py"
ASSETS = ROOT / "assets"
SAMPLES = ROOT / "sample_data"
