"""The decorators for hot loops, with a disk cache that cannot go stale.

The cache has a folder for each version of a source file, which is deleted once it has long gone unused.
"""

import hashlib
import inspect
import os
import re
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

from nspp_geo.model.checked_cache import CheckedCache
from nspp_geo.model.inner_code import InnerCompiler, TwoWayDispatcher

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^from nspp_geo\.(?!errors|text\.)([\w.]+) import", re.MULTILINE)  # but not words

KEPT_DAYS = 30  # another installation may share the cache, so its folders stay while it uses them
_DAY = 86_400


def compiled(function: Function) -> Function:
    """Compile a function with numba on first use. It runs without the GIL.

    Arithmetic is strict. With fast-math, rounding would depend on which copy of a function the linker keeps,
    and so on what came from the cache: a seed would no longer fix a fit.
    """
    return _compile(function)


def no_refcount(function: Function) -> Function:
    """As `compiled`, for a function that neither makes nor returns an array.

    numba keeps no reference counts in it. For a record of arrays, they would cost more than the arithmetic
    of a short function, both to run and to compile.
    """
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """As `no_refcount`, and copied into callers: passing a record of arrays can cost more than the work."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: Function, **options: Any) -> Function:
    config: Any = numba.config
    options |= _OPTIONS
    dispatcher: Any = TwoWayDispatcher(function, targetoptions=options)
    for_callers: dict[str, Any] = options | {"no_cpython_wrapper": True, "pipeline_class": InnerCompiler}
    dispatcher.inner = numba.jit(function, **for_callers)
    configured = config.CACHE_DIR
    root = Path(configured) if configured else platformdirs.user_cache_path("nspp-geo") / "compiled"
    config.CACHE_DIR = str(_cache_folder(root, _fingerprint(Path(inspect.getfile(function)))))
    with suppress(RuntimeError):  # no folder is writable, so each run compiles afresh
        dispatcher._cache = CheckedCache(function)  # where `enable_caching` would put numba's own
    config.CACHE_DIR = configured
    return cast(Function, dispatcher)


@cache
def _fingerprint(file: Path) -> str:
    """A hash of a file and of all that it imports from this package: numba watches only the file itself."""
    parts = "".join(_fingerprint(module) for module in _imported_files(file))
    return hashlib.sha256(file.read_bytes() + parts.encode()).hexdigest()[:16]


def _imported_files(file: Path) -> list[Path]:
    """Parsing every file would slow each start, so this knows one form of import. A test forbids others."""
    names = _IMPORT.findall(file.read_bytes())
    modules = (_PACKAGE / f"{name.decode().replace('.', '/')}.py" for name in names)
    return [module for module in modules if module.is_file()]


@cache
def _cache_folder(root: Path, fingerprint: str) -> Path:
    """The folder for a fingerprint, marked as used today. A new one is the sign to look for old ones."""
    folder = root / fingerprint
    try:
        if time.time() - folder.stat().st_mtime > _DAY:
            os.utime(folder)
    except FileNotFoundError:
        _prune(root)
    except OSError:
        pass  # a read-only cache is still of use
    return folder


@cache
def _prune(root: Path) -> None:
    """NUMBA_CACHE_DIR may hold other things, so only folders with our kind of name and content go."""
    with suppress(OSError):
        for folder in root.iterdir():
            is_old = time.time() - folder.stat().st_mtime > KEPT_DAYS * _DAY
            if is_old and re.fullmatch("[0-9a-f]{16}", folder.name) and _is_compiled_code(folder):
                shutil.rmtree(folder, ignore_errors=True)


def _is_compiled_code(folder: Path) -> bool:
    return all(path.is_dir() or path.suffix in (".nbi", ".nbc") for path in folder.rglob("*"))
