"""A complete search in parts ends like a whole one, and no incomplete set of parts is joined."""

import csv
import json
import random
import re
import shutil
import tarfile

import h5py
import numpy as np
import pytest
from helpers import DATA, datasets, stop_after, unpack

from cdmpi.enumeration import parts
from cdmpi.enumeration.request import Part
from cdmpi.storage import damage, ledger

SMALL = ["--n", 7, "--class", "peak-pit", "--min-size", 98]
SEARCHES = {
    "peak-pit": ["--n", 6, "--class", "peak-pit"],
    "maximal": ["--n", 6, "--class", "maximal", "--min-size", 38],
    "shearer": ["--n", 6, "--class", "peak-pit", "--min-size", 40, "--bound", "shearer"],
    "wide": ["--n", 6, "--class", "maximal", "--maximum-width", "--min-size", 34, "--abundant", "4,7"],
    "coherent": ["--n", 6, "--class", "maximal", "--rules", "1N3,3N1"],
    "not self-dual": ["--n", 6, "--class", "maximal", "--rules", "1N3,2N3,3N3"],
}


def last(run):
    name = max(path.name for path in run.glob("n*.h5"))
    return {key: value for key, value in datasets(run).items() if key[0] == name}


@pytest.fixture
def run(command, tmp_path):
    def call(*flags, search=SMALL, split=5, name="run"):
        return command("enumerate", *search, "--output", tmp_path / name, "--split", split, *flags)

    return call


