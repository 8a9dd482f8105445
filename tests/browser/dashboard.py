"""A dashboard server on a free port, with its projects and log in a folder of its own."""

import os
import shutil
import socket
import subprocess
import sys
import time

import psutil

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
START_SECONDS = 90


def find_chromium():
    return next(filter(None, map(shutil.which, BROWSERS)), None)


class Dashboard:
    def __init__(self, folder, most_solves=2, program=("-m", "flpcore")):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.log, self.projects, self.program = folder / "server.log", folder / "projects", program
        self.environment = {
            "FLP_PROJECTS": str(self.projects),
            "FLP_MAX_SOLVES": str(most_solves),
            "XDG_CACHE_HOME": str(folder / "cache"),
        }

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    def start(self):
        with self.log.open("a") as output:
            self.process = subprocess.Popen(
                [sys.executable, *self.program, "app", "--port", str(self.port)],
                stdout=output,
                stderr=subprocess.STDOUT,
                env=os.environ | self.environment,
            )
        deadline = time.monotonic() + START_SECONDS
        while self.process.poll() is None and time.monotonic() < deadline:
            with socket.socket() as client:
                if client.connect_ex(("127.0.0.1", self.port)) == 0:
                    return
            time.sleep(0.1)
        self.kill()
        raise RuntimeError(f"The dashboard did not start:\n{self.log.read_text()}")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def workers(self):
        return psutil.Process(self.process.pid).children()
