from flpcore.projects import queue
from flpcore.projects.queue import Queue, Solve
from tests.projects.sample import towns


def finish(line, ticket):
    with line.serving(ticket):
        pass


def test_owners_take_turns_behind_the_limit():
    line = Queue(1)
    first, second, third, other = (line.join(owner) for owner in "aaab")
    assert [line.place(ticket) for ticket in (first, other, second, third)] == [0, 1, 2, 3]
    finish(line, first)
    assert [line.place(ticket) for ticket in (other, second, third)] == [0, 1, 2]


def test_a_waiting_solve_can_be_stopped_and_frees_no_place(monkeypatch):
    monkeypatch.setattr(queue, "QUEUE", line := Queue(1))
    happened = []
    with line.turn("a"):
        solve = Solve(towns(), "b", lambda: happened.append("started"), happened.append)
        behind = line.join("c")
        assert solve.waiting == 1
        solve.stop()
        assert (solve.active, solve.stopped, happened, line.place(behind)) == (False, True, [], 1)
    assert line.place(behind) == 0
