import html
import re
import subprocess
import sys
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import shapely
import xarray as xr

from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.priors import Prior
from nspp_geo.outputs.chart_data import Chart, Series
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.outputs.plots import plot
from nspp_geo.outputs.products import gather
from nspp_geo.outputs.report import render_report
from nspp_geo.outputs.report.svg_charts import lay_out
from nspp_geo.outputs.themes import Themes
from nspp_geo.outputs.webmap import build_map
from nspp_geo.study import Account
from nspp_geo.text.formatting import format_number
from nspp_geo.text.messages import Message

MARKUP = "<script>{{ 7*7 }}</script>"


@pytest.fixture(scope="module")
def products(make_result):
    account = Account(
        read=1834,
        dropped={"outside the window": 1200, f"where {MARKUP}": 34},
        sources={"points": [f"file {MARKUP}"]},
        satellites={f"satellite {MARKUP}": 600},
        notes=(f"note {MARKUP}",),
        warnings=(f"warning {MARKUP}",),
    )
    layer = Raster(Grid((-50e3, -50e3), 100e3, (1, 1)), np.ones((1, 1)))
    result = make_result(covariates={f"covariate {MARKUP}": layer}, account=account)
    boxes = [shapely.box(x, -40e3, x + 50e3, 40e3) for x in (-50e3, 0, 100e3)]
    names = {"name": [f"zone {MARKUP}", "East", "Abroad"]}
    zones = gpd.GeoDataFrame(names, geometry=boxes, crs=result.study.crs)
    return gather(result, ExportOptions(pixel=2000, zones=zones, forecast=True))


@pytest.fixture(scope="module")
def themes(products):
    return Themes(products)


def text_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page.partition("<body>")[2])).split())


def test_every_text_from_a_users_file_stays_text(themes):
    page = render_report(themes)
    assert "<script" not in page
    for source in ("where", "file", "satellite", "note", "warning", "covariate", "zone"):
        assert f"{source} {MARKUP}" in text_of(page)


def test_flags_are_set_as_code_and_no_markup_shows_as_text(result):
    warnings = (Message("convergence.stalled"), "As released: use --no-merge.")
    study = replace(result.study, account=replace(result.study.account, warnings=warnings))
    page = render_report(
        Themes(gather(replace(result, study=study), ExportOptions(pixel=5000, forecast=True)))
    )
    assert "with <code>--merge-km</code> and" in page
    assert "use <code>--no-merge</code>." in page
    assert not re.search(r"</?\w+>|&#?\w+;|`|\{", text_of(page))


def test_the_bound_is_shown_only_under_a_prior_that_gives_it_meaning(products):
    result = products.result
    factor = Themes(products).by_key["regimes"].scale.factor
    figures = [
        format_number(factor * products.partition[f"intensity_{part}"][0])
        for part in ("mean", "lower", "upper")
    ]
    paper = replace(products, result=replace(result, run=replace(result.run, prior=Prior.paper())))
    for fitted, shows_bound in ((products, False), (paper, True)):
        text = text_of(render_report(Themes(fitted)))
        assert " {} {} to {} ".format(*figures) in text
        assert (
            ("λ*" in text)
            == ("λ*" in plot(Themes(fitted), "bounds").axes[0].get_title("left"))
            == shows_bound
        )


def test_the_report_accounts_for_every_row(themes):
    text = text_of(render_report(themes))
    assert "Rows read 1,834 Dropped: outside the window −1,200" in text
    assert "−34 Events used 600" in text


def test_zones_are_ranked_and_those_off_the_window_left_out(products, themes):
    text = text_of(render_report(themes))
    east = products.zones.iloc[0]
    assert "by their number of events, are East and zone" in text
    assert f"1 East {east['forecast']:.0f} {east['forecast_lower']} to {east['forecast_upper']} " in text
    text = text_of(render_report(Themes(gather(products.result, replace(products.options, forecast=False)))))
    assert "Of 2 zones, East and zone" in text
    assert f"1 East {east['observed']} {east['expected_mean']:.0f} " in text
    assert "Abroad" not in text


def test_a_coefficient_is_called_clear_only_if_its_interval_leaves_out_zero(products):
    limits = {"up": (0.1, 0.3), "down": (-0.3, -0.1), "flat": (-0.1, 0.3), "roads": (-0.3, -0.1)}
    figures = {name: {"mean": 0.1, "lower": low, "upper": high} for name, (low, high) in limits.items()}
    raster = Raster(Grid((0, 0), 1, (1, 1)), np.ones((1, 1)))
    study = replace(products.result.study, covariates=dict.fromkeys(limits, raster), distances=["roads"])
    summary = products.summary | {"coefficients": figures}
    text = text_of(
        render_report(
            Themes(replace(products, result=replace(products.result, study=study), summary=summary))
        )
    )
    assert "Fewer events farther from roads" in text
    assert "up 0.1 0.1 to 0.3 More events" in text
    assert "down 0.1 −0.3 to −0.1 Fewer events" in text
    assert "flat 0.1 −0.1 to 0.3 No clear association" in text


def test_the_report_claims_agreement_only_after_convergence(products, themes):
    assert "The chains agree" not in render_report(themes)
    assert "too short to show that they agree" in render_report(themes)
    summary = products.summary | {"diagnostics": products.summary["diagnostics"] | {"converged": True}}
    assert "The chains agree" in render_report(Themes(replace(products, summary=summary)))


def test_a_flat_map_has_a_tenth_of_its_events_in_its_densest_tenth(products):
    flat = replace(
        products, forecast_map=products.forecast_map.copy(data=xr.ones_like(products.forecast_map))
    )
    assert "holds 10% of the forecast events" in text_of(render_report(Themes(flat)))


def test_the_least_of_fits_has_both_pages(make_result):
    least = {"chains": 1, "draws": 1, "events": 3, "generators": [(0.5, 0.5)], "bounds": [1]}
    products = gather(make_result(crs=None, dated=False, **least), ExportOptions(pixel=500_000))
    text = text_of(render_report(Themes(products)))
    assert "too few events to test for clustering" in text
    assert not re.search(
        r"\b(nan|None|inf)\b", render_report(Themes(products)).replace("+", "x").replace("/", "x")
    )
    assert "3 events in" in build_map(Themes(products)).get_root().render()


def test_a_charts_points_lie_on_its_ticks():
    line = Series("", "#000000", np.array([-12_010, np.nan, -11_950]))
    layout = lay_out(Chart(title="", x_label="", y_label="", x=np.array([0, 15, 30.0]), series=(line,)))
    x = {label: at for at, label in layout["x"].marks()}
    y = {label: at for at, label in layout["y"].marks()}
    assert layout["shapes"][0][1] == f"{x['0']},{y['−12,010']} {x['30']},{y['−11,950']}"
    assert y["−11,950"] < y["−12,010"]


def test_the_pages_do_not_wait_for_matplotlib():
    code = "import sys, nspp_geo.outputs.export; sys.exit(any({'folium', 'matplotlib'} & {*sys.modules}))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
