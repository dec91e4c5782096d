"""However the files of complete searches are swapped, copied and deleted, no false claim comes of it."""

import json
import random
import shutil
import tarfile

import h5py
import numpy as np
import pytest
from helpers import DATA, datasets, unpack

import cdmpi
from cdmpi.engine.runs import level_files

SEARCH = ["--n", 7, "--class", "peak-pit", "--min-size", 94]
OTHERS = {
    "higher": [*SEARCH[:-1], 99],
    "wide": [*SEARCH, "--maximum-width"],
    "smaller": ["--n", 6, "--class", "peak-pit", "--min-size", 44],
}
SPLIT = ["--split", 5]
PARTS = [[*SPLIT, "--part", f"{number}/3"] for number in (1, 2, 3)]


def ids(path):
    with h5py.File(path) as file:
        return file["id"][:].tolist()


def links(path):
    with h5py.File(path) as file:
        return json.loads(file.attrs["chain"])


@pytest.fixture(scope="module")
def stock(command, tmp_path_factory):
    """Sound folders: the search whole, in parts and joined, and some other searches."""
    home = tmp_path_factory.mktemp("stock")
    for flags in PARTS:
        assert command("enumerate", *SEARCH, *flags, "--output", home / "parts").status == 0
    shutil.copytree(home / "parts", home / "joined")
    for name, flags in {"joined": [*SEARCH, *SPLIT], "whole": SEARCH, **OTHERS}.items():
        assert command("enumerate", *flags, "--force", "--output", home / name).status == 0
    return home


@pytest.fixture
def run(command, tmp_path):
    return lambda *flags: command("enumerate", *SEARCH, *flags, "--force", "--output", tmp_path / "run")


def test_each_file_records_the_levels_below_it(stock):
    whole, joined = links(stock / "whole/n07.h5"), links(stock / "joined/n07.h5")
    for link, below in zip(whole, [None, *whole], strict=False):
        own = ids(stock / f"whole/n{link['n']:02d}.h5")
        assert (link["classes"], link["id_sum"]) == (len(own), sum(own) % 2**64)
        assert link["bases"] == (below and below["classes"])
    assert [link | {"joined": []} for link in joined] == whole
    assert sum(bases for _, _, bases, _ in joined[-1]["joined"]) == whole[2]["classes"]


@pytest.mark.one_in(2)
@pytest.mark.parametrize(
    ("source", "target", "flags"),
    [
        ("parts/part-1-of-3/n07.h5", "part-2-of-3/n07.h5", PARTS[1]),
        ("higher/n05.h5", "n05.h5", PARTS[1]),
        ("wide/n05.h5", "n05.h5", SPLIT),
        ("parts/part-1-of-3/n07.h5", "n07.h5", SPLIT),
        ("parts/n04.h5", "n05.h5", []),
        ("higher/state.json", "state.json", PARTS[1]),
        ("parts/part-1-of-3/state.json", "part-2-of-3/state.json", PARTS[1]),
    ],
)
def test_a_misplaced_file_is_named_by_every_command(command, stock, run, tmp_path, source, target, flags):
    folder = shutil.copytree(stock / "parts", tmp_path / "run")
    shutil.copy(stock / source, folder / target)
    refused, shown, checked = run(*flags), command("inspect", folder), command("verify", folder)
    assert (refused.status, shown.status, checked.status) == (2, 1, 1)
    assert all(f"{folder / target}: " in text for text in (refused.err, shown.out, checked.out))
    assert "is complete" not in shown.out and not cdmpi.open_run(folder).finished
    assert command("fold", "--exact", folder, "--into", tmp_path / "records").status == 2
    (folder / target).unlink()
    assert [run(*own).status for own in (PARTS[1], SPLIT)] == [0, 0]
    assert ids(folder / "n07.h5") == ids(stock / "whole/n07.h5")


def test_the_folder_of_another_part_is_named_with_all_its_files(command, stock, run, tmp_path):
    own = shutil.copytree(stock / "parts", tmp_path / "run") / "part-2-of-3"
    shutil.copytree(stock / "parts/part-1-of-3", own, dirs_exist_ok=True)
    assert run(*PARTS[1]).err.endswith(f"or delete {own}\n")
    shown = command("inspect", tmp_path / "run").out
    assert f"{own}/n07.h5: does not belong in this folder: it is part 1/3, split at n = 5, of all" in shown
    for path in list(own.iterdir()):
        if f"{path}: does not belong" in shown:
            path.unlink()
    assert [run(*flags).status for flags in (PARTS[1], SPLIT)] == [0, 0]


