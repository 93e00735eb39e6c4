"""The membership moves against the posterior of seven sites, enumerated from the model's formulas."""

from functools import cache

import numpy as np
import pytest
import shapely
from scipy import special, stats

from nspp_geo.model.cluster_density import cluster_sums
from nspp_geo.model.clusters import DURATIONS, KINDS, halving_widths
from nspp_geo.model.grid import Grid
from nspp_geo.model.links import link_table
from nspp_geo.samplers.clusters.laws import draw_kinds
from nspp_geo.samplers.clusters.membership import Membership, scan_sites
from nspp_geo.samplers.clusters.sites import build_sites
from nspp_geo.samplers.clusters.split_merge import split_and_merge
from nspp_geo.samplers.clusters.weights import Intensity, centroid_rates, cluster_law
from nspp_geo.samplers.lattice.window import cut_window

# Two groups. Some centroids fall in the lake between them.
PLACES = np.array([[1.2, 1.3], [1.35, 1.1], [1.0, 1.05], [2.3, 1.4], [2.5, 1.2], [2.2, 1.1], [2.55, 1.55]])
DAYS = np.array([10.0, 14.0, 40.0, 12.0, np.nan, 70.0, 66.0])
H = np.array([0.02, 0.015, 0.01, 0.005, 1.0, 0.012, 0.008])
WINDOW = shapely.box(0, 0, 4, 3) - shapely.box(1.693, 1.087, 1.807, 1.261)  # no centroid is on its edge
ALPHA = 0.2
Q = 0.7
WIDEST = 0.7
SHARES = np.random.default_rng(0).dirichlet(np.ones(21)).reshape(KINDS)
SLOPE = 0.4
BOUND = 1.5
INTENSITY = Intensity(
    cut_window(WINDOW, Grid.covering(WINDOW.bounds, 1.0), None),
    link_table("probit"),
    np.array([[2.0, 2.0]]),
    np.array([BOUND]),
    np.tile(SLOPE * (np.arange(5.0) - 2)[:, None], (1, 1, 4)),
)


def scan(rng, sites, labels, law):
    sums = cluster_sums(sites.sums, labels)
    none = np.empty(0, np.int64)
    kinds = np.zeros_like(labels)
    draw_kinds(rng, sums, kinds, law, none, none)
    rates = centroid_rates(sums, INTENSITY)
    state = Membership(labels, centroid_rates(sites.sums, INTENSITY), sums, kinds, rates)
    for _ in range(2):
        scan_sites(rng, sites, state, INTENSITY, law, 1.0)
    return rates[labels], centroid_rates(cluster_sums(sites.sums, labels), INTENSITY)[labels]


def split(rng, sites, labels, law):
    sums = cluster_sums(sites.sums, labels)
    split_and_merge(rng, sites, labels, sums, INTENSITY, law, 20)
    return sums[labels].T, cluster_sums(sites.sums, labels)[labels].T


MOVES = {"scan": scan, "split and merge": split}  # each returns what it kept up to date, and the same afresh


def partitions(count):
    """Every partition, as labels numbered in order of first appearance."""
    if count == 1:
        return [(0,)]
    return [(*labels, label) for labels in partitions(count - 1) for label in range(max(labels) + 2)]


def cluster_factor(members, dates):
    size = len(members)
    centroid = PLACES[members].mean(0)
    intensity = BOUND * special.ndtr(SLOPE * (centroid[0] - 2)) * shapely.contains_xy(WINDOW, *centroid)
    by_size = special.poch(1 - ALPHA, size - 1) * Q**size * ALPHA / (1 - (1 - Q) ** ALPHA)
    variances = halving_widths(WIDEST) ** 2
    squares = ((PLACES[members] - centroid) ** 2).sum()
    in_space = (2 * np.pi * variances) ** (1 - size) / size * np.exp(-squares / (2 * variances))
    days, h = (values[members][np.isfinite(dates[members])] for values in (dates, H))
    in_time = np.full(len(DURATIONS), h.prod())
    for duration, tau in enumerate(DURATIONS[:-1] if len(days) else ()):
        scale = (2 * np.pi * tau**2) ** ((1 - len(days)) / 2) / np.sqrt(len(days))
        in_time[duration] = h.mean() * scale * np.exp(-len(days) * days.var() / (2 * tau**2))
    return intensity * by_size * (in_space @ SHARES @ in_time)


@cache
def posterior(dated):
    dates = DAYS if dated else DAYS * np.nan
    every = partitions(len(PLACES))
    factor = cache(lambda members: cluster_factor(list(members), dates))
    weights = np.array(
        [
            np.prod([factor(tuple(np.flatnonzero(np.equal(labels, label)))) for label in set(labels)])
            for labels in every
        ]
    )
    return every, weights / weights.sum()


def model(dated, block):
    """In blocks of three a site has two neighbours; in one of seven, all the others."""
    sites = build_sites(PLACES, DAYS if dated else DAYS * np.nan, H, WIDEST)
    starts = np.r_[0 : len(PLACES) : block, len(PLACES)]
    return sites._replace(starts=starts), cluster_law(ALPHA, Q, WIDEST, SHARES)


def canonical(labels):
    names = {}
    return tuple(names.setdefault(label, len(names)) for label in labels.tolist())


def p_value(found, every, chances):
    """Of Pearson's test, with the rare partitions pooled."""
    index = {labels: at for at, labels in enumerate(every)}
    counts = np.bincount([index[labels] for labels in found], minlength=len(every))
    assert not counts[chances == 0].any()
    groups = np.unique(np.where(chances * len(found) < 10, -1, np.arange(len(every))), return_inverse=True)[1]
    return stats.chisquare(np.bincount(groups, counts), np.bincount(groups, chances) * len(found)).pvalue


@pytest.mark.parametrize("dated", [False, True])
@pytest.mark.parametrize(("move", "block"), [("scan", 3), ("scan", 7), ("split and merge", 3)])
def test_each_move_keeps_the_posterior(move, block, dated):
    every, chances = posterior(dated)
    sites, law = model(dated, block)
    rng = np.random.default_rng(0)
    starts = [every[at] for at in rng.choice(len(every), 6000, p=chances)]
    found = []
    kept = []
    for start in starts:
        labels = np.array(start)
        kept += [MOVES[move](rng, sites, labels, law) for _ in range(2)]
        found.append(canonical(labels))
    assert np.allclose(*np.hstack(kept))
    assert np.mean([start != end for start, end in zip(starts, found, strict=True)]) > 0.3
    assert p_value(found, every, chances) > 1e-3


@pytest.mark.parametrize("dated", [False, True])
def test_the_moves_together_reach_the_posterior(dated):
    every, chances = posterior(dated)
    sites, law = model(dated, 3)
    rng = np.random.default_rng(0)
    labels = np.arange(len(PLACES))
    found = []
    for _ in range(6000):
        for move in [*MOVES.values()] * 5:
            move(rng, sites, labels, law)
        found.append(canonical(labels))
    assert p_value(found, every, chances) > 1e-3
