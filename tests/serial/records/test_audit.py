"""`cdmpi verify` on a records folder: each false change fails, or the output says that it is not checked."""

import csv
import gzip
import random
import re
import shutil

import brute
import pytest
from helpers import ROOT

import cdmpi
from cdmpi.checks.small_domains import SmallDomain
from cdmpi.formats.forms import rules_text
from cdmpi.model.recount import needs_never_middle

SEARCHES = {
    "f": "--n 6 --class maximal --min-size 43",
    "h": "--n 7 --class peak-pit --min-size 98",
    "h8": "--n 8 --class peak-pit --min-size 222",
    "g": "--n 8 --class peak-pit --min-size 222 --maximum-width",
    "tilings": "--n 6 --class max-width --min-size 44",
}


def text_of(domains):
    return "".join(rules_text.write_all([(d.n, [d.row], d.size) for d in domains], numbered=True))


@pytest.fixture(scope="module")
def sound(command, paper_run, tmp_path_factory):
    runs = tmp_path_factory.mktemp("audit")
    folder = runs / "records"
    command("fold", *(paper_run / f"n{n:02d}.h5" for n in (6, 7, 8, 9)), "--n-min", 6, "--into", folder)
    for name, flags in SEARCHES.items():
        command("enumerate", *flags.split(), "--output", runs / name)
        assert command("fold", "--exact", runs / name, "--into", folder).status == 0
    shutil.copy(ROOT / "records/windows.csv", folder)
    shutil.copy(ROOT / "records/width.csv", folder)
    other = cdmpi.load(ROOT / "records/never-middle.txt.gz", top=1)
    (folder / "never-middle.txt.gz").write_bytes(gzip.compress(text_of(other).encode()))
    return folder


@pytest.fixture
def folder(sound, tmp_path):
    return shutil.copytree(sound, tmp_path / "records")


def read(path):
    return (gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()).decode()


def write(path, text):
    path.write_bytes(gzip.compress(text.encode()) if path.suffix == ".gz" else text.encode())


def failure(command, folder):
    outcome = command("verify", folder)
    assert outcome.status in (1, 2)
    return "\n".join(line for line in outcome.out.splitlines() if line.startswith("FAILED")) + outcome.err


def test_a_sound_folder_passes_and_says_what_is_not_checked(command, folder):
    (folder / "report.html").write_text("<p>")
    outcome = command("verify", folder)
    assert outcome.status == 0
    assert all(str(path) in outcome.out for path in folder.rglob("*.*") if path.name != "index.csv")
    assert "Checked: " in outcome.out and "report.html: not a file of domains" in outcome.out


def test_some_of_the_records_pass_with_an_index_to_match(command, folder):
    for index, line, file in (("index.csv", "7,", "n07.txt"), ("exact/index.csv", "h,7,", "exact/h07.txt")):
        write(folder / index, re.sub(f"(?m)^{line}.*\n", "", read(folder / index)))
        (folder / file).unlink()
    assert command("verify", folder).status == 0
    for path in folder.glob("*.*"):
        path.unlink()
    assert command("verify", folder).status == 0


def test_the_table_of_release_0_3_passes(command, tmp_path):
    (tmp_path / "exact").mkdir()
    shutil.copy(ROOT / "records/exact/f08.txt", tmp_path / "exact")
    (tmp_path / "exact/index.csv").write_text(
        "function,n,size,extremal,file,levels,bound,command,core_seconds\n"
        "f,8,224,1,f08.txt,n=3 size>=3: 3; n=4 size>=6: 30; n=5 size>=13: 1279; n=6 size>=32: 74245; n=7"
        " size>=84: 31629; n=8 size>=224: 1,gap,cdmpi enumerate --n 8 --class maximal --min-size 224,5\n"
    )
    assert command("verify", tmp_path).status == 0


