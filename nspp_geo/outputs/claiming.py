"""One run at a time in an output folder.

The lock is the operating system's, so it ends with its process, however that ends. The file that a killed
run leaves behind stops nobody.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from nspp_geo.errors import OutputError
from nspp_geo.text.messages import Message

LOCK = ".nspp-geo-lock"


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Make a folder and keep other runs out, or refuse at once. A thread may claim again what it holds.

    The folders that this made are removed if they end empty. A folder that cannot be made or locked is not
    refused here: some network drives have no locks, and `check_writable` explains the rest.
    """
    made = []
    lock = None
    try:
        with suppress(OSError):
            made = [path for path in (folder, *folder.parents) if not path.exists()]
            folder.mkdir(parents=True, exist_ok=True)
        lock = _acquire(folder)
        yield
    finally:
        if lock is not None:
            _release(lock)
        for path in made:
            with suppress(OSError):
                path.rmdir()


def _acquire(folder: Path) -> filelock.BaseFileLock | None:
    try:
        file = folder.resolve(strict=True) / LOCK
        lock = filelock.FileLock(file, timeout=0, is_singleton=True)
        lock.acquire()
    except filelock.Timeout:
        if file.exists():  # on Windows, being denied a new file looks the same
            raise OutputError(Message("folder.claimed", folder=folder)) from None
    except (OSError, NotImplementedError):
        pass
    else:
        return lock
    return None


def _release(lock: filelock.BaseFileLock) -> None:
    """The file goes while it is still ours. Windows refuses that, but refuses it for the next holder too."""
    is_left = lock.lock_counter == 1 and not _delete(lock)
    lock.release()
    if is_left:
        _delete(lock)


def _delete(lock: filelock.BaseFileLock) -> bool:
    try:
        Path(lock.lock_file).unlink()
    except OSError:
        return False
    return True
