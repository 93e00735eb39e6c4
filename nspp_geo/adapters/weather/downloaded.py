"""The table that `download weather` writes."""

from pathlib import Path
from typing import Any

from nspp_geo.adapters.paths import files_among

NAME = "weather.csv"
COLUMNS = ("lon", "lat", "date", "tmax_c", "rh_min", "wind_max_kmh", "precip_mm", "open_meteo_model")


def weather_file(path: Path) -> Path:
    """The table in a folder, unless the path names a CSV file itself."""
    return path if path.suffix.lower() == ".csv" and not path.is_dir() else path / NAME


def in_folder(given: Any) -> Any:
    """A download's table in place of its folder. Anything else stays as it is."""
    tables = [path / NAME for path in files_among([given]) if (path / NAME).is_file()]
    return tables[0] if tables else given


def is_downloaded(given: Any) -> bool:
    """Whether an input is such a table, by its header."""
    for file in filter(Path.is_file, files_among([given])):
        with file.open("rb") as stream:
            return COLUMNS[-1].encode() in stream.readline(1000)
    return False
