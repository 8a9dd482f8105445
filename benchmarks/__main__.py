"""The whole speed table, with the plain models, spopt and seeded cases beside it: `python -m benchmarks`.

It takes about two hours. Each part is a command of its own, with `--help`.
"""

import subprocess
import sys

PARTS = (
    "value --plain --generated 4 --tenfold --warm",
    "cost --plain --generated 2",
    "published_optima --sets large --plain --generated 1",
    "p_median",
    "competition --plain --generated",
    "entry --plain --generated 1",
)

if __name__ == "__main__":
    for part in PARTS:
        print(f"\n## python -m benchmarks.{part}\n", flush=True)
        subprocess.run([sys.executable, "-m", *f"benchmarks.{part}".split()], check=True)
