"""The cluster layer's part of a sweep, given the centroids' intensity."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.clusters import SizePrior, size_parameters
from nspp_geo.samplers.clusters.discards import DateLaw, draw_discards
from nspp_geo.samplers.clusters.laws import draw_kinds, draw_shares, move_size_law
from nspp_geo.samplers.clusters.membership import Membership, scan_sites
from nspp_geo.samplers.clusters.sites import Sites
from nspp_geo.samplers.clusters.split_merge import split_and_merge
from nspp_geo.samplers.clusters.weights import Intensity, Law, centroid_rates, cluster_law, weigh_partition
from nspp_geo.samplers.engine import State, Statistics

_SPLITS_PER_SITE = 0.2  # tries of a split or a merge


class Update(NamedTuple):
    """The centroids of all clusters, each with its label, and what happened. The discarded come last."""

    centroids: Floats
    labels: Integers
    statistics: Statistics


@dataclass(eq=False, kw_only=True)
class ClusterLayer:
    """All that stays fixed in the layer, in units of cells. `repeats` has each site's number of events.

    In a state, `labels` and `kinds` have an entry for each site. `size_law` and `repeat_law` hold
    log(1 − α) and logit q.
    """

    sites: Sites
    repeats: Integers
    widest: float
    date_law: DateLaw
    concentrations: Floats
    prior: SizePrior
    rounds: int

    def start(self, rng: np.random.Generator) -> State:
        """Every site alone, under a law that lets clusters form at once."""
        count = len(self.repeats)
        return {
            "labels": np.arange(count),
            "kinds": np.zeros(count, np.int64),
            "shares": self.even_shares(),
            "size_law": np.array(self.prior.means) + np.array([0.0, 1.0]) + 0.3 * rng.standard_normal(2),
            "repeat_law": np.array(self.prior.means),
        }

    def even_shares(self) -> Floats:
        """The prior mean of the kinds' shares."""
        return self.concentrations / self.concentrations.sum()

    def update(self, state: State, rng: np.random.Generator, intensity: Intensity) -> Update:
        """Split and merge, then alternate the laws' moves with the scan.

        The laws and the number of wide clusters hold each other in place, so they need several rounds.
        """
        law = self._law(state)
        sites = self.sites
        labels = state["labels"]
        partition = weigh_partition(sites.sums, labels, intensity, law)
        discards = draw_discards(rng, intensity, law, self.date_law)
        tries = _SPLITS_PER_SITE * len(labels)
        statistics = {
            "discarded_clusters": len(discards.sizes),
            "split_merge_acceptance_rate": split_and_merge(
                rng, sites, partition, intensity, law, math.ceil(tries)
            ),
        }
        sums = partition.sums
        site_rates = centroid_rates(sites.sums, intensity)
        rates = centroid_rates(sums, intensity)
        for _ in range(self.rounds):
            kinds, tally = draw_kinds(rng, sums, law, discards.sizes, discards.kinds)
            state["shares"] = draw_shares(rng, tally.kinds, self.concentrations)
            statistics["size_law_acceptance_rate"] = move_size_law(
                rng, state["size_law"], tally.sizes, self.prior
            )
            law = self._law(state)
            statistics["membership_change_rate"] = scan_sites(
                rng, sites, Membership(labels, site_rates, sums, kinds, rates), intensity, law
            )
        state["kinds"] = (kinds * (sums[:, 0] > 1))[labels]
        seen = np.flatnonzero(sums[:, 0])
        centroids = np.concatenate([sums[seen, 1:3], discards.centroids])
        return Update(centroids, np.r_[seen, np.arange(len(discards.sizes))], statistics)

    def _law(self, state: State) -> Law:
        return cluster_law(*size_parameters(state["size_law"]), self.widest, state["shares"])

    def update_repeats(self, state: State, rng: np.random.Generator) -> None:
        """Move the law of the events at a site, on which nothing else depends."""
        move_size_law(rng, state["repeat_law"], np.bincount(self.repeats), self.prior)
