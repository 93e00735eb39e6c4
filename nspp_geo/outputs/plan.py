"""plan.pdf: two pages for a director, on how many and where, and then on when and how surely."""

import re
from itertools import takewhile
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
from reportlab.lib.units import mm
from reportlab.platypus import Flowable, Spacer
from scipy.special import bdtrc

from nspp_geo.forecast.calendar import read_calendar
from nspp_geo.forecast.history import History
from nspp_geo.forecast.large.wording import size_range, size_unit
from nspp_geo.outputs import findings
from nspp_geo.outputs.captions import page_title, subtitle
from nspp_geo.outputs.printing import page
from nspp_geo.outputs.printing.maps import PrintedMap
from nspp_geo.outputs.printing.page import paragraph, side_by_side, table
from nspp_geo.outputs.printing.parts import (
    against_range,
    priority_cells,
    titled_chart,
    titled_map,
    warning_box,
)
from nspp_geo.outputs.products import Products
from nspp_geo.outputs.seasons import season_charts
from nspp_geo.outputs.themes import Themes
from nspp_geo.outputs.webmap.parts import within_window
from nspp_geo.text.formatting import as_said, format_chance, format_month, format_number
from nspp_geo.text.languages import current_language, in_language
from nspp_geo.text.messages import Message
from nspp_geo.text.recognition import localised_remark

_HALF = (page.WIDTH - page.GAP) / 2
_RECORD = 98 * mm  # the width of the track record's table
_TOP_ZONES = 15
_LARGE_ZONES = "ABCDEFGHIJ"  # letters, so that no zone has two numbers
_NAMED = 3
_TAIL = 0.05  # the chance of a total above its 90% range
_NEARLY_SURE = 0.9  # by judgement: at 96% or more in every zone, the column told a reader nothing
_TALL = 1.5  # the height over the width from which a map is larger beside the table
_TALL_MAP = 74 * mm
_IN_PLAIN_WORDS = {
    "convergence.": "plan.draft",
    "checks.clustered": "plan.clustered",
    "caution.duplicates": "plan.duplicates",
}
_LEAST_LISTED = 0.05  # events: a zone that would print as 0 is no priority


def write_plan(themes: Themes, path: Path) -> None:
    """For a fit that has a forecast."""
    products = themes.products
    ranked = themes.ranked_zones()
    zones = None if ranked is None else ranked.content
    with in_language(products.options.language):
        title = page_title(products)
        first = [
            paragraph(title, "title"),
            paragraph(subtitle(products)),
            Spacer(0, 2 * mm),
            *(paragraph(sentences, "lead") for sentences in _answers(products, zones)),
            paragraph(_what_is_counted(products)),
            *warning_box(_warnings(products)),
            *_where(themes, zones),
        ]
        second = [*_large_fires(themes, zones), *_when(products), *_how_sure(products), *_basis(products)]
        page.write_pages([first, second], title, path)


def _answers(products: Products, zones: gpd.GeoDataFrame | None) -> list[list[Message]]:
    assert products.forecast is not None
    assert products.next_season is not None
    priorities = [] if zones is None else [findings.describe_priorities(zones)]
    answers = [
        [*findings.describe_season(products), *_exceeded(products.next_season["track_record"])],
        [*priorities, *_peak(products.forecast.history, "plan.peak")],
    ]
    if products.large is not None:
        large = products.next_season["large"]
        past = products.large.past
        names = [] if zones is None else list(_listed(zones, "large_rank")["name"][:_NAMED])
        where = Message("plan.large_in", names=names) if names else Message("plan.see_large")
        when = _peak(past.large, "plan.large_peak") if past.chance else []
        answers.append([large["sentence"], where, *when, *filter(None, [large["elsewhere"]])])
    return answers


def _exceeded(record: dict[str, Any] | None) -> list[Message]:
    """Past totals above their range, if they were so more often than by chance, or the last was."""
    seasons = [] if record is None else record["seasons"]
    above = [past["events"] > past["forecast_upper"] for past in seasons]
    if bdtrc(sum(above) - 1, len(seasons), _TAIL) < _TAIL:
        return [Message("plan.exceeded", above=sum(above), count=len(seasons))]
    return [Message("plan.last_exceeded", season=seasons[-1]["season"])] if any(above[-1:]) else []


def _peak(history: History, code: str) -> list[Message]:
    """Nothing if most of the months are about as busy."""
    calendar = read_calendar(history)
    months, share = calendar.busiest()
    if 2 * len(months) > len(calendar.months):
        return []
    names = [current_language().month_in_full(month) for month in months.tolist()]
    return [Message(code, count=len(names), months=names, share=share)]


