import ast
import errno
import os
import subprocess
import sys
import time
from importlib.util import resolve_name

import numpy as np
import pytest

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


def unfollowed_imports(file, package):
    """The package's files that a module imports as it loads, and that the cache key would miss."""
    home = ".".join(file.relative_to(package.parent).parts[:-1])
    imported = set()
    statements = list(ast.parse(file.read_bytes()).body)
    for node in statements:
        if isinstance(node, ast.Import):
            imported |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), home)
            imported |= {module, *(f"{module}.{alias.name}" for alias in node.names)}
        elif not isinstance(node, ast.FunctionDef):
            statements.extend(ast.iter_child_nodes(node))
    imported = {name for name in imported if not name.startswith(("nspp_geo.errors", "nspp_geo.text."))}
    stems = [package.parent / name.replace(".", "/") for name in imported]
    files = {path for stem in stems for path in (stem.with_suffix(".py"), stem / "__init__.py")}
    return {path for path in files if path.is_file()} - set(compiled._imported_files(file))


def test_the_cache_key_follows_every_import_of_compiled_code():
    files = [
        file for file in compiled._PACKAGE.rglob("*.py") if b"model.compiled import" in file.read_bytes()
    ]
    assert len(files) > 10
    for file in files:
        assert not unfollowed_imports(file, compiled._PACKAGE), f"in {file}"
        files.extend(set(compiled._imported_files(file)) - set(files))


@pytest.mark.parametrize(
    "statement",
    [
        "from .callee import helper",
        "from nspp_geo.room import callee",
        "from nspp_geo.room import helper",
        "import nspp_geo.room.callee",
        "if True:\n    from nspp_geo.room.callee import helper",
    ],
)
def test_an_import_that_the_cache_key_would_miss_is_caught(tmp_path, monkeypatch, statement):
    package = tmp_path / "nspp_geo"
    room = tmp_path / "nspp_geo" / "room"
    monkeypatch.setattr(compiled, "_PACKAGE", package)
    room.mkdir(parents=True)
    (room / "__init__.py").write_text("from nspp_geo.room.callee import helper")
    (room / "callee.py").touch()
    (room / "caller.py").write_text(statement)
    assert unfollowed_imports(room / "caller.py", package)


def test_old_caches_are_pruned_and_nothing_else_is(tmp_path):
    contents = {
        "a" * 16: "old.nbi",
        "b" * 16: "in use.nbi",
        "c" * 16: "thesis.tex",
        "other": "x.nbi",
        "d" * 16: "recent.nbc",
    }
    for name, file in contents.items():
        (tmp_path / name / "model").mkdir(parents=True)
        (tmp_path / name / "model" / file).touch()
        age = 86_400 * (compiled.KEPT_DAYS + (-1 if "recent" in file else 1))
        os.utime(tmp_path / name, (time.time() - age,) * 2)
    for fingerprint in ("b" * 16, "e" * 16):
        assert compiled._cache_folder(tmp_path, fingerprint) == tmp_path / fingerprint
    assert {folder.name for folder in tmp_path.iterdir()} == contents.keys() - {"a" * 16}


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


def _doubled(number):
    return 2 * number


DAMAGE = {
    "emptied": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: bytes(len(content)),
    "garbled within": lambda content: content[:-300] + bytes(8 * [255]) + content[-292:],
}


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path, monkeypatch, suffix, damage):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))

    def is_loaded():
        function = compiled.compiled(_doubled)
        assert function(21) == 42
        return bool(function.stats.cache_hits)

    assert not is_loaded()
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert [is_loaded(), is_loaded()] == [False, True]


def test_a_cache_on_a_full_disk_is_no_obstacle(tmp_path, monkeypatch):
    def fail(*paths):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(os, "replace", fail)
    assert compiled.compiled(_doubled)(21) == 42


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
