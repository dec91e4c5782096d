"""`analyse` and `convert` on several ranks print what one process prints."""

import pytest
from helpers import ROOT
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
