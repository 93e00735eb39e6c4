"""From inputs to events: read every table, cut to the window and the period, and merge."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from nspp_geo.adapters.limits import check_rows
from nspp_geo.adapters.points import cautions, seasonal
from nspp_geo.adapters.points import ledger as reasons
from nspp_geo.adapters.points.coverage_cautions import account_for_period, account_for_seasons
from nspp_geo.adapters.points.dates import DAY
from nspp_geo.adapters.points.detections import Detections, read_detections
from nspp_geo.adapters.points.filters import parse_conditions
from nspp_geo.adapters.points.ledger import Ledger
from nspp_geo.adapters.points.options import PointOptions, UnsuitedOptionError
from nspp_geo.adapters.points.placing import in_space_and_time
from nspp_geo.adapters.points.repeats import drop_repeats
from nspp_geo.adapters.points.shared_notes import say_once
from nspp_geo.adapters.points.sightings import read_coverage
from nspp_geo.adapters.points.sources import as_inputs, input_name, open_sources
from nspp_geo.adapters.points.static_sources import judge_untyped
from nspp_geo.adapters.projection import WGS84, project_points
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.adapters.wording import listing
from nspp_geo.coverage.record import Coverage, dates_spanned
from nspp_geo.coverage.shares import slivers, survey_seasons
from nspp_geo.errors import InputError
from nspp_geo.events import EventTable
from nspp_geo.model.arrays import Floats, Integers, Times
from nspp_geo.model.grid import Raster
from nspp_geo.model.seasons import Season, Seasons, Span
from nspp_geo.study import Account
from nspp_geo.text.messages import Message


@dataclass(frozen=True, eq=False)
class EventsRead:
    """The events of the period and those before it, in a fixed order.

    Attributes:
        lonlat: The period's events in WGS 84. None for a plot.
    """

    table: EventTable
    earlier: EventTable
    lonlat: Floats | None
    account: Account
    coverage: Coverage | None
    seasons: Seasons | None


def read_events(
    points: Any,
    window: ProjectedWindow | None,
    exposure: Raster | None,
    options: PointOptions,
    *,
    columns: Mapping[str, str] | None = None,
    declared: Sequence[Span] = (),
) -> EventsRead:
    """Read points into a window. Without one, all are kept.

    Args:
        columns: Those whose numbers the events keep, by the option that asks: {"size": "area_ha"}.
        declared: The days that the inputs are known to cover, with rows or without.
    """
    columns = columns or {}
    inputs = as_inputs(points)
    ledger = Ledger()
    names = [input_name(given) for given in inputs]
    name = names[0] if len(names) == 1 else Message("events.several_inputs", inputs=len(names))
    rows, sighted, on_earth = _read_all(name, inputs, window, options, columns, ledger)
    from_fire_file = bool((rows["provider"] != "").any())
    season = None if options.season is None else seasonal.parse_season(options.season)
    if window is not None:
        rows = _in_window(name, rows, window, ledger)
    if exposure is not None:
        rows = _exposed(name, rows, exposure, ledger)
    rows, earlier = _in_period(name, _in_order(rows, on_earth), *options.period, ledger)
    if season is not None:  # its seasons are the history that earlier rows would be
        rows = _in_season(name, rows, season, ledger)
        seasonal.check_years(name, _times(rows), options.period)
        earlier = earlier.iloc[:0]
    coverage = read_coverage(sighted, _times(rows), options, declared)
    left_out = []
    if season is not None and coverage is not None:
        left_out = slivers(season, coverage, _times(rows), options.period)
        rows = _not_in_slivers(rows, season, left_out, ledger)
    satellites = {str(label): int(count) for label, count in _satellite_counts(rows).items()}
    leaders = _leaders(rows, on_earth, options)
    events = ledger.drop(rows, leaders != np.arange(len(rows)), reasons.MERGED)
    ledger.notes += _merging_notes(rows, events, from_fire_file, options)
    ledger.warnings += cautions.heavy_duplication(events)
    dates = None if coverage is None else dates_spanned(_times(rows))
    seasons = None
    if season is not None and coverage is not None:
        seasons = survey_seasons(season, coverage, _times(events), options.period, left_out)
        ledger.notes += seasonal.season_notes(seasons, _times(events))
        account_for_seasons(coverage, seasons, options.period, ledger)
    elif coverage is not None and dates is not None:
        account_for_period(coverage, (options.period[0] or dates[0], options.period[1] or dates[1]), ledger)
    account = Account(
        read=ledger.read,
        dropped=dict(ledger.dropped),
        sources={"points": names},
        first=dates[0] if dates else None,
        last=dates[1] if dates else None,
        satellites=satellites,
        notes=tuple(dict.fromkeys(ledger.notes)),
        warnings=tuple(dict.fromkeys(ledger.warnings)),
    )
    return EventsRead(
        table=_event_table(rows, leaders, columns),
        earlier=_event_table(earlier, _leaders(earlier, on_earth, options), columns),
        lonlat=events[["lon", "lat"]].to_numpy() if on_earth else None,
        account=account,
        coverage=coverage,
        seasons=seasons,
    )


def _read_all(
    name: str,
    inputs: list[Any],
    window: ProjectedWindow | None,
    options: PointOptions,
    columns: Mapping[str, str],
    ledger: Ledger,
) -> tuple[pd.DataFrame, list[pd.DataFrame], bool]:
    """The usable rows of all inputs, each input's sightings, and whether they have a place on Earth."""
    parts = []
    read = []
    empty = []
    for source in (source for given in inputs for source in open_sources(given, options)):
        if part := read_detections(source, window, options, columns, ledger):
            parts.append(part)
            read.append(source.table.name)
        else:
            empty.append(source.table.name)
        check_rows(ledger.read, name)
    if not parts:
        raise InputError(Message("events.no_rows", file=name))
    if len({part.on_earth for part in parts}) > 1:
        raise InputError(Message("events.plots_and_places", file=name))
    ledger.notes = say_once(ledger.notes, read)
    ledger.warnings += [Message("events.empty_input", file=file) for file in empty]
    rows = pd.concat([part.rows.assign(input=at) for at, part in enumerate(parts)], ignore_index=True)
    rows = drop_repeats(rows, read, parts[0].on_earth, ledger)
    rows = judge_untyped(
        name, rows, [part.static for part in parts if part.static is not None], options, ledger
    )
    _check_filters(name, parts, len(rows), options, ledger)
    if rows.empty:
        raise InputError(Message("events.none_usable", file=name, reasons=ledger.tally()))
    return rows, [part.sightings for part in parts], parts[0].on_earth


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
    times = _times(rows)
    dated = ~np.isnat(times)
    within = season.holds(times)
    if dated.any() and not within.any():
        first = times[dated].min().item().date()
        last = times[dated].max().item().date()
        raise UnsuitedOptionError(Message("season.no_events", file=name, first=first, last=last), "season")
    return ledger.drop(rows, dated & ~within, reasons.OUT_OF_SEASON)


