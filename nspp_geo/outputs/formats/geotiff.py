"""Cloud-optimised GeoTIFFs that say what their numbers mean."""

import os
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import rasterio
import rioxarray  # noqa: F401  (gives DataArray its `rio`)
import xarray as xr
from rasterio.io import MemoryFile

from nspp_geo.model.arrays import Floats
from nspp_geo.text.messages import written

# Averaged overviews keep the hotspots that nearest-neighbour ones drop.
_CLOUD_OPTIMISED = {
    "driver": "COG",
    "blocksize": 256,
    "overview_resampling": "average",
    "compress": "deflate",
    "predictor": "floating_point",
    "level": 4,
}


def write_geotiff(raster: xr.DataArray, path: str | os.PathLike[str]) -> None:
    """Write a (y, x) raster as float32, with NaN for nodata.

    The attribute `long_name` becomes the band's description and `units` its unit. These and all other
    attributes that are text or numbers, such as `period`, also go into the file's metadata.
    """
    values = raster.transpose("y", "x").to_numpy().astype(np.float32)
    tags = {
        name: written(value) for name, value in raster.attrs.items() if isinstance(value, str | int | float)
    }
    height, width = values.shape
    place = {"crs": raster.rio.crs, "transform": raster.rio.transform(), "height": height, "width": width}
    # GDAL only logs some failed writes, so it works in memory, and Python's own write reports a full disk.
    with MemoryFile() as memory:
        with memory.open(count=1, dtype="float32", nodata=np.nan, **place, **_CLOUD_OPTIMISED) as file:
            file.write(values, 1)
            file.set_band_description(1, str(tags.get("long_name", raster.name or "")))
            file.set_band_unit(1, str(tags.get("units", "")))
            file.update_tags(**{name: value for name, value in tags.items() if not name.startswith("_")})
            file.update_tags(1, **_statistics(values))
        Path(path).write_bytes(memory.read())
    _keep_crs(raster.rio.crs, path)


def _keep_crs(crs: rasterio.CRS | None, path: str | os.PathLike[str]) -> None:
    """Put a CRS that GeoTIFF has no keys for, such as a custom Equal Earth, where GDAL looks next."""
    sidecar = Path(f"{os.fspath(path)}.aux.xml")
    sidecar.unlink(missing_ok=True)
    with rasterio.open(path) as file:
        if crs is not None and file.crs is None:
            sidecar.write_text(
                f"<PAMDataset><SRS>{escape(crs.to_wkt())}</SRS></PAMDataset>", encoding="utf-8"
            )


def _statistics(values: Floats) -> dict[str, float]:
    """Exact statistics, which spare a GIS from estimating them and from leaving an .aux.xml behind."""
    known = values[np.isfinite(values)].astype(float)
    if not known.size:
        return {}
    return {
        "STATISTICS_MINIMUM": known.min(),
        "STATISTICS_MAXIMUM": known.max(),
        "STATISTICS_MEAN": known.mean(),
        "STATISTICS_STDDEV": known.std(),
        "STATISTICS_VALID_PERCENT": 100 * known.size / values.size,
    }
