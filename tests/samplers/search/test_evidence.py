"""The search's marginal likelihood, against brute force."""

import numpy as np
import pytest
import shapely
from scipy import special

from nspp_geo.model.covariance import correlation
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.priors import Prior
from nspp_geo.samplers.search.breaks import SATURATING, running_evidence, scan_lines
from nspp_geo.samplers.search.evidence import Pieces, log_predictives, region_pieces
from nspp_geo.samplers.search.squares import count_in_squares, field_shapes
from tests.samplers.planted_breaks import BREAK, SQUARE, pose


def test_squares_hold_every_event_and_the_whole_window():
    window = SQUARE.difference(shapely.Point(3, 3).buffer(2))
    events = BREAK[shapely.contains_xy(window, *BREAK.T)]
    grid, squares = count_in_squares(pose(events, window=window), 400, 2)
    assert squares.counts.sum() == len(events)
    assert squares.areas.sum() * (grid.spacing / 2) ** 2 == pytest.approx(window.area, rel=0.01)
    assert np.array_equal(np.floor([squares.x, squares.y]).T, squares.cells[squares.owners])


def test_the_pieces_of_two_regions_add_up_to_the_squares():
    squares = count_in_squares(pose(BREAK), 100, 3)[1]
    labels = (squares.x + 0.3 * squares.y > 6).astype(np.int32)
    pieces = [region_pieces(squares, labels, region) for region in (0, 1)]
    assert len(np.intersect1d(pieces[0].squares, pieces[1].squares))  # the edge cuts some
    counts = sum(np.bincount(region.squares, region.counts, 100) for region in pieces)
    assert counts == pytest.approx(np.bincount(squares.owners, squares.counts))


@pytest.mark.parametrize(
    "prior", [Prior.adaptive(), Prior.adaptive(mean=0.5, sd=0.6, range=6.0, exponent=1.0)]
)
def test_the_filter_agrees_with_an_average_over_the_fits_own_prior(prior):
    """Seventy sparse squares fill three blocks of the factorisation, and still suit plain Monte Carlo."""
    rng = np.random.default_rng(0)
    covariate = Raster(Grid((0, 0), 5.0, (2, 2)), np.array([[-1.0, 0], [0.5, 1]]))
    grid, squares = count_in_squares(pose(BREAK[:90], covariates=(covariate,), prior=prior), 100, 1)
    pieces = Pieces(squares.owners[:70], squares.counts[:70], squares.areas[:70])
    level = 0.9
    scores = np.array([0.0, 0.0, special.ndtri(0.99), special.ndtri(7 / 8)])
    found = log_predictives(squares, pieces, scores, level).sum()

    cells = squares.cells[:70]
    layers = squares.covariates[:, :70].astype(float)
    distances = grid.spacing * np.linalg.norm(cells[:, None] - cells, axis=-1)
    mean, sd, *shape = prior.field_parameters(scores, 0, np.hypot(10, 10))
    covariance = sd**2 * correlation(distances, *shape) + layers.T @ layers
    fields = rng.multivariate_normal(np.full(70, mean), covariance, 300_000)
    rates = level / special.ndtr(mean / np.hypot(1, sd)) * special.ndtr(fields)
    log_likelihoods = np.log(rates) @ pieces.counts - rates @ pieces.areas
    assert found == pytest.approx(special.logsumexp(log_likelihoods) - np.log(len(fields)), abs=0.4)


def test_the_order_of_the_squares_hardly_matters():
    squares = count_in_squares(pose(BREAK), 400, 1)[1]
    orders = np.arange(400), np.argsort(squares.x), np.argsort(-squares.y)
    assert np.ptp([running_evidence(squares, order, SATURATING[:1])[-1] for order in orders]) < 2


def test_the_scan_finds_a_slanted_line():
    grid, squares = count_in_squares(pose(BREAK), 400, 1)
    line = scan_lines(squares, np.arange(400), SATURATING[1:], directions=12)
    ends = grid.to_cells(np.array([[7.0, 0], [3, 10]]))
    assert line.log_bayes_factor > 5
    assert ends @ line.normal == pytest.approx(line.offset, abs=2)


def test_the_ranges_are_the_priors_but_for_those_too_short_for_the_squares():
    def span(prior):
        ranges = field_shapes(pose(BREAK, prior=prior))[..., 0]
        return ranges.min(), ranges.max()

    diagonal = np.hypot(10, 10)
    assert span(Prior.adaptive()) == pytest.approx((diagonal / 70, diagonal / 6), rel=0.1)
    assert span(Prior.adaptive(range=0.05)) == (0.05, 0.05)
    assert span(Prior.paper(phi=2.0)) == pytest.approx([2 ** (1 / 1.9)] * 2)
