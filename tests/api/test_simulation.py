import numpy as np
import pytest
import shapely
import xarray as xr
from scipy import special
from scipy.spatial import KDTree

import nspp_geo as nspp

PLOT = {"window": shapely.box(0, 0, 10, 10), "crs": "local", "unit": "km"}
HALVES = [(2.5, 5), (7.5, 5)]
FIXED = nspp.Prior.paper(range=1000.0)


def northing():
    """A covariate that is 100 plus the northing in kilometres."""
    centres = np.arange(0.05, 10, 0.1)
    return xr.DataArray(np.repeat(100 + centres[:, None], 100, 1), {"y": centres, "x": centres}, ("y", "x"))


def test_a_seed_fixes_the_events_and_a_replicate_is_another_draw():
    first, again, other = (nspp.simulate(**PLOT, bounds=20, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first.study.events, again.study.events)
    replicate = nspp.load(first.replicate(1), **PLOT)
    assert not replicate.account.dropped
    for events in (other.study.events, replicate.events):
        assert KDTree(first.study.events).query(events)[0].min() > 1e-6


def test_the_truth_describes_the_events_on_a_window_in_degrees_with_a_hole():
    window = shapely.box(-56, -13, -55, -12).difference(shapely.box(-55.6, -12.6, -55.4, -12.4))
    simulation = nspp.simulate(window, bounds=[0.2, 1.0, 3.0])
    raster = simulation.intensity(pixel=500)
    regions = simulation.partition()
    expected = float(raster.sum()) / 4
    assert abs(len(simulation.study.events) - expected) < 4 * np.sqrt(expected)
    assert regions.area.sum() == pytest.approx(simulation.study.window.area)
    assert raster.rio.crs == regions.crs == simulation.study.crs
    assert np.isnan(simulation.intensity_at([(-55.5, -12.5), (-55.9, -12.9)])).tolist() == [True, False]


def test_coefficients_are_per_unit_of_the_centred_covariate():
    simulation = nspp.simulate(
        **PLOT,
        bounds=[5, 15],
        generators=HALVES,
        prior=nspp.Prior.paper(sd=1e-9),
        link="logistic",
        covariates={"north": northing()},
        coefficients={"north": [0.2, -0.1]},
    )
    expected = [5, 15] * special.expit(1.702 * 3 * np.array([0.2, -0.1]))
    assert simulation.intensity_at([(1, 8), (9, 8)]) == pytest.approx(expected, rel=0.01)


@pytest.mark.filterwarnings("ignore::nspp_geo.NsppWarning")
@pytest.mark.parametrize(("kind", "effects"), [("shared", [0.2, 0.2]), ("regional", [0.25, -0.15])])
def test_a_fit_recovers_known_coefficients(kind, effects):
    prior = nspp.Prior.paper(sd=0.3, range=500.0)
    layers = {"north": northing()}
    study = nspp.simulate(
        **PLOT,
        bounds=[30, 90],
        generators=HALVES,
        prior=prior,
        covariates=layers,
        coefficients={"north": effects},
    ).study
    posterior = nspp.fit(
        study, prior=prior, regions=2, coefficients=kind, chains=1, draws=100, progress=False
    )
    found = posterior.coefficients()["north"]
    for estimate, effect in zip(found.get("regions", [found] * 2), effects, strict=True):
        width = estimate["upper"] - estimate["lower"]
        assert abs(estimate["mean"] - effect) < width < 0.2  # within four standard deviations


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"bounds": []}, "bounds must be"),
        ({"bounds": [1, -1]}, "bounds must be"),
        ({"bounds": "many"}, "bounds must be"),
        ({"bounds": 1e9}, "passes the limit"),
        ({"prior": "paper"}, "must be a Prior"),
        ({"prior": nspp.Prior.paper(phi=[1, 2, 3])}, "2 values"),
        ({"link": "log"}, "probit or logistic"),
        ({"seed": -1}, "seed"),
        ({"generators": HALVES[:1]}, "2 different points"),
        ({"generators": HALVES[:1] * 2}, "2 different points"),
        ({"generators": [(1, 1), (20, 1)]}, "in the window"),
        ({"coefficients": {"north": 1}}, "north must be named in both"),
        ({"covariates": {"north": "north.tif"}, "coefficients": {"north": [1, 2, 3]}}, "one for each bound"),
    ],
)
def test_a_bad_model_is_refused(arguments, message):
    with pytest.raises(nspp.InputError, match=message):
        nspp.simulate(**PLOT, **{"bounds": [5, 15]} | arguments)


def test_the_prior_is_nonstationary_and_in_the_users_units():
    corner = [(0.2, 0.2), (1.7, 0.2)]
    middle = [(4.25, 5), (5.75, 5)]
    found = nspp.describe_prior(**PLOT, points=corner + middle, bounds=[5, 15], prior=FIXED)
    assert found.intensity_mean == pytest.approx(5.0)
    assert found.field_covariance[0, 1] == pytest.approx(
        4 * np.exp(-(1.5**1.9) / 2) * found.same_region[0, 1].item()
    )
    assert found.same_region[0, 1] > found.same_region[2, 3] + 0.1
    assert found.repulsion.interp(distance=1000) == pytest.approx(1 - np.exp(-1.5), abs=1e-3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"points": HALVES}, "leaves open: range"),
        ({"points": [(-1, 0)], "prior": FIXED}, "in the window"),
        ({"points": np.ones((3000, 2)), "prior": FIXED}, "limit of 2,500"),
    ],
)
def test_moments_that_cannot_be_had_are_refused(arguments, message):
    with pytest.raises(nspp.InputError, match=message):
        nspp.describe_prior(**PLOT, **arguments)
