import os
import subprocess
import sys

import numpy as np

from nspp_geo.model import compiled


def test_the_cache_key_follows_imported_code(tmp_path, monkeypatch):
    monkeypatch.setattr(compiled, "_PACKAGE", tmp_path)
    (tmp_path / "caller.py").write_text("from nspp_geo.callee import helper\n")
    keys = []
    for changed, text in (("callee", "one"), ("stranger", "two"), ("callee", "three")):
        (tmp_path / f"{changed}.py").write_text(text)
        compiled._fingerprint.cache_clear()
        keys.append(compiled._fingerprint(tmp_path / "caller.py"))
    assert keys[0] == keys[1] != keys[2]


def test_compiled_code_is_cached_in_the_users_folder_and_runs_without_one(tmp_path):
    script = "from nspp_geo.model.links import *; print(look_up(link_table('probit'), 0.0))"
    (tmp_path / "a file").touch()
    for folder in (tmp_path / "cache", tmp_path / "a file"):
        environment = os.environ | {"XDG_CACHE_HOME": str(folder), "HOME": str(folder), "NUMBA_CACHE_DIR": ""}
        printed = subprocess.run(
            [sys.executable, "-c", script], env=environment, capture_output=True, check=True
        )
        assert float(printed.stdout) == 0.5
    assert list((tmp_path / "cache").rglob("links.look_up*.nbi"))


@compiled.compiled
def _dot_over_three(left, right):
    total = 0.0
    for index in range(len(left)):
        total += left[index] * right[index] / 3
    return total


def test_compiled_arithmetic_rounds_as_python_does():
    """Or a run that compiles would differ from one that loads the cache, as .ci/installed checks."""
    for left, right in np.random.default_rng(0).standard_normal((20, 2, 100)):
        assert _dot_over_three(left, right) == _dot_over_three.py_func(left, right)
