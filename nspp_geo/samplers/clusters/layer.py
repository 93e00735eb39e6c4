"""The cluster layer's part of a sweep, given the fields and the partition."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.cluster_density import cluster_sums
from nspp_geo.model.clusters import SizePrior, size_parameters
from nspp_geo.samplers.clusters.discards import DateLaw, draw_discards
from nspp_geo.samplers.clusters.envelope import build_envelope
from nspp_geo.samplers.clusters.laws import move_size_law
from nspp_geo.samplers.clusters.level import LevelPrior
from nspp_geo.samplers.clusters.membership import Membership
from nspp_geo.samplers.clusters.rounds import Priors, run_rounds
from nspp_geo.samplers.clusters.sites import Sites
from nspp_geo.samplers.clusters.split_merge import split_and_merge
from nspp_geo.samplers.clusters.weights import Intensity, centroid_rates, cluster_law
from nspp_geo.samplers.engine import State, Statistics
from nspp_geo.samplers.lattice.model import Model

_SPLITS_PER_SITE = 0.1  # tries of a split or a merge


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

    def update(self, state: State, rng: np.random.Generator, model: Model) -> Update:
        """Draw the discarded clusters, split and merge, and then run the rounds."""
        bounds = np.exp(state["log_bounds"])
        intensity = Intensity(model.window, model.link, state["generators"], bounds, state["nodes"])
        envelope = build_envelope(intensity)
        law = cluster_law(*size_parameters(state["size_law"]), self.widest, state["shares"])
        discards = draw_discards(rng, intensity, envelope, law, self.date_law)
        sites = self.sites
        labels = state["labels"]
        sums = cluster_sums(sites.sums, labels)
        tries = math.ceil(_SPLITS_PER_SITE * len(labels))
        split = split_and_merge(rng, sites, labels, sums, intensity, law, tries)
        kinds = np.zeros_like(labels)
        membership = Membership(
            labels, centroid_rates(sites.sums, intensity), sums, kinds, centroid_rates(sums, intensity)
        )
        priors = Priors(LevelPrior(model.prior, state["scores"]), self.prior, self.concentrations)
        level, accepted, changed = run_rounds(
            rng, self.rounds, sites, membership, discards, intensity, envelope, law, state["size_law"], priors
        )
        state["log_bounds"] += math.log(level)
        state["kinds"] = (kinds * (sums[:, 0] > 1))[labels]
        statistics = {
            "discarded_clusters": len(discards.sizes),
            "split_merge_acceptance_rate": split,
            "size_law_acceptance_rate": accepted,
            "membership_change_rate": changed,
        }
        seen = np.flatnonzero(sums[:, 0])
        centroids = np.concatenate([sums[seen, 1:3], discards.centroids])
        return Update(centroids, np.concatenate([seen, np.arange(len(discards.sizes))]), statistics)

    def update_repeats(self, state: State, rng: np.random.Generator) -> None:
        """Move the law of the events at a site, on which nothing else depends."""
        move_size_law(rng, state["repeat_law"], np.bincount(self.repeats), self.prior)
