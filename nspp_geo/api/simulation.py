"""The public `simulate`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from numbers import Integral
from typing import Any, TypeAlias

import geopandas as gpd
import numpy as np
import shapely
import xarray as xr

from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.projection import metres_per_unit
from nspp_geo.adapters.raster.covariates import read_covariates
from nspp_geo.adapters.vector.windows import ProjectedWindow, read_window
from nspp_geo.api.clustering import Clustering, cluster_law
from nspp_geo.api.places import read_places
from nspp_geo.api.settings import MOST_REGIONS, LinkName, Settings
from nspp_geo.errors import InputError
from nspp_geo.events import EventTable
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Raster
from nspp_geo.model.offspring import Scope
from nspp_geo.model.priors import FIELD_PARAMETERS, Prior
from nspp_geo.model.problem import Window, window_diagonal
from nspp_geo.model.random_points import spread_points
from nspp_geo.model.shot_noise import ShotNoise, draw_clustered
from nspp_geo.model.simulation import Truth, draw_field, draw_generators
from nspp_geo.model.voronoi import voronoi_cells
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2, as_raster, attributes, output_grid
from nspp_geo.study import Account, Study
from nspp_geo.text.messages import Message, Option

MOST_CANDIDATES = 50_000_000  # the points that thinning starts from
_CENTRING_POINTS = 20_000
_MOMENTS = 100_000  # spread evenly over the period, as the sample of its dates
_SECONDS_PER_DAY = 86_400

Surface: TypeAlias = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """Simulated events and the truth behind them, from `simulate`. Intensities are events per km².

    Attributes:
        study: The events, window and covariates, ready for `fit`.
    """

    study: Study
    _truth: Truth
    _realised: ShotNoise
    _field_parameters: Floats

    def __repr__(self) -> str:
        return f"<Simulation: events={len(self.study.events)}, regions={len(self._truth.bounds)}>"

    def intensity(self, *, pixel: float | None = None) -> xr.DataArray:
        """Map the true intensity. With clusters it is that of further events from the same clusters.

        Args:
            pixel: The side of a pixel, in metres.

        Returns:
            Its values at the centres of the pixels that a fit's rasters have. NaN off the window.
        """
        return self._raster(self._realised.intensity, pixel, Message("raster.truth"))

    def background(self, *, pixel: float | None = None) -> xr.DataArray:
        """Map the true intensity with the particular clusters averaged out.

        Args:
            pixel: The side of a pixel, in metres.

        Returns:
            A raster like that of `intensity`, and equal to it without clusters.
        """
        return self._raster(self._truth.intensity, pixel, Message("raster.true_background"))

    def intensity_at(self, points: Any) -> Floats:
        """Give the true intensity at some places.

        Args:
            points: (longitude, latitude) pairs, or a GeoSeries.

        Returns:
            A value for each. NaN off the window.
        """
        return self._at(self._realised.intensity, read_places(points, self.study))

    def background_at(self, points: Any) -> Floats:
        """Give the true background at some places.

        Args:
            points: (longitude, latitude) pairs, or a GeoSeries.

        Returns:
            A value for each. NaN off the window.
        """
        return self._at(self._truth.intensity, read_places(points, self.study))

    def partition(self) -> gpd.GeoDataFrame:
        """Give the true regions.

        Returns:
            Their polygons in order, with each one's `bound`, `mean`, `sd`, `range` and `exponent`.
        """
        window = self.study.window
        truth = self._truth
        columns = {
            "region": np.arange(len(truth.bounds)) + 1,
            "bound": truth.bounds * M2_PER_KM2,
            **dict(zip(FIELD_PARAMETERS, self._field_parameters.T, strict=True)),
        }
        cells = shapely.intersection(voronoi_cells(truth.generators, window.bounds), window)
        return gpd.GeoDataFrame(columns, geometry=cells, crs=self.study.crs)

    def replicate(self, seed: int) -> gpd.GeoSeries:
        """Draw other events from the same intensity, for `Posterior.validate`.

        Args:
            seed: Of the new events.

        Returns:
            Their places. Local coordinates are in the study's `unit`.
        """
        events = self._realised.draw_events(random_stream(seed, 1))
        scale = metres_per_unit(self.study.unit) if self.study.crs is None else 1.0
        return gpd.GeoSeries(shapely.points(events / scale), crs=self.study.crs)

    def _raster(self, surface: Surface, pixel: float | None, title: Message) -> xr.DataArray:
        grid = output_grid(self.study.window, pixel)
        values = self._at(surface, grid.centres().reshape(-1, 2)).reshape(grid.shape)
        raster = as_raster(values, grid, self.study.crs).rename("truth")
        return raster.assign_attrs(attributes(long_name=title, units=Message("unit.intensity")))

    def _at(self, surface: Surface, places: Floats) -> Floats:
        shapely.prepare(self.study.window)
        inside = shapely.intersects_xy(self.study.window, *places.T)
        values = np.full(len(places), np.nan)
        values[inside] = surface(places[inside]) * M2_PER_KM2
        return values


def simulate(
    window: Any,
    *,
    bounds: float | Sequence[float],
    generators: Any = None,
    prior: Prior | None = None,
    link: LinkName = "probit",
    covariates: Mapping[str, Any] | None = None,
    coefficients: Mapping[str, float | Sequence[float]] | None = None,
    clusters: Clustering | None = None,
    start: date | str | None = None,
    end: date | str | None = None,
    crs: Any = None,
    unit: str | None = None,
    seed: int = 1,
) -> Simulation:
    """Draw an intensity from the model, and events from that intensity.

    Fields are drawn by circulant embedding on a mesh of 512 cells along the window's longer side, and are
    bilinear between its nodes. A long range coarsens the mesh until covariances are within 0.001 σ² of the
    formula. Edges are true lines, and events come from Poisson thinning.

    Args:
        window: As in `load`.
        bounds: Each region's λ*, in events per km². Their number is the number of regions.
        generators: A point in each region: (longitude, latitude) pairs, a GeoSeries, or local coordinates.
            By default they are drawn from the repulsive prior.
        prior: The fields' parameters and the repulsion. Those that it leaves open are drawn from it.
            By default `Prior.paper()`.
        link: As in `fit`.
        covariates: As in `load`.
        coefficients: For each covariate, its effect per unit, or a list with one for each region.
            Covariates are centred on their average over the window, as in `fit`.
        clusters: Their law. The other arguments then describe the background, so the expected number of
            events stays the same.
        start: The first day. With `end` it gives the events dates, which are spread evenly.
        end: The last day.
        crs: As in `load`.
        unit: As in `load`.
        seed: Of all random numbers.

    Returns:
        The events, and the truth behind them.

    Raises:
        InputError: An argument cannot be used, or the largest bound times the area passes 50 million.

    >>> import shapely
    >>> simulate(shapely.box(0, 0, 10, 10), bounds=[5, 15], crs="local", unit="km").partition().bound.tolist()
    [5.0, 15.0]
    """
    levels, prior = checked_model(bounds, prior, link)
    rng = random_stream(seed)
    period = _period(start, end)
    law = cluster_law(clusters, dated=period is not None)
    area = read_window(window, crs=crs, unit=unit)
    regions = len(levels)
    polygon = area.polygon
    study = empty_study(area, unit)
    _check_candidates(levels.max(), polygon.area / M2_PER_KM2)
    effects = _coefficients(coefficients or {}, list(covariates or {}), regions)
    rasters = read_covariates(covariates, None, None, area, unit).covariates
    if generators is None:
        sites = draw_generators(polygon, regions, prior, 1, rng)[0]
    else:
        sites = _checked_generators(generators, study, regions)
    diagonal = window_diagonal(polygon)
    parameters = np.array([prior.field_parameters(rng.normal(size=4), n, diagonal) for n in range(regions)])
    truth = Truth(
        window=polygon,
        generators=sites,
        bounds=levels / M2_PER_KM2,
        fields=tuple(draw_field(polygon, field, rng) for field in parameters),
        link=link,
        covariates=tuple(_centred(raster, polygon) for raster in rasters.values()),
        coefficients=effects,
    )
    events, days, drawn = draw_clustered(truth, law, _scope(polygon, period), rng)
    account = Account(read=len(events), notes=(Message("simulate.note", seed=seed), *area.notes))
    study = replace(study, table=EventTable(events), account=account, covariates=rasters)
    return Simulation(study if period is None else _dated(study, days, period), truth, drawn, parameters)


def empty_study(area: ProjectedWindow, unit: str | None) -> Study:
    """A window with no events yet."""
    return Study(
        events=np.empty((0, 2)), window=area.polygon, crs=area.crs, account=Account(read=0), unit=unit
    )


def places_in_window(points: Any, study: Study, keyword: str) -> Floats:
    """The caller's points in metres, none of which may lie off the window."""
    places = read_places(points, study)
    if not shapely.intersects_xy(study.window, *places.T).all():
        code = "places.outside_local" if study.crs is None else "places.outside"
        raise InputError(Message(code, option=Option(keyword)))
    return places


