"""The forecast of a fit without clusters.

Its intensity resolves clusters that do not come back, and blurs the few places that burn every year. So it is
blended with the events smoothed at many scales, in shares that the dates choose.
"""

import numpy as np
import xarray as xr

from nspp_geo.forecast.blend import Blend, choose_blend, describe_smoothings, smoothers_on
from nspp_geo.forecast.guide import draw_smoothed, guide_map, guide_sentences
from nspp_geo.forecast.history import History, read_history
from nspp_geo.model.arrays import Floats
from nspp_geo.posterior.geometry.output_grid import output_grid
from nspp_geo.posterior.geometry.smoothing import Bins
from nspp_geo.posterior.result import Result
from nspp_geo.study import Study
from nspp_geo.text.messages import Message


def forecast_without_clusters(result: Result, mean: xr.DataArray) -> tuple[Floats, list[Message]]:
    """The pixels of a map like the `mean`, with its total; and the sentences that say how it was made."""
    study = result.study
    # The shares are chosen on the default grid, so that they do not depend on the pixel asked for.
    bins = Bins(study.window, output_grid(study.window))
    history = read_history(study)
    smoothers = smoothers_on(bins, guide_map(result, bins))
    blend = choose_blend(history, bins, smoothers)

    counts = bins.count(history.events, history.weights)
    total = np.sum(bins.read(mean) * bins.area)
    density = np.tensordot(blend.kernels, [smoother(counts) for smoother in smoothers], 1)
    smoothed = draw_smoothed(study, bins, total * density, mean)
    return smoothed + blend.fit * mean.data, _describe(study, history, blend)


def _describe(study: Study, history: History, blend: Blend) -> list[Message]:
    smoothings = describe_smoothings(blend.kernels, study.window)
    sentences = [Message("forecast.shares", fit=blend.fit, smoothings=smoothings, even=blend.kernels[-1])]
    sentences += guide_sentences(study)
    sentences.append(Message("forecast.tested" if blend.tested else "forecast.untested", gap=history.gap))
    if recent := history.just_before.sum():
        sentences.append(Message("forecast.just_before", count=recent))
    if years := history.earlier_years:
        events = Message("count.events", count=history.of_earlier_years.sum())
        sentences.append(Message("forecast.earlier_years", events=events, count=years))
    return sentences
