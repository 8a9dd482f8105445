"""The process in which a solve runs: it reads one task from standard input and streams back news.

Both ends are this package, so the messages are pickles. They are never stored.
"""

import os
import pickle
import sys
import threading
import time
import traceback
from importlib import import_module
from typing import Any, BinaryIO

from flpcore.problems import InputError, SolveError
from flpcore.solver.run import Run


def main(niceness: str, *modules: str) -> None:
    # Whatever a library prints must not land among the messages.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    lock = threading.Lock()

    def send(kind: str, content: Any) -> None:
        with lock:
            pickle.dump((kind, content), channel)
            channel.flush()

    for module in modules:
        import_module(module)
    task, deadline, gap, start, keep_sites = pickle.load(sys.stdin.buffer)
    if hasattr(os, "nice"):
        os.nice(int(niceness))
    threading.Thread(target=_exit_with_parent, args=(sys.stdin.buffer,), daemon=True).start()
    try:
        run = Run(deadline - time.time(), gap, lambda news: send("news", news), start, keep_sites)
        send("done", task(run))
    except (InputError, SolveError) as error:
        send("failed", error)
    except MemoryError:
        send("failed", SolveError("The solve ran out of memory. Group the customers, or limit the distance."))
    except Exception as error:
        unexpected = SolveError(f"The solve failed unexpectedly ({type(error).__name__}: {error}).")
        unexpected.add_note(traceback.format_exc())
        send("failed", unexpected)
    os._exit(0)


def _exit_with_parent(pipe: BinaryIO) -> None:
    """The pipe closes when the parent ends, however it ends."""
    os.read(pipe.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    main(*sys.argv[1:])
