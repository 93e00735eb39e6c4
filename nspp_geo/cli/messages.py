"""What the commands say when they end, in plain words."""

import json
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import Any

import typer

from nspp_geo.api.progress import Display, printable
from nspp_geo.errors import NsppError, word_error
from nspp_geo.text.messages import Message, word, word_all

EXPECTED_ERRORS = (NsppError, OSError, MemoryError)


def explain(error: BaseException) -> str:
    """One message for an error."""
    if isinstance(error, NsppError):
        return word_error(error, "command")
    if isinstance(error, MemoryError):
        return Message("failure.memory")
    if isinstance(error, BrokenExecutor):
        return Message("failure.worker")
    if isinstance(error, OSError) and error.strerror and error.filename:
        return Message("failure.file", file=error.filename, cause=error.strerror)
    if isinstance(error, OSError) and error.strerror:
        return Message("failure.system", cause=error.strerror)
    return Message("failure.other", kind=type(error).__name__, cause=error)


def print_lines(lines: Iterable[str], err: bool = False) -> None:
    """Write to standard output, or to standard error."""
    typer.echo(printable("\n".join(word(line, "command") for line in lines)), err=err)


def json_text(found: dict[str, Any]) -> str:
    """What `--json` prints."""
    return json.dumps(word_all(found, "command"), indent=2)


def report_result(summary: dict[str, Any], folder: Path, display: Display, quiet: bool) -> None:
    """Give the warnings, and unless `quiet` say what was found and where it is."""
    for warning in summary["warnings"]:
        display.warn(warning)
    if not quiet:
        print_lines(_closing_lines(summary, folder.absolute()))


def _closing_lines(summary: dict[str, Any], folder: Path) -> Iterator[str]:
    yield Message("closing.took", count=summary["events"], seconds=summary["seconds"])
    yield from (Message("closing.note", note=note) for note in summary["notes"])
    for effect in summary["effects"].values():
        yield from (Message("closing.note", note=each["sentence"]) for each in effect["comparisons"])
    if next_season := summary["forecast"]:
        yield Message(
            "closing.forecast",
            events=next_season["events"],
            lower=next_season["lower"],
            upper=next_season["upper"],
        )
    figures = summary["diagnostics"]
    if figures["converged"]:
        yield Message("closing.converged", median=figures["rhat_median"], p95=figures["rhat_p95"])
        if not figures["partition_converged"]:
            yield Message("closing.provisional_edges")
    elif summary["sampler"]["stopped"] == "averaged":
        yield Message("closing.averaged")
    else:
        yield Message("closing.not_converged")
    yield ""
    yield Message(
        "closing.files",
        map=folder / "map.html",
        report=folder / "report.html",
        project=folder / "project.qgz",
    )
