import os
import sqlite3
import subprocess
import sys
import zipfile
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import rioxarray
import xarray as xr
from rasterio.transform import Affine
from shapely import Polygon, box

from nspp_geo.adapters.inspection import inspect
from nspp_geo.adapters.projection import project_points
from nspp_geo.adapters.raster import grid as window_grid
from nspp_geo.adapters.raster import resampling
from nspp_geo.adapters.raster.bands import open_band
from nspp_geo.adapters.raster.covariates import read_covariates
from nspp_geo.adapters.vector.windows import read_window
from nspp_geo.errors import InputError

PLOT = read_window(box(0, 0, 120, 120), crs="local")
STATE = read_window(box(-60, -16, -52, -10))


@pytest.fixture(autouse=True)
def small_canvas(monkeypatch):
    """On PLOT, each cell is then one square metre."""
    monkeypatch.setattr(window_grid, "CELLS", 120)


def image(formula, bounds, step, crs=None):
    west, south, east, north = bounds
    x = np.arange(west + step / 2, east, step)
    y = np.arange(north - step / 2, south, -step)
    array = xr.DataArray(formula(*np.meshgrid(x, y)), {"y": y, "x": x}, ("y", "x"), name="value")
    return array.rio.write_crs(crs) if crs else array


def on_plot(formula, step=1.0):
    return image(formula, (0, 0, 120, 120), step)


def slope(longitude, latitude):
    return longitude + 2 * latitude


def covariate(source, window=STATE, unit=None):
    return read_covariates({"a": source}, None, None, window, unit).covariates["a"]


def factor(source, window=PLOT):
    return read_covariates(None, {"f": source}, None, window)


def worst_error(raster, window, formula):
    inside = window_grid.WindowGrid.over(window, None).inside
    places = project_points(raster.grid.centres()[inside], window.crs, 4326)
    assert np.isfinite(raster.values).all()
    return np.abs(raster.values[inside] - formula(*places.T)).max()


@pytest.fixture
def rain():
    return image(slope, (-63, -19, -49, -7), 0.5, 4326)


@pytest.mark.parametrize("step", [1, 0.05, 0.008])
def test_a_slope_is_reproduced_at_any_resolution(step):
    raster = covariate(image(slope, (-63, -19, -49, -7), step, 4326))
    # A mean of whole pixels is a staircase; this is a tenth of the rise across one cell.
    assert worst_error(raster, STATE, slope) < 0.02


def test_a_raster_in_another_projection():
    def formula(x, y):
        return slope(*project_points(np.stack([x, y], -1), 32721, 4326).T).reshape(x.shape)

    raster = covariate(image(formula, (0, 8e6, 1.2e6, 9e6), 20_000, 32721))
    assert worst_error(raster, STATE, slope) < 0.01


@pytest.mark.parametrize("step", [0.1, 0.15, 0.4])
def test_one_hot_pixel_keeps_its_mass_despite_nearest_overviews(tmp_path, step):
    hot = on_plot(lambda x, y: np.zeros(x.shape, "float32"), step)
    hot[101, 203] = 1 / step**2
    hot.rio.to_raster(tmp_path / "hot.tif")
    with rasterio.open(tmp_path / "hot.tif", "r+") as raster:
        raster.build_overviews([2, 4, 8])
    assert covariate(tmp_path / "hot.tif", PLOT).values.sum() == pytest.approx(1, rel=1e-5)


def test_only_the_part_under_the_window_is_read_a_strip_at_a_time(monkeypatch):
    monkeypatch.setattr(resampling, "_STRIP_PIXELS", 20_000)
    sizes = []
    grid = window_grid.WindowGrid.over(PLOT, None).grid
    with open_band(image(slope, (-100, -100, 200, 200), 0.2)) as band:
        watched = replace(band, read=lambda *part: sizes.append(band.read(*part).size) or band.read(*part))
        values = resampling.resample(
            watched, resampling.find_footprint(band, grid, None), grid, None, smooth=True
        )
    assert max(sizes) <= 20_000
    assert sum(sizes) < 1.15 * 600**2
    assert values == pytest.approx(slope(*grid.centres().T).T, abs=0.1)


