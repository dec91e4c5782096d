"""A list answers only the questions that it is complete for."""

import json
import shutil

import pytest

import cdmpi

PEAK_PIT = "--n", 6, "--class", "peak-pit", "--min-size", 40


@pytest.fixture(scope="module")
def runs(tmp_path_factory, command):
    top = tmp_path_factory.mktemp("scopes")
    for name, flags in {
        "large": PEAK_PIT,
        "scored": (*PEAK_PIT, "--bound", "cliques"),
        "parted": (*PEAK_PIT, "--split", 4, "--part", "2/2"),
        "self-dual": ("--n", 5, "--class", "maximal", "--where", "self_dual=true"),
        "copious": ("--n", 5, "--class", "peak-pit", "--where", "copious=true"),
        "empty": ("--n", 5, "--class", "maximal", "--min-size", 21),
    }.items():
        assert command("enumerate", *flags, "--output", top / name).status == 0
    shutil.copytree(top / "large", top / "mixed")
    shutil.copy(top / "copious/n05.h5", top / "mixed")
    return top


def counted(command, path, *flags):
    outcome = command("analyse", path, "--count", "--keys", "n", "--json", *flags)
    assert outcome.status == 0, outcome.err
    return {row["n"]: row["count"] for row in json.loads(outcome.out)}


def test_a_complete_level_means_all_its_rows(command, maximal_run, tmp_path):
    five = maximal_run.folder / "n05.h5"
    for flags, count in (((), 1362), (("--largest",), 2)):
        assert command("convert", five, tmp_path / "out.txt", *flags).status == 0
        assert len(cdmpi.load(tmp_path / "out.txt")) == count
        assert counted(command, five, *flags) == {5: count}
        assert (
            command("analyse", five, "--keys", "size", "--format", "csv", *flags).out.count("\n") == count + 1
        )
    four = maximal_run.folder / "n04.h5"
    assert "31 of 31" in command("distinct", four).err
    assert len(json.loads(command("compare", four, four, "--json").out)) == 31
    assert "2 of 1,362" in command("analyse", five, "--keys", "size").out
    assert command("sample", four, "--voters", 1).status == 0


def test_a_level_of_the_inductive_search_gives_its_largest_and_says_so(command, whole_run):
    outcome = command("analyse", whole_run / "n05.h5", "--count", "--json")
    assert json.loads(outcome.out) == [{"n": 5, "size": 20, "count": 2}] and ": 2 of " in outcome.err


@pytest.mark.parametrize("name", ["all.h5", "all.txt"])
def test_the_largest_are_those_of_the_chosen_domains(command, maximal_run, tmp_path, name):
    cdmpi.save(list(maximal_run.levels[5])[::-7], tmp_path / name)
    sizes = [
        one.size
        for one in cdmpi.load(tmp_path / name)
        if not cdmpi.analyse(one, keys="connected")["connected"]
    ]
    outcome = command(
        "analyse", tmp_path / name, "--largest", "--where", "connected=false", "--count", "--json"
    )
    assert json.loads(outcome.out) == [{"n": 5, "size": max(sizes), "count": sizes.count(max(sizes))}]


@pytest.mark.one_in(2)
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("scored/n05.h5", "by score"),
        ("parted/part-2-of-2/n06.h5", "holds only part 2/2"),
        ("parted/part-2-of-2", "holds only part 2/2"),
        ("mixed/n05.h5", "does not belong"),
        ("mixed", "does not belong"),
    ],
)
def test_working_data_needs_as_stored(command, runs, tmp_path, name, cause):
    path = runs / name
    for line in (
        ("analyse", path, "--count"),
        ("convert", path, tmp_path / "out.txt"),
        ("distinct", path),
        ("compare", path, path),
        ("sample", path, "--voters", 1, "--where", "n=6" if path.is_dir() else "n>0", "--top", 1),
        ("bounds", path, "--up-to", 6),
        ("construct", "karpov-slinko", path, path, "--n", 10 if "n05" in name else 12),
    ):
        outcome = command(*line)
        assert outcome.status == 2 and cause in outcome.err and not outcome.out, line
        assert line[0] == "bounds" or command(*line, "--as-stored").status == 0, line
    with pytest.raises(cdmpi.InputError, match=cause):
        cdmpi.open_run(path).best(5)
    assert cdmpi.open_run(path, as_stored=True).levels
    if path.is_file():
        with pytest.raises(cdmpi.InputError, match=cause):
            cdmpi.load(path)
        assert cdmpi.load(path, as_stored=True)


@pytest.mark.parametrize(("name", "ns"), [("scored", [6]), ("self-dual", [5]), ("copious", [3, 4, 5])])
def test_a_folder_stands_for_the_levels_that_can_answer(command, runs, name, ns):
    assert list(counted(command, runs / name)) == list(cdmpi.open_run(runs / name).levels) == ns
    assert 4 in counted(command, runs / name, "--as-stored")
    if 4 not in ns:
        with pytest.raises(cdmpi.InputError, match="does not stand for n=4"):
            cdmpi.open_run(runs / name).levels[4]


def test_an_inductive_search_meets_most_clauses_on_its_last_level_alone(command, tmp_path):
    cdmpi.run_search(n_max=6, keep=20, where="self_dual=true", output=tmp_path)
    assert list(counted(command, tmp_path)) == [6]


def test_an_unfinished_search_does_not_answer_for_its_last_level(command, runs):
    assert "has not finished n=6" in command("analyse", runs / "parted", "--count").err
    assert list(counted(command, runs / "parted", "--where", "n=4")) == [4]


