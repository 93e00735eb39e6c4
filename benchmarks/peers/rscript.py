"""Running the peers that are R packages. Debian has them as r-cran-mgcv and r-cran-spatstat."""

import os
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from nspp_geo.model.arrays import Floats

_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}  # as for the other peers


@cache
def has_package(package: str) -> bool:
    """Whether R is installed, with this package."""
    command = ["Rscript", "-e", f"quit(status = system.file(package = '{package}') == '')"]
    return shutil.which("Rscript") is not None and subprocess.run(command).returncode == 0


def run_script(package: str, *arguments: str, **tables: ArrayLike) -> Floats:
    """Run this folder's script for a package. It reads each table from NAME.txt, and writes fitted.txt."""
    if not has_package(package):
        raise SystemExit(f"This peer needs R and its package {package}.")
    command = ["Rscript", str(Path(__file__).resolve().with_name(f"{package}.R")), *arguments]
    with tempfile.TemporaryDirectory() as scratch:
        for name, table in tables.items():
            np.savetxt(Path(scratch, f"{name}.txt"), table, fmt="%.12g")
        subprocess.run(command, check=True, cwd=scratch, env=os.environ | _ONE_THREAD)
        return np.loadtxt(Path(scratch, "fitted.txt"))
