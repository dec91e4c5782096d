"""The released commit that today's code is measured beside."""

import io
import subprocess
import sys
import tarfile
import tempfile
from functools import cache
from pathlib import Path

COMMIT = "7de9aa7"
ROOT = Path(__file__).parent.parent


@cache
def installed() -> Path:
    """A folder for PYTHONPATH. It is compiled once, and kept in build/."""
    target = ROOT / "build" / f"release-{COMMIT}"
    if not (target / "cdmpi").exists():
        archive = subprocess.check_output(["git", "archive", COMMIT], cwd=ROOT)
        with tempfile.TemporaryDirectory() as source, tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(source, filter="data")
            install = ["install", "--quiet", "--no-deps", "--target", str(target), source]
            subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    return target
