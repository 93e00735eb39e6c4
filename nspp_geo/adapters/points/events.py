"""From inputs to events: read every table, cut to the window and the period, and merge."""

from dataclasses import dataclass
from datetime import date
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from nspp_geo.adapters.points import cautions, seasonal
from nspp_geo.adapters.points import ledger as reasons
from nspp_geo.adapters.points.coverage_cautions import account_for_period, account_for_seasons
from nspp_geo.adapters.points.detections import Detections
from nspp_geo.adapters.points.filters import parse_conditions
from nspp_geo.adapters.points.grouping import event_table, in_order, leaders_of, times_of
from nspp_geo.adapters.points.joining import join_parts, name_of_all, read_parts
from nspp_geo.adapters.points.ledger import Ledger
from nspp_geo.adapters.points.options import PointOptions, UnsuitedOptionError
from nspp_geo.adapters.points.sightings import read_coverage
from nspp_geo.adapters.points.sources import as_inputs, input_name
from nspp_geo.adapters.projection import WGS84, project_points
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.adapters.wording import listing
from nspp_geo.coverage.record import Coverage, dates_spanned
from nspp_geo.coverage.shares import slivers, survey_seasons
from nspp_geo.errors import InputError
from nspp_geo.events import EventTable
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Raster
from nspp_geo.model.seasons import Season, Seasons
from nspp_geo.study import Account
from nspp_geo.text.messages import Message


@dataclass(frozen=True, eq=False)
class EventsRead:
    """The events of the period and those before it, in a fixed order.

    Attributes:
        lonlat: The period's events in WGS 84. None for a plot.
        industry: The places that FIRMS marks as static sources, in the window's CRS.
    """

    table: EventTable
    earlier: EventTable
    lonlat: Floats | None
    account: Account
    coverage: Coverage | None
    seasons: Seasons | None
    industry: Floats | None


def read_events(
    points: Any, window: ProjectedWindow | None, exposure: Raster | None, options: PointOptions
) -> EventsRead:
    """Read points into a window. Without one, all are kept."""
    inputs = as_inputs(points)
    ledger = Ledger()
    name = name_of_all(inputs)
    parts = read_parts(inputs, window, options, ledger)
    if not parts:
        raise InputError(Message("events.no_rows", file=name))
    rows = join_parts(name, parts, options, ledger)
    _check_filters(name, parts, len(rows), options, ledger)
    if rows.empty:
        raise InputError(Message("events.none_usable", file=name, reasons=ledger.tally()))
    on_earth = parts[0].on_earth
    from_fire_file = bool((rows["provider"] != "").any())
    season = None if options.season is None else seasonal.parse_season(options.season)
    if window is not None:
        rows = _in_window(name, rows, window, ledger)
    if exposure is not None:
        rows = _exposed(name, rows, exposure, ledger)
    rows, earlier = _in_period(name, in_order(rows, on_earth), *options.period, ledger)
    if season is not None:  # its seasons are the history that earlier rows would be
        rows = _in_season(name, rows, season, ledger)
        seasonal.check_years(name, times_of(rows), options.period)
        earlier = earlier.iloc[:0]
    coverage = read_coverage([part.sightings for part in parts], times_of(rows), options, ledger.declared)
    left_out = []
    if season is not None and coverage is not None:
        left_out = slivers(season, coverage, times_of(rows), options.period)
        rows = _not_in_slivers(rows, season, left_out, ledger)
    satellites = {str(label): int(count) for label, count in _satellite_counts(rows).items()}
    leaders = leaders_of(rows, on_earth, options)
    events = ledger.drop(rows, leaders != np.arange(len(rows)), reasons.MERGED)
    ledger.notes += _merging_notes(rows, events, from_fire_file, options)
    ledger.warnings += cautions.heavy_duplication(events)
    dates = None if coverage is None else dates_spanned(times_of(rows))
    seasons = None
    if season is not None and coverage is not None:
        seasons = survey_seasons(season, coverage, times_of(events), options.period, left_out)
        ledger.notes += seasonal.season_notes(seasons, times_of(events))
        account_for_seasons(coverage, seasons, options.period, ledger)
    elif coverage is not None and dates is not None:
        account_for_period(coverage, (options.period[0] or dates[0], options.period[1] or dates[1]), ledger)
    account = Account(
        read=ledger.read,
        dropped=dict(ledger.dropped),
        sources={"points": [input_name(given) for given in inputs]},
        first=dates[0] if dates else None,
        last=dates[1] if dates else None,
        satellites=satellites,
        notes=tuple(dict.fromkeys(ledger.notes)),
        warnings=tuple(dict.fromkeys(ledger.warnings)),
    )
    return EventsRead(
        table=event_table(rows, leaders),
        earlier=event_table(earlier, leaders_of(earlier, on_earth, options)),
        lonlat=events[["lon", "lat"]].to_numpy() if on_earth else None,
        account=account,
        coverage=coverage,
        seasons=seasons,
        industry=_industry(parts, window),
    )


