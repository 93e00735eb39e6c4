"""Weather as a table with a row for each place and time."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from nspp_geo.adapters.limits import check_rows
from nspp_geo.adapters.paths import is_path, split_source
from nspp_geo.adapters.points import archives
from nspp_geo.adapters.points.coordinates import PlaceColumns, Places
from nspp_geo.adapters.points.decoding import STRAY_BYTES, detect_encoding
from nspp_geo.adapters.points.headers import LATITUDE, LONGITUDE
from nspp_geo.adapters.points.numerals import number, numbers
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.points.pairs import point_coordinates
from nspp_geo.adapters.points.placing import to_window
from nspp_geo.adapters.points.sources import Source, open_sources
from nspp_geo.adapters.points.table import Column, frame_table
from nspp_geo.adapters.points.timing import TimeColumns
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.adapters.weather.variables import find_variables, in_our_unit
from nspp_geo.adapters.wording import listing
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.text.messages import Message

_START_BYTES = 2**16
_TRACES = {"ip", "t", "tr", "trace"}  # of rain, too little to measure
_UNIT_IN_CELL = re.compile(r"(?<=\d)\s*(%|[°º]?[CFK]|mm|in|m/s|km/h|mph)$")
_POWER_DATES = {"MO": "month", "DY": "day"}


def read_tables(given: Any, window: ProjectedWindow, options: PointOptions) -> Iterator[pd.DataFrame]:
    """Each table's `x`, `y` and `time`, and its variables in our units."""
    below_places = _below_places(given) if is_path(given) else None
    for source in [below_places] if below_places else open_sources(given, options):
        yield _read(source, window, options)


def _read(source: Source, window: ProjectedWindow, options: PointOptions) -> pd.DataFrame:
    header = [_POWER_DATES.get(name, name) for name in source.table.header]
    table = replace(source.table, header=header)
    variables = find_variables(table.name, header)
    if not variables:
        raise InputError(Message("weather.no_variables", file=table.name, columns=listing(header, 30)))
    places = PlaceColumns.find(table, options) if source.geometry is None else None
    times = TimeColumns.find(table, options, is_fire_file=False)
    wanted = [*(places.positions if places else ()), *times.positions, *variables.values()]
    cells = table.read(list(dict.fromkeys(wanted)))
    if not len(cells.lines):
        raise InputError(Message("events.no_rows", file=table.name))
    dating = times.times(table.name, cells, options, needed=True)
    if dating is None or dating.partial > len(dating.times) / 2:
        raise InputError(Message("weather.no_dates", file=table.name, columns=listing(header, 30)))
    if places:
        located = places.places(table.name, cells, options)
    else:
        assert source.geometry is not None
        xy = point_coordinates(source.geometry.to_numpy())
        located = Places(xy, source.geometry.crs, np.isnan(xy[:, 0]))
    x, y = to_window(table.name, located, options.unit, window).T
    values = {
        key: in_our_unit(table.name, header[at], key, _measured(table.name, cells.columns[at]))
        for key, at in variables.items()
    }
    return pd.DataFrame({"x": x, "y": y, "time": dating.times, **values})[~cells.overlong]


def _measured(source: str, column: Column) -> Floats:
    """A unit may follow each number. A column whose digits mostly make no number is refused."""
    values = numbers(column)
    if not (np.isnan(values).any() and column.values.dtype.kind == "O"):
        return values
    texts = ["0" if text.lower() in _TRACES else _UNIT_IN_CELL.sub("", text) for text in column.texts()]
    values = numbers(Column(column.name, np.array(texts, object), column.codes))
    unread = np.isnan(values) & np.array([bool(re.search(r"\d", text)) for text in texts])[column.codes]
    if unread.sum() > np.isfinite(values).sum():
        example = column.cell(int(unread.argmax()))
        raise InputError(Message("weather.not_numbers", file=source, column=column.name, example=example))
    return values


def _below_places(given: Any) -> Source | None:
    """A text file whose places stand above its header, as Open-Meteo, NASA POWER and INMET write them."""
    path, _ = split_source(given)
    if not path.name.lower().endswith((".csv", ".txt", ".csv.gz")) or not path.is_file():
        return None
    open_bytes = archives.file_opener(path, path.suffix.lower() == ".gz")
    with open_bytes() as stream:
        start = stream.read(_START_BYTES)
    encoding = detect_encoding(start)
    lines = start.decode(encoding, STRAY_BYTES).splitlines()
    for index, line in enumerate(lines):
        separator = max(";\t,", key=line.count)
        names = line.split(separator)
        if LONGITUDE.find(names) and LATITUDE.find(names) and find_variables(path.name, names):
            return None
        is_header = len(names) > 1 and re.match(r"\W*(time|dat|year|fecha|location_id)", line, re.IGNORECASE)
        if is_header and find_variables(path.name, names) and (places := _places_in(lines[:index])):
            check_rows(archives.count_lines(path.name, open_bytes) - index - 1, path.name)
            with open_bytes() as stream, io.TextIOWrapper(stream, encoding, STRAY_BYTES) as text:
                rows = list(csv.reader(text.read().splitlines()[index:], delimiter=separator))
            return Source(frame_table(path.name, _placed(rows, places)))
    return None


def _placed(rows: list[list[str]], places: dict[str, tuple[float, float]]) -> pd.DataFrame:
    frame = pd.DataFrame(rows[1:]).reindex(columns=range(len(rows[0]))).set_axis(rows[0], axis=1)
    keys = frame.pop("location_id") if "location_id" in frame else pd.Series("", frame.index)
    return frame.join(pd.DataFrame(places, ["lon", "lat"]).T.reindex(keys).set_axis(frame.index))


def _places_in(lines: list[str]) -> dict[str, tuple[float, float]]:
    """The longitude and the latitude in some opening lines, by `location_id` where they have several."""
    separator = max(";\t,", key="".join(lines[:1]).count)
    rows = [row for row in csv.DictReader(lines, delimiter=separator) if row.get("latitude")]
    if rows:
        return {
            row.get("location_id", ""): (number(row.get("longitude") or ""), number(row["latitude"]))
            for row in rows
        }
    text = " ".join(lines)
    found = [re.search(rf"{axis}[\s:;]+(-?\d*[.,]?\d+)", text, re.I) for axis in ("longitude", "latitude")]
    return {"": (number(found[0][1]), number(found[1][1]))} if found[0] and found[1] else {}