def _what_is_counted(products: Products) -> list[Message]:
    assert products.next_season is not None
    large = products.next_season["large"]
    event = [*findings.define_event(products.result.study), *findings.describe_industry(products)]
    return [*event, *([large["definition"]] if large else [])]


def _warnings(products: Products) -> list[str]:
    """The fit's, in words that need no statistics, and less the analyst's remedies."""
    worded = list[str]()
    for warning in products.summary["warnings"]:
        code = getattr(warning, "code", "")
        plain = [Message(other) for start, other in _IN_PLAIN_WORDS.items() if code.startswith(start)]
        worded.append(plain[0] if plain else _without_flags(localised_remark(warning)))
    return worded


def _without_flags(warning: str) -> str:
    """Up to the first later sentence that names a flag.

    >>> _without_flags("Only 3 fires are large. That is few. Lower --large. Or add years.")
    'Only 3 fires are large. That is few.'
    """
    finding, *others = re.split(r"(?<=\.) ", warning)
    return " ".join([finding, *takewhile(lambda sentence: " --" not in sentence, others)])


def _listed(zones: gpd.GeoDataFrame, rank: str) -> gpd.GeoDataFrame:
    """The zones of a table, by `priority` or by `large_rank`."""
    events, most = ("forecast", _TOP_ZONES) if rank == "priority" else ("large_forecast", len(_LARGE_ZONES))
    return zones[zones[events] >= _LEAST_LISTED].sort_values(rank).head(most)


def _map(
    themes: Themes, key: str, zones: gpd.GeoDataFrame | None, rank: str, size: tuple[float, float]
) -> list[Flowable]:
    study = themes.products.result.study
    theme = themes.by_key[key]
    borders = [] if zones is None else list(zones.geometry)
    numbered = [] if zones is None else list(within_window(_listed(zones, rank), study))
    letters = "" if rank == "priority" else _LARGE_ZONES
    return titled_map(theme, PrintedMap(theme, study.window, size, borders, numbered, letters=letters))


def _where(themes: Themes, zones: gpd.GeoDataFrame | None) -> list[Flowable]:
    """The map over the table of zones, or beside it if the window is tall."""

    def drawn(width: float, height: float) -> list[Flowable]:
        reading = paragraph(themes.by_key["forecast"].reading, "small")
        return [*_map(themes, "forecast", zones, "priority", (width, height)), reading]

    if zones is None or _listed(zones, "priority").empty:
        return drawn(page.WIDTH, 180 * mm)
    west, south, east, north = themes.products.result.study.window.bounds
    if north - south < _TALL * (east - west):
        return [*drawn(page.WIDTH, 100 * mm), *_priorities(zones, page.WIDTH)]
    beside = _priorities(zones, page.WIDTH - _TALL_MAP - page.GAP)
    return [side_by_side(drawn(_TALL_MAP, 165 * mm), beside, _TALL_MAP)]


def _priorities(zones: gpd.GeoDataFrame, width: float) -> list[Flowable]:
    listed = _listed(zones, "priority")
    rows = [
        _zone_cells(zone, zones["forecast"].sum()) | _large_cell(zone, listed)
        for zone in listed.to_dict("records")
    ]
    widths = np.array([0.4, 2.4, *[1.2] * (len(rows[0]) - 2)])
    others = zones.drop(index=listed.index)
    notes = [Message("plan.zones_reading")]
    if len(others):
        notes.append(Message("plan.other_zones", count=len(others), events=as_said(others["forecast"].sum())))
    return [
        paragraph(Message("plan.zones"), "heading"),
        table(
            list(rows[0]),
            [list(row.values()) for row in rows],
            (width * widths / widths.sum()).tolist(),
            2,
        ),
        Spacer(0, 2),
        paragraph(notes, "small"),
    ]


def _zone_cells(zone: dict[str, Any], in_all: float) -> dict[str, str]:
    """By their columns' titles."""
    titles = "", *map(Message, ("bulletin.zone", "plan.events", "bulletin.interval"))
    return {
        **dict(zip(titles, priority_cells(zone, "forecast"), strict=True)),
        Message("plan.share"): format_chance(zone["forecast"] / in_all),
        Message("map.peak_month"): format_month(zone["peak_month"]),
    }


def _large_cell(zone: dict[str, Any], listed: gpd.GeoDataFrame) -> dict[str, str]:
    """The chance of a large fire, or their number where that chance would not tell the zones apart."""
    if "large_chance" not in zone:
        return {}
    if listed["large_chance"].median() > _NEARLY_SURE:
        return {Message("large.heading"): format_number(as_said(zone["large_forecast"]))}
    return {Message("large.chance_column"): format_chance(zone["large_chance"])}


