"""Installing outside the checkout. Each case compiles the committed kernels afresh."""

import subprocess
import sys

import pytest
from helpers import ROOT, sizes


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_installs_and_runs(kind, tmp_path):
    def run(*words):
        subprocess.run(list(map(str, words)), cwd=tmp_path, check=True)

    source = f"git+file://{ROOT}"
    if kind != "git":
        run("git", "clone", "--quiet", ROOT, "clone")
        run(sys.executable, "-m", "build", f"--{kind}", "--outdir", "dist", "clone")
        [source] = (tmp_path / "dist").iterdir()
    run(sys.executable, "-m", "venv", "venv")
    run("venv/bin/pip", "install", "--quiet", source)
    run("venv/bin/cdmpi", "extend", ROOT / "configs/paper.yaml")
    assert sizes(tmp_path / "runs/paper", 20)[0] == 3168833
