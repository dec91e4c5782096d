import shutil

import pytest

from cdmpi.second.workplace import Workplace


@pytest.fixture(scope="session")
def workplace(tmp_path_factory):
    """One folder for all the tests, so that each program is compiled once."""
    return Workplace(tmp_path_factory.mktemp("recheck"), jobs=2)


@pytest.fixture
def fresh(workplace, tmp_path):
    """A folder with no results, which need not compile again."""
    own = Workplace(tmp_path / "work")
    own.current.mkdir(parents=True)
    for path in workplace.current.glob(f"{workplace.program('search').name}*"):  # with its checksum
        shutil.copy(path, own.current)
    return own


@pytest.fixture
def searched(command, tmp_path):
    """Runs `cdmpi enumerate` with some flags, and returns the folder."""

    def search(flags, name="run"):
        outcome = command("enumerate", *flags.split(), "--force", "--output", tmp_path / name)
        assert outcome.status == 0, outcome.err
        return tmp_path / name

    return search
