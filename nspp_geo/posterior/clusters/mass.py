"""What clusters add to the intensity: a Gaussian kernel for each seen one, and the mass of the unseen.

A seen cluster of m sites would give w ~ Gamma(m − α, scale q) more, about a centre drawn from N(x̄, σ²/m). The
clusters not seen would give as many as are now single (Good and Turing's rule), in the background's pattern.
Repeats at a site follow the same two rules, one level down.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.clusters import DURATIONS, KINDS, LASTING, WIDTHS, Clusters, find_sites
from nspp_geo.model.compiled import no_refcount
from nspp_geo.posterior.clusters.centroids import centroids
from nspp_geo.posterior.result import Result
from nspp_geo.posterior.thinning import thinned_draws
from nspp_geo.study import Study, days_in_period

_DRAWS = (200, 500)  # the fewest and the most whose kernels are drawn
_KERNELS = 5_000_000  # in all of those, unless that leaves too few
_REPEAT_WIDTH = 0.25  # of the narrowest cluster's: a point would have no density
_LEAST_MASS = 1e-4  # events
_LOG_SHAPES = np.linspace(-10, 10, 101)


class Kernels(NamedTuple):
    """Gaussian kernels, in metres and events. Draw d has those from `starts[d]`, sorted by x."""

    starts: Integers
    x: Floats
    y: Floats
    widths: Floats
    masses: Floats


class _Seen(NamedTuple):
    """One draw's `state`, its clusters of two or more sites, and the index of each site that is alone."""

    state: Clusters
    centroids: Floats
    sizes: Integers
    kinds: Integers
    alone: Integers


@dataclass(frozen=True, eq=False)
class ClusterMass:
    """The clusters' part in some of a result's draws: every `every`th of each chain.

    Attributes:
        drawn: The seen clusters in each of those draws.
        expected: Their posterior mean, as one draw. Averaging `drawn` would leave it speckled.
        unseen: For each draw, the share of the background that is left to the clusters not seen.
        moments: E[w²] and E[w³] over E[w] of the unseen clusters, times each width's share. Shape (2, width).
    """

    every: int
    drawn: Kernels
    expected: Kernels
    unseen: Floats
    widths: Floats
    moments: Floats

    def unseen_noise(self, events: Floats, sides: Floats | float) -> tuple[Floats, Floats]:
        """Factors with mean 1 on the unseen clusters' expected `events` in some squares, and their variance.

        The factors have shape (square, draw). They are the quantiles, in one fixed order, of a shifted Gamma
        law that has the first three cumulants of that mass.
        """
        squared = (self.widths / np.reshape(sides, (-1, 1))) ** 2
        second = (self.moments[0] / (1 + 4 * np.pi * squared)).sum(1)
        third = (self.moments[1] / (1 + 2 * np.pi * math.sqrt(3) * squared) ** 2).sum(1)
        gamma_share = np.minimum(2 * second**2 / np.maximum(third, 1e-300), 1)
        variance = np.maximum(second / np.maximum(events, 1e-30), 1e-30)
        log_shapes = np.log(gamma_share**2 / variance + 1e-300)
        position = np.interp(log_shapes, _LOG_SHAPES, np.arange(len(_LOG_SHAPES)))
        table = _gamma_quantiles(len(self.unseen))
        row = np.minimum(position.astype(int), len(_LOG_SHAPES) - 2)
        shares = gamma_share[:, None] * np.column_stack([row + 1 - position, position - row])
        factors = np.empty((len(row), table.shape[1]), np.float32)
        _blend_rows(table, row, shares.astype(np.float32), factors)
        return factors, variance


@no_refcount
def _blend_rows(table: Floats, rows: Integers, shares: Floats, blends: Floats) -> None:
    """Each blend takes its two shares from a row of the table and the next, and the rest from 1."""
    for at in range(len(rows)):
        row = np.uint64(rows[at])
        next_row = np.uint64(rows[at] + 1)
        below = shares[at, 0]
        above = shares[at, 1]
        rest = np.float32(1) - below - above
        for column in range(table.shape[1]):
            blends[at, column] = below * table[row, column] + above * table[next_row, column] + rest


