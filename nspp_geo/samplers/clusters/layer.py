"""The cluster layer's part of a sweep, given the centroids' intensity."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.clusters import SizePrior, size_parameters
from nspp_geo.samplers.clusters.discards import Calendar, draw_discards
from nspp_geo.samplers.clusters.join_leave import join_or_leave
from nspp_geo.samplers.clusters.laws import choose_index, draw_kinds, draw_shares, move_size_law
from nspp_geo.samplers.clusters.membership import scan_sites
from nspp_geo.samplers.clusters.sites import Sites
from nspp_geo.samplers.clusters.split_merge import split_and_merge
from nspp_geo.samplers.clusters.weights import Intensity, Law, Partition, cluster_law, weigh_partition
from nspp_geo.samplers.engine import State, Statistics

_SPLITS_PER_SITE = 0.2  # tries of a split or a merge
_SCANNED = 0.12  # of the sites
_SQUARE_SIDE = 4.5  # in σ, of a width that is drawn by its share
_WIDTHS_IN_SQUARES = 4  # the widest; the scan serves narrower clusters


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
    calendar: Calendar
    concentrations: Floats
    prior: SizePrior
    rounds: int

    def start(self, rng: np.random.Generator) -> State:
        """Every site alone, under a law that lets clusters form at once."""
        count = len(self.repeats)
        return {
            "labels": np.arange(count),
            "kinds": np.zeros(count, np.int64),
            "shares": self.concentrations / self.concentrations.sum(),
            "size_law": np.array(self.prior.means) + np.array([0.0, 1.0]) + 0.3 * rng.standard_normal(2),
            "repeat_law": np.array(self.prior.means),
        }

    def update(self, state: State, rng: np.random.Generator, intensity: Intensity) -> Update:
        """Move the membership in every way, then alternate its cheapest move with the laws'.

        The laws and the number of wide clusters hold each other in place, so they need many rounds.
        """
        law, partition = self._weigh(state, intensity)
        discards, tries = (
            draw_discards(rng, intensity, law, self.calendar),
            _SPLITS_PER_SITE * len(self.repeats),
        )
        statistics = {
            "discarded_clusters": len(discards.sizes),
            "membership_change_rate": scan_sites(rng, self.sites, partition, intensity, law, _SCANNED),
            "split_merge_acceptance_rate": split_and_merge(
                rng, self.sites, partition, intensity, law, math.ceil(tries)
            ),
        }
        for done in range(self.rounds):
            if done:
                law, partition = self._weigh(state, intensity)
            width = choose_index(rng, law.shares[:_WIDTHS_IN_SQUARES].sum(axis=1))
            side = _SQUARE_SIDE * self.widest / 2**width
            statistics["join_leave_acceptance_rate"] = join_or_leave(
                rng, self.sites.sums, partition, intensity, law, side
            )
            kinds, tally = draw_kinds(rng, partition.sums, law, discards.sizes, discards.kinds)
            state["shares"] = draw_shares(rng, tally.kinds, self.concentrations)
            statistics["size_law_acceptance_rate"] = move_size_law(
                rng, state["size_law"], tally.sizes, self.prior
            )
        state["kinds"], seen = kinds[state["labels"]], np.flatnonzero(partition.sums[:, 0])
        centroids = np.concatenate([partition.sums[seen, 1:3], discards.centroids])
        return Update(centroids, np.r_[seen, np.arange(len(discards.sizes))], statistics)

    def _weigh(self, state: State, intensity: Intensity) -> tuple[Law, Partition]:
        law = cluster_law(*size_parameters(state["size_law"]), self.widest, state["shares"])
        return law, weigh_partition(self.sites.sums, state["labels"], intensity, law)

    def update_repeats(self, state: State, rng: np.random.Generator) -> None:
        """Move the law of the events at a site, on which nothing else depends."""
        move_size_law(rng, state["repeat_law"], np.bincount(self.repeats), self.prior)
