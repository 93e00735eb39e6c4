"""The paper's two propositions against simulation from the model."""

import numpy as np
import pytest
import shapely
from scipy import stats
from scipy.spatial.distance import cdist

from nspp_geo.model.links import apply_link
from nspp_geo.model.moments import field_moments, intensity_moments, same_region
from nspp_geo.model.priors import Prior
from nspp_geo.model.simulation import draw_field, draw_generators

WINDOW = shapely.box(0, 0, 10, 10).difference(shapely.box(4, 4, 6, 8))
PLACES = np.array([[1.25, 1.25], [2.5, 1.25], [3.75, 2.5], [8.75, 8.75]])  # nodes of a mesh of 8 cells
DISTANCES = cdist(PLACES, PLACES)
BOUNDS = np.array([5.0, 15.0, 40.0])
PARAMETERS = np.array([[-1.5, 2.0, 0.7, 1.9], [0.0, 1.0, 2.0, 1.0], [2.0, 0.5, 1.5, 1.5]])
SETS = 4000


@pytest.fixture(scope="module")
def simulated():
    """Each draw's region and field at the places, and the chance of sharing a region from other draws."""
    rng = np.random.default_rng(0)
    generators = draw_generators(WINDOW, 3, Prior.paper(), 3 * SETS, rng)
    labels = np.array([cdist(PLACES, draw).argmin(1) for draw in generators[:SETS]])
    fields = np.empty(labels.shape)
    for draw, row in zip(fields, labels, strict=True):
        for region in np.unique(row):
            draw[row == region] = draw_field(WINDOW, PARAMETERS[region], rng, 8).at(PLACES[row == region])
    return labels, fields, same_region(generators[SETS:], PLACES)


def largest_z(values, mean, covariance):
    products = (values - mean)[:, :, None] * (values - mean)[:, None, :]
    gaps = np.column_stack([values - mean, (products - covariance).reshape(len(values), -1)])
    return np.abs(gaps.mean(0) / stats.sem(gaps)).max()


def test_proposition_1_needs_the_term_between_regions(simulated):
    _, fields, together = simulated
    moments = field_moments(PARAMETERS, DISTANCES, together)
    assert largest_z(fields, *moments) < 4
    as_printed = moments.covariance.copy()
    np.fill_diagonal(as_printed, np.mean(PARAMETERS[:, 1] ** 2))
    assert largest_z(fields, moments.mean, as_printed) > 10


@pytest.mark.parametrize("link", ["probit", "logistic"])
def test_proposition_2(simulated, link):
    labels, fields, together = simulated
    moments = intensity_moments(BOUNDS, PARAMETERS, link, DISTANCES, together)
    assert largest_z(BOUNDS[labels] * apply_link(link, fields), *moments) < 4


@pytest.mark.parametrize("sd", [0.3, 2.0, 6.0])
def test_one_probit_region_has_the_arcsine_covariance(sd):
    distances = np.linspace(0, 6, 50)[None]
    moments = intensity_moments([3.0], np.array([[0, sd, 1.0, 1.9]]), "probit", distances, np.ones((1, 50)))
    expected = 9 * np.arcsin(np.exp(-(distances**1.9) / 2) * sd**2 / (1 + sd**2)) / (2 * np.pi)
    assert moments.mean == pytest.approx(1.5)
    assert moments.covariance == pytest.approx(expected, abs=1e-4)
