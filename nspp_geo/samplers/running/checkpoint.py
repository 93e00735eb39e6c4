"""A fit's progress on disk.

A checkpoint is a folder with one SQLite file. A save is one transaction, so a kill or a full disk leaves
the one before, and it writes only what is new. Arrays are stored as .npz, never pickled.
"""

import io
import json
import sqlite3
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from nspp_geo.errors import InputError, OutputError
from nspp_geo.model.draws import Draw
from nspp_geo.samplers.engine import State
from nspp_geo.samplers.running.chain import Chain
from nspp_geo.text.messages import Message

# Versions 1 and 2 have a member of the .npz for each array, and 1 has no sweeps' statistics and no clusters.
FORMAT_VERSION = 3
FILE_NAME = "chains.sqlite"
_RECORD = "record"

_TABLES = (
    "fit (inputs TEXT, tested INTEGER, seconds REAL)",
    "chains (number INTEGER PRIMARY KEY, done INTEGER, random TEXT, state BLOB)",
    "draws (chain INTEGER, sweep INTEGER, draw BLOB, PRIMARY KEY (chain, sweep))",
)


@dataclass(eq=False, kw_only=True)
class Ensemble:
    """A fit's chains so far.

    Attributes:
        draws: By chain and sweep.
        tested: The last count of sweeps at which the chains were tested and told to go on.
        seconds: The time spent on them, over all resumptions.
    """

    chains: list[Chain]
    draws: dict[tuple[int, int], Draw] = field(default_factory=dict)
    tested: int = 0
    seconds: float = 0.0


class Checkpoint:
    """An open checkpoint, which no other fit can use until it is closed.

    `inputs` names everything that decides the numbers, each with its value or a digest of it.
    """

    def __init__(self, folder: Path, inputs: dict[str, str]) -> None:
        self._folder = folder
        with self._explained():
            folder.mkdir(parents=True, exist_ok=True)
            self._database = sqlite3.connect(folder / FILE_NAME, timeout=1, isolation_level=None)
            try:
                self._claim(inputs)
            except BaseException:
                self.close()
                raise

    def restore(self, ensemble: Ensemble) -> None:
        """Bring new chains to where the last save left them."""
        query = self._database.execute
        with self._explained():
            ensemble.tested, ensemble.seconds = query("SELECT tested, seconds FROM fit").fetchone()
            seed = ensemble.chains[0].seed
            for number, done, random, state in query("SELECT * FROM chains"):
                # A fit may have added more chains than it is now allowed.
                ensemble.chains += [Chain(seed, added) for added in range(len(ensemble.chains), number + 1)]
                ensemble.chains[number] = Chain(seed, number, done, _unpack(state), json.loads(random))
            for chain, sweep, draw in query("SELECT * FROM draws"):
                ensemble.draws[chain, sweep] = Draw.from_arrays(_unpack(draw))

    def save(self, ensemble: Ensemble) -> None:
        """Replace the last save, wholly or not at all."""
        query = self._database.execute
        with self._explained(), self._database:
            query("BEGIN")
            query("UPDATE fit SET tested = ?, seconds = ?", (ensemble.tested, ensemble.seconds))
            saved = dict(query("SELECT number, done FROM chains"))
            for chain in ensemble.chains:
                if chain.done != saved.get(chain.number, 0):
                    row = chain.number, chain.done, json.dumps(chain.random), _pack(chain.state)
                    query("REPLACE INTO chains VALUES (?, ?, ?, ?)", row)
            held = set(query("SELECT chain, sweep FROM draws"))
            for key in held - ensemble.draws.keys():
                query("DELETE FROM draws WHERE chain = ? AND sweep = ?", key)
            for key in ensemble.draws.keys() - held:
                query("INSERT INTO draws VALUES (?, ?, ?)", (*key, _pack(ensemble.draws[key].to_arrays())))

    def close(self) -> None:
        """Let another fit use the checkpoint."""
        self._database.close()

    def _claim(self, inputs: dict[str, str]) -> None:
        query = self._database.execute
        query("PRAGMA locking_mode = EXCLUSIVE")
        with self._database:
            query("BEGIN EXCLUSIVE")
            (version,) = query("PRAGMA user_version").fetchone()
            if version == 0:
                for table in _TABLES:
                    query(f"CREATE TABLE {table}")
                query("INSERT INTO fit VALUES (?, 0, 0)", (json.dumps(inputs),))
                query(f"PRAGMA user_version = {FORMAT_VERSION}")
        if version > FORMAT_VERSION:
            raise InputError(Message("checkpoint.newer", folder=self._folder, version=version))
        saved = json.loads(query("SELECT inputs FROM fit").fetchone()[0])
        if changed := [name for name in inputs | saved if saved.get(name) != inputs.get(name)]:
            raise InputError(Message("checkpoint.other_inputs", folder=self._folder, changed=changed))
        query(f"PRAGMA user_version = {FORMAT_VERSION}")  # what is saved from now on has this format

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.OperationalError, OSError) as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise _in_use(self._folder) from error
            raise OutputError(Message("checkpoint.unusable", folder=self._folder, cause=error)) from error
        except (sqlite3.DatabaseError, zipfile.BadZipFile, json.JSONDecodeError) as error:
            raise InputError(Message("checkpoint.damaged", folder=self._folder, cause=error)) from error


def has_checkpoint(folder: Path) -> bool:
    """Whether a fit has left a checkpoint in this folder."""
    return (folder / FILE_NAME).is_file()


def saved_inputs(folder: Path) -> dict[str, str]:
    """What a checkpoint was made from. Empty if that cannot be read, which opening it will explain."""
    with (
        suppress(sqlite3.Error, TypeError, ValueError),
        closing(sqlite3.connect(folder / FILE_NAME, timeout=0)) as database,
    ):
        return json.loads(database.execute("SELECT inputs FROM fit").fetchone()[0])
    return {}


def discard_checkpoint(folder: Path) -> None:
    """Delete a checkpoint that no fit is using, and its folder if that holds nothing else."""
    if has_checkpoint(folder) and _is_locked(folder / FILE_NAME):
        raise _in_use(folder)
    for name in (FILE_NAME, f"{FILE_NAME}-journal"):
        (folder / name).unlink(missing_ok=True)
    with suppress(OSError):
        folder.rmdir()


def _is_locked(file: Path) -> bool:
    database = sqlite3.connect(file, timeout=0)
    try:
        database.execute("PRAGMA user_version")
    except sqlite3.DatabaseError as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_BUSY
    finally:
        database.close()
    return False


def _in_use(folder: Path) -> OutputError:
    return OutputError(Message("checkpoint.in_use", folder=folder))


def _pack(arrays: dict[str, Any]) -> bytes:
    """As the fields of one record, since a member of the .npz for each takes several times as long."""
    record = np.empty((), [(name, values.dtype, values.shape) for name, values in arrays.items()])
    for name, values in arrays.items():
        record[name] = values
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **{_RECORD: record})
    return buffer.getvalue()


def _unpack(packed: bytes) -> State:
    with np.load(io.BytesIO(packed), allow_pickle=False) as arrays:
        if _RECORD not in arrays:
            return dict(arrays)
        record = arrays[_RECORD]
    return {name: record[name].copy() for name in record.dtype.names}
