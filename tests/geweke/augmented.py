"""Geweke's test of the dense and pcgp engines, at length: `python -m tests.geweke.augmented`.

Each batch starts from an exact draw of the prior, so batches are independent however slowly a chain mixes.
"""

import argparse
import itertools
from collections.abc import Iterator
from contextlib import AbstractContextManager
from typing import Any
from unittest import mock

import numpy as np
from scipy import special

from nspp_geo.model.arrays import Floats
from nspp_geo.model.distributions import Gamma, LogNormal, LogUniform, Normal, Uniform
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.links import Link, apply_link
from nspp_geo.model.priors import FIELD_PARAMETERS, LOWEST_BOUND, PAPER_DIAGONAL, Prior
from nspp_geo.model.problem import Coefficients, Problem
from nspp_geo.model.random_points import uniform_points
from nspp_geo.model.voronoi import region_labels
from nspp_geo.samplers.augmented import partition
from nspp_geo.samplers.augmented.adaptation import Tuning
from nspp_geo.samplers.augmented.chain import Chain, Model, Region
from nspp_geo.samplers.augmented.engine import DenseEngine, GibbsEngine, PcgpEngine, pack
from nspp_geo.samplers.augmented.kernel import Kernel
from nspp_geo.samplers.registry import FieldUpdate
from tests.geweke import common

REGIONS = 3  # the fewest at which a generator's neighbourhood can change
BOUND = Gamma(2.0, 2.0)  # which gives λ* a mean of 8 in the window's unit, and about 35 events
FLOOR = 2.0  # of λ*, high enough to cut off 9% of its prior
PROBES = np.array([[3.1, 2.5], [3.7, 2.8]])  # in one of the PCGP's blocks, where it is the parent process

Case = tuple[str, Link, FieldUpdate, Coefficients]

# Each engine meets every link with every update, and each link and update meets both kinds of coefficients.
CASES: list[Case] = [
    (engine, link, update, "shared" if (first + second + third) % 2 else "regional")
    for (first, engine), (second, link), (third, update) in itertools.product(
        enumerate(("dense", "pcgp")),
        enumerate[Link](("probit", "logistic")),
        enumerate[FieldUpdate](("augmented", "pcn")),
    )
]


def build_engine(name: str, link: Link, update: FieldUpdate, coefficients: Coefficients) -> GibbsEngine:
    """An engine with two covariates, and every parameter estimated: φ under probit, else the range."""
    scale = {"phi": Gamma(4.0, 0.6)} if link == "probit" else {"range": LogUniform(0.4, 2.5)}
    prior = Prior(
        mean=Normal(0.2, 0.6),
        sd=LogNormal(1.3, 0.3),
        exponent=Uniform(1.0, 2.0),
        bound=BOUND,
        repulsion_scale=0.03,
        repulsion_shape=2.5,
        **scale,
    )
    grid = Grid.covering(common.WINDOW.bounds, 0.5)
    x, y = np.moveaxis(grid.centres(), -1, 0)
    problem = Problem(
        events=np.empty((0, 2)),
        window=common.WINDOW,
        average=FLOOR / LOWEST_BOUND,
        regions=REGIONS,
        prior=prior,
        link=link,
        covariates=(Raster(grid, (x - 3) / 1.5), Raster(grid, np.sin(3 * y))),
        coefficients=coefficients,
    )
    if name == "dense":
        return DenseEngine(problem, field_update=update)
    return PcgpEngine(problem, field_update=update, block_side=1.0)


def run(engine: GibbsEngine, batches: int, length: int, rng: np.random.Generator) -> dict[str, float]:
    """The z-score of each statistic, from `batches` chains of `length` sweeps."""
    expected = common.generator_expectations(REGIONS, engine.model.problem.prior, 40 * batches * length)
    rows = [row for _ in range(batches) for row in _batch(engine, length, rng)]
    chain = common.stacked(rows)
    placing = common.generator_statistics(chain.pop("generators"))
    return common.z_scores({name: placing[name] - expected[name] for name in expected} | chain, batches)


def planted_fault() -> AbstractContextManager[object]:
    """Make the partition move forget its latent points, which stand in for the intensity's integral."""
    return mock.patch.object(partition, "log_latent_ratio", return_value=0.0)


def _batch(engine: GibbsEngine, length: int, rng: np.random.Generator) -> Iterator[dict[str, Any]]:
    model = engine.model
    steps = Tuning.filled(REGIONS, 0.6)._replace(radius=np.array([0.12]))
    chain = _prior_chain(model, rng)
    for _ in range(length):
        state = pack(_fresh_points(model, chain, rng), steps)
        engine.sweep(state, rng, engine.schedule.warmup)
        before = chain
        chain = Chain.unpack(state)
        yield (
            {"generators": chain.generators.copy()}
            | _region_statistics(model, chain, rng)
            | _partition_statistics(model, before, chain.generators, rng)
        )


