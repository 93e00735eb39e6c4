"""The output folder: which files in it are a result's, and which may be replaced."""

import json
import os
import shutil
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import NamedTuple

from nspp_geo.errors import OutputError
from nspp_geo.outputs.layers import Layer, VectorLayer
from nspp_geo.outputs.staging import unique_path
from nspp_geo.text.messages import Message

SUMMARY = "summary.json"
POSTERIOR = "posterior.nc"
PROJECT = "project.qgz"
MAP = "map.html"
REPORT = "report.html"
BULLETIN = "bulletin.pdf"
PLAN = "plan.pdf"
BASES = "bases.pdf"
VALIDATION = "validation.pdf"
COMPARISON = "comparison.pdf"

_PROBE = ".nspp-geo-probe-"
# What GDAL and SQLite keep beside a file. Left there, they would be applied to its successor.
_SIDECARS = {".tif": (".aux.xml", ".ovr"), ".nc": (".aux.xml",), ".gpkg": (".aux.xml", "-wal", "-shm")}


class Contents(NamedTuple):
    """What a result puts in its folder.

    Attributes:
        names: The files that it is to write.
        possible: Those that any result of its kind may have.
        hallmark: One that every result of its kind has, and none of another kind.
        inputs: The files to spare.
    """

    names: list[str]
    possible: list[str]
    hallmark: str
    inputs: Collection[Path]


def file_names(layers: Iterable[Layer], others: Iterable[str]) -> list[str]:
    """A result's files, in the order in which they appear: summary.json, which marks it whole, is last."""
    names = []
    for layer in layers:
        if layer.file:
            names += [layer.file, style_name(layer.file)]
        if isinstance(layer, VectorLayer) and layer.table:
            names.append(layer.table)
    return [*dict.fromkeys(names), *others, SUMMARY]


def style_name(layer: str) -> str:
    """Where QGIS looks for a file's style."""
    return f"{Path(layer).stem}.qml"


def check_usable(folder: Path, contents: Contents, overwrite: bool) -> None:
    """Refuse, before any long work, a folder that could not take the result."""
    check_writable(folder)
    check_replaceable(folder, contents, overwrite)


def check_writable(folder: Path) -> None:
    """Refuse a folder that cannot be made or written to."""
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
        if not nearest.is_dir():
            raise OutputError(Message("folder.is_a_file", file=nearest))
        _probe_with_folder(nearest)
        if nearest == folder:  # otherwise it need take no files, and on Windows C:\ takes none
            _probe_with_file(folder)
    except OutputError:
        raise
    except OSError as error:
        raise OutputError(Message("folder.unwritable", folder=folder, cause=error.strerror)) from error


def check_replaceable(folder: Path, contents: Contents, overwrite: bool) -> None:
    """Refuse to write files over an input, the user's work or another kind of result, or unasked over any."""
    taken = [name for name in contents.names if os.path.lexists(folder / name)]
    earlier = _earlier_files(folder, contents.possible)
    if SUMMARY in earlier and contents.hallmark not in earlier:
        raise OutputError(Message("folder.other_result", folder=folder))
    for name in taken:
        path = folder / name
        if _is_input(path, contents.inputs):
            raise OutputError(Message("folder.input_in_the_way", file=path))
        if path.is_dir() or (earlier and name not in earlier):
            raise OutputError(Message("folder.file_in_the_way", file=path))
    if taken and not overwrite:
        if earlier:
            raise OutputError(Message("folder.holds_result", folder=folder))
        raise OutputError(Message("folder.holds_files", folder=folder, names=taken))


def check_closed(folder: Path, names: Iterable[str]) -> None:
    """Refuse files that cannot be moved aside, as on Windows while QGIS or a spreadsheet has them open."""
    held = [name for name in names if _is_held(folder / name)]
    if held:
        raise OutputError(Message("folder.files_in_use", folder=folder, names=held, count=len(held)))


def displaced_files(folder: Path, contents: Contents) -> list[str]:
    """What must leave: the new files' forerunners, the rest of an earlier result, and their sidecars."""
    earlier = _earlier_files(folder, contents.possible)
    stale = [name for name in earlier if not _is_input(folder / name, contents.inputs)]
    files = dict.fromkeys([*reversed(contents.names), *stale])
    sidecars = [name + ending for name in files for ending in _SIDECARS.get(Path(name).suffix, ())]
    return [name for name in (*files, *sidecars) if not (folder / name).is_dir()]


def _probe_with_folder(parent: Path) -> None:
    folder = unique_path(parent, _PROBE)
    folder.mkdir()
    try:
        _probe_with_file(folder)
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _probe_with_file(folder: Path) -> None:
    file = unique_path(folder, _PROBE)
    file.touch(exist_ok=False)
    file.unlink()


def _is_held(path: Path) -> bool:
    """Renaming a file to its own name changes nothing, and Windows refuses it as it would a real move."""
    try:
        path.rename(path)
    except OSError as error:
        return isinstance(error, PermissionError)
    return False


def _earlier_files(folder: Path, possible: Iterable[str]) -> list[str]:
    """The files that an earlier summary.json lists. It may have been edited, so only our own names count."""
    try:
        listed = json.loads((folder / SUMMARY).read_bytes())["files"]
        return [name for name in possible if name in listed]
    except (OSError, ValueError, KeyError, TypeError):
        return []


def _is_input(path: Path, inputs: Collection[Path]) -> bool:
    return path.exists() and any(source.exists() and path.samefile(source) for source in inputs)
