"""`python -m recheck`, which checks the tables in a records folder."""

import re
from fractions import Fraction

import h5py
import pytest
from helpers import ROOT

import cdmpi
from cdmpi.records import exact, windows
from cdmpi.second import certificates, tables
from recheck import weights
from recheck.__main__ import main

SAMPLE = ["--minutes", "5", "--seed", "1"]


@pytest.fixture
def words(command, searched, workplace, tmp_path):
    """The command that repeats the one exact value of a new records folder."""
    run, records = searched("--n 6 --class peak-pit --min-size 40"), tmp_path / "records"
    assert command("fold", "--exact", run, "--into", records).status == 0
    return ["value", "h6", *map(str, ("--records", records, "--work", workplace.path, "--against", run))]


def programs(tmp_path):
    return [value.programs for value in exact.read_index(tmp_path / "records").values()]


def test_it_runs_cdmpi_itself_and_records_the_agreement(words, workplace, tmp_path):
    assert main([*words[:-2], "--record"]) == 0
    assert any(workplace.path.glob("cdmpi-h06-*/n06.h5")) and programs(tmp_path) == ["cdmpi recheck"]


@pytest.fixture
def kept(words, command, searched, tmp_path):
    """The same command without a run, for a row that has a ledger."""
    run = searched("--n 6 --class peak-pit --min-size 40 --store-to 4", "deep")
    assert command("fold", "--exact", run, "--into", tmp_path / "records").status == 0
    return words[:-2]


def test_a_kept_ledger_is_repeated_with_its_certificates(kept, tmp_path, capsys):
    assert main([*kept, "--record"]) == 0
    said = capsys.readouterr().out
    assert "n=5: both programs count 36 classes" in said and "each m is exact" in said
    assert programs(tmp_path) == ["cdmpi recheck"]


def test_a_ledger_from_maximise_is_repeated(command, searched, workplace, tmp_path):
    run, records = searched("--n 6 --class peak-pit --maximise size --store-to 4"), tmp_path / "records"
    assert command("fold", "--exact", run, "--into", records).status == 0
    assert main(["value", "h6", "--records", str(records), "--work", str(workplace.path)]) == 0


@pytest.mark.parametrize("flags", [[], SAMPLE])
def test_a_false_size_in_the_row_and_the_ledger_is_not_recorded(kept, tmp_path, flags):
    with h5py.File(tmp_path / "records/exact/h06.h5", "r+") as file:
        file["size"][0] = 46
    index = tmp_path / "records/exact/index.csv"
    index.write_text(false := index.read_text().replace(",45,1,", ",46,1,"))
    assert main([*kept, *flags, "--record"]) == 1 and index.read_text() == false


@pytest.mark.spare
def test_samples_are_recorded_in_turn_and_never_as_a_repeat(kept, tmp_path):
    assert all(main([*kept, "--minutes", "5", "--seed", seed, "--record"]) == 0 for seed in "12")
    [row] = exact.read_index(tmp_path / "records").values()
    assert row.programs == "cdmpi" and row.sampled.count("with 100.00% of the nodes") == 2
    assert "seed 1:" in row.sampled and "seed 2:" in row.sampled


def test_a_sample_finds_a_false_line_of_a_kept_ledger(kept, tmp_path, capsys):
    with h5py.File(tmp_path / "records/exact/h06.h5", "r+") as file:
        one, other = (file["ledger"][:, 1] == 5).nonzero()[0][[0, -1]]
        file["ledger"][one, 3] += 1
        file["ledger"][other, 3] -= 1  # so that the totals stay right
    assert main([*kept, *SAMPLE, "--record"]) == 1
    assert "its ledger has" in capsys.readouterr().err
    assert not exact.read_index(tmp_path / "records")["h", 6].sampled


def test_a_row_without_a_ledger_is_sampled_by_descents(words, tmp_path, capsys):
    sample = [*words[:-2], *SAMPLE]
    assert main([*sample, "--record"]) == 0
    [row] = exact.read_index(tmp_path / "records").values()
    assert (
        row.programs == "cdmpi"
        and re.search(r"36 and \d+ for n=6", row.sampled)
        and "ranges" not in row.sampled
    )
    cdmpi.save(cdmpi.load(listed := tmp_path / "records/exact/h06.txt")[1:], listed)
    index = tmp_path / "records/exact/index.csv"  # the row is made to fit the list
    index.write_text(index.read_text().replace(",45,1,", ",44,4,").replace(": 98,", ": 97,"))
    assert main(sample) == 1 and "lacks" in capsys.readouterr().err


def test_a_difference_is_not_recorded(words, tmp_path, capsys):
    with h5py.File(tmp_path / "run/n05.h5", "r+") as file:
        file["rules"][1] = file["rules"][2]
    assert main([*words, "--record"]) == 1
    assert "n05.h5" in capsys.readouterr().err and programs(tmp_path) == ["cdmpi"]


@pytest.mark.parametrize(("old", "new"), [(",45,1,", ",45,2,"), (": 36;", ": 35;"), ("window", "width")])
def test_a_false_row_is_found(words, tmp_path, old, new):
    index = tmp_path / "records/exact/index.csv"
    assert old in index.read_text()
    index.write_text(index.read_text().replace(old, new))
    assert main(words) == 1


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("windows.csv", "9 9 6 5 4 3,24", "9 9 6 5 4 2,24", "add up to"),
        ("windows.csv", "0,19/2", "0,9", "add up to"),
        ("cliques.csv", "8,11,8,2\n", "", "not in the table"),
    ],
)
def test_a_table_that_does_not_give_the_bound_fails_at_once(tmp_path, capsys, name, old, new, cause):
    (tmp_path / name).write_text((ROOT / "records" / name).read_text().replace(old, new))
    assert main(["certificate", "--records", str(tmp_path), "--work", str(tmp_path)]) == 1
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("bound", windows.TABLES)
@pytest.mark.parametrize("n", [6, 7, 8])
def test_the_linear_program_gives_a_true_bound(workplace, n, bound):
    table = windows.TABLES[bound]
    found = weights.find(workplace, certificates.classes(workplace, 5, table.maximum_width), 5, n, 60)
    assert list(certificates.prove_windows(workplace, found, table.maximum_width))
    assert set(tables.totals(found, n)) == {1}
    assert table.mean_degree[n] <= tables.mean_degree(found, n) < Fraction(3, 4) * (n - 1)