def _large_fires(themes: Themes, zones: gpd.GeoDataFrame | None) -> list[Flowable]:
    products = themes.products
    if products.large is None or products.next_season is None:
        return []
    large = products.next_season["large"]
    # A total of detections would be taken for an area.
    has_sizes = products.large.sizing.column is not None
    words = [
        paragraph(Message("large.heading"), "heading"),
        paragraph([large["sentence"], *[large["total_size"]] * has_sizes]),
    ]
    if zones is not None and len(listed := _listed(zones, "large_rank")):
        rows = [
            [
                letter,
                str(zone["name"]),
                format_number(as_said(zone["large_forecast"])),
                format_chance(zone["large_chance"]),
                size_range(zone) if has_sizes else str(zone["priority"]),
            ]
            for letter, zone in zip(_LARGE_ZONES, listed.to_dict("records"), strict=False)
        ]
        last = (
            Message("large.size", unit=size_unit(products.large.sizing))
            if has_sizes
            else Message("map.priority")
        )
        columns = ["", *map(Message, ("bulletin.zone", "bulletin.expected", "plan.at_least_one")), last]
        widths = _HALF * np.array(
            [0.04, 0.26, 0.12, 0.12, 0.46] if has_sizes else [0.04, 0.44, 0.16, 0.2, 0.16]
        )
        words += [Spacer(0, 3), table(columns, rows, widths.tolist(), 2), Spacer(0, 2)]
        words += [paragraph(Message("plan.sizes_reading"), "small")] * has_sizes
    if record := large["track_record"]:
        words += [Spacer(0, 2 * mm), paragraph(record["sentence"])]
    return [side_by_side(_map(themes, "large_forecast", zones, "large_rank", (_HALF, 96 * mm)), words, _HALF)]


def _when(products: Products) -> list[Flowable]:
    assert products.forecast is not None
    charts = season_charts(products.forecast, products.next_season or {})
    left, right = (
        titled_chart(chart, _HALF, 42 * mm) if chart else []
        for chart in (charts["calendar"], charts["years"])
    )
    return [side_by_side(left, right or [Spacer(0, 0)], _HALF)]


def _how_sure(products: Products) -> list[Flowable]:
    season = products.next_season
    assert season is not None
    record = season["track_record"]
    words = [paragraph(Message("bulletin.trust"), "heading")]
    if record is None:
        return [*words, paragraph([Message("plan.no_record"), Message("plan.weather")])]
    overall = record["overall"]
    seasons = record["seasons"]
    held = sum(past["forecast_lower"] <= past["events"] <= past["forecast_upper"] for past in seasons)
    sentences = [Message("plan.tried", count=len(seasons), held=held, coverage=overall["coverage"])]
    if (caught := overall["maps"]["forecast"]["top_10"]) is not None:
        sentences.append(
            Message("plan.caught", caught=caught, rival=overall["maps"]["last_season"]["top_10"])
        )
    words.append(
        paragraph([*sentences, *filter(None, [season["trend"]]), Message("plan.weather")], as_list=True)
    )
    rows = [
        [
            past["season"],
            format_number(as_said(past["forecast"])),
            Message("bulletin.range", lower=past["forecast_lower"], upper=past["forecast_upper"]),
            format_number(past["events"]),
            against_range(
                int(past["events"] > past["forecast_upper"]) - int(past["events"] < past["forecast_lower"])
            ),
            format_chance(past["maps"]["forecast"]["top_10"] or np.nan),
        ]
        for past in seasons
    ]
    titles = (
        "chart.season",
        "bulletin.expected",
        "bulletin.interval",
        "plan.came",
        "outcome.verdict",
        "plan.in_top",
    )
    columns = list(map(Message, titles))
    widths = _RECORD * np.array([0.13, 0.13, 0.22, 0.13, 0.22, 0.17])
    past_seasons = [paragraph(Message("chart.record"), "heading"), table(columns, rows, widths.tolist(), 1)]
    return [side_by_side(words, past_seasons, page.WIDTH - page.GAP - _RECORD)]


def _basis(products: Products) -> list[Flowable]:
    study = products.result.study
    made_by = [Message("plan.made_by", version=products.result.run.versions.get("nspp-geo", ""))]
    made_by += [Message("report.translated")] * (current_language().tag != "en")
    return [
        paragraph(Message("plan.sources"), "heading"),
        paragraph(
            [*findings.describe_sources(study, products.summary["outputs"]["zones"]), *made_by], "small"
        ),
        page.lines_to_sign([Message("plan.prepared_by"), Message("plan.approved_by"), Message("plan.date")]),
    ]