def cluster_mass(result: Result) -> ClusterMass:
    """The clusters' part in a result that has them. The seed fixes it."""
    clusters = result.draws.clusters
    events = result.study.events
    assert clusters is not None
    firsts, site_of = result.sites
    sites = events[firsts]
    repeats = np.bincount(site_of)
    wanted = np.clip(_KERNELS / len(sites), *_DRAWS)
    every = max(math.ceil(clusters.number.size / wanted), 1)
    seen = list(_seen_clusters(result, clusters, every, site_of))
    inside = _shares_inside(seen)
    new_sites = np.count_nonzero(repeats == 1) / len(sites)
    at_sites = _RepeatMass(seen, sites, repeats)
    rng = np.random.default_rng([result.run.seed, 1])
    return ClusterMass(
        every=every,
        drawn=_sorted(
            [[_draw(rng, draw, sites, new_sites * inside), at_sites.draw(rng, draw)] for draw in seen]
        ),
        expected=_sorted([[*_expect(seen, sites, new_sites * inside), at_sites.expected]]),
        unseen=np.array([new_sites * len(draw.alone) / len(events) for draw in seen], np.float32),
        widths=np.append(seen[0].state.widths, 0.0),
        moments=np.mean([_moments(draw.state, new_sites * inside) for draw in seen], axis=0),
    )


def returning_kernels(result: Result, kept: Floats) -> Kernels:
    """`ClusterMass.expected`, with each duration's mass cut to the share that is `kept`."""
    layers = result.draws.clusters
    events = result.study.events
    assert layers is not None
    firsts, site_of = find_sites(events)
    sites = events[firsts]
    repeats = np.bincount(site_of)
    seen = list(_seen_clusters(result, layers, math.ceil(layers.number.size / _DRAWS[0]), site_of))
    factors = np.tile(kept, WIDTHS) * _shares_inside(seen) * np.count_nonzero(repeats == 1) / len(sites)
    at_sites = _RepeatMass(seen, sites, repeats).expected
    if len(at_sites):
        at_sites[:, 3] *= np.interp(
            _chance_of_recurring(result.study, site_of, repeats), (0, 1), kept[[0, LASTING]]
        )
    return _sorted([[_heavier(rows, 0) for rows in (*_expect(seen, sites, factors), at_sites)]])


def _chance_of_recurring(study: Study, site_of: Integers, repeats: Integers) -> Floats:
    """Whether each site's dates spread further than a passing cluster's. One event has the usual chance."""
    days, period = days_in_period(study)
    first = np.full(len(repeats), np.inf)
    last = np.full(len(repeats), -np.inf)
    np.fmin.at(first, site_of, days)
    np.fmax.at(last, site_of, days)
    recurs = last - first > min(2 * DURATIONS[LASTING - 1], period / 2)
    return np.where(repeats > 1, recurs, recurs[repeats > 1].mean())


def _seen_clusters(result: Result, clusters: Clusters, every: int, site_of: Integers) -> Iterator[_Seen]:
    draws = thinned_draws(result, every)
    for draw, (places, leaders, sizes) in zip(draws, centroids(result, draws), strict=True):
        state = clusters.at(*draw)
        several = np.flatnonzero(sizes > 1)
        alone = site_of[leaders[sizes == 1]].astype(np.int32)
        yield _Seen(state, places.take(several, axis=0), sizes[several], state.kinds[leaders[several]], alone)


def _shares_inside(seen: list[_Seen]) -> Floats:
    """For each kind, the share of the mass that stays within the window and the period.

    By the Georgii-Nguyen-Zessin identity, the mass that stays is on average the number of sites in that
    kind's clusters. So the total is the number of events, however many clusters cross an edge.
    """
    members = np.zeros(math.prod(KINDS))
    mass = np.zeros(math.prod(KINDS))
    for state, _, sizes, kinds, alone in seen:
        alpha, q = state.size_law
        members += np.bincount(kinds, sizes, len(mass))
        mass += q * (
            np.bincount(kinds, sizes - alpha, len(mass)) + len(alone) * (1 - alpha) * state.shares.ravel()
        )
    return members / np.maximum(mass, 1e-300)


