"""Ranks that run different installs of cdmpi."""

import shutil
import socket
from pathlib import Path

import pytest
from helpers import write_config
from launching import RANK, run

import cdmpi

# Rank 2 imports a copy. `-P` keeps the working folder off the path.
FROM_COPY = f"""import os, sys\n{RANK}
if rank == 2: sys.path.insert(0, sys.argv[1])
from cdmpi import cli; sys.exit(cli.main(sys.argv[2:]))"""


@pytest.mark.one_in(2)
@pytest.mark.parametrize("changed", [None, "_version.py", "model/rules.py", "_kernels/lists/packing.*.so"])
def test_a_copy_is_accepted_unless_its_code_differs(tmp_path, changed):
    copy = shutil.copytree(Path(cdmpi.__file__).parent, tmp_path / "copy/cdmpi")
    if changed:
        [path] = copy.glob(changed)
        path.write_bytes(path.read_bytes() + b"__version__ = '9.9'\n")
    config = write_config(tmp_path / "run", "n_max: 5")
    status, output = run(3, copy.parent, "extend", config, program=("-P", "-c", FROM_COPY))
    assert status == (2 if changed else 0), output
    if changed:
        host = socket.gethostname()
        assert output.count("different installs") == 1 and not (tmp_path / "run").exists()
        assert f"for ranks 0, 1 on {host};" in output and f"for rank 2 on {host}." in output
        assert ("cdmpi 9.9" in output) == (changed == "_version.py")
