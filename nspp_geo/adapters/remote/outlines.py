"""Rough outlines of the countries and of Brazil's states, by which the services' files are chosen."""

import gzip
import json
from dataclasses import dataclass
from functools import cache

import numpy as np
import shapely
from babel import Locale

from nspp_geo.adapters.bundled import dataset_folder
from nspp_geo.adapters.spelling import key
from nspp_geo.text.languages import LOCALES

_ERROR = 0.1  # degrees: an overlap that is thinner than twice this may be a slip of the outline
_NOTABLE_SHARE = 0.05  # of a window's land, which counts however thin it is
_FARTHEST = 0.5  # degrees, from a small island or a coast that the outlines lack


@dataclass(frozen=True)
class Territory:
    """A country or a state.

    Attributes:
        code: A country's three letters of ISO 3166, or a state's two.
        outline: In degrees, as WKT.
        firms: A country's name in the files of FIRMS.
    """

    code: str
    outline: str
    iso2: str = ""
    firms: str = ""


def countries() -> list[Territory]:
    """Those of the world, with the overseas parts that have files of their own."""
    return _read("countries")


def states_of_brazil() -> list[Territory]:
    """All 27."""
    return _read("brazil")


@cache
def _read(name: str) -> list[Territory]:
    packed = (dataset_folder("outlines") / f"{name}.json.gz").read_bytes()
    return [Territory(**record) for record in json.loads(gzip.decompress(packed))]


def country_code(name: str) -> str | None:
    """The three letters of a country, from its name in one of our languages, or from its two letters.

    >>> [country_code(name) for name in ("Spain", "españa", "ES", "esp", "Atlantis")]
    ['ESP', 'ESP', 'ESP', 'ESP', None]
    """
    names = [Locale(language).territories for language in ("en", *LOCALES)]
    for country in countries():
        spellings = country.code, country.iso2, country.firms, *(known[country.iso2] for known in names)
        if key(name) in map(key, spellings):
            return country.code
    return None


def reached_by(window: shapely.Geometry, territories: list[Territory]) -> list[str]:
    """The codes of those that a window in degrees lies in, the one with the most of it first."""
    outlines = shapely.make_valid(shapely.from_wkt([territory.outline for territory in territories]))
    overlaps = shapely.intersection(outlines, window)
    areas = shapely.area(overlaps)
    if not areas.any():
        distances = shapely.distance(outlines, window)
        return [territories[distances.argmin()].code] if distances.min() < _FARTHEST else []
    counts = (areas > _NOTABLE_SHARE * areas.sum()) | ~shapely.is_empty(shapely.buffer(overlaps, -_ERROR))
    return [territories[position].code for position in np.argsort(-areas) if counts[position]]
