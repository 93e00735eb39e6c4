"""The account of a reading as plain values: what `inspect --json` prints and summary.json records."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from nspp_geo.adapters.area_options import AreaOptions
from nspp_geo.adapters.loading import own_window, read_study
from nspp_geo.adapters.points.events import read_events
from nspp_geo.adapters.points.joining import name_of_all
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.points.sizes import account_for_sizes
from nspp_geo.adapters.points.sources import as_inputs
from nspp_geo.adapters.projection import WGS84, project_points
from nspp_geo.errors import InputError
from nspp_geo.events import EventTable
from nspp_geo.model.arrays import Floats, Times
from nspp_geo.model.seasons import Seasons
from nspp_geo.options import declared_options
from nspp_geo.sizes import Sizing, choose_sizing, sizes_of
from nspp_geo.study import Account, Study
from nspp_geo.text.messages import Message, Option


def inspect(points: Any, window: Any = None, **options: Any) -> dict[str, Any]:
    """What a fit would use and drop. It takes the options of `load`, and needs no window.

    >>> account = inspect([(179.0, -17.0), (-178.0, -16.0)])
    >>> account["events"], account["centroid"]
    (2, [-179.5, -16.5])
    """
    if window is not None or own_window(points) is not None:
        return describe(read_study(points, window, **options))
    for name in declared_options(AreaOptions):
        value = options.pop(name, None)
        if value is not None and not (isinstance(value, dict | list | tuple) and not value):
            raise InputError(Message("window.needed_by_option", option=Option(name)))
    reading = PointOptions(**options)
    events = read_events(points, None, None, reading)
    table = events.table
    on_sizes = account_for_sizes(name_of_all(as_inputs(points)), table, reading)
    return (
        _figures(events.account, len(table), events.lonlat)
        | _seasons(events.seasons, table.times)
        | _sizes(choose_sizing(table, reading.size, reading.large), table)
        | _remarks(replace(events.account, notes=(*events.account.notes, *on_sizes)))
    )


def describe(study: Study) -> dict[str, Any]:
    """A study's account. `centroid` is None for a plot, which has no longitude or latitude."""
    lonlat = None if study.crs is None else project_points(study.events, study.crs, WGS84)
    figures = _figures(study.account, len(study.events), lonlat)
    return (
        figures
        | {"area_km2": study.window.area / 1e6, "covariates": _ranges(study)}
        | _seasons(study.seasons, study.times)
        | _sizes(study.sizing, study.table)
        | _remarks(study.account)
    )


def _sizes(sizing: Sizing | None, table: EventTable) -> dict[str, Any]:
    if sizing is None:
        return {}
    sizes = sizes_of(table, sizing)
    is_large = sizes >= sizing.least
    figures = {
        "column": sizing.column,
        "large": sizing.least,
        "is_default": sizing.is_default,
        "large_events": int(is_large.sum()),
        "unknown": int(np.isnan(sizes).sum()),
        "median": float(np.nanmedian(sizes)),
        "largest": float(np.nanmax(sizes)),
        "share_in_large": float(sizes[is_large].sum() / np.nansum(sizes)),
    }
    return {"sizes": figures}


def _seasons(seasons: Seasons | None, times: Times | None) -> dict[str, Any]:
    if seasons is None or times is None:
        return {}
    rows = [
        {"year": year, "events": events, "observed": round(seasons.shares[year], 3)}
        for year, events in seasons.totals(seasons.season.years(times)).items()
    ]
    return {"season": str(seasons.season), "seasons": rows}


def _ranges(study: Study) -> dict[str, dict[str, float]]:
    """Each covariate's least, mean and greatest value over the cells whose centres are in the window."""
    shapely.prepare(study.window)
    grids = {raster.grid for raster in study.covariates.values()}
    within = {
        grid: shapely.intersects_xy(study.window, *np.moveaxis(grid.centres(), -1, 0)) for grid in grids
    }
    ranges = {}
    for name, raster in study.covariates.items():
        values = raster.values[within[raster.grid]] if within[raster.grid].any() else raster.values
        ranges[name] = {
            "min": float(values.min()),
            "mean": float(values.mean(dtype=float)),
            "max": float(values.max()),
        }
    return ranges


def _figures(account: Account, events: int, lonlat: Floats | None) -> dict[str, Any]:
    return {
        "read": account.read,
        "dropped": dict(account.dropped),
        "events": events,
        "first": account.first.isoformat() if account.first else None,
        "last": account.last.isoformat() if account.last else None,
        "centroid": _centroid(lonlat) if lonlat is not None and events else None,
    }


def _remarks(account: Account) -> dict[str, Any]:
    return {
        "satellites": dict(account.satellites),
        "sources": dict(account.sources),
        "notes": list(account.notes),
        "warnings": list(account.warnings),
    }


def _centroid(lonlat: Floats) -> list[float]:
    """The mean longitude and latitude, with the circle cut on the side away from the events."""
    lon, lat = lonlat.T
    middle = np.degrees(np.angle(np.exp(1j * np.radians(lon)).mean()))
    mean = middle + _wrapped(lon - middle).mean()
    return [round(float(_wrapped(mean)), 7), round(float(lat.mean()), 7)]


def _wrapped(degrees: Floats) -> Floats:
    return (degrees + 180) % 360 - 180
