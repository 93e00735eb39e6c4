"""The maps that a forecast mixes. To add one, give it an entry in COMPONENTS."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from nspp_geo.forecast.history import History
from nspp_geo.model.arrays import Floats
from nspp_geo.model.clusters import DURATIONS, LASTING
from nspp_geo.model.problem import window_diagonal
from nspp_geo.posterior.clusters.kernels import KernelsOnGrid
from nspp_geo.posterior.clusters.mass import returning_kernels
from nspp_geo.posterior.clusters.probable import tells_lasting
from nspp_geo.posterior.drivers.terms import covariate_effect
from nspp_geo.posterior.geometry.smoothing import Bins, Smoother
from nspp_geo.posterior.parallel import POINTS_PER_BLOCK, slices
from nspp_geo.posterior.result import Result

KINDS_OF_FIT = ("clusters", "plain")
_LEAST_EFFECT = 1e-3  # of the average: covariates make a place unlikely, and only exposure rules it out


@dataclass(frozen=True, eq=False)
class Fit:
    """A fit, and its mean background on some bins."""

    result: Result
    bins: Bins
    background: Floats


@dataclass(frozen=True, eq=False)
class Smoothing:
    """Past seasons on some bins. Their events are spread in proportion to the `offset`."""

    history: History
    bins: Bins
    offset: Floats
    recency: float

    @cached_property
    def counts(self) -> dict[int, Floats]:
        """The events in each cell, for each season that has any."""
        years = [year for year, total in self.history.totals.items() if total]
        return {year: self.bins.count(self.history.of(year)) for year in years}

    def smoother(self, bandwidth: float) -> Smoother:
        """The kernel of a bandwidth in diagonals of the window."""
        return Smoother(self.bins, bandwidth * window_diagonal(self.bins.window), self.offset)


@dataclass(frozen=True)
class Fitted:
    """A component that needs a fit, so posterior.nc stores its hindcasts.

    Attributes:
        kind: The kind of fit that has it.
        words: The code of the message that names it to a reader.
    """

    kind: str
    words: str
    make: Callable[[Fit], Floats]


@dataclass(frozen=True)
class Smoothed:
    """A component that needs only past events. Its `bandwidth` is in diagonals of the window."""

    kind: str
    words: str
    make: Callable[[Smoothing, float], Floats]
    bandwidth: float


def background(fit: Fit) -> Floats:
    """The fit's intensity, with any clusters averaged out."""
    return fit.background


def returning_clusters(fit: Fit, *, lasting: bool) -> Floats:
    """The clusters that last, or those that pass, come back. All other events follow the background."""
    lasts = (np.arange(len(DURATIONS)) == LASTING) & tells_lasting(fit.result)
    kernels = returning_kernels(fit.result, (lasts == lasting).astype(float))
    on_grid = KernelsOnGrid(kernels, fit.result, fit.bins.grid)
    columns, rows = fit.bins.grid.shape
    strips = slices(columns, POINTS_PER_BLOCK // rows)
    values = [on_grid.over(np.arange(strip.start * rows, strip.stop * rows))[:, 0] for strip in strips]
    clusters = np.concatenate(values).reshape(columns, rows)
    # By Laplace's rule, a place that has had no event keeps some chance of one.
    others = max(len(fit.result.study.events) - fit.bins.integral(clusters), 1)
    return clusters + others * fit.bins.density(fit.background)


def typical_season(smoothing: Smoothing, bandwidth: float) -> Floats:
    """The square of the seasons' mean root, in which later seasons count for more.

    So a place that burns in every year counts for more than one that burnt as much in a single year.
    """
    smoother = smoothing.smoother(bandwidth)
    last = max(smoothing.counts)
    roots = (
        smoothing.recency ** (last - year) * np.sqrt(counts.sum() * smoother(counts))
        for year, counts in smoothing.counts.items()
    )
    return sum(roots, np.zeros(smoothing.bins.grid.shape)) ** 2


def last_season(smoothing: Smoothing, bandwidth: float) -> Floats:
    """The last season. It takes in the one before it, as far as it is incomplete itself."""
    last = max(smoothing.counts)
    missing = 1 - smoothing.history.seasons.shares[last]
    return smoothing.smoother(bandwidth)(smoothing.counts[last] + missing * smoothing.counts.get(last - 1, 0))


# Of bandwidths from 1/1000 to 1/12, these are left when each that earns under 0.002 is dropped in turn.
COMPONENTS: dict[str, Fitted | Smoothed] = {
    "lasting": Fitted("clusters", "forecast.lasting", partial(returning_clusters, lasting=True)),
    "passing": Fitted("clusters", "forecast.passing", partial(returning_clusters, lasting=False)),
    "last": Smoothed("clusters", "forecast.last", last_season, 1 / 1000),
    # This earns less, but is all that a fit can fall back on if its hindcasts fail.
    "fallback": Smoothed("clusters", "forecast.even", last_season, np.inf),
    "background": Fitted("plain", "forecast.background", background),
    "typical_fine": Smoothed("plain", "forecast.typical", typical_season, 1 / 1000),
    "typical_wide": Smoothed("plain", "forecast.typical", typical_season, 1 / 50),
    "even": Smoothed("plain", "forecast.even", last_season, np.inf),
}


def kind_of_fit(has_clusters: bool) -> str:
    """One of KINDS_OF_FIT."""
    return "clusters" if has_clusters else "plain"


def components_of(kind: str) -> list[str]:
    """The names of those that a kind of fit has."""
    return [name for name, component in COMPONENTS.items() if component.kind == kind]


def fitted_components(names: Iterable[str], fit: Fit) -> dict[str, Floats]:
    """Those of some components that need a fit, as densities per km²."""
    return {
        name: fit.bins.density(component.make(fit))
        for name in names
        if isinstance(component := COMPONENTS[name], Fitted)
    }


def smoothed_components(names: Iterable[str], smoothing: Smoothing) -> dict[str, Floats]:
    """The others."""
    return {
        name: smoothing.bins.density(component.make(smoothing, component.bandwidth))
        for name in names
        if isinstance(component := COMPONENTS[name], Smoothed)
    }


def fitted_offset(result: Result, bins: Bins) -> Floats:
    """The exposure times the covariates' fitted effect, in no particular unit."""
    exposure = result.study.exposure
    effect = np.maximum(covariate_effect(result, bins.grid, bins.area), _LEAST_EFFECT)
    return effect if exposure is None else effect * exposure.averaged_onto(bins.grid) / exposure.values.max()
