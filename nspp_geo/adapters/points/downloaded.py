"""download.json, which `download fires` keeps beside its files. It says which days each of them covers."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import IntEnum
from pathlib import Path
from typing import Any, TypeAlias

import shapely

from nspp_geo.adapters.files import file_digest, replace_file
from nspp_geo.adapters.paths import files_among
from nspp_geo.adapters.vector.polygons import in_degrees
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.coverage.record import Declared
from nspp_geo.errors import InputError
from nspp_geo.model.seasons import Span
from nspp_geo.text.messages import Message

NAME = "download.json"
FORMAT_VERSION = 1
_LEAST_WITHIN = 0.999  # of a window, for a download to be of it


class Grade(IntEnum):
    """How final a day's rows are. From FRESH upwards, the day is covered."""

    NONE = 0
    PARTIAL = 1  # some of its hours are lacking
    FRESH = 2  # late rows may still arrive
    RECENT = 3  # standard rows will replace these
    STANDARD = 4


Days: TypeAlias = dict[Grade, list[Span]]


@dataclass
class Manifest:
    """What a folder was downloaded for, and what it holds.

    Attributes:
        source: The satellite's record, as `--source` names it.
        first: The earliest day that was asked for.
        area: In degrees. Rows beyond it are not kept.
        countries: The codes of those that the window lies in, and `states` of any of Brazil's.
        files: By a file's name and then by its digest, so that nothing is claimed of one that was changed.
    """

    source: str
    first: date
    area: shapely.Geometry
    countries: list[str]
    states: list[str]
    files: dict[str, dict[str, Days]] = field(default_factory=dict)

    def days_in(self, file: Path) -> Days | None:
        """None unless the file is there, and as it was written."""
        versions = self.files.get(file.name)
        return versions.get(file_digest(file)) if versions and file.is_file() else None

    def is_of(self, window: shapely.Geometry) -> bool:
        """Whether its area holds a window in degrees."""
        return bool(self.area.intersection(window).area >= _LEAST_WITHIN * window.area)


def read_manifest(folder: Path) -> Manifest | None:
    """None where the folder has none. Another program's file of that name is none."""
    try:
        stored = json.loads((folder / NAME).read_bytes())
        if stored["format_version"] <= FORMAT_VERSION:
            return Manifest(
                source=stored["source"],
                first=date.fromisoformat(stored["first"]),
                area=shapely.from_wkt(str(stored["area"])),
                countries=list(stored["countries"]),
                states=list(stored["states"]),
                files={
                    Path(name).name: {digest: _parsed(days) for digest, days in versions.items()}
                    for name, versions in stored["files"].items()
                },
            )
    except (OSError, ValueError, LookupError, TypeError, AttributeError, shapely.errors.ShapelyError):
        return None
    raise InputError(Message("download.newer_folder", folder=folder))


def _parsed(days: dict[str, list[str]]) -> Days:
    return {
        Grade[grade.upper()]: [
            (date.fromisoformat(span[:10]), date.fromisoformat(span[11:])) for span in spans
        ]
        for grade, spans in days.items()
    }


def write_manifest(manifest: Manifest, folder: Path) -> None:
    """It holds no time of writing, so equal downloads give equal folders."""

    def written(days: Days) -> dict[str, list[str]]:
        return {
            grade.name.lower(): [f"{first}/{last}" for first, last in days[grade]] for grade in sorted(days)
        }

    stored = {
        "format_version": FORMAT_VERSION,
        "source": manifest.source,
        "first": manifest.first.isoformat(),
        "countries": manifest.countries,
        "states": manifest.states,
        "files": {
            name: {digest: written(days) for digest, days in versions.items()}
            for name, versions in sorted(manifest.files.items())
        },
        "area": manifest.area.wkt,
    }
    replace_file(folder / NAME, json.dumps(stored, indent=1).encode())


def with_folders_opened(inputs: list[Any]) -> list[Any]:
    """The same inputs, with a download's files in place of its folder or of its manifest."""
    named = set(files_among(inputs))
    opened = []
    for given in inputs:
        folders = [path.parent if path.name == NAME else path for path in files_among([given])]
        manifest = read_manifest(folders[0]) if folders else None
        if manifest is not None:
            files = (folders[0] / name for name in manifest.files)
            opened += [file for file in files if file.is_file() and file not in named]
        elif folders and (folders[0] / NAME).is_file():
            raise InputError(Message("download.damaged_manifest", file=folders[0] / NAME, folder=folders[0]))
        else:
            opened.append(given)
    return opened


def declared_by(inputs: Sequence[Any], window: ProjectedWindow | None) -> tuple[Declared, list[Message]]:
    """The days that the downloads among some inputs cover, and a warning if they are of another window."""
    files = files_among(inputs)
    manifests = {
        folder: found for folder in {file.parent for file in files} if (found := read_manifest(folder))
    }
    warnings = []
    if manifests and window is not None and window.crs is not None:
        outline = in_degrees(window.polygon, window.crs)
        for folder in sorted(folder for folder in manifests if not manifests[folder].is_of(outline)):
            if any(file.parent == folder and file.name in manifests[folder].files for file in files):
                warnings.append(Message("fires.of_smaller_window", folder=folder.name))
            del manifests[folder]
    found_days = [manifests[file.parent].days_in(file) for file in files if file.parent in manifests]
    known = [days for days in found_days if days is not None]
    spans = [span for days in known for grade in days if grade >= Grade.FRESH for span in days[grade]]
    return Declared(tuple(sorted(spans)), is_complete=len(known) == len(inputs)), warnings
