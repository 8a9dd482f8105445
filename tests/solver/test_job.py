"""The worker process. Its tasks are in tasks.py, where it can import them."""

import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from flpcore.problems import AuditError, SolveError
from flpcore.solver.job import Job
from tests.solver import tasks

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def importable_tasks(monkeypatch):
    monkeypatch.chdir(ROOT)


def with_its_first_plan():
    job = Job(tasks.publish_and_hang, 3600, 0.001)
    while job.plan is None:
        assert not job.wait(0.05), job.error
    return job


def test_stop_ends_a_worker_that_does_not_listen_and_keeps_its_plan():
    job = with_its_first_plan()
    job.stop()
    assert (job.running, job.stopped, job.error, job.plan.objective) == (False, True, None, 7)
    assert not psutil.pid_exists(job.pid)


def test_the_time_limit_ends_a_worker_that_does_not_listen():
    job = Job(tasks.publish_and_hang, 0.1, 0.001)
    assert job.wait(600)
    assert (job.died, job.error) == (False, None)


def test_a_worker_that_dies_leaves_a_message_and_its_plan():
    job = with_its_first_plan()
    psutil.Process(job.pid).kill()
    job.wait()
    assert job.died
    assert "stopped unexpectedly" in str(job.error)
    assert job.plan.objective == 7


@pytest.mark.parametrize(
    ("task", "kind", "words"),
    [(tasks.fail_audit, AuditError, "a rule"), (tasks.divide_by_zero, SolveError, "ZeroDivisionError")],
)
def test_a_failure_comes_back_as_an_error(task, kind, words):
    job = Job(task, 3600, 0.001)
    job.wait()
    assert isinstance(job.error, kind)
    assert words in str(job.error)
    assert not job.died


def test_no_worker_outlives_a_parent_that_is_killed():
    program = (
        "from tests.solver.test_job import *; print(with_its_first_plan().pid, flush=True); time.sleep(3600)"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as parent:
        try:
            worker = psutil.Process(int(parent.stdout.readline()))
        finally:
            parent.kill()
    for _ in range(600):
        if has_ended(worker):
            return
        time.sleep(0.1)
    worker.kill()
    pytest.fail("the worker went on")


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