@pytest.mark.parametrize("source", ["parts/part-1-of-3/n07.h5", "higher/n07.h5"])
@pytest.mark.parametrize("name", ["analyse", "bounds", "report"])
def test_a_folder_with_a_misplaced_file_gives_no_figures(command, stock, tmp_path, name, source):
    folder = shutil.copytree(stock / "joined", tmp_path / "run")
    shutil.copy(stock / source, folder)
    outcome = command(name, folder)
    assert outcome.status == 2 and f"{folder}/n07.h5: does not belong" in outcome.err


def test_a_search_in_parts_warns_of_none_of_its_own_files(stock, run, tmp_path):
    (shutil.copytree(stock / "parts", tmp_path / "run") / "part-2-of-3/n07.h5").unlink()
    assert [run(*flags).err for flags in (PARTS[1], SPLIT)] == ["", ""]


def disturb(folder, stock, rng):
    own, every = (sorted([*home.rglob("*.h5"), *home.rglob("state.json")]) for home in (folder, stock))
    action, victim, other = rng.choice(["delete", "swap", "copy", "copy", "add"]), *rng.sample(own, 2)
    if action == "delete":
        victim.unlink()
    elif action == "swap":
        contents = victim.read_bytes(), other.read_bytes()
        other.write_bytes(contents[0])
        victim.write_bytes(contents[1])
    elif action == "copy":
        shutil.copy(rng.choice([path for path in every if path.name == victim.name]), victim)
    else:
        shutil.copy(rng.choice(every), victim.parent)
    if rng.random() < 0.7:  # so that something is built on what is left
        (victim.parent / "n07.h5").unlink(missing_ok=True)


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 400), marks=pytest.mark.slow)])
def test_seeded_swaps_copies_and_deletions_end_in_no_false_claim(command, stock, run, tmp_path, seeds):
    folder, truth, endings = tmp_path / "run", ids(stock / "whole/n07.h5"), set()
    for rng in map(random.Random, seeds):
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(stock / (start := rng.choice(["whole", "parts", "parts", "joined"])), folder)
        for _ in range(rng.randint(1, 2)):
            disturb(folder, stock, rng)
        for flags in [[]] if start == "whole" else [*PARTS, SPLIT]:
            status = run(*flags).status
            assert status in (0, 2)
        shown = json.loads(command("inspect", folder, "--json").out)
        is_claimed = any(level["complete"] and level["n"] == 7 for level in shown["levels"])
        if status == 0 or shown["status"] == "finished" or is_claimed:
            assert ids(folder / "n07.h5") == truth
        endings.add(status)
    assert endings == {0, 2}


def test_inspect_names_the_parts_that_are_left(command, stock, tmp_path):
    folder = shutil.copytree(stock / "parts", tmp_path / "run")
    assert "unfinished; all parts are done" in command("inspect", folder).out
    shutil.rmtree(folder / "part-1-of-3")
    (folder / "part-3-of-3/n07.h5").unlink()
    assert command("inspect", folder).out.endswith("\nunfinished; still to finish: --part 1/3, 3/3\n")
    shown = json.loads(command("inspect", folder, "--json").out)
    assert shown["parts"] == {"begun": 2, "finished": 1, "to_finish": "--part 1/3, 3/3"}


def test_a_missing_last_level_is_not_finished(command, stock, tmp_path):
    folder = shutil.copytree(stock / "whole", tmp_path / "run")
    (folder / "n05.h5").unlink()
    assert command("inspect", folder).out.endswith("\nfinished\n")
    (folder / "n07.h5").unlink()
    shown = command("inspect", folder)
    assert shown.status == 1 and "n07.h5: missing" in shown.out and "unfinished" in shown.out


