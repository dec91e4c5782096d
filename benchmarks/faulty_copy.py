"""A copy of cdmpi in which one kernel has a fault. The checkout is only read."""

import os
import shlex
import shutil
import sys
import sysconfig
from collections.abc import Iterable
from pathlib import Path

from .fault_list import Fault
from .measure import ROOT, program

# These follow setup.py, but with -O2, which compiles sooner.
DIRECTIVES = "boundscheck=False,wraparound=False,cdivision=True,auto_pickle=False,binding=False"
FLAGS = "-std=c++17", "-O2", "-DNDEBUG", "-ffp-contract=off", "-fPIC", "-shared"
KERNELS = Path("cdmpi", "_kernels")


def _copy(folder: Path) -> None:
    """Copy the built package, with the kernels' sources in it, since Cython resolves cimports by folder."""
    shutil.copytree(ROOT / "cdmpi", folder / "cdmpi")
    shutil.copytree(ROOT / "cython_ext", folder / KERNELS, dirs_exist_ok=True)


def _compile(folder: Path, module: str) -> None:
    source = KERNELS / module
    cython = sys.executable, "-m", "cython", "-3", "--cplus", "-X", DIRECTIVES
    program([*cython, "--shared", "cdmpi._kernels._memoryviews", source], folder)
    compiler = *shlex.split(os.environ.get("CXX") or "c++"), *FLAGS, "-I", sysconfig.get_path("include")
    target = source.with_suffix(sysconfig.get_config_var("EXT_SUFFIX"))
    program([*compiler, source.with_suffix(".cpp"), "-o", target], folder)


def with_fault(folder: Path, fault: Fault) -> Path:
    """Make a copy with a fault, and return its folder. `python -m cdmpi` runs the copy from there."""
    _copy(folder)
    source = folder / KERNELS / fault.file
    source.write_text(source.read_text().replace(fault.old, fault.new))
    _compile(folder, fault.module)
    return folder


def without_fault(folder: Path, modules: Iterable[str]) -> Path:
    """Make a copy in which some modules are compiled in the same way, but unchanged."""
    _copy(folder)
    for module in modules:
        _compile(folder, module)
    return folder
