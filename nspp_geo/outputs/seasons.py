"""What a forecast says of the whole window, and its charts: the calendar, the years and the track record."""

from typing import Any

import numpy as np

from nspp_geo.forecast.calendar import read_calendar
from nspp_geo.forecast.history import History
from nspp_geo.forecast.large.next_season import LargeForecast
from nspp_geo.forecast.large.wording import describe_large
from nspp_geo.forecast.next_season import Forecast
from nspp_geo.forecast.track_record import track_record
from nspp_geo.forecast.wording import describe_basis, describe_trend
from nspp_geo.model.problem import Window
from nspp_geo.outputs.chart_data import Chart, Series
from nspp_geo.outputs.palette import ACCENT, BAND, QUIET
from nspp_geo.text.formatting import format_month
from nspp_geo.text.messages import Message


def describe_next_season(
    forecast: Forecast, large: LargeForecast | None, zones: list[Window] | None
) -> dict[str, Any]:
    """The `events` to expect with their 90% limits and `basis`, any `track_record` and any `large` fires."""
    total = forecast.law.total
    lower, upper = forecast.law.total_limits()
    record = track_record(forecast.verifications, zones) if forecast.result.hindcasts else None
    return {
        "events": total.mean,
        "lower": lower,
        "upper": upper,
        "growth": total.growth,
        "trend": describe_trend(total),
        "basis": describe_basis(total),
        "track_record": record,
        "large": large and describe_large(large),
    }


def season_charts(forecast: Forecast, next_season: dict[str, Any]) -> dict[str, Chart | None]:
    """The `calendar`, the `years` and the `record`, where there are seasons enough."""
    record = next_season["track_record"]
    return {
        "calendar": _calendar_chart(forecast.history),
        "years": _years_chart(forecast.history, next_season) if forecast.is_of_one_season else None,
        "record": record and _record_chart(record),
    }


def _calendar_chart(history: History) -> Chart:
    """The events in each month of a usual year."""
    calendar = read_calendar(history)
    return Chart(
        title=Message("chart.calendar"),
        x_label=Message("chart.month"),
        y_label=Message("chart.events_a_month"),
        x=np.arange(float(len(calendar.months))),
        categories=tuple(map(format_month, calendar.months)),
        series=(Series("", ACCENT, calendar.mean_counts()),),
    )


def _years_chart(history: History, next_season: dict[str, Any]) -> Chart | None:
    """Each season's events, and the interval for the next. None with fewer than two seasons."""
    if len(history.totals) < 2:
        return None
    totals = history.totals
    whole = history.seasons.whole
    years = range(min(totals), max(totals) + 2)
    counts = np.array([totals.get(year, np.nan) for year in years])
    is_whole = np.isin(years, whole)
    interval = np.full((2, len(years)), np.nan)
    interval[:, -1] = [next_season["lower"], next_season["upper"]]
    series = (
        Series(Message("chart.observed"), ACCENT, np.where(is_whole, counts, np.nan)),
        Series(Message("chart.incomplete"), QUIET, np.where(is_whole, np.nan, counts)),
        Series(Message("chart.next_season"), BAND, interval),
    )
    return Chart(
        title=Message("chart.years"),
        x_label=Message("chart.season"),
        y_label=Message("chart.events_a_season"),
        x=np.arange(float(len(years))),
        categories=tuple(map(history.seasons.season.label, years)),
        series=tuple(bars for bars in series if np.isfinite(bars.values).any()),
    )


def _record_chart(record: dict[str, Any]) -> Chart:
    """The share of each past season's events that the top tenth of a map caught."""
    seasons = record["seasons"]

    def caught(name: str, label: Message, colour: str) -> Series:
        return Series(
            label,
            colour,
            100 * np.array([season["maps"][name]["top_10"] for season in seasons], float),
        )

    return Chart(
        title=Message("chart.record"),
        x_label=Message("chart.season"),
        y_label=Message("chart.caught"),
        x=np.arange(float(len(seasons))),
        categories=tuple(season["season"] for season in seasons),
        series=(
            caught("forecast", Message("chart.forecast"), ACCENT),
            caught("last_season", Message("chart.last_season"), BAND),
        ),
        level=10,
    )
