"""`nspp-geo outlook`."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.api.outlook_options import READING, OutlookOptions
from nspp_geo.api.progress import Display
from nspp_geo.cli.flags import Given, Keywords, Only, Out, Overwrite, Points, PosteriorFile
from nspp_geo.cli.messages import report
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.text.messages import Message

OUTPUTS = ("pixel", "zones", "zone_name", "tiles", "language")  # of `ExportOptions`


@dataclass(frozen=True, kw_only=True)
class OutlookFlags:
    """All that describes an outlook of some fit, on the command line or in a batch file."""

    points: Points
    options: OutlookOptions
    reading: Annotated[Keywords, Given(PointOptions, *READING)]
    outputs: Annotated[ExportOptions, Only(*OUTPUTS, "title")]


def outlook(
    *, posterior: PosteriorFile, flags: OutlookFlags, out: Out, overwrite: Overwrite = False, display: Display
) -> None:
    """Forecast the next days from a fit and this season's files, and say how the season stands."""
    folder = out.expanduser()
    with display:
        summary = write_outlook(posterior, flags, folder, overwrite, display)
    report(summary["warnings"], _closing_lines(summary, folder.absolute()), display)


def write_outlook(
    posterior: Path, flags: OutlookFlags, folder: Path, overwrite: bool, display: Display
) -> dict[str, Any]:
    """Issue an outlook into a folder, and return the content of its summary.json."""
    display.show(Message("progress.reading"))
    from nspp_geo.api.outlooks import input_files, issue_outlook
    from nspp_geo.forecast.next_season import make_forecast
    from nspp_geo.outlook.forecaster import Forecaster
    from nspp_geo.outputs.claiming import claimed
    from nspp_geo.outputs.export import checked_options
    from nspp_geo.outputs.outlook.export import check_destination, export
    from nspp_geo.posterior.storage import read

    with claimed(folder):
        check_destination(folder, overwrite)
        result = read(posterior)
        outputs = checked_options(result.study, flags.outputs)
        display.show(Message("progress.outlook"))
        forecaster = Forecaster(make_forecast(result))
        issue = issue_outlook(forecaster, flags.points, flags.options, flags.reading, outputs.pixel)
        display.show(Message("progress.writing"))
        inputs = input_files(flags.points, flags.options)
        return export(issue, folder, outputs, overwrite=overwrite, inputs=inputs)


def _closing_lines(summary: dict[str, Any], folder: Path) -> Iterator[str]:
    yield from summary["headlines"]
    yield from (Message("closing.note", note=note) for note in summary["notes"])
    yield ""
    yield Message("closing.outlook_files", bulletin=folder / "bulletin.pdf", map=folder / "map.html")
