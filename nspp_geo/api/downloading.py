"""`download_fires` and `download_weather`, and what their commands say."""

import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

from nspp_geo.adapters.points import downloaded
from nspp_geo.adapters.remote import firms, inpe, services
from nspp_geo.adapters.remote.client import DownloadError
from nspp_geo.adapters.remote.fires import INPE, FireDownload, update_fires
from nspp_geo.adapters.remote.weather import update_weather
from nspp_geo.adapters.vector.polygons import in_degrees
from nspp_geo.adapters.vector.windows import ProjectedWindow, read_window
from nspp_geo.adapters.weather import downloaded as downloaded_weather
from nspp_geo.api.download_options import DownloadOptions, FireSource
from nspp_geo.api.progress import Display
from nspp_geo.errors import InputError, NsppWarning, OutputError
from nspp_geo.model.seasons import Span
from nspp_geo.options import documents
from nspp_geo.outputs.claiming import claimed
from nspp_geo.outputs.destination import check_writable
from nspp_geo.text.messages import Message

_MOST_SPANS = 12


@documents(DownloadOptions)
def download_fires(
    window: Any,
    folder: str | os.PathLike[str],
    *,
    start: date | str | None = None,
    end: date | str | None = None,
    source: FireSource | None = None,
    window_layer: str | None = None,
    window_where: Mapping[str, Any] | None = None,
    progress: bool = True,
) -> dict[str, Any]:
    """Download a window's fire detections from INPE or NASA's FIRMS, or bring an earlier download up to date.

    Args:
        window: A vector file, "geoboundaries:ESP", "geobr:MT", a GeoDataFrame or a shapely polygon.
        folder: Where to keep them. `load` and `Posterior.outlook` take it as their points.
        window_layer: The window's layer, in a file of several.
        window_where: Columns, and the values of the features that make the window.
        progress: Whether to show it.

    Returns:
        The `source`, the `files`, and as pairs of dates the days that are `covered` and `missing`. Missing
        days also bring an `NsppWarning`.

    Raises:
        InputError: Where a service fails, or has none of the days. What had arrived is kept.
    """
    options = DownloadOptions(start=start, end=end, source=source)
    with Display(progress, "python") as display:
        area = read_window(window, layer=window_layer, where=window_where)
        return _for_python(fetch_fires(area, Path(folder), options, display))


def download_weather(
    window: Any,
    folder: str | os.PathLike[str],
    *,
    start: date | str | None = None,
    end: date | str | None = None,
    window_layer: str | None = None,
    window_where: Mapping[str, Any] | None = None,
    progress: bool = True,
) -> dict[str, Any]:
    """Download a window's past and forecast weather from Open-Meteo, or bring an earlier download up to date.

    The service is free only for non-commercial use, and its data are under CC BY 4.0.

    Args:
        window: As for `download_fires`.
        folder: Where to keep weather.csv, or a CSV file's path. It serves as an outlook's `weather`.
        start: The first day. By default, as in the last run, or else five whole years back.
        end: The last day. By default, that of the forecast.
        window_layer: The window's layer, in a file of several.
        window_where: Columns, and the values of the features that make the window.
        progress: Whether to show it.

    Returns:
        The `files`, the `places` as longitude and latitude, and the days that are `covered` and `missing`.

    Raises:
        InputError: Where the service fails. What had arrived is kept.
    """
    options = DownloadOptions(start=start, end=end)
    with Display(progress, "python") as display:
        area = read_window(window, layer=window_layer, where=window_where)
        return _for_python(fetch_weather(area, Path(folder), options, display))


