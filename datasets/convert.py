"""Remake the data in this folder from the R package spatstat.data: python datasets/convert.py

It needs Rscript with that package (Debian: r-cran-spatstat.data), and nspp-geo[spatstat].
"""

import math
import subprocess
import tempfile
import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
from rasterio.transform import Affine

from nspp_geo.adapters.projection import WGS84
from nspp_geo.adapters.raster.bands import open_band
from nspp_geo.adapters.vector.sources import read_features, read_polygons

FOLDER = Path(__file__).parent

BEI_CRS = "EPSG:32617"
BEI_TO_UTM = Affine.translation(625773.86, 1011775.84) @ Affine.rotation(-math.degrees(0.03246))


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        # The package keeps its data in a lazy-load database, which only R reads.
        script = "library(spatstat.data); save(bei, bei.extra, clmfires, clmfires.extra, file = 'all.rda')"
        subprocess.run(["Rscript", "-e", script], cwd=scratch, check=True)
        convert_bei(Path(scratch) / "all.rda", FOLDER / "bei")
        convert_clmfires(Path(scratch) / "all.rda", FOLDER / "clmfires")


def convert_bei(source: Path, folder: Path) -> None:
    """The trees in longitude and latitude; the window and the rasters in UTM."""
    folder.mkdir(exist_ok=True)
    trees = to_utm(read_features(source, layer="bei", crs="local")).to_crs(WGS84)
    table = pd.DataFrame({"longitude": trees.x, "latitude": trees.y})
    table.to_csv(folder / "trees.csv", index=False, float_format="%.8f", lineterminator="\n")
    write_window(to_utm(read_polygons(source, layer="bei", crs="local")), folder)
    for image, name in (("elev", "elevation"), ("grad", "gradient")):
        write_raster(f"{source}:bei.extra/{image}", folder / f"{name}.tif", BEI_TO_UTM, BEI_CRS)


def convert_clmfires(source: Path, folder: Path) -> None:
    """Everything in kilometres with no CRS, as spatstat has it."""
    folder.mkdir(exist_ok=True)
    fires = read_features(source, layer="clmfires", crs="local")
    columns = {"x": fires.geometry.x.round(6), "y": fires.geometry.y.round(6), "date": fires["date"]}
    table = pd.DataFrame(columns | {"cause": fires["cause"], "burnt_area_ha": fires["burnt.area"]})
    table.to_csv(folder / "fires.csv", index=False, lineterminator="\n")
    write_window(read_polygons(source, layer="clmfires", crs="local").geometry, folder)
    for name in ("elevation", "orientation", "slope", "landuse"):
        write_raster(f"{source}:clmcov200/{name}", folder / f"{name}.tif", Affine.identity(), None)


def to_utm(features: gpd.GeoDataFrame) -> gpd.GeoSeries:
    return features.affine_transform(BEI_TO_UTM.to_shapely()).set_crs(BEI_CRS)


def write_window(outline: gpd.GeoSeries, folder: Path) -> None:
    (folder / "window.gpkg").unlink(missing_ok=True)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        outline.to_file(folder / "window.gpkg", SPATIAL_INDEX="NO", VERSION="1.2")


def write_raster(image: str, path: Path, placement: Affine, crs: str | None) -> None:
    """The image's own pixels, top row first. A turned plot gets a turned grid, so nothing is resampled."""
    with open_band(image) as band:
        height, width = band.shape
        values = band.read(slice(None), slice(None))[::-1]
    transform = placement @ band.transform @ Affine(1, 0, 0, 0, -1, height)
    dtype = "uint8" if band.class_names else "float32"
    nodata = 0 if band.class_names else np.nan
    with rasterio.open(
        path, "w", "GTiff", width, height, 1, crs, transform, dtype, nodata, compress="deflate"
    ) as raster:
        raster.write(np.nan_to_num(values, nan=nodata).astype(dtype), 1)
        if band.class_names:
            codes = " ".join(f"{code:g}" for code in band.class_names)
            raster.update_tags(1, flag_values=codes, flag_meanings=" ".join(band.class_names.values()))


if __name__ == "__main__":
    main()
