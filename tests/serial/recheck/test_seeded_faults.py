"""The faults that `make bench ARGS=faults` seeds still fit the kernels' sources."""

import pytest
from helpers import ROOT

from benchmarks.fault_list import FAULTS


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.description)
def test_the_text_that_a_fault_replaces_occurs_once(fault):
    assert (ROOT / "cython_ext" / fault.file).read_text().count(fault.old) == 1
