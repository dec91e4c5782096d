"""The manual's examples print what it shows, and its links lead somewhere."""

import doctest
import re
import subprocess

import pytest
import yaml
from helpers import ROOT
from launching import ENVIRONMENT

import cdmpi

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples_in(text):
    """Each command that follows a $, with the lines that follow a >, and what it is shown to print."""
    blocks = "".join(re.findall(r"```console\n(.*?)```", text, re.DOTALL))
    found = (re.fullmatch(r"(.*(?:\n> .*)*)\n((?s:.*))", one) for one in re.split(r"(?m)^\$ ", blocks)[1:])
    return [(match[1].replace("\n> ", "\n"), match[2]) for match in found]


def run_example(line):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.run(["bash", "-o", "pipefail", "-c", line], env=ENVIRONMENT, text=True, **streams)


# The lines that appear only if the machine is slow: our progress, and matplotlib's at its first use.
WHILE_WAITING = re.compile(r"(?m)^(.*:.* \d+%|Matplotlib is building the font cache.*)\n")


def timeless(text):
    text = WHILE_WAITING.sub("", text)
    return re.sub(r"(time=|done in )[\d.]+|(?<=^cdmpi )\d[\d.]+", "", text, flags=re.MULTILINE).rstrip()


# The tutorial compiles and runs the second program, which takes as long as all other pages together.
WITH_EXAMPLES = [
    pytest.param(page, id=page.name, marks=[pytest.mark.spare] * (page.name == "tutorial.md"))
    for page in PAGES
    if re.search("```(console|python)", page.read_text())
]


@pytest.mark.parametrize("page", WITH_EXAMPLES)
def test_the_examples_run(page, tmp_path, monkeypatch):
    (tmp_path / "records").symlink_to(ROOT / "records")
    monkeypatch.chdir(tmp_path)
    for line, shown in (examples := examples_in(page.read_text())):
        ran = run_example(line)
        assert timeless(ran.stdout) == timeless(shown), line
        # A command that is meant to fail ends in a comment that says so.
        stated = re.search(r"# exit status (\d+)$", line)
        assert ran.returncode == (int(stated[1]) if stated else 0), line
    result = doctest.testfile(str(page), module_relative=False)
    assert (examples or result.attempted) and not result.failed


def test_every_link_has_its_target():
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            if anchor:
                titles = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
                assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles], (
                    page.name,
                    anchor,
                )


def test_the_citation_is_of_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == cdmpi.__version__