@pytest.mark.parametrize(
    ("file", "pattern", "new", "said"),
    [
        ("never-middle.txt.gz", "size: 488", "size: 489", "gives the size as 489"),
        ("index.csv", "(?m)^7,.*\n", "", "n07.txt: is not in index.csv"),
        ("index.csv", "(?m)^7,.*\n", r"\g<0>\g<0>", "a second row for n=7"),
        ("index.csv", "(?m)^7,.*", r"\g<0>,more", "line 3: expected"),
        ("exact/index.csv", "(?m)^h,7,.*\n", r"\g<0>\g<0>", "a second row for h(7)"),
        ("exact/index.csv", "window", "hunch", "the bound 'hunch'"),
        ("exact/index.csv", "window", "gap", "not one of those proved"),
        ("exact/index.csv", "(?m)^(f,6,.*?),window,", r"\1,width,", "not one of those proved"),
        ("exact/index.csv", "window", "shearer", "its bound gives"),
        ("exact/index.csv", "n=7 size>=91", "n=7 size>=92", "begins at size 92, but its bound gives 91"),
        ("exact/index.csv", r"(n=5 size>=\d+): \d+", r"\1: 0", "is empty"),
        ("exact/index.csv", r"(n=6 size>=39): \d+", r"\1: 1", "contradict"),
        ("exact/index.csv", "--n 7", "--n 6", "the command is not"),
        ("exact/index.csv", " --maximum-width", "", "the command is not"),
        ("exact/index.csv", "(?m)cdmpi,,$", "hearsay,,", "the programs are"),
        ("windows.csv", "9 9 6 5", "9 9 6 4", "gap 4 add up to 8/9"),
        ("windows.csv", ",888", ",887", "a(10) = 361/60"),
        ("width.csv", "10000 9820", "10000 9821", "gap 2 add up to 10001/10000"),
        ("width.csv", "73/16", "72/16", "a(8) = 73/16"),
    ],
)
def test_a_false_cell_fails(command, folder, file, pattern, new, said):
    write(folder / file, re.sub(pattern, new, read(folder / file)))
    assert said in failure(command, folder)


def test_the_exact_values_alone_are_refused_with_advice(command, folder):
    outcome = command("verify", folder / "exact")
    assert outcome.status == 2 and "give the folder that holds exact/" in outcome.err


def test_records_need_an_index(command, folder):
    (folder / "index.csv").unlink()
    shutil.rmtree(folder / "exact")
    assert "has no index.csv" in failure(command, folder)


@pytest.mark.parametrize("name", ["stray.txt", "old/stray", "exact/stray.txt"])
@pytest.mark.parametrize("claim", ["size: 5", "n: 2"])
def test_a_stray_file_with_a_false_claim_fails(command, folder, name, claim):
    (folder / "old").mkdir()
    (folder / name).write_text(f"# {claim}\n1 2 3 2N3\n")
    assert name in failure(command, folder)


def test_a_peak_pit_domain_is_no_never_middle_record(command, folder):
    write(folder / "never-middle.txt.gz", text_of([cdmpi.construct.fishburn(9)]))
    assert "need a never-middle" in failure(command, folder)


def test_a_repeated_class_fails_under_any_labelling(command, folder):
    domains = cdmpi.load(path := folder / "exact/h07.txt")
    write(path, text_of([domains[0], domains[0].relabel([3, 1, 7, 5, 2, 6, 4]), *domains[2:]]))
    assert "is isomorphic to the domain at" in failure(command, folder)


def test_a_value_that_a_record_beats_fails(command, folder):
    """h(8) is copied from g's row, with every cell made to fit."""
    index = folder / "exact/index.csv"
    text = read(index).replace("h,8,224", "h,8,222").replace("n=8 size>=222: 2", "n=8 size>=222: 1")
    write(index, text)
    shutil.copy(folder / "exact/g08.txt", folder / "exact/h08.txt")
    assert failure(command, folder).startswith("FAILED h(8) = 222 is false: the domain at")


