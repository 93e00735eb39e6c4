"""The move of the level against its posterior by quadrature. Geweke's test has little power for it alone."""

import numpy as np
import pytest
import shapely
from scipy import ndimage, special, stats

from nspp_geo.model.distributions import Gamma
from nspp_geo.model.grid import Grid
from nspp_geo.model.links import link_table
from nspp_geo.model.priors import Prior
from nspp_geo.model.problem import Problem
from nspp_geo.samplers.clusters.envelope import build_envelope
from nspp_geo.samplers.clusters.level import LevelPrior, move_level
from nspp_geo.samplers.clusters.weights import Intensity
from nspp_geo.samplers.lattice.parameters import cell_prior
from nspp_geo.samplers.lattice.window import cut_window

WINDOW = shapely.box(0, 0, 10, 10) - shapely.Point(4, 6).buffer(2.3)  # with the paper's diagonal
GENERATORS = np.array([[2.0, 2.0], [7.0, 4.0]])
BOUNDS = np.array([0.3, 1.1])
CENTROIDS = 20
PRIOR = Gamma(3, 4)


def test_the_level_follows_its_posterior():
    rng = np.random.default_rng(0)
    nodes = 2 * rng.standard_normal((2, 11, 11))
    window = cut_window(WINDOW, Grid.covering(WINDOW.bounds, 1.0), None)
    intensity = Intensity(window, link_table("probit"), GENERATORS, BOUNDS, nodes)
    problem = Problem(
        events=GENERATORS, window=WINDOW, average=1.0, regions=2, prior=Prior.paper(bound=PRIOR)
    )
    prior = LevelPrior(cell_prior(problem, 1.0), np.zeros((2, 4)))
    envelope = build_envelope(intensity)

    points = Grid.covering(WINDOW.bounds, 0.02).centres().reshape(-1, 2)
    points = points[shapely.contains_xy(WINDOW, *points.T)]
    regions = np.linalg.norm(points[:, None] - GENERATORS, axis=-1).argmin(1)
    fields = ndimage.map_coordinates(nodes, [regions, *points.T], order=1)
    integral = BOUNDS[regions] @ special.ndtr(fields) * 0.02**2
    posterior = stats.gamma(CENTROIDS + 2 * PRIOR.shape, scale=1 / (integral + PRIOR.rate * BOUNDS.sum()))

    starts = posterior.rvs(2000, random_state=rng)
    levels = starts
    for _ in range(4):
        levels = [move_level(rng, level, CENTROIDS, intensity, envelope, prior) for level in levels]
    assert np.corrcoef(starts, levels)[0, 1] < 0.3
    assert np.mean(levels) == pytest.approx(posterior.mean(), rel=0.018)  # four standard errors
    assert stats.kstest(levels, posterior.cdf).pvalue > 1e-3
