"""`nspp-geo download fires` and `nspp-geo download weather`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from nspp_geo.adapters.area_options import AreaOptions
from nspp_geo.api.download_options import DownloadOptions
from nspp_geo.api.progress import Display
from nspp_geo.cli.flags import Given, Keywords, Only, Window
from nspp_geo.cli.messages import report
from nspp_geo.options import Flag
from nspp_geo.text.messages import Message

if TYPE_CHECKING:
    from nspp_geo.adapters.vector.windows import ProjectedWindow

Features = Annotated[Keywords, Given(AreaOptions, "window_layer", "window_where")]


def fires(
    *,
    window: Window,
    features: Features,
    options: DownloadOptions,
    out: Annotated[Path, Flag("Where to keep them. A second run brings it up to date.", "FOLDER")],
    display: Display,
) -> None:
    """Download a window's fire detections from INPE or NASA's FIRMS.

    FIRMS gives the months since its last whole year only with a free key, set as FIRMS_MAP_KEY.
    """
    with display:
        display.show(Message("progress.reading"))
        from nspp_geo.api.downloading import fetch_fires

        summary = fetch_fires(_read(window, **features), out, options, display)
    report(summary["warnings"], [*summary["headlines"], "", Message("closing.fires", folder=out)], display)


def weather(
    *,
    window: Window,
    features: Features,
    options: Annotated[DownloadOptions, Only("start", "end")],
    out: Annotated[Path, Flag("Where to keep weather.csv, or a CSV file's own path.", "FOLDER")],
    display: Display,
) -> None:
    """Download a window's past and forecast weather from Open-Meteo.

    The service is free only for non-commercial use. A subscriber sets OPEN_METEO_API_KEY.
    """
    with display:
        display.show(Message("progress.reading"))
        from nspp_geo.api.downloading import fetch_weather

        summary = fetch_weather(_read(window, **features), out, options, display)
    report(summary["warnings"], [*summary["headlines"], "", Message("closing.weather", path=out)], display)


def _read(window: str, window_layer: str | None = None, window_where: Any = None) -> "ProjectedWindow":
    from nspp_geo.adapters.vector.windows import read_window

    return read_window(window, layer=window_layer, where=window_where)
