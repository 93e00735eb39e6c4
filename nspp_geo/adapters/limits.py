"""The largest geodata that we accept. Each limit lies well above what users bring."""

from typing import Any

import shapely

from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

MAX_UNPACKED_BYTES = 2 * 10**9
MAX_ROWS = 10_000_000
MAX_VERTICES = 5_000_000
MAX_CLASSES = 50
MAX_RASTER_PIXELS = 20 * 10**9  # under the window's box; Mato Grosso at 10 m has 16 billion


def check_unpacked_size(size: int, label: str) -> None:
    """Refuse a compressed file that holds this many bytes, if that is too many."""
    if size > MAX_UNPACKED_BYTES:
        raise InputError(Message("limit.unpacked", file=label, gigabytes=MAX_UNPACKED_BYTES / 1000000000.0))


def check_rows(rows: int, label: str) -> None:
    """Refuse points that come in this many rows, if that is too many."""
    if rows > MAX_ROWS:
        raise InputError(Message("limit.rows", most=MAX_ROWS, file=label))


def check_vertices(geometries: Any, label: str) -> None:
    """Refuse polygons with too many vertices, before any slow work on them."""
    count = int(shapely.get_num_coordinates(geometries).sum())
    if count > MAX_VERTICES:
        raise InputError(Message("limit.vertices", file=label, vertices=count, most=MAX_VERTICES))
