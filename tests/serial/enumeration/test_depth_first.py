"""A depth-first search counts on every level what a search that stores them all holds."""

import json
import random
import shutil
import tarfile

import h5py
import numpy as np
import pytest
from helpers import DATA, datasets, unpack

import cdmpi
from cdmpi.engine.runs.run import Run
from cdmpi.enumeration.depth import dealer, director, progress, units
from cdmpi.enumeration.depth.units import Frame, Stack
from cdmpi.model.rules import NAMES
from cdmpi.storage import checkpoint, ledger

SLOW = pytest.mark.slow
REQUESTS = [
    "--n 5 --class maximal",
    "--n 6 --class peak-pit",
    "--n 6 --class peak-pit --bound cliques",
    "--n 6 --class maximal --min-size 33",
    "--n 6 --class maximal --min-size 38 --bound shearer",
    "--n 6 --class maximal --min-size 38 --bound gap",
    "--n 7 --class peak-pit --min-size 88 --bound density",
    "--n 8 --class peak-pit --min-size 205 --bound cliques",
    "--n 7 --class peak-pit --maximum-width --bound cliques",
    "--n 6 --class maximal --maximum-width --bound width",
    "--n 7 --class maximal --maximum-width --min-size 88",
    "--n 6 --class maximal --abundant 4,9",
    "--n 6 --class maximal --min-size 30 --abundant 5,16",
    "--n 6 --class peak-pit --where copious=true,ample=true",
    "--n 6 --class peak-pit --where minimally_rich=true",
    "--n 6 --class peak-pit --where semi_connected=true --bound cliques",
    "--n 6 --class peak-pit --where first=2",
    "--n 5 --class maximal --where self_dual=true",
    "--n 6 --class maximal --rules 1N3,3N1",
    "--n 8 --class maximal --rules 1N3,3N1 --min-size 190 --bound cliques",
    "--n 7 --class maximal --rules 1N3,2N3,3N3",
    "--n 7 --class maximal --rules 1N2,2N2,3N2",
    "--n 6 --class maximal --rules 2N1,2N3",
    "--n 6 --class maximal --rules 1N3,2N2 --where minimally_rich=true",
    "--n 6 --class maximal --min-size 46",
    "--n 7 --class maximal --min-size 400",
    pytest.param("--n 6 --class maximal", marks=SLOW),
    pytest.param("--n 7 --class peak-pit", marks=SLOW),
    pytest.param("--n 7 --class peak-pit --bound cliques", marks=SLOW),
    pytest.param("--n 8 --class maximal --min-size 200", marks=SLOW),
    pytest.param("--n 8 --class maximal --rules 1N3,3N1 --min-size 150", marks=SLOW),
    pytest.param("--n 7 --class maximal --rules 1N3,3N1 --bound cliques", marks=SLOW),
    pytest.param("--n 10 --class peak-pit --min-size 1090", marks=SLOW),
]
SEARCH = ["--n", 7, "--class", "peak-pit", "--min-size", 80]


def last_file(folder):
    return max(folder.glob("n*.h5"))


def result(folder):
    """The chain of the last level, and that level's own datasets."""
    path = last_file(folder)
    with h5py.File(path) as file:
        chain = json.loads(file.attrs["chain"])
    return chain, {name: datasets(folder, [name])[path.name, name] for name in ("id", "size", "rules")}


def lines(folder):
    return ledger.read(last_file(folder)).lines().tolist()


@pytest.fixture
def run(command, tmp_path):
    def call(*flags, name="run", status=0):
        outcome = command("enumerate", *flags, "--force", "--output", tmp_path / name)
        assert outcome.status == status, outcome
        return outcome

    return call


