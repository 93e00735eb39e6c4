"""The probable clusters, which are the consensus of the draws, and the chance that each one lasts."""

import math

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.cluster_density import Sums, cluster_sums, duration_terms, member_sums
from nspp_geo.model.clusters import DURATIONS, LASTING, Clusters
from nspp_geo.model.date_density import density_at, estimate_date_density
from nspp_geo.posterior.clusters.consensus import consensus
from nspp_geo.posterior.result import Result
from nspp_geo.study import Study, days_in_period, observed_days

INDUSTRY_REACH = 2000  # metres: two MODIS pixels
SOURCE_CHANCE = 0.5  # that a cluster lasts, above which it is called a lasting source
LEAST_SOURCE = 3  # events: twice is not yet again and again
_DRAWS = 200  # at least so many are compared, where there are


def probable_clusters(result: Result) -> gpd.GeoDataFrame:
    """The probable clusters of two events or more, the largest first, as points at their centroids.

    The columns are `events`, `radius_m` (to the farthest event), `first_date`, `last_date` and `lasting`: the
    chance that it is a source which lasts through the period. That is NaN where dates cannot tell.
    """
    study = result.study
    clusters = result.draws.clusters
    anchor_of = np.arange(len(study.events)) if clusters is None else _anchor_of_events(result, clusters)
    members = np.flatnonzero(np.bincount(anchor_of)[anchor_of] > 1)
    anchors, cluster_of = np.unique(anchor_of[members], return_inverse=True)
    table = _describe(study, members, cluster_of)
    if clusters is not None and tells_lasting(result):
        table["lasting"] = _lasting_chances(result, clusters, anchors, members, cluster_of)
    return table.sort_values("events", ascending=False, kind="stable", ignore_index=True)


def lasting_sources(clusters: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Those of `probable_clusters` that have several events, and that more likely last than not."""
    return clusters[(clusters["lasting"] > SOURCE_CHANCE) & (clusters["events"] >= LEAST_SOURCE)]


def tells_lasting(result: Result) -> bool:
    """Whether the fit had clusters that pass. If not, all of them last by default, which says nothing."""
    clusters = result.draws.clusters
    return clusters is not None and bool(clusters.shares[..., :LASTING].any())


def _anchor_of_events(result: Result, clusters: Clusters) -> Integers:
    """Events at one place never part, so only the first at each is compared."""
    firsts, site_of = result.sites
    return firsts[consensus(np.ascontiguousarray(_thinned(clusters.leaders).T[firsts]))][site_of]


def _thinned(values: Integers) -> Integers:
    """Some draws of all chains, along one axis."""
    pooled = values.reshape(-1, values.shape[-1])
    return pooled[:: max(len(pooled) // _DRAWS, 1)]


def _describe(study: Study, members: Integers, cluster_of: Integers) -> gpd.GeoDataFrame:
    places = study.events[members]
    sizes = np.bincount(cluster_of)
    centroids = np.column_stack([np.bincount(cluster_of, axis) / sizes for axis in places.T])
    times = np.full(len(members), "NaT", "datetime64[s]") if study.times is None else study.times[members]
    offsets = np.linalg.norm(places - centroids[cluster_of], axis=1).round(3)
    grouped = pd.DataFrame({"offset": offsets, "day": times.astype("datetime64[D]")}).groupby(cluster_of)
    columns = {
        "events": sizes,
        "radius_m": grouped["offset"].max().to_numpy(),
        "first_date": grouped["day"].min().to_numpy(),
        "last_date": grouped["day"].max().to_numpy(),
        "lasting": np.full(len(sizes), np.nan),
    }
    if study.industry is not None:
        columns["near_industry"] = KDTree(study.industry).query(centroids)[0] <= INDUSTRY_REACH
    return gpd.GeoDataFrame(columns, geometry=shapely.points(centroids), crs=study.crs)


def _lasting_chances(
    result: Result, clusters: Clusters, anchors: Integers, members: Integers, cluster_of: Integers
) -> Floats:
    """NaN for a cluster with fewer than two dates."""
    study = result.study
    shares = clusters.shares.mean(axis=(0, 1)).sum(axis=0)
    days, _ = days_in_period(study)
    firsts, site_of = result.sites
    chances = _share_of_lasting_draws(clusters, anchors, firsts)
    # The draws know one date for each place, so they cannot judge a cluster in which a place repeats.
    repeats = np.bincount(cluster_of, np.bincount(site_of)[site_of[members]] > 1) > 0
    if repeats.any():
        sums = cluster_sums(_dated_sums(study, site_of)[members], cluster_of)[np.flatnonzero(repeats)]
        chances[repeats] = [_lasting_by_dates(Sums(*row), shares) for row in sums.tolist()]
    return np.where(np.bincount(cluster_of, np.isfinite(days[members])) > 1, chances, np.nan)


def _share_of_lasting_draws(clusters: Clusters, anchors: Integers, firsts: Integers) -> Floats:
    """An anchor that stands alone in a draw is no source in that draw."""
    leaders = _thinned(clusters.leaders)
    kinds = _thinned(clusters.kinds)
    lasting = np.zeros(len(anchors))
    for leader_of, kind_of in zip(leaders, kinds, strict=True):
        has_company = np.bincount(leader_of[firsts])[leader_of[anchors]] > 1
        lasting += has_company & (kind_of[anchors] % len(DURATIONS) == LASTING)
    return lasting / len(leaders)


def _dated_sums(study: Study, site_of: Integers) -> Floats:
    """Each event's `Sums`. As in the fit, h counts each place once, or a stack would explain itself."""
    days, period = days_in_period(study)
    order = np.random.default_rng(0).permutation(len(site_of))
    chosen = order[np.unique(site_of[order], return_index=True)[1]]
    density = estimate_date_density(
        study.events[chosen], days[chosen], period, study.window, observed_days(study)
    )
    return member_sums(study.events, days, density_at(density, study.events, days))


def _lasting_by_dates(sums: Sums, shares: Floats) -> float:
    """Bayes's rule over the durations, whose prior chances are `shares`."""
    weights = shares * duration_terms(sums, shares[0] > 0, shares[1] > 0)[: len(DURATIONS)]
    return weights[LASTING] / math.fsum(weights)