def _industry(parts: list[Detections], window: ProjectedWindow | None) -> Floats | None:
    static = np.vstack([np.empty((0, 3)), *(part.static for part in parts if part.static is not None)])
    if window is None or window.crs is None or not len(static):
        return None
    places = project_points(np.unique(static[:, :2].round(3), axis=0), WGS84, window.crs)  # to about 100 m
    return places[np.isfinite(places).all(axis=1)]


def _check_filters(
    name: str, parts: list[Detections], kept: int, options: PointOptions, ledger: Ledger
) -> None:
    conditions = parse_conditions(options.where)
    for index, condition in enumerate(conditions):
        columns = [part.filtered[index] for part in parts]
        if unmatched := set.intersection(*(condition.unmatched(column) for column in columns)):
            held = listing(sorted({text for column in columns for text in column.texts()}), 20)
            doubt = Message(
                "filter.unmatched", file=name, values=sorted(unmatched), column=columns[0].name, held=held
            )
            if not kept:
                raise UnsuitedOptionError(doubt, "where", column=condition.column)
            ledger.warnings.append(doubt)
    if conditions:
        wanted = reduce(
            lambda left, right: Message("filter.both", one=left, other=right), map(str, conditions)
        )
        if not kept and ledger.dropped[reasons.FILTERED]:
            raise UnsuitedOptionError(Message("filter.nothing_passes", file=name, conditions=wanted), "where")
        ledger.notes.append(Message("filter.kept", conditions=wanted))


def _in_window(name: str, rows: pd.DataFrame, window: ProjectedWindow, ledger: Ledger) -> pd.DataFrame:
    within = rows["inside"].to_numpy()
    if not within.any():
        centre = np.array(window.polygon.centroid.coords)
        x, y = (centre if window.crs is None else project_points(centre, window.crs, WGS84))[0]
        raise UnsuitedOptionError(
            Message(
                "events.none_in_window",
                file=name,
                x=rows["lon"].median(),
                y=rows["lat"].median(),
                window_x=x,
                window_y=y,
            ),
            "crs",
        )
    return ledger.drop(rows, ~within, reasons.OUTSIDE)


def _exposed(name: str, rows: pd.DataFrame, exposure: Raster, ledger: Ledger) -> pd.DataFrame:
    masked = exposure.at(rows[["x", "y"]].to_numpy()) <= 0
    if masked.all():
        raise InputError(Message("events.none_exposed", file=name))
    if masked.any():
        ledger.warnings.append(Message("events.unexposed", count=masked.sum()))
    return ledger.drop(rows, masked, reasons.ZERO_EXPOSURE)


def _in_period(
    name: str, rows: pd.DataFrame, start: date | None, end: date | None, ledger: Ledger
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of the period, whose last day counts in full, and those before it."""
    days = rows["time"].to_numpy().astype("datetime64[D]")
    before = days < np.datetime64(start or date.min)
    after = days > np.datetime64(end or date.max)
    if (before | after).all():
        raise InputError(Message("events.none_in_period", file=name, first=days.min(), last=days.max()))
    kept = ledger.drop(ledger.drop(rows, before, reasons.BEFORE), after[~before], reasons.AFTER)
    return kept, rows[before]


def _in_season(name: str, rows: pd.DataFrame, season: Season, ledger: Ledger) -> pd.DataFrame:
    times = times_of(rows)
    dated = ~np.isnat(times)
    within = season.holds(times)
    if dated.any() and not within.any():
        first = times[dated].min().item().date()
        last = times[dated].max().item().date()
        raise UnsuitedOptionError(Message("season.no_events", file=name, first=first, last=last), "season")
    return ledger.drop(rows, dated & ~within, reasons.OUT_OF_SEASON)


def _not_in_slivers(rows: pd.DataFrame, season: Season, years: list[int], ledger: Ledger) -> pd.DataFrame:
    stray = np.isin(season.years(times_of(rows)), years)
    if stray.any():
        labels = [season.label(year) for year in np.unique(season.years(times_of(rows[stray]))).tolist()]
        ledger.notes.append(Message("season.sliver", count=stray.sum(), seasons=labels))
    return ledger.drop(rows, stray, reasons.SLIVER)


def _satellite_counts(rows: pd.DataFrame) -> pd.Series:
    counts = rows["satellite"].value_counts().drop("", errors="ignore")
    return counts.sort_index().sort_values(ascending=False, kind="stable")


def _merging_notes(
    rows: pd.DataFrame, events: pd.DataFrame, fire_file: bool, options: PointOptions
) -> list[Message]:
    if not rows["merges"].any():
        return [Message("merging.off")] * fire_file
    km, days = options.merge_reach
    detections = Message("merging.detections", count=rows["merges"].sum())
    merged = Message("merging.events", count=events["merges"].sum())
    return [Message("merging.done", detections=detections, events=merged, km=km, days=days)]
