"""The lattice engine with the cluster layer: its moves see the clusters' centroids in place of the events."""

import math
from dataclasses import replace

import numpy as np

from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.clusters import (
    LASTING,
    Clusters,
    SizePrior,
    find_sites,
    halving_widths,
    kind_concentrations,
    size_parameters,
)
from nspp_geo.model.date_density import density_at, estimate_date_density
from nspp_geo.model.draws import Draw
from nspp_geo.model.grid import Grid
from nspp_geo.model.problem import Problem
from nspp_geo.samplers.clusters.discards import DateLaw
from nspp_geo.samplers.clusters.layer import ClusterLayer
from nspp_geo.samplers.clusters.scales import (
    are_crowded,
    kept_draws,
    plan_effort,
    settling_sweeps,
    widest_cluster,
)
from nspp_geo.samplers.clusters.sites import build_sites, spatial_order
from nspp_geo.samplers.engine import State, Statistics
from nspp_geo.samplers.lattice.engine import LatticeEngine
from nspp_geo.samplers.lattice.events import cell_splits, index_events
from nspp_geo.samplers.lattice.warmup import STAGE_SWEEPS

_FIRST_NARROWING = 8
_SITES_PER_EVEN_PRIOR = 100  # so that the prior then counts for about a third as much as the clusters
_SPLITS_RENEWED = 10  # every so many sweeps of the warm-up


class ClusterEngine:
    """Samples a problem that has clusters. `Engine` has the contract."""

    def __init__(self, problem: Problem, sweeps: int | None = None, grid: Grid | None = None) -> None:
        firsts, site_of = find_sites(problem.events)
        order = spatial_order(problem.events[firsts])
        self._site_of: Integers = np.argsort(order)[site_of]
        of_sites = replace(
            problem, events=problem.events[firsts[order]], days=_site_days(problem, self._site_of)
        )
        effort = plan_effort(of_sites, until_converged=sweeps is None)
        self.grid = grid or effort.grid
        self.lattice = LatticeEngine(of_sites, sweeps, self.grid, effort.cap_factor)
        self.layer = _build_layer(of_sites, np.bincount(self._site_of), self.grid, effort.rounds)
        self._passes = effort.passes
        self._later_rounds = effort.later_rounds
        self._narrow_sweeps = max(self.lattice.held_sweeps - STAGE_SWEEPS, STAGE_SWEEPS)
        warmup = self.lattice.schedule.warmup + (settling_sweeps(len(firsts)) if sweeps is None else 0)
        self.schedule = self.lattice.schedule._replace(warmup=warmup, draws=kept_draws(len(problem.events)))

    def start(self, rng: np.random.Generator) -> State:
        """The lattice engine's start, with every site alone."""
        return self.lattice.start(rng) | self.layer.start(rng)

    def sweep(self, state: State, rng: np.random.Generator, index: int) -> Statistics:
        """Move the cluster layer, then the fields and the partition."""
        share = self.lattice.stage(index).share
        if index == self._narrow_sweeps:  # the shares so far were those of other widths
            state["shares"] = self.layer.even_shares()
        model = self.lattice.model_for(state, rng)
        centroids, labels, statistics = self._layer_at(index).update(state, rng, model)
        self.layer.update_repeats(state, rng)
        state["centroids"] = np.array(len(centroids))
        if share < 1:  # the warm-up's growing subsets; most clusters keep their label from sweep to sweep
            centroids = centroids[labels % round(1 / share) == 0]
        if "splits" not in state or (index < self.schedule.warmup and index % _SPLITS_RENEWED == 0):
            state["splits"] = cell_splits(centroids, self.grid.shape, self.lattice.areas)
        events = index_events(centroids, state["splits"], share)
        for _ in range(1 if index < self.schedule.warmup else self._passes):
            statistics |= self.lattice.move(state, rng, index, events)
        return statistics

    def _layer_at(self, index: int) -> ClusterLayer:
        """Until the fields have seen many events, wide clusters would take up the broad pattern, and hold it.

        The shares are then kept fairly even for a stage. Otherwise those of the wide kinds, which have no
        clusters yet, would fall to nothing, and among many events take hundreds of sweeps to grow back.
        """
        layer = self.layer
        if index < self._narrow_sweeps:
            return replace(layer, widest=layer.widest / _FIRST_NARROWING, rounds=1)
        if index < self._narrow_sweeps + STAGE_SWEEPS:
            weight = 1 + len(layer.repeats) / _SITES_PER_EVEN_PRIOR
            return replace(layer, concentrations=weight * layer.concentrations)
        return layer if index < self.schedule.warmup else replace(layer, rounds=self._later_rounds)

    def snapshot(self, state: State, rng: np.random.Generator) -> Draw:
        """The state as a draw, whose bounds are scaled so that its intensity is the background."""
        draw = self.lattice.snapshot(state, rng)
        labels = state["labels"][self._site_of]
        sizes = np.bincount(labels)
        firsts = np.full(len(sizes), len(labels))
        np.minimum.at(firsts, labels, np.arange(len(labels)))
        has_repeats = len(labels) > len(state["labels"])
        clusters = Clusters(
            leaders=firsts[labels].astype(np.int32),
            kinds=state["kinds"][self._site_of].astype(np.uint8),
            shares=state["shares"],
            widths=halving_widths(self.layer.widest * self.grid.spacing),
            size_law=np.array(size_parameters(state["size_law"])),
            repeat_law=np.array(size_parameters(state["repeat_law"]) if has_repeats else (0.0, 0.0)),
            number=np.array(np.count_nonzero(sizes)),
            clustered=np.array(sizes[sizes > 1].sum() / len(labels)),
            scale=np.array(len(labels) / state["centroids"]),
        )
        return replace(draw, bounds=draw.bounds * clusters.scale, clusters=clusters)


def _site_days(problem: Problem, site_of: Integers) -> Floats:
    """The middle one of each site's dates, or NaN if it has none."""
    days = np.full(len(site_of), np.nan) if problem.days is None else problem.days
    counts = np.bincount(site_of)
    dated = np.bincount(site_of, np.isfinite(days)).astype(int)
    return days[np.lexsort((days, site_of))][np.cumsum(counts) - counts + dated // 2]


def _build_layer(problem: Problem, repeats: Integers, grid: Grid, rounds: int) -> ClusterLayer:
    """The layer for a problem whose events are sites."""
    assert problem.days is not None
    density = estimate_date_density(
        problem.events, problem.days, problem.period, problem.window, problem.observed
    )
    h = density_at(density, problem.events, problem.days)
    widest = widest_cluster(problem) / grid.spacing
    west, south = grid.to_cells(np.array([density.west, density.south]))
    in_cells = density._replace(west=west, south=south, spacing=density.spacing / grid.spacing)
    places = np.clip(grid.to_cells(problem.events), 0, np.nextafter(grid.shape, 0))
    concentrations = kind_concentrations(density.period)
    if concentrations[0, 0] > 0:  # passing clusters then take up what there is on that scale
        concentrations[are_crowded(places, halving_widths(widest)), LASTING] = 0
    return ClusterLayer(
        sites=build_sites(places, problem.days, h, widest),
        repeats=repeats,
        widest=widest,
        date_law=DateLaw(in_cells, float(np.isfinite(problem.days).mean())),
        concentrations=concentrations,
        prior=SizePrior(highest_logit=math.log(100 * repeats.sum())),
        rounds=rounds,
    )
