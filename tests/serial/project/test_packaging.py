"""Installing outside the checkout. Each case compiles the committed kernels afresh."""

import json
import os
import shutil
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
    run("venv/bin/cdmpi", "enumerate", "--n", 4, "--class", "maximal", "--output", "four")
    run("venv/bin/cdmpi", "bundle", "four", "-o", "four.tar.gz")
    run("tar", "-xzf", "four.tar.gz")
    assert (tmp_path / "four/docs/cliques.md").read_text().startswith("# The clique bound")
    run("make", "-C", "four", "check")


@pytest.mark.slow
def test_the_manual_runs_in_the_install_that_it_asks_for(tmp_path):
    """`make install` has none of the tests' own packages, so an example that needs one would fail."""
    subprocess.run(["git", "clone", "--quiet", ROOT, clone := tmp_path / "clone"], check=True)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    environment["PATH"] = os.pathsep.join([str(clone / ".venv/bin"), os.defpath, "/usr/local/bin"])
    subprocess.run(["make", "install", f"PYTHON={sys.executable}"], cwd=clone, env=environment, check=True)
    subprocess.run([clone / ".venv/bin/pip", "install", "--quiet", "pytest"], env=environment, check=True)
    manual = [clone / ".venv/bin/python", "-m", "pytest", "-q", "tests/serial/project/test_manual.py"]
    assert subprocess.run(manual, cwd=clone, env=environment).returncode == 0


@pytest.mark.slow
def test_changed_directives_rebuild_and_nothing_else_does(tmp_path):
    """setup.py builds one tiny kernel here. Whether -1 // 2 is 0 depends on the directive `cdivision`."""
    for name in ("setup.py", "pyproject.toml", "README.md", "LICENSE", "cdmpi/_version.py"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / name)
    (tmp_path / "cython_ext/tiny").mkdir(parents=True)
    (tmp_path / "cython_ext/tiny/half.pyx").write_text("def half(int a, int b):\n    return a // b\n")

    def built(site):
        pip = sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", site, "."
        subprocess.run(pip, cwd=tmp_path, check=True)
        ask = sys.executable, "-c", "import half; print(half.half(-1, 2))"
        [module] = tmp_path.glob("build/lib*/cdmpi/_kernels/tiny/half*.so")
        return int(subprocess.check_output(ask, cwd=tmp_path / site / "cdmpi/_kernels/tiny")), module.stat()

    (first, before), (_, again) = built("first"), built("again")
    assert first == 0 and before.st_mtime_ns == again.st_mtime_ns
    setup = tmp_path / "setup.py"
    setup.write_text(setup.read_text().replace("cdivision=True", "cdivision=False"))
    assert built("changed")[0] == -1
    noted = json.loads((tmp_path / "changed/cdmpi/_kernels/built.json").read_text())
    assert noted["compiler"] and noted["commit"] is None
