"""Each shipped SLURM job asks for what its own search will estimate."""

import re
import shlex
from argparse import ArgumentParser

import pytest
from helpers import ROOT, printed_jobs

from cdmpi import cli
from cdmpi.cli import enumerate as enumerate_command
from cdmpi.engine.ranks import memory
from cdmpi.enumeration import estimate
from cdmpi.enumeration.request import asked_for
from cdmpi.enumeration.sizing import Allocation, Needs
from cdmpi.search import config, footprint
from cdmpi.search.method import Method

SCRIPTS = {path.name: path.read_text() for path in (ROOT / "jobs").glob("*.sbatch")}
SEARCHES = {
    name: m[1] for name, text in SCRIPTS.items() if (m := re.search(r'enumerate (--n .*) "\$@"', text))
}


def request_of(script, option):
    return re.search(rf"#SBATCH --{option}=(\S+)", SCRIPTS[script])[1]


@pytest.mark.spare
@pytest.mark.parametrize("script", SEARCHES)
def test_a_job_for_one_value_accepts_itself(script):
    enumerate_command.configure(parser := ArgumentParser())
    flags = parser.parse_args(shlex.split(SEARCHES[script]))
    request = asked_for(flags.n, flags.kind, flags.min_size, flags.abundant, flags.maximum_width)
    needs = Needs.of(estimate.costs(request.levels()))
    ranks, each = (
        int(request_of(script, "ntasks")),
        int(re.search(r"sbatch --mem-per-cpu=(\d+)G", SCRIPTS[script])[1]) << 30,
    )
    stated = float(re.search(r"(\d+) GiB of disk", SCRIPTS[script])[1]) * 2**30
    print(needs.describe(ranks))
    assert needs.excess(Allocation(ranks, each), stated) is None
    assert memory.per_rank(2 * needs.list_bytes, ranks) < each  # the estimate is good to a factor of two


@pytest.mark.parametrize("name", ["cluster.yaml", "cluster-wide.yaml"])
def test_the_cluster_job_fits_in_a_gibibyte_for_each_task(name):
    own, method = config.load(ROOT / "configs" / name), Method(pivot=True, up_to_duality=True)
    rows = {n: footprint.rows_kept(method, own.quota(n)) for n in range(7, own.n_max + 1)}
    held = [count * (method.layout(n).width + 8 * n) for n, count in rows.items()]
    step = max(footprint.step_bytes(method, n, rows[n], rows[n + 1]) for n in range(7, own.n_max))
    lists = (sum if own.sweeps else max)(held) + step
    assert memory.per_rank(lists, int(request_of("cluster.sbatch", "ntasks"))) < 1 << 30


def test_a_dry_run_and_a_real_start_estimate_the_same_lists(command, tmp_path):
    flags = ("enumerate", "--n", 8, "--class", "peak-pit", "--min-size", 215, "--output", tmp_path)
    dry, real = (
        re.search(r"here\), (.* of disk)", command(*flags, *more).out)[1] for more in (["--dry-run"], [])
    )
    assert dry == real


def test_no_script_asks_for_memory():
    """SLURM refuses --mem together with --mem-per-cpu, so either in a script would bar the user's other."""
    assert not [name for name, text in SCRIPTS.items() if "#SBATCH --mem" in text]


def search_of(words):
    """The command line that a line which submits a job gives to cdmpi."""
    if words[0] == "jobs/sbatch-parts.sh":
        return ["enumerate", *words[words.index("--") + 1 :]]
    at = next(at for at, word in enumerate(words) if word.startswith("jobs/"))
    own = re.search(r'(?m)^run_cdmpi\w* (.*) "\$', SCRIPTS[words[at].removeprefix("jobs/")])[1]
    return [*own.split(), *words[at + 1 :]]


def test_each_printed_job_is_valid_and_has_a_folder_of_its_own(monkeypatch):
    monkeypatch.chdir(ROOT)
    searches = {}
    for words in map(search_of, printed_jobs()):
        arguments = cli._parse(words)
        if words[0] != "selftest":
            folder = arguments.output or config.load(arguments.config).output
            assert searches.setdefault(folder, words) == words
    assert len(searches) >= 5
