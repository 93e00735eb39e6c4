"""The weather as an outlook uses it: each station's departures from its own calendar."""

import hashlib
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, spatial

from nspp_geo.adapters.weather.stations import Stations
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Booleans, Floats, Integers, Times
from nspp_geo.outlook.cells import Cells
from nspp_geo.outlook.record import DATES, Record
from nspp_geo.text.messages import Message

MEASURES = ("heat", "range", "humidity", "wind", "rain")
_CALENDAR_DAYS = 15.0  # the kernel's sd, which gives about the usual month
_FEWEST_DAYS = 25.0  # about a date, for a station to have a calendar there
_LEAST_COVERED = 0.5  # of one season's days, for anything to be learned
_MOST_DEPARTURE = 4.0  # in sds: beyond it lie mostly mistakes
_NEAR = 50_000.0  # metres, at which a station counts for half
_PRIOR_WEIGHT = 0.02  # of usual weather, which is what a place has where no station reports


@dataclass(frozen=True, eq=False)
class Departures:
    """How far the weather is from the usual, in standard deviations.

    Attributes:
        values: Those of `MEASURES` that there are, with shape (day, station), and NaN where not known.
        nearness: Each station's share of each cell's weather, with shape (station, cell).
        digest: Of all that lies within the fit's days, which is all that is learned from.
    """

    source: str
    days: Times
    values: dict[str, Floats]
    nearness: Floats
    digest: str

    def averaged(self, measure: str, weights: Floats) -> Floats:
        """By (issue, cell), from the weights of the days by (issue, day)."""
        values = self.values[measure]
        known = weights @ np.isfinite(values) @ self.nearness
        return weights @ np.nan_to_num(values) @ self.nearness / (known + _PRIOR_WEIGHT)

    def days_known(self, days: Times) -> int:
        """How many of some consecutive days there are up to the last that has any value."""
        reported = self.days[np.any([np.isfinite(values).any(axis=1) for values in self.values.values()], 0)]
        return int(np.flatnonzero(np.isin(days, reported)).max(initial=-1)) + 1


def departures_of(stations: Stations, cells: Cells, fitted: Record) -> Departures:
    """The calendars are those of the fit's days alone, so later weather changes nothing that is learned."""
    past = stations.days <= fitted.days[-1]
    dates = fitted.season.positions(stations.days)
    values = {}
    for measure, daily in _measures(stations.values, past).items():
        departures = daily - _calendar(daily[past], dates[past])[dates]
        covered = np.isfinite(departures).any(axis=1) @ fitted.effort_on(stations.days)
        if covered >= _LEAST_COVERED * fitted.season.length and (sd := np.nanstd(departures[past])) > 1e-6:
            values[measure] = np.clip(departures / sd, -_MOST_DEPARTURE, _MOST_DEPARTURE).astype(np.float32)
    if not values:
        first, last = fitted.days[[0, -1]].tolist()
        raise InputError(Message("weather.no_past", file=stations.source, first=first, last=last))
    used = np.any([np.isfinite(daily).any(axis=0) for daily in values.values()], axis=0)
    values = {measure: daily[:, used] for measure, daily in values.items()}
    nearness = 1 / (
        1 + spatial.distance.cdist(stations.places[used], cells.centres, "sqeuclidean") / _NEAR**2
    )
    content = [nearness, np.array(list(values)), *(daily[past] for daily in values.values())]
    digest = hashlib.sha256(b"".join(part.tobytes() for part in content)).hexdigest()
    shares = (nearness / nearness.sum(axis=0)).astype(np.float32)
    return Departures(stations.source, stations.days, values, shares, digest)


def _measures(values: dict[str, Floats], past: Booleans) -> dict[str, Floats]:
    """The day's range of temperature stands for dry air and a clear sky, which few stations measure."""
    measures = {"heat": values.get("tmax"), "humidity": values.get("humidity"), "wind": values.get("wind")}
    if "tmax" in values and "tmin" in values:
        measures["range"] = values["tmax"] - values["tmin"]
    if "rain" in values and (wet := values["rain"][past][values["rain"][past] > 0]).size:
        # The first drops count for most. A sixth of a wet day's rain is about 1 mm, whatever the unit.
        measures["rain"] = np.log1p(6 * np.maximum(values["rain"], 0) / wet.mean())
    return {measure: daily for measure in MEASURES if (daily := measures.get(measure)) is not None}


def _calendar(values: Floats, dates: Integers) -> Floats:
    """Each station's mean about each date, with shape (date, station). NaN where it has too few days."""
    on_date = np.arange(DATES)[:, None] == dates
    sums = 1.0 * on_date @ np.array([np.nan_to_num(values), np.isfinite(values)])
    totals, days = ndimage.gaussian_filter1d(sums, _CALENDAR_DAYS, axis=1, mode="wrap")
    is_known = days * _CALENDAR_DAYS * np.sqrt(2 * np.pi) >= _FEWEST_DAYS
    return np.where(is_known, totals / np.where(is_known, days, 1), np.nan)
