"""Replies on disk: whole ones, with the marks of their version, and the beginnings of unfinished ones."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import filelock

from nspp_geo.adapters.remote.services import download_folder

MOST_BYTES = 2 * 10**9  # beyond it, the replies that have gone longest unused are deleted
_MARKS = ("ETag", "Last-Modified")


@dataclass(frozen=True)
class Copy:
    """A file, and beside it the headers that name the server's version of it."""

    path: Path

    @property
    def _marks_file(self) -> Path:
        return self.path.with_name(f"{self.path.name}.json")

    @property
    def size(self) -> int:
        """In bytes, and 0 if there is no file."""
        return self.path.stat().st_size if self.path.exists() else 0

    def marks(self) -> dict[str, str]:
        """Empty where nothing can tell whether the file is still current."""
        try:
            return json.loads(self._marks_file.read_bytes()) if self.size else {}
        except (OSError, ValueError):
            return {}

    def begin(self, headers: Mapping[str, str]) -> None:
        """Empty it, for a reply with these headers."""
        self.discard()
        self._marks_file.write_text(json.dumps({name: headers[name] for name in _MARKS if name in headers}))
        self.path.touch()

    def move_to(self, other: "Copy") -> None:
        """The marks go last, so that a kill never leaves a file under those of another version."""
        other._marks_file.unlink(missing_ok=True)
        self.path.replace(other.path)
        self._marks_file.replace(other._marks_file)

    def discard(self) -> None:
        """Delete it."""
        self._marks_file.unlink(missing_ok=True)
        self.path.unlink(missing_ok=True)


@contextmanager
def copies_of(url: str) -> Iterator[tuple[Copy, Copy]]:
    """The whole copy of an address and the unfinished one, which no other run touches meanwhile."""
    folder = download_folder() / "replies"
    folder.mkdir(parents=True, exist_ok=True)
    name = hashlib.sha256(url.encode()).hexdigest()[:32]  # an address may hold a key
    with _lock(folder, name):
        yield Copy(folder / f"{name}.whole"), Copy(folder / f"{name}.part")
    _prune(folder)


def _lock(folder: Path, name: str, timeout: float = -1) -> filelock.BaseFileLock:
    """Addresses share a few locks, since a lock's file is never deleted."""
    return filelock.FileLock(folder / f"{name[0]}.lock", timeout=timeout)


def _prune(folder: Path) -> None:
    with suppress(OSError):  # another run holds a lock, or is pruning too
        files = sorted(
            (*folder.glob("*.whole"), *folder.glob("*.part")), key=lambda file: file.stat().st_mtime
        )
        excess = sum(file.stat().st_size for file in files) - MOST_BYTES
        for file in files:
            if excess <= 0:
                return
            with _lock(folder, file.name, timeout=0):
                excess -= file.stat().st_size
                Copy(file).discard()
