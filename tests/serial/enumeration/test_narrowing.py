"""A clause that implies a list of conditions narrows the search to those, and loses nothing."""

import json
from functools import cache

import h5py
import pytest
from helpers import datasets

import cdmpi
from cdmpi.enumeration import request
from cdmpi.model.rule_lists import find_axis
from cdmpi.questions.key import Kind
from cdmpi.questions.keys import OF_A_DOMAIN

NARROWING = {
    f"{name}=true" if key.kind is Kind.TRUTH else f"{name}>=0": key
    for name, key in OF_A_DOMAIN.items()
    if key.implies
}
CLASSES = [
    "all",
    "1N3,3N1,2N3",
    *(
        pytest.param(rules, marks=pytest.mark.slow)
        for rules in ("peak-pit", "1N3,2N3,3N3,2N1", "1N2,2N2,3N2,1N3")
    ),
]


@cache
def whole(n, rules):
    return cdmpi.run_enumeration(n, rules=rules)


def ids(level):
    return level.table("id")["id"].tolist()


def narrowed_to(folder):
    return json.loads((folder / "state.json").read_text())["identity"].get("narrowed")


def unnarrowed(monkeypatch):
    """Search as release 0.5 did."""
    monkeypatch.setattr(request.Condition, "narrowest_within", lambda *_: None)


@pytest.mark.parametrize("where", NARROWING)
def test_each_key_implies_its_list(maximal_run, where):
    maximal = list(maximal_run.levels[5].select(where))
    smaller = [
        cdmpi.OrderList(list(set(d.sample(k, seed=1)))) for d in maximal_run.levels[4] for k in (3, 40)
    ]
    smaller = [d for d in smaller if cdmpi.analyse(d, keys=NARROWING[where].name)[NARROWING[where].name]]
    assert smaller and all(find_axis(d._lattice, NARROWING[where].implies) for d in maximal + smaller)


@pytest.mark.one_in(2)
@pytest.mark.parametrize("rules", CLASSES)
def test_a_narrowed_search_finds_what_the_whole_one_selects(rules):
    for where, key in NARROWING.items():
        run, expected = (
            cdmpi.run_enumeration(5, rules=rules, where=where),
            whole(5, rules).levels[5].select(where),
        )
        assert [d.row for d in run.levels[5]] == [d.row for d in expected], where
        if rules == "all":
            assert set(narrowed_to(run.folder)) == set(key.implies)


@pytest.mark.slow
@pytest.mark.parametrize("where", NARROWING)
def test_the_same_on_six(where):
    assert ids(cdmpi.run_enumeration(6, where=where).levels[6]) == ids(
        whole(6, "all").levels[6].select(where)
    )


@pytest.mark.parametrize("rules", ["all", "1N3,1N2,3N1"])
def test_only_domains_that_are_maximal_in_the_class_are_kept(monkeypatch, rules):
    """On few alternatives, no list that a real key implies has domains to drop. So a key is given another."""
    monkeypatch.setattr(OF_A_DOMAIN["condorcet"], "implies", ("1N3", "1N2"))
    found = cdmpi.run_enumeration(5, rules=rules, where="condorcet=true").levels[5]
    expected = whole(5, rules).levels[5].select(lambda d: find_axis(d._lattice, ("1N3", "1N2")) is not None)
    assert ids(found) == ids(expected) and 0 < len(found) < len(whole(5, "1N3,1N2").levels[5])


@pytest.mark.parametrize("more", [{"store_to": 4}, {"bound": "cliques"}, {"bound": "gap"}])
def test_other_ways_to_search_give_the_same(more):
    asked = {"min_size": 36, "where": "coherent=true,first=3"}
    usual, other = cdmpi.run_enumeration(6, **asked), cdmpi.run_enumeration(6, **asked, **more)
    assert ids(other.levels[6]) == ids(usual.levels[6]) != []
    assert (narrowed_to(other.folder) is None) == (more == {"bound": "gap"})


def test_the_shortest_list_is_taken_and_a_false_clause_implies_none():
    assert narrowed_to((run := cdmpi.run_enumeration(4, where="connected=yes,single_peaked=yes")).folder) == [
        "2N3"
    ]
    assert narrowed_to((run := cdmpi.run_enumeration(4, where="symmetric=false")).folder) is None
    assert run.finished


def test_the_counts_of_arrows_single_peaked_domains():
    """OEIS A379695."""
    counts = [len(cdmpi.run_enumeration(n, where="arrow_single_peaked=true").levels[n]) for n in range(4, 8)]
    assert counts == [2, 6, 40, 560]


def test_the_bases_do_not_pass_for_lists_of_the_class(command, tmp_path):
    run = cdmpi.run_enumeration(5, where="semi_connected=true", output=tmp_path)
    assert list(run.levels) == [5]
    with h5py.File(tmp_path / "n04.h5") as below, h5py.File(tmp_path / "n05.h5") as last:
        assert below.attrs["scope"].startswith(b"all maximal peak-pit domains on 4")
        assert last.attrs["scope"].startswith(b"all maximal Condorcet domains on 5")
    assert "cannot answer" in command("analyse", tmp_path / "n04.h5", "--where", "peak_pit=false").err


def test_the_scope_names_the_class_that_was_asked_for(command):
    run = cdmpi.run_enumeration(4, rules="1N3,3N1,2N3", where="coherent=true")
    assert "obey one of 1N3, 3N1, 2N3 on every triple" in command("inspect", run.folder).out


def test_parts_join_to_the_same(command, tmp_path):
    flags = "enumerate", "--n", 6, "--class", "maximal", "--where", "coherent=true", "--output"
    command(*flags, tmp_path / "whole")
    for part in (["--part", "1/2"], ["--part", "2/2"], []):
        assert command(*flags, tmp_path / "split", "--split", 4, *part).status == 0
    assert datasets(tmp_path / "split", ["rules"]).items() <= datasets(tmp_path / "whole", ["rules"]).items()


def test_a_folder_that_began_with_all_the_rules_resumes_so(monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        unnarrowed(patch)
        expected = ids(cdmpi.run_enumeration(5, where="symmetric=true", output=tmp_path).levels[5])
    (tmp_path / "n05.h5").unlink()
    assert ids(cdmpi.run_enumeration(5, where="symmetric=true", output=tmp_path).levels[5]) == expected
    assert narrowed_to(tmp_path) is None
