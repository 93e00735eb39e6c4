"""Vector files: choosing the layer, and reading it whatever its encoding."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio

from nspp_geo.adapters.limits import check_rows, check_unpacked_size
from nspp_geo.adapters.paths import member_names, pick_file, unpacked
from nspp_geo.adapters.spelling import fold
from nspp_geo.adapters.vector import geojson
from nspp_geo.adapters.vector.attributes import attribute_columns, match_name
from nspp_geo.adapters.wording import listing
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

_KML = (".kml", ".kmz")
PARQUET_SUFFIXES = (".parquet", ".geoparquet")
VECTOR_SUFFIXES = (
    ".gpkg",
    ".shp",
    *geojson.JSON_SUFFIXES,
    *_KML,
    *PARQUET_SUFFIXES,
    ".fgb",
    ".gml",
    ".gpx",
    ".gdb",
    ".tab",
)


@dataclass(frozen=True)
class _Layer:
    file: Path
    content: Path | bytes
    number: int
    name: str
    geometry_type: str

    @cached_property
    def features(self) -> int:
        """The features, from the layer's header or else by a pass that keeps none of them."""
        if self.file.suffix.lower() in PARQUET_SUFFIXES:
            return parquet_metadata(self.file).num_rows
        return pyogrio.read_info(self.content, layer=self.number, force_feature_count=True)["features"]


def read_vector_file(path: Path, layer: str | None, kind: str) -> gpd.GeoDataFrame:
    """The named layer of a file or archive, or else its only layer of this kind: "Point" or "Polygon"."""
    with unpacked(path, VECTOR_SUFFIXES) as members, explaining_failure(path):
        files, layer = pick_file(members, layer)
        layers = [entry for file in files for entry in _list_layers(file)]
        chosen = _choose(layers, layer, kind, path)
        _check_one(chosen, layers, members, path)
        check_rows(sum(entry.features for entry in chosen), path.name)
        frames = [_read_layer(entry) for entry in chosen]
        file = chosen[0].file
        content = chosen[0].content
        if kind != "Point" and isinstance(content, bytes) and geojson.is_json(file):
            geojson.check_nothing_skipped(content, frames[0], file.name)
    return frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)


@contextmanager
def explaining_failure(path: Path) -> Iterator[None]:
    """Turn the failures of GDAL and Arrow into one message."""
    try:
        with warnings.catch_warnings():
            # GDAL remarks on what we go on to mend: open rings, repeated ids, measures.
            warnings.filterwarnings("ignore", module="pyogrio|shapely")
            yield
    except InputError:
        raise
    except ImportError as error:
        raise InputError(Message("vector.needs_pyarrow", file=path.name)) from error
    except (RuntimeError, ValueError, OSError, zipfile.BadZipFile) as error:
        cause = str(error).split(";")[0].strip(" .")
        if "not recognized as" in cause or "/vsimem/" in cause:
            cause = Message("vector.unrecognised")
        raise InputError(Message("vector.unreadable", file=path.name, cause=cause)) from error


def parquet_metadata(file: Path) -> Any:
    """A Parquet file's footer, once its rows and its unpacked size are known to be within the limits."""
    import pyarrow.parquet

    footer = pyarrow.parquet.read_metadata(file)
    check_rows(footer.num_rows, file.name)
    check_unpacked_size(
        sum(footer.row_group(at).total_byte_size for at in range(footer.num_row_groups)), file.name
    )
    return footer


def _list_layers(file: Path) -> list[_Layer]:
    if file.suffix.lower() in PARQUET_SUFFIXES:
        return [_Layer(file, file, 0, file.stem, "Unknown")]
    content = _checked_content(file)
    layers = [
        _Layer(file, content, number, name, kind)
        for number, (name, kind) in enumerate(pyogrio.list_layers(content))
        if kind
    ]
    return [replace(layers[0], name=file.stem)] if len(layers) == 1 and geojson.is_json(file) else layers


def _checked_content(file: Path) -> Path | bytes:
    """The file, or its text in the plain UTF-8 that GDAL expects."""
    suffix = file.suffix.lower()
    if suffix == ".kml" or geojson.is_json(file):
        return geojson.whole_text(file).encode()
    if suffix == ".shp":
        _check_companions(file)
    elif suffix == ".gml":
        geojson.check_complete(geojson.start_of(file), file.name)
    elif suffix == ".kmz":
        with zipfile.ZipFile(file) as archive:
            check_unpacked_size(sum(member.file_size for member in archive.infolist()), file.name)
    return file


def _check_companions(shapefile: Path) -> None:
    if not any(shapefile.with_suffix(suffix).exists() for suffix in (".shx", ".SHX")):
        raise InputError(Message("vector.no_shx", file=shapefile.name))


def _choose(layers: list[_Layer], wanted: str | None, kind: str, path: Path) -> list[_Layer]:
    if not layers:
        raise InputError(Message("vector.no_layers", file=path.name))
    if wanted is not None:
        found = match_name(wanted, [layer.name for layer in layers])
        chosen = [layer for layer in layers if layer.name in found]
        if not chosen:
            names = listing(layer.name for layer in layers)
            raise InputError(Message("vector.no_such_layer", file=path.name, layer=wanted, layers=names))
    else:
        chosen = [
            layer for layer in layers if kind in layer.geometry_type or layer.geometry_type == "Unknown"
        ]
        chosen = [layer for layer in chosen if layer.features] or chosen[:1] or layers[:1]
    return chosen


def _check_one(chosen: list[_Layer], layers: list[_Layer], members: list[Path], path: Path) -> None:
    """Refuse several layers, under the names that pick each. KML's are only folders of one drawing."""
    if len(chosen) == 1 or all(layer.file == chosen[0].file and _is_kml(layer) for layer in chosen):
        return
    names = [layer.name for layer in chosen]
    # Where two files have a layer of one name, or a file was named, the file is part of the name.
    if len({fold(layer.name) for layer in layers}) < len(layers) or len(
        {layer.file for layer in layers}
    ) < len(members):
        files = {file: name for name, file in member_names(members).items()}
        names = [f"{files[layer.file]}:{layer.name}" for layer in chosen]
    raise InputError(
        Message("vector.several_layers", file=path.name, layers=listing(names), name=path, example=names[0])
    )


def _is_kml(layer: _Layer) -> bool:
    return layer.file.suffix.lower() in _KML


def _read_layer(layer: _Layer) -> gpd.GeoDataFrame:
    suffix = layer.file.suffix.lower()
    if suffix in PARQUET_SUFFIXES:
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
