"""The outside services, and the environment variables that set them. Nothing heavy is imported here."""

import os
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs

from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

ADDRESSES = {
    "NSPP_GEO_FIRMS_URL": "https://firms.modaps.eosdis.nasa.gov",
    "NSPP_GEO_INPE_URL": "https://dataserver-coids.inpe.br/queimadas/queimadas/focos/csv",
    "NSPP_GEO_GEOBOUNDARIES_URL": "https://www.geoboundaries.org",
    "NSPP_GEO_OPEN_METEO_URL": "https://api.open-meteo.com",
    "NSPP_GEO_OPEN_METEO_ARCHIVE_URL": "https://archive-api.open-meteo.com",
}
FIRMS_KEY = "FIRMS_MAP_KEY"
OPEN_METEO_KEY = "OPEN_METEO_API_KEY"
CACHE = "NSPP_GEO_DOWNLOADS"
GEOBR = "geobr:"
GEOBOUNDARIES = "geoboundaries:"

# Is told of each download's activity, and of the share that is done where that is known.
watcher: ContextVar[Callable[[str, float | None], None]] = ContextVar("watcher", default=lambda *_: None)


class Limit(NamedTuple):
    """So many calls are allowed in any span of so many seconds."""

    calls: float
    seconds: float


@dataclass(frozen=True)
class Service:
    """Where a service is, and what it allows. Its `key` is empty if the user has none."""

    name: str
    url: str
    limits: tuple[Limit, ...] = ()
    key: str = field(default="", repr=False)


def firms() -> Service:
    """NASA's detections, of the whole world."""
    return Service("FIRMS", _address("NSPP_GEO_FIRMS_URL"), (Limit(5000, 600),), _setting(FIRMS_KEY))


def inpe() -> Service:
    """Brazil's detections. It states no limit, so ours is one of courtesy."""
    return Service("INPE", _address("NSPP_GEO_INPE_URL"), (Limit(20, 1),))


def geoboundaries() -> Service:
    """The countries and their divisions."""
    return Service("geoBoundaries", _address("NSPP_GEO_GEOBOUNDARIES_URL"))


def open_meteo(is_archive: bool) -> Service:
    """The weather, past or forecast. Subscribers have hosts of their own, without the free ones' limits."""
    variable = "NSPP_GEO_OPEN_METEO_ARCHIVE_URL" if is_archive else "NSPP_GEO_OPEN_METEO_URL"
    url = _address(variable)
    if key := _setting(OPEN_METEO_KEY):
        return Service("Open-Meteo", url if _setting(variable) else url.replace("//", "//customer-"), (), key)
    return Service("Open-Meteo", url, (Limit(600, 60), Limit(5000, 3600), Limit(10_000, 86_400)))


def download_folder() -> Path:
    """Where downloads are kept, and where a user without a connection puts them."""
    chosen = _setting(CACHE)
    return Path(chosen).expanduser() if chosen else platformdirs.user_cache_path("nspp-geo") / "downloads"


def is_place_name(source: Any, prefix: str | tuple[str, ...] = (GEOBR, GEOBOUNDARIES)) -> bool:
    """Whether a source is no file but the name of some boundaries to download, from any service or one."""
    return isinstance(source, str) and source.lower().startswith(prefix)


def _setting(variable: str) -> str:
    return os.environ.get(variable, "").strip(" \t\r\n\"'")  # cmd.exe keeps the quotes of set NAME="value"


def _address(variable: str) -> str:
    url = _setting(variable) or ADDRESSES[variable]
    if not url.lower().startswith(("http://", "https://")):
        raise InputError(Message("download.bad_address", variable=variable))
    return url.rstrip("/")
