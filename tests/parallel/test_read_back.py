"""A file system that accepts a write and then loses or changes it."""

import pytest
from helpers import RELEASED, arguments_for, digests
from launching import DIRECTOR, EVERY_FILE, RANK, SMALL_UNITS, patched, run

SPOILT_BY_A_WORKER = """
from cdmpi.storage import atomic; fill = atomic.fill
def spoiling(draft, pieces):
    pieces = list(pieces)
    if "n06" in draft.name and rank == 2:
        offset, data = pieces[{piece}]
        pieces[{piece}] = offset, {spoilt}
    fill(draft, pieces)
atomic.fill = spoiling
"""
SPOILT_BY_RANK_0 = """
pwrite = os.pwrite
def spoiling(descriptor, data, offset):
    is_lost = "n06.h5" in os.readlink(f"/proc/self/fd/{descriptor}") and len(data) > 5000
    return len(data) if is_lost else pwrite(descriptor, data, offset)
os.pwrite = spoiling
"""
FAULTS = {
    "a lost chunk": (3, EVERY_FILE + SPOILT_BY_A_WORKER.format(piece=0, spoilt="b''")),
    "a changed chunk": (3, EVERY_FILE + DIRECTOR + SPOILT_BY_A_WORKER.format(piece=-1, spoilt="data[::-1]")),
    "through rank 0": (2, SPOILT_BY_RANK_0),
    "one process": (0, SPOILT_BY_RANK_0),
}


@pytest.mark.one_in(2)
@pytest.mark.parametrize("fault", FAULTS)
def test_a_file_that_does_not_read_back_gets_no_name_and_its_checkpoint_stays(command, tmp_path, fault):
    ranks, patch = FAULTS[fault]
    arguments = (*arguments_for("peak-pit-6", tmp_path / "run"), "--checkpoint-every", "0.000001s")
    status, output = run(ranks, *arguments, program=patched(RANK + SMALL_UNITS + patch))
    assert status == 1 and output.count("n06.h5: cannot write: it does not read back on") == 1, output
    assert not list((tmp_path / "run").glob("*n06*"))
    assert "n=6: resuming from the checkpoint" in command(*arguments).out
    assert digests(tmp_path / "run") == RELEASED["peak-pit-6"]["digests"]
