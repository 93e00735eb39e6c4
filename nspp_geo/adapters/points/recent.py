"""The rows that have come since a fit. Unlike a study's, they may hold no event at all."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from nspp_geo.adapters.points import cautions, fires
from nspp_geo.adapters.points import ledger as reasons
from nspp_geo.adapters.points.detections import Detections
from nspp_geo.adapters.points.grouping import event_table, in_order, leaders_of, times_of
from nspp_geo.adapters.points.joining import join_parts, name_of_all, read_parts
from nspp_geo.adapters.points.ledger import Ledger
from nspp_geo.adapters.points.options import MERGE_DAYS, PointOptions
from nspp_geo.adapters.points.remembered import read_alike, recalled
from nspp_geo.adapters.points.sightings import as_sightings
from nspp_geo.adapters.points.sources import as_inputs, input_name
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.coverage.record import Declared
from nspp_geo.coverage.survey import Sightings
from nspp_geo.errors import InputError
from nspp_geo.events import EventTable, no_events
from nspp_geo.model.seasons import Season
from nspp_geo.study import Study
from nspp_geo.text.messages import Message

_ROWS_TO_MISS_A_SATELLITE = 30  # among fewer, one of two may have no row by chance


@dataclass(frozen=True, eq=False)
class Recent:
    """What some files show of the days `before` a date.

    Attributes:
        table: Their events in the window and the season.
        sightings: Their dated rows, before any filter but that of satellites. None if there are none.
        newest: The time of the last of those.
        merge_days: Within how many days two detections are one event. None where rows are not merged.
    """

    before: date
    table: EventTable
    sightings: Sightings | None
    newest: np.datetime64 | None
    declared: Declared
    merge_days: float | None
    sources: list[str]
    notes: list[Message]
    warnings: list[Message]

    @property
    def newest_day(self) -> date | None:
        """The day of the last row."""
        return None if self.newest is None else pd.Timestamp(self.newest).date()

    @property
    def last_known(self) -> date | None:
        """That day, or a later one that a download covers."""
        return max(filter(None, (self.newest_day, self.declared.last_before(self.before))), default=None)


def read_recent(
    points: Any, study: Study, season: Season, before: date | None, options: Mapping[str, Any]
) -> Recent:
    """Read rows as a study's own were, but for some `options`. `before` is by default the day after them."""
    given = {keyword: value for keyword, value in options.items() if value is not None}
    given["season"] = str(season)
    remembered = recalled(study, given)
    if study.account.dropped.get(reasons.MERGED):  # by the layout of its files, which these may not have
        remembered = {"merge": True} | remembered
    inputs = as_inputs(points)

    def read(options: PointOptions) -> Recent:
        return _read(inputs, study, season, before, options)

    recent, doubts = read_alike(read, study, given, remembered)
    return replace(recent, warnings=[*doubts, *recent.warnings])


def _read(
    inputs: list[Any],
    study: Study,
    season: Season,
    before: date | None,
    options: PointOptions,
) -> Recent:
    name = name_of_all(inputs)
    ledger = Ledger()
    parts = read_parts(inputs, ProjectedWindow(study.window, study.crs, ()), options, ledger, before)
    parts = _of_same_satellites([part for part in parts if len(part.sightings)], study, ledger)
    sighted = pd.concat([part.sightings for part in parts]) if parts else None
    if before is None:
        before = _day_after(name, sighted, ledger.declared)
        if sighted is not None and sighted["time"].max().date() >= before:
            return _read(inputs, study, season, before, options)
    table = no_events()
    merge_days = None if options.merge is not True else options.merge_days or MERGE_DAYS
    if sighted is not None:
        rows = join_parts(name, parts, options, ledger)
        if not (sighted["inside"].any() or ledger.declared.is_complete):
            ledger.warnings.append(Message("recent.none_in_window", file=name))
        elif rows.empty and ledger.dropped[reasons.FILTERED]:
            ledger.warnings.append(Message("recent.none_passes", file=name))
        rows = in_order(rows[_are_wanted(rows, study, season)], parts[0].on_earth)
        if len(rows):
            table = event_table(rows, leaders_of(rows, parts[0].on_earth, options))
            merge_days = options.merge_reach[1] if rows["merges"].any() else None
    return Recent(
        before=before,
        table=table,
        sightings=None if sighted is None else as_sightings(sighted),
        newest=None if sighted is None else times_of(sighted).max(),
        declared=ledger.declared,
        merge_days=merge_days,
        sources=[input_name(given) for given in inputs],
        notes=list(dict.fromkeys(ledger.notes)),
        warnings=list(dict.fromkeys(ledger.warnings)),
    )


def _day_after(name: str, sighted: pd.DataFrame | None, declared: Declared) -> date:
    """That after the last row or the last day covered. A few dates that are yet to come are mistakes."""
    last_days = [last for _, last in declared.spans]
    if sighted is not None and not (declared.is_complete and last_days):  # its later rows are of today
        times = times_of(sighted)
        to_come = cautions.in_the_future(times)
        last_days.append((times if to_come.mean() > 0.5 else times[~to_come]).max().item().date())
    if not last_days:
        raise InputError(Message("recent.no_rows", file=name))
    return max(last_days) + timedelta(days=1)


def _are_wanted(rows: pd.DataFrame, study: Study, season: Season) -> np.ndarray:
    wanted = rows["inside"].to_numpy(bool) & season.holds(times_of(rows))
    if study.exposure is not None:
        wanted &= study.exposure.at(rows[["x", "y"]].to_numpy()) > 0
    return wanted


def _of_same_satellites(parts: list[Detections], study: Study, ledger: Ledger) -> list[Detections]:
    """Less the rows of satellites that the study lacks, where it has some of the others."""
    assert study.coverage is not None
    known = sorted(satellite.name for satellite in study.coverage.satellites if satellite.name)
    labels = pd.concat([pd.Series(dtype=object), *(part.sightings["satellite"] for part in parts)])
    named = sorted(filter(None, fires.satellite_codes(labels)[1]))
    others = [name for name in named if name not in known]
    if not (known and named):
        return parts
    if others == named:
        ledger.warnings.append(Message("recent.other_satellites", names=others, known=known))
        return parts
    last_day = np.array([study.coverage.last], "datetime64[D]")
    flying = [satellite.name for satellite in study.coverage.satellites if satellite.present(last_day)[0]]
    lacking = [name for name in flying if name and name not in named]
    if lacking and len(labels) >= _ROWS_TO_MISS_A_SATELLITE:
        ledger.warnings.append(Message("recent.lacks_satellites", names=lacking))
    if others:
        ledger.notes.append(Message("recent.satellites_left_out", names=others, known=known))

    def kept(rows: pd.DataFrame) -> pd.DataFrame:
        codes, names = fires.satellite_codes(rows["satellite"])
        return rows[~np.isin(np.array(names, object), others)[codes]]

    return [replace(part, rows=kept(part.rows), sightings=kept(part.sightings)) for part in parts]
