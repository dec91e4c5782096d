"""`cdmpi recheck --minutes`: descents and ranges agree with cdmpi, and they catch faults."""

import re
import time
from dataclasses import replace

import h5py
import launching
import pytest

import cdmpi
from cdmpi.recheck import first, sample
from cdmpi.recheck.children import BothPrograms
from cdmpi.recheck.ranges import Ranges
from cdmpi.second.workplace import OutOfTime

SMALL = "--n 6 --class peak-pit --min-size 38"
SAMPLE = ("--minutes", 10, "--seed", 1)


@pytest.fixture
def sampled(command, workplace):
    """Samples a run. These are so small that the sample ends when it has covered everything."""
    return lambda run, *flags: command("recheck", run, "--work", workplace.path, *SAMPLE, *flags)


def table_in(said):
    return {int(row[0]): row[1:] for row in map(str.split, re.findall(r"(?m)^ *\d+  .*", said))}


@pytest.mark.one_in(2)
@pytest.mark.parametrize(
    "flags",
    [
        "--n 3 --class maximal",
        "--n 5 --class maximal",
        "--n 7 --class peak-pit --min-size 97 --bound cliques",
        "--n 7 --class maximal --rules 1N3,3N1 --min-size 92 --bound cliques",
        "--n 6 --class maximal --rules 1N3,3N1 --min-size 38",
        "--n 5 --class maximal --rules 1N2,2N3",
        "--n 6 --class maximal --min-size 42 --maximum-width --bound width",
        "--n 6 --class peak-pit --min-size 32 --where minimally_rich=true,last>=3",
        "--n 6 --class peak-pit --min-size 32 --where single_peaked=true",
        "--n 7 --class peak-pit --abundant 5,19",
    ],
)
def test_both_programs_give_every_base_the_same_children(searched, sampled, flags):
    run = searched(flags)
    outcome, stored = sampled(run), cdmpi.open_run(run, as_stored=True).levels
    assert outcome.status == 0 and "No difference" in outcome.out and "Confirmed" not in outcome.out, outcome
    assert "has no ledger" in outcome.out
    for n in range(4, max(stored) + 1):
        bases, drawn, _, _, looked_up, faulty = table_in(outcome.out)[n]
        assert (int(bases), int(drawn), faulty) == (len(stored[n - 1]), len(stored[n - 1]), "none")
        assert int(looked_up) == len(stored[n])


def test_descents_need_no_stored_level(searched, sampled):
    run = searched(SMALL)
    count = len(cdmpi.open_run(run, as_stored=True).levels[6])
    for n in (3, 4, 5):
        (run / f"n0{n}.h5").unlink()
    _, drawn, _, _, looked_up, faulty = table_in(sampled(run).out)[6]
    assert (drawn, int(looked_up), faulty) == ("0", count, "unknown")


def break_cdmpi(monkeypatch, change):
    """Make cdmpi's search change its list of the children on 5 alternatives."""
    children = first.children

    def changed(claim, n, bases):
        lists = children(claim, n, bases)
        return tuple(change(own) for own in lists) if n == 5 else lists

    monkeypatch.setattr(first, "children", changed)


@pytest.mark.parametrize(
    ("change", "fault"), [(lambda own: own[1:], "lacks"), (lambda own: own * 2, "repeats")]
)
def test_a_fault_in_the_search_is_named(searched, sampled, monkeypatch, change, fault):
    run = searched(SMALL)
    break_cdmpi(monkeypatch, change)
    outcome = sampled(run)
    assert outcome.status == 1 and f"{fault} the domain with n=5" in outcome.err
    [domain] = cdmpi.load(re.search(r"now in (\S+)", outcome.err)[1])
    assert any(map(domain.is_isomorphic, cdmpi.open_run(run, as_stored=True).levels[5]))


def test_a_whole_repeat_names_a_domain_that_a_counted_level_lacks(searched, command, fresh, monkeypatch):
    run = searched(f"{SMALL} --store-to 4")
    break_cdmpi(monkeypatch, lambda own: own[1:])
    monkeypatch.setattr(first, "ids", lambda n, lines, ids=first.ids: [own + 2 for own in ids(n, lines)])
    outcome = command("recheck", run, "--work", fresh.path)
    assert outcome.status == 1 and "lacks the domain with n=5" in outcome.err


def test_a_wrong_domain_in_the_result_is_named(searched, sampled):
    run = searched(SMALL)
    with h5py.File(run / "n06.h5", "r+") as file:
        file["rules"][0], file["size"][0] = [12] * 20, cdmpi.Domain(6, [12] * 20).size
    assert "n06.h5 wrongly holds the domain" in sampled(run).err


@pytest.mark.parametrize(
    ("dataset", "rows", "said"),
    [("rules", [1, 1], "repeats"), ("id", [2, 1], "has a wrong id"), ("size", [0, 0], "is listed with 45")],
)
def test_rows_of_the_result_that_do_not_fit_are_found(searched, sampled, dataset, rows, said):
    run = searched(SMALL)
    with h5py.File(run / "n06.h5", "r+") as file:
        file[dataset][1:3] = file[dataset][:3][rows]
    outcome = sampled(run)
    assert outcome.status == 1 and "n06.h5" in outcome.err and said in outcome.err


def test_the_result_is_tested_by_a_function_of_your_own(searched, sampled, tmp_path):
    (own := tmp_path / "own.py").write_text("def good(domain): return domain.size <= 16")
    run = searched(f"--n 5 --class peak-pit --define {own} --where good=true")
    outcome = sampled(run, "--define", own)
    assert outcome.status == 0 and "own code tested good=true" in outcome.out and not outcome.err
    own.write_text("def good(domain): return domain.size <= 12")
    outcome = sampled(run, "--define", own)
    assert outcome.status == 1 and "wrongly holds" in outcome.err and "is not the function" in outcome.err


