"""The folders of compiled code: one for each version of a source file, deleted once long unused."""

import os
import re
import shutil
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

KEPT_DAYS = 30  # another installation may share the cache, so its folders stay while it uses them
_DAY = 86_400


@cache
def cache_folder(root: Path, fingerprint: str) -> Path:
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
    return all(each.is_dir() or each.suffix in (".nbi", ".nbc") for each in folder.rglob("*"))
