"""Tables in JSON and in Parquet, as against the features of GeoJSON and GeoParquet."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from nspp_geo.adapters.limits import check_rows
from nspp_geo.adapters.points.headers import AXES
from nspp_geo.adapters.points.table import SAMPLE_ROWS, Cells, Table, frame_table
from nspp_geo.adapters.vector import geojson
from nspp_geo.adapters.vector.files import PARQUET_SUFFIXES, explaining_failure, parquet_metadata
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

_FEATURES = re.compile(r'"(features|arcs|geometries)"\s*:\s*\[|"type"\s*:\s*"Feature')


def record_table(name: str, file: Path) -> Table | None:
    """A file's table. None where it is in another format, or holds features."""
    with explaining_failure(file):
        if file.suffix.lower() in PARQUET_SUFFIXES:
            return _parquet_table(name, file)
        if not geojson.is_json(file):
            return None
        start = geojson.start_of(file)
        if not start.startswith("[") and (_FEATURES.search(start) or not start.startswith("{")):
            return None
        text = geojson.whole_text(file)
    return json_table(name, text)


def json_table(name: str, text: str) -> Table | None:
    """A list of records, perhaps within an object or one to a line; or an object of columns."""
    check_rows(text.count("{") // _braces_in_a_record(text) - 1, name)
    try:
        frame = _frame(_parsed(text))
    except (ValueError, RecursionError) as error:
        raise InputError(Message("table.broken_json", file=name, cause=error)) from None
    if frame is None:
        return None
    records = frame.attrs.get("records", len(frame))
    note = Message("table.nested_places", file=name, records=records, rows=len(frame))
    return replace(frame_table(name, frame), notes=(note,) * (records < len(frame)))


def _braces_in_a_record(text: str) -> int:
    """Enough to tell, without parsing, that there are far too many records."""
    first = re.search(r"\}\s*,?\s*\{", text)
    return max(1, text.count("{", 0, first.start() if first else len(text)))


def _parsed(text: str) -> Any:
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    return [json.loads(line, strict=False) for line in text.split("\n") if line.strip()]


def _frame(value: Any) -> pd.DataFrame | None:
    if isinstance(value, list):
        if not _is_records(value):
            return None
        frame = pd.DataFrame([row for record in value for row in _rows(record)], dtype=object)
        frame.attrs["records"] = len(value)
        return frame
    if not isinstance(value, dict) or not value:
        return None
    if lists := [member for member in value.values() if member and _is_records(member)]:
        return _frame(max(lists, key=len))
    if all(isinstance(value.get(part), list) for part in ("columns", "data")):  # pandas's "split"
        return pd.DataFrame(
            [dict(zip(map(str, value["columns"]), _cells(row), strict=True)) for row in value["data"]]
        )
    if len(value) > 1 and all(isinstance(column, list | dict) for column in value.values()):
        return pd.DataFrame({name: _cells(column) for name, column in value.items()}, dtype=object)
    return next(
        (
            frame
            for inner in value.values()
            if isinstance(inner, dict) and (frame := _frame(inner)) is not None
        ),
        None,
    )


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(record, dict) for record in value)


def _cells(values: Any) -> list[Any]:
    return (
        list(values.values())
        if isinstance(values, dict)
        else values
        if isinstance(values, list)
        else [values]
    )


def _rows(record: dict[str, Any]) -> list[dict[str, Any]]:
    """One row, unless the record's only places are in a list. Then each is a row, as in a multipoint."""
    flat = _flat(record)
    for name, members in flat.items():
        is_nested = isinstance(members, list) and members and _is_records(members)
        if is_nested and _names_a_place(tuple(_flat(members[0]))) and not _names_a_place(tuple(flat)):
            others = {other: value for other, value in flat.items() if other != name}
            return [others | _flat({name: member}) for member in members]
    return [flat]


@lru_cache
def _names_a_place(names: tuple[str, ...]) -> bool:
    members = [name.rpartition(".")[2] for name in names]
    return "coordinates" in members or any(x.find(members) and y.find(members) for x, y in AXES)


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """Nested members under names such as location.latitude. A GeoJSON point stays whole."""
    flat: dict[str, Any] = {}
    for name, value in record.items():
        if isinstance(value, list) and len(value) == 1 and isinstance(value[0], dict):
            value = value[0]
        if isinstance(value, dict) and not {"type", "coordinates"} <= set(value):
            flat |= {f"{name}.{inner}": cell for inner, cell in _flat(value).items()}
        else:
            flat[name] = value
    return flat


def _parquet_table(name: str, file: Path) -> Table | None:
    if b"geo" in (parquet_metadata(file).metadata or {}):
        return None
    import pyarrow.parquet

    with pyarrow.parquet.ParquetFile(file) as parquet:
        schema = parquet.schema_arrow
        first = next(parquet.iter_batches(SAMPLE_ROWS), schema.empty_table())

    def read(positions: Sequence[int]) -> Cells:
        with explaining_failure(file), pyarrow.parquet.ParquetFile(file) as parquet:
            frame = parquet.read([schema.names[at] for at in positions]).to_pandas(ignore_metadata=True)
        cells = frame_table(name, frame).read(range(len(positions)))
        return replace(cells, columns=dict(zip(positions, cells.columns.values(), strict=True)))

    return replace(frame_table(name, first.to_pandas(ignore_metadata=True)), read=read)