@pytest.mark.parametrize(
    ("name", "at", "key", "cause"),
    [
        ("whole", -1, "classes", "does not end with its own"),
        ("whole", -1, "bases", "bases below it"),
        ("whole", -1, "id_sum", "are not those that its chain records"),
        ("whole", -2, "id_sum", "was not built from"),
        ("whole", -2, "n", "was not built from the level below"),
        ("joined", -2, "classes", "its ledger and its chain disagree"),
    ],
)
def test_a_chain_that_is_made_wrong_fails(command, stock, tmp_path, name, at, key, cause):
    folder = shutil.copytree(stock / name, tmp_path / "run")
    wrong = links(folder / "n07.h5")
    wrong[at][key] += 1
    with h5py.File(folder / "n07.h5", "r+") as file:
        file.attrs["chain"] = json.dumps(wrong)
    for outcome in (command("inspect", folder), command("verify", folder)):
        assert outcome.status == 1 and cause in outcome.out, outcome


def test_a_checkpoint_is_not_taken_up_by_another_search_with_the_same_bases(command, tmp_path, monkeypatch):
    """As a level of bases, n = 6 holds more coherent domains than it does as the last level."""

    def coherent(n):
        flags = "--n", n, "--class", "maximal", "--rules", "1N3,3N1", "--force"
        return command("enumerate", *flags, "--output", tmp_path / str(n))

    def within_level_6(run):
        return "a test asked" if "n=6" in str(run.folder.lock.activity) else None

    with monkeypatch.context() as patch:
        patch.setattr("cdmpi.engine.runs.run.Run.reason_to_stop", within_level_6)
        assert coherent(7).status == 75
    shutil.copytree(tmp_path / "7", tmp_path / "6", ignore=shutil.ignore_patterns("state.json", "*.h5"))
    assert (tmp_path / "6/checkpoint.hdf").exists()
    outcome = coherent(6)
    assert outcome.status == 0 and "resuming" not in outcome.out


@pytest.mark.parametrize("damage", ["cut", "a flipped bit", "wrong contents"])
def test_a_part_remakes_a_damaged_shared_level(stock, run, tmp_path, damage):
    folder = shutil.copytree(stock / "parts", tmp_path / "run")
    shutil.rmtree(folder / "part-2-of-3")
    data = bytearray((shared := folder / "n05.h5").read_bytes())
    with h5py.File(shared, "r+") as file:
        data[file["rules"].id.get_chunk_info(0).byte_offset + 20] ^= damage == "a flipped bit"
        file["rules"][:] = np.roll(file["rules"][:], 2, axis=0)
    if damage != "wrong contents":
        shared.write_bytes(data[:-100] if damage == "cut" else data)
    outcome = run(*PARTS[1])
    assert outcome.status == 0 and "n05.h5.damaged" in outcome.out, outcome
    assert run(*SPLIT).status == 0 and datasets(folder) == datasets(stock / "joined")


def test_the_parts_of_release_0_4_resume_and_are_checked(command, stock, run, tmp_path):
    """Its part 1 is finished, part 2 lacks its last level, and part 3 has not begun."""
    with tarfile.open(DATA / "format-4/parts.tar.xz") as archive:
        unpack(archive, tmp_path)
    own = tmp_path / "run/part-2-of-3/n06.h5"
    sound = own.read_bytes()
    shutil.copy(tmp_path / "run/part-1-of-3/n06.h5", own)
    assert run(*PARTS[1]).status == 2 and command("inspect", tmp_path / "run").status == 1
    own.write_bytes(sound)
    assert [run(*flags).status for flags in (*PARTS, SPLIT)] == [0, 0, 0, 0]
    assert datasets(tmp_path / "run").items() <= datasets(stock / "whole").items()
    assert ids(tmp_path / "run/n07.h5") == ids(stock / "whole/n07.h5")
    assert command("verify", tmp_path / "run").status == 0


def test_reading_a_large_level_shows_progress(stock, run, tmp_path, monkeypatch):
    (shutil.copytree(stock / "whole", tmp_path / "run") / "n07.h5").unlink()
    monkeypatch.setattr(level_files, "SHOWN_FROM_ROWS", 1)
    monkeypatch.setattr(level_files.chunks, "count_chunks", lambda _path: 2)
    monkeypatch.setattr("cdmpi.engine.ranks.console.Console.log_every", 0)
    assert "n=6: reading 0%" in run().out
