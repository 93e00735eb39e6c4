"""`nspp-geo validate`."""

import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from nspp_geo.api.progress import Display
from nspp_geo.cli.flags import Json, Only, Overwrite, PointKeywords, Points, PosteriorFile
from nspp_geo.cli.messages import json_text, print_lines
from nspp_geo.options import Flag
from nspp_geo.outputs.options import PRINTED, ExportOptions
from nspp_geo.text.messages import Message, word

_TITLES = {
    "flat": "validate.flat",
    "exposure": "validate.exposure",
    "fit": "validate.fit",
    "forecast": "validate.forecast",
    "large_forecast": "validate.large_forecast",
}


def validate(
    *,
    posterior: PosteriorFile,
    points: Points,
    reading: PointKeywords,
    json: Json = False,
    out: Annotated[
        Path | None, Flag("Where to write the plan against what came, as a page.", "FOLDER")
    ] = None,
    outputs: Annotated[ExportOptions, Only(*PRINTED)],
    overwrite: Overwrite = False,
    display: Annotated[Display, Only("progress")],
) -> None:
    """Score a fit and its forecast against other events, which are read as the fit's were."""
    from nspp_geo.api import validation
    from nspp_geo.posterior.storage import read

    display.announce(Message("progress.scoring"))
    folder = out and out.expanduser().absolute()
    found = validation.validate(read(posterior), points, outputs, folder, overwrite, **reading)
    print_lines([json_text(found)] if json else [*_report(found), *_against_plan(found, folder)])


def _against_plan(found: dict[str, Any], folder: Path | None) -> Iterator[str]:
    if "headlines" in found:
        yield ""
        yield from found["headlines"]
    if folder is not None:
        yield ""
        yield Message("closing.page_file", page=folder / "validation.pdf")


def _report(found: dict[str, Any]) -> Iterator[str]:
    events, read, first, last = (found[name] for name in ("events", "read", "first", "last"))
    if first:
        yield Message("validate.scored_dated", events=events, first=first, last=last, read=read)
    else:
        yield Message("validate.scored", events=events, read=read)
    for reason, count in found["dropped"].items():
        yield Message("validate.dropped", count=count, reason=reason)
    yield ""
    yield from _table(found["maps"])
    yield ""
    if large := found.get("large"):
        yield Message("validate.large_fires", count=large["events"])
        yield from _table(large["maps"])
        yield ""
    yield from textwrap.wrap(word(Message("validate.how_to_read"), "command"), 100)
    if "forecast" not in found["maps"]:
        yield Message("validate.no_forecast")


def _table(maps: dict[str, dict[str, Any]]) -> Iterator[str]:
    from nspp_geo.forecast.scoring import TOP_PERCENTS

    titles = {name: Message(code) for name, code in _TITLES.items()}
    if "kernel" in maps:
        titles["kernel"] = Message("validate.kernel", bandwidth=maps["kernel"]["bandwidth_m"])
    tops = [Message("validate.top", percent=top) for top in TOP_PERCENTS]
    yield _row(Message("validate.map"), Message("validate.log_score"), "", *tops)
    for name, scores in maps.items():
        error = f" ± {scores['standard_error']:.3f}" if scores["standard_error"] else ""
        caught = [f"{scores[f'top_{top}']:.1%}" for top in TOP_PERCENTS]
        yield _row(titles[name], f"{scores['log_score']:.3f}", error, *caught)


def _row(*cells: str) -> str:
    title, score, error, *caught = (word(cell, "command") for cell in cells)
    return f"{title:<26}{score:>9}{error:<8}" + "".join(share.rjust(9) for share in caught)
