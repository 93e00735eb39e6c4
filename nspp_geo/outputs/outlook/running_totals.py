"""The chart of the season's running total over the other years', for any library to draw."""

from typing import Literal, NamedTuple

import numpy as np

from nspp_geo.model.arrays import Floats
from nspp_geo.outlook.issue import Issue
from nspp_geo.text.formatting import format_month
from nspp_geo.text.messages import Message, localised

_MOST_EARLIER = 15  # seasons; more lines would hide each other


class Line(NamedTuple):
    """A running total, with a value for each day of the season that it reaches."""

    label: str
    role: Literal["past", "usual", "current"]
    values: Floats


class Chart(NamedTuple):
    """The lines from the bottom up, and the months' names by the day on which each begins."""

    title: str
    lines: list[Line]
    months: dict[int, str]
    days: int


def running_totals(issue: Issue) -> Chart:
    """In the current language."""
    so_far = issue.so_far
    season = so_far.record.season
    days = season.days(so_far.year, so_far.year)
    dates = season.positions(days)
    elapsed = dates[days < np.datetime64(issue.date)]
    own, usual, earlier = so_far.running_totals(int(elapsed.max(initial=-1)) + 1)
    lines = [Line(season.label(year), "past", totals[dates]) for year, totals in earlier.items()][
        -_MOST_EARLIER:
    ]
    lines.append(Line(localised(Message("so_far.usual")), "usual", usual[dates]))
    lines.append(Line(season.label(so_far.year), "current", own[elapsed]))
    months = {index: format_month(day.month) for index, day in enumerate(days.tolist()) if day.day == 1}
    return Chart(localised(Message("so_far.chart")), lines, months, len(days))
