"""Vector files: choosing the layer, and reading it whatever its encoding."""

import json
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely

from nspp_geo.adapters.paths import unpacked
from nspp_geo.adapters.points.decoding import STRAY_BYTES, detect_encoding
from nspp_geo.adapters.vector.attributes import attribute_columns, match_name
from nspp_geo.adapters.wording import listing
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

_JSON = (".geojson", ".json", ".geojsonl", ".topojson")
_KML = (".kml", ".kmz")
_PARQUET = (".parquet", ".geoparquet")
VECTOR_SUFFIXES = (".gpkg", ".shp", *_JSON, *_KML, *_PARQUET, ".fgb", ".gml", ".gpx", ".gdb", ".tab")
_SNIFFED_BYTES = 2**20


class _Layer(NamedTuple):
    file: Path
    content: Path | bytes
    number: int
    name: str
    geometry_type: str


def read_vector_file(path: Path, layer: str | None, kind: str) -> gpd.GeoDataFrame:
    """The named layer of a file or archive, or else its only layer of this kind: "Point" or "Polygon"."""
    with unpacked(path, VECTOR_SUFFIXES) as files, _explaining_failure(path):
        layers = [each for file in files for each in _list_layers(file)]
        chosen = _choose(layers, layer, kind, path)
        frames = [_read_layer(each) for each in chosen]
        if kind == "Polygon" and chosen[0].file.suffix.lower() in _JSON:
            _check_nothing_skipped(chosen[0], frames[0])
    return frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)


@contextmanager
def _explaining_failure(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # GDAL remarks on what we go on to mend: open rings, repeated ids, measures.
            warnings.filterwarnings("ignore", module="pyogrio|shapely")
            yield
    except InputError:
        raise
    except ImportError as error:
        raise InputError(Message("vector.needs_pyarrow", file=path)) from error
    except (RuntimeError, ValueError, OSError) as error:
        cause = str(error).split(";")[0].strip(" .")
        if "not recognized as" in cause or "/vsimem/" in cause:
            cause = Message("vector.unrecognised")
        raise InputError(Message("vector.unreadable", file=path, cause=cause)) from error


def _list_layers(file: Path) -> list[_Layer]:
    suffix = file.suffix.lower()
    if suffix in _PARQUET:
        return [_Layer(file, file, 0, file.stem, "Unknown")]
    if suffix == ".shp":
        _check_companions(file)
    content = _as_utf8(file) if suffix in (*_JSON, ".kml") else file
    found = enumerate(pyogrio.list_layers(content))
    layers = [_Layer(file, content, number, name, kind) for number, (name, kind) in found if kind]
    return [layers[0]._replace(name=file.stem)] if suffix in _JSON and len(layers) == 1 else layers


def _check_companions(shapefile: Path) -> None:
    if not any(shapefile.with_suffix(suffix).exists() for suffix in (".shx", ".SHX")):
        raise InputError(Message("vector.no_shx", file=shapefile.name))


def _as_utf8(file: Path) -> bytes:
    """JSON or KML as the plain UTF-8 that GDAL expects, however an editor saved it."""
    raw = file.read_bytes()
    text = raw.decode(detect_encoding(raw[:_SNIFFED_BYTES]), STRAY_BYTES).strip("\ufeff\x1a\0 \t\r\n")
    return re.sub(r"^<\?xml[^>]*>", '<?xml version="1.0" encoding="UTF-8"?>', text, count=1).encode()


def _check_nothing_skipped(layer: _Layer, features: gpd.GeoDataFrame) -> None:
    """GDAL passes over the damaged features and rings of a GeoJSON file, which would shrink a window."""
    counts = []

    def count(member: dict[str, Any]) -> None:
        if "type" in member:
            counts.append(_count_positions(member.get("coordinates")))

    try:
        json.loads(layer.content, object_hook=count, strict=False)  # type: ignore[arg-type]
    except ValueError:
        return  # GDAL also reads one feature to a line, and stray commas
    if lost := max(0, sum(counts) - shapely.get_num_coordinates(features.geometry.to_numpy()).sum()):
        raise InputError(
            Message("vector.damaged_vertices", file=layer.file.name, lost=lost, vertices=sum(counts))
        )


def _count_positions(coordinates: Any) -> int:
    if not isinstance(coordinates, list) or not coordinates:
        return 0
    return sum(map(_count_positions, coordinates)) if isinstance(coordinates[0], list) else 1


def _choose(layers: list[_Layer], wanted: str | None, kind: str, path: Path) -> list[_Layer]:
    if not layers:
        raise InputError(Message("vector.no_layers", file=path))
    if wanted is not None:
        found = match_name(wanted, [layer.name for layer in layers])
        chosen = [each for each in layers if each.name in found or each.file.name == wanted]
        if not chosen:
            names = listing(layer.name for layer in layers)
            raise InputError(Message("vector.no_such_layer", file=path, layer=wanted, layers=names))
    else:
        chosen = [each for each in layers if kind in each.geometry_type or each.geometry_type == "Unknown"]
        chosen = chosen or layers[:1]
    # KML's layers are only folders of one drawing.
    if len(chosen) > 1 and not all(each.file == chosen[0].file and _is_kml(each) for each in chosen):
        raise InputError(
            Message(
                "vector.several_layers",
                file=path,
                layers=listing(each.name for each in chosen),
                name=path.name,
                example=chosen[0].name,
            )
        )
    return chosen


def _is_kml(layer: _Layer) -> bool:
    return layer.file.suffix.lower() in _KML


def _read_layer(layer: _Layer) -> gpd.GeoDataFrame:
    suffix = layer.file.suffix.lower()
    if suffix in _PARQUET:
        return gpd.read_parquet(layer.file)
    features = pyogrio.read_dataframe(layer.content, layer=layer.number, force_2d=True, on_invalid="fix")
    return _mend_utf8(features) if suffix == ".shp" else features


def _mend_utf8(features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """GDAL takes a shapefile with no .cpg for Latin-1. Text that is also valid UTF-8 was UTF-8."""
    for column in attribute_columns(features):
        if pd.api.types.infer_dtype(features[column]) == "string":
            try:
                features[column] = features[column].map(
                    lambda text: text.encode("latin-1").decode(), na_action="ignore"
                )
            except UnicodeError:
                continue
    return features
