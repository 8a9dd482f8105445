"""Runs Facility Planner from a checkout, with nothing installed but Python.

    python run.py             open the dashboard
    python run.py test        run the tests; further arguments go to pytest
    python run.py solve ...   any other `flp` command

The first run installs the pinned requirements into .venv, beside this file.
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Facility Planner needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("requirements-dev.txt")
        return hand_over(
            ["pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal", *arguments[1:]], ROOT
        )
    install("requirements.txt")
    if not arguments or (arguments[0].startswith("--") and arguments[0] not in ("--help", "--version")):
        arguments = ["app", *arguments]
    return hand_over(["flpcore", *arguments], Path.cwd())


def install(requirements: str) -> None:
    """Does nothing if these very pins are installed."""
    pins = "".join((ROOT / name).read_text(encoding="utf-8") for name in ("requirements.txt", requirements))
    installed = VENV / f"installed-{requirements}"
    if PYTHON.exists() and installed.exists() and installed.read_text(encoding="utf-8") == pins:
        return
    print("Setting up. This takes a few minutes, once.", file=sys.stderr)
    pip = [
        *pip_command(),
        "install",
        "--quiet",
        "--disable-pip-version-check",
        "-r",
        str(ROOT / requirements),
    ]
    if subprocess.run(pip, stdout=sys.stderr).returncode:
        sys.exit("The packages could not be installed. Check the network connection, and run this again.")
    installed.write_text(pins, encoding="utf-8")


def pip_command() -> list[str]:
    if not works(PYTHON, "-c", "pass") and not works(sys.executable, "-m", "venv", "--clear", VENV):
        # Debian and Ubuntu ship Python without the part that puts pip into a new environment.
        works(sys.executable, "-m", "venv", "--clear", "--without-pip", VENV)
    if works(PYTHON, "-m", "pip", "--version") or works(PYTHON, "-m", "ensurepip"):
        return [str(PYTHON), "-m", "pip"]
    if PYTHON.exists() and works(sys.executable, "-m", "pip", "--version"):
        return [sys.executable, "-m", "pip", "--python", str(PYTHON)]
    sys.exit(f"No environment could be made in {VENV}. On Debian or Ubuntu: sudo apt install python3-venv")


def works(*command: str | Path) -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def hand_over(module: list[str], folder: Path) -> int:
    """Where it can, this process becomes the command, so that a signal reaches it."""
    path = os.pathsep.join(filter(None, (str(ROOT), os.environ.get("PYTHONPATH"))))
    command, environment = [str(PYTHON), "-P", "-m", *module], {**os.environ, "PYTHONPATH": path}
    os.chdir(folder)
    if os.name != "nt":
        os.execve(PYTHON, command, environment)
    process = subprocess.Popen(command, env=environment)
    try:
        return process.wait()
    except KeyboardInterrupt:
        return process.wait()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
