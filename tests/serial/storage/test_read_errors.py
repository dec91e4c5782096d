"""A file system that fails to read, for a moment or for good. Only wrong contents are damage."""

import errno
import io
import itertools
import os
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import datasets, stop_after, write_config

from cdmpi.storage import patience

SEARCH = "n_max: 8\nkeep: 40"
VICTIMS = ["n06.h5", "state.json", "checkpoint.hdf", "checkpoint.parts"]
NUMBERS = [errno.EIO, errno.ESTALE]


@pytest.fixture
def stopped(command, tmp_path, monkeypatch):
    """The config of a run that has stopped inside n = 7."""
    config = write_config(tmp_path / "run", SEARCH)
    with monkeypatch.context() as patch:
        while not ((tmp_path / "run/n06.h5").exists() and list(tmp_path.glob("run/checkpoint.parts/*"))):
            stop_after(patch, 1)
            assert command("extend", config).status == 75
    monkeypatch.setattr(patience, "PAUSES", (0, 0))
    return config


def fail_reads(monkeypatch, victim, number, fails):
    """Make the opening and reading of some files fail whenever `fails(call)` holds. Returns the faults."""
    calls, faults, real_open = itertools.count(), [], Path.open

    def strike():
        if fails(next(calls)):
            faults.append(number)
            raise OSError(number, os.strerror(number))

    class Failing(io.BufferedReader):
        def readinto(self, buffer):
            strike()
            return super().readinto(buffer)

    def opening(path, mode="r", *given, **named):
        if mode != "rb" or victim not in path.parts:
            return real_open(path, mode, *given, **named)
        strike()
        return Failing(io.FileIO(path))

    monkeypatch.setattr(Path, "open", opening)
    return faults


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("[!.]*") if path.is_file()}


@pytest.mark.one_in(2)
@pytest.mark.parametrize("number", NUMBERS)
@pytest.mark.parametrize("victim", VICTIMS)
def test_a_passing_fault_is_waited_out(command, search, stopped, tmp_path, monkeypatch, victim, number):
    faults = fail_reads(monkeypatch, victim, number, lambda call: call % 3 == 0)
    outcome = command("extend", stopped)
    assert faults and outcome.status == 0 and "warning" not in outcome.out, outcome
    assert "resuming from the checkpoint" in outcome.out
    assert datasets(tmp_path / "run") == datasets(search(SEARCH, "whole"))


@pytest.mark.one_in(3)
@pytest.mark.parametrize("number", [*NUMBERS, errno.EMFILE])
@pytest.mark.parametrize("victim", VICTIMS)
def test_a_lasting_fault_at_any_read_changes_nothing(command, stopped, tmp_path, monkeypatch, victim, number):
    before = contents(tmp_path / "run")
    del before[tmp_path / "run/state.json"]  # which each start writes anew
    for first in (0, 1, 2, 3, 5, 8, 13):
        with monkeypatch.context() as patch:
            faults = fail_reads(patch, victim, number, lambda call, first=first: call >= first)
            outcome = command("extend", stopped)
        if not faults:  # the file takes fewer reads
            break
        assert outcome.status == 1 and "cannot read" in outcome.err and victim in outcome.err, outcome
        assert "damaged" not in outcome.out + outcome.err
        assert before.items() <= contents(tmp_path / "run").items()
    assert first


@pytest.mark.parametrize("name", ["inspect", "verify"])
def test_a_question_does_not_call_a_fault_damage(command, stopped, tmp_path, monkeypatch, name):
    fail_reads(monkeypatch, "n06.h5", errno.EIO, lambda call: call > 2)
    outcome = command(name, tmp_path / "run")
    assert outcome.status == 1 and "cannot read" in outcome.err and "damaged" not in outcome.out


def test_a_file_that_is_replaced_during_a_fault_is_not_read_on(tmp_path, monkeypatch):
    (path := tmp_path / "file").write_bytes(b"one")
    fail_reads(monkeypatch, "file", errno.ESTALE, lambda call: call == 1 and path.write_bytes(b"other"))
    with patience.PatientFile(path) as stream, pytest.raises(patience.ReadError, match="replaced"):
        stream.read(3)


KEEPS_WHAT_IS_LEFT = """
import ctypes, io, itertools, pathlib, sys
from cdmpi.storage import patience, result_chunks
class Failing(io.BufferedReader):
    def readinto(self, buffer):
        if next(calls) >= first_fault:
            raise OSError(5, "a lasting fault")
        return super().readinto(buffer)
pathlib.Path.open, patience.PAUSES = lambda path, _: Failing(io.FileIO(path)), ()
for first_fault in itertools.count():
    calls, left = itertools.count(), result_chunks.read(pathlib.Path(sys.argv[1]))
    try:
        next(left)
    except Exception as error:
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(error))
    else:
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(left))
        sys.exit(first_fault < 5)
"""


def test_a_failed_or_unfinished_reading_that_outlives_python_does_no_harm(paper_run):
    """Under MPI, the error that ends a job is kept to the very end, with all that its traceback holds."""
    assert subprocess.run([sys.executable, "-c", KEEPS_WHAT_IS_LEFT, paper_run / "n08.h5"]).returncode == 0