@pytest.fixture(scope="module")
def plain(command, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plain")
    assert command("enumerate", *SEARCH, "--store-to", 4, "--force", "--output", folder).status == 0
    return folder


@pytest.fixture
def small_slices(monkeypatch):
    """Each unit then ends after one base or two."""
    monkeypatch.setattr(dealer, "slice_seconds", lambda _workers: 0)


def stop_after_units(monkeypatch, count):
    heard, hear = [], director.Director.hear
    monkeypatch.setattr(director.Director, "hear", lambda *given: heard.append(hear(*given)))
    monkeypatch.setattr(Run, "reason_to_stop", lambda _: "a test asked" if len(heard) >= count else None)


@pytest.mark.one_in(3)
@pytest.mark.parametrize("flags", REQUESTS)
def test_the_chain_is_that_of_a_search_that_stores_every_level(run, tmp_path, flags):
    run(*flags.split(), name="stored")
    run(*flags.split(), "--store-to", 3)
    assert result(tmp_path / "run") == result(tmp_path / "stored")
    assert len(list((tmp_path / "run").glob("*.h5"))) == 2


def lists_of_rules(count):
    rng = random.Random(count)
    return [rng.sample(NAMES, rng.randint(1, 5)) for _ in range(count)]


@pytest.mark.parametrize(("n", "count"), [(5, 6), pytest.param(5, 150, marks=SLOW)])
def test_the_same_holds_for_seeded_lists_of_rules(n, count):
    for rules in lists_of_rules(count):
        stored, counted = (cdmpi.run_enumeration(n, rules=rules, store_to=m) for m in (None, 3))
        assert result(counted.folder) == result(stored.folder), rules


@pytest.mark.parametrize("m", [4, *(pytest.param(m, marks=pytest.mark.slow) for m in (5, 6))])
def test_any_level_can_hold_the_roots(command, run, tmp_path, plain, monkeypatch, m):
    monkeypatch.setattr("cdmpi.enumeration.depth.roots.BLOCK_BYTES", 300)
    said = run(*SEARCH, "--store-to", m).out
    folder = tmp_path / "run"
    assert result(folder) == result(plain) and said.count("not stored") == 6 - m
    assert [path.stem for path in sorted(folder.glob("*.h5"))] == [f"n0{n}" for n in (*range(3, m + 1), 7)]
    with h5py.File(folder / f"n0{m}.h5") as roots, h5py.File(folder / "n07.h5") as last:
        ranges, counts = np.unique([(int(one) >> 32) * 5040 >> 32 for one in roots["id"]], return_counts=True)
        of_roots = [(own, classes) for own, n, classes, _, _ in last["ledger"][:].tolist() if n == m]
    assert of_roots == list(zip(ranges.tolist(), counts.tolist(), strict=True))
    shown = json.loads(command("inspect", folder, "--json").out)["counted"]
    assert shown == [{key: link[key] for key in ("n", "classes")} for link in result(plain)[0][m - 2 : -1]]
    assert command("verify", folder).status == 0 and "nothing to do" in run(*SEARCH).out


def test_stops_within_a_root_change_nothing(command, run, tmp_path, plain, monkeypatch, small_slices):
    most_frames = 0
    for stop, count in enumerate([1, 1, 2, 3, 40, 1, 100, 7]):
        with monkeypatch.context() as patch:
            stop_after_units(patch, count)
            # The folder remembers its level.
            said = run(*SEARCH, *([] if stop else ["--store-to", 4]), status=75).out
        assert ("resuming from the checkpoint" in said) == (stop > 0)
        frames = checkpoint.read(tmp_path / "run/checkpoint.hdf").tables.get("frames", [])
        most_frames = max(most_frames, len(frames))
    assert (
        "goes to n=7, depth first from n=4. Its checkpoint has about"
        in command("inspect", tmp_path / "run").out
    )
    assert "is being searched depth first from n=4" in run(*SEARCH, "--store-to", 5, status=2).err
    run(*SEARCH)
    assert most_frames >= 2 and result(tmp_path / "run") == result(plain)
    assert lines(tmp_path / "run") == lines(plain)


def test_a_stop_in_the_middle_of_a_base_loses_only_that_base(run, tmp_path, plain, monkeypatch):
    """A rank that is recalled leaves the kernel by an exception, here at every seventh tick."""
    ticks = iter(range(1, 10**9))

    def tick(_worker):
        if next(ticks) % 7 == 0:
            raise units._Recalled

    monkeypatch.setattr(units.Worker, "_tick", tick)
    run(*SEARCH, "--store-to", 4)
    assert next(ticks) > 50 and result(tmp_path / "run") == result(plain)
    assert lines(tmp_path / "run") == lines(plain)


def test_every_periodic_checkpoint_resumes_after_a_kill(run, tmp_path, plain, monkeypatch, small_slices):
    saves, save = iter(range(10**9)), progress.Progress.save

    def copying(*given):
        save(*given)
        if (number := next(saves)) % 5 == 0 and number < 30:
            shutil.copytree(tmp_path / "run", tmp_path / f"killed-{number}", ignore=lambda *_: ["lock"])

    with monkeypatch.context() as patch:
        patch.setattr(director, "MOST_UNSAVED_BYTES", 0)
        patch.setattr(progress.Progress, "save", copying)
        run(*SEARCH, "--store-to", 4)
    killed = sorted(tmp_path.glob("killed-*"))
    assert len(killed) == 6
    for folder in killed:
        assert "resuming" in run(*SEARCH, name=folder.name).out
        assert (result(folder), lines(folder)) == (result(plain), lines(plain))


@pytest.mark.parametrize("victim", ["checkpoint.hdf", "checkpoint.parts/*", "n04.h5"])
def test_damage_costs_only_time(command, run, tmp_path, plain, monkeypatch, small_slices, victim):
    with monkeypatch.context() as patch:
        stop_after_units(patch, 200)
        run(*SEARCH, "--store-to", 4, status=75)
    [path] = (tmp_path / "run").glob(victim)
    path.write_bytes(path.read_bytes()[:-30])
    assert command("inspect", tmp_path / "run").status == 1
    assert f"warning: {path}: damaged" in run(*SEARCH).out
    assert (result(tmp_path / "run"), lines(tmp_path / "run")) == (result(plain), lines(plain))


def test_a_search_that_release_0_6_stopped_resumes(command, run, tmp_path, plain):
    """Its checkpoint has rows, frames and domains. Nodes are left out, since they change with the kernels."""
    with tarfile.open(DATA / "format-4/depth-first.tar.xz") as archive:
        unpack(archive, tmp_path)
    assert "resuming" in run(*SEARCH).out and result(tmp_path / "run")[1] == result(plain)[1]
    assert [line[:4] for line in lines(tmp_path / "run")] == [line[:4] for line in lines(plain)]
    assert command("verify", tmp_path / "finished").status == 0 and lines(tmp_path / "finished")


def test_roots_that_are_not_those_of_their_ids_are_made_again(run, tmp_path, plain):
    folder = shutil.copytree(plain, tmp_path / "run")
    (folder / "n07.h5").unlink()
    with h5py.File(folder / "n04.h5", "r+") as file:
        file["rules"][:] = np.roll(file["rules"][:], 2, axis=0)
    assert "n04.h5.damaged" in run(*SEARCH).out and result(folder) == result(plain)


def test_a_ledger_that_is_made_wrong_fails(command, tmp_path, plain):
    folder = shutil.copytree(plain, tmp_path / "run")
    with h5py.File(folder / "n07.h5", "r+") as file:
        file["ledger"][1, 2] += np.uint64(1)
    for outcome in (command("inspect", folder), command("verify", folder)):
        assert outcome.status == 1 and "its ledger and its chain disagree" in outcome.out


def test_a_function_of_the_users_is_remembered_by_a_checkpoint(tmp_path, monkeypatch, small_slices):
    def search(least):
        return cdmpi.run_enumeration(
            6, "peak-pit", where=lambda d: d.size > least, store_to=4, output=tmp_path
        )

    with monkeypatch.context() as patch:
        stop_after_units(patch, 20)
        assert not search(40).finished
    with pytest.raises(cdmpi.InputError, match="another function"):
        search(1)
    assert len(search(40).levels[6]) == len(cdmpi.run_enumeration(6, "peak-pit", min_size=41).levels[6])


def test_a_divided_stack_keeps_each_child_once():
    rng = random.Random(0)

    def children(*stacks):
        return sorted((f.n, child) for own in stacks for f in own.frames for child in range(f.start, f.stop))

    for _ in range(300):
        starts = [rng.randrange(5) for _ in range(rng.randint(1, 3))]
        stack = Stack(7, [Frame(n, b"", at, at + rng.randint(1, 9)) for n, at in enumerate(starts)])
        pieces = dealer.divided(stack, ways := rng.randint(1, 12))
        assert children(*pieces) == children(stack) and all(children(piece) for piece in pieces)
        assert min(ways, len(children(stack)), 2) <= len(pieces) <= ways


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--store-to", 2], "at least 3"),
        (["--store-to", 7], "less than n"),
        (["--store-to", 5, "--split", 4], "leave --store-to out"),
        (["--store-to", 5, "--class", "max-width"], "has no lower levels"),
    ],
)
def test_wrong_flags_are_refused(run, tmp_path, flags, cause):
    assert cause in run(*SEARCH, *flags, status=2).err and not (tmp_path / "run").exists()
