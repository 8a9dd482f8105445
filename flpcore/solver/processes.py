"""Worker processes. Loading their libraries takes a second or two, so one can be started ahead of its solve."""

import atexit
import os
import subprocess
import sys
import threading
from collections.abc import Sequence

from flpcore.resources import PACKAGE

Process = subprocess.Popen[bytes]


class Workers:
    def __init__(self) -> None:
        self._spare: Process | None = None
        self._modules: Sequence[str] = ()
        self._serving = False
        self._lock = threading.Lock()

    def prepare(self, modules: Sequence[str], serving: bool = False) -> None:
        """Have a worker load `modules` and wait. It ends with this process.

        A process that is `serving` pages always keeps one waiting, and its solves give way to the pages.
        """
        with self._lock:
            self._modules, self._serving = modules, serving
            self._spare = self._spare or self._start()

    def take(self) -> Process:
        with self._lock:
            spare, self._spare = self._spare, None
            if spare and spare.poll() is not None:
                spare.communicate()
                spare = None
            process = spare or self._start()
            if self._serving:
                self._spare = self._start()
            return process

    def dismiss(self) -> None:
        with self._lock:
            if self._spare:
                self._spare.kill()
                self._spare.communicate()
            self._spare, self._serving = None, False

    def _start(self) -> Process:
        # Not `multiprocessing`: its children run the Streamlit script again. -P keeps the user's folder off the path.
        path = os.pathsep.join(filter(None, (str(PACKAGE.parent), os.environ.get("PYTHONPATH"))))
        niceness = "5" if self._serving else "0"
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "flpcore.solver.worker", niceness, *self._modules],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
            # Ctrl+C is for the parent, which keeps the best plan.
            process_group=0,
        )


WORKERS = Workers()
atexit.register(WORKERS.dismiss)
