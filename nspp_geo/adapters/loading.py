"""`load`: points, a window and covariates, from files or objects, joined into a study."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any

from nspp_geo.adapters.area_options import AreaOptions
from nspp_geo.adapters.paths import as_tiles, files_among, is_path, label_of, split_source
from nspp_geo.adapters.points.events import EventsRead, read_events
from nspp_geo.adapters.points.joining import name_of_all
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.points.placing import inside
from nspp_geo.adapters.points.remembered import MERGING, read_alike, recalled, record_of
from nspp_geo.adapters.points.sizes import account_for_sizes
from nspp_geo.adapters.points.sources import as_inputs, input_name
from nspp_geo.adapters.projection import WGS84, project_points
from nspp_geo.adapters.spatstat import pattern_source
from nspp_geo.adapters.vector.windows import ProjectedWindow, read_window
from nspp_geo.errors import InputError, NsppWarning
from nspp_geo.options import documents, keywords_for
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

_PLAIN_JUMP = 270  # an edge that spans more degrees, as from 177 to −178, is meant to cross the antimeridian


@documents(PointOptions, AreaOptions)
def load(
    points: Any,
    window: Any = None,
    *,
    covariates: Mapping[str, Any] | None = None,
    factors: Mapping[str, Any] | None = None,
    distances: Mapping[str, Any] | None = None,
    slopes: Mapping[str, Any] | None = None,
    curves: str | Sequence[str] | None = None,
    exposure: Any = None,
    nodata: Mapping[str, float | Sequence[float]] | None = None,
    x: str | None = None,
    y: str | None = None,
    time: str | None = None,
    date_order: str | None = None,
    crs: Any = None,
    unit: str | None = None,
    start: date | str | None = None,
    end: date | str | None = None,
    season: str | None = None,
    where: Mapping[str, Any] | None = None,
    centroids: bool | None = None,
    merge: bool | None = None,
    merge_km: float | None = None,
    merge_days: float | None = None,
    size: str | None = None,
    large: float | None = None,
    window_layer: str | None = None,
    window_where: Mapping[str, Any] | None = None,
) -> Study:
    """Read events, their window and any covariates, and bring them into one equal-area CRS.

    Args:
        points: A table, a vector file or a spatstat `ppp` file, or a list of them; a folder of
            `download_fires`; a DataFrame, a GeoDataFrame, shapely points, or an array with shape (n, 2).
        window: A vector file, a place's name such as "geoboundaries:ESP" or "geobr:MT", a GeoDataFrame or a
            shapely polygon. A `ppp` brings its own.
        covariates: Names and their rasters: a path, "PATH:BAND" or an xarray array. A list makes a mosaic,
            and a number at its end fills what is left.
        factors: Names and their classes: a raster, or polygons as "PATH:COLUMN".
        distances: Names and their lines, points or polygons, or a list of sources. Each makes a covariate of
            the metres to the nearest, whose log acts.
        slopes: Names and their rasters of heights in metres. Each makes a covariate of the slope in degrees.
        curves: The names of the covariates whose effect may bend.
        exposure: A raster of what is at risk. Points where it is zero are dropped.
        nodata: A fill value, or several, that a raster does not declare, by its name above or as "exposure".
        x: The column of longitudes or eastings, if its name is unusual; or one that holds both coordinates.
        y: That of latitudes or northings.
        time: That of dates.
        date_order: "dmy", "mdy" or "ymd", for dates such as 01/02/2024.
        crs: The CRS of inputs that state none, or "local" for local coordinates. Degrees are WGS 84.
        unit: "m" or "km", for local coordinates.
        start: The first day to keep.
        end: The last day to keep.
        season: The days to keep of every year, such as "05-01:08-31". They may cross the new year.
        where: Columns, and a value or a list for each: {"satellite": "NOAA-20", "confidence": ">=80"}.
        merge: Whether to merge detections into events. By default only INPE and FIRMS files are merged.
        merge_km: Detections this close are one event: 2 km by default. Giving it turns merging on.
        merge_days: The same in time: 3 days by default.
        window_layer: The window's layer, in a file of several.
        window_where: Columns, and the values of the features that make the window.

    Returns:
        The study. Its `account` says what became of every row.

    Raises:
        InputError: Where an input cannot be used, or could be read in two ways.

    >>> import shapely
    >>> study = load([(1, 1), (2, 3), (9, 9)], shapely.box(0, 0, 5, 5), crs="local", unit="km")
    >>> study.events.tolist(), study.account.dropped
    ([[1000.0, 1000.0], [2000.0, 3000.0]], {'outside the window': 1})
    """
    options = keywords_for(PointOptions, locals()) | keywords_for(AreaOptions, locals())
    study = read_study(points, window, **options)
    for warning in study.account.warnings:
        warnings.warn(warning, NsppWarning, stacklevel=2)
    return study


def read_study(
    points: Any,
    window: Any,
    *,
    covariates: Mapping[str, Any] | None = None,
    factors: Mapping[str, Any] | None = None,
    distances: Mapping[str, Any] | None = None,
    slopes: Mapping[str, Any] | None = None,
    curves: str | Sequence[str] | None = None,
    exposure: Any = None,
    nodata: Mapping[str, float | Sequence[float]] | None = None,
    window_layer: str | None = None,
    window_where: Mapping[str, Any] | None = None,
    **point_options: Any,
) -> Study:
    """`load`, for callers that report the account's warnings themselves."""
    options = PointOptions(**point_options)
    window = _named_window(points, window, window_layer)
    read = partial(
        read_window, window, layer=window_layer, where=window_where, crs=options.crs, unit=options.unit
    )
    area, doubts = _way_round(read, points, options, label_of(window))
    rasters = {}
    drivers = {}
    at_risk = None
    notes = area.notes
    named = {"covariates": covariates, "factors": factors, "distances": distances, "slopes": slopes}
    if any(named.values()) or curves or nodata or exposure is not None:
        from nspp_geo.adapters.raster.covariates import checked_curves, read_covariates

        layers = read_covariates(
            covariates, factors, exposure, area, options.unit, nodata, distances=distances, slopes=slopes
        )
        numeric = [*(covariates or ()), *(distances or ()), *(slopes or ())]
        curves = checked_curves(curves or (), {name: layers.covariates[name] for name in numeric})
        rasters = layers.covariates
        drivers = layers.drivers
        at_risk = layers.exposure
        notes = (*notes, *layers.notes)
        doubts = [*doubts, *layers.warnings]
    study = _study(read_events(points, area, at_risk, options), area, options)
    notes = (*account_for_sizes(name_of_all(as_inputs(points)), study.table, options), *notes)
    account = replace(
        study.account,
        sources=study.account.sources | _source_names(window, named, exposure),
        notes=tuple(dict.fromkeys([*study.account.notes, *notes])),
        warnings=(*study.account.warnings, *doubts),
    )
    inputs = [
        points,
        window,
        *(source for sources in named.values() for source in (sources or {}).values()),
        exposure,
    ]
    files = files_among(tile for source in inputs for tile in as_tiles(source))
    return replace(
        study,
        account=account,
        covariates=rasters,
        drivers={name: replace(driver, bends=name in (curves or ())) for name, driver in drivers.items()},
        exposure=at_risk,
        unit=options.unit,
        reading=record_of(options),
        files=files,
    )


