"""Edges on which the chains disagree are marked wherever they are shown."""

import json
import zipfile
from dataclasses import replace

import numpy as np
import pytest
import rasterio

from nspp_geo.outputs.export import export
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.outputs.plots import plot
from nspp_geo.outputs.products import gather
from nspp_geo.outputs.themes import Themes
from nspp_geo.posterior.checks.convergence import diagnose
from nspp_geo.posterior.regions.boundaries import boundary_probability


def with_one_chain_shifted(result, metres):
    generators = result.draws.generators.copy()
    generators[0, ..., 0] += metres
    return replace(result, draws=replace(result.draws, generators=generators))


@pytest.fixture(scope="module")
def agreed(make_result):
    return make_result(chains=4, draws=120, cells=10)


def test_the_gap_foretells_the_difference_between_two_fits(make_result):
    fits = [make_result(chains=4, draws=50, cells=10, jitter=0.03, seed=seed) for seed in range(8)]
    maps = [boundary_probability(fit, pixel=700).to_numpy() for fit in fits]
    difference = np.nanquantile(abs(np.diff(maps, axis=0)), 0.99)
    foretold = np.mean([diagnose(fit.draws, fit.study.window).boundary_gap for fit in fits])
    assert foretold == pytest.approx(difference, rel=0.25)


def test_swapped_labels_do_not_matter_and_one_chains_own_edge_does(agreed):
    apart = with_one_chain_shifted(agreed, 4000).draws
    assert diagnose(agreed.draws, agreed.study.window).partition_converged
    assert not diagnose(apart, agreed.study.window).partition_converged


@pytest.mark.parametrize(("regions", "converged"), [(1, True), (2, False)])
def test_one_chain_vouches_for_no_edge(make_result, regions, converged):
    generators = ((0.25, 0.5), (0.75, 0.5))[:regions]
    bounds = (1.0, 3.0)[:regions]
    result = make_result(chains=1, draws=60, cells=10, generators=generators, bounds=bounds)
    assert diagnose(result.draws, result.study.window).partition_converged == converged


@pytest.mark.parametrize("shift", [0, 4000])
def test_every_output_carries_the_mark_or_none_does(agreed, shift, tmp_path):
    summary = export(with_one_chain_shifted(agreed, shift), tmp_path, ExportOptions(pixel=4000))
    provisional = shift > 0
    assert summary["diagnostics"]["partition_converged"] != provisional
    pages = [(tmp_path / name).read_text(encoding="utf-8") for name in ("map.html", "report.html")]
    with zipfile.ZipFile(tmp_path / "project.qgz") as project:
        pages.append(project.read(project.namelist()[0]).decode())
    for page in pages:
        assert ("Chance of a boundary, provisional" in page) == provisional
    assert not (provisional and "nearly the same maps" in pages[1])
    (region, _) = json.loads((tmp_path / "partition.geojson").read_text(encoding="utf-8"))["features"]
    assert region["properties"]["provisional"] is provisional
    with rasterio.open(tmp_path / "boundary_probability.tif") as raster:
        assert ("provisional" in raster.tags()) == provisional
        assert raster.descriptions[0].startswith("Chance of a boundary: ")


@pytest.mark.parametrize("shift", [0, 4000])
def test_so_do_the_plots_of_regions_whose_numbers_match(agreed, shift):
    themes = Themes(gather(with_one_chain_shifted(agreed, shift), ExportOptions(pixel=4000)))
    regions = plot(themes, "partition").axes[0]
    bounds = plot(themes, "bounds").axes[0]
    assert ["provisional" in axes.get_title("left") for axes in (regions, bounds)] == [shift > 0] * 2
    west, east = sorted(regions.texts[-2:], key=lambda text: text.xy)
    assert [f"Region {number.get_text()}" for number in (west, east)] == [
        label.get_text() for label in bounds.get_yticklabels()
    ]
