"""`cdmpi bundle`: what it packs can be checked with no cdmpi, and the check can fail."""

import csv
import hashlib
import json
import re
import shlex
import subprocess
import sys
import tarfile

import pytest
from helpers import datasets, unpack

import cdmpi
from cdmpi.engine.runs import builds

SMALL = "--n 6 --class peak-pit --min-size 44"
TINY = "--n 5 --class maximal --where peak_pit=true --min-size 19 --bound shearer"


@pytest.fixture
def bundled(command, searched, tmp_path):
    """Runs a search, bundles it, and returns the unpacked folder."""

    def bundle(flags, *more):
        outcome = command("bundle", searched(flags), "-o", tmp_path / "paper.tar.gz", *more)
        assert outcome.status == 0, outcome.err
        with tarfile.open(tmp_path / "paper.tar.gz") as archive:
            unpack(archive, tmp_path)
        return tmp_path / "paper"

    return bundle


@pytest.fixture
def make(workplace):
    def run(folder, target="check", work=workplace.path):
        plain_python = f"PYTHON={sys.executable} -E -S"  # it finds no installed package
        words = ["make", "-C", folder, target, plain_python, f"WORK={work}"]
        done = subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        return done.returncode, done.stdout

    return run


@pytest.mark.one_in(2)
@pytest.mark.parametrize(
    ("flags", "theorem"),
    [
        (SMALL, "a(6) = 7/2"),
        ("--n 8 --class peak-pit --min-size 222 --bound cliques --store-to 5", "11 N_4 <= 8 + 2 N_3"),
        ("--n 6 --class maximal --min-size 46 --maximum-width --bound width", "Moros and Riis"),
        ("--n 5 --class maximal --rules 1N2,3N1 --abundant 4,7 --where size<=16,core>=2", "Shearer"),
        ("--n 6 --class max-width --min-size 42", "rhombus tilings"),
    ],
)
def test_a_bundle_states_its_claim_and_checks_it(
    bundled, make, command, tmp_path, monkeypatch, flags, theorem
):
    folder, readme = bundled(flags), (tmp_path / "paper/README.md").read_text()
    status, said = make(folder)
    assert status == 0 and "Confirmed" in said, said
    assert theorem in readme
    last = list(cdmpi.open_run(tmp_path / "run").levels.values())[-1]
    if len(last):
        assert cdmpi.load(folder / "domains.txt") == list(last)
    else:
        assert "**There is no " in readme
    monkeypatch.chdir(folder)
    assert command(*shlex.split(re.search("(?m)^    cdmpi (.*)", readme)[1])).status == 0
    assert datasets(folder / "run") == datasets(tmp_path / "run")


def test_it_holds_the_ledger_and_names_the_builds(bundled):
    folder = bundled(f"{SMALL} --store-to 4")
    lines = list(csv.DictReader((folder / "ledger.csv").read_text().splitlines()))
    for link in json.loads((folder / "chain.json").read_text())[1:]:
        assert sum(int(line["classes"]) for line in lines if int(line["n"]) == link["n"]) == link["classes"]
    assert f"digest {builds.installed().digest}" in (folder / "README.md").read_text()


def rewrite(path, text):
    """Change a file of a bundle, and its checksum with it."""
    sums, old = path.with_name("SHA256SUMS"), hashlib.sha256(path.read_bytes()).hexdigest()
    path.write_text(text)
    sums.write_text(sums.read_text().replace(old, hashlib.sha256(path.read_bytes()).hexdigest()))


def test_a_changed_file_fails(bundled, make):
    folder = bundled(SMALL)
    (folder / "README.md").write_text("No domain has 44 orders.")
    status, said = make(folder, "domains")
    assert status and "README.md has changed" in said


def test_a_false_claim_fails_although_its_checksums_are_right(bundled, make):
    folder = bundled(SMALL)
    domains, claim = folder / "domains.txt", folder / "claim.json"
    text, stated = domains.read_text(), json.loads(claim.read_text())
    but_last, _, last = text.rpartition("# domain")
    for new_text, change, cause in (
        (but_last, {"sizes": {"45": 1, "44": 3}}, "lacks the domain with n=6 and size 44"),
        (but_last, {}, "does not have the sizes"),
        (f"{text}# domain{last}", {}, "repeats the domain"),
        (text, {"claim": stated["claim"] | {"min_size": 45}}, "wrongly holds"),
        (text.replace("1 2 3 ", "1 2 4 ", 1), {}, "from line 5: expected one rule for each triple"),
        (text, {"lower_levels": [[3, 4, 3]]}, "cdmpi counted 3 classes for n=3"),
        (text, {"claim": stated["claim"] | {"min_size": 43}}, "lacks the domain with n=6 and size 43"),
    ):
        rewrite(domains, new_text)
        rewrite(claim, json.dumps(stated | change))
        status, said = make(folder)
        assert status and cause in said and "Confirmed" not in said, said


def test_the_size_of_each_domain_is_compared(bundled, make):
    domains = bundled(TINY) / "domains.txt"
    text = domains.read_text()
    for line, cause in (
        ("# size: 25\n", "a domain with 20 orders is listed with 25"),
        *((line, "expected one `# size:`") for line in ("# size: 0\n", "", "# size: 25\n# size: 20\n")),
    ):
        rewrite(domains, text.replace("# size: 20\n", line, 1))
        status, said = make(domains.parent, "domains")
        assert status and cause in said, said


