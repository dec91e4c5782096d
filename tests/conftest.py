import contextlib
import io
import signal
from collections import Counter
from math import inf
from typing import NamedTuple

import pytest
from helpers import BUSY, write_config

import cdmpi
from cdmpi import _liveness, cli
from cdmpi.engine.ranks import console, signals


@pytest.hookimpl(tryfirst=True)  # before pytest selects by marker
def pytest_collection_modifyitems(items):
    """Of the cases of a test marked `one_in(k)` that are not slow, mark all but every k-th as `spare`."""
    cases_before = Counter()
    for item in items:
        if (one_in := item.get_closest_marker("one_in")) and not item.get_closest_marker("slow"):
            if cases_before[item.function] % one_in.args[0]:
                item.add_marker("spare")
            cases_before[item.function] += 1


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def _call(*arguments):
    """Run the command line in this process."""
    numbers = (signal.SIGUSR1, signal.SIGTERM, signal.SIGINT)
    handlers = [signal.getsignal(number) for number in numbers]
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True), io.StringIO()
    try:
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            status = cli.main([str(argument) for argument in arguments])
    except SystemExit as stop:
        status = stop.code
    finally:
        signals._received.clear()
        for number, handler in zip(numbers, handlers, strict=True):
            signal.signal(number, handler)
    return Outcome(status, out.buffer.getvalue().decode(), err.getvalue())


def _search(output, settings):
    outcome = _call("extend", write_config(output, settings))
    assert outcome.status == 0, outcome.err
    return output


@pytest.fixture(autouse=True)
def _no_users_code(monkeypatch):
    """One test's function must not change how the searches of later tests cut up their work."""
    monkeypatch.setattr(_liveness, "has_users_code", False)


@pytest.fixture(autouse=True)
def _no_progress(monkeypatch):
    """A command that takes long shows its progress, but what a test sees must not depend on speed."""
    monkeypatch.setattr(console, "QUIET_SECONDS", inf)


@pytest.fixture(scope="session")
def command():
    return _call


@pytest.fixture
def search(tmp_path):
    return lambda settings, name="run": _search(tmp_path / name, settings)


@pytest.fixture
def load(tmp_path):
    def read(data, name="domain.txt", **hints):
        (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        return cdmpi.load(tmp_path / name, **hints)

    return read


@pytest.fixture(scope="session")
def paper_run(tmp_path_factory):
    return _search(tmp_path_factory.mktemp("paper") / "run", "n_max: 20\nkeep: {4: 200, 9: 1, 20: 16}")


@pytest.fixture(scope="session")
def whole_run(tmp_path_factory):
    return _search(tmp_path_factory.mktemp("whole") / "run", "n_max: 6\nkeep: all")


@pytest.fixture(scope="session")
def busy_run(tmp_path_factory):
    return _search(tmp_path_factory.mktemp("busy") / "run", BUSY)


@pytest.fixture(scope="session")
def maximal_run(tmp_path_factory):
    """Every maximal domain on up to five alternatives."""
    return cdmpi.run_enumeration(5, output=tmp_path_factory.mktemp("maximal") / "run")
