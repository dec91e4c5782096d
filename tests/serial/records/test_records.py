"""Verifying, folding, and the records that we ship. CI recounts those with `cdmpi verify records`."""

import re
import shutil
import subprocess
import sys

import h5py
import pytest
from helpers import ROOT

import cdmpi
from cdmpi.known import published
from cdmpi.records import exact, largest
from cdmpi.report import bounds


def test_the_shipped_records_meet_every_public_figure():
    index = largest.read_index(ROOT / "records")
    assert set(range(9, 65)) <= index.keys()
    for figures in (published.PAPER, published.CLAIMED):
        assert all(index[n].size >= size for n, size in figures.items() if n >= 9)
    best = max(bounds.growth(n, record.size) for n, record in index.items())
    assert best >= "2.226"
    assert best in (ROOT / "docs/records.md").read_text()
    assert bounds.tree_growth() in (ROOT / "README.md").read_text()


def test_the_shipped_exact_values_are_those_of_the_manual():
    values = exact.read_index(ROOT / "records").values()
    manual = (ROOT / "docs/enumerate.md").read_text()
    table = "".join(re.findall(r"(?m)^\|.*", manual))
    assert {f"{value.name} = {value.size}" for value in values} == set(re.findall(r"\w+\(\d+\) = \d+", table))
    [others] = re.findall(r"has repeated the whole search for every value but (.*?)\.", manual)
    not_repeated = [value.name for value in values if value.programs == exact.FIRST_PROGRAM]
    assert re.findall(r"\w+\(\d+\)", others) == not_repeated
    assert "Of each of those it has only checked a [sample]" in manual
    assert all(value.sampled for value in values if value.name in not_repeated)


def test_fold_adds_only_improvements(command, paper_run, busy_run, tmp_path):
    assert "12 records" in command("fold", paper_run, "--into", tmp_path).out
    assert "n=15  size=60956  was 59430" in command("fold", busy_run, "--into", tmp_path).out
    assert ": 0 records" in command("fold", paper_run, "--into", tmp_path).out
    index = largest.read_index(tmp_path)
    assert (index[20].size, index[20].found_by) == (3168833, "merge in pass 0 of run")
    assert command("verify", tmp_path).status == 0

    (tmp_path / "n10.txt").unlink()
    (tmp_path / "index.csv").write_text((tmp_path / "index.csv").read_text().replace("9,492", "9,493"))
    outcome = command("verify", tmp_path)
    assert outcome.status == 1 and "size 493" in outcome.out and "missing" in outcome.out


def test_the_index_is_read_by_the_names_of_its_columns(tmp_path):
    (tmp_path / "index.CSV").write_text("found_by;File;size;n\n  \nme;n09.txt;492;9\n")
    assert largest.read_index(tmp_path) == {9: largest.Record(9, 492, "n09.txt", "me")}


def test_exact_values_are_folded_checked_and_shown(command, paper_run, tmp_path):
    folder = tmp_path / "records"
    command("fold", paper_run / "n09.h5", paper_run / "n10.h5", "--into", folder)
    requests = {"h": "--n 6 --class peak-pit --min-size 44", "g": "--n 7 --class max-width --min-size 99"}
    for name, flags in requests.items():
        command("enumerate", *flags.split(), "--output", tmp_path / name)
    outcome = command("fold", "--exact", tmp_path / "h", tmp_path / "g", "--into", folder)
    assert "h(6) = 45" in outcome.out and "g(7) = 100" in outcome.out
    outcome = command("verify", folder)
    assert outcome.status == 0 and "h(6) = 45 are ok" in outcome.out and "not repeated" in outcome.out
    assert command("fold", "--exact", paper_run, "--into", folder).status == 2

    index = folder / "exact/index.csv"
    text = index.read_text()
    for old, new, said in ((",45,", ",46,", "of size 46"), ("n=4 size", "size", "lacks the count")):
        index.write_text(text.replace(old, new))
        outcome = command("verify", folder)
        assert outcome.status == 1 and said in outcome.out
    for changed, status, said in (("Values\n", 2, "line 1"), (text.split("\n")[0], 1, "not checked")):
        index.write_text(changed)
        outcome = command("verify", folder)
        assert outcome.status == status and said in outcome.out + outcome.err
    index.write_text(text.replace(",45,", ",46,"))
    assert "disagrees" in command("fold", "--exact", tmp_path / "h", "--into", folder).err


def test_large_records_are_gzipped(command, tmp_path):
    command("construct", "fishburn", "--n", 33, "-o", tmp_path / "f.txt")
    command("fold", tmp_path / "f.txt", "--into", tmp_path / "records")
    assert (tmp_path / "records/n33.txt.gz").read_bytes()[:2] == b"\x1f\x8b"


def test_a_false_size_fails_and_is_never_folded(command, paper_run, tmp_path):
    run = shutil.copytree(paper_run, tmp_path / "run")
    with h5py.File(run / "n15.h5", "r+") as file:
        file["size"][0] += 1
    outcome = command("verify", run / "n15.h5")
    assert outcome.status == 1 and "row 0: n=15 size=59430" in outcome.out
    assert command("fold", run, "--into", tmp_path / "records").status == 1
    assert not (tmp_path / "records").exists()


@pytest.mark.parametrize(
    ("text", "status", "said"),
    [
        ("1 2 3 2N3", 0, "n=3 size=4 ok"),
        ("# size: 5\n1 2 3 2N3", 1, "size as 5"),
        ("1 2 3 2N3\n1 2 4 2N3", 1, "2 of 4 triples have no rule"),
        ("123\n231\n312", 1, "majority cycle"),
        ("123\n231", 0, "size=2 ok"),
    ],
)
def test_verify(command, tmp_path, text, status, said):
    (tmp_path / "d.txt").write_text(text)
    outcome = command("verify", tmp_path / "d.txt")
    assert outcome.status == status and said in outcome.out


def test_verify_loads_no_kernel(paper_run):
    code = (
        "import sys; sys.modules['cdmpi._kernels'] = None; from cdmpi.cli import main;"
        f"sys.exit(main(['verify', {str(paper_run / 'n20.h5')!r}]))"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "size=3168833 ok" in result.stdout, result.stderr


def test_the_never_middle_domains_come_as_close_as_the_manual_says(command):
    path = ROOT / "records/never-middle.txt.gz"
    assert command("verify", path).status == 0
    domains, records = cdmpi.load(path), cdmpi.open_run(ROOT / "records")
    assert [domain.n for domain in domains] == list(range(9, 31))
    for domain in domains:
        record = records.best(domain.n).size
        assert any(rule.endswith("2") for rule in domain.rules.values()) and domain._is_copious
        assert 0.98 * record < domain.size < record