def test_a_malformed_claim_fails_with_its_cause(bundled, make):
    folder = bundled(TINY)
    stated = json.loads((folder / "claim.json").read_text()) | {"sizes": {}, "lower_levels": []}
    rewrite(folder / "domains.txt", "")

    def changed(**fields):
        return json.dumps(stated | {"claim": stated["claim"] | fields})

    for text, cause in (
        (changed(clauses=[["peak_pit", "!=", True]]), 'the clause ["peak_pit", "!=", true] must'),
        (changed(maximum=["size", 21]), "a maximum, but no domain that attains it"),
        (json.dumps(stated | {"sizes": {"20": 0}}), '"sizes" must be'),
        (json.dumps(stated | {"lower_levels": [[3, 4]]}), '"lower_levels" must be'),
        ("{}", 'claim.json lacks the key "claim"'),
        ("[]", "claim.json must be a JSON object"),
        ("{", "claim.json is not JSON"),
    ):
        rewrite(folder / "claim.json", text)
        status, said = make(folder)
        assert status and cause in said and "Traceback" not in said, said


def test_each_task_prints_the_claim_that_it_read(bundled, make):
    folder = bundled(TINY)
    stated = json.loads((folder / "claim.json").read_text())
    rewrite(folder / "domains.txt", "")
    other = {"claim": stated["claim"] | {"min_size": 21}, "sizes": {}, "lower_levels": [[4, 99, 1]]}
    rewrite(folder / "claim.json", json.dumps(other))
    sentence = "There is no maximal Condorcet domain on 5 alternatives with at least 21 orders and with the"
    for task in ("domains", "certificates", "check"):
        status, said = make(folder, task)
        assert status == 0 and f"claim.json: {sentence}" in said, said
        assert (f"Confirmed: {sentence}" in said) == (task == "check")
    assert "Not compared: cdmpi's count for n=4 from size 99" in said


def test_the_checksums_must_cover_all_that_matters(bundled, make):
    sums = bundled(TINY) / "SHA256SUMS"
    text = sums.read_text()
    names = ("claim.json", "domains.txt", "README.md", "second/level.h", "second/bounds.py")
    for new_text, cause in (
        *((re.sub(f".*  {name}\n", "", text), f"leaves out {name}\n") for name in names),
        ("", "leaves out Makefile, README.md"),
        (f"nonsense\n{text}", "line 1: expected a checksum"),
    ):
        sums.write_text(new_text)
        status, said = make(sums.parent, "certificates")
        assert status and cause in said, said


def test_the_verdict_says_if_it_trusts_earlier_work(bundled, make, workplace, tmp_path, monkeypatch):
    folder, work, compiler = bundled(TINY), tmp_path / "work", tmp_path / "copy.sh"
    compiler.write_text(f'while [ "$1" != -o ]; do shift; done; cp "{workplace.program("search")}" "$2"')
    monkeypatch.setenv("CXX", f"sh {compiler}")  # which spares the time to compile
    status, said = make(folder, work=work)
    assert status == 0 and "afresh" not in said, said
    for path in [*work.glob("*/n04-*.txt"), *work.glob(f"*/{workplace.program('search').name}")]:
        path.write_bytes(path.read_bytes()[:14])
    status, said = make(folder, work=work)
    assert status == 0 and said.count("Note: this reuses work") == 1, said
    assert f"another run left in {work}" in said.partition("Confirmed")[2]


def test_a_clause_that_the_second_program_cannot_test_is_left_to_the_reader(
    bundled, make, command, workplace, tmp_path
):
    (mine := tmp_path / "mine.py").write_text("def odd(domain):\n    return domain.size % 2 == 1\n")
    folder = bundled(f"{SMALL} --define {mine} --where odd=true", "--define", mine)
    for task, verdict in (
        ("domains", "Not shown: that the list is complete"),
        ("check", "has 4 domains. So"),
    ):
        status, said = make(folder, task)
        assert status and "Error 3\n" in said, said  # make names the status, but has its own for any but 0
        assert "NOT CHECKED: odd=true" in said and verdict in said and "Confirmed" not in said
        assert "of the kind claimed, except perhaps for odd=true" in said
    assert [domain.size for domain in cdmpi.load(workplace.path / "others.txt")] == [44] * 4
    assert (folder / "functions/mine.py").read_text() == mine.read_text()
    assert "--define" in command("bundle", tmp_path / "run", "-o", tmp_path / "other.tar.gz").err


def test_a_run_always_gives_the_same_bundle_which_names_no_user(bundled, command, tmp_path):
    bundled(SMALL)
    again = tmp_path / "again/paper.tar.gz"
    again.parent.mkdir()
    assert command("bundle", tmp_path / "run", "-o", again).status == 0
    assert again.read_bytes() == (tmp_path / "paper.tar.gz").read_bytes()
    with tarfile.open(again) as archive:
        assert {(entry.uname, entry.mtime) for entry in archive} == {("", 0)}
        assert not any(str(tmp_path).encode() in archive.extractfile(entry).read() for entry in archive)


def test_it_writes_over_no_file_of_a_search(searched, command, tmp_path):
    run = searched(SMALL)
    (link := tmp_path / "link.tar.gz").symlink_to(run / "n06.h5")
    before = datasets(run)
    assert (
        command("bundle", run, "-o", run / "n06.h5").status == command("bundle", run, "-o", link).status == 2
    )
    assert datasets(run) == before
