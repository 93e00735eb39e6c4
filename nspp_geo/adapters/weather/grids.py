"""Weather as a NetCDF grid. Some of its nodes stand for stations."""

import math
from contextlib import nullcontext
from typing import Any

import numpy as np
import pandas as pd
import shapely
import xarray as xr

from nspp_geo.adapters.paths import is_path, label_of, split_source
from nspp_geo.adapters.projection import WGS84, looks_like_degrees, project_points
from nspp_geo.adapters.raster import cf
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.adapters.weather.variables import find_variables, in_our_unit
from nspp_geo.adapters.wording import listing
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.text.messages import Message

_MOST_NODES = 150
_NETCDF_MARKS = (b"CDF", b"\x89HD")


def is_grid(given: Any) -> bool:
    """Whether it is an xarray object, or a file in either of NetCDF's formats."""
    if not is_path(given):
        return isinstance(given, xr.Dataset | xr.DataArray)
    path, _ = split_source(given)
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return stream.read(3) in _NETCDF_MARKS


def read_grid(given: Any, window: ProjectedWindow) -> pd.DataFrame:
    """The `x`, `y` and `time` of the nodes about a window, and their variables in our units."""
    label = label_of(given)
    try:
        with xr.open_dataset(split_source(given)[0]) if is_path(given) else nullcontext(given) as opened:
            dataset = (
                opened.to_dataset(name=opened.name or "") if isinstance(opened, xr.DataArray) else opened
            )
            return _read(label, _with_wind_speed(dataset), window)
    except InputError:
        raise
    except (OSError, ValueError, TypeError) as error:
        raise InputError(Message("weather.unreadable", file=label, cause=error)) from error


def _read(label: str, dataset: xr.Dataset, window: ProjectedWindow) -> pd.DataFrame:
    names = [str(name) for name, array in dataset.data_vars.items() if array.ndim >= 3]
    variables = find_variables(label, names)
    if not variables:
        raise InputError(Message("weather.no_variables", file=label, columns=listing(names, 30)))
    tables = []
    for key, position in variables.items():
        array = dataset[names[position]]
        values, places, times = _at_nodes(label, cf.with_axes(array, dataset, label), dataset, window)
        columns = {
            "x": np.tile(places[:, 0], len(times)),
            "y": np.tile(places[:, 1], len(times)),
            "time": np.repeat(times, len(places)),
            key: in_our_unit(label, names[position], key, values, array.attrs.get("units")).ravel(),
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables)


def _with_wind_speed(dataset: xr.Dataset) -> xr.Dataset:
    """ERA5 gives the wind as two components."""
    if "si10" in dataset or not {"u10", "v10"} <= set(dataset):
        return dataset
    return dataset.assign(si10=np.hypot(dataset["u10"], dataset["v10"]))


def _at_nodes(
    label: str, array: xr.DataArray, dataset: xr.Dataset, window: ProjectedWindow
) -> tuple[Floats, Floats, np.ndarray]:
    """The values with shape (time, node), the nodes in the window's CRS, and the times."""
    x = cf.find_axis(array, "x", label)
    y = cf.find_axis(array, "y", label)
    dated = [dim for dim in array.dims if dim in array.coords and array[dim].dtype.kind == "M"]
    others = [dim for dim in array.dims if dim not in (x, y, *dated)]
    if len(dated) != 1 or any(array.sizes[dim] > 1 for dim in others):
        raise InputError(Message("weather.no_time_axis", file=label, dimensions=array.dims))
    unit = cf.axis_unit(array[x])
    nodes = np.stack(np.meshgrid(array[x], array[y], indexing="ij"), -1) * (1000.0 if unit == "km" else 1.0)
    if window.crs is not None:
        crs = cf.array_crs(array, dataset, unit)
        if crs is None and not looks_like_degrees([*nodes.min(axis=(0, 1)), *nodes.max(axis=(0, 1))]):
            raise InputError(Message("raster.not_placed", file=label))
        nodes = project_points(nodes.reshape(-1, 2), crs or WGS84, window.crs).reshape(nodes.shape)
    columns, rows = _nodes_about(nodes, window)
    chosen = array.squeeze(others).isel({x: columns, y: rows}).transpose(dated[0], x, y)
    values = chosen.to_numpy().astype(float).reshape(len(chosen), -1)
    return values, nodes[columns, rows].reshape(-1, 2), chosen[dated[0]].to_numpy().astype("datetime64[s]")


def _nodes_about(nodes: Floats, window: ProjectedWindow) -> tuple[slice, slice]:
    """Evenly spaced columns and rows over the window's box, or else the nearest node."""
    near = shapely.intersects_xy(window.polygon.envelope, nodes[..., 0], nodes[..., 1])
    distances = np.linalg.norm(nodes - window.polygon.centroid.coords[0], axis=-1)
    near.flat[np.nan_to_num(distances, nan=np.inf).argmin()] = True
    columns, rows = np.nonzero(near)
    step = math.ceil(math.sqrt(near.sum() / _MOST_NODES))
    return slice(columns.min(), columns.max() + 1, step), slice(rows.min(), rows.max() + 1, step)
