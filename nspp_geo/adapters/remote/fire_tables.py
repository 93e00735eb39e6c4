"""A service's table of detections, checked and cut to an area. Its cells stay the text that they were."""

import csv
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
import pandas as pd
import shapely

from nspp_geo.adapters.limits import check_unpacked_size
from nspp_geo.coverage.record import within
from nspp_geo.model.arrays import Times
from nspp_geo.model.seasons import Span

_CHUNK_ROWS = 200_000
_MOST_UNREADABLE = 0.01  # of the rows
_TAIL_BYTES = 4096


@dataclass(frozen=True)
class Layout:
    """The columns that are kept, with the latitude and the longitude first.

    Attributes:
        timing: Those that order the rows. The first begins with the day.
        other_names: Our name for a column that some files name otherwise.
        satellite: The one that is kept, as a column and its value, which files without that column imply.
    """

    columns: tuple[str, ...]
    timing: tuple[str, ...]
    other_names: dict[str, str] = field(default_factory=dict)
    satellite: tuple[str, str] | None = None

    def days(self, rows: pd.DataFrame) -> Times:
        """Each row's, or NaT."""
        texts = rows[self.timing[0]].str[:10].str.replace("/", "-")
        return pd.to_datetime(texts, format="%Y-%m-%d", errors="coerce").to_numpy().astype("datetime64[D]")


class FireTable(NamedTuple):
    """The rows in an area, and in order the `days` on which our satellite has any row in the whole file."""

    rows: pd.DataFrame
    days: Times


def read_fire_table(
    file: Path, layout: Layout, area: shapely.Geometry, asked: Span | None, may_be_empty: bool = False
) -> FireTable:
    """Raises ValueError unless the file is a whole table of detections, with some on the days `asked` for."""
    try:
        try:
            table, days = _read(file, layout, area, "utf-8-sig")
        except UnicodeDecodeError:
            table, days = _read(file, layout, area, "latin-1")
    except (zipfile.BadZipFile, zlib.error, EOFError, csv.Error) as error:
        raise ValueError("a damaged file") from error
    if len(days) and asked and not within(days, [asked]).any():
        raise ValueError("rows of other days")
    if not (len(days) or may_be_empty):
        raise ValueError("no rows")
    return table


def _read(file: Path, layout: Layout, area: shapely.Geometry, encoding: str) -> tuple[FireTable, Times]:
    """With the days of all the file's satellites."""
    kept = []
    our_days = []
    all_days = []
    unreadable = 0
    total = 0
    shapely.prepare(area)
    with (
        _opened(file) as stream,
        pd.read_csv(stream, dtype=str, na_filter=False, encoding=encoding, chunksize=_CHUNK_ROWS) as chunks,
    ):
        for chunk in chunks:
            rows = _in_layout(chunk, layout)
            lat, lon = (
                pd.to_numeric(rows[name], errors="coerce").to_numpy(float) for name in layout.columns[:2]
            )
            days = layout.days(rows)
            is_readable = np.isfinite(lat + lon) & ~np.isnat(days)
            is_ours = is_readable
            if layout.satellite:
                is_ours = (
                    is_readable & (rows[layout.satellite[0]].str.strip() == layout.satellite[1]).to_numpy()
                )
            unreadable += int((~is_readable).sum())
            total += len(rows)
            all_days.append(np.unique(days[is_readable]))
            our_days.append(np.unique(days[is_ours]))
            inside = rows[is_ours & shapely.contains_xy(area, lon, lat)]
            kept.append(inside.apply(lambda column: column.str.strip()))
    if unreadable > _MOST_UNREADABLE * total:
        raise ValueError("rows without a place or a day")
    return FireTable(pd.concat(kept), np.unique(np.concatenate(our_days))), np.concatenate(all_days)


def _in_layout(chunk: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    rows = chunk.rename(columns=lambda name: name.strip().lower()).rename(columns=layout.other_names)
    if not {*layout.columns[:2], *layout.timing} <= set(rows.columns):
        raise ValueError("no table of detections")
    if layout.satellite and layout.satellite[0] not in rows:
        rows[layout.satellite[0]] = layout.satellite[1]
    return rows.reindex(columns=list(layout.columns), fill_value="").astype(str)


@contextmanager
def _opened(file: Path) -> Iterator[IO[bytes]]:
    """The file itself, or the one table in it. An archive has its own check against a cut."""
    if not zipfile.is_zipfile(file):
        with file.open("rb") as stream:
            _check_last_row(stream)
            yield stream
        return
    with zipfile.ZipFile(file) as archive:
        (member,) = (member for member in archive.infolist() if member.filename.lower().endswith(".csv"))
        check_unpacked_size(member.file_size, member.filename)
        with archive.open(member) as stream:
            yield stream


def _check_last_row(stream: IO[bytes]) -> None:
    """A reply that states no length shows a cut only by ending within a row."""
    header = stream.readline(_TAIL_BYTES)
    stream.seek(max(stream.seek(0, 2) - _TAIL_BYTES, 0))
    tail = stream.read()
    stream.seek(0)
    names, cells = csv.reader(line.decode("latin-1") for line in (header, tail.strip().rpartition(b"\n")[2]))
    if len(cells) != len(names) or tail.endswith(b","):
        raise ValueError("a cut row")
