"""Selecting domains by their properties, and tables of those."""

import csv
import io
import json
import random
import shutil
import tracemalloc

import h5py
import pytest
from helpers import ROOT

import cdmpi
from cdmpi.analysis import swaps
from cdmpi.known.published import PAPER


def table(command, *arguments):
    outcome = command("analyse", *arguments, "--format", "csv")
    assert outcome.status == 0, outcome.err
    return list(csv.DictReader(io.StringIO(outcome.out)))


@pytest.fixture(scope="module")
def five(command, tmp_path_factory):
    run = tmp_path_factory.mktemp("five") / "run"
    command("enumerate", "--n", 5, "--class", "maximal", "--min-size", 15, "--output", run)
    return run / "n05.h5"


def test_a_selection_is_what_a_loop_would_choose(command, five):
    facts, rng = [cdmpi.analyse(domain) for domain in cdmpi.load(five)], random.Random(16)
    clauses = {
        "copious=false": lambda f: not f["copious"],
        "peak-pit != no": lambda f: f["peak_pit"],
        "Connected==TRUE": lambda f: f["connected"],
        "size>=18": lambda f: f["size"] >= 18,
        "size>16": lambda f: f["size"] > 16,
        "size \u2264 16": lambda f: f["size"] <= 16,
        "core!=1": lambda f: f["core"] != 1,
        "diameter<9": lambda f: f["connected"] and f["diameter"] < 9,
        "abundance_4=8": lambda f: f["abundance"]["4"] == 8,
        "largest_deletion=9": lambda f: max(f["deletions"]["sizes"]) == 9,
        "n=5": lambda f: True,
    }
    for chosen in [[text] for text in clauses] + [rng.sample(sorted(clauses), 3) for _ in range(6)]:
        expected = [row for row, f in enumerate(facts) if all(clauses[text](f) for text in chosen)]
        flags = [
            "--where",
            chosen[0],
            *(["--where", rng.choice([",", " and "]).join(chosen[1:])] * bool(chosen[1:])),
        ]
        assert [int(line["row"]) for line in table(command, five, *flags, "--keys", "n")] == expected, chosen
        assert expected or len(chosen) > 1


def test_a_line_has_the_file_the_row_and_the_id(command, five):
    lines = table(command, five, "--all", "--keys", "size,core")
    with h5py.File(five) as file:
        assert [int(line["id"]) for line in lines] == file["id"][:].tolist()
    assert list(lines[3]) == ["file", "row", "id", "size", "core"] and lines[3]["file"] == str(five)
    [one] = json.loads(command("analyse", five, "--row", 3, "--keys", "size,core", "--json").out)
    assert {key: str(value) for key, value in one.items()} == lines[3] | {"not_computed": "{}"}


def test_the_default_table_has_every_single_value(command, paper_run):
    [line], [facts] = (
        table(command, paper_run / "n08.h5"),
        map(cdmpi.analyse, cdmpi.load(paper_run / "n08.h5", top=1)),
    )
    assert all(line[key] == json.dumps(value) for key, value in facts.items() if isinstance(value, int))
    assert (line["abundance_5"], line["largest_deletion"]) == ("18", "96")


def test_top_counts_what_is_selected_in_each_file(command, five):
    lines = table(command, five.parent, "--where", "peak_pit=false", "--top", 2, "--keys", "n,size")
    assert [line["n"] for line in lines] == ["3", "4", "4", "5", "5"] and lines[3]["size"] == "19"


def test_only_the_keys_asked_for_are_computed(command, paper_run, monkeypatch):
    monkeypatch.delattr(swaps, "lattice_diameter")
    assert command("analyse", paper_run / "n08.h5", "--keys", "core", "--top", 1).out.endswith(
        "size=224\n  core size         4\n\n"
    )