def _draw(rng: np.random.Generator, seen: _Seen, sites: Floats, factors: Floats) -> Floats:
    """Rows of x, y, width and mass."""
    alpha, q = seen.state.size_law
    shares = seen.state.shares.ravel()
    kinds = np.r_[seen.kinds, rng.choice(len(shares), len(seen.alone), p=shares)]
    sizes = np.r_[seen.sizes, np.ones(len(seen.alone))]
    widths = seen.state.widths[kinds // len(DURATIONS)]
    centres = np.r_[seen.centroids, sites.take(seen.alone, axis=0)]
    centres += (widths / np.sqrt(sizes))[:, None] * rng.standard_normal(centres.shape)
    rows = np.column_stack([centres, widths, q * factors[kinds] * rng.standard_gamma(sizes - alpha)])
    return _heavier(rows, _LEAST_MASS)


def _expect(seen: list[_Seen], sites: Floats, factors: Floats) -> Iterator[Floats]:
    """Rows for the mean, with the centre and the mass averaged out, and a lone site's kind too."""
    when_alone = np.zeros((len(sites), WIDTHS))
    for state, places, sizes, kinds, alone in seen:
        alpha, q = state.size_law
        widths = state.widths[kinds // len(DURATIONS)] * np.sqrt(1 + 1 / sizes)
        yield np.column_stack([places, widths, q * factors[kinds] * (sizes - alpha) / len(seen)])
        when_alone[alone] += q * (1 - alpha) * (factors.reshape(KINDS) * state.shares).sum(1) / len(seen)
    for width, masses in zip(seen[0].state.widths, when_alone.T, strict=True):
        yield np.column_stack([sites, np.full(len(sites), width * math.sqrt(2)), masses])


class _RepeatMass:
    """The kernels of further events at the very sites."""

    def __init__(self, seen: list[_Seen], sites: Floats, repeats: Integers) -> None:
        self._repeats = repeats if repeats.max() > 1 else repeats[:0]
        width = _REPEAT_WIDTH * seen[0].state.widths[-1]
        self._places = np.column_stack([sites, np.full(len(sites), width)])[: len(self._repeats)]
        alpha, q = np.array([draw.state.repeat_law for draw in seen]).T
        masses = self._repeats * q.mean() - np.mean(alpha * q)
        self._factor = repeats[repeats > 1].sum() / max(masses.sum(), 1e-300)  # as in `_shares_inside`
        self.expected = np.column_stack([self._places, self._factor * masses])

    def draw(self, rng: np.random.Generator, seen: _Seen) -> Floats:
        alpha, q = seen.state.repeat_law
        rows = np.column_stack([self._places, q * self._factor * rng.standard_gamma(self._repeats - alpha)])
        return _heavier(rows, _LEAST_MASS)


def _moments(state: Clusters, factors: Floats) -> Floats:
    """`ClusterMass.moments` in one draw. The last width is that of repeats."""

    def ratios(alpha: float, scales: Floats) -> Floats:
        return np.array([(1 - alpha) * scales, (1 - alpha) * (2 - alpha) * scales**2])

    alpha, q = state.size_law
    repeat_alpha, repeat_q = state.repeat_law
    by_width = (state.shares * ratios(alpha, q * factors.reshape(KINDS))).sum(-1)
    return np.column_stack([by_width, ratios(repeat_alpha, np.array(repeat_q))])


def _heavier(rows: Floats, mass: float) -> Floats:
    """The kernels above a mass. For rows, `compress` and `take` are several times quicker than indexing."""
    return rows.compress(rows[:, 3] > mass, axis=0)


def _sorted(draws: list[list[Floats]]) -> Kernels:
    """Kernels from each draw's blocks of rows."""
    joined = (np.concatenate(blocks) for blocks in draws)
    tables = [rows.take(np.argsort(rows[:, 0]), axis=0) for rows in joined]

    def column(index: int) -> Floats:
        return np.concatenate([rows[:, index] for rows in tables])

    return Kernels(
        starts=np.cumsum([0, *map(len, tables)]),
        x=column(0),
        y=column(1),
        widths=column(2).astype(np.float32),
        masses=column(3).astype(np.float32),
    )


@cache
def _gamma_quantiles(count: int) -> Floats:
    """For each shape, evenly spaced quantiles of the Gamma law with mean 1, in a fixed random order."""
    shapes = np.exp(_LOG_SHAPES)[:, None]
    levels = (np.random.default_rng(0).permutation(count) + 0.5) / count
    quantiles = special.gammaincinv(shapes, levels) / shapes
    # Smaller ones would give denormal numbers, which are slow.
    return np.where(quantiles > 1e-20, quantiles, 0).astype(np.float32)
