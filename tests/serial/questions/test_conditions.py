"""Searches under a condition find just what a selection from the whole search would."""

import json

import h5py
import pytest
from helpers import datasets, write_config

import cdmpi
from cdmpi.questions.key import Kind
from cdmpi.questions.keys import OF_A_DOMAIN

TRUTHS = [name for name, key in OF_A_DOMAIN.items() if key.kind is Kind.TRUTH]
CLAUSES = [
    *(f"{name}=true" for name in TRUTHS),
    *(f"{name}=false" for name in TRUTHS if OF_A_DOMAIN[name].is_inherited),
    *("first=3", "last>3", "core>=2", "size<9", "size=16", "size>18", "diameter<=6", "min_2n=0", "id<1e18"),
    *("abundance_4>=7", "abundance_4<7", "abundance_3>3,abundance_5>=17"),
    "minimally_rich=true,ample=true,last=2",
]


def ids(level):
    return level.table("id")["id"].tolist()


@pytest.mark.one_in(3)
@pytest.mark.parametrize("where", CLAUSES)
def test_a_complete_search_misses_nothing(maximal_run, where):
    found, expected = cdmpi.run_enumeration(5, where=where).levels[5], maximal_run.levels[5].select(where)
    assert ids(found) == ids(expected) and [d.row for d in found] == [d.row for d in expected]


@pytest.mark.one_in(3)
@pytest.mark.parametrize(
    "asked", [{"kind": "peak-pit"}, {"kind": "max-width"}, {"rules": "1N3,3N1"}, {"rules": "1N3,2N3,2N1"}]
)
def test_each_class_takes_a_condition(asked):
    whole = cdmpi.run_enumeration(6, min_size=30, **asked).levels[6]
    for where in ("minimally_rich=true", "first=3", "semi_connected=true"):
        found = cdmpi.run_enumeration(6, min_size=30, where=where, **asked).levels[6]
        assert ids(found) == ids(whole.select(where))


def test_lower_levels_are_pruned_only_by_what_is_inherited(maximal_run):
    run = cdmpi.run_enumeration(5, where="minimally_rich=true,core=1")
    either = maximal_run.levels[4].select(lambda d: 4 in cdmpi.analyse(d, keys="first,last").values())
    assert ids(cdmpi.open_run(run.folder, as_stored=True).levels[4]) == ids(either)
    with h5py.File(run.folder / "n04.h5") as below, h5py.File(run.folder / "n05.h5") as last:
        assert b"where minimally_rich=true, and their duals" in below.attrs["scope"]
        assert b"alternatives where core=1,minimally_rich=true, by" in last.attrs["scope"]


def test_parts_join_to_the_same(command, tmp_path):
    flags = "enumerate", "--n", 6, "--class", "peak-pit", "--where", "first=3,copious=true"
    command(*flags, "--output", tmp_path / "whole", "--store-to", 4)
    for part in (["--part", "1/2"], ["--part", "2/2"], []):
        assert command(*flags, "--output", tmp_path / "split", "--split", 4, *part).status == 0
    assert datasets(tmp_path / "split").items() <= datasets(tmp_path / "whole").items()
    assert command("inspect", tmp_path / "split").status == 0


def test_the_older_flags_are_clauses(command, tmp_path):
    flags = "enumerate", "--n", 5, "--class", "maximal", "--output", tmp_path
    assert command(*flags, "--maximum-width", "--abundant", "4,7", "--min-size", 15).status == 0
    same = "size>14,abundance_4>6,maximum_width!=no"
    assert "is finished" in command(*flags, "--where", same).out
    assert "`where` differs" in command(*flags, "--where", f"{same},core=1").err


def test_a_narrowed_search_proves_no_maximum(command, tmp_path):
    run = cdmpi.run_enumeration(6, "peak-pit", min_size=40, where="self_dual=false")
    outcome = command("fold", "--exact", run.folder, "--into", tmp_path)
    assert outcome.status == 2 and "--where" in outcome.err


@pytest.mark.parametrize("where", ["row=1", "known_as=true", "cycle=true", "size"])
def test_a_search_refuses_other_keys(command, tmp_path, where):
    outcome = command(
        "enumerate", "--n", 4, "--class", "maximal", "--where", where, "--output", tmp_path / "a"
    )
    assert outcome.status == 2 and "--where: " in outcome.err and not (tmp_path / "a").exists()


@pytest.mark.parametrize("completion", ["auto", "backtrack"])
@pytest.mark.parametrize("where", ["minimally_rich=true", "self_dual=true", "first=3", "semi_connected=true"])
def test_an_inductive_search_that_keeps_all(whole_run, where, completion):
    run = cdmpi.run_search(n_max=5, keep="all", where=where, completion=completion)
    assert ids(run.levels[5]) == ids(cdmpi.open_run(whole_run).levels[5].select(where)) != []


def test_a_config_takes_where(command, search):
    run = search("n_max: 8\nkeep: 40\nsweeps: 1\nwhere: [self_dual=true, 'maximum_width=true']")
    levels = cdmpi.open_run(run, as_stored=True).levels
    assert levels[7].table("maximum_width")["maximum_width"].all() and len(levels[7].select("self_dual=no"))
    assert len(levels[8].select("self_dual=true,maximum_width=true")) == len(levels[8])
    config = json.loads(command("inspect", run / "n08.h5", "--json").out)["config"]
    assert config["where"] == "self_dual=true,maximum_width=true"
    outcome = command("extend", write_config(run, f"n_max: 9\nkeep: 40\nwhere: {config['where']}"))
    assert outcome.status == 2 and "`n_max` differs" in outcome.err


@pytest.mark.parametrize("where", ["minimally_rich=true", None])
def test_ties_can_be_cut(where):
    keys = {"n_max": 6, "keep": {3: "all", 6: 17}, "where": where}
    whole, cut = (cdmpi.run_search(ties=ties, **keys).levels[6] for ties in ("keep", "cut"))
    assert 17 <= len(cut) <= 18 < len(whole) and ids(cut) == ids(whole)[: len(cut)]
