import errno
import gc
import os

import pytest

from flpcore.problems import InputError
from flpcore.projects.archive import project_bytes, read_project
from flpcore.projects.store import Store
from tests.projects.sample import solved_project


@pytest.fixture
def store(tmp_path):
    return Store("secret", tmp_path)


def test_every_change_is_on_disk_and_comes_back(store):
    project = store.add(solved_project())
    project.change("Base", {"max_sites": 1})
    assert store.open(project.id) is project
    project_id = project.id
    del project
    gc.collect()
    assert store.opened(project_id) is None
    assert store.open(project_id).case_of("Base").setting("max_sites") == 1


def test_names_are_told_apart(store):
    assert [store.add(solved_project()).name for _ in range(2)] == ["Towns", "Towns (2)"]


def test_a_visitor_reaches_only_their_own(store, tmp_path):
    project, other = store.add(solved_project()), Store("other", tmp_path)
    other.add(solved_project())
    assert project.id not in [entry.id for entry in other.entries()]
    for wanted in (project.id, f"../{store.owner}/{project.id}"):
        with pytest.raises(InputError, match="not one of yours"):
            other.open(wanted)
    other.delete(project.id)
    assert [entry.id for entry in store.entries()] == [project.id]


def test_a_damaged_file_is_listed_with_its_fault_and_left_alone(store):
    store.folder.mkdir()
    (file := store.file("0" * 16)).write_bytes(b"half a file")
    assert "damaged" in store.entries()[0].problem.message
    with pytest.raises(InputError, match="damaged"):
        store.open(file.stem)
    assert file.read_bytes() == b"half a file"


def test_a_full_disk_keeps_the_last_save_and_is_reported(store, monkeypatch):
    project = store.add(solved_project())
    before = store.file(project.id).read_bytes()

    def full(handle):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        project.change("Base", {"max_sites": 1})
    assert (project.saved, "No space left" in project.save_problem.message) == (False, True)
    assert [file.read_bytes() for file in store.folder.iterdir()] == [before]
    project.change("Base", {"circuity": 1.2})
    assert (project.saved, project.save_problem) == (True, None)


def test_a_file_that_another_server_wrote_is_not_overwritten(store):
    project = store.add(solved_project())
    file, theirs = store.file(project.id), solved_project()
    theirs.add_scenario("Theirs", {})
    file.write_bytes(project_bytes(theirs))
    project.add_scenario("Ours", {})
    assert "also changed somewhere else" in project.save_problem.message
    saved = [list(read_project(path, "").scenarios) for path in (file, store.file(project.id))]
    assert saved == [["Base", "Theirs"], ["Base", "Ours"]]


def test_a_deleted_project_does_not_save_itself_again(store):
    project = store.add(solved_project())
    store.delete(project.id)
    project.change("Base", {"max_sites": 1})
    assert store.entries() == []
