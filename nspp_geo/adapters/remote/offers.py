"""What a service of fire detections has to offer, in terms that all of them share."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from nspp_geo.coverage.record import dates_spanned, days_of, within
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Times
from nspp_geo.model.seasons import Span
from nspp_geo.text.messages import Message

DEFAULT_YEARS = 5  # whole ones, from which a forecast learns its trends and its good and bad years


class Delivery(NamedTuple):
    """Rows in a folder's layout, and the days that they are the `whole` of."""

    rows: pd.DataFrame
    whole: Times


class Offer(NamedTuple):
    """Some days of one year, and how to get them. `fetch` raises AbsentError if they are not there."""

    days: Span
    fetch: Callable[[], Delivery]


class Product(NamedTuple):
    """One kind of file or of call. `offers` takes the days that are needed."""

    is_standard: bool
    offers: Callable[[Times], Iterable[Offer]]


def periods_of(days: Times, unit: str) -> Iterator[tuple[Span, Span]]:
    """Each year ("Y") or month ("M") that has some of the days: its own span, and theirs within it."""
    periods = days.astype(f"datetime64[{unit}]")
    for period in np.unique(periods):
        last = (period + 1).astype("datetime64[D]") - 1
        yield (period.astype("datetime64[D]").item(), last.item()), dates_spanned(days[periods == period])


def between(days: Times, first: date, last: date) -> Times:
    """Those from one day to another."""
    return days[within(days, [(first, last)])]


def today() -> date:
    """In UTC, as the services count."""
    return np.datetime64("now").astype("datetime64[D]").item()


def days_to_download(first: date | None, last: date | None, latest: date) -> Times:
    """They end with the `latest` that a service has, at most, and by default begin some whole years back."""
    last = min(last or latest, latest)
    first = first or date(min(last, today()).year - DEFAULT_YEARS, 1, 1)
    if first > last:
        raise InputError(Message("download.no_days", first=first, last=last))
    return days_of((first, last))
