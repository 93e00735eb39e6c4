"""The forecast of the next season: one history, its components stacked once, and the law of its counts."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from nspp_geo.forecast.components import (
    Fit,
    Smoothing,
    components_of,
    fitted_components,
    fitted_offset,
    kind_of_fit,
    smoothed_components,
)
from nspp_geo.forecast.constants import CONSTANTS, Constants
from nspp_geo.forecast.counts import CountLaw
from nspp_geo.forecast.history import History, read_history
from nspp_geo.forecast.stacking import Weights, mix
from nspp_geo.forecast.total import next_total
from nspp_geo.forecast.verification import Verification, choose_weights, verify
from nspp_geo.forecast.wording import describe_method
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid
from nspp_geo.posterior.geometry.output_grid import attributes, from_raster, output_grid
from nspp_geo.posterior.geometry.smoothing import Bins
from nspp_geo.posterior.intensity.surfaces import mean_background
from nspp_geo.posterior.result import Hindcast, Result
from nspp_geo.text.messages import Message


@dataclass(frozen=True, eq=False)
class Forecast:
    """What a fit says of the next season, or without seasons of the next period like its own.

    Attributes:
        verifications: The past seasons on which the weights were learned.
        weights: Those of the components, which add up to 1.
        law: That of the counts, whose `total` has the events to expect.
    """

    result: Result
    history: History
    verifications: list[Verification]
    weights: Weights
    law: CountLaw

    @property
    def is_of_one_season(self) -> bool:
        """False for a period of several years that was read without seasons, and is forecast whole."""
        return self.result.study.seasons is not None or self.history.first_fitted == max(self.history.totals)

    def raster(self, background: xr.DataArray) -> xr.DataArray:
        """Events per km², on the grid of the fit's mean background. `smoothing` says how it was made."""
        study = self.result.study
        fit = _fit_on_pixels(self.result, background)
        fitted = mix(self.weights, fitted_components(self.weights, fit))
        values = self.law.total.mean * fit.bins.density(fitted + self._smoothed(fit.bins))
        method = describe_method(study, self.history, self.weights, len(self.verifications), self.law.total)
        labels = attributes(long_name=Message("raster.forecast"), units=Message("unit.intensity"))
        return fit.bins.draw(values, background).rename("forecast").assign_attrs(labels, smoothing=method)

    def _smoothed(self, pixels: Bins) -> Floats:
        """The smoothed components' part of the density."""
        usual = output_grid(pixels.window)
        # Regridding blurs the finest smoothing, so the map's own pixels serve unless they are far from usual.
        bins = pixels if 0.5 < pixels.grid.spacing / usual.spacing < 1.5 else Bins(pixels.window, usual)
        offset = fitted_offset(self.result, bins)
        smoothing = Smoothing(self.history, bins, offset, self.law.constants.recency)
        density = mix(self.weights, smoothed_components(self.weights, smoothing))
        return bins.onto(pixels, density, self.result.study.exposure)


def make_forecast(result: Result, constants: Constants = CONSTANTS) -> Forecast:
    """A fit's forecast. One without dates is refused."""
    study = result.study
    history = read_history(study)
    kind = kind_of_fit(result.draws.clusters is not None)
    verifications = verify(history, study.window, result.hindcasts, kind, constants)
    weights = choose_weights(history, study.window, verifications, kind, constants)
    total = next_total(history, constants)
    if study.seasons is None:  # the same period again, with the total that it had if observed whole
        total = total._replace(mean=len(study.events) / history.period_share, growth=0.0)
    law = CountLaw(total, history, [season.dispersions for season in verifications], constants)
    return Forecast(result, history, verifications, weights, law)


def hindcast(result: Result, grid: Grid) -> Hindcast:
    """What a fit of earlier seasons says of the next, on one of the output grids."""
    fit = _fit_on_pixels(result, mean_background(result, grid.spacing))
    components = fitted_components(components_of(kind_of_fit(result.draws.clusters is not None)), fit)
    return Hindcast(grid, components, fitted_offset(result, fit.bins).astype(np.float32))


def _fit_on_pixels(result: Result, background: xr.DataArray) -> Fit:
    values, grid = from_raster(background)
    return Fit(result, Bins(result.study.window, grid), np.nan_to_num(values))