def _prior_chain(model: Model, rng: np.random.Generator) -> Chain:
    problem = model.problem
    nowhere = np.empty((0, 2))
    regions = []
    coefficients = rng.standard_normal((REGIONS, len(problem.covariates)))
    for label in range(REGIONS):
        scores = rng.standard_normal(len(FIELD_PARAMETERS))
        bound = 0.0
        while bound < FLOOR:
            bound = rng.gamma(BOUND.shape) / _bound_rate(model)
        parameters = model.parameters(label, scores)
        factored = model.process.factor(Kernel(*parameters[1:]), nowhere)
        field = factored.colour(rng.standard_normal(factored.size))
        own = coefficients[0 if problem.coefficients == "shared" else label]
        regions.append(Region(nowhere, np.empty(0), field, scores, parameters, own, bound))
    return Chain(common.prior_generators(problem.window, REGIONS, problem.prior, 1, rng)[0], regions)


def _fresh_points(model: Model, chain: Chain, rng: np.random.Generator) -> Chain:
    """New events and thinned points, given the fields and everything above them."""
    problem = model.problem
    regions = []
    for label, region in enumerate(chain.regions):
        points = uniform_points(problem.window, rng.poisson(region.bound * problem.window.area), rng)
        points = points[region_labels(chain.generators, points) == label]
        values = model.revealer(region)(rng, points)
        kept = rng.random(len(points)) < apply_link(problem.link, values + model.trend(region, points))
        field = region.field._replace(values=values)
        regions.append(region._replace(points=points, signs=np.where(kept, 1.0, -1.0), field=field))
    return chain._replace(regions=regions)


def _region_statistics(model: Model, chain: Chain, rng: np.random.Generator) -> dict[str, float]:
    """Statistics whose prior mean is 0, from unknowns put on the scale of a standard normal."""
    regions = chain.regions
    rate = _bound_rate(model)
    tails = special.gammaincc(BOUND.shape, rate * np.array([region.bound for region in regions]))
    probed = np.array([model.revealer(region)(rng, PROBES) / region.kernel.sd for region in regions])
    gap = np.linalg.norm(PROBES[1] - PROBES[0])
    correlations = np.array([np.exp(-((gap / r.kernel.range) ** r.kernel.exponent) / 2) for r in regions])
    normals: dict[str, Floats] = {
        "bound": -special.ndtri(tails / special.gammaincc(BOUND.shape, rate * FLOOR)),
        "field": probed[:, 0],
        "field's increment": (probed[:, 1] - probed[:, 0]) / np.sqrt(2 - 2 * correlations),
        **{name: np.array([r.scores[at] for r in regions]) for at, name in enumerate(FIELD_PARAMETERS)},
        **{f"coefficient {at}": np.array([r.coefficients[at] for r in regions]) for at in range(2)},
    }
    statistics = {name: values.mean() for name, values in normals.items()}
    return statistics | {
        f"{name}, spread": np.abs(v).mean() - np.sqrt(2 / np.pi) for name, v in normals.items()
    }


def _partition_statistics(
    model: Model, before: Chain, generators: Floats, rng: np.random.Generator
) -> dict[str, float]:
    """The partition is independent of the rest, so busy regions must neither be larger nor tend to grow.

    A sweep moves the partition before λ*, μ and α, so the new generators and their old values keep the prior.
    """
    places = uniform_points(model.problem.window, 500, rng)
    levels = np.array(
        [r.bound * apply_link(model.problem.link, model.trend(r, places)) for r in before.regions]
    )
    old, new = (
        levels[region_labels(centres, places), np.arange(len(places))]
        for centres in (before.generators, generators)
    )
    return {"intensity by area": new.mean() - levels.mean(), "intensity's growth": np.mean(new - old)}


def _bound_rate(model: Model) -> float:
    return BOUND.rate * (model.diagonal / PAPER_DIAGONAL) ** 2


def main() -> None:
    """Print each case's worst statistic as a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--batches", type=int, default=100)
    parser.add_argument("--length", type=int, default=25, help="sweeps in a batch")
    options = parser.parse_args()

    def report(seed: int, case: Case, fault: str, length: int) -> None:
        scores = run(build_engine(*case), options.batches, length, np.random.default_rng(seed))
        name, size = common.worst(scores)
        cells = *case, fault, f"{options.batches * length:,}", len(scores), f"{size:.1f}", name
        print("|", " | ".join(map(str, cells)), "|", flush=True)

    print("| Engine | Link | Update | Coefficients | Fault | Sweeps | Statistics | Largest \\|z\\| | At |")
    print("| --- | --- | --- | --- | --- | ---: | ---: | ---: | --- |")
    for seed, case in enumerate(CASES):
        report(seed, case, "none", options.length)
    with planted_fault():
        for seed, case in enumerate(CASES[::4]):
            report(seed, case, "planted", max(options.length // 3, 1))


if __name__ == "__main__":
    main()
