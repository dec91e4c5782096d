"""Files that are cut, lost or have a bit flipped."""

import json
import os
import random
import shutil
import subprocess

import h5py
import numpy as np
import pytest
from helpers import DATA, datasets, stop_after, write_config

from cdmpi.enumeration import plan
from cdmpi.storage import checkpoint, damage, filters, folder, hdf5, journals, result_chunks

SMALL = "n_max: 8\nkeep: 40"


def flips(path, count):
    """Leave the file with one seeded bit flipped at a time, evenly all over it. None flips every byte."""
    sound, rng = path.read_bytes(), random.Random(15)
    stride = max(1, len(sound) // (count or len(sound)))
    for start in range(0, len(sound), stride):
        data, at = bytearray(sound), min(start + rng.randrange(stride), len(sound) - 1)
        data[at] ^= 1 << rng.randrange(8)
        path.write_bytes(data)
        yield at
    path.write_bytes(sound)


def plain(attributes):
    return {name: np.asarray(value).tolist() for name, value in attributes.items()}


def result_contents(path):
    """As a user's own script would see them."""
    with h5py.File(path) as file:
        return plain(file.attrs), [file[name][:].tolist() for name in result_chunks.DATASETS]


def checkpoint_contents(path):
    manifest = checkpoint.read(path)
    blocks = (block for journal in manifest.journals.values() for block in journals.read(journal))
    return manifest, [(name, lines.tobytes()) for name, lines in blocks]


@pytest.fixture
def stopped(command, tmp_path, monkeypatch):
    """A run with a checkpoint that has both candidates and keys."""
    config, path = write_config(tmp_path / "run", SMALL), tmp_path / "run/checkpoint.hdf"
    with monkeypatch.context() as patch:
        while not path.exists() or {"7", "keys"} != {name for name, _ in checkpoint_contents(path)[1]}:
            stop_after(patch, 1)
            assert command("extend", config).status == 75
    return path.parent


SOME_OR_ALL = pytest.mark.parametrize("count", [400, pytest.param(None, marks=pytest.mark.slow)])


@SOME_OR_ALL
def test_each_flip_in_a_result_file_is_harmless_or_named(search, command, count):
    path = search(SMALL) / "n08.h5"
    sound, statuses = result_contents(path), []
    for at in flips(path, count):
        outcome = command("inspect", path)
        statuses.append(outcome.status)
        if outcome.status:
            assert outcome.status == 2 and str(path) in outcome.err, at
        else:
            assert result_contents(path) == sound, at
    assert statuses.count(2) > len(statuses) / 2


@SOME_OR_ALL
def test_each_flip_in_a_checkpoint_is_harmless_or_named(stopped, count):
    path, named = stopped / "checkpoint.hdf", 0
    sound = checkpoint_contents(path)
    for at in flips(path, count):
        try:
            assert checkpoint_contents(path) == sound, at
        except hdf5.DamagedFile:
            named += 1
    assert named


@SOME_OR_ALL
def test_each_flip_in_a_journal_is_named(stopped, count):
    [path] = (stopped / "checkpoint.parts").iterdir()
    for at in flips(path, count):
        assert [fault.path for fault in damage.checkpoint_faults(stopped / "checkpoint.hdf")] == [path], at


def test_a_chunk_has_the_checksum_that_hdf5_gives_it(tmp_path):
    rng = np.random.default_rng(0)
    with h5py.File(tmp_path / "file", "w") as file:
        for length in [*range(1, 60), hdf5.MOST_CHUNK_BYTES]:
            for at, data in enumerate([np.zeros(length), np.full(length, 255), rng.integers(0, 256, length)]):
                lines = data.astype(np.uint8)
                dataset = file.create_dataset(f"{length}-{at}", data=lines, chunks=(length,), fletcher32=True)
                assert filters.checked(dataset.id.read_direct_chunk((0,))[1]) == lines.tobytes()


def test_every_flip_in_a_chunk_is_named(search):
    with h5py.File(search(SMALL) / "n08.h5") as file:
        chunk = file["rules"].id.read_direct_chunk((0, 0))[1]
    for bit in range(8 * len(chunk)):
        with pytest.raises(ValueError, match="checksum"):
            filters.checked((int.from_bytes(chunk) ^ 1 << bit).to_bytes(len(chunk)))


def test_no_flip_changes_the_state(search):
    run = search(SMALL)
    sound = folder.survey(run).state
    for path in run.glob("*.h5"):
        path.unlink()
    assert all(folder.survey(run).state in (None, sound) for _ in flips(run / "state.json", None))


def test_long_attributes_have_checksums_too(tmp_path):
    notes = {f"note {i}": str(i) for i in range(20)} | {"text": "x" * 9000, "busy": np.arange(4096.0)}
    with (tmp_path / "file").open("w+b") as stream, hdf5.writing(stream, notes):
        pass
    for at in flips(tmp_path / "file", 200):
        try:
            with hdf5.reading(tmp_path / "file") as reader:
                assert plain(reader.attributes) == plain(notes), at
        except hdf5.DamagedFile:
            pass


@pytest.mark.parametrize("victim", ["n07.h5", "checkpoint.hdf", "checkpoint.parts/*"])
@pytest.mark.parametrize("count", [6, pytest.param(40, marks=pytest.mark.slow)])
def test_a_run_ends_the_same_after_any_flip(command, search, stopped, tmp_path, victim, count):
    expected, mended = datasets(search(SMALL, "whole")), 0
    source = tmp_path / "whole" if victim == "n07.h5" else stopped
    [victim] = source.glob(victim)
    for at in flips(victim, count):
        run = shutil.copytree(source, tmp_path / str(at))
        shown, outcome = command("inspect", run), command("extend", write_config(run, SMALL))
        assert outcome.status == 0 and datasets(run) == expected, at
        assert (
            (shown.status == 1) == (f"{victim.name}: damaged" in shown.out) == ("damaged" in outcome.out)
        ), at
        mended += shown.status
    assert mended > count / 4


def test_a_lost_chunk_of_format_1_is_noticed(tmp_path):
    """Its index has no checksum, and HDF5 reads a chunk that it cannot find as zeros."""
    path = shutil.copy(DATA / "format-1/run/n07.h5", tmp_path / "n07.h5")
    damage.check_result(path)
    data = bytearray(path.read_bytes())
    data[data.rindex(b"TREE") + 6] = 0  # the number of entries
    path.write_bytes(data)
    with pytest.raises(hdf5.DamagedFile):
        damage.check_result(path)


@pytest.mark.skipif(not shutil.which("h5dump"), reason="needs HDF5's command line tools")
def test_h5dump_reads_a_result(paper_run):
    shown = subprocess.run(
        ["h5dump", paper_run / "n09.h5"], capture_output=True, text=True, check=True
    ).stdout
    assert "(0): 492, 492" in shown and '"n_max": 20' in shown


@pytest.mark.one_in(3)
@pytest.mark.parametrize("victim", ["n03.h5", "n12.h5", "n20.h5", "state.json"])
@pytest.mark.parametrize("keep", [0, 0.5, None])
def test_a_truncated_or_lost_file_is_made_again(search, command, paper_run, tmp_path, victim, keep):
    path = shutil.copytree(paper_run, tmp_path / "run") / victim
    if keep is None:
        path.unlink()
    else:
        os.truncate(path, int(keep * path.stat().st_size))
    if victim != "state.json":
        assert command("inspect", path.parent).status == 1
        assert command("verify", path).status == 2
    assert datasets(search("n_max: 20\nkeep: {4: 200, 9: 1, 20: 16}")) == datasets(paper_run)


def flip_in_rules(path):
    with h5py.File(path) as file:
        chunk = file["rules"].id.get_chunk_info(0)
    data = bytearray(path.read_bytes())
    data[chunk.byte_offset + chunk.size // 2] ^= 4
    path.write_bytes(data)


def test_a_flipped_bit_never_passes(search, command):
    flip_in_rules(path := search("n_max: 9") / "n09.h5")
    assert command("verify", path).status == 2
    assert datasets(search("n_max: 10")) == datasets(search("n_max: 10", "whole"))


def test_an_enumeration_remakes_a_damaged_level(command, tmp_path):
    request = ("enumerate", "--n", 5, "--class", "maximal", "--output", tmp_path / "run")
    command(*request)
    expected = datasets(tmp_path / "run")
    (tmp_path / "run/n05.h5").unlink()
    flip_in_rules(tmp_path / "run/n04.h5")
    outcome = command(*request)
    assert outcome.status == 0 and "It is now n04.h5.damaged" in outcome.out
    assert datasets(tmp_path / "run") == expected


def test_a_file_that_another_tool_has_repacked_is_read(search):
    with h5py.File(search("n_max: 9") / "n09.h5", "r+") as file:
        file["rules"] = file.pop("rules")[:]
    run = search("n_max: 10")
    assert not list(run.glob("*.damaged"))
    assert datasets(run) == datasets(search("n_max: 10", "whole"))


def test_a_damaged_checkpoint_is_passed_over(command, search, tmp_path, monkeypatch):
    expected = datasets(search("n_max: 8", "whole"))
    config, path = write_config(tmp_path / "run", "n_max: 8"), tmp_path / "run/checkpoint.hdf"
    with monkeypatch.context() as patch:
        while not path.exists():
            stop_after(patch, 0)
            assert command("extend", config).status == 75
    os.truncate(path, 700)
    assert "starts again" in command("extend", config).out
    assert datasets(tmp_path / "run") == expected


def test_a_finished_enumeration_remakes_what_is_damaged_but_not_what_was_deleted(command, tmp_path):
    request = ("enumerate", "--n", 5, "--class", "maximal", "--output", run := tmp_path / "run")
    command(*request)
    expected = datasets(run)
    (run / "n03.h5").unlink()
    assert "nothing to do" in command(*request).out
    flip_in_rules(run / "n04.h5")
    assert (command("inspect", run).status, command("inspect", run, "--quick").status) == (1, 0)
    assert command(*request).status == 0 and datasets(run) == expected
    assert json.loads(command("inspect", run, "--json").out)["status"] == "finished"


def test_a_level_that_is_wrong_whenever_it_is_made_ends_the_search(command, tmp_path, monkeypatch):
    """That is what a faulty kernel would do, and making the level again would never end."""
    reads = iter(range(10))

    def read_wrong_contents(levels, path, *_):
        next(reads)
        raise hdf5.DamagedFile(path, "its sizes and ids are not those of its rules")

    monkeypatch.setattr(plan.depth, "search", read_wrong_contents)
    outcome = command("enumerate", "--n", 6, "--class", "peak-pit", "--store-to", 4, "--output", tmp_path)
    assert outcome.status == 1 and "has just made that file again" in outcome.err
