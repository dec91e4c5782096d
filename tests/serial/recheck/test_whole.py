"""`cdmpi recheck`, repeating whole searches: it confirms every kind, and it names what differs."""

import json
import random
import re
import signal

import h5py
import launching
import numpy as np
import pytest
from helpers import DATA

import cdmpi
from cdmpi.engine.ranks import signals
from cdmpi.model.rules import NAMES
from cdmpi.second import workplace as workplaces
from cdmpi.second.workplace import Workplace

SMALL = "--n 6 --class peak-pit --min-size 40"


@pytest.fixture
def recheck(command, workplace):
    return lambda run, *flags: command("recheck", run, "--work", workplace.path, *flags)


@pytest.mark.one_in(2)
@pytest.mark.parametrize(
    "flags",
    [
        "--n 3 --class maximal",
        "--n 5 --class maximal",
        "--n 6 --class maximal --min-size 42",
        "--n 6 --class maximal --min-size 46",
        "--n 6 --class maximal --min-size 42 --bound gap",
        "--n 6 --class peak-pit --min-size 42 --bound density",
        "--n 6 --class peak-pit --min-size 42 --bound shearer",
        "--n 7 --class maximal --min-size 96 --maximum-width --bound width",
        "--n 8 --class peak-pit --min-size 219 --bound cliques",
        "--n 9 --class peak-pit --min-size 460 --maximum-width --bound cliques",
        "--n 8 --class maximal --rules 1N3,3N1 --min-size 200 --bound cliques",
        "--n 6 --class maximal --rules 1N3,3N1 --min-size 38",
        "--n 7 --class max-width --min-size 90",
        "--n 7 --class peak-pit --abundant 5,18",
        "--n 6 --class peak-pit --where minimally_rich=true,last>=3",
        "--n 6 --class peak-pit --min-size 32 --where minimally_rich=true --bound cliques",
        "--n 5 --class maximal --where semi_connected=true,size!=16",
        "--n 5 --class maximal --where size<=8,self_dual=false",
        "--n 5 --class peak-pit --where single_peaked=true",
        "--n 6 --class peak-pit --min-size 1000000000000",
    ],
)
def test_both_programs_agree_on_every_level(searched, recheck, flags):
    run = searched(flags)
    outcome = recheck(run)
    assert outcome.status == 0 and "Confirmed: " in outcome.out, outcome
    for n, level in cdmpi.open_run(run, as_stored=True).levels.items():
        assert f"n={n}: both programs find the same {len(level)} class" in outcome.out


def some_lists(count):
    lists = [[rule for at, rule in enumerate(NAMES) if mask >> at & 1] for mask in range(1, 512)]
    return [",".join(own) for own in random.Random(0).sample(lists, count)]


@pytest.mark.parametrize("count", [6, pytest.param(511, marks=pytest.mark.slow)])
def test_any_list_of_rules(searched, recheck, count):
    for rules in some_lists(count):
        run = searched(f"--n 4 --class maximal --rules {rules}", rules)
        for outcome in (recheck(run), recheck(run, "--minutes", 10, "--seed", 1)):
            assert outcome.status == 0, (rules, outcome.err)


def test_it_proves_just_the_certificates_that_a_run_rests_on(searched, recheck):
    by_windows = recheck(searched(SMALL), "--certificates").out
    assert "windows of 6 places: each m is exact on all 9939 classes" in by_windows
    assert "Confirmed" not in by_windows and "cliques" not in by_windows
    by_cliques = recheck(searched("--n 8 --class peak-pit --min-size 224 --bound cliques", "cliques")).out
    assert "11 N_4 <= 8 + 2 N_3 holds on all 364 systems" in by_cliques and "windows" not in by_cliques
    assert "no computed certificate" in recheck(searched("--n 5 --class peak-pit", "all")).out


def test_a_function_of_your_own(searched, recheck, tmp_path):
    (mine := tmp_path / "mine.py").write_text("def odd(domain):\n    return domain.size % 2 == 1\n")
    run = searched(f"--n 5 --class peak-pit --define {mine} --where odd=true")
    refused = recheck(run)
    assert refused.status == 2 and "odd=true. Give its function with --define" in refused.err
    outcome = recheck(run, "--define", mine)
    assert outcome.status == 0 and "cdmpi's own code tested odd=true" in outcome.out
    mine.write_text("def odd(domain):\n    return True\n")
    assert recheck(run, "--define", mine).status == 1


def named_domain(outcome):
    assert outcome.status == 1 and "Confirmed" not in outcome.out
    [domain] = cdmpi.load(re.search(r"now in (\S+)", outcome.err)[1])
    return domain


@pytest.mark.parametrize("n", [4, 5, 6])
@pytest.mark.parametrize(("lost", "kept"), [(1, 2), (2, 1)])
def test_one_domain_in_place_of_another_is_named(searched, recheck, n, lost, kept):
    run = searched(SMALL)
    assert recheck(run).status == 0  # the work that this leaves must not hide the change
    level = list(cdmpi.open_run(run, as_stored=True).levels[n])
    with h5py.File(run / f"n0{n}.h5", "r+") as file:
        file["rules"][lost], file["size"][lost] = file["rules"][kept], file["size"][kept]
    outcome = recheck(run)
    assert re.search(f"n0{n}.h5 (lacks|repeats)", outcome.err)
    assert named_domain(outcome).is_isomorphic(level[lost if "lacks" in outcome.err else kept])