def test_a_domain_that_a_stored_level_lacks_is_named(searched, sampled):
    run = searched(SMALL)
    with h5py.File(run / "n05.h5", "r+") as file:  # the sum of the ids stays the same
        file["id"][:2] = file["id"][0] + 2, file["id"][1] - 2
    assert "n05.h5 lacks the domain" in sampled(run).err


@pytest.mark.one_in(2)
@pytest.mark.parametrize(
    "flags",
    [
        f"{SMALL} --store-to 4",
        "--n 7 --class peak-pit --min-size 97 --bound cliques --store-to 4",
        "--n 6 --class maximal --rules 1N2,2N3 --min-size 30 --store-to 3",
        "--n 6 --class peak-pit --min-size 32 --where single_peaked=true --store-to 4",
    ],
)
def test_every_range_has_the_counts_in_the_ledger(searched, sampled, command, workplace, flags):
    run = searched(flags)
    outcome = sampled(run)
    assert outcome.status == 0 and re.search(r"Ranges: (\d+) of the ledger's \1 were", outcome.out), outcome
    assert "n=5: both programs count" in command("recheck", run, "--work", workplace.path).out


@pytest.mark.parametrize("column", [2, 3])
def test_a_wrong_ledger_is_found(searched, sampled, column):
    run = searched(f"{SMALL} --store-to 4")

    def add(at, amount):
        with h5py.File(run / "n06.h5", "r+") as file:
            line = [row for row, own in enumerate(file["ledger"]) if own[1] == 5][at]
            file["ledger"][line, column] = int(file["ledger"][line, column]) + amount

    add(0, 1)
    assert sampled(run).status != 0
    add(1, -1)  # now the totals are right again
    outcome = sampled(run)
    assert outcome.status == 1 and re.search(r"for range \d+ and n=5, its ledger has", outcome.err)


def test_the_ranges_that_lead_highest_are_repeated_even_if_no_draw_is(searched, sampled, monkeypatch):
    run = searched("--n 7 --class peak-pit --min-size 99 --store-to 5")
    with h5py.File(run / "n07.h5") as file:
        highest = sum(n == 6 and classes > 0 for _, n, classes, *_ in file["ledger"][:].tolist())
    steps, strands = Ranges.steps, iter([False, True])
    monkeypatch.setattr(Ranges, "steps", lambda *given: steps(*given) if next(strands) else iter(()))
    said = " ".join(sampled(run).out.split())
    assert highest and f"Ranges: {highest} of" in said and f"{highest} of the {highest} that lead" in said
    assert "drawn uniformly, so" not in said


def test_it_claims_only_what_was_finished_in_the_time(searched, sampled, monkeypatch):
    run, steps = searched(f"{SMALL} --store-to 4"), Ranges.steps

    def too_late(ranges, both, *rest):  # so time runs out within the first range, whichever is drawn
        return steps(ranges, replace(both, deadline=0), *rest)

    monkeypatch.setattr(Ranges, "steps", too_late)
    outcome = sampled(run)
    assert outcome.status == 0 and "Ranges: none was finished" in outcome.out
    assert table_in(outcome.out)[6][-1] == "unknown" and "Confirmed" not in outcome.out


def test_only_a_base_that_was_not_drawn_uniformly_may_be_given_up(searched, sampled, monkeypatch):
    run, children = searched(SMALL), BothPrograms.children

    def slow_on_five(both, level, bases):
        if level.n == 5 and both.deadline < time.monotonic() + 60:  # the sample has ten minutes
            raise OutOfTime
        return children(both, level, bases)

    monkeypatch.setattr(BothPrograms, "children", slow_on_five)
    bases, drawn, reached, *_ = table_in(sampled(run).out)[5]
    assert (drawn, reached) == (bases, "0")


def test_a_sample_without_a_seed_draws_one_and_says_it(searched, command, workplace):
    outcome = command("recheck", searched("--n 4 --class maximal"), "--work", workplace.path, "--minutes", 10)
    assert outcome.status == 0 and re.search(r"with the seed \d+\.", outcome.out), outcome


def test_the_confidence_bound_is_rounded_up():
    shares = [sample.most_faulty(drawn, 10**9) for drawn in (0, 1, 10, 2994, 2995, 10**9)]
    assert shares == ["unknown", "under 95%", "under 26%", "under 0.11%", "under 0.100%", "none"]


@pytest.mark.spare
def test_ranks_take_different_bases_and_ranges(searched, workplace):
    run = searched(f"{SMALL} --store-to 5")
    status, said = launching.run(2, "recheck", run, "--work", workplace.path, *SAMPLE)
    assert status == 0 and re.search(r"Ranges: (\d+) of the ledger's \1 were", said), said
    bases, drawn, *_ = table_in(said)[6]
    assert bases == drawn and said.count("No difference") == 1


@pytest.mark.parametrize(
    "flags", ["--minutes 0", "--minutes -1", "--minutes nan", "--minutes 5m", "--seed 1"]
)
def test_bad_flags_are_refused(command, tmp_path, flags):
    outcome = command("recheck", tmp_path, *flags.split())
    assert outcome.status == 2 and "--minutes" in outcome.err


def test_tilings_cannot_be_sampled(searched, sampled):
    outcome = sampled(searched("--n 5 --class max-width"))
    assert outcome.status == 2 and "drop --minutes" in outcome.err
