import numpy as np
import pytest
import shapely

from nspp_geo.errors import InputError
from nspp_geo.model.grid import Grid
from nspp_geo.posterior.geometry.output_grid import as_raster, from_raster, output_grid


def test_the_default_grid_covers_any_window_with_about_400_to_500_pixels():
    for width in np.geomspace(0.5, 5e6, 200):
        window = shapely.box(-0.3 * width, 17 * width, 0.7 * width, 17.6 * width)
        grid = output_grid(window)
        assert 375 <= grid.shape[0] <= 501
        corners = grid.to_cells(np.reshape(window.bounds, (2, 2)))
        assert np.all((corners > -1e-6) & (corners < np.add(grid.shape, 1e-6)))


@pytest.mark.parametrize("pixel", [0, -5, np.nan, np.inf, 1e30, "fine", 0.01, 1e-300])
def test_a_bad_pixel_is_refused(pixel):
    with pytest.raises(InputError, match=r"^pixel"):
        output_grid(shapely.box(0, 0, 1e6, 1e6), pixel)


def test_the_pixel_that_the_refusal_suggests_is_accepted():
    window = shapely.box(0, 0, 1e6, 1e6)
    with pytest.raises(InputError, match="give 300 or more"):
        output_grid(window, 30)
    assert output_grid(window, 300).shape == (3334, 3334)


def test_a_raster_is_north_up_and_converts_back(result):
    grid = Grid((100.0, 200.0), 10.0, (3, 2))
    values = np.arange(6.0).reshape(3, 2)
    raster = as_raster(values, grid, result.study.crs)
    assert raster.to_numpy().tolist() == [[1, 3, 5], [0, 2, 4]]
    assert raster.rio.bounds() == (100, 200, 130, 220)
    assert raster.rio.crs == result.study.crs
    assert from_raster(raster)[1] == grid
    np.testing.assert_array_equal(from_raster(raster)[0], values)