def test_values_are_printed_as_they_come(command, paper_run, monkeypatch):
    def interrupted(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(swaps, "lattice_diameter", interrupted)
    assert command("analyse", paper_run / "n08.h5").out.endswith("connected         yes\n")


def test_a_limit_never_decides_a_selection(command, paper_run, monkeypatch):
    monkeypatch.setattr(swaps, "DIAMETER_BUDGET", 10)
    outcome = command("analyse", paper_run / "n12.h5", "--where", "diameter>3")
    assert outcome.status == 2 and "row 0: cannot select by `diameter`" in outcome.err
    assert table(command, paper_run / "n12.h5", "--keys", "diameter")[0]["diameter"] == "not computed"


def test_none_is_an_answer(command, five, tmp_path):
    outcome = command("analyse", five, "--where", "size>20", "--json")
    assert (outcome.status, json.loads(outcome.out)) == (0, []) and "no domain has" in outcome.err
    assert command("convert", five, tmp_path / "none.txt", "--where", "size>20").status == 2
    assert not (tmp_path / "none.txt").exists()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("copios=true", "did you mean `copious`?"),
        ("size", "Put < and > in quotes"),
        ("", "is not a clause"),
        ("size=>4", "is not a clause"),
        ("size>1 or n=3", "is not a clause"),
        ("__import__('os').system('false')", "is not a clause"),
        ("size>=1,000", "is not a clause"),
        ("size=true", "a whole number"),
        ("copious>0", "true or false"),
        ("abundance>3", "no single value"),
    ],
)
def test_a_bad_clause_is_refused(command, five, text, said):
    outcome = command("analyse", five, "--where", text)
    assert outcome.status == 2 and said in outcome.err and not outcome.out


@pytest.mark.parametrize("name", ["some.txt", "mucds5.txt"])
def test_convert_selects_too(command, five, tmp_path, name):
    assert command("convert", five, tmp_path / name, "--where", "peak_pit=false,size>=18").status == 0
    expected = [d for d in cdmpi.load(five) if d.size >= 18 and not cdmpi.analyse(d)["peak_pit"]]
    assert cdmpi.load(tmp_path / name) == expected and len(expected) > 5


@pytest.mark.slow
def test_convert_does_not_hold_its_domains(command, whole_run, tmp_path):
    def peak(count):
        tracemalloc.start()
        command("convert", whole_run / "n06.h5", tmp_path / "out.cdl", "--where", "n=6", "--top", count)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(9000) < peak(4500) + 4500 * 150


def test_progress_goes_to_standard_error(command, five, monkeypatch):
    monkeypatch.setattr("cdmpi.engine.ranks.console.QUIET_SECONDS", 0)
    monkeypatch.setattr("cdmpi.engine.ranks.console.Progress.log_every", 0)
    for style in ("lines", "bar"):
        outcome = command("analyse", five, "--all", "--keys", "n", "--format", "csv", "--progress", style)
        assert "%" in outcome.err and "%" not in outcome.out


def test_a_file_name_stays_text(command, five, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(five, '=1,"2".h5')
    assert table(command, '=1,"2".h5', "--keys", "n")[0]["file"] == '\'=1,"2".h5'
    assert (
        r"a\_b" in command("analyse", shutil.copy(five, "a_b.h5"), "--keys", "file", "--format", "latex").out
    )


def test_it_says_whose_records_it_compares_with(command, paper_run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(PAPER, 8, 222)
        assert "224 (this run's)" in command("analyse", paper_run / "n09.h5").out
    assert "224 (the paper's)" in command("analyse", ROOT / "records/n09.txt").out
    [facts] = json.loads(command("analyse", ROOT / "records/n09.txt", "--records", paper_run, "--json").out)
    assert {line["source"] for line in facts["subdomains"]} == {f"from {paper_run}"}


def test_a_false_size_does_not_hide_a_domain(command, tmp_path):
    (tmp_path / "a.txt").write_text((ROOT / "records/n09.txt").read_text().replace("size: 492", "size: 49"))
    outcome = command("analyse", tmp_path / "a.txt", "--where", "size>400")
    assert outcome.status == 2 and "counts 492" in outcome.err
