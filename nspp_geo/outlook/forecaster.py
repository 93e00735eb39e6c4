"""From a fit to its outlooks. What it learns is kept, so that later mornings cost little."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from nspp_geo.adapters.points.recent import Recent
from nspp_geo.adapters.weather.stations import Stations
from nspp_geo.errors import InputError
from nspp_geo.events import EventTable
from nspp_geo.forecast.large.calendar import share_on_days
from nspp_geo.forecast.large.next_season import LargeForecast, forecast_large
from nspp_geo.forecast.next_season import Forecast
from nspp_geo.model.arrays import Floats, Times
from nspp_geo.model.seasons import Span
from nspp_geo.outlook.cells import Cells
from nspp_geo.outlook.defaults import Defaults, packaged_defaults
from nspp_geo.outlook.issue import Issue, Lately, WeatherEffect
from nspp_geo.outlook.learning import Learned, learn
from nspp_geo.outlook.maps import outlook_map, usual_map
from nspp_geo.outlook.model import parts_of
from nspp_geo.outlook.past import Past
from nspp_geo.outlook.predictors import MEMORIES, OF_WEATHER, Predictors, Usual, predictors, weather_features
from nspp_geo.outlook.record import STALE_DAYS, Record, continued, doubts_about, record_of_fit
from nspp_geo.outlook.so_far import SoFar
from nspp_geo.outlook.weather import Departures, departures_of
from nspp_geo.posterior.geometry.output_grid import from_raster, output_grid
from nspp_geo.posterior.geometry.smoothing import Bins
from nspp_geo.posterior.intensity.surfaces import mean_background
from nspp_geo.text.messages import Message

MOST_YEARS_ON = 30  # after the fit's last day


class Forecaster:
    """Issues the outlooks of one fit."""

    def __init__(self, forecast: Forecast, defaults: Defaults | None = None) -> None:
        self._forecast = forecast
        self._defaults = defaults or packaged_defaults()
        self.study = forecast.result.study
        assert self.study.coverage is not None
        self.record = record_of_fit(forecast.history, self.study.coverage)
        self._patterns: dict[float, tuple[Bins, Floats, LargeForecast | None]] = {}
        self._learned: dict[tuple[int, int, str], Learned] = {}

    def days_of_weather(self, first: date, days: int) -> Span:
        """Those that bear on an outlook or on what it learns from."""
        last = max(first + timedelta(days=days - 1), self.record.days[-1].item())
        return self.record.days[0].item() - timedelta(days=2 * max(MEMORIES)), last

    def season_of(self, first: date, days: int) -> int:
        """The year of the season that some days are in, or nearest to. It must follow one of the fit's."""
        season = self.record.season
        fitted = self.record.days[[0, -1]].tolist()
        if not fitted[0] < first < fitted[1] + timedelta(days=366 * MOST_YEARS_ON):
            raise InputError(Message("outlook.far_date", given=first, first=fitted[0], last=fitted[1]))
        (year,) = season.years(np.array([first], "datetime64[D]")).tolist()
        since_end = (first - season.span(year)[1]).days
        until_next = (season.span(year + 1)[0] - first).days
        year += since_end > 0 and (until_next < days or until_next < since_end)
        if year <= min(self._forecast.history.seasons.shares):
            raise InputError(
                Message("outlook.no_earlier_season", given=first, first=fitted[0], last=fitted[1])
            )
        return year

    def issue(
        self, recent: Recent, days: int, stations: Stations | None, pixel: float | None, is_date_given: bool
    ) -> Issue:
        """The outlook for some days from `recent.before`."""
        year = self.season_of(recent.before, days)
        record = continued(self.record, recent)
        cells = self._past.cells
        grid = output_grid(self.study.window, pixel)
        pixels, pattern, large = self._pattern(min(grid.spacing, output_grid(self.study.window).spacing))
        earlier = [other for other in self._forecast.history.seasons.shares if other < year]
        usual = self._past.usual(earlier, pixels, pattern)
        issues = np.array([recent.before], "datetime64[D]")
        coming = issues[0] + np.arange(days)
        in_season = record.season.holds(coming)
        known = predictors(record, cells, usual, year, issues, 1.0 * in_season[None])
        weather = None if stations is None else departures_of(stations, cells, self.record)
        days_known = 0 if weather is None else weather.days_known(coming)
        if weather is not None:
            known = replace(
                known, features=known.features | weather_features(weather, issues, days, days_known)
            )
        learned = self._learn(days, weather, days_known)
        so_far = SoFar.of(record, year)
        warnings = [
            *recent.warnings,
            *doubts_about(record, recent, year, is_date_given),
            *self._doubts(recent.before, coming, weather),
        ]
        busiest = np.convolve(usual.calendar @ usual.totals, np.ones(days))[: record.season.length].max()
        return Issue(
            study=self.study,
            date=recent.before,
            days=days,
            days_in_season=int(in_season.sum()),
            cells=cells,
            pixels=pixels,
            grid=grid,
            density=outlook_map(self.study, record, cells, pixels, pattern, known, learned.coefficients),
            usual_density=usual_map(cells, pixels, pattern, known.usual[0]),
            large_share=None if large is None else share_on_days(large, coming[in_season]),
            peak=busiest * pattern,
            learned=learned,
            so_far=so_far,
            burning=_still_burning(recent),
            weather=None if weather is None else _weather_effect(weather, days_known, known, learned),
            lately=_lately(record, usual),
            newest=recent.newest_day,
            sources=recent.sources,
            notes=recent.notes,
            warnings=warnings,
        )

    @cached_property
    def _past(self) -> Past:
        return Past(self._forecast.history, self.record, Cells(self.study.window))

    def _pattern(self, pixel: float) -> tuple[Bins, Floats, LargeForecast | None]:
        """The season's map, as a density, and its large fires."""
        if pixel not in self._patterns:
            background = mean_background(self._forecast.result, pixel)
            raster = self._forecast.raster(background)
            values, grid = from_raster(raster)
            pixels = Bins(self.study.window, grid)
            self._patterns[pixel] = (
                pixels,
                pixels.density(np.nan_to_num(values)),
                forecast_large(self._forecast, raster),
            )
        return self._patterns[pixel]

    def _learn(self, days: int, weather: Departures | None, days_known: int) -> Learned:
        """Past outlooks are given as many days of weather ahead as this one has."""
        key = days, days_known, "" if weather is None else weather.digest
        if key not in self._learned:
            seasons = self._past.seasons(self._forecast.verifications, days)
            if weather is not None:
                seasons = [
                    season.with_features(weather_features(weather, season.issues, days, days_known))
                    for season in seasons
                ]
            self._learned[key] = learn(seasons, self._past.cells, days, self._defaults)
        return self._learned[key]

    def _doubts(self, first: date, coming: Times, weather: Departures | None) -> Iterator[Message]:
        season = self.record.season
        if outside := np.count_nonzero(~season.holds(coming)):
            code = "outlook.out_of_season" if outside == len(coming) else "outlook.partly_out_of_season"
            yield Message(code, count=outside, season=season.span(2000))
        if (self.record.event_days >= np.datetime64(first)).any():
            yield Message("outlook.fit_has_seen", last=(self.record.event_days.max().item(),) * 2)
        if weather is not None and not weather.days_known(coming[0] + np.arange(-STALE_DAYS, 0)):
            yield Message("outlook.stale_weather", file=weather.source)


