"""Finding geodata on disk: PATH:PART names, and the files inside archives."""

import gzip
import os
import re
import tempfile
import zipfile
import zlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath
from typing import Any

from nspp_geo.adapters.limits import check_unpacked_size
from nspp_geo.adapters.spelling import fold
from nspp_geo.adapters.wording import listing
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

_DRIVE = re.compile(r"[A-Za-z]:[\\/]")


def is_path(source: Any) -> bool:
    """Whether a source is a name, rather than an object in memory."""
    return isinstance(source, str | os.PathLike)


def as_tiles(source: Any) -> list[Any]:
    """The separate sources in what was given for one layer."""
    return list(source) if isinstance(source, list | tuple) and source else [source]


def label_of(source: Any) -> str:
    """What messages call a source. It leaves out a file's folders, since reports are passed on."""
    if not is_path(source):
        return Message("file.object", kind=type(source).__name__)
    try:
        path, part = split_source(source)
    except InputError:
        return os.fspath(source)
    return f"{path.name}:{part}" if part else path.name


def split_source(source: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """Split PATH:PART. The path is the longest that exists, so either side may hold colons."""
    text = os.fspath(source)
    first = 2 if _DRIVE.match(text) else 1
    colons = [index for index in range(first, len(text)) if text[index] == ":"]
    for end in [len(text), *reversed(colons)]:
        path = os.path.expanduser(text[:end])  # noqa: PTH111 (these two never raise, unlike pathlib's)
        if os.path.exists(path):  # noqa: PTH110
            return Path(path), text[end + 1 :] or None
    if not text:
        raise InputError(Message("file.no_name"))
    raise InputError(Message("file.is_url", url=text) if "://" in text else Message("file.absent", file=text))


def files_among(sources: Iterable[Any]) -> tuple[Path, ...]:
    """The files that some sources name. Objects and downloads name none."""
    files = []
    for source in filter(is_path, sources):
        with suppress(InputError):
            files.append(split_source(source)[0].absolute())
    return tuple(files)


@contextmanager
def unpacked(path: Path, suffixes: Collection[str]) -> Iterator[list[Path]]:
    """The file itself, or the files with these suffixes in a folder, a .zip or a .gz."""
    if path.suffix.lower() not in (".zip", ".gz"):
        is_folder = path.is_dir() and path.suffix.lower() not in suffixes
        yield _members(path, path.iterdir(), suffixes) if is_folder else [path]
        return
    with tempfile.TemporaryDirectory(prefix="nspp-geo-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        try:
            (_unzip if path.suffix.lower() == ".zip" else _gunzip)(path, folder)
        except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
            raise InputError(Message("file.not_unpacked", file=path, cause=error)) from error
        yield _members(path, folder.rglob("*"), suffixes)


def pick_member(names: Sequence[str], part: str | None) -> tuple[str | None, str | None]:
    """The member that MEMBER[:REST] names, with or without its folders, and the rest. Else None and `part`.

    >>> pick_member(["2024/rain.tif", "2024/heat.tif"], "Rain.tif:2")
    ('2024/rain.tif', '2')
    """
    wanted, _, rest = (part or "").replace("\\", "/").partition(":")
    found = [name for name in names if fold(name) == fold(wanted)]
    found = found or [name for name in names if fold(name).endswith(f"/{fold(wanted)}")]
    if len(found) > 1:
        raise InputError(
            Message(
                "file.several_members",
                member=wanted,
                folders=listing(PurePosixPath(name).parent.name for name in found),
            )
        )
    return (found[0], rest or None) if found else (None, part)


def pick_file(files: list[Path], part: str | None) -> tuple[list[Path], str | None]:
    """Of an archive's files, the one that MEMBER[:REST] names, and the rest. Else all, and `part`."""
    wanted, _, rest = (part or "").replace("\\", "/").partition(":")
    if exact := member_names(files).get(wanted):
        return [exact], rest or None
    names = {file.as_posix(): file for file in files}
    member, after = pick_member(list(names), part)
    return (files if member is None else [names[member]]), after


def member_names(files: list[Path]) -> dict[str, Path]:
    """An archive's files by names that tell them apart: their paths from the folder that holds them all."""
    top = os.path.commonpath([file.parent for file in files])
    return {file.relative_to(top).as_posix(): file for file in files}


def _members(container: Path, files: Iterable[Path], suffixes: Collection[str]) -> list[Path]:
    # macOS adds a hidden twin of each file to its archives.
    found = sorted(file for file in files if file.suffix.lower() in suffixes and file.name[:2] != "._")
    if not found:
        raise InputError(Message("file.no_member", file=container, suffixes=list(suffixes)))
    return found


def _unzip(path: Path, folder: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        check_unpacked_size(sum(member.file_size for member in archive.infolist()), str(path))
        is_bare = "a00000001.gdbtable" in archive.namelist()
        for member in archive.infolist():
            member.filename = member.filename.replace("\\", "/")  # as Windows PowerShell writes folders
            # A geodatabase is a folder, whose files are sometimes zipped without it.
            archive.extract(member, folder / f"{Path(path.stem).stem}.gdb" if is_bare else folder)


def _gunzip(path: Path, folder: Path) -> None:
    with gzip.open(path) as packed, (folder / path.stem).open("wb") as plain:
        while chunk := packed.read(2**22):
            check_unpacked_size(plain.tell() + len(chunk), str(path))
            plain.write(chunk)
