"""What the forecast of large fires adds to the table of zones."""

from collections.abc import Sequence

import numpy as np

from nspp_geo.forecast.counts import Counts
from nspp_geo.forecast.history import History
from nspp_geo.forecast.large.components import SizedPast
from nspp_geo.forecast.large.next_season import LargeForecast
from nspp_geo.forecast.large.total_size import SizeClass, total_sizes
from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.problem import Window
from nspp_geo.posterior.geometry.output_grid import from_raster
from nspp_geo.posterior.geometry.polygons import count_events, events_within, raster_totals


def large_columns(
    large: LargeForecast, places: Sequence[Window], all_fires: Counts
) -> dict[str, Floats | Integers]:
    """For places within the window, given the law of their counts of all fires."""
    past = large.past
    expected = raster_totals(*from_raster(large.rasters["large_forecast"]), places)
    counts = large.law.counts(expected, places, past.study.window)
    fitted = past.large.events[past.large.years >= past.large.first_fitted]
    median, lower, upper = size_limits(past, places, all_fires, counts)
    return {
        "large_observed": count_events(fitted, places),
        "large_forecast": expected,
        "large_chance": large_chances(past, places, all_fires, counts),
        "size_median": median,
        "size_lower": lower,
        "size_upper": upper,
    }


def large_chances(past: SizedPast, places: Sequence[Window], all_fires: Counts, large: Counts) -> Floats:
    """The chance of at least one large fire: that of its counts' law, as a beta prior for its own seasons."""
    chances = large.chance_of_any()
    known = [
        year for year in past.history.whole_years if past.known.totals[year] > past.history.totals[year] / 2
    ]
    had_one = sum(count_events(past.large.of(year), places) > 0 for year in known)
    of_a_season = past.constants.chance_sd**2 * chances * (1 - chances)  # its weight, against the prior's 1
    posterior = (chances + of_a_season * had_one) / (1 + of_a_season * len(known))
    return np.minimum(posterior, np.minimum(large.expected, all_fires.chance_of_any()))


def size_limits(past: SizedPast, places: Sequence[Window], all_fires: Counts, large: Counts) -> Floats:
    """`total_sizes` of some places, from the laws of their counts of all fires and of large ones."""
    small = past.known.keeping(past.known.sizes < past.least)
    small_share = np.clip(1 - large.expected / np.maximum(all_fires.expected, 1e-12), 1e-9, 1)
    classes = [
        _size_class(all_fires.thinned(small_share), small, places),
        _size_class(large, past.large, places),
    ]
    return total_sizes(classes, past.constants.size_sd)


def _size_class(counts: Counts, fires: History, places: Sequence[Window]) -> SizeClass:
    place, fire = events_within(fires.events, places)
    ends = np.cumsum(np.bincount(place, minlength=len(places)))
    return SizeClass(counts, fires.sizes, np.split(fires.sizes[fire[np.lexsort((fire, place))]], ends[:-1]))