def checked_model(bounds: Any, prior: Prior | None, link: LinkName) -> tuple[Floats, Prior]:
    """The bounds as an array, and the prior, once they and the link are known to make a model."""
    Settings(link=link)
    levels = _numbers(bounds)
    prior = Prior.paper() if prior is None else prior
    if not (1 <= len(levels) <= MOST_REGIONS and np.all(levels >= 0)):
        raise InputError(Message("simulate.bad_bounds", most=MOST_REGIONS, given=bounds))
    if not isinstance(prior, Prior):
        raise InputError(Message("simulate.bad_prior", given=prior))
    if prior.regions_named() - {len(levels)}:
        raise InputError(Message("simulate.prior_lengths", count=len(levels)))
    return levels, prior


def random_stream(seed: int, purpose: int = 0) -> np.random.Generator:
    """A generator for one purpose, independent of the same seed's for another."""
    if not (isinstance(seed, Integral) and seed >= 0):
        raise InputError(Message("simulate.bad_seed", given=seed))
    return np.random.default_rng([int(seed), purpose])


def _check_candidates(bound: float, area: float) -> None:
    if bound * area > MOST_CANDIDATES:
        raise InputError(
            Message("simulate.too_many_candidates", bound=bound, area=area, most=MOST_CANDIDATES)
        )


