import numpy as np
import pytest
import shapely
from scipy import fft, stats
from scipy.spatial.distance import pdist

from nspp_geo.model.covariance import correlation
from nspp_geo.model.grid import Grid
from nspp_geo.model.priors import PAPER_DIAGONAL, Prior
from nspp_geo.model.random_points import uniform_points
from nspp_geo.model.simulation import (
    COVARIANCE_TOLERANCE,
    Field,
    Truth,
    draw_events,
    draw_generators,
    embed_correlation,
    repulsion,
)
from nspp_geo.model.voronoi import log_repulsion

WINDOW = shapely.box(0, 0, 10, 10).difference(shapely.box(4, 4, 6, 8))


@pytest.mark.parametrize("exponent", [0.5, 1.0, 1.9, 2.0])
@pytest.mark.parametrize("range", [0.05, 1.0, 5.0, 1000.0])
def test_the_mesh_has_the_stated_correlation(range, exponent):
    grid, spectrum = embed_correlation(shapely.box(0, 0, 10, 4), range, exponent, 64)
    lags = np.indices(np.add(grid.shape, 1))
    expected = correlation(grid.spacing * np.hypot(*lags), range, exponent)
    assert np.abs(fft.irfft2(spectrum)[tuple(lags)] - expected).max() <= COVARIANCE_TOLERANCE
    assert grid.spacing <= max(10 / 64, range / 4)


def test_events_follow_the_intensity_and_keep_out_of_holes():
    grid = Grid((0.0, 0.0), 10.0, (1, 1))
    rising = Field(grid, np.array([[-2.0, 2.0], [-2.0, 2.0]]))
    flat = Field(grid, np.zeros((2, 2)))
    truth = Truth(
        window=WINDOW,
        generators=np.array([[2.0, 5.0], [4.0, 5.0]]),
        bounds=np.array([400.0, 100.0]),
        fields=(rising, flat),
        link="probit",
        covariates=(),
        coefficients=np.empty((2, 0)),
    )
    events = draw_events(truth, np.random.default_rng(0))
    assert shapely.contains_xy(WINDOW, *events.T).all()
    west = events[events[:, 0] < 3]
    observed = [*np.histogram(west[:, 1], np.arange(11))[0], len(events) - len(west)]
    strips = stats.norm.cdf(np.linspace(-2, 2, 2001)[1::2]).reshape(10, -1).mean(1)
    expected = np.append(400 * 3 * strips, 50 * (70 - 8))
    assert np.abs((observed - expected) / np.sqrt(expected)).max() < 3.5


def test_the_repulsion_is_the_samplers_and_scales_with_the_window():
    prior = Prior.paper(repulsion_scale=0.7, repulsion_shape=3.0)
    pair = np.array([[0.0, 0.0], [0.9, 0.0]])
    expected = np.exp(log_repulsion(pair, 0.7, 3.0))
    assert repulsion(np.array(900.0), prior, 1000 * PAPER_DIAGONAL) == pytest.approx(expected)


def test_generators_match_rejection_sampling():
    rng = np.random.default_rng(0)
    prior = Prior.paper(repulsion_scale=0.03)
    candidates = uniform_points(WINDOW, 4 * 12_000, rng).reshape(-1, 4, 2)
    gaps = np.array([pdist(generators) for generators in candidates])
    exact = gaps[rng.random(len(gaps)) < (1 - np.exp(-0.03 * gaps**4)).prod(1)].min(1)
    drawn = draw_generators(WINDOW, 4, prior, 3000, rng)
    closest = [pdist(generators).min() for generators in drawn]
    assert shapely.contains_xy(WINDOW, *drawn.reshape(-1, 2).T).all()
    assert stats.ks_2samp(closest, exact).pvalue > 0.001
    assert stats.ks_2samp(closest, gaps.min(1)).pvalue < 1e-20