def _lately(record: Record, usual: Usual) -> Lately | None:
    days = record.days[-MEMORIES[1] :]
    effort = record.effort_on(days)
    due = effort @ usual.calendar[record.season.positions(days)] @ usual.totals
    seen = int(np.count_nonzero(record.event_days >= days[0]))
    return Lately(int(np.count_nonzero(effort)), seen, float(due)) if effort.any() else None


def _still_burning(recent: Recent) -> EventTable | None:
    """The events that a detection on the outlook's first day could still join, the largest first."""
    table = recent.table
    if recent.merge_days is None:
        return None
    assert table.last_times is not None
    assert table.detections is not None
    seconds = (np.datetime64(recent.before, "s") - table.last_times).astype(float)
    rows = np.flatnonzero(seconds <= 86_400 * recent.merge_days)
    return table[rows[np.argsort(-table.detections[rows], kind="stable")]]


def _weather_effect(
    weather: Departures, days_known: int, known: Predictors, learned: Learned
) -> WeatherEffect:
    usual_weather = learned.coefficients | dict.fromkeys(OF_WEATHER, 0.0)
    otherwise = sum(float(part.expected(usual_weather).sum()) for part in parts_of(known))
    span = "ahead" if days_known else MEMORIES[1]
    shares = known.usual[0] + 1e-20
    departures = {
        measure: float(np.average(known.features[f"{measure}_{span}"][0], weights=shares))
        for measure in weather.values
    }
    return WeatherEffect(weather.source, days_known, otherwise, departures)
