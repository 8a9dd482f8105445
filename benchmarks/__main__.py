"""The whole speed table, with the plain models, spopt and seeded cases beside it: `python -m benchmarks`.

It takes about an hour. Each part is a command of its own, with `--help`. Without the reference data, only the
seeded cases run.
"""

import subprocess
import sys

from benchmarks.harness import DATA

# Each part, and its option that leaves out the reference cases.
PARTS = {
    "value --plain 4 --generated 3 --tenfold --warm": "--cases=",
    "cost --plain 2 --generated 1": "--cases=",
    "published_optima --sets large --plain 8 --generated 1": "--sets=",
    "p_median --generated 3": "",
    "competition --cases 100,150,30 --plain 3 --generated 1": "--cases=",
    "entry --plain 2 --generated 1": "--cases=",
    "replenishment --plain 1": "",
}

if __name__ == "__main__":
    for part, seeded_only in PARTS.items():
        command = f"benchmarks.{part} {'' if DATA.exists() else seeded_only}".strip()
        print(f"## python -m {command}\n", flush=True)
        subprocess.run([sys.executable, "-m", *command.split()], check=True)
