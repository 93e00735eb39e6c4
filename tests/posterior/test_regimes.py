import json
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely
from scipy import optimize
from scipy.spatial.distance import cdist

from benchmarks.regimes import adjusted_rand_index
from nspp_geo.api.posterior import Posterior
from nspp_geo.errors import InputError
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.posterior.regions import regime_search
from nspp_geo.posterior.regions.regime_search import Cells, find_generators

PLACES = np.indices((30, 24)).reshape(2, -1).T - np.array([14.5, 11.5])
X, Y = PLACES.T
HILLS = np.exp(np.sin(X / 3) * np.cos(Y / 4 + X / 9) + Y / 15)


def cells(levels):
    return Cells(PLACES, levels / levels.sum(), np.full(len(levels), 1 / len(levels)))


def labels(levels, events, count=None):
    return cdist(find_generators(cells(levels), events, count), PLACES).argmin(axis=0)


def test_the_costs_gradient_is_its_slope():
    cost = regime_search._BlurredCost(cells(HILLS), 4, regime_search._STAGES[0])
    at = np.random.default_rng(0).uniform(-10, 10, 8)
    slopes = optimize.approx_fprime(at - 0.001, lambda coordinates: cost(coordinates)[0], 0.01)
    assert cost(at)[1] == pytest.approx(slopes, abs=0.03 * abs(slopes).max())


@pytest.mark.parametrize("generators", [[(-5, 3), (6, -2)], [(-9, 0), (5, 7), (6, -6)]])
def test_a_map_of_a_few_levels_gets_those_regimes(generators):
    truth = cdist(generators, PLACES).argmin(axis=0)
    found = labels(np.array([1.0, 4.0, 10.0])[truth], events=500)
    assert found.max() == truth.max()
    assert adjusted_rand_index(found, truth) > 0.85


def test_more_events_tell_more_regimes_apart_and_a_faint_pattern_gets_one():
    counts = [labels(HILLS, events).max() + 1 for events in (10, 100, 10_000)]
    assert 1 == counts[0] < counts[1] < counts[2] <= 20
    assert labels(HILLS**0.05, events=1000).max() == 0


def test_a_slight_change_in_the_map_leaves_the_regimes_much_the_same():
    rng = np.random.default_rng(0)
    first, *others = (labels(HILLS * rng.lognormal(0, 0.02, len(HILLS)), events=3000) for _ in range(4))
    assert min(adjusted_rand_index(first, other) for other in others) > 0.7


@pytest.mark.parametrize("count", [1, 2, 7, 23])
@pytest.mark.parametrize("levels", [HILLS, np.ones(len(PLACES)), 1.0 * (X > 13) * (Y > 10)])
def test_any_map_gets_the_number_that_is_asked_for(levels, count):
    assert len(set(labels(levels, 100, count))) == count


def test_regimes_tile_the_window_and_their_figures_are_a_zones(make_result):
    lake = Raster(Grid((-50e3, -40e3), 20e3, (5, 4)), np.arange(20.0).reshape(5, 4) % 7)
    posterior = Posterior(make_result(exposure=lake, draws=100))
    window = posterior.study.window
    regimes = posterior.regimes(5)
    assert regimes["regime"].tolist() == [1, 2, 3, 4, 5]
    assert regimes["intensity_mean"].is_monotonic_decreasing
    assert regimes["area_km2"].sum() * 1e6 == pytest.approx(window.area)
    assert regimes.union_all().symmetric_difference(window).area < 1e-6 * window.area
    zones = posterior.totals(regimes).sort_index()
    assert regimes["events"].tolist() == zones["observed"].tolist()
    for figure in ("mean", "lower", "upper"):
        totals = regimes[f"intensity_{figure}"] * regimes["area_km2"]
        assert totals.tolist() == pytest.approx(zones[f"background_{figure}"].tolist(), rel=0.03)


def test_a_flat_fit_gets_one_regime(make_result):
    posterior = Posterior(make_result(bounds=(1, 1), field=lambda u, v: 0 * u))
    assert posterior.regimes()["events"].tolist() == [600]


def test_specks_far_apart_get_regimes(result):
    specks = shapely.MultiPolygon([shapely.box(x, 0, x + 50, 50) for x in (-45e3, 45e3)])
    study = replace(result.study, window=specks)
    assert len(Posterior(replace(result, study=study)).regimes(8)) in range(2, 9)


@pytest.mark.parametrize("count", [0, 101, 2.5, True])
def test_an_impossible_number_is_refused(result, count):
    with pytest.raises(InputError, match="regimes must be a whole number"):
        Posterior(result).regimes(count)


def test_every_output_has_them_and_says_that_an_edge_is_no_break(result, tmp_path):
    posterior = Posterior(result)
    assert posterior.export(tmp_path, regimes=3, pixel=4000)["outputs"]["regimes"] == 3
    written = gpd.read_file(tmp_path / "regimes.geojson")
    columns = ["regime", "area_km2", "events", "intensity_mean", "intensity_lower", "intensity_upper"]
    assert written[columns].to_numpy() == pytest.approx(posterior.regimes(3)[columns].to_numpy(), rel=1e-5)
    assert len(json.loads((tmp_path / "partition.geojson").read_text())["features"]) == 2
    for page in ("map.html", "report.html"):
        assert "An edge is no break" in (tmp_path / page).read_text(encoding="utf-8")
    assert len(posterior.plot("regimes", regimes=3, pixel=4000).axes[0].patches) == 3