def test_a_domain_that_is_not_maximal_is_named(searched, recheck):
    run = searched("--n 4 --class maximal")
    with h5py.File(run / "n04.h5", "r+") as file:
        file["rules"][0], file["size"][0] = [13, 31, 11, 22], 3
    outcome = recheck(run)
    assert "wrongly holds" in outcome.err and not cdmpi.analyse(named_domain(outcome))["maximal"]


def change_chain(path, n, key):
    with h5py.File(path, "r+") as file:
        links = json.loads(file.attrs["chain"])
        links[n - 3][key] += 1
        links[n - 2]["bases"] = links[n - 3]["classes"]
        file.attrs["chain"] = np.bytes_(json.dumps(links))


@pytest.mark.parametrize("key", ["classes", "id_sum"])
def test_a_deleted_level_is_compared_with_the_chain(searched, recheck, key):
    run = searched(SMALL)
    for n in (3, 4, 5):
        (run / f"n0{n}.h5").unlink()
    assert "n=5: both programs count 36 classes, with the same sum of ids" in recheck(run).out
    change_chain(run / "n06.h5", 5, key)
    outcome = recheck(run)
    assert outcome.status == 1 and "n=5" in outcome.err


def test_a_search_of_the_first_release(recheck):
    assert recheck(DATA / "format-1/complete").status == 0


def test_only_a_finished_complete_search_is_taken(searched, recheck, search, tmp_path):
    unfinished = searched(f"{SMALL} --split 4 --shared-only", "unfinished")
    for folder, cause in (
        (unfinished, "not finished"),
        (search("n_max: 5"), "not the folder of a complete search"),
        (unfinished / "n04.h5", "not a folder"),
        (tmp_path / "missing", "not a folder"),
    ):
        outcome = recheck(folder)
        assert outcome.status == 2 and cause in outcome.err


def test_a_missing_compiler_is_named(searched, command, monkeypatch):
    monkeypatch.setenv("CXX", "no-such-compiler")
    outcome = command("recheck", searched("--n 3 --class maximal"))
    assert outcome.status == 1 and "no C++ compiler 'no-such-compiler'" in outcome.err


def test_after_a_stop_no_part_is_done_twice(searched, command, fresh, monkeypatch):
    run, done, do = searched("--n 5 --class maximal"), [], Workplace.do

    def do_and_stop(self, part):
        do(self, part)
        done.append(part.path)
        if len(done) % 7 == 0:
            signals._note(signal.SIGTERM, None)

    monkeypatch.setattr(workplaces, "PART_BYTES", 20)
    monkeypatch.setattr(Workplace, "do", do_and_stop)
    statuses = [command("recheck", run, "--work", fresh.path).status for _ in range(6)]
    assert statuses[0] == 75 and statuses[-1] == 0 and set(statuses) == {0, 75}
    assert len(done) == len(set(done)) > 14


def test_ranks_share_the_parts_and_any_failure(searched, fresh):
    run = searched("--n 5 --class maximal")
    patch = "from cdmpi.second import workplace; workplace.PART_BYTES = 50\n" + launching.RANK
    broken = "if rank: workplace.Workplace.run = lambda *_: open('/no/such/file')\n"
    words = "recheck", run, "--work", fresh.path
    status, said = launching.run(2, *words, program=launching.patched(patch + broken))
    assert status == 1 and said.count("/no/such/file") == 1
    status, said = launching.run(3, *words, program=launching.patched(patch))
    assert status == 0 and said.count("the same 1362 classes") == said.count("Confirmed") == 1
    with h5py.File(run / "n05.h5", "r+") as file:
        file["rules"][1], file["size"][1] = file["rules"][2], file["size"][2]
    status, said = launching.run(2, *words)
    assert status == 1 and said.count("that is now in") == 1


@pytest.mark.parametrize("n", [4, 5])
def test_a_wrong_size_is_found(searched, recheck, n):
    run = searched("--n 5 --class peak-pit")
    with h5py.File(run / f"n0{n}.h5", "r+") as file:
        file["size"][0] += 1
    outcome = recheck(run)
    assert outcome.status == 1 and f"n0{n}.h5" in outcome.err and "is listed with" in outcome.err


@pytest.mark.parametrize("word", ["16", "yes", "1/3"])
def test_a_text_that_needs_its_quotes_keeps_them(searched, recheck, tmp_path, word):
    (own := tmp_path / "own.py").write_text(f"def word(domain): return '{word}' if domain.size == 9 else ''")
    outcome = recheck(
        searched(f"--n 4 --class maximal --define {own} --where word='{word}'"), "--define", own
    )
    assert outcome.status == 0 and f"word='{word}'" in outcome.out


def test_a_nameless_function_is_refused_with_advice(recheck, tmp_path):
    cdmpi.run_enumeration(4, "peak-pit", where=lambda domain: domain.size <= 8, output=tmp_path / "run")
    outcome = recheck(tmp_path / "run")
    assert outcome.status == 2 and "has no name" in outcome.err
    assert recheck(tmp_path / "run", "--certificates").status == 0