def fetch_fires(
    window: ProjectedWindow, folder: Path, options: DownloadOptions, display: Display
) -> dict[str, Any]:
    """What `download_fires` returns, with the command's `headlines` and `warnings`."""
    folder = folder.expanduser()
    assert window.crs is not None
    with _own_folder(folder, downloaded_weather.NAME):
        found = update_fires(in_degrees(window.polygon, window.crs), folder, *options.period, options.source)
    missing = [_describe_missing(found.missing), *_why_missing(found)] if found.missing else []
    if found.failures or not found.files:
        for warning in found.warnings:
            display.warn(warning)
        _fail(found.failures, missing[:1] if found.failures else missing)
    manifest = found.manifest
    headlines = [
        Message("download.from_inpe")
        if manifest.source == INPE
        else Message("download.from_firms", source=manifest.source, countries=manifest.countries or ["–"]),
        Message("download.held", spans=_listed(found.covered), count=found.renewed),
        *[Message("download.recent", spans=_listed(found.recent))] * bool(found.recent),
    ]
    return {
        "source": manifest.source,
        "files": found.files,
        "covered": list(found.covered),
        "missing": list(found.missing),
        "headlines": headlines,
        "warnings": found.warnings + [Message("page.sentences", sentences=missing)] * bool(missing),
    }


def fetch_weather(
    window: ProjectedWindow, out: Path, options: DownloadOptions, display: Display
) -> dict[str, Any]:
    """The same for `download_weather`."""
    file = downloaded_weather.weather_file(out.expanduser())
    display.say(Message("download.weather_terms", variable=services.OPEN_METEO_KEY))
    with _own_folder(file.parent, downloaded.NAME):
        found = update_weather(window, file, *options.period)
    missing = [_describe_missing(found.missing)] * bool(found.missing)
    if found.failures or not found.covered:
        _fail(found.failures, missing)
    headlines = [
        Message("download.weather_held", count=len(found.places), spans=_listed(found.covered)),
        *[Message("download.forecast_days", spans=_listed(found.forecast))] * bool(found.forecast),
    ]
    return {
        "files": [file],
        "places": found.places,
        "covered": list(found.covered),
        "missing": list(found.missing),
        "headlines": headlines,
        "warnings": missing,
    }


@contextmanager
def _own_folder(folder: Path, of_other_kind: str) -> Iterator[None]:
    """Fires and weather are kept apart, or the weather's rows could be read as events."""
    check_writable(folder)
    if (folder / of_other_kind).exists():
        raise OutputError(Message("download.mixed_folder", folder=folder))
    with claimed(folder):
        yield


def _for_python(summary: dict[str, Any]) -> dict[str, Any]:
    for warning in summary.pop("warnings"):
        warnings.warn(warning, NsppWarning, stacklevel=3)
    del summary["headlines"]
    return summary


def _fail(failures: Sequence[DownloadError], missing: Sequence[Message]) -> None:
    causes = list(dict.fromkeys(failure.args[0] for failure in failures))
    ending = Message("download.run_again" if failures else "download.nothing")
    raise InputError(Message("page.sentences", sentences=[*causes, *missing, ending]))


def _listed(spans: Sequence[Span]) -> list[Message]:
    listed = [Message("period.days", days=span) for span in spans[:_MOST_SPANS]]
    more = [Message("download.more_spans", count=len(spans) - _MOST_SPANS)] * (len(spans) > _MOST_SPANS)
    return listed + more or [Message("download.no_whole_day")]


def _describe_missing(spans: Sequence[Span]) -> Message:
    return Message("download.missing", spans=_listed(spans))


def _why_missing(found: FireDownload) -> Iterator[Message]:
    source = found.manifest.source
    sensor = firms.SENSORS.get(source)
    first, last = (sensor.first, sensor.last) if sensor else (inpe.FIRST_DAY, date.max)
    if found.missing[0][0] < first:
        yield Message("download.before_record", source=source, first=(first, first))
    if found.missing[-1][1] > last:
        yield Message("download.after_record", source=source, last=(last, last))
    if any(span[1] >= first and span[0] <= last for span in found.missing):
        needs_key = sensor is not None and not services.firms().key
        yield (
            Message("download.needs_key", variable=services.FIRMS_KEY)
            if needs_key
            else Message("download.not_there")
        )
