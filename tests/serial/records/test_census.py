"""The counts by size in records/census.csv: how they get there, and what they are compared with."""

import shutil

import pytest
from helpers import ROOT

from cdmpi.records import census

HELD = census.read(ROOT / "records")
# Akello-Egwel, Leedham-Green, Litterick, Markström and Riis, arXiv:2306.15993, and its data archive.
CLASSES = {4: 31, 5: 1362, 7: 171_870_480}
ON_SEVEN_FROM_SIZE = {61: 44_531_637, 72: 2_416_493, 86: 11_018, 90: 1393}


def test_the_census_agrees_with_the_published_one():
    assert {n: sum(HELD["maximal", n].values()) for n in CLASSES} == CLASSES
    for least, classes in ON_SEVEN_FROM_SIZE.items():
        assert sum(count for size, count in HELD["maximal", 7].items() if size >= least) == classes


@pytest.mark.parametrize(("kind", "n"), [("maximal", 5), ("peak-pit", 6)])
def test_a_search_gives_the_stored_counts(command, tmp_path, kind, n):
    assert command("enumerate", "--n", n, "--class", kind, "--output", tmp_path / "run").status == 0
    fold = "fold", "--census", tmp_path / "run", "--into", tmp_path / "records"
    assert command(*fold).status == 0
    assert census.read(tmp_path / "records") == {(kind, k): HELD[kind, k] for k in range(3, n + 1)}
    table = tmp_path / "records/census.csv"
    assert table.read_text().startswith(f"class,n,size,count\n{kind},3,4,")
    table.write_text(wrong := table.read_text().replace(",4,9,1\n", ",4,9,2\n"))
    assert command(*fold).status == 1 and table.read_text() == wrong


@pytest.mark.parametrize("flags", ["--min-size 2", "--maximum-width", "--abundant 3,4", "--rules 1N3,3N1"])
def test_only_a_whole_class_is_a_census(command, tmp_path, flags):
    command("enumerate", "--n", 4, "--class", "maximal", *flags.split(), "--output", tmp_path / "run")
    outcome = command("fold", "--census", tmp_path / "run", "--into", tmp_path / "records")
    assert outcome.status == 2 and "with no other limit" in outcome.err


@pytest.mark.parametrize(
    ("new", "status", "said"),
    [
        ("peak-pit,6,45,1", 0, "agrees with the levels"),
        ("peak-pit,6,45,2", 1, "peak-pit classes on n=6"),
        ("peak-pit,6,44,1", 2, "a second row"),
        ("peak,6,45,1", 2, "`class` is one of"),
    ],
)
def test_verify_compares_the_census_with_the_exact_values(command, tmp_path, new, status, said):
    command("enumerate", "--n", 6, "--class", "peak-pit", "--min-size", 42, "--output", tmp_path / "run")
    records = tmp_path / "records"
    assert command("fold", "--exact", tmp_path / "run", "--into", records).status == 0
    table = shutil.copyfile(ROOT / "records/census.csv", records / "census.csv")
    table.write_text(table.read_text().replace("peak-pit,6,45,1", new))
    outcome = command("verify", records)
    assert outcome.status == status and said in outcome.out + outcome.err
