"""`nspp-geo backtest`."""

import textwrap
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

from nspp_geo.api.progress import Display
from nspp_geo.api.settings import Settings
from nspp_geo.cli.flags import Json, Only, StudyFlags
from nspp_geo.cli.messages import json_text, print_lines
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.text.messages import Message, word

WHOLE_YEAR = "01-01:12-31"
_WIDTHS = 9, 8, 18, 10, 8, 6, 10, 8, 6, 10


def backtest(
    *,
    study: StudyFlags,
    settings: Settings,
    outputs: Annotated[ExportOptions, Only("zones", "zone_name", "pixel")],
    json: Json = False,
    display: Display,
) -> None:
    """Forecast each past season from those before it, and score that. By default a season is a year."""
    from nspp_geo.api.backtesting import run_backtest
    from nspp_geo.api.driver import read_aloud

    study = replace(study, reading=study.reading | {"season": study.reading.get("season") or WHOLE_YEAR})
    with display:
        found = run_backtest(partial(read_aloud, study.read, display), settings, outputs, display)
    print_lines([json_text(found)] if json else _report(found))


def _report(found: dict[str, Any]) -> Iterator[str]:
    maps = [Message("backtest.forecast"), Message("backtest.last_season"), Message("backtest.flat")]
    scores, caught = (word(Message(code), "command") for code in ("backtest.log_score", "backtest.top_tenth"))
    yield " " * sum(_WIDTHS[:3]) + scores.rjust(sum(_WIDTHS[3:6])) + caught.rjust(sum(_WIDTHS[6:9]))
    titles = map(Message, ("backtest.season", "backtest.events", "backtest.expected"))
    yield _row(*titles, *maps, *maps, Message("backtest.coverage"))
    for row in found["seasons"]:
        yield _row(row["season"], f"{row['events']:,}", _limits(row), *_scores(row))
    yield _row(Message("backtest.mean"), "", "", *_scores(found["overall"]))
    yield from _paragraphs(found["sentence"], Message("backtest.how_to_read"))
    if found["large"]:
        yield from _large_report(found["large"])


def _large_report(large: dict[str, Any]) -> Iterator[str]:
    yield from _paragraphs(large["definition"])
    yield ""
    scores, caught = (word(Message(code), "command") for code in ("backtest.log_score", "backtest.top_fifth"))
    yield " " * sum(_WIDTHS[:3]) + scores.rjust(sum(_WIDTHS[3:5])) + caught.rjust(sum(_WIDTHS[5:8]) + 2)
    maps = [Message("backtest.large"), Message("backtest.all_fires")]
    yield _row(Message("backtest.season"), maps[0], Message("backtest.expected"), *maps, "", *maps)
    for row in large["seasons"]:
        yield _row(row["season"], f"{row['events']:,}", _limits(row), *_large_scores(row))
    yield _row(Message("backtest.mean"), "", "", *_large_scores(large["overall"]))
    yield from _paragraphs(large["sentence"])


def _paragraphs(*paragraphs: str) -> Iterator[str]:
    for paragraph in paragraphs:
        yield ""
        yield from textwrap.wrap(word(paragraph, "command"), 100)


def _limits(row: dict[str, Any]) -> Message:
    return Message(
        "backtest.limits", mean=row["forecast"], lower=row["forecast_lower"], upper=row["forecast_upper"]
    )


def _large_scores(row: dict[str, Any]) -> list[str]:
    maps = row["maps"].values()
    if row["maps"]["forecast"]["log_score"] is None:  # no large fire came
        return ["-", "-", "", "-", "-"]
    return [
        *(f"{scores['log_score']:.2f}" for scores in maps),
        "",
        *(f"{scores['top_20']:.0%}" for scores in maps),
    ]


def _scores(row: dict[str, Any]) -> list[str]:
    maps = row["maps"].values()
    if row["maps"]["forecast"]["log_score"] is None:  # a quiet season
        return [*"-" * 2 * len(maps), f"{row['coverage']:.0%}"]
    return [
        *(f"{scores['log_score']:.2f}" for scores in maps),
        *(f"{scores['top_10']:.0%}" for scores in maps),
        f"{row['coverage']:.0%}",
    ]


def _row(*cells: str) -> str:
    first, *others = (word(cell, "command") for cell in cells)
    return first.ljust(_WIDTHS[0]) + "".join(
        f" {cell}".rjust(width) for cell, width in zip(others, _WIDTHS[1:], strict=False)
    )
