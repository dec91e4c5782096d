"""Files that all ranks write and read, and exchanges within a budget, under a real launcher."""

import json
import mmap
import os
import shutil
import subprocess
import sys
from itertools import pairwise

import h5py
import numpy as np
import pytest
from helpers import BUSY, RELEASED, arguments_for, datasets, digests, write_config
from launching import DIRECTOR, EVERY_FILE, RANK, SMALL_UNITS, patched, run, stopping

from cdmpi.storage import checkpoint, journals, result_chunks


def stop_in_last_level(folder, ranks, patch="", **options):
    arguments = arguments_for("peak-pit-6", folder)
    while not ((folder / "n05.h5").exists() and (folder / "checkpoint.hdf").exists()):
        status, output = run(
            ranks, *arguments, program=patched(stopping(14) + SMALL_UNITS + patch), **options
        )
        assert status == 75, output
    return arguments


def busy_to(n_max):
    return BUSY.replace("n_max: 17", f"n_max: {n_max}")


@pytest.mark.one_in(2)
@pytest.mark.parametrize("patch", ["", DIRECTOR], ids=["all work", "rank 0 directs"])
@pytest.mark.parametrize("ends", [(11, 13), pytest.param((12, 17), marks=pytest.mark.slow)], ids=str)
def test_files_that_all_ranks_wrote_are_the_usual_ones_and_all_read_them(command, tmp_path, patch, ends):
    for n_max in ends:
        assert command("extend", write_config(tmp_path / "alone", busy_to(n_max))).status == 0
        config = write_config(tmp_path / "a", busy_to(n_max))
        status, output = run(3, "extend", config, program=patched(EVERY_FILE + patch))
        assert status == 0 and "warning" not in output, output
    assert datasets(tmp_path / "a") == datasets(tmp_path / "alone")
    if shutil.which("h5dump"):
        assert "(0): 492, 492" in subprocess.check_output(["h5dump", tmp_path / "a/n09.h5"], text=True)


def test_no_two_ranks_write_within_one_page(tmp_path):
    patch = f"""{RANK}{EVERY_FILE}
from cdmpi.storage import atomic; import json; fill = atomic.fill
def noting(draft, pieces):
    pieces = list(pieces)
    if "n06" in draft.name:
        with open({str(tmp_path)!r} + f"/{{rank}}.json", "w") as file:
            json.dump([(at, at + len(data)) for at, data in pieces], file)
    fill(draft, pieces)
atomic.fill = noting"""
    assert run(3, *arguments_for("peak-pit-6", tmp_path / "run"), program=patched(patch))[0] == 0
    spans = sorted((*span, own) for own in tmp_path.glob("*.json") for span in json.loads(own.read_text()))
    changes = [(one[1], other[0]) for one, other in pairwise(spans) if one[2] != other[2]]
    assert len(changes) == 2 and all(start - end >= mmap.PAGESIZE for end, start in changes)
    with h5py.File(tmp_path / "run/n06.h5") as file:
        stored = [file[name].id for name in result_chunks.DATASETS if name != "triples"]
        chunks = [one.get_chunk_info(at) for one in stored for at in range(one.get_num_chunks())]
    assert sorted((c.byte_offset, c.byte_offset + c.size) for c in chunks) == [span[:2] for span in spans]


