"""What a forecast says of the whole window, and its charts: the calendar, the years and the track record."""

from typing import Any

import numpy as np

from nspp_geo.forecast.counts import count_law_of
from nspp_geo.forecast.months import read_calendar
from nspp_geo.forecast.past import past_seasons
from nspp_geo.forecast.track_record import track_record
from nspp_geo.forecast.trials import trials_of
from nspp_geo.model.problem import Window
from nspp_geo.outputs.chart_data import Chart, Series
from nspp_geo.outputs.palette import ACCENT, BAND, QUIET
from nspp_geo.posterior.result import Result
from nspp_geo.study import Study
from nspp_geo.text.formatting import format_month
from nspp_geo.text.messages import Message


def describe_outlook(result: Result, zones: list[Window] | None) -> dict[str, Any]:
    """The `events` to expect with their 90% limits, the `basis` of those, and any `track_record`."""
    law = count_law_of(result)
    lower, upper = law.total_limits()
    record = track_record(trials_of(result), zones) if result.hindcasts else None
    return {"events": law.total, "lower": lower, "upper": upper, "basis": law.basis(), "track_record": record}


def season_charts(study: Study, outlook: dict[str, Any]) -> dict[str, Chart | None]:
    """The `calendar`, the `years` and the `record`, where there are seasons enough."""
    record = outlook["track_record"]
    return {
        "calendar": _calendar_chart(study),
        "years": _years_chart(study, outlook),
        "record": record and _record_chart(record),
    }


def _calendar_chart(study: Study) -> Chart:
    """The events in each month of a usual year."""
    calendar = read_calendar(study)
    return Chart(
        title=Message("chart.calendar"),
        x_label=Message("chart.month"),
        y_label=Message("chart.events_a_month"),
        x=np.arange(float(len(calendar.months))),
        categories=tuple(map(format_month, calendar.months)),
        series=(Series("", ACCENT, calendar.mean_counts()),),
    )


def _years_chart(study: Study, outlook: dict[str, Any]) -> Chart | None:
    """Each season's events, and the interval for the next. None with fewer than two seasons."""
    past = past_seasons(study)
    if past is None or len(past.totals) < 2:
        return None
    totals = past.totals
    whole = past.seasons.whole
    years = range(min(totals), max(totals) + 2)
    counts = np.array([totals.get(year, np.nan) for year in years])
    is_whole = np.isin(years, whole)
    interval = np.full((2, len(years)), np.nan)
    interval[:, -1] = outlook["lower"], outlook["upper"]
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
        categories=tuple(map(past.seasons.season.label, years)),
        series=tuple(each for each in series if np.isfinite(each.values).any()),
    )


def _record_chart(record: dict[str, Any]) -> Chart:
    """The share of each past season's events that the top tenth of a map caught."""
    seasons = record["seasons"]

    def caught(name: str, label: Message, colour: str) -> Series:
        return Series(
            label,
            colour,
            np.array([100 * each["maps"][name]["top_10"] for each in seasons]),
        )

    return Chart(
        title=Message("chart.record"),
        x_label=Message("chart.season"),
        y_label=Message("chart.caught"),
        x=np.arange(float(len(seasons))),
        categories=tuple(each["season"] for each in seasons),
        series=(
            caught("forecast", Message("chart.forecast"), ACCENT),
            caught("last_season", Message("chart.last_season"), BAND),
        ),
        level=10,
    )
