"""How the commands print their results and word their errors."""

import json
from collections.abc import Iterable
from concurrent.futures import BrokenExecutor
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


def print_lines(lines: Iterable[str]) -> None:
    """Write to standard output."""
    typer.echo(printable("\n".join(word(line, "command") for line in lines)))


def report(warnings: Iterable[str], lines: Iterable[str], display: Display) -> None:
    """Give a result's warnings, and unless the display is quiet say what was found and where it is."""
    for warning in warnings:
        display.warn(warning)
    if not display.quiet:
        print_lines(lines)


def json_text(values: dict[str, Any]) -> str:
    """What `--json` prints."""
    return json.dumps(word_all(values, "command"), indent=2)
