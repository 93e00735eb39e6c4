"""What the forecast of large fires adds to the table of zones."""

from collections.abc import Sequence

import numpy as np

from nspp_geo.forecast.counts import Counts
from nspp_geo.forecast.history import History
from nspp_geo.forecast.large.next_season import LargeForecast
from nspp_geo.forecast.large.total_size import SizeClass, total_sizes
from nspp_geo.model.arrays import Floats
from nspp_geo.model.problem import Window
from nspp_geo.posterior.geometry.output_grid import from_raster
from nspp_geo.posterior.geometry.polygons import count_events, events_within, raster_totals


def large_columns(large: LargeForecast, places: Sequence[Window], all_fires: Counts) -> dict[str, Floats]:
    """For places within the window, given the law of their counts of all fires."""
    past = large.past
    expected = raster_totals(*from_raster(large.rasters["large_forecast"]), places)
    counts = large.law.counts(expected, places, past.study.window)
    median, lower, upper = size_limits(large, places, all_fires, counts)
    return {
        "large_observed": count_events(
            past.large.events[past.large.years >= past.large.first_fitted], places
        ),
        "large_forecast": expected,
        "large_chance": np.minimum(counts.chance_of_any(), all_fires.chance_of_any()),
        "size_median": median,
        "size_lower": lower,
        "size_upper": upper,
    }


def size_limits(large: LargeForecast, places: Sequence[Window], all_fires: Counts, counts: Counts) -> Floats:
    """`total_sizes` of some places, from the laws of their counts of all fires and of large ones."""
    past = large.past
    small = past.known.keeping(past.known.sizes < past.least)
    small_share = np.clip(1 - counts.expected / np.maximum(all_fires.expected, 1e-12), 1e-9, 1)
    return total_sizes(
        [_size_class(all_fires.thinned(small_share), small, places), _size_class(counts, past.large, places)]
    )


def _size_class(counts: Counts, fires: History, places: Sequence[Window]) -> SizeClass:
    place, fire = events_within(fires.events, places)
    ends = np.cumsum(np.bincount(place, minlength=len(places)))
    return SizeClass(counts, fires.sizes, np.split(fires.sizes[fire[np.lexsort((fire, place))]], ends[:-1]))