def _period(start: date | str | None, end: date | str | None) -> tuple[date, date] | None:
    first, last = PointOptions(start=start, end=end).period
    if first and last:
        return first, last
    if first or last:
        raise InputError(Message("simulate.half_period"))
    return None


def _scope(window: Window, period: tuple[date, date] | None) -> Scope:
    if period is None:
        return Scope(window)
    days = (period[1] - period[0]).days + 1
    return Scope(window, period=days, usual_days=(np.arange(_MOMENTS) + 0.5) * days / _MOMENTS)


def _dated(study: Study, days: Floats, period: tuple[date, date]) -> Study:
    times = np.datetime64(period[0], "s") + (days * _SECONDS_PER_DAY).astype("timedelta64[s]")
    first, last = (time.item().date() for time in (times.min(), times.max())) if len(times) else (None, None)
    return replace(
        study,
        table=EventTable(study.events, times),
        period=period,
        account=replace(study.account, first=first, last=last),
    )


def _numbers(given: Any) -> Floats:
    """A number or a list of finite numbers as a vector, and anything else as an empty one."""
    try:
        values = np.atleast_1d(np.asarray(given, float))
    except (TypeError, ValueError):
        return np.empty(0)
    return values if values.ndim == 1 and np.isfinite(values).all() else np.empty(0)


def _coefficients(given: Mapping[str, Any], names: list[str], regions: int) -> Floats:
    if unmatched := set(given) ^ set(names):
        raise InputError(Message("simulate.unmatched", name=min(unmatched)))
    effects = np.empty((regions, len(names)))
    for column, name in enumerate(names):
        if len(values := _numbers(given[name])) not in (1, regions):
            raise InputError(Message("simulate.bad_coefficient", name=name))
        effects[:, column] = values
    return effects


def _checked_generators(given: Any, study: Study, regions: int) -> Floats:
    sites = places_in_window(given, study, "generators")
    if not len(sites) == len(np.unique(sites, axis=0)) == regions:
        raise InputError(Message("simulate.bad_generators", count=regions))
    return sites


def _centred(raster: Raster, window: Window) -> Raster:
    average = raster.at(spread_points(window, _CENTRING_POINTS)).mean(dtype=float)
    return Raster(raster.grid, raster.values - average)
