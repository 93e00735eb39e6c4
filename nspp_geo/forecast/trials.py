"""Each past season forecast again, from the seasons before it alone."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nspp_geo.forecast.dispersion import log_likelihoods
from nspp_geo.forecast.mixture import is_mixed, learn_weights, smoothed_seasons
from nspp_geo.forecast.past import Past, past_seasons
from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import Window
from nspp_geo.posterior.geometry.output_grid import output_grid
from nspp_geo.posterior.geometry.smoothing import Bins
from nspp_geo.posterior.parallel import once_each
from nspp_geo.posterior.result import Hindcast, Result
from nspp_geo.study import Study

MOST_TRIALS = 10  # the latest
FEWEST_EARLIER_EVENTS = 10
_MOST_EVENTS = 10_000  # of a season, on which weights are learned; more would only cost time


@dataclass(frozen=True, eq=False)
class Trial:
    """One season's forecast, and how it fared.

    Attributes:
        before: The seasons that it could see.
        events: Those that came.
        pattern: The forecast on `bins`, as a density per km² whose integral is 1.
        densities: Each part of the mixture at some of the events.
        dispersions: The `log_likelihoods` of the events' scatter about the pattern.
    """

    year: int
    before: Past
    events: Floats
    bins: Bins
    pattern: Floats
    densities: Floats
    dispersions: Floats


def trial_years(past: Past) -> list[int]:
    """The latest whole seasons that have events, and enough before them to fit."""
    years = [year for year in past.whole_years if past.count_before(year) >= FEWEST_EARLIER_EVENTS]
    return years[-MOST_TRIALS:]


@once_each
def trials_of(result: Result) -> list[Trial]:
    """A fit's trials."""
    return run_trials(result.study, result.hindcasts, result.draws.clusters is not None)


def run_trials(study: Study, hindcasts: Mapping[int, Hindcast], has_clusters: bool) -> list[Trial]:
    """Forecast the seasons in turn, each with the weights that those before it gave.

    Seasons that were not fitted have no hindcasts, and are forecast by smoothing alone.
    """
    past = past_seasons(study)
    trials = list[Trial]()
    if past is None:
        return trials
    bins = _bins(study.window, hindcasts)
    for year in sorted(hindcasts) if past.fitted else trial_years(past):
        before = past.before(year)
        events = past.of(year)
        model = hindcasts.get(year)
        smoothed = smoothed_seasons(before, bins, np.ones(bins.grid.shape) if model is None else model.offset)
        if model is None:
            own = np.zeros(bins.grid.shape)
            weights = np.r_[0, learn_weights(past, trials)[1:]]
        else:
            own = model.components["background"] / np.sum(model.components["background"] * bins.area)
            weights = learn_weights(before, trials)
            weights = weights if is_mixed(before, has_clusters) else np.eye(len(weights))[0]
        parts = np.concatenate([own[None], smoothed], dtype=np.float32)
        pattern = np.tensordot(weights / weights.sum(), parts, 1).astype(np.float32)
        densities = parts[:, *bins.cells(events[:: 1 + len(events) // _MOST_EVENTS])].astype(float)
        dispersions = log_likelihoods(bins, pattern, events)
        trials.append(Trial(year, before, events, bins, pattern, densities, dispersions))
    return trials


def _bins(window: Window, hindcasts: Mapping[int, Hindcast]) -> Bins:
    return Bins(window, next((each.grid for each in hindcasts.values()), output_grid(window)))
