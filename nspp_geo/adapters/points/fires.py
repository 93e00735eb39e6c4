"""What INPE's and FIRMS's downloads look like, and what their codes mean."""

import re
from collections.abc import Sequence

import pandas as pd

from nspp_geo.adapters.points.headers import Names
from nspp_geo.adapters.spelling import key
from nspp_geo.model.arrays import Integers

SATELLITE = Names("satellite satelite sat")
INSTRUMENT = Names("instrument instrumento sensor")
CONFIDENCE = Names("confidence confianca confianza confidenc conf")
TYPE = Names("type")  # in FIRMS: 0 is a vegetation fire, 1 a volcano, 2 another static source, 3 offshore
INDUSTRY = Names("idareaindustrial")  # in INPE: any number but 0 names an industrial area

REFERENCE_SATELLITE = "AQUA_M-T"  # INPE's: Aqua's afternoon pass
MISSING = -999  # INPE's mark
# Landsat's M is the others' nominal.
CONFIDENCE_CLASSES = {"l": 0, "low": 0, "n": 1, "nominal": 1, "m": 1, "medium": 1, "h": 2, "high": 2}
CONFIDENCE_STARTS = (0, 30, 80)  # the MODIS percentages at which low, nominal and high begin

_FIRMS_SATELLITES = {
    "t": "Terra",
    "a": "Aqua",
    **dict.fromkeys(("n", "npp", "snpp", "suominpp"), "Suomi NPP"),
    **dict.fromkeys(("1", "j1", "n20"), "NOAA-20"),
    **dict.fromkeys(("2", "j2", "n21"), "NOAA-21"),
}
_SPELLINGS = {
    **{key(name): name for name in _FIRMS_SATELLITES.values()},
    **dict.fromkeys(("npp375", "npp375d"), "Suomi NPP"),  # INPE's, by night and by day
}


def fire_provider(header: Sequence[str]) -> str | None:
    """INPE or FIRMS, where the columns are those of one of their downloads."""
    keys = {key(name) for name in header}
    if "acqdate" in keys and keys & {"acqtime", "frp", "brightness", "brightti4"}:
        return "FIRMS"
    if keys & {"datapas", "datahoragmt"} or ("satelite" in keys and keys & {"datahora", "data"}):
        return "INPE"
    return None


def is_reference_file(header: Sequence[str]) -> bool:
    """Whether the columns are those of INPE's files of its reference satellite, which do not name it."""
    keys = {key(name) for name in header}
    return "datapas" in keys and not SATELLITE.find(header) and ("idbdq" in keys or "frp" not in keys)


def satellite_codes(labels: pd.Series) -> tuple[Integers, list[str]]:
    """Each label as a position in a list of satellites, which have one name whatever the layout.

    >>> satellite_codes(pd.Series(["NPP-375D", "AQUA_M-T", "Suomi NPP"]))
    (array([0, 1, 0]), ['Suomi NPP', 'AQUA_M-T'])
    """
    codes, distinct = pd.factorize(labels)
    positions, names = pd.factorize(pd.Series([_SPELLINGS.get(key(label), label) for label in distinct]))
    return positions[codes], list(names)


def satellite_name(label: str) -> str:
    """A satellite's label, with FIRMS's short codes spelled out."""
    return _FIRMS_SATELLITES.get(key(label.removesuffix(".0")), label)


def satellite_keys(label: str) -> set[str]:
    """The names that pick a label: its own and, where INPE adds the sensor or the pass, the satellite's.

    >>> sorted(satellite_keys("AQUA_M-T"))
    ['aqua', 'aquamt']
    """
    platform = re.match(r"aqua|terra|npp|noaa\d\d", key(label))
    return {key(satellite_name(name)) for name in (label, platform[0] if platform else label)}
