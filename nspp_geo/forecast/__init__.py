"""Next season: its map, its counts, its track record and its trends. docs/forecast.md has the formulas."""

from nspp_geo.forecast.expected_events import check_forecastable, forecast, has_dates

__all__ = ["check_forecastable", "forecast", "has_dates"]
