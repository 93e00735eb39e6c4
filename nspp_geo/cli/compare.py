"""`nspp-geo compare`."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from nspp_geo.api.progress import Display
from nspp_geo.cli.flags import Only, Out, Overwrite
from nspp_geo.cli.messages import report
from nspp_geo.cli.outlook import OUTPUTS
from nspp_geo.options import Flag
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.text.messages import Message


@dataclass(frozen=True, kw_only=True)
class CompareFlags:
    """All that describes a comparison of some two fits, on the command line or in a batch file."""

    outputs: Annotated[ExportOptions, Only(*OUTPUTS, "title")]


def compare(
    *,
    first: Annotated[Path, Flag("A fit's posterior.nc, such as that of earlier years.", positional=True)],
    second: Annotated[Path, Flag("That of another fit of the same window.", positional=True)],
    flags: CompareFlags,
    out: Out,
    overwrite: Overwrite = False,
    display: Display,
) -> None:
    """Map the second of two fits over the first, and mark where they credibly differ."""
    folder = out.expanduser()
    with display:
        summary = write_comparison(first, second, flags, folder, overwrite, display)
    report(summary["warnings"], _closing_lines(summary, folder.absolute()), display)


def write_comparison(
    first: Path, second: Path, flags: CompareFlags, folder: Path, overwrite: bool, display: Display
) -> dict[str, Any]:
    """Compare two fits into a folder, and return the content of its summary.json."""
    display.show(Message("progress.reading"))
    from nspp_geo.comparison.change import Change
    from nspp_geo.outputs.claiming import claimed
    from nspp_geo.outputs.comparison.export import check_destination, export
    from nspp_geo.posterior.storage import read

    with claimed(folder):
        check_destination(folder, overwrite)
        change = Change.between(read(first), read(second), flags.outputs.pixel)
        display.show(Message("progress.writing"))
        return export(change, folder, flags.outputs, overwrite=overwrite)


def _closing_lines(summary: dict[str, Any], folder: Path) -> Iterator[str]:
    yield from summary["headlines"]
    yield ""
    yield Message("closing.comparison_files", page=folder / "comparison.pdf", map=folder / "map.html")
