"""`nspp-geo validate`."""

import json
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from nspp_geo.cli import options
from nspp_geo.cli.flags import load_arguments
from nspp_geo.cli.messages import print_lines

_TITLES = {"flat": "Flat map", "exposure": "Exposure alone", "fit": "Fit", "forecast": "Forecast"}
_HOW_TO_READ = (
    "Higher is better. The log score is in nats per event, ± one standard error: at 0.69, events fell where "
    "the map was typically twice its average. Top 10% is the share of events in the tenth of the area that "
    "the map ranks highest. Judge the fit on events of its own period, and the forecast on a later one."
)


def validate(
    posterior: Annotated[Path, typer.Argument(help="A fit's posterior.nc.")],
    points: options.Points,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    x: options.X = None,
    y: options.Y = None,
    time: options.Time = None,
    date_order: options.DateOrder = None,
    crs: options.Crs = None,
    unit: options.Unit = None,
    from_: options.From = None,
    to: options.To = None,
    where: options.Where = None,
    merge: options.Merge = None,
    merge_km: options.MergeKm = None,
    merge_days: options.MergeDays = None,
    pixel: options.Pixel = None,
) -> None:
    """Score a fit and its forecast against other events."""
    arguments = load_arguments(locals())
    from nspp_geo.api import validation
    from nspp_geo.posterior.storage import read

    found = validation.validate(read(posterior), pixel=pixel, **arguments)
    print_lines([json.dumps(found, indent=2)] if as_json else _report(found))


def _report(found: dict[str, Any]) -> Iterator[str]:
    period = " from {first} to {last}".format(**found) if found["first"] else ""
    yield f"Events scored: {found['events']:,}{period}. Rows read: {found['read']:,}."
    yield from (f"  {count:,} dropped: {reason}" for reason, count in found["dropped"].items())
    yield ""
    yield from _table(found["maps"])
    yield ""
    yield from textwrap.wrap(_HOW_TO_READ, 100)
    if "forecast" not in found["maps"]:
        yield "There is no forecast, because the fit's events have no dates."


def _table(maps: dict[str, dict[str, Any]]) -> Iterator[str]:
    from nspp_geo.posterior.scoring import TOP_PERCENTS
    from nspp_geo.text.formatting import format_length

    titles = _TITLES | {"kernel": f"Kernel estimate ({format_length(maps['kernel']['bandwidth_m'])})"}
    yield f"{'Map':<26}{'Log score':>9}{'':8}" + "".join(f"Top {top}%".rjust(9) for top in TOP_PERCENTS)
    for name, scores in maps.items():
        error = f" ± {scores['standard_error']:.3f}" if scores["standard_error"] else ""
        caught = "".join(f"{scores[f'top_{top}']:>9.1%}" for top in TOP_PERCENTS)
        yield f"{titles[name]:<26}{scores['log_score']:>9.3f}{error:<8}{caught}"
