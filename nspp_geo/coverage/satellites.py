"""What is known of the satellites that detect fires, as of December 2026."""

import re
from datetime import date

from nspp_geo.model.seasons import Span

MODIS = {"Terra", "Aqua"}  # FIRMS publishes them as one record
ENDED = {"Suomi NPP": date(2026, 11, 2)}  # the last day in FIRMS

# A receiving station can have rows that the archive lacks, so an input's own rows overrule these.
_OUTAGES = {
    "suominpp": [("2022-07-27", "2022-08-10")],
    "aqua": [("2020-08-16", "2020-09-02"), ("2022-03-31", "2022-04-16")],
    "terra": [("2022-10-11", "2022-10-21")],
    "noaa20": [("2023-07-19", "2023-07-22")],
}


def known_outages(name: str) -> list[Span]:
    """Those of a satellite, or of one of its passes.

    >>> known_outages("TERRA_M-T")
    [(datetime.date(2022, 10, 11), datetime.date(2022, 10, 21))]
    """
    platform = re.sub(r"_.*|\W", "", name.lower())
    return [
        (date.fromisoformat(first), date.fromisoformat(last)) for first, last in _OUTAGES.get(platform, ())
    ]
