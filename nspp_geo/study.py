"""A study: the events, window and covariates in one metric CRS, with an account of how they were read."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from types import EllipsisType
from typing import Any, Literal

import numpy as np
import pyproj

from nspp_geo.coverage.record import Coverage, dates_spanned, days_of
from nspp_geo.coverage.shares import coverage_of_seasons
from nspp_geo.coverage.survey import coverage_of_events
from nspp_geo.errors import InputError
from nspp_geo.events import EventTable
from nspp_geo.model.arrays import Booleans, Floats, Times
from nspp_geo.model.grid import Raster
from nspp_geo.model.problem import Window
from nspp_geo.model.seasons import Seasons, Span
from nspp_geo.sizes import Sizing, choose_sizing
from nspp_geo.text.facts import facts_as_html
from nspp_geo.text.formatting import date_range, format_number, joined
from nspp_geo.text.messages import Message

_IN_BRIEF = "Events", "Window", "Period", "Seasons"


@dataclass(frozen=True, kw_only=True)
class Account:
    """The import report, which says what became of every row.

    Attributes:
        read: The rows read, which equal the events plus the sum of `dropped`.
        dropped: The rows dropped, by reason.
        sources: The inputs' names by role (points, window, ...), for the record.
        first: The earliest date of the rows kept.
        last: The latest.
        satellites: The rows kept of each, before merging.
        notes: What was assumed or done.
        warnings: What may mislead, each with its remedy.
    """

    # Notes, warnings and the keys of `dropped` are `Message` records, or plain text from version 1.
    read: int
    dropped: dict[str, int] = field(default_factory=dict)
    sources: dict[str, list[str]] = field(default_factory=dict)
    first: date | None = None
    last: date | None = None
    satellites: dict[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Covariate:
    """What a covariate is, which decides how it acts and how its effect is worded.

    Attributes:
        kind: A "distance" is in metres, and its log acts. A "slope" is in degrees. A "class" is the share
            of each cell that one class of a factor covers, and "rare" is that of its rare classes together.
        bends: Whether its effect may be a curve.
        factor: For a class or the rare ones, the factor's name.
        unit: That of a number, where its raster states one.
    """

    kind: Literal["number", "distance", "slope", "class", "rare"] = "number"
    bends: bool = False
    factor: str | None = None
    unit: str = ""


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Study:
    """What `load` returns and `fit` takes. All coordinates are metres in `crs`.

    A study can also be made, or changed by `dataclasses.replace`, with `events`, `times`, `distances` and
    `curves`. New events or times make a new table, which knows nothing else of them.

    Attributes:
        table: The events, all in the window, in an order that does not depend on the input's.
        window: The area observed, as a shapely polygon.
        crs: True to area. None for local coordinates, with no place on Earth.
        account: What became of every row.
        period: The first and last day observed: those asked for, or else those of the rows.
        coverage: Which days the input observed, and by which satellites. None without dates. A study that
            was not read from rows, or was stored without one, gets what its seasons or its period tell.
        seasons: Those of `season`, if it was given, with how much of each was observed.
        earlier: The input's events from before `period`. Only the forecast uses them.
        industry: The places that FIRMS marks as industry, flares or volcanoes. Their rows are no events.
        covariates: In the user's units. A factor gives an indicator NAME=CLASS for all classes but one.
        drivers: What each of the covariates is, by the same names.
        exposure: At least 0 everywhere, and above 0 at every event.
        unit: That of inputs in local coordinates, "m" or "km", in which zones are read too.
        reading: The options with which `load` read the points, as JSON values. New files are read alike.
        files: Where the inputs lie on this computer, so that no output replaces one. They are not stored.
    """

    table: EventTable
    window: Window
    crs: pyproj.CRS | None
    account: Account
    period: tuple[date, date] | None
    coverage: Coverage | None
    seasons: Seasons | None
    earlier: EventTable | None
    industry: Floats | None
    covariates: dict[str, Raster]
    drivers: dict[str, Covariate]
    exposure: Raster | None
    unit: str | None
    reading: dict[str, Any]
    files: tuple[Path, ...]

    def __init__(
        self,
        *,
        window: Window,
        crs: pyproj.CRS | None,
        account: Account,
        table: EventTable | None = None,
        events: Floats | None = None,
        times: Times | EllipsisType | None = ...,
        period: tuple[date, date] | None = None,
        coverage: Coverage | None = None,
        seasons: Seasons | None = None,
        earlier: EventTable | None = None,
        industry: Floats | None = None,
        covariates: dict[str, Raster] | None = None,
        drivers: Mapping[str, Covariate] | None = None,
        distances: Collection[str] | None = None,
        curves: Collection[str] | None = None,
        exposure: Raster | None = None,
        unit: str | None = None,
        reading: dict[str, Any] | None = None,
        files: tuple[Path, ...] = (),
    ) -> None:
        covariates = covariates or {}
        known = drivers or {}
        table = _table_with(table, events, times)
        coverage = _coverage_for(coverage if times is ... else None, table, earlier, period, seasons)
        vars(self).update(
            table=table,
            window=window,
            crs=crs,
            account=account,
            period=period,
            coverage=coverage,
            seasons=seasons,
            earlier=earlier,
            industry=industry,
            covariates=covariates,
            drivers={name: _driver_with(name, known.get(name), distances, curves) for name in covariates},
            exposure=exposure,
            unit=unit,
            reading=reading or {},
            files=files,
        )

    @property
    def events(self) -> Floats:
        """The events' places, with shape (n, 2)."""
        return self.table.events

    @property
    def times(self) -> Times | None:
        """Each event's time as datetime64[s], NaT where a row had none. None without any dates."""
        return self.table.times

    @cached_property
    def sizing(self) -> Sizing | None:
        """What the events' sizes are, and the least that is large. None if they have no sizes."""
        return choose_sizing(self.table, self.reading.get("size"), self.reading.get("large"))

    @property
    def distances(self) -> tuple[str, ...]:
        """The names of the covariates that are distances in metres."""
        return tuple(name for name, driver in self.drivers.items() if driver.kind == "distance")

    @property
    def curves(self) -> tuple[str, ...]:
        """The names of the covariates whose effect may bend."""
        return tuple(name for name, driver in self.drivers.items() if driver.bends)

    def __repr__(self) -> str:
        facts = study_facts(self)
        shown = (f"{name.lower()}: {facts[name]}" for name in _IN_BRIEF if name in facts)
        return f"<Study: {'; '.join(shown)}>"

    def _repr_html_(self) -> str:
        warnings = {"Warnings": " ".join(self.account.warnings)} if self.account.warnings else {}
        return facts_as_html("Study", study_facts(self) | warnings)


