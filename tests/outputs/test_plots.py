import io
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from nspp_geo.errors import InputError
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.splines import build_spline
from nspp_geo.outputs import palette
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.outputs.plots import KINDS, plot
from nspp_geo.outputs.products import gather
from nspp_geo.outputs.themes import Themes
from nspp_geo.posterior.checks.pseudo_likelihood import pseudo_log_likelihood
from tests.conftest import in_seasons, with_sizes

NAMES = ["R$ \\frac{ and US$", "A" * 200]


@pytest.fixture(scope="module")
def products(make_result):
    layer = Raster(Grid((-50e3, -50e3), 50e3, (2, 2)), np.array([[1.0, 2.0], [1.5, 1.0]]))
    result = make_result(covariates={"$elevation^$": layer}, exposure=layer)
    result = replace(
        with_sizes(in_seasons(result)),
        splines={"$elevation^$": build_spline(layer.values.ravel(), None, False)[0]},
    )
    halves = [shapely.box(0, -40e3, 50e3, 40e3), shapely.box(-50e3, -40e3, 0, 40e3)]
    zones = gpd.GeoDataFrame({"name": NAMES}, geometry=halves, crs=result.study.crs)
    return gather(result, ExportOptions(pixel=2000, zones=zones, exceed="2x", forecast=True))


@pytest.fixture(scope="module")
def themes(products):
    return Themes(products)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_draws_with_a_title_and_labelled_axes(themes, kind):
    figure = plot(themes, kind)
    assert isinstance(figure, Figure)
    figure.savefig(io.BytesIO(), format="raw", dpi=30)
    assert all(axes.get_title("left") and axes.get_xlabel() for axes in figure.axes)


def test_the_mean_is_painted_north_up_in_the_palettes_colours(products, themes):
    figure = plot(themes, "mean")
    mean = products.surfaces["mean"]
    file = io.BytesIO()
    figure.savefig(file, format="rgba")
    pixels = np.frombuffer(file.getvalue(), np.uint8).reshape(-1, int(figure.bbox.width), 4)
    scale = palette.intensity_scale(mean)
    for x, y in [(21e3, -9e3), (21e3, 21e3), (-41e3, 21e3)]:
        column, height = figure.axes[0].transData.transform((x, y)).astype(int)
        assert to_hex(pixels[-height, column] / 255) == scale.colours[scale.classify(mean.sel(x=x, y=y))]
    assert [text.get_text() for text in figure.legends[0].texts] == list(scale.labels[::-1])


def test_the_zones_plot_shows_each_density_under_its_name(products, themes):
    (axes,) = plot(themes, "zones").axes
    assert [label.get_text() for label in axes.get_yticklabels()] == [NAMES[0], "A" * 39 + "…"]
    np.testing.assert_allclose(axes.lines[0].get_xdata(), products.zones["forecast_density"], rtol=1e-5)
    one_period = replace(products.result, study=replace(products.result.study, seasons=None, reading={}))
    options = replace(products.options, forecast=False)
    without = replace(products, forecast=None, forecast_map=None, options=options, result=one_period)
    (axes,) = plot(Themes(without), "zones").axes
    np.testing.assert_allclose(axes.lines[0].get_xdata(), products.zones["density"], rtol=1e-5)


def test_coefficients_are_per_standard_deviation(products, themes):
    (axes,) = plot(themes, "coefficients").axes
    assert axes.lines[0].get_xdata() == pytest.approx([products.result.draws.coefficients.mean()])


def test_the_trace_has_a_line_for_each_chain(products, themes):
    trace, correlation = plot(themes, "trace").axes
    expected = pseudo_log_likelihood(products.intensity)["trace"]
    np.testing.assert_allclose([line.get_ydata() for line in trace.lines], expected)
    assert correlation.lines[0].get_ydata()[0] == pytest.approx(1)


def test_a_notebook_shows_a_figure_without_pyplot(themes):
    assert plot(themes, "bounds")._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("kind", "remedy"),
    [
        ("heat", "Choose from .*mean, partition"),
        ("forecast", "forecast=True"),
        ("zones", "zones="),
        ("trend", "three whole seasons"),
        ("effects", "distances or curves"),
        ("coefficients", "covariates"),
        ("k_function", "30 events"),
    ],
)
def test_a_plot_that_cannot_be_made_names_the_remedy(products, kind, remedy):
    checks = replace(products.checks, k_function=None)
    summary = products.summary | {"coefficients": {}}
    result = replace(
        products.result, study=replace(products.result.study, seasons=None, reading={}), splines={}
    )
    products = replace(products, result=result)
    with pytest.raises(InputError, match=remedy):
        plot(
            Themes(replace(products, options=ExportOptions(pixel=2000), checks=checks, summary=summary)), kind
        )
