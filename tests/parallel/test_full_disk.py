"""A disk that fills while the ranks write."""

import pytest
from helpers import RELEASED, arguments_for, digests
from launching import EVERY_FILE, patched, run

# HDF5 writes a file's layout in a few pieces, some of them only as it closes the file.
FILLS_UP = """
import errno, itertools; pwrite, calls = os.pwrite, itertools.count()
def failing(descriptor, data, offset):
    if "n06.h5" in os.readlink(f"/proc/self/fd/{{descriptor}}") and next(calls) >= {writes}:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    return pwrite(descriptor, data, offset)
os.pwrite = failing
"""


@pytest.mark.one_in(2)
@pytest.mark.parametrize("writes", [0, 1, 4])
def test_a_disk_that_fills_under_the_layout_of_a_file_gives_status_1(command, tmp_path, writes):
    arguments = arguments_for("peak-pit-6", tmp_path / "run")
    status, output = run(2, *arguments, program=patched(EVERY_FILE + FILLS_UP.format(writes=writes)))
    assert status == 1 and output.count("n06.h5: cannot write: No space left") == 1, output
    assert "Segmentation" not in output and not list((tmp_path / "run").glob("*n06*"))
    assert command(*arguments).status == 0
    assert digests(tmp_path / "run") == RELEASED["peak-pit-6"]["digests"]