def test_bands_scale_offset_and_nodata(tmp_path, rain):
    stored = np.stack([rain.values * 0, (rain.values + 50) * 100]).round().astype("int16")
    stored[:, :2] = 999
    path = tmp_path / "rain 12:30.tif"
    with rasterio.open(path, "w", "GTiff", 28, 24, 2, 4326, rain.rio.transform(), "int16", 999) as raster:
        raster.write(stored)
        raster.scales = (1, 0.01)
        raster.offsets = (0, -50)
        raster.descriptions = ("june", "july")
    with rioxarray.open_rasterio(path) as undecoded:
        second = undecoded.isel(band=1).assign_attrs(scale_factor=0.01, add_offset=-50)
        for source in (f"{path}:2", f"{path}:July", second):
            assert worst_error(covariate(source), STATE, slope) < 0.01
    for part, message in (("", "has 2 bands"), (":0", "no band '0'"), (":3", "1 to 2.*'june', 'july'")):
        with pytest.raises(InputError, match=message):
            covariate(f"{path}{part}")
    with pytest.raises(InputError, match=r"covariate a \(rain 12:30.tif:1\) is constant"):
        covariate(f"{path}:1")


@pytest.mark.parametrize("engine", ["h5netcdf", "scipy"])
def test_netcdf_packed_south_up_and_counted_from_greenwich(tmp_path, rain, engine):
    layer = rain.drop_vars("spatial_ref").assign_coords(x=rain.x + 360).sortby("y").rename(x="lon", y="lat")
    dataset = xr.Dataset({"rain": xr.concat([layer * 0, layer], "time"), "heat": layer.T})
    packing = {"dtype": "int16", "scale_factor": 0.01, "add_offset": -80, "_FillValue": -32767}
    dataset.to_netcdf(tmp_path / "a.nc", engine=engine, encoding={"rain": packing})
    for part in ("rain:2", "heat"):
        assert worst_error(covariate(f"{tmp_path}/a.nc:{part}"), STATE, slope) < 0.01
    with pytest.raises(InputError, match=r"PATH:VARIABLE. It has 'heat', 'rain'"):
        covariate(tmp_path / "a.nc")


def test_a_projected_netcdf_file_and_a_zipped_geotiff(tmp_path, rain):
    rain.rio.reproject(3857).to_netcdf(tmp_path / "a.nc")
    assert worst_error(covariate(tmp_path / "a.nc"), STATE, slope) < 0.8
    rain.rio.to_raster(tmp_path / "a.tif")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(tmp_path / "a.tif", "tiles/a.tif")
    assert worst_error(covariate(tmp_path / "a.zip"), STATE, slope) < 0.01


def test_a_turned_grid(tmp_path):
    transform = Affine.translation(-50, 120) @ Affine.rotation(20) @ Affine.scale(2, -2)
    x, y = transform @ tuple(np.indices((120, 120))[::-1] + 0.5)
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 120, 120, 1, None, transform, "float64") as raster:
        raster.write(slope(x, y), 1)
    window = read_window(box(20, 20, 100, 100), crs="local")
    raster = covariate(tmp_path / "a.tif", window)
    assert raster.values == pytest.approx(slope(*raster.grid.centres().T).T, abs=0.01)


@pytest.mark.parametrize("step", [0.5, 0.02])
@pytest.mark.parametrize(
    ("centre", "west", "east"), [(180, -180, 180), (180, 170, 190), (180, -190, -170), (0, 0, 360)]
)
def test_rasters_join_up_across_their_seam(centre, west, east, step):
    def wave(longitude, latitude):
        return 50 * np.sin(np.radians(longitude)) + latitude

    window = read_window(box(centre - 3, -19, centre + 2, -16))
    assert (
        worst_error(covariate(image(wave, (west, -21, east, -14), step, 4326), window), window, wave) < 0.02
    )