def load_events(points: Any, study: Study, **point_options: Any) -> Study:
    """Other events, read as a study's own were, in its window and CRS and with its covariates and exposure.

    The options are those of `load` that concern points, and override what the study remembers. Warnings are
    left in the account.
    """
    given = {keyword: value for keyword, value in point_options.items() if value is not None}
    area = ProjectedWindow(study.window, study.crs, ())

    def read(options: PointOptions) -> Study:
        return _study(read_events(points, area, study.exposure, options), area, options)

    remembered = recalled(study, given)
    other, doubts = read_alike(read, study, given, remembered)
    unmerged = {keyword: value for keyword, value in remembered.items() if keyword not in MERGING}
    if other.times is None and study.times is not None and unmerged != remembered:
        # Without dates, merging would join all the events that a place has ever had.
        other, doubts = read_alike(read, study, given, unmerged)
    has_unit = given.get("unit", study.unit) is not None
    if study.crs is None and not has_unit and inside(area, 1000 * other.events).mean() > 0.5:
        raise InputError(Message("window.unclear_unit"))
    account = replace(
        other.account,
        sources=study.account.sources | other.account.sources,
        warnings=(*other.account.warnings, *doubts),
    )
    return replace(
        other, account=account, covariates=study.covariates, drivers=study.drivers, exposure=study.exposure
    )


