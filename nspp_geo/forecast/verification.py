"""Each past season forecast again from the seasons before it alone, and set against what came."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from nspp_geo.forecast.components import COMPONENTS, Fitted, Smoothing, smoothed_components
from nspp_geo.forecast.constants import Constants
from nspp_geo.forecast.dispersion import log_likelihoods
from nspp_geo.forecast.history import History
from nspp_geo.forecast.stacking import Densities, Weights, default_weights, learn_weights, mix
from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import Window
from nspp_geo.posterior.geometry.output_grid import output_grid
from nspp_geo.posterior.geometry.smoothing import Bins
from nspp_geo.posterior.result import Hindcast

MOST_HINDCASTS = 10  # the latest
FEWEST_EARLIER_EVENTS = 10
_MOST_EVENTS = 10_000  # of a season, on which weights are learned; more would only cost time


@dataclass(frozen=True, eq=False)
class Verification:
    """One past season's forecast, and how it fared.

    Attributes:
        before: The seasons that it could see.
        events: Those that came.
        pattern: The forecast on `bins`, as a density per km².
        densities: Each component at some of the events.
        dispersions: The `log_likelihoods` of the events' scatter about the pattern.
    """

    year: int
    before: History
    events: Floats
    bins: Bins
    pattern: Floats
    densities: Densities
    dispersions: Floats


def hindcast_years(history: History) -> list[int]:
    """The latest whole seasons, quiet ones included, that have enough events before them to fit."""
    years = [year for year in history.seasons.whole if history.count_before(year) >= FEWEST_EARLIER_EVENTS]
    return years[-MOST_HINDCASTS:]


def verify(
    history: History, window: Window, hindcasts: Mapping[int, Hindcast], kind: str, constants: Constants
) -> list[Verification]:
    """Forecast the seasons in turn, each with the weights that those before it gave.

    Where the fit made no `hindcasts`, they are forecast by smoothing alone.
    """
    bins = Bins(window, next((hindcast.grid for hindcast in hindcasts.values()), output_grid(window)))
    verifications = list[Verification]()
    for year in sorted(hindcasts) or hindcast_years(history):
        before = history.before(year) if hindcasts else history.before(year).unfitted()
        weights = choose_weights(before, window, verifications, kind, constants)
        components = hindcast_components(list(weights), before, bins, hindcasts.get(year), constants.recency)
        pattern = mix(weights, components).astype(np.float32)
        events = history.of(year)
        densities = at_events(components, bins, events)
        dispersions = log_likelihoods(bins, pattern, events)
        verifications.append(Verification(year, before, events, bins, pattern, densities, dispersions))
    return verifications


def choose_weights(
    history: History, window: Window, verified: Sequence[Verification], kind: str, constants: Constants
) -> Weights:
    """The weights that past seasons favour. With none to go by, two halves of the history serve."""
    defaults = default_weights(history, kind, constants)
    if verified:
        return learn_weights(defaults, [season.densities for season in verified], constants.memory)
    return learn_weights(defaults, _halves(history, window, list(defaults), constants.recency))


def _halves(history: History, window: Window, names: list[str], recency: float) -> list[Densities]:
    """The smoothed components of the earlier half of the events at the later half, and the reverse.

    They show whether events come back to their places. The fit has seen both halves, so it cannot be judged.
    """
    dated = np.sort(history.times[~np.isnat(history.times)])
    middle = dated[len(dated) // 2]
    halves = history.keeping(history.times < middle), history.keeping(history.times >= middle)
    if min(len(half.events) for half in halves) < FEWEST_EARLIER_EVENTS:
        return []
    bins = Bins(window, output_grid(window))
    flat = np.ones(bins.grid.shape)
    return [
        at_events(smoothed_components(names, Smoothing(seen, bins, flat, recency)), bins, unseen.events)
        for seen, unseen in (halves, halves[::-1])
    ]


def at_events(components: Densities, bins: Bins, events: Floats) -> Densities:
    """The components' values at some events, or at a sample of very many."""
    cells = bins.cells(events[:: 1 + len(events) // _MOST_EVENTS])
    return {name: values[cells].astype(float) for name, values in components.items()}


def hindcast_components(
    names: list[str], before: History, bins: Bins, hindcast: Hindcast | None, recency: float
) -> Densities:
    """Some components, as they stood after the seasons `before`."""
    offset = np.ones(bins.grid.shape) if hindcast is None else hindcast.offset
    stored = {} if hindcast is None else hindcast.components
    fitted = {
        # In a file from before a component was added, another stands in for it.
        name: bins.density(stored[name if name in stored else min(stored)])
        for name in names
        if isinstance(COMPONENTS[name], Fitted)
    }
    return fitted | smoothed_components(names, Smoothing(before, bins, offset, recency))
