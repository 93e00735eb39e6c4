import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely

import nspp_geo as nspp
from tests.conftest import in_seasons

PLACES = [(-55.8, -13.07), (-56.2, -12.8)]  # on the hotspot, and in the quiet west


@pytest.fixture(scope="module")
def posterior(result):
    return nspp.Posterior(result)


def test_points_may_come_in_any_form_and_crs(posterior):
    series = gpd.GeoSeries(shapely.points(PLACES), index=["a", "b"], crs=4326)
    expected = posterior.intensity_at(PLACES)["mean"].to_numpy()
    assert expected[0] > 5 * expected[1]
    for points in (np.array(PLACES), list(series), series, series.to_crs(3857).to_frame("geometry")):
        np.testing.assert_allclose(posterior.intensity_at(points)["mean"], expected, rtol=1e-5)
    for point in (PLACES[0], series["a"]):
        np.testing.assert_allclose(posterior.intensity_at(point)["mean"], expected[:1], rtol=1e-5)
    assert posterior.intensity_at(series).index.tolist() == ["a", "b"]


@pytest.mark.parametrize(("unit", "km"), [(None, 1000), ("km", 1)])
def test_a_local_plots_points_and_polygons_are_in_its_unit(make_result, unit, km):
    posterior = nspp.Posterior(make_result(crs=None, unit=unit))
    hotspot = shapely.box(21 * km, -9 * km, 23 * km, -7 * km)
    intensity = posterior.intensity_at(hotspot.centroid)["mean"][0]
    assert intensity > 0.2
    assert posterior.totals(hotspot).expected_mean[0] == pytest.approx(4 * intensity, rel=0.01)
    assert posterior.integral(hotspot, strata=50).mean() == pytest.approx(4 * intensity, rel=0.01)


@pytest.mark.parametrize(
    "points",
    [
        [],
        None,
        "here",
        [(1, 2, 3)],
        [(1, 2), (3,)],
        [(np.nan, 0)],
        [shapely.box(0, 0, 1, 1)],
        [shapely.Point()],
        [(22e3, -8e3)],
    ],
)
def test_bad_points_are_refused(posterior, points):
    with pytest.raises(nspp.InputError, match="longitude, latitude"):
        posterior.intensity_at(points)


def test_correlation_maps_are_written_as_a_geotiff(posterior, tmp_path):
    maps = posterior.correlation(PLACES, pixel=1000)
    maps.rio.to_raster(tmp_path / "correlation.tif")
    maps.sel(point=2).rio.to_raster(tmp_path / "second.tif")
    with rasterio.open(tmp_path / "second.tif") as file:
        np.testing.assert_array_equal(file.read(), maps[1:])
    at_places = posterior.intensity_at(PLACES).get_coordinates().to_numpy()
    with rasterio.open(tmp_path / "correlation.tif") as file:
        assert file.crs == posterior.study.crs
        assert np.isnan(file.nodata)
        np.testing.assert_allclose(list(file.sample(at_places)), np.eye(2), atol=0.4)


def test_totals_and_the_integral_agree_on_polygons_in_degrees(posterior):
    zones = gpd.GeoDataFrame(
        {"park": ["Xingu"]}, geometry=[shapely.box(-56.1, -13.2, -55.7, -12.9)], crs=4326
    )
    zone = posterior.totals(zones, zone_name="park", forecast=True).iloc[0]
    assert zone["name"] == "Xingu"
    assert zone.expected_mean == pytest.approx(zone.observed, rel=0.15)
    assert zone.forecast == pytest.approx(zone.expected_mean, rel=0.3)
    assert posterior.integral(zones).mean() == pytest.approx(zone.expected_mean, rel=0.003)


def test_the_regions_summaries_share_their_numbers(posterior):
    regions = posterior.partition()
    assert posterior.bounds().region.to_numpy().tolist() == regions.region.tolist() == [1, 2]
    assert posterior.boundaries().concentration[0] > 0.9
    assert len(posterior.partition_draws(3)) == 6
    assert posterior.boundary_probability(pixel=1000).sel(x=500, y=500) > 0.9


def test_saving_never_replaces_a_file_unasked(posterior, tmp_path):
    path = tmp_path / "posterior.nc"
    path.write_text("mine")
    with pytest.raises(nspp.OutputError, match="overwrite=True"):
        posterior.save(path)
    assert path.read_text() == "mine"
    posterior.save(path, overwrite=True)
    assert nspp.open(path).diagnostics() == posterior.diagnostics()


def test_an_export_opens_again_with_the_same_map(posterior, tmp_path):
    summary = posterior.export(tmp_path, pixel=2000, exceed="2x")
    maps = nspp.open(tmp_path / "posterior.nc").intensity(pixel=2000, exceed="2x")
    for name, file_name in (("mean", "intensity_mean.tif"), ("exceedance", "exceedance.tif")):
        with rasterio.open(tmp_path / file_name) as file:
            np.testing.assert_array_equal(file.read(1, masked=True).filled(np.nan), maps[name])
    assert summary["diagnostics"] == posterior.summary()["diagnostics"]


def test_plots_and_the_map_follow_their_options(posterior):
    assert posterior.plot("exceedance", pixel=2000, exceed="2x").axes
    with pytest.raises(nspp.InputError, match="exceed="):
        posterior.plot("exceedance", pixel=2000)
    assert "leaflet" in posterior.explore(pixel=2000).get_root().render().lower()


def test_validation_scores_other_events(posterior, make_result):
    later = gpd.GeoDataFrame(
        geometry=shapely.points(make_result(seed=1).study.events), crs=posterior.study.crs
    )
    assert posterior.validate(later)["events"] == 600


def test_rasters_have_plain_attributes_that_netcdf_takes(result, tmp_path):
    posterior = nspp.Posterior(result)
    maps = posterior.intensity(pixel=5000, exceed="2x").assign(forecast=posterior.forecast(pixel=5000))
    maps.to_netcdf(tmp_path / "maps.nc", engine="h5netcdf")
    labels = [label for each in (maps, *maps.values()) for label in each.attrs.values()]
    assert {type(label) for label in labels if isinstance(label, str)} == {str}
    assert maps["mean"].attrs["units"] == "events per km²"


@pytest.mark.parametrize("pixel", [None, 7000])
def test_the_trend_has_the_backgrounds_pixels_and_needs_seasons(result, pixel):
    posterior = nspp.Posterior(in_seasons(result))
    trend = posterior.trend(pixel=pixel)
    background = posterior.background(pixel=pixel)["mean"]
    assert trend.isnull().equals(background.isnull())
    assert (trend.rio.crs, trend.rio.transform()) == (background.rio.crs, background.rio.transform())
    with pytest.raises(nspp.InputError, match="seasons"):
        nspp.Posterior(result).trend(pixel=pixel)
