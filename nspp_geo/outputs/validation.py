"""validation.pdf and its folder: the plan against what came."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
from reportlab.lib.units import mm
from reportlab.platypus import Flowable, Spacer

from nspp_geo.forecast.outcome import Outcome
from nspp_geo.outputs import destination, findings, palette
from nspp_geo.outputs.captions import credits_of, few_files, period_text
from nspp_geo.outputs.destination import Contents
from nspp_geo.outputs.formats.tables import write_csv
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.outputs.printing import page
from nspp_geo.outputs.printing.maps import Marks, PrintedMap
from nspp_geo.outputs.printing.page import paragraph, table
from nspp_geo.outputs.printing.parts import against_range, priority_cells, titled_map, warning_box
from nspp_geo.outputs.themes import forecast_theme
from nspp_geo.outputs.webmap.parts import within_window
from nspp_geo.outputs.writing import publishing, write_summary
from nspp_geo.text.formatting import as_said, format_whole
from nspp_geo.text.languages import in_language
from nspp_geo.text.messages import Message

_TABLE = "zones.csv"
_TOP_ZONES = 10
_MOST_SURPRISES = 6
_MOST_DOTS = 3000
_ABOUT_ONE_SEASON = 0.02


def contents(has_zones: bool, inputs: Collection[Path]) -> Contents:
    """Those of a validation."""
    possible = [_TABLE, destination.VALIDATION, destination.SUMMARY]
    return Contents(possible[not has_zones :], possible, destination.VALIDATION, inputs)


def describe_outcome(
    outcome: Outcome, zones: gpd.GeoDataFrame | None, scores: dict[str, Any]
) -> list[Message]:
    """How many came, where, and how the zones fared."""
    came = len(outcome.came.events)
    lower, upper = outcome.law.total_limits()
    code = "outcome.more" if came > upper else "outcome.fewer" if came < lower else "outcome.as_expected"
    sentences = [Message(code, count=came, events=as_said(outcome.law.total.mean), lower=lower, upper=upper)]
    if abs(outcome.seasons - 1) > _ABOUT_ONE_SEASON:
        sentences.append(Message("outcome.scaled", seasons=outcome.seasons))
    maps = scores["maps"]
    sentences.append(
        Message("outcome.caught", caught=maps["forecast"]["top_10"], rival=maps["kernel"]["top_10"])
    )
    if large := scores.get("large"):
        sentences.append(
            Message(
                "outcome.large",
                count=large["events"],
                events=as_said(outcome.seasons * large["forecast"]),
                caught=large["maps"]["large_forecast"]["top_20"],
            )
        )
    if zones is not None and len(ranked := zones.dropna(subset="priority")):
        first = min(_TOP_ZONES, max(len(ranked) // 5, 1))
        shares = {
            "share": ranked["observed"].head(first).sum() / came,
            "best": ranked["observed"].nlargest(first).sum() / came,
        }
        sentences.append(Message("outcome.first_zones", count=first, **shares))
        sentences.append(Message("outcome.held", held=int((ranked["outcome"] == 0).sum()), zones=len(ranked)))
    return sentences


def export(
    outcome: Outcome,
    zones: gpd.GeoDataFrame | None,
    summary: dict[str, Any],
    options: ExportOptions,
    folder: Path,
    inputs: Collection[Path],
    overwrite: bool,
) -> None:
    """Write the page, the table and the summary. On failure the folder is as it was."""
    files = contents(zones is not None, inputs)
    with publishing(folder, files, overwrite) as stage, in_language(options.language):
        if zones is not None:
            write_csv(zones.drop(columns="geometry"), stage / _TABLE)
        ranked = None if zones is None else zones.dropna(subset="priority")
        title = options.title or Message("outcome.title", period=period_text(outcome.came))
        credits = credits_of(outcome.came, options.zones_source)
        page.write_pages(
            [_page(outcome, ranked, summary, title, credits)], title, stage / destination.VALIDATION
        )
        write_summary(summary | {"files": sorted(files.names)}, stage)


def _page(
    outcome: Outcome,
    zones: gpd.GeoDataFrame | None,
    summary: dict[str, Any],
    title: str,
    credits: list[Message],
) -> list[Flowable]:
    study = outcome.forecast.result.study
    theme = forecast_theme("forecast", outcome.forecast_map, study)
    events = outcome.came.events
    shown = events[:: 1 + len(events) // _MOST_DOTS]
    label = Message("outcome.dots" if len(shown) == len(events) else "outcome.some_dots")
    borders = [] if zones is None else list(zones.geometry)
    numbered = [] if zones is None else list(within_window(zones.head(_TOP_ZONES), study))
    size = page.WIDTH, (170 if zones is None else 100) * mm
    drawn = PrintedMap(
        theme, study.window, size, borders, numbered, Marks(shown, palette.EVENT_COLOUR, label, 0.7)
    )
    first, *others = summary["headlines"]
    sources = [
        Message(
            "outcome.sources",
            files=few_files(outcome.came.account.sources["points"]),
            period=period_text(study),
        )
    ]
    return [
        paragraph(title, "title"),
        paragraph(first, "lead"),
        paragraph(others, "lead"),
        *warning_box(summary["warnings"]),
        *titled_map(theme, drawn),
        *([] if zones is None else _tables(zones)),
        Spacer(0, 3 * mm),
        paragraph([*sources, *findings.define_event(outcome.came), *credits], "small"),
    ]


def _tables(zones: gpd.GeoDataFrame) -> list[Flowable]:
    rest = zones.iloc[_TOP_ZONES:]
    excess = (rest["observed"] - rest["forecast_upper"])[rest["outcome"] > 0]
    parts = {
        "outcome.zones": zones.head(_TOP_ZONES),
        "outcome.surprises": rest.loc[excess.nlargest(_MOST_SURPRISES).index],
    }
    codes = (
        "bulletin.zone",
        "bulletin.expected",
        "bulletin.interval",
        "plan.came",
        "outcome.rank",
        "outcome.verdict",
    )
    widths = page.WIDTH * np.array([0.05, 0.33, 0.11, 0.14, 0.1, 0.12, 0.15])
    content = list[Flowable]()
    for heading, listed in parts.items():
        rows = [
            [
                *priority_cells(zone, "forecast"),
                format_whole(zone["observed"]),
                str(zone["observed_rank"]),
                against_range(zone["outcome"]),
            ]
            for zone in listed.to_dict("records")
        ]
        if rows:
            content += [
                paragraph(Message(heading), "heading"),
                table(["", *map(Message, codes)], rows, widths.tolist(), 2),
            ]
    return content
