import numpy as np
import pyproj
import pytest
import rasterio

from nspp_geo.model.grid import Grid
from nspp_geo.outputs.formats.geotiff import write_geotiff
from nspp_geo.posterior.geometry.output_grid import as_raster

UTM = pyproj.CRS("EPSG:32721")


def raster_of(values, crs=UTM):
    return as_raster(values, Grid((400e3, 8500e3), 100.0, values.shape), crs)


def test_values_place_and_meaning_survive(tmp_path):
    values = np.array([[1.0, 2.0], [3.0, np.nan], [5.0, 9.0]])
    raster = raster_of(values).assign_attrs(long_name="Intensity", units="events per km²", period="2024")
    write_geotiff(raster, tmp_path / "São José.tif")
    with rasterio.open(tmp_path / "São José.tif") as file:
        assert file.read(1, masked=True).tolist() == [[2, None, 9], [1, 3, 5]]
        assert tuple(file.bounds) == (400e3, 8500e3, 400.3e3, 8500.2e3)
        assert file.crs.to_epsg() == 32721
        assert (file.descriptions, file.units) == (("Intensity",), ("events per km²",))
        assert file.tags()["period"] == "2024"
        assert float(file.tags(1)["STATISTICS_MEAN"]) == 4
    assert len(list(tmp_path.iterdir())) == 1


def test_overviews_keep_a_hotspot_and_take_nothing_from_nodata(tmp_path):
    values = np.ones((1024, 1024))
    values[700, 701] = 1601
    values[:101] = np.nan
    write_geotiff(raster_of(values), tmp_path / "hot.tif")
    with rasterio.open(tmp_path / "hot.tif") as file:
        assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
        assert file.overviews(1) == [2, 4]
    with rasterio.open(tmp_path / "hot.tif", overview_level=1) as file:
        coarse = file.read(1)
    assert (np.nanmin(coarse), np.nanmax(coarse)) == (1, 101)
    assert np.isnan(coarse).all(axis=0).sum() == 25


@pytest.mark.parametrize(
    "definition",
    [
        "+proj=laea +lat_0=-13 +lon_0=179.5 +datum=WGS84",
        "+proj=aea +lat_1=-2 +lat_2=-22 +lat_0=-12 +lon_0=-54 +ellps=GRS80",
        "+proj=eqearth +lon_0=150 +datum=WGS84",
        "EPSG:3035",
    ],
)
def test_any_crs_survives(tmp_path, definition):
    write_geotiff(raster_of(np.ones((2, 2)), pyproj.CRS(definition)), tmp_path / "map.tif")
    with rasterio.open(tmp_path / "map.tif") as file:
        move = pyproj.Transformer.from_crs(definition, file.crs, always_xy=True)
    assert move.transform(3e6, 3e6) == pytest.approx((3e6, 3e6), abs=0.01)


def test_an_earlier_files_sidecar_does_not_outlive_it(tmp_path):
    for crs in (pyproj.CRS("+proj=eqearth +lon_0=150 +datum=WGS84"), UTM):
        write_geotiff(raster_of(np.ones((2, 2)), crs), tmp_path / "map.tif")
    assert [path.name for path in tmp_path.iterdir()] == ["map.tif"]


def test_a_local_plot_of_one_empty_pixel_has_a_place_but_no_crs(tmp_path):
    write_geotiff(raster_of(np.full((1, 1), np.nan), None), tmp_path / "plot.tif")
    with rasterio.open(tmp_path / "plot.tif") as file:
        assert (file.crs, file.res, file.read_masks(1).any()) == (None, (100, 100), False)
