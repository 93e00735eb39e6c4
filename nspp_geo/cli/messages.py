"""What the commands say when they end, in plain words."""

from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import Any

import typer

from nspp_geo.api.progress import Display, printable
from nspp_geo.errors import NsppError, word_error

EXPECTED_ERRORS = (NsppError, OSError, MemoryError)


def explain(error: BaseException) -> str:
    """One message for an error."""
    if isinstance(error, NsppError):
        return word_error(error, "command")
    if isinstance(error, MemoryError):
        return "The memory ran out. Try fewer --jobs or --regions, or a larger --pixel."
    if isinstance(error, BrokenExecutor):
        return "Its worker process died, most often for want of memory. Run again with fewer --jobs."
    if isinstance(error, OSError) and error.strerror:
        place = f"{error.filename}: " if error.filename else ""
        return f"{place}{error.strerror}. Check the path, its permissions and the room on the disk."
    return f"{type(error).__name__}: {error}"


def print_lines(lines: Iterable[str]) -> None:
    """Write to standard output."""
    typer.echo(printable("\n".join(lines)))


def report_result(summary: dict[str, Any], folder: Path, display: Display, quiet: bool) -> None:
    """Give the warnings, and unless `quiet` say what was found and where it is."""
    for warning in summary["warnings"]:
        display.warn(warning)
    if not quiet:
        print_lines(_closing_lines(summary, folder.absolute()))


def _closing_lines(summary: dict[str, Any], folder: Path) -> Iterator[str]:
    yield f"The fit of {summary['events']:,} events took {summary['seconds']:,.0f} s."
    yield from (f"  {note}" for note in summary["notes"])
    for name, effect in summary["coefficients"].items():
        yield "  Effect of {}: {mean:.3g} (95% interval: {lower:.3g} to {upper:.3g}).".format(name, **effect)
    yield _agreement(summary["diagnostics"])
    yield ""
    yield f"Map:     {folder / 'map.html'}"
    yield f"Report:  {folder / 'report.html'}"
    yield f"QGIS:    {folder / 'project.qgz'}"


def _agreement(diagnostics: dict[str, Any]) -> str:
    if not diagnostics["converged"]:
        return "The chains do not agree yet, so treat the map as a draft. The warning above says what to do."
    return (
        f"The chains agree: R-hat is {diagnostics['rhat_median']:.3f} at a typical place, and at most "
        f"{diagnostics['rhat_p95']:.3f} over 95% of the window."
    )