def _table_with(
    table: EventTable | None, events: Floats | None, times: Times | EllipsisType | None
) -> EventTable:
    """The table, or a new one where places or times are given. Times of None take the dates away."""
    if table is None:
        if events is None:
            raise TypeError("A Study needs its events.")
        table = EventTable(events)
    if events is None and times is ...:
        return table
    return EventTable(table.events if events is None else events, table.times if times is ... else times)


def _coverage_for(
    given: Coverage | None,
    table: EventTable,
    earlier: EventTable | None,
    period: Span | None,
    seasons: Seasons | None,
) -> Coverage | None:
    """The record given, unless `dataclasses.replace` has brought along that of other events or days."""
    if table.times is None or np.isnat(table.times).all():
        return None
    period = period or dates_spanned(table.times)
    times = table.times if earlier is None or earlier.times is None else np.r_[earlier.times, table.times]
    times = times[~np.isnat(times)]
    if given and given.first <= period[0] and period[1] <= given.last and given.observed(times).all():
        return given
    return coverage_of_events(times, period) if seasons is None else coverage_of_seasons(seasons)


def _driver_with(
    name: str, driver: Covariate | None, distances: Collection[str] | None, curves: Collection[str] | None
) -> Covariate:
    """A covariate's record, as the lists of distances and curves have it where they are given."""
    driver = driver or Covariate()
    if distances is not None and (name in distances) != (driver.kind == "distance"):
        driver = replace(driver, kind="distance" if name in distances else "number")
    return driver if curves is None else replace(driver, bends=name in curves)


def check_study(given: object) -> None:
    """Refuse anything else, such as the points themselves."""
    if not isinstance(given, Study):
        raise InputError(Message("fit.not_a_study", kind=type(given).__name__))


def study_facts(study: Study) -> dict[str, str]:
    """What a study holds, by title."""
    account = study.account
    seasons = study.seasons
    facts = {
        "Events": f"{len(study.events):,}",
        "Dropped": joined(f"{count:,} {reason}" for reason, count in account.dropped.items()),
        "Window": f"{format_number(study.window.area / 1e6)} km²",
        "CRS": "local coordinates" if study.crs is None else study.crs.name,
        "Period": date_range(*study.period) if study.period else "",
        "Seasons": f"{len(seasons.shares)} of {seasons.season}" if seasons else "",
        "Covariates": joined(study.covariates),
        "Exposure": "" if study.exposure is None else joined(account.sources.get("exposure", ["yes"])),
    }
    return {name: text for name, text in facts.items() if text}


def days_in_period(study: Study) -> tuple[Floats, float]:
    """Each event's time in days from the start of the period, or NaN, and the days in the period."""
    if study.times is None or study.period is None:
        return np.full(len(study.events), np.nan), 0.0
    first, last = study.period
    days = (study.times - np.datetime64(first)) / np.timedelta64(1, "D")
    period = (last - first).days + 1.0
    return np.clip(days, 0, np.nextafter(period, 0)), period


def observed_days(study: Study) -> Booleans | None:
    """Which days of the period were observed. None if all were."""
    if study.coverage is None or study.period is None:
        return None
    observed = (study.seasons or study.coverage).observed(days_of(study.period))
    return None if observed.all() else observed


def before_season(study: Study, year: int) -> Study:
    """A study of seasons as it stood before one of them, which is not the first."""
    assert study.seasons is not None
    assert study.times is not None
    seasons = study.seasons.before(year)
    kept = study.seasons.season.years(study.times) < year
    first, last = seasons.days()[[0, -1]].tolist()
    return replace(study, table=study.table[kept], period=(first, last), seasons=seasons)