def own_window(points: Any) -> Any:
    """The points themselves where they are one spatstat pattern, which holds its window. Otherwise None."""
    first, *others = as_inputs(points)
    return None if others else pattern_source(first)


def _named_window(points: Any, window: Any, layer: str | None) -> Any:
    """A pattern's own window, unless another file or another object of its file is named."""
    is_same_file = is_path(window) and files_among([window]) == files_among(as_inputs(points)) != ()
    if window is None or (is_same_file and layer is None and split_source(window)[1] is None):
        window = own_window(points) or window
    if window is None:
        raise InputError(Message("window.missing"))
    return window


def _way_round(
    read: Callable[..., ProjectedWindow], points: Any, options: PointOptions, label: str
) -> tuple[ProjectedWindow, list[Message]]:
    """The window, and a warning if an edge of it could go either way round the Earth."""
    short = read()
    if short.jump is None:
        return short, []
    lonlat = read_events(points, None, None, replace(options, merge=False)).lonlat
    assert lonlat is not None  # only a window in degrees can jump

    def held(area: ProjectedWindow) -> int:
        return int(inside(area, project_points(lonlat, WGS84, area.crs)).sum())

    outside = len(lonlat) - held(short)
    is_doubtful = short.jump < _PLAIN_JUMP
    if not is_doubtful and outside < held(short):
        return replace(short, notes=(*short.notes, Message("window.crosses", file=label))), []
    with suppress(InputError):  # the long way may not fit in a hemisphere
        if (is_doubtful or not held(short)) and held(long := read(long_way=True)) > held(short):
            return long, [Message("window.long_way", file=label, span=short.jump)]
    return short, [
        Message("window.short_way", file=label, span=short.jump, outside=outside, points=len(lonlat))
    ]


def _study(events: EventsRead, window: ProjectedWindow, options: PointOptions) -> Study:
    account = events.account
    start, end = options.period
    if events.seasons is not None:
        start, end = events.seasons.days()[[0, -1]].tolist()
    return Study(
        table=events.table,
        window=window.polygon,
        crs=window.crs,
        account=account,
        period=(start or account.first, end or account.last) if account.first and account.last else None,
        coverage=events.coverage,
        seasons=events.seasons,
        industry=events.industry,
        earlier=events.earlier if len(events.earlier) else None,
    )


def _source_names(
    window: Any, by_role: Mapping[str, Mapping[str, Any] | None], exposure: Any
) -> dict[str, list[str]]:
    def named(layers: Mapping[str, Any] | None) -> list[str]:
        return [
            Message("values.named", name=name, value=tile)
            for name, source in (layers or {}).items()
            for tile in _tile_names(source)
        ]

    names = {
        "window": [input_name(window)],
        **{role: named(layers) for role, layers in by_role.items()},
        "exposure": [] if exposure is None else _tile_names(exposure),
    }
    return {role: listed for role, listed in names.items() if listed}


def _tile_names(source: Any) -> list[str]:
    return [f"{tile:g}" if isinstance(tile, int | float) else input_name(tile) for tile in as_tiles(source)]
