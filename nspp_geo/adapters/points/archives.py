"""Plain, gzipped and zipped files as streams of bytes, within a limit on their unpacked size."""

import gzip
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, TypeAlias

from nspp_geo.adapters.limits import check_unpacked_size
from nspp_geo.adapters.vector.files import VECTOR_SUFFIXES
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

Opener: TypeAlias = Callable[[], AbstractContextManager[Any]]

ZIP_MARKS, GZIP_MARK = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b"

_TABLES = {".csv", ".tsv", ".xlsx"}


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn the failures of a disk or an archive into one message."""
    try:
        yield
    except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile):
        raise InputError(Message("table.damaged", file=name)) from None
    except OSError as error:
        raise InputError(Message("table.unreadable", file=name, cause=error.strerror or error)) from None


def count_lines(name: str, open_bytes: Opener) -> int:
    """A quick pass that parses nothing, so that a file past a limit is refused at once."""
    size = lines = 0
    with open_bytes() as stream:
        while block := stream.read(2**22):
            check_unpacked_size(size := size + len(block), name)
            lines += block.count(b"\n")
    return lines


def file_opener(path: Path, gzipped: bool) -> Opener:
    """The bytes of a plain or gzipped file."""

    @contextmanager
    def open_bytes() -> Iterator[Any]:
        with reading(path.name), gzip.open(path) if gzipped else path.open("rb") as stream:
            yield stream

    return open_bytes


def zipped_tables(path: Path) -> dict[str, Opener] | None:
    """The tables in a zip file, by name. None where it holds vector files instead."""
    with reading(path.name), zipfile.ZipFile(path) as archive:
        members = [member for member in archive.infolist() if not _is_clutter(member.filename)]
    check_unpacked_size(sum(member.file_size for member in members), path.name)
    suffixes = {PurePosixPath(member.filename).suffix.lower() for member in members}
    if suffixes & {*VECTOR_SUFFIXES, ".gdbtable"} and not suffixes & _TABLES:
        return None
    wanted = _TABLES if suffixes & _TABLES else {".txt"}  # beside a CSV file, a text file is a read-me
    tables = [member for member in members if PurePosixPath(member.filename).suffix.lower() in wanted]
    if not tables:
        raise InputError(Message("table.not_in_archive", file=path.name))
    return {
        Message("table.member", member=member.filename, archive=path.name): partial(
            _open_member, path, member
        )
        for member in tables
    }


def _is_clutter(member: str) -> bool:
    return member.startswith("__MACOSX/") or PurePosixPath(member).name.startswith((".", "~$"))


@contextmanager
def _open_member(path: Path, member: zipfile.ZipInfo) -> Iterator[Any]:
    with reading(path.name), zipfile.ZipFile(path) as archive:
        try:
            stream = archive.open(member)
        except RuntimeError:
            raise InputError(Message("table.locked_archive", file=path.name)) from None
        with stream:
            yield stream