def test_a_list_that_lacks_a_domain_of_another_fails(command, folder):
    index, path = folder / "exact/index.csv", folder / "exact/h08.txt"
    write(index, read(index).replace("n=8 size>=222: 2", "n=8 size>=222: 1"))
    write(path, text_of(cdmpi.load(path, top=1)))
    assert "h(8): the list lacks the domain at" in failure(command, folder)


def test_a_record_that_another_file_beats_fails(command, folder):
    write(folder / "n08.txt", text_of([cdmpi.construct.fishburn(8)]))
    write(folder / "index.csv", read(folder / "index.csv").replace("8,224", "8,222"))
    assert "the record for n=8 is 222" in failure(command, folder)


def tamper(rng, path):
    """Change a figure or a rule, or drop or repeat a row. Returns the CSV column that changed, if one did."""
    lines = read(path).splitlines()
    wanted = rng.choice([r"\d", "# (n|size)"]) if path.suffix != ".csv" else r"\d"
    at = rng.choice([at for at, line in enumerate(lines) if re.search(wanted, line) and "domain" not in line])
    before = lines[at]
    if path.suffix == ".csv" and rng.random() < 0.15:
        lines[at : at + 1] = [before] * rng.choice([0, 2])
    elif before[-2] == "N":
        lines[at] = before[:-3] + rng.choice([rule for rule in brute.ALL_RULES if rule != before[-3:]])
    else:
        figure = rng.choice(list(re.finditer(r"\d+", before)))
        lines[at] = (
            f"{before[: figure.start()]}{int(figure[0]) + rng.choice([1, 2, 10])}{before[figure.end() :]}"
        )
    write(path, "\n".join(lines) + "\n")
    header, old, new = csv.reader([lines[0], before, lines[min(at, len(lines) - 1)]])
    return next((name for name, *cells in zip(header, old, new, strict=False) if cells[0] != cells[1]), None)


@pytest.mark.parametrize("changes", [40, pytest.param(1500, marks=pytest.mark.slow)])
def test_seeded_tampering_fails_or_is_named_as_unchecked(command, folder, changes):
    rng, failed = random.Random(changes), 0
    files = sorted(folder.rglob("*.*")) + [folder / "exact/index.csv"] * 8
    for _ in range(changes):
        path = rng.choice(files)
        before, column = path.read_bytes(), tamper(rng, path)
        outcome = command("verify", folder)
        failed += bool(outcome.status)
        if not outcome.status and path.suffix == ".csv":
            assert re.search(f"(?m)^Not checked: .*`{column}`", outcome.out), read(path)
        elif not outcome.status:  # by chance a rule can give another domain of the stated size
            assert all(brute.is_condorcet(list(domain.orders())) for domain in cdmpi.load(path))
        path.write_bytes(before)
    assert failed > 0.75 * changes


def test_small_domains_against_brute_force():
    rng, forms = random.Random(5), {}
    for n in [4] * 150 + [5] * 60:
        rules = brute.random_rules(rng, n)
        if not (orders := brute.orders(n, rules)):
            continue
        row = cdmpi.Domain.from_rules(rules).row
        domain, is_peak_pit = SmallDomain(n, row), brute.is_condorcet(orders, brute.PEAK_PIT)
        assert (domain.size, domain.is_peak_pit) == (len(orders), is_peak_pit)
        assert needs_never_middle(n, row) != is_peak_pit
        assert domain.has_maximum_width == any(order[::-1] in orders for order in orders)
        assert domain.is_maximal(False) == brute.is_maximal(orders)
        assert not is_peak_pit or domain.is_maximal(True) == brute.is_maximal(orders, brute.PEAK_PIT)
        for form, own in ((domain.form, orders), (domain.dual_form, [order[::-1] for order in orders])):
            assert forms.setdefault(form, brute.canonical(own)) == brute.canonical(own)
    assert len(set(forms.values())) == len(forms) > 50
