"""Put a set of files into a folder, all of them or none.

They are written under a hidden folder inside the destination, so that moving them in cannot run out of
space. The files that they displace wait there until the last has moved. A journal marks a swap in
progress, so that the next run can undo one that a kill cut short.

Nothing here uses `tempfile`. On Windows its folders are private to their owner, and so is every file moved
out of them; and where it is refused permission it tries two billion other names (CPython issue 66305).
"""

import json
import os
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from nspp_geo.outputs.claiming import claimed

_PREFIX = ".nspp-geo-writing-"


@dataclass(frozen=True)
class Stage:
    """A hidden folder in the destination. Write the files into `new`, then call `publish`."""

    root: Path

    @property
    def new(self) -> Path:
        return self.root / "new"

    @property
    def _displaced(self) -> Path:
        return self.root / "displaced"

    @property
    def _journal(self) -> Path:
        return self.root / "journal.json"

    def publish(self, names: Sequence[str], displace: Sequence[str]) -> None:
        """Move `displace` out of the destination and `names` into it, each in its order."""
        folder = self.root.parent
        self._displaced.mkdir()
        draft = self._journal.with_suffix(".draft")
        draft.write_text(json.dumps(list(names)), encoding="utf-8")
        for path in (draft, *(self.new / name for name in names)):
            _flush(path)
        draft.replace(self._journal)
        for name in displace:
            if os.path.lexists(folder / name):
                (folder / name).replace(self._displaced / name)
        for name in names:
            (self.new / name).replace(folder / name)
        self._journal.unlink()

    def remove(self) -> None:
        """Undo an unfinished swap, and delete the hidden folder. It stays if the undoing fails."""
        folder = self.root.parent
        if self._journal.exists():
            for name in json.loads(self._journal.read_text(encoding="utf-8")):
                if not (self.new / name).exists() and (folder / name).exists():
                    (folder / name).replace(self.new / name)
            for path in self._displaced.iterdir():
                path.replace(folder / path.name)
            self._journal.unlink()
        shutil.rmtree(self.root, ignore_errors=True)


@contextmanager
def staged(folder: Path) -> Iterator[Stage]:
    """A stage in a folder. Unless it is published, the folder ends as it began, or absent if it was."""
    with claimed(folder):
        folder.mkdir(parents=True, exist_ok=True)  # to raise what kept the claim from making it
        stage = Stage(unique_path(folder, _PREFIX))
        stage.root.mkdir()
        try:
            stage.new.mkdir()
            yield stage
        finally:
            stage.remove()


def recover(folder: Path) -> None:
    """Clear what a killed run left in a folder, and bring back any files that it had displaced."""
    with claimed(folder):  # or the stage might be that of a living run
        for root in folder.glob(f"{_PREFIX}*"):
            Stage(root).remove()


def unique_path(folder: Path, prefix: str) -> Path:
    """A name in a folder that no other run will choose. It is short, since Windows limits a path's length."""
    return folder / f"{prefix}{secrets.token_hex(4)}"


def _flush(path: Path) -> None:
    """Wait until a file is on disk: network file systems report a full disk only then."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())