def _not_in_slivers(rows: pd.DataFrame, season: Season, years: list[int], ledger: Ledger) -> pd.DataFrame:
    stray = np.isin(season.years(_times(rows)), years)
    if stray.any():
        labels = [season.label(year) for year in np.unique(season.years(_times(rows[stray]))).tolist()]
        ledger.notes.append(Message("season.sliver", count=stray.sum(), seasons=labels))
    return ledger.drop(rows, stray, reasons.SLIVER)


def _times(rows: pd.DataFrame) -> Times:
    return rows["time"].to_numpy().astype("datetime64[s]")


def _in_order(rows: pd.DataFrame, on_earth: bool) -> pd.DataFrame:
    """By time, then from west to east. Rounding keeps a change of CRS or unit from breaking ties."""
    lon = rows["lon"].to_numpy()
    lat = rows["lat"].to_numpy()
    digits = 8 if on_earth else 6
    east = np.round(lon % 360 if on_earth else lon, digits)
    return rows.iloc[np.lexsort([lat, lon, np.round(lat, digits), east, rows["time"].to_numpy()])]


def _satellite_counts(rows: pd.DataFrame) -> pd.Series:
    counts = rows["satellite"].value_counts().drop("", errors="ignore")
    return counts.sort_index().sort_values(ascending=False, kind="stable")


def _leaders(rows: pd.DataFrame, on_earth: bool, options: PointOptions) -> Integers:
    """For each detection, the position of its event's first."""
    merges = rows["merges"].to_numpy()
    leaders = np.arange(len(rows))
    if merges.any():
        from nspp_geo.adapters.points.merging import group_leaders

        places, seconds = in_space_and_time(rows.loc[merges, ["lon", "lat", "time"]], on_earth)
        km, days = options.merge_reach
        leaders[merges] = leaders[merges][group_leaders(places, seconds, 1000 * km, DAY * days)]
    return leaders


def _event_table(rows: pd.DataFrame, leaders: Integers, columns: Mapping[str, str]) -> EventTable:
    """One row for each group of detections, in the order of their first ones."""
    firsts = rows[leaders == np.arange(len(rows))]
    groups = rows.groupby(leaders)
    is_dated = rows["time"].notna().any()
    return EventTable(
        events=np.column_stack([firsts["x"], firsts["y"]]),
        times=_times(firsts) if is_dated else None,
        last_times=groups["time"].max().to_numpy().astype("datetime64[s]") if is_dated else None,
        detections=groups.size().to_numpy(np.int32),
        columns={name: groups[name].sum(min_count=1).to_numpy(copy=True) for name in columns},
    )


def _merging_notes(
    rows: pd.DataFrame, events: pd.DataFrame, fire_file: bool, options: PointOptions
) -> list[Message]:
    if not rows["merges"].any():
        return [Message("merging.off")] * fire_file
    km, days = options.merge_reach
    detections = Message("merging.detections", count=rows["merges"].sum())
    merged = Message("merging.events", count=events["merges"].sum())
    return [Message("merging.done", detections=detections, events=merged, km=km, days=days)]
