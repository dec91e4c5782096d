"""A function that is declared to be inherited prunes every level, and every level then depends on it."""

import functools
import re

import pytest
from helpers import write_config

import cdmpi

SOURCE = """\
import cdmpi

@cdmpi.inherited
def spare(domain):
    return len({{order[{}] for order in domain}}) - domain.n
"""
FIVE = "enumerate", "--n", 5, "--class", "maximal"


def rich(domain):
    return len({order[0] for order in domain}) == domain.n


def ids(level):
    return level.table("id")["id"].tolist()


def stored(folder, n):
    return ids(cdmpi.open_run(folder, as_stored=True).levels[n])


@pytest.mark.parametrize("more", [{}, {"store_to": 3}, {"maximise": "size"}])
def test_it_prunes_as_the_built_in_key_does(more):
    own, usual = (
        cdmpi.run_enumeration(5, where=w, **more) for w in (cdmpi.inherited(rich), "minimally_rich=true")
    )
    assert ids(own.levels[5]) == ids(usual.levels[5]) and list(own.levels) == [5]
    assert "store_to" in more or stored(own.folder, 4) == stored(usual.folder, 4)


def test_the_declaration_does_not_pass_to_the_function_or_to_a_wrapper(maximal_run):
    declared = cdmpi.inherited(rich)
    negated = functools.wraps(declared)(lambda domain: not declared(domain))
    for function in (rich, negated):
        assert stored((run := cdmpi.run_enumeration(5, where=function)).folder, 4) == ids(
            maximal_run.levels[4]
        )
        assert run.finished


@pytest.mark.parametrize(
    "function",
    [
        lambda d: d.size >= 40,
        lambda d: d.size <= 12,
        lambda d: d.n != 4,
        lambda d: d.is_isomorphic(d.dual()),
        lambda d: not rich(d),
        lambda d: cdmpi.analyse(d, keys="peak_pit")["peak_pit"],
    ],
)
def test_a_false_declaration_is_refused_with_a_counterexample(function, tmp_path, monkeypatch):
    monkeypatch.setattr("cdmpi.search.declarations.MOST_SECONDS", 3600)  # time enough on any machine
    with pytest.raises(cdmpi.InputError, match="declared to be inherited, but is not") as refusal:
        cdmpi.run_enumeration(6, where=cdmpi.inherited(function), output=tmp_path / "a")
    passing, failing = (eval(text) for text in re.findall(r"cdmpi.Domain\(.*?\)", str(refusal.value)))
    assert function(passing) and not function(failing) and not (tmp_path / "a").exists()
    with pytest.raises(cdmpi.InputError, match="declared to be inherited, but is not"):
        cdmpi.run_search(n_max=6, rules="all", where=cdmpi.inherited(function))


def test_only_a_lower_limit_is_inherited(command, maximal_run, tmp_path):
    (own := tmp_path / "own.py").write_text(SOURCE.format(0))
    for name, where, is_pruned in [
        ("a", "spare>=0", True),
        ("b", "spare>-1", True),
        ("c", "spare<=-1", False),
    ]:
        command(*FIVE, "--define", own, "--where", where, "--output", tmp_path / name)
        assert (stored(tmp_path / name, 4) != ids(maximal_run.levels[4])) == is_pruned
        assert (
            "if `spare` is inherited as its author" in command("inspect", tmp_path / name).out
        ) == is_pruned


@pytest.mark.parametrize("search", ["enumerate", "extend"])
def test_every_level_depends_on_the_function(command, tmp_path, search):
    own, run = tmp_path / "own.py", tmp_path / "run"
    words = (*FIVE, "--where", "spare>=0", "--output", run)
    if search == "extend":
        words = "extend", write_config(run, "n_max: 5\nkeep: all\nwhere: spare>=0")

    def start(source):
        own.write_text(source)
        return command(*words, "--define", own)

    assert start(SOURCE.format(0)).status == 0
    expected = stored(run, 5)
    assert len(expected) == len(cdmpi.open_run(run).levels[5].select("minimally_rich=true")) > 0
    again = start(SOURCE.format("0 * len(order)"))
    assert all(f"n={n} is made again" in again.out for n in (3, 4, 5)) and stored(run, 5) == expected
    (run / "n05.h5").unlink()
    assert "holds the results of another function" in start(SOURCE.format(-1)).err
    assert "`inherited` differs" in start(SOURCE.format(0).replace("@cdmpi.inherited", "")).err
