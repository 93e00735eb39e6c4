"""Factors: a class raster or a polygon layer, as one indicator for each class but the commonest."""

import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio.features
import shapely
import xarray as xr

from nspp_geo.adapters.limits import MAX_CLASSES
from nspp_geo.adapters.paths import as_tiles, is_path, label_of, split_source
from nspp_geo.adapters.raster.grid import WindowGrid
from nspp_geo.adapters.raster.mosaics import Mosaic, mosaic_label, read_mosaic
from nspp_geo.adapters.raster.resampling import from_image, grid_transform, sample
from nspp_geo.adapters.remote.services import is_place_name
from nspp_geo.adapters.vector.attributes import as_text, attribute_columns, column_text, name_columns
from nspp_geo.adapters.vector.files import VECTOR_SUFFIXES
from nspp_geo.adapters.vector.zones import project_features
from nspp_geo.adapters.wording import percent
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.study import Covariate
from nspp_geo.text.messages import Message

MIN_CLASS_SHARE = 0.005  # of the window: a rarer class holds too few events for a coefficient of its own
_POOL = Message("factor.rare")  # part of a covariate's name, and so of keys and columns
_SAMPLES = 5  # along the side of a cell


def read_factor(
    name: str, source: Any, target: WindowGrid, nodata: Sequence[float]
) -> tuple[dict[str, Raster], dict[str, Covariate], list[Message]]:
    """Each indicator NAME=CLASS, as the class's share of each cell; what each one is; and notes."""
    label = mosaic_label(source)
    grid = target.grid
    fine = Grid(grid.origin, grid.spacing / _SAMPLES, (grid.shape[0] * _SAMPLES, grid.shape[1] * _SAMPLES))
    if _is_vector(source):
        classes = _from_polygons(source, target, fine)
    else:
        classes = read_mosaic(source, target, fine, nodata, sample)
    blocks = classes.values.reshape(grid.shape[0], _SAMPLES, grid.shape[1], _SAMPLES).swapaxes(1, 2)
    samples = blocks.reshape(*grid.shape, -1)
    known = np.isfinite(samples).sum(axis=-1)
    nearest, gap_notes, _ = target.fill(known > 0, classes.pixel / _SAMPLES, label)
    shares: dict[str, Floats] = {}
    for code in _codes_present(samples[target.inside], label):
        title = classes.class_names.get(code, as_text(code))
        shares[title] = shares.get(title, 0) + (samples == code).sum(axis=-1)[nearest] / known[nearest]
    indicators, notes = _indicators(name, shares, target, label)
    rasters = {}
    drivers = {}
    for title, values in indicators.items():
        rasters[f"{name}={title}"] = Raster(grid, values)
        drivers[f"{name}={title}"] = Covariate("rare" if title is _POOL else "class", factor=name)
    return rasters, drivers, classes.notes + gap_notes + notes


def _is_vector(source: Any) -> bool:
    source = as_tiles(source)[0]
    if is_place_name(source):
        return True
    if not is_path(source):
        return not isinstance(source, xr.DataArray | xr.Dataset)
    path, _ = split_source(source)
    names = [path.name.lower().removesuffix(".gz")]
    if path.is_dir():
        names += [member.name for member in path.iterdir()]
    elif zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            names += archive.namelist()
    # Rasters often come with a .json of metadata.
    return any(Path(name).suffix.lower() in VECTOR_SUFFIXES for name in names) and not any(
        name.lower().endswith((".tif", ".tiff")) for name in names
    )


def _from_polygons(source: Any, target: WindowGrid, fine: Grid) -> Mosaic:
    if isinstance(source, list | tuple) and any(map(is_path, source)):
        source, *others = source
        if others:
            raise InputError(Message("factor.several_layers", file=label_of(source)))
    label = label_of(source)
    layer = None
    column = None
    window = target.window
    if is_path(source) and not is_place_name(source):
        source, column = split_source(source)
        if column is not None and ":" in column:
            layer, column = column.split(":", 1)
    features = project_features(source, window.crs, layer=layer, unit=target.unit, given_crs=window.given_crs)
    texts = column_text(features, column or _class_column(features, label), label)
    drawn = (texts != "") & features.intersects(shapely.box(*window.polygon.bounds))
    polygons = features.geometry[drawn].to_numpy()
    codes, titles = pd.factorize(texts[drawn], sort=True)
    image = np.full(fine.shape[::-1], np.nan, np.float32)
    # Smaller polygons go on top, so that a reserve shows within the district that holds it.
    if shapes := [(polygons[index], codes[index]) for index in np.lexsort((codes, -shapely.area(polygons)))]:
        rasterio.features.rasterize(shapes, out=image, transform=grid_transform(fine))
    return Mosaic(label, from_image(image), class_names=dict(enumerate(titles)))


def _class_column(features: gpd.GeoDataFrame, label: str) -> Any:
    """The column of classes, where the choice cannot matter: all that vary group the features alike."""
    columns = attribute_columns(features)
    groupings = {name: tuple(pd.factorize(column_text(features, name, label))[0]) for name in columns}
    varying = [name for name in [*name_columns(features), *columns] if any(groupings[name])] or columns[:1]
    if len({groupings[name] for name in varying}) != 1:
        raise InputError(Message("factor.pick_column", file=label, columns=columns))
    return varying[0]


def _codes_present(samples: Floats, label: str) -> list[float]:
    codes = np.sort(pd.unique(samples[np.isfinite(samples)]))
    if len(codes) > MAX_CLASSES:
        raise InputError(Message("limit.classes", file=label, classes=len(codes), most=MAX_CLASSES))
    return codes.tolist()


def _indicators(
    name: str, shares: dict[str, Floats], target: WindowGrid, label: str
) -> tuple[dict[str, Floats], list[Message]]:
    """Leave out the commonest class, and pool the rare ones."""
    cover = {title: float(values[target.inside].mean()) for title, values in shares.items()}
    baseline = max(cover, key=cover.__getitem__)
    rare = [title for title in cover if cover[title] < MIN_CLASS_SHARE]
    kept = {title: values for title, values in shares.items() if title != baseline and title not in rare}
    notes = [Message("factor.baseline", name=name, baseline=baseline, share=percent(cover[baseline]))]
    if rare:
        pool = baseline
        if sum(cover[title] for title in rare) >= MIN_CLASS_SHARE:
            pool = _POOL
            kept[pool] = np.sum([shares[title] for title in rare], axis=0)
        notes.append(Message("factor.pooled", name=name, share=MIN_CLASS_SHARE, pool=pool, classes=rare))
    if not kept:
        raise InputError(
            Message("factor.one_class", name=name, file=label, only=baseline, share=percent(cover[baseline]))
        )
    return kept, notes