@pytest.mark.one_in(2)
@pytest.mark.parametrize(
    "split", [pytest.param(3, marks=pytest.mark.slow), 4, pytest.param(5, marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("name", SEARCHES)
def test_parts_of_any_sizes_give_the_whole(command, run, tmp_path, name, split):
    whole = "--output", tmp_path / "whole", "--store-to", split
    assert command("enumerate", *SEARCHES[name], *whole).status == 0
    for flags in (["--part", "1/3"], ["--part", "2/2"], ["--part", "2/4"], []):
        outcome = run(*flags, search=SEARCHES[name], split=split)
        assert outcome.status == 0, outcome.err
    assert last(tmp_path / "run") == last(tmp_path / "whole")
    assert command("inspect", tmp_path / "run").out.endswith("\nfinished\n")


def test_each_base_is_searched_in_one_part(command, run, tmp_path):
    def nodes(folder):
        with h5py.File(folder / "n07.h5") as file:
            return json.loads(file.attrs["chain"])[-2]["nodes"]

    assert command("enumerate", *SMALL, "--output", tmp_path / "whole").status == 0
    assert [run("--part", f"{number}/3").status for number in (1, 2, 3)] == [0, 0, 0]
    each = list(map(nodes, (tmp_path / "run").glob("part-*")))
    assert sum(each) == nodes(tmp_path / "whole") and min(each) > 0


def test_a_parts_ranges_hold_its_whole_share_of_the_ids():
    """So parts leave no gap, even beside those of earlier releases, which took exactly their shares."""
    for of in (1, 2, 7, 11, 13, 5040, 5041, parts.MOST_PARTS):
        for number in {1, of, *random.Random(of).choices(range(1, of + 1), k=50)}:
            first, last = (-(-(at << 32) // of) for at in (number - 1, number))
            ends = ledger.range_of(np.array([first << 32, (last << 32) - 1], np.uint64)).tolist()
            own = ledger.ranges_of_part(number, of)
            assert ends == [own[0], own[-1]]


def test_parts_that_disagree_on_a_range_are_not_joined(run, tmp_path):
    assert [run("--part", part).status for part in ("1/1", "1/2")] == [0, 0]
    with h5py.File(tmp_path / "run/part-1-of-2/n07.h5", "r+") as file:
        assert file["ledger"][0, 1] == 5
        file["ledger"][0, 3] += np.uint64(2)  # the sum of the ids of some roots
    assert "disagrees with another part" in run().err


def test_the_missing_parts_by_brute_force():
    rng = random.Random(0)

    def sixtieths(number, of):
        return set(range((number - 1) * 60 // of, number * 60 // of))

    for _ in range(500):
        done = [Part(rng.randint(1, of), of, 5) for of in rng.choices(range(1, 7), k=rng.randrange(8))]
        taken, of = set().union(*(sixtieths(one.number, one.of) for one in done)), rng.randint(1, 6)
        assert parts.missing(done, of) == [i for i in range(1, of + 1) if not sixtieths(i, of) <= taken]


def test_the_last_files_are_enough_for_a_row_of_the_table(command, run, tmp_path):
    for number in (1, 2):
        assert run("--part", f"{number}/2", name=f"machine-{number}").status == 0
        (kept := tmp_path / f"run/part-{number}-of-2").mkdir(parents=True)
        shutil.copy(tmp_path / f"machine-{number}" / kept.name / "n07.h5", kept)
    assert "maximum=100  ties=2  parts=2" in run().out
    records = tmp_path / "records"
    assert command("fold", "--exact", tmp_path / "run", "--into", records).status == 0
    [row] = csv.DictReader((records / "exact/index.csv").read_text().splitlines())
    assert row["levels"].endswith("; n=6 size>=42: 41; n=7 size>=98: 6") and not row["parts"]
    assert command("verify", records).status == 0


def test_the_parts_of_release_0_5_finish_from_the_levels_that_they_stored(command, run, tmp_path):
    """Its part 1 has stored no level, part 2 is finished, and part 3 has stored n = 5."""
    with tarfile.open(DATA / "format-4/parts-with-levels.tar.xz") as archive:
        unpack(archive, tmp_path)
    search, records = [*SMALL[:-1], 90], tmp_path / "records"
    assert "goes on from that level" in run("--part", "3/3", search=search, split=4).out
    assert [run(*flags, search=search, split=4).status for flags in (["--part", "1/3"], [])] == [0, 0]
    assert command("enumerate", *search, "--output", tmp_path / "whole").status == 0
    assert last(tmp_path / "run") == last(tmp_path / "whole")
    assert command("verify", tmp_path / "run").status == 0
    assert command("fold", "--exact", tmp_path / "run", "--into", records).status == 0
    [row] = csv.DictReader((index := records / "exact/index.csv").read_text().splitlines())
    assert "; n=6 size>=39: in parts; n=7 size>=90: " in row["levels"]
    first, *others = map(int, re.findall(r"/3: (\d+) bases, \d+ nodes", row["parts"]))
    assert len(others) == 2 and f": {first + sum(others)}; n=5" in row["levels"]
    assert command("verify", records).status == 0
    text = index.read_text()
    wrong_parts = (f"1/3: {first} bases", f"1/3: {first}0 bases"), (" nodes; ", " nodes, ")
    for true, false in (
        ("39: in", "40: in"),
        (f"90: {row['levels'].split()[-1]}", "90: in parts"),
        ("3: 2", "3: in parts"),
        *wrong_parts,
    ):
        assert true in text
        index.write_text(text.replace(true, false))
        assert command("verify", records).status == 1


def test_a_stored_part_still_joins(command, run, tmp_path):
    search = [*SMALL[:-1], 90]
    shutil.copytree(DATA / "part-1-of-2", tmp_path / "run/part-1-of-2")
    assert [run(*flags, search=search, split=6).status for flags in (["--part", "2/2"], [])] == [0, 0]
    assert command("enumerate", *search, "--output", tmp_path / "whole").status == 0
    assert datasets(tmp_path / "run") == datasets(tmp_path / "whole")


def test_a_join_checks_each_shared_level_once_and_remakes_a_damaged_one(run, tmp_path, monkeypatch):
    assert run("--part", "1/1").status == 0
    (shared := tmp_path / "run/n05.h5").write_bytes(shared.read_bytes()[:-100])
    checked, batches = [], damage.batches
    monkeypatch.setattr(
        damage, "batches", lambda path, *share: checked.append(path.name) or batches(path, *share)
    )
    outcome = run()
    assert "n05.h5.damaged" in outcome.out + outcome.err and "domains=6  maximum=100" in outcome.out
    drafts = [name for name in checked if name.startswith(".")]  # which are read back
    assert shared.exists() and sorted(checked) == [*sorted(drafts), "n03.h5", "n04.h5"]


def test_a_part_is_never_taken_for_a_proof(command, run, tmp_path):
    assert "maximum" not in run("--part", "1/2").out.partition("part 1/2")[2]
    folder = tmp_path / "run/part-1-of-2"
    assert not any(
        level["complete"] for level in json.loads(command("inspect", folder, "--json").out)["levels"]
    )
    assert "n=7 is not complete: it is part 1/2" in command("inspect", folder).out
    for whole_or_part in (folder, folder.parent):
        assert command("fold", "--exact", whole_or_part, "--into", tmp_path / "records").status == 2
    assert "`part` differs" in command("enumerate", *SMALL, "--output", folder).err


def test_a_stopped_part_is_named_and_resumes(run, tmp_path, monkeypatch):
    assert "Now add --part" in run().out
    assert run("--part", "1/4").status == 0
    with monkeypatch.context() as patch:
        stop_after(patch, 0)
        assert run("--part", "2/2").status == 75
    outcome = run()
    assert outcome.status == 2 and "Still to finish: --part 2/4, 3/4, 4/4" in outcome.err
    assert run("--part", "2/2").status == 0 and "--part 2/4\n" in run().err
    assert run("--part", "2/4").status == 0 and "domains=6  maximum=100" in run().out


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("copied", "`part` differs"),
        ("one file copied", "n07.h5: does not belong in this folder"),
        ("other split", "`part` differs"),
        ("other size", "`min_size` differs"),
        ("other bases", "`bases` differs"),
        ("cut", "Run --part 2/2 again"),
        ("stray", "is not the folder of a part"),
    ],
)
def test_a_wrong_part_is_not_joined(run, tmp_path, monkeypatch, fault, cause):
    first, second = (tmp_path / f"run/part-{number}-of-2" for number in (1, 2))
    other = {"other split": {"split": 4}, "other size": {"search": [*SMALL[:-1], 97]}}.get(fault, {})
    assert run("--part", "1/2").status == 0
    with monkeypatch.context() as patch:
        if fault == "other bases":
            patch.setattr(parts, "digest", lambda *_: "0")
        assert run("--part", "2/2", name="other", **other).status == 0
    shutil.copytree(first if fault == "copied" else tmp_path / "other" / second.name, second)
    if fault == "one file copied":
        shutil.copy(first / "n07.h5", second)
    elif fault == "cut":
        (second / "n07.h5").write_bytes((second / "n07.h5").read_bytes()[:-100])
    elif fault == "stray":
        (tmp_path / "run/part-3-of-2").mkdir()
    outcome = run()
    assert outcome.status == 2 and cause in outcome.err, outcome.err
    assert not (tmp_path / "run/n07.h5").exists()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--part", "1/2"], "--part needs --split"),
        (["--split", 2], "at least 3"),
        (["--split", 7], "less than n"),
        (["--split", 5, "--class", "max-width"], "has no lower levels"),
        *((["--split", 5, "--part", text], "is not I/K") for text in ("0/2", "3/2", "2", "1/2/3", "1/10001")),
    ],
)
def test_wrong_flags_are_refused(command, tmp_path, flags, cause):
    outcome = command("enumerate", *SMALL, "--output", tmp_path / "run", *flags)
    assert outcome.status == 2 and cause in outcome.err and not (tmp_path / "run").exists()


def test_a_dry_run_writes_nothing(run, tmp_path):
    assert run("--part", "1/2", "--dry-run").out.startswith("A part can be estimated when")
    assert "n=7: about" in run("--dry-run").out and not (tmp_path / "run").exists()
    assert run().status == 0
    assert "n=7: about" in run("--part", "1/2", "--dry-run").out and not list(tmp_path.glob("run/part-*"))