@pytest.mark.parametrize(
    ("name", "where"),
    [
        ("large/n06.h5", "size<=30"),
        ("large/n06.h5", "size<=40,size!=40"),
        ("large/n06.h5", "n=5"),
        ("large/n06.h5", "peak_pit=false"),
        ("large", "n=6,size=30"),
        ("large", "n=9"),
        ("self-dual", "self_dual=false"),
        ("self-dual", "n=4"),
        ("copious/n05.h5", "abundance_3<4"),
    ],
)
def test_a_question_outside_the_scope_is_refused(command, runs, name, where):
    assert command("analyse", runs / name, "--where", where).status == 2
    assert command("analyse", runs / name, "--where", where, "--as-stored").status == 0
    if name.endswith(".h5"):
        with pytest.raises(cdmpi.InputError, match="cannot answer"):
            next(iter(cdmpi.open_run(runs / name).levels.values())).select(where)


def test_an_empty_answer_names_the_scope(command, runs):
    outcome = command("analyse", runs / "large/n06.h5", "--where", "symmetric=true")
    assert outcome.status == 0 and "at least 40 orders" in outcome.err


def test_compare_refuses_a_domain_outside_the_scope(command, runs, tmp_path):
    cdmpi.save(cdmpi.construct.black(6), tmp_path / "black.txt")
    outcome = command("compare", tmp_path / "black.txt", runs / "large")
    assert outcome.status == 2 and "size>=40" in outcome.err


def test_an_empty_last_level_is_a_result(command, runs, tmp_path):
    for path in (runs / "empty", runs / "empty/n05.h5"):
        assert command("report", path, "-o", tmp_path / "page.html").status == 0
        assert (
            "at least 21 orders" in (page := (tmp_path / "page.html").read_text()) and "there is none" in page
        )
    assert "found none" in command("bounds", runs / "empty", "--up-to", 5).out


def test_a_report_under_a_condition_opens_with_its_result(command, runs, tmp_path):
    assert command("report", runs / "self-dual", "-o", tmp_path / "page.html").status == 0
    page, count = (tmp_path / "page.html").read_text(), len(cdmpi.load(runs / "self-dual/n05.h5"))
    assert f"there are {count} classes" in page.partition("</h1>")[2].partition("</p>")[0]
    assert not any(word in page for word in ("growth", "Karpov", "claimed"))


@pytest.mark.parametrize(
    "flags", ["--abundant 7,5000", "--where abundance_6>=1", "--where abundance_4>=3000000000"]
)
def test_an_abundance_that_cannot_apply_is_refused(command, tmp_path, flags):
    outcome = command("enumerate", "--n", 5, "--class", "maximal", *flags.split(), "--output", tmp_path / "a")
    assert outcome.status == 2 and "alternatives" in outcome.err
    with pytest.raises(cdmpi.InputError, match="alternatives"):
        cdmpi.run_search(n_max=5, abundant=(7, 5000))


def test_a_narrow_run_sets_no_records(command, tmp_path):
    cdmpi.run_search(n_max=7, keep=5, rules=["1N3"], output=tmp_path)
    outcome = command("analyse", tmp_path / "n07.h5", "--keys", "subdomains", "--top", 1, "--json")
    assert {line["k"]: line["record"] for line in json.loads(outcome.out)[0]["subdomains"]}[6] == 45


def test_parts_with_another_split_cannot_be_joined(command, runs, tmp_path):
    run = shutil.copytree(runs / "parted", tmp_path / "run")
    command("enumerate", *PEAK_PIT, "--split", 5, "--part", "1/2", "--output", run)
    outcome = command("inspect", run)
    assert outcome.status == 1 and "--split 5" in outcome.out and "joins them" not in outcome.out


def test_python_does_not_call_a_domain_new_that_was_never_asked_for(runs):
    level, black = cdmpi.open_run(runs / "large").levels[6], cdmpi.construct.black(6)
    for own in (level, level[:], level.select(sort="core")):
        for ask in (own.find, lambda domain, own=own: cdmpi.compare(domain, own)):
            with pytest.raises(cdmpi.InputError, match="size>=40"):
                ask(black)
        with pytest.raises(cdmpi.InputError, match="cannot answer"):
            own.select("size<=32")
        assert own.find(cdmpi.construct.black(5)) is None
    assert cdmpi.compare([level[3], black], level).outside_scope.tolist() == [1]


def test_a_note_says_how_far_an_answer_holds(command, runs):
    assert "size>=40 at n=6" in command("analyse", runs / "large", "--count").err
    assert "at n=5, where there is none" in command("distinct", runs / "empty").err
    assert (
        "bases of a search for self_dual=true" in command("analyse", runs / "self-dual/n04.h5", "--count").err
    )
    assert not command("analyse", runs / "large/n06.h5", "--count", "--where", "size>=42").err


def test_an_exported_file_says_what_it_is_from(command, runs, tmp_path):
    level = cdmpi.open_run(runs / "large").levels[6]
    command("convert", runs / "large/n06.h5", tmp_path / "some.txt", "--largest")
    cdmpi.save(level, tmp_path / "all.orders")
    for name, count in (("some.txt", 1), ("all.orders", len(level))):
        first = (tmp_path / name).read_text().splitlines()[0]
        assert f"{count} of the {len(level)} classes" in first and "at least 40 orders" in first
        assert cdmpi.load(tmp_path / name) == level[:count]
