"""A real Dask scheduler and two worker processes, all on 127.0.0.1."""

import socket
import subprocess
import sys
import time

import psutil
import pytest
from distributed import Client, LocalCluster

from flpcore.analysis import places
from flpcore.analysis.batch import Batch
from flpcore.analysis.sweeps import Sweep
from flpcore.analysis.tasks import Limits
from flpcore.resources import PACKAGE
from tests.analysis.support import two_towns

LIMITS, PATIENCE_SECONDS = Limits(120, 0.0), 240
TASKS = Sweep(two_towns(), {"demand_scale": [0.1, 1, 3]}).tasks()


def until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def answers(batch):
    assert batch.wait(PATIENCE_SECONDS)
    assert batch.error == ()
    return [(o.status, o.plan.objective, o.plan.gap, o.plan.sites.to_dict("list")) for o in batch.outcomes]


@pytest.fixture(scope="module")
def local_answers():
    found = answers(Batch(TASKS, LIMITS, places.local()))
    assert [objective for _, objective, *_ in found] == [pytest.approx(400), pytest.approx(900), None]
    return found


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dask")
    where = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp://"}
    with LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **where) as scheduler:
        address = scheduler.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--host", "127.0.0.1"]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command += ["--local-directory", str(folder)]
        workers = [psutil.Popen(command, cwd=PACKAGE.parent, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            with Client(address, set_as_default=False) as client:
                client.wait_for_workers(2, PATIENCE_SECONDS)
            yield address, workers
        finally:
            for worker in workers:
                if worker.poll() is None:
                    worker.kill()
                worker.wait()


def test_a_cluster_gives_the_local_results(cluster, local_answers):
    address, workers = cluster
    batch = Batch(TASKS, LIMITS, places.cluster(address))
    until(lambda: all(worker.children() for worker in workers))
    assert answers(batch) == local_answers


def test_a_worker_killed_midway_loses_no_run(cluster, local_answers):
    address, workers = cluster
    batch = Batch(TASKS, LIMITS, places.cluster(address))
    (solver,) = until(workers[0].children)
    workers[0].kill()
    assert batch.finished < batch.total
    assert answers(batch) == local_answers
    until(lambda: not solver.is_running() or solver.status() == psutil.STATUS_ZOMBIE)


def test_stop_ends_the_solve_on_its_worker(cluster):
    address, workers = cluster
    batch = Batch(TASKS[:1], Limits(10 * PATIENCE_SECONDS, 0.0), places.cluster(address))
    (solver,) = until(
        lambda: [child for worker in workers if worker.poll() is None for child in worker.children()]
    )
    # Held still, it cannot end by itself.
    solver.suspend()
    batch.stop()
    until(lambda: not solver.is_running())
    assert batch.outcomes == [None]


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(places, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as idle:
        idle.bind(("127.0.0.1", 0))
        batch = Batch(TASKS, LIMITS, places.cluster(f"tcp://127.0.0.1:{idle.getsockname()[1]}"))
        assert batch.wait(PATIENCE_SECONDS)
    assert "does not answer" in batch.error[0].message
