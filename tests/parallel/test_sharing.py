"""`analyse`, `convert` and Python scripts give on several ranks what they give in one process."""

import pytest
from helpers import ROOT, datasets
from launching import NO_PROGRESS, RANK, patched, run

QUIET = patched(NO_PROGRESS)  # for output that is compared whole


@pytest.mark.one_in(2)
@pytest.mark.parametrize(
    "flags",
    [
        ("analyse", "--where", "core>1,size>=36", "--keys", "size,core,diameter", "--format", "csv"),
        ("analyse", "--where", "self_dual=true", "--top", 2, "--json"),
        ("convert", "--where", "maximum_width=true,size>=40"),
        ("analyse", "--by-size", "--format", "csv"),
        ("analyse", "--where", "fixing=false,size<28", "--keys", "single_peaked,core", "--format", "csv"),
    ],
)
def test_the_output_is_that_of_one_process(command, whole_run, flags):
    alone = command(*flags, whole_run)
    assert run(3, *flags, whole_run, program=QUIET) == (0, alone.out) and alone.out.count("\n") > 5


def test_an_error_comes_once_and_in_its_turn(tmp_path):
    for n in (9, 10, 11):
        text = (ROOT / f"records/n{n:02d}.txt").read_text()
        (tmp_path / f"n{n:02d}.txt").write_text(
            text.replace("size: 1104", "size: 1105").replace("N", "?", n == 11)
        )
    status, output = run(3, "analyse", tmp_path, "--keys", "size", "--format", "csv")
    assert status == 2 and output.count("error:") == 1 and "1105" in output and ",492\n" in output, output


def test_without_those_flags_a_task_needs_no_mpi():
    status, output = run(0, "analyse", ROOT / "records/n09.txt", SLURM_STEP_NUM_TASKS="2", SLURM_PROCID="1")
    assert status == 0 and "size=492" in output


def test_a_script_searches_on_all_its_ranks(whole_run, tmp_path):
    script = f"""
import cdmpi, os
try:
    cdmpi.run_search(n_max=999, output={str(tmp_path / "run")!r})
except cdmpi.InputError:
    run = cdmpi.run_search(n_max=6, keep="all", output={str(tmp_path / "run")!r})
    os.write(1, b"%d\\n" % run.best(6).size)
"""
    assert run(2, program=("-c", script)) == (0, "45\n45\n")
    assert datasets(tmp_path / "run") == datasets(whole_run)


def test_ranks_that_cannot_see_the_file_get_its_rows(command, whole_run):
    flags = "analyse", whole_run, "--all", "--count", "--keys", "n,core"
    assert run(2, *flags, program=QUIET, CDMPI_SHARED_FOLDER="0") == (0, command(*flags).out)


@pytest.mark.spare
def test_a_defined_key_on_all_ranks(command, whole_run, tmp_path):
    own = tmp_path / "own.py"
    own.write_text(
        "def odd(d):\n    return d.size % 2 == 1\ndef bad(d):\n    return 1 // (d.size - 31) > 0\n"
    )
    flags = "analyse", whole_run / "n06.h5", "--define", own, "--all", "--count", "--keys"
    assert run(2, *flags, "odd", program=QUIET) == (0, command(*flags, "odd").out)
    status, output = run(3, *flags, "bad", program=QUIET)
    own_words = output.split("-" * 20)[0]  # Open MPI may add a notice of the exit status, between rules
    assert (status, own_words) == (2, command(*flags, "bad").err)
    flags = "enumerate", "--n", 6, "--class", "peak-pit", "--define", own, "--where"
    assert run(2, *flags, "odd=true", "--output", tmp_path / "two")[0] == 0
    command(*flags, "odd=true", "--output", tmp_path / "one")
    assert datasets(tmp_path / "two") == datasets(tmp_path / "one")
    status, output = run(3, *flags, "bad=true", "--output", tmp_path / "bad")
    assert status == 2 and output.count("error:") == 1 and "line 4" in output, output


def test_a_script_shares_a_table_and_a_search_by_functions(tmp_path):
    script = """
import cdmpi, os, sys
calls = []
def odd(domain):
    return domain.size % 2 == 1
level = cdmpi.run_enumeration(6, "peak-pit", where=odd, output=sys.argv[1]).levels[6]
sizes = level.table([lambda domain: calls.append(1) or domain.size])["<lambda>"]
os.write(1, b"%d\\n" % (0 < len(calls) < len(level) == len(level.select(odd)) == (sizes % 2).sum()))
"""
    assert run(2, tmp_path / "run", program=("-c", script)) == (0, "1\n1\n")


def test_functions_of_one_name_are_told_apart_and_ranks_must_agree(maximal_run, tmp_path):
    script = f"""
import cdmpi, numpy, os, sys
{RANK}
not_size = lambda s: lambda d: bool(d.size != s)
where = [not_size(s) for s in numpy.array([16, 20])]
level, refusals = cdmpi.run_enumeration(5, where=where, output=sys.argv[1] + "/a").levels[5], 0
for differing in (
    lambda: cdmpi.run_enumeration(4, where=not_size(numpy.int64(rank)), output=sys.argv[1] + "/b"),
    lambda: cdmpi.run_enumeration(4 + rank, output=sys.argv[1] + "/b"),
):
    try:
        differing()
    except cdmpi.InputError:
        refusals += 1
sizes = [[12], [13]][rank]
assert set(level.table("size", where=lambda d: d.size in sizes)["size"]) == set(sizes)
assert level.table("size", sort=["size", "size:up"][rank], top=1)["size"] == [19, 4][rank]
assert level.select(numpy.arange(len(level)) % 2 == rank).table("row")["row"][0] == rank
os.write(1, b"%d %d\\n" % (len(level), refusals))
"""
    expected = sum(domain.size not in (16, 20) for domain in maximal_run.levels[5])
    assert run(2, tmp_path, program=("-c", script)) == (0, f"{expected} 2\n" * 2)


def test_a_defined_function_that_differs_between_ranks_is_refused(maximal_run, tmp_path):
    source = f"import os\n{RANK}def own(d): return d.size > rank\ndef odd(d): return d.size % 2 == 1"
    (tmp_path / "own.py").write_text(source)
    flags = "analyse", maximal_run.folder / "n04.h5", "--define", tmp_path / "own.py", "--count", "--keys"
    status, output = run(2, *flags, "own")
    assert status == 2 and "not the same on all ranks" in output and run(2, *flags, "odd")[0] == 0
