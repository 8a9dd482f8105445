import os

import psutil
import pytest

from flpcore.solver import job
from flpcore.solver.job import Job
from flpcore.solver.processes import Workers
from tests.solver import tasks


@pytest.fixture
def workers(monkeypatch):
    own = Workers()
    monkeypatch.setattr(job, "WORKERS", own)
    yield own
    own.dismiss()


def prepared(workers, **options):
    before = psutil.Process().children()
    workers.prepare(["flpcore.solver.highs"], **options)
    (spare,) = (child for child in psutil.Process().children() if child not in before)
    return spare


def with_a_plan():
    started = Job(tasks.publish_and_hang, 3600, 0.001)
    while started.plan is None:
        assert not started.wait(0.05), started.error
    return started


def test_a_solve_takes_the_waiting_worker_and_leaves_none(workers):
    before = psutil.Process().children()
    spare, solve = prepared(workers), with_a_plan()
    solve.stop()
    assert solve.pid == spare.pid
    assert set(psutil.Process().children()) <= set(before)


def test_a_waiting_worker_that_died_is_replaced(workers):
    spare = prepared(workers)
    spare.kill()
    os.waitid(os.P_PID, spare.pid, os.WEXITED | os.WNOWAIT)
    solve = with_a_plan()
    solve.stop()
    assert solve.pid != spare.pid


def test_a_server_keeps_one_waiting_and_its_solves_give_way(workers):
    before = psutil.Process().children()
    prepared(workers, serving=True)
    solve = with_a_plan()
    niceness = psutil.Process(solve.pid).nice()
    solve.stop()
    assert niceness == min(19, psutil.Process().nice() + 5)
    assert len([child for child in psutil.Process().children() if child not in before]) == 1
