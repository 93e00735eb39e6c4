"""The decorator for hot loops, with a disk cache that cannot go stale."""

import hashlib
import inspect
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

from nspp_geo.model.compiled_cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^from nspp_geo\.(?!errors|text\.)([\w.]+) import", re.MULTILINE)  # but not words


def compiled(function: Function) -> Function:
    """Compile a function with numba on first use. It runs without the GIL.

    Arithmetic is strict. With fast-math, rounding would depend on which copy of a function the linker keeps,
    and so on what came from the cache: a seed would no longer fix a fit.
    """
    return _compile(function)


def borrowing(function: Function) -> Function:
    """As `compiled`, for a function that neither makes nor returns an array.

    It does not count references to its arguments. For a record of arrays, that would cost more than the
    arithmetic of a short function, both to run and to compile.
    """
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """As `borrowing`, and copied into each caller: passing a record of arrays can cost more than the work."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: Function, **options: Any) -> Function:
    config: Any = numba.config
    dispatcher = numba.njit(function, **_OPTIONS, **options)
    configured = config.CACHE_DIR
    root = Path(configured) if configured else platformdirs.user_cache_path("nspp-geo") / "compiled"
    config.CACHE_DIR = str(cache_folder(root, _fingerprint(Path(inspect.getfile(function)))))
    with suppress(RuntimeError):  # no folder is writable, so each run compiles afresh
        dispatcher.enable_caching()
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
