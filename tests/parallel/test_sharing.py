"""`analyse`, `convert` and Python scripts give on several ranks what they give in one process."""

import pytest
from helpers import ROOT, datasets
from launching import run


@pytest.mark.parametrize(
    "flags",
    [
        ("analyse", "--where", "core>1,size>=36", "--keys", "size,core,diameter", "--format", "csv"),
        ("analyse", "--where", "self_dual=true", "--top", 2, "--json"),
        ("convert", "--where", "maximum_width=true,size>=40"),
    ],
)
def test_the_output_is_that_of_one_process(command, whole_run, flags):
    alone = command(*flags, whole_run)
    assert run(3, *flags, whole_run) == (0, alone.out) and alone.out.count("\n") > 5


def test_an_error_comes_once_and_in_its_turn(tmp_path):
    for n in (9, 10, 11):
        text = (ROOT / f"records/n{n:02d}.txt").read_text()
        (tmp_path / f"n{n:02d}.txt").write_text(
            text.replace("size: 1104", "size: 1105").replace("N", "?", n == 11)
        )
    status, output = run(3, "analyse", tmp_path, "--keys", "size", "--format", "csv")
    assert status == 2 and output.count("error:") == 1 and "1105" in output and ",492\n" in output, output


def test_without_those_flags_each_task_works_alone():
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
