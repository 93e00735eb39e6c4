"""Next season's large fires: their components, stacked on past seasons, and the law of their counts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr

from nspp_geo.forecast.constants import CONSTANTS as OF_ALL_FIRES
from nspp_geo.forecast.counts import CountLaw
from nspp_geo.forecast.dispersion import log_likelihoods
from nspp_geo.forecast.large.components import SizedPast
from nspp_geo.forecast.large.constants import CONSTANTS, Constants
from nspp_geo.forecast.next_season import Forecast
from nspp_geo.forecast.stacking import Weights, learn_weights, mix
from nspp_geo.forecast.total import Total
from nspp_geo.forecast.verification import Verification, at_events
from nspp_geo.model.arrays import Floats
from nspp_geo.posterior.geometry.output_grid import attributes, from_raster
from nspp_geo.posterior.geometry.smoothing import Bins
from nspp_geo.sizes import Sizing
from nspp_geo.text.messages import Message

_RESCALINGS = 8


@dataclass(frozen=True, eq=False)
class LargeForecast:
    """What a forecast of all fires, and their past sizes, say of the large ones.

    Attributes:
        verifications: Those of the forecast, for its large fires alone.
        law: That of their counts.
    """

    forecast: Forecast
    forecast_map: xr.DataArray
    sizing: Sizing
    past: SizedPast
    verifications: list[Verification]
    weights: Weights
    law: CountLaw

    @cached_property
    def pixels(self) -> Bins:
        """Those of the maps."""
        return Bins(self.past.study.window, from_raster(self.forecast_map)[1])

    @cached_property
    def share(self) -> Floats:
        """The chance that a fire in each pixel is large."""
        all_fires = np.nan_to_num(from_raster(self.forecast_map)[0])
        pattern = mix(self.weights, self.past.components(self.pixels, all_fires))
        return _local_share(
            self.pixels, pattern, all_fires, self.law.total.mean / self.forecast.law.total.mean
        )

    @cached_property
    def rasters(self) -> xr.Dataset:
        """`large_forecast`, in fires per km², which is the forecast's map times `large_share`."""
        share = self.pixels.draw(self.share, self.forecast_map)
        large = share.copy(data=share.to_numpy() * self.forecast_map.to_numpy())
        labels = attributes(long_name=Message("raster.forecast_of_large"), units=Message("unit.intensity"))
        of_share = attributes(long_name=Message("raster.forecast_share"), units=Message("unit.probability"))
        return xr.Dataset(
            {"large_forecast": large.assign_attrs(labels), "large_share": share.assign_attrs(of_share)}
        )


def forecast_large(
    forecast: Forecast, forecast_map: xr.DataArray, constants: Constants = CONSTANTS
) -> LargeForecast | None:
    """None if the events have no sizes."""
    study = forecast.result.study
    if study.sizing is None:
        return None
    past = SizedPast(study, forecast.history, study.sizing.least, constants)
    verifications = verify_large(past, forecast.verifications)
    weights = _weights(verifications, past)
    law = large_law(past, forecast.law, verifications)
    return LargeForecast(forecast, forecast_map, study.sizing, past, verifications, weights, law)


def verify_large(past: SizedPast, of_all_fires: Sequence[Verification]) -> list[Verification]:
    """Forecast each season's large fires in turn, with the weights that the seasons before it gave."""
    verifications = list[Verification]()
    for season in of_all_fires:
        bins = season.bins
        before = replace(past, history=season.before)
        components = before.components(bins, season.pattern)
        pattern = mix(_weights(verifications, before), components).astype(np.float32)
        events = past.large.of(season.year)
        # Where all components were the same map, the season would only hold the weights to their defaults.
        densities = at_events(components, bins, events if before.chance else events[:0])
        dispersions = log_likelihoods(bins, pattern, events)
        verifications.append(
            Verification(season.year, before.large, events, bins, pattern, densities, dispersions)
        )
    return verifications


def _weights(verifications: Sequence[Verification], past: SizedPast) -> Weights:
    """Past seasons fade as fast as for all fires, whose memory is counted in fires of any size."""
    memory = OF_ALL_FIRES.memory * (len(past.large.events) + 1) / (len(past.known.events) + 1)
    return learn_weights(past.constants.weights, [season.densities for season in verifications], memory)


def _local_share(bins: Bins, pattern: Floats, all_fires: Floats, overall: float) -> Floats:
    """The chance of being large that gives large fires a pattern, and this `overall` share of all fires.

    Where the pattern asks for more large fires than there are fires, the rest are spread over other places.
    """
    density = bins.density(all_fires).astype(float)
    ratios = np.divide(pattern, density, out=np.ones(density.shape), where=density > 0)
    scale = overall
    for _ in range(_RESCALINGS):
        scale *= overall / bins.integral(np.minimum(scale * ratios, 1) * density)
    return np.minimum(scale * ratios, 1)


def large_law(past: SizedPast, of_all_fires: CountLaw, verifications: Sequence[Verification]) -> CountLaw:
    """The law of the counts of large fires. A fire whose size is not known may be large, like any other."""
    fitted = past.known.sizes[past.known.years >= past.history.first_fitted]
    share = (np.count_nonzero(fitted >= past.least) + 0.5) / (len(fitted) + 1)  # by Jeffreys's prior
    usual = of_all_fires.constants
    total = _large_total(past, of_all_fires.total, share, usual.prior_seasons)
    # To thin a negative binomial count is to scale its φ by the same share.
    thinned = replace(usual, clumping=usual.clumping * share)
    return CountLaw(total, past.large, [season.dispersions for season in verifications], thinned)


def _large_total(past: SizedPast, of_all_fires: Total, share: float, prior_seasons: float) -> Total:
    """Bad years bring both more and larger fires, so the large ones' count usually strays further."""
    history = past.history
    # Small fires rise and fall with how they are reported, so large ones follow a trend only half way.
    shares = history.seasons.shares
    fitted = [year for year in shares if year >= history.first_fitted]
    level = sum(history.totals[year] for year in fitted) / sum(shares[year] for year in fitted)
    mean = share * (math.sqrt(level * of_all_fires.mean) if of_all_fires.growth else of_all_fires.mean)
    counts = np.array([past.large.totals[year] for year in history.whole_years], float)
    excess = 0.0
    if len(counts) > 1 and counts.any():
        excess = max(counts.var(ddof=1) - counts.mean(), 0) / counts.mean() ** 2
    degrees = max(len(counts) - 1, 0)
    own = degrees * math.log1p(excess) * (1 + 1 / max(len(counts), 1))
    pooled = (own + prior_seasons * of_all_fires.scale**2) / (degrees + prior_seasons)
    of_share = (1 - share) / (len(past.large.events) + 1)
    added = max(pooled - of_all_fires.scale**2, 0) + of_share
    return of_all_fires._replace(
        mean=min(mean, of_all_fires.mean),
        centre=of_all_fires.centre - added / 2,  # which leaves the mean as it is
        scale=math.sqrt(of_all_fires.scale**2 + added),
    )
