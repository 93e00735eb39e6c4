"""Plain, gzipped and zipped files as streams of bytes, within a limit on their unpacked size."""

import gzip
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple, TypeAlias

from nspp_geo.adapters.limits import check_unpacked_size
from nspp_geo.adapters.paths import pick_member
from nspp_geo.adapters.vector.files import VECTOR_SUFFIXES
from nspp_geo.adapters.wording import listing
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

Opener: TypeAlias = Callable[[], AbstractContextManager[Any]]

ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
GZIP_MARK = b"\x1f\x8b"

_TABLES = {".csv", ".tsv", ".xlsx"}


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn the failures of a disk or an archive into one message."""
    try:
        yield
    except (EOFError, NotImplementedError, UnicodeError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile):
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


class Contents(NamedTuple):
    """What a zip file holds of points.

    Attributes:
        tables: By their names within the archive.
        part: What is left of MEMBER[:PART], to name a sheet or a layer.
    """

    tables: dict[str, Opener]
    has_vectors: bool
    part: str | None


def zip_contents(path: Path, part: str | None) -> Contents:
    """The member that is named, or else those that may hold points."""
    with reading(path.name), zipfile.ZipFile(path) as archive:
        members = {member.filename.replace("\\", "/"): member for member in archive.infolist()}
    members = {name: member for name, member in members.items() if not _is_clutter(name)}
    named, rest = pick_member(list(members), part)
    names = list(members) if named is None else [named]
    has_vectors = any(_suffix(name) in (*VECTOR_SUFFIXES, ".gdbtable") for name in names)
    if named is None:
        names = _likely_tables(names, has_vectors)
        if part is not None and not has_vectors and not any(_suffix(name) == ".xlsx" for name in names):
            raise InputError(
                Message("table.no_member", file=path.name, member=part, members=listing(members))
            )
    elif has_vectors:
        names = []
        rest = part
    if not (names or has_vectors):
        raise InputError(Message("table.not_in_archive", file=path.name))
    check_unpacked_size(sum(members[name].file_size for name in names), path.name)
    return Contents({name: partial(_open_member, path, members[name]) for name in names}, has_vectors, rest)


def _likely_tables(names: list[str], has_vectors: bool) -> list[str]:
    """Beside a CSV or a vector file, a text file is a read-me. GBIF's verbatim.txt repeats its records."""
    tables = [name for name in names if _suffix(name) in _TABLES]
    texts = [name for name in names if _suffix(name) == ".txt" and not has_vectors]
    if any(PurePosixPath(name).name == "meta.xml" for name in names):  # a Darwin Core archive
        tables += texts
    return [name for name in tables or texts if PurePosixPath(name).stem != "verbatim"]


def _suffix(member: str) -> str:
    return PurePosixPath(member).suffix.lower()


def _is_clutter(member: str) -> bool:
    is_folder = member.endswith("/")
    return is_folder or member.startswith("__MACOSX/") or PurePosixPath(member).name.startswith((".", "~$"))


@contextmanager
def _open_member(path: Path, member: zipfile.ZipInfo) -> Iterator[Any]:
    with reading(path.name), zipfile.ZipFile(path) as archive:
        try:
            stream = archive.open(member)
        except RuntimeError:
            raise InputError(Message("table.locked_archive", file=path.name)) from None
        with stream:
            yield stream
