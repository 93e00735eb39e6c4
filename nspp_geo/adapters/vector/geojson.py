"""GeoJSON and its kin as text, checked for what GDAL would misread or pass over."""

import codecs
import json
import re
from pathlib import Path
from typing import Any

import geopandas as gpd
import shapely

from nspp_geo.adapters.limits import check_unpacked_size
from nspp_geo.adapters.points.decoding import STRAY_BYTES, detect_encoding
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

JSON_SUFFIXES = (".geojson", ".json", ".geojsonl", ".geojsons", ".topojson", ".jsonl", ".ndjson")

_SNIFFED_BYTES = 2**18
_PADDING = "\ufeff\x1a\0 \t\r\n"
_LEADING_BYTES = _PADDING.encode() + codecs.BOM_UTF16
_MORE_PAGES = re.compile(r'"exceededTransferLimit"\s*:\s*(?:true|"true"|1)|"endOfRecords"\s*:\s*false', re.I)
_MATCHED, _RETURNED = (
    re.compile(rf'number{name}"?\s*[:=]\s*"?(\d{{1,18}})') for name in ("Matched", "Returned")
)


def start_of(file: Path) -> str:
    """The first part of a text file."""
    with file.open("rb") as stream:
        return _decoded(stream.read(_SNIFFED_BYTES))


def is_json(file: Path) -> bool:
    """By its name or, since a server's answer is often saved without one, by its start."""
    if file.suffix.lower() in JSON_SUFFIXES:
        return True
    if not file.is_file():
        return False
    with file.open("rb") as stream:
        start = stream.read(_SNIFFED_BYTES)
    # Guessing a binary file's encoding is slow. In any encoding, only marks and padding precede the bracket.
    if not start.lstrip(_LEADING_BYTES).startswith((b"{", b"[")):
        return False
    return bool(re.match(r'(\[\s*)?\{\s*"[^"]*"\s*:', _decoded(start)))


def whole_text(file: Path) -> str:
    """A file's text, however an editor saved it."""
    check_unpacked_size(file.stat().st_size, file.name)
    text = _decoded(file.read_bytes())
    check_complete(text, file.name)
    return re.sub(r"^<\?xml[^>]*>", '<?xml version="1.0" encoding="UTF-8"?>', text, count=1)


def _decoded(raw: bytes) -> str:
    return raw.decode(detect_encoding(raw[:_SNIFFED_BYTES]), STRAY_BYTES).strip(_PADDING)


def check_complete(text: str, name: str) -> None:
    """Refuse one page of an answer from ArcGIS, GBIF or a WFS. GDAL would ask for the next page."""
    matched = _MATCHED.search(text)
    returned = _RETURNED.search(text)
    if _MORE_PAGES.search(text) or (matched and returned and int(matched[1]) > int(returned[1])):
        raise InputError(Message("vector.cut_by_server", file=name))


def check_nothing_skipped(content: bytes, features: gpd.GeoDataFrame, name: str) -> None:
    """GDAL passes over damaged features and rings in GeoJSON, which would shrink a window or drop a road."""
    counts = []

    def count(member: dict[str, Any]) -> None:
        if "type" in member:
            counts.append(_count_positions(member.get("coordinates")))

    try:
        json.loads(content, object_hook=count, strict=False)
    except ValueError:
        return  # GDAL also reads one feature to a line, and stray commas
    if lost := max(0, sum(counts) - shapely.get_num_coordinates(features.geometry.to_numpy()).sum()):
        raise InputError(Message("vector.damaged_vertices", file=name, lost=lost, vertices=sum(counts)))


def _count_positions(coordinates: Any) -> int:
    if not isinstance(coordinates, list) or not coordinates:
        return 0
    return sum(map(_count_positions, coordinates)) if isinstance(coordinates[0], list) else 1
