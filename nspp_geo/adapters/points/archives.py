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

Opener: TypeAlias = Callable[[], AbstractContextManager[Any]]

ZIP_MARKS, GZIP_MARK = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b"

_TABLES = {".csv", ".tsv", ".xlsx"}


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn the failures of a disk or an archive into one message."""
    try:
        yield
    except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile):
        raise InputError(f"{name} is damaged or cut short. Download or save it again.") from None
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror or error}. Check the path.") from None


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
        raise InputError(
            f"{path.name} holds no CSV, xlsx or vector file. Unpack it, and give the file itself."
        )
    return {f"{member.filename} in {path.name}": partial(_open_member, path, member) for member in tables}


def _is_clutter(member: str) -> bool:
    return member.startswith("__MACOSX/") or PurePosixPath(member).name.startswith((".", "~$"))


@contextmanager
def _open_member(path: Path, member: zipfile.ZipInfo) -> Iterator[Any]:
    with reading(path.name), zipfile.ZipFile(path) as archive:
        try:
            stream = archive.open(member)
        except RuntimeError:
            raise InputError(
                f"{path.name} needs a password, or is packed in an unusual way. Unpack it first."
            ) from None
        with stream:
            yield stream
