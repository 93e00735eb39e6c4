"""What smoothed events follow in a forecast: the exposure, and the covariates' fitted effect."""

import numpy as np
import xarray as xr

from nspp_geo.model.arrays import Floats
from nspp_geo.posterior.drivers.terms import covariate_effect
from nspp_geo.posterior.geometry.output_grid import from_raster
from nspp_geo.posterior.geometry.smoothing import Bins
from nspp_geo.posterior.result import Result
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

_LEAST_EFFECT = 1e-3  # of the average: covariates make a place unlikely, and only exposure rules it out
# By whether there is an exposure and whether there are covariates.
_SENTENCES = {
    (True, False): "forecast.follows_exposure",
    (False, True): "forecast.follows_covariates",
    (True, True): "forecast.follows_both",
}


def guide_map(result: Result, bins: Bins) -> Floats:
    """The two together, in no particular unit."""
    exposure = result.study.exposure
    effect = np.maximum(covariate_effect(result, bins.grid, bins.area), _LEAST_EFFECT)
    return effect if exposure is None else effect * exposure.averaged_onto(bins.grid) / exposure.values.max()


def draw_smoothed(study: Study, bins: Bins, values: Floats, like: xr.DataArray) -> Floats:
    """Values on a bins, as the pixels of a map. Finer pixels get the exposure's detail back."""
    drawn = bins.draw(values, like).to_numpy()
    pixels = from_raster(like)[1]
    if study.exposure is None or pixels.spacing >= bins.grid.spacing:
        return drawn
    blurred = from_raster(bins.draw(study.exposure.averaged_onto(bins.grid), like))[0]
    return drawn * (study.exposure.averaged_onto(pixels) / np.where(blurred > 0, blurred, np.inf)).T[::-1]


def guide_sentences(study: Study) -> list[Message]:
    """What the smoothing follows, if anything."""
    code = _SENTENCES.get((study.exposure is not None, bool(study.covariates)))
    return [Message(code)] if code else []