def test_all_ranks_check_a_file_and_find_damage_in_any_share(tmp_path):
    arguments = arguments_for("peak-pit-6", tmp_path / "run")
    assert run(3, *arguments, program=patched(EVERY_FILE))[0] == 0
    with h5py.File(path := tmp_path / "run/n06.h5") as file:
        chunk = file["rules"].id.get_chunk_info(2)
    data = bytearray(path.read_bytes())
    data[chunk.byte_offset + chunk.size // 2] ^= 4
    path.write_bytes(data)
    status, output = run(3, *arguments, program=patched(EVERY_FILE))
    assert status == 0 and output.count("It is now n06.h5.damaged") == 1, output
    assert digests(tmp_path / "run") == RELEASED["peak-pit-6"]["digests"]


def test_a_disk_that_is_full_for_one_worker_leaves_no_file(tmp_path):
    patch = f"""{RANK}{EVERY_FILE}
from cdmpi.storage import atomic; fill = atomic.fill
def failing(draft, pieces):
    if "n06" in draft.name and rank == 2: raise OSError(28, "full")
    fill(draft, pieces)
atomic.fill = failing"""
    status, output = run(3, *arguments_for("peak-pit-6", tmp_path / "run"), program=patched(patch))
    assert status == 1 and output.count("n06.h5: cannot write: No space left") == 1, output
    assert not list((tmp_path / "run").glob("*n06*"))


@pytest.mark.one_in(2)
@pytest.mark.parametrize("ranks", [0, 2])
def test_a_lost_journal_costs_only_the_units_of_its_rank(tmp_path, ranks):
    arguments = stop_in_last_level(folder := tmp_path / "run", 3)
    manifest = checkpoint.read(folder / "checkpoint.hdf")
    left = sum(stop - start for start, stop in manifest.todo[0])
    done = {rank: len(journals.check(journal).units) for rank, journal in manifest.journals.items()}
    assert len(done) == 3 and sum(done.values()) == manifest.lengths[0] - left
    manifest.journals[1].path.unlink()
    status, output = run(ranks, *arguments, program=patched(stopping(-1) + SMALL_UNITS))
    assert status == 75 and output.count(f"{manifest.journals[1].path}: damaged") == 1, output
    after = checkpoint.read(folder / "checkpoint.hdf")
    assert left + done[1] - 4 <= sum(stop - start for start, stop in after.todo[0]) <= left + done[1]
    status, output = run(3, *arguments)
    assert status == 0 and "warning" not in output
    assert digests(folder) == RELEASED["peak-pit-6"]["digests"]


@pytest.mark.one_in(2)
@pytest.mark.parametrize("how", ["unseen", "switched off"])
def test_where_only_rank_0_sees_the_folder_it_writes_everything(tmp_path, monkeypatch, how):
    """The folder's name is relative, and the other ranks go elsewhere."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "elsewhere").mkdir()
    # Ranks that start in different folders are refused, so these move once their commands have been compared.
    moving = """from cdmpi.engine.ranks import commands
compare = commands.compare
commands.compare = lambda team, own: (compare(team, own), team.rank and os.chdir("elsewhere"))[0]
"""
    patch = EVERY_FILE + DIRECTOR + moving * (how == "unseen")
    variables = {} if how == "unseen" else {"CDMPI_SHARED_FOLDER": "0"}
    arguments = stop_in_last_level(folder := (tmp_path / "run").relative_to(tmp_path), 3, patch, **variables)
    assert list(checkpoint.read(folder / "checkpoint.hdf").journals) == [0]
    status, output = run(3, *arguments, program=patched(patch), **variables)
    assert status == 0 and "resuming from the checkpoint" in output and "warning" not in output, output
    cause = "ranks 1, 2 on" if how == "unseen" else "CDMPI_SHARED_FOLDER is 0"
    assert output.count(f"note: rank 0 does all the reading and writing, since {cause}") == 1, output
    assert digests(folder) == RELEASED["peak-pit-6"]["digests"] and not os.listdir("elsewhere")


# Every buffer that MPI is given is measured.
TINY_BUDGET = """
from cdmpi.engine.ranks import world; world.BUDGET = 600
class Measuring:
    def __init__(self, comm): self.comm = comm
    def __getattr__(self, name):
        def call(*given, **named):
            for one in given:
                data = one[0] if isinstance(one, tuple) else one
                assert not hasattr(data, "__len__") or memoryview(data).nbytes <= 600, name
            return getattr(self.comm, name)(*given, **named)
        return call
meet = world.World.meet_neighbours
def measuring(self): self._comm = Measuring(self._comm); meet(self)
world.World.meet_neighbours = measuring
"""


@pytest.mark.one_in(2)
@pytest.mark.parametrize("name", [pytest.param("excursions", marks=pytest.mark.slow), "peak-pit-6"])
@pytest.mark.parametrize("shared", ["0", "1"])
def test_no_exchange_passes_its_budget(tmp_path, name, shared):
    arguments, patch = arguments_for(name, tmp_path / "run"), TINY_BUDGET + EVERY_FILE
    for more, statuses in ((stopping(9), (0, 75)), ("", (0,))):
        status, output = run(3, *arguments, program=patched(patch + more), CDMPI_SHARED_FOLDER=shared)
        assert status in statuses and "warning" not in output, output
    assert digests(tmp_path / "run") == RELEASED[name]["digests"]


def test_an_mpi_error_is_reported_as_what_it_is(tmp_path):
    patch = "from cdmpi.engine.ranks import world\n"
    patch += "world.World.alltoall = lambda self, counts: self._comm.Isend(counts, 99)"
    status, output = run(2, "extend", write_config(tmp_path / "run", "n_max: 5"), program=patched(patch))
    assert status and "MPI failed on rank" in output and "invalid rank" in output.lower(), output
    assert "lost contact" not in output and "Traceback" not in output


# Each step of saving a checkpoint or of writing a file, as a function to die before.
STEPS = [
    "journals.Appender.put",
    "journals.Appender.finish",
    "checkpoint.write",
    "saving._Save.note_done",
    "hdf5.OpenFile.reserve",
    "atomic.Draft.sync",
    "atomic.fill",
    "atomic.Draft.commit",
    "folder.Folder.save_state",
    "checkpoint.remove",
    "pathlib.Path.iterdir",
]
STEPS_OF_A_WORKER = [
    "journals.Appender.put",
    "journals.Appender.finish",
    "saving._Save.note_done",
    "atomic.fill",
]


@pytest.mark.one_in(3)
@pytest.mark.parametrize(
    ("rank", "step"), [*((0, step) for step in STEPS), *((1, step) for step in STEPS_OF_A_WORKER)]
)
def test_a_kill_between_each_two_steps_of_a_save_loses_nothing(command, tmp_path, rank, step):
    patch = f"""{RANK}{EVERY_FILE}{SMALL_UNITS}
import pathlib; from cdmpi.engine.runs import saving
from cdmpi.storage import atomic, checkpoint, journals, folder, hdf5
real, calls = {step}, []
def dying(*given, **named):
    calls.extend([1] * os.path.exists({str(tmp_path / "run/n04.h5")!r}))
    if len(calls) > 1 and rank == {rank}: os.kill(os.getpid(), 9)
    return real(*given, **named)
{step} = dying"""
    arguments = arguments_for("peak-pit-6", tmp_path / "run")
    assert run(2, *arguments, "--checkpoint-every", "0.000001s", program=patched(patch))[0]
    resumed = command(*arguments)
    assert resumed.status == 0 and "warning" not in resumed.out + resumed.err, resumed
    assert digests(tmp_path / "run") == RELEASED["peak-pit-6"]["digests"]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="counts bytes in /proc")
def test_rank_0_writes_its_share_and_a_save_writes_what_is_new(tmp_path):
    patch = f"""{RANK}
import atexit
written = lambda: dict(line.split(": ") for line in open("/proc/self/io"))["wchar"]
atexit.register(lambda: open({str(tmp_path)!r} + f"/{{rank}}.bytes", "w").write(written()))"""

    def bytes_by_rank(n, name):
        flags = ("--n", n, "--class", "peak-pit", "--checkpoint-every", "3s", "--output", tmp_path / name)
        assert run(8, "enumerate", *flags, program=patched(patch))[0] == 0
        return np.array([int((tmp_path / f"{rank}.bytes").read_text()) for rank in range(8)])

    written = bytes_by_rank(7, "run") - bytes_by_rank(3, "idle")  # MPI fills its shared memory as files
    files = sum(path.stat().st_size for path in (tmp_path / "run").glob("*.h5"))
    print(f"rank 0 wrote {written[0] / sum(written):.0%} of {sum(written)} bytes; the results have {files}")
    assert written[0] <= 0.3 * sum(written)
    assert sum(written) < 1.1 * (files + 1465680 / 2 * 35)  # each packed pair once