@pytest.mark.parametrize("nodata", [np.nan, -9999, -3.4e38])
@pytest.mark.parametrize("step", [0.125, 4])
def test_a_narrow_rim_is_filled_and_nodata_does_not_bleed(nodata, step):
    clipped = on_plot(lambda x, y: np.where(x < 4, nodata, 100 + y), step)
    layers = read_covariates({"a": clipped}, None, None, PLOT)
    assert layers.covariates["a"].values[0, 5:-5] == pytest.approx(100.5 + np.arange(5, 115), abs=0.01)
    assert "no value on 3.3% of the window" in layers.notes[0]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (image(slope, (0, 0, 90, 120), 1), "no value on 25.0% of the window"),
        (on_plot(lambda x, y: np.where((x < 24) & (y < 24), np.nan, x)), "no value on 4.0%"),
        (on_plot(lambda x, y: x * np.nan), "no value on 100.0%"),
        (image(slope, (500, 0, 620, 120), 1), "does not overlap"),
        (image(lambda x, y: np.where(x < -5, 0, 7.1), (-20, -20, 140, 140), 0.3), "constant.*at 7.1"),
        (xr.DataArray(np.eye(3), {"y": [0, 1, 9], "x": [0, 1, 2]}), "not evenly spaced along y"),
        (xr.DataArray(np.eye(3)), "no coordinates along x: its dimensions are 'dim_0', 'dim_1'"),
        (on_plot(slope).expand_dims(month=2), "varies along 'month'. Select one"),
        (np.eye(3), "not a raster"),
        pytest.param(__file__, "cannot be read as a raster", id="text"),
    ],
)
def test_refusals_name_the_cause(source, message):
    with pytest.raises(InputError, match=message):
        covariate(source, PLOT)


def test_a_raster_cut_short_or_too_large_is_refused(tmp_path, monkeypatch):
    on_plot(slope).rio.to_raster(tmp_path / "a.tif", driver="COG", compress="none")
    os.truncate(tmp_path / "a.tif", 5000)
    with pytest.raises(InputError, match=r"a\.tif cannot be read.*cut short"):
        covariate(tmp_path / "a.tif", PLOT)
    monkeypatch.setattr(resampling, "MAX_RASTER_PIXELS", 100)
    with pytest.raises(InputError, match="14,400 pixels under the window"):
        covariate(on_plot(slope), PLOT)


def test_metres_with_no_crs_need_the_option():
    bounds = (500_000, 8_600_000, 501_200, 8_601_200)
    raster = covariate(image(lambda x, y: x, bounds, 10), read_window(box(*bounds), crs=31981))
    assert raster.values[0, 0] == pytest.approx(500_005)
    with pytest.raises(InputError, match="states no CRS"):
        covariate(image(slope, bounds, 10))


def test_a_plots_rasters_are_in_its_unit():
    window = read_window(box(0, 0, 0.12, 0.12), crs="local", unit="km")
    raster = covariate(image(lambda x, y: x * 1000, (0, 0, 0.12, 0.12), 0.001), window, "km")
    assert raster.values[:, 0] == pytest.approx(np.arange(120) + 0.5)


def test_exposure_keeps_its_zeros_sharp():
    exposure = read_covariates(None, None, on_plot(lambda x, y: 2.0 * (x > 60), 20), PLOT).exposure
    assert (exposure.values[:60] == 0).all()
    assert exposure.values[60:] == pytest.approx(2)


def test_a_coarse_exposure_is_zero_on_water_alone():
    def land(longitude, latitude):
        return (np.floor(longitude / 2) + np.floor(latitude / 2)) % 2

    exposure = read_covariates(None, None, image(land, (-64, -20, -48, -6), 2, 4326), STATE).exposure
    places = np.random.default_rng(0).uniform((-60, -16), (-52, -10), (20_000, 2))
    values = exposure.at(project_points(places, 4326, STATE.crs))
    offshore = (np.abs(places % 2 - 1) < 0.9).all(axis=1) & (land(*places.T) == 0)
    assert (values[offshore] == 0).all()
    assert (values[land(*places.T) == 1] > 0).all()


@pytest.mark.parametrize(
    ("formula", "message"), [(lambda x, y: x - 9, "negative"), (lambda x, y: 0 * x, "0 all")]
)
def test_an_impossible_exposure_is_refused(formula, message):
    with pytest.raises(InputError, match=message):
        read_covariates(None, None, on_plot(formula), PLOT)


def test_class_codes_are_counted_and_never_averaged():
    layers = factor(on_plot(lambda x, y: np.select([x < 10.4, x < 40], [10, 30], 20), 0.1))
    assert list(layers.covariates) == ["f=10", "f=30"]
    assert layers.covariates["f=10"].values[9:12, 0] == pytest.approx([1, 0.4, 0])
    assert layers.covariates["f=30"].values[9:12, 0] == pytest.approx([0, 0.6, 1])
    assert "compared with 20, on 66.7%" in layers.notes[0]


