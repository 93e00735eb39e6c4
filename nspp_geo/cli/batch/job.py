"""One job of a batch, the files that it reads, and the record by which a rerun knows that it is done."""

import glob
import hashlib
import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from nspp_geo.adapters.files import replace_file
from nspp_geo.adapters.paths import files_among
from nspp_geo.adapters.remote.services import is_place_name
from nspp_geo.cli.flags import FitFlags, flags_of
from nspp_geo.cli.outlook import OutlookFlags
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

RECORD = ".job.json"
RECORD_VERSION = 1

_FLAGS = flags_of(FitFlags) | flags_of(OutlookFlags)
_FILE_FLAGS = {name: option for name, option in _FLAGS.items() if option.names_files}
# Stored fingerprints have the files of these flags in this order. Those of any others follow, by name.
_FIRST_FILE_FLAGS = ("points", "window", "zones", "exposure", "covariate", "factor", "distance", "slope")
_NUMBER = re.compile(r"-?\d*\.?\d+(e[-+]?\d+)?")  # the value that fills a mosaic's gaps


@dataclass(frozen=True)
class Job:
    """A fit in a batch.

    Attributes:
        name: Of its folder.
        flags: As the batch file gives them, with paths relative to `base`.
        outlook: Those of the outlook that each run issues from the fit, if any.
        baseline: The name of the job that each run compares it with, if any.
        comparison: The flags of that comparison.
    """

    name: str
    window: str
    period: str
    flags: dict[str, Any]
    base: Path
    outlook: dict[str, Any] | None = None
    baseline: str | None = None
    comparison: dict[str, Any] = field(default_factory=dict)

    def located(self) -> dict[str, Any]:
        """The flags with whole paths, and patterns replaced by the files that they match."""
        flags = dict(self.flags)
        for name in flags.keys() & _FILE_FLAGS.keys():
            if _has_names(name):
                pairs = (text.split("=", 1) for text in flags[name])
                flags[name] = [f"{layer}={self._whole(source.strip())}" for layer, source in pairs]
            elif isinstance(flags[name], list):
                flags[name] = [file for pattern in flags[name] for file in self._matching(pattern)]
            else:
                flags[name] = self._whole(flags[name])
        return flags

    def inputs(self) -> list[Path]:
        """The files that the job reads."""
        flags = self.located()
        sources = []
        for name in dict.fromkeys([*_FIRST_FILE_FLAGS, *sorted(_FILE_FLAGS)]):
            texts = flags.get(name, [])
            for text in texts if isinstance(texts, list) else [texts]:
                sources.append(text.split("=", 1)[1] if _has_names(name) else text)
        return [file for source in sources for file in _files_of(source)]

    def fingerprint(self, digest: Callable[[Path], str]) -> str:
        """Changes with the options and the inputs' content, and not when the whole project is moved."""
        contents = [digest(file) for file in self.inputs()]
        return hashlib.sha256(json.dumps([self.flags, contents], sort_keys=True).encode()).hexdigest()

    def _whole(self, source: str) -> str:
        if is_place_name(source) or _NUMBER.fullmatch(source):
            return source
        return str(self.base / Path(source.replace("\\", "/")).expanduser())

    def _matching(self, pattern: str) -> list[str]:
        whole = self._whole(pattern)
        if "*" not in pattern:
            return [whole]
        return sorted(glob.glob("*".join(map(glob.escape, whole.split("*"))))) or [whole]  # noqa: PTH207


class Record(NamedTuple):
    """What a batch last did in a job's folder."""

    fingerprint: str
    done: bool


def read_record(folder: Path) -> Record | None:
    """The record in a folder, or None if no batch has left a readable one."""
    try:
        stored = json.loads((folder / RECORD).read_text(encoding="utf-8"))
        version = stored["version"]
        record = Record(stored.get("fingerprint"), stored.get("done"))
    except (OSError, ValueError, KeyError, TypeError):
        return None
    if version != RECORD_VERSION:
        raise InputError(Message("batch.newer_record", folder=folder))
    return record


def write_record(folder: Path, record: Record) -> None:
    """Replace the record in a folder at one stroke."""
    replace_file(folder / RECORD, json.dumps({"version": RECORD_VERSION, **record._asdict()}).encode())


def _has_names(flag: str) -> bool:
    """Whether a flag gives its files as NAME=FILE."""
    return "=" in str(_FILE_FLAGS[flag].flag.metavar)


def _files_of(source: str) -> list[Path]:
    """The files that make up a source, which may end in :BAND or :MEMBER. None for a download."""
    if is_place_name(source):
        return []
    path, *_ = files_among([source]) or [Path(source)]
    if path.is_dir():
        return sorted(file for file in path.rglob("*") if file.is_file())
    companions = [path.with_suffix(suffix) for suffix in (".dbf", ".prj", ".cpg", ".tfw")]
    return [file for file in (path, *companions, Path(f"{path}.aux.xml")) if file.is_file()]
