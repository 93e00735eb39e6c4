"""`nspp-geo inspect`."""

from collections.abc import Iterator
from typing import Annotated, Any

from nspp_geo.api.progress import Display
from nspp_geo.cli.flags import AreaKeywords, Json, Only, OptionalWindow, PointKeywords, Points
from nspp_geo.cli.messages import json_text, print_lines
from nspp_geo.text.messages import Message


def inspect(
    *,
    points: Points,
    reading: PointKeywords,
    window: OptionalWindow = None,
    area: AreaKeywords,
    json: Json = False,
    display: Annotated[Display, Only("progress")],
) -> None:
    """Say what a fit would read and drop, without fitting."""
    from nspp_geo.adapters import inspection

    display.announce(Message("progress.reading"))
    found = inspection.inspect(points, window, **reading, **area)
    for warning in found["warnings"]:
        display.warn(warning)
    print_lines([json_text(found)] if json else _import_report(found))


def _import_report(found: dict[str, Any]) -> Iterator[str]:
    yield Message("inspect.read", count=found["read"])
    for reason, count in found["dropped"].items():
        yield Message("inspect.dropped", count=count, reason=reason)
    yield Message("inspect.events", count=found["events"])
    yield ""
    if found["first"]:
        yield Message("inspect.dates", first=found["first"], last=found["last"])
    if seasons := found.get("seasons"):
        counts = [
            Message("inspect.season", year=season["year"], count=season["events"]) for season in seasons
        ]
        yield Message("inspect.seasons", seasons=counts)
    if centroid := found.get("centroid"):
        yield Message("inspect.centre", longitude=centroid[0], latitude=centroid[1])
    if area := found.get("area_km2"):
        yield Message("inspect.window", area=area)
    if satellites := found["satellites"].items():
        counts = [Message("inspect.satellite", name=name, count=count) for name, count in satellites]
        yield Message("inspect.satellites", satellites=counts)
    if sizes := found.get("sizes"):
        yield Message("inspect.sizes", **sizes, unit=sizes["column"] or Message("inspect.detections"))
    for name, values in found.get("covariates", {}).items():
        yield Message(
            "covariate.range", name=name, low=values["min"], mean=values["mean"], high=values["max"]
        )
    yield from found["notes"]