@pytest.mark.parametrize(("rare", "names"), [(1, ["f=1"]), (3, ["f=1", "f=rare classes"])])
def test_classes_that_barely_touch_the_window_are_pooled(rare, names):
    layers = factor(on_plot(lambda x, y: np.where((y < 40) & (x < rare), 100 + x // 1, x > 80)))
    assert list(layers.covariates) == names
    kinds = [(driver.kind, driver.factor) for driver in layers.drivers.values()]
    assert kinds == [("class", "f"), ("rare", "f")][: len(names)]
    assert "under 0.5% of the window" in layers.notes[-1]


@pytest.mark.parametrize(
    ("formula", "message"), [(slope, "limit is 50"), (lambda x, y: x + y < 3, "one class")]
)
def test_too_many_or_too_few_classes_are_refused(formula, message):
    with pytest.raises(InputError, match=message):
        factor(on_plot(formula))


def test_polygons_as_a_factor(tmp_path):
    table = {"code_biome": [3, 1, 2, 4], "name_biome": ["Pantanal", "Amazônia", "Cerrado", "Pampa"]}
    shapes = [
        box(-59, -16, -57, -15),
        box(-70, -14, -40, 0),
        box(-70, -20, -40, -14),
        box(-55, -33, -50, -28),
    ]
    biomes = gpd.GeoDataFrame(table, geometry=shapes, crs=4674)
    layers = factor(biomes, STATE)
    places = project_points([[-58, -15.5], [-54, -15.5], [-56, -13.9], [-56, -14.1]], 4326, STATE.crs)
    assert {name: list(raster.at(places)) for name, raster in layers.covariates.items()} == {
        "f=Cerrado": [0, 1, 0, 1],
        "f=Pantanal": [1, 0, 0, 0],
    }
    biomes.assign(wet=[1, 1, 0, 0]).to_file(tmp_path / "b.gpkg", layer="biomes")
    for part in ("wet", "biomes:wet"):
        assert list(factor(f"{tmp_path}/b.gpkg:{part}", STATE).covariates) == ["f=0"]
    with pytest.raises(InputError, match=r"PATH:COLUMN. It has 'code_biome', 'name_biome', 'wet'"):
        factor(tmp_path / "b.gpkg", STATE)
    with pytest.raises(InputError, match=r"no value on 2[89]\.\d%"):
        factor(biomes[biomes.code_biome != 2], STATE)


def test_a_stale_proj_database_is_blamed_on_its_variable(tmp_path):
    sqlite3.connect(tmp_path / "proj.db").execute("CREATE TABLE metadata (key, value)").connection.close()
    script = "from nspp_geo.adapters.projection import check_proj; check_proj()"
    environment = os.environ | {"PROJ_DATA": str(tmp_path)}
    run = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True)
    assert "InputError: PROJ cannot read its database, since the environment sets PROJ_DATA=" in run.stderr


def with_patch(fill, size=3):
    return on_plot(lambda x, y: np.where((abs(x - 60) < size) & (abs(y - 60) < size), fill, 300 + x + y))


@pytest.mark.parametrize("fill", [32767, -999, 65535, -32767, 9999, -99.9, 0, -1, 123456])
@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_an_undeclared_fill_is_named_and_can_be_declared(fill, dtype):
    source = {"z": with_patch(fill).astype(dtype)}
    (warning,) = read_covariates(source, None, None, PLOT).warnings
    assert f'nodata "z={fill}"' in warning
    layers = read_covariates(source, None, None, PLOT, nodata={"z": fill})
    assert (layers.covariates["z"].values.min(), layers.covariates["z"].values.max()) == (301, 539)
    assert layers.warnings == []


def test_fills_are_named_as_they_are_stored_even_where_averaging_hides_them():
    stored = on_plot(lambda x, y: (x / 2).astype("uint8"), 0.1).assign_attrs(scale_factor=0.1)
    stored[500, 500:502] = [253, 254]
    assert "holds 253, 254," in read_covariates({"z": stored}, None, None, PLOT).warnings[0]
    assert read_covariates({"z": stored}, None, None, PLOT, nodata={"z": [253, 254]}).warnings == []


@pytest.mark.parametrize(
    "formula",
    [
        lambda x, y: np.random.default_rng(1).lognormal(0, 2, x.shape),
        lambda x, y: np.maximum(x - 60, 0),
        lambda x, y: 255.0 * (x > 60),
        lambda x, y: x // 40,
    ],
)
def test_long_tails_zeros_and_codes_are_no_fills(formula):
    assert read_covariates({"z": on_plot(formula)}, None, None, PLOT).warnings == []


def test_nodata_serves_factors_and_the_exposure_and_checks_its_names():
    codes = on_plot(lambda x, y: np.where(x < 2, 255, 1 + (x > 80)))
    layers = read_covariates(None, {"f": codes}, codes, PLOT, nodata={"f": 255, "exposure": 255})
    assert (list(layers.covariates), layers.exposure.values.max()) == (["f=2"], 2)
    for nodata, message in (({"g": 1}, "no raster"), ({"f": "none"}, "a name and a number")):
        with pytest.raises(InputError, match=message):
            read_covariates(None, {"f": codes}, None, PLOT, nodata=nodata)


@pytest.mark.parametrize(
    "attrs",
    [{"valid_range": np.uint8([0, 100])}, {"valid_max": np.uint8(100)}, {"valid_range": [0.0, 10.0]}],
)
def test_values_outside_the_valid_range_are_nodata(tmp_path, attrs):
    stored = on_plot(lambda x, y: np.where(x < 2, 254, np.minimum(x, 100)).astype("uint8"))
    stored.assign_attrs(attrs, scale_factor=0.1).to_netcdf(tmp_path / "a.nc")
    with xr.open_dataarray(tmp_path / "a.nc") as decoded:
        for source in (tmp_path / "a.nc", decoded):
            values = covariate(source, PLOT).values
            assert (values.min(), values.max()) == pytest.approx((0.2, 10))


@pytest.mark.parametrize(("unit", "metres"), [("m", 1), ("km", 1000)])
def test_a_cf_grid_mapping_and_its_axes_unit_are_read(tmp_path, unit, metres):
    crs = "+proj=lcc +lat_0=-13 +lon_0=-56 +lat_1=-10 +lat_2=-16 +x_0=600000 +ellps=WGS84"
    mapping = {"grid_mapping_name": "lambert_conformal_conic", "standard_parallel": [-10.0, -16.0]}
    mapping |= {"latitude_of_projection_origin": -13.0, "longitude_of_central_meridian": -56.0}
    mapping |= {"false_easting": 600_000 / metres, "false_northing": 0.0}

    def formula(x, y):
        return slope(*project_points(np.stack([x, y], -1), crs, 4326).T).reshape(x.shape)

    layer = image(formula, (0, -5e5, 1.2e6, 5e5), 20_000).assign_attrs(grid_mapping="lcc")
    axes = {
        f"n{axis}": (
            f"n{axis}",
            layer[axis].values / metres,
            {"units": unit, "standard_name": f"projection_{axis}_coordinate"},
        )
        for axis in "xy"
    }
    layer = layer.rename(x="nx", y="ny").assign_coords(axes)
    xr.Dataset({"rain": layer, "lcc": ((), 0, mapping)}).to_netcdf(tmp_path / "a.nc")
    with xr.open_dataset(tmp_path / "a.nc") as dataset:
        for source in (tmp_path / "a.nc", dataset):
            assert worst_error(covariate(source), STATE, slope) < 0.01


def test_tiles_give_the_whole_raster_with_no_seam(tmp_path, rain):
    tiles = [rain[:, 13:], rain[:10, :13], rain[10:, :15], image(slope, (0, 0, 5, 5), 0.5, 4326)]
    assert covariate(tiles).values == pytest.approx(covariate(rain).values)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for number, tile in enumerate(tiles):
            tile.rio.to_raster(tmp_path / "a.tif")
            archive.write(tmp_path / "a.tif", f"tiles/{number}.tif")
    members = [f"{tmp_path}/a.zip:{number}.tif" for number in range(3)]
    assert covariate(members).values == pytest.approx(covariate(rain).values)
    with pytest.raises(InputError, match=r"several rasters.*a\.zip:0\.tif"):
        covariate(tmp_path / "a.zip")


def test_later_sources_fill_only_what_earlier_ones_leave():
    west = image(slope, (0, 0, 40, 120), 1)
    wider = image(lambda x, y: 0 * x - 5, (0, 0, 80, 120), 4)
    for rest in (7, "7"):
        assert covariate([west, wider, rest], PLOT).values[[20, 60, 100], 0] == pytest.approx([21.5, -5, 7])
    halves = [
        image(lambda x, y: 0 * x + 1, (0, 0, 90, 120), 1),
        image(lambda x, y: 0 * x + 2, (90, 0, 120, 120), 1),
    ]
    assert factor(halves).covariates["f=2"].values.mean() == pytest.approx(0.25)


def test_a_lake_in_a_covariate_is_filled_with_a_warning():
    layers = read_covariates({"z": with_patch(np.nan, 15)}, None, None, PLOT)
    assert layers.covariates["z"].values[46, 60] == 300 + 44.5 + 60.5
    assert "6.2% of the window, in holes" in layers.warnings[0]
    with pytest.raises(InputError, match=r'25\.0% of the window.*"a=0"'):
        covariate(with_patch(np.nan, 30), PLOT)


def test_the_account_gives_each_covariates_range_over_the_window():
    triangle = Polygon([(0, 0), (120, 0), (0, 120)])
    account = inspect([(1, 1)], triangle, crs="local", covariates={"z": on_plot(lambda x, y: x)})
    assert account["covariates"] == {"z": pytest.approx({"min": 0.5, "mean": 40, "max": 119.5}, abs=0.3)}


def whole(source):
    with open_band(source) as band:
        return band.read(*(slice(0, size) for size in band.shape)), band.transform


@pytest.mark.parametrize(
    ("dtype", "tags", "kept"),
    [
        ("uint8", {"valid_range": "1, 100"}, [1, 100]),
        ("int16", {"VALID_RANGE": "{-5,100}"}, [0, 1, 100]),
        ("uint8", {"valid_range": "1-100"}, [1, 100]),
        ("float32", {"valid_max": "100.0"}, [0, 1, 100]),
        ("uint8", {"_FillValue": "254", "valid_min": "1"}, [1, 100, 101]),
        ("uint8", {"valid_range": "unknown"}, [0, 1, 100, 101, 254]),
        ("float32", {"valid_range": "7500, 65535", "scale_factor": "0.02"}, [0, 1, 100, 101, 254]),
    ],
)
@pytest.mark.parametrize("band", [0, 1], ids=["of the file", "of the band"])
def test_a_geotiffs_tags_mark_invalid_values(tmp_path, dtype, tags, kept, band):
    scale = 0.5 if dtype == "uint8" else 1
    with rasterio.open(tmp_path / "z.tif", "w", "GTiff", 5, 1, 1, None, Affine.scale(2, -2), dtype) as file:
        file.write(np.array([[0, 1, 100, 101, 254]], dtype), 1)
        file.update_tags(band, **tags)
        file.scales = [scale]
    values, _ = whole(tmp_path / "z.tif")
    assert (values[np.isfinite(values)] / scale).tolist() == kept


def test_a_valid_range_in_text_holds_for_an_array_too():
    values, _ = whole(on_plot(lambda x, y: x).assign_attrs(valid_range="0, 100"))
    assert np.nanmax(values) == 99.5


@pytest.mark.parametrize(("first", "step"), [(5_401_078.3, -1.3), (8_500_000.2, 0.7), (179.5, 2.5e-5)])
def test_axes_in_single_precision_are_still_regular(first, step):
    y = (first + step * np.arange(200)).astype(np.float32)
    _, transform = whole(xr.DataArray(np.ones((200, 2)), {"y": y, "x": [0, 1]}, ("y", "x")))
    assert transform.e == pytest.approx(step, rel=1e-3)
    assert transform.f == pytest.approx(first - step / 2, abs=abs(step) / 10)


@pytest.mark.parametrize("dims", [("y", "x"), ("x", "y"), ("row", "column")])
@pytest.mark.parametrize("form", ["coordinates", "variables", "lines"])
def test_longitudes_and_latitudes_may_be_other_variables(tmp_path, dims, form):
    lon, lat = np.meshgrid([10.0, 11, 12], [50.0, 52])
    places = {"lon": (dims, lon), "XLAT": (dims, lat, {"units": "degrees_north"})}
    if form == "lines":
        places = {"lon": (dims[1], lon[0]), "lat": (dims[0], lat[:, 0])}
    dataset = xr.Dataset({"z": (dims, slope(lon, lat)), **places})
    dataset.set_coords(list(places) if form == "coordinates" else []).to_netcdf(tmp_path / "z.nc")
    values, transform = whole(tmp_path / "z.nc")
    assert (values == slope(lon, lat)).all()
    assert transform == Affine(1, 0, 9.5, 0, 2, 49)


def test_a_curved_grid_is_named():
    lon, lat = np.meshgrid([10.0, 11, 12], [50.0, 52])
    places = {"lon": (("y", "x"), lon + lat / 5), "lat": (("y", "x"), lat)}
    with pytest.raises(InputError, match=r"curved or rotated grid.*gdalwarp"):
        whole(xr.DataArray(lon, places, ("y", "x")))
