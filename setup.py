"""Compile cython_ext/*.pyx into the private package cdmpi._kernels.

Set CDMPI_CHECKED=1 to build with bounds checks and the undefined-behaviour sanitiser.
"""

import os
import shutil
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("CDMPI_CHECKED") == "1"
SANITISE = ["-fsanitize=undefined", "-fno-sanitize-recover"] if CHECKED else []
# No -march: a cluster's oldest node must run this. No fused multiply-add: seeded walks must repeat.
FLAGS = [
    "-std=c++17",
    "-O3",
    "-funroll-loops",
    "-g0",
    "-fno-wrapv",
    "-ffp-contract=off",
    *SANITISE,
    *(["-D_GLIBCXX_ASSERTIONS"] if CHECKED else []),
]

# Cython resolves cimports by folder, so the sources are staged under their package's name.
STAGE = Path("build", "checked" if CHECKED else "cython")
PACKAGE = STAGE / "cdmpi" / "_kernels"
shutil.copytree("cython_ext", PACKAGE, dirs_exist_ok=True)
for folder in (PACKAGE.parent, PACKAGE):
    if not (folder / "__init__.pxd").exists():
        (folder / "__init__.pxd").touch()

extensions = [
    Extension(
        f"cdmpi._kernels.{source.stem}",
        [str(PACKAGE / source.name)],
        language="c++",
        include_dirs=["cython_ext"],
        depends=[str(header) for header in Path("cython_ext").glob("*.h")],
        extra_compile_args=FLAGS,
        extra_link_args=SANITISE,
    )
    for source in sorted(Path("cython_ext").glob("*.pyx"))
]
directives = {"language_level": 3, "boundscheck": CHECKED, "wraparound": False, "cdivision": True}
setup(
    ext_modules=cythonize(extensions, include_path=[str(STAGE)], compiler_directives=directives),
    options={"build_ext": {"parallel": min(os.cpu_count() or 1, 8)}},
)
