"""A bundle holds the very function that its search had, and all that this imports from beside it."""

import subprocess
import sys
import tarfile

import pytest
from helpers import unpack


@pytest.fixture
def run(searched, tmp_path):
    (tmp_path / "threshold_of_good.py").write_text("MOST = 8")
    (tmp_path / "own.py").write_text(
        "def good(domain):\n    import threshold_of_good\n    return domain.size <= threshold_of_good.MOST"
    )
    path = list(sys.path)
    yield searched(f"--n 4 --class peak-pit --define {tmp_path}/own.py --where good=true")
    sys.path[:] = path
    del sys.modules["threshold_of_good"]


def test_another_function_of_the_same_name_is_refused(command, run, tmp_path):
    (other := tmp_path / "other.py").write_text("def good(domain): return domain.size <= 7")
    outcome = command("bundle", run, "-o", tmp_path / "paper.tar.gz", "--define", other)
    assert outcome.status == 2 and "`good` is not the function" in outcome.err
    assert not (tmp_path / "paper.tar.gz").exists()


def test_the_packed_function_runs_by_itself(command, run, tmp_path):
    outcome = command("bundle", run, "-o", tmp_path / "paper.tar.gz", "--define", tmp_path / "own.py")
    assert outcome.status == 0 and "cannot test good=true" in outcome.err
    with tarfile.open(tmp_path / "paper.tar.gz") as archive:
        unpack(archive, tmp_path / "referee")
    words = ["analyse", "domains.txt", "--define", "functions/own.py", "--count", "--keys", "good"]
    said = subprocess.check_output([sys.executable, "-m", "cdmpi", *words], cwd=tmp_path / "referee/paper")
    assert said.split() == [b"good", b"count", b"yes", b"9"]
    assert (tmp_path / "referee/paper/docs/completeness.md").read_text().startswith("# Why")
