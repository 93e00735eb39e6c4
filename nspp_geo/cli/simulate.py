"""`nspp-geo simulate`."""

import re
import shlex
import sys
from typing import Annotated, Literal

import typer

from nspp_geo.cli import options
from nspp_geo.cli.messages import print_lines
from nspp_geo.text.messages import Message


def simulate(
    example: Annotated[
        Literal["break", "hotspots", "stationary", "patchwork", "large"],
        typer.Argument(metavar="EXAMPLE", help="break, hotspots, stationary, patchwork or large."),
    ],
    out: options.Out,
    clusters: Annotated[bool, typer.Option("--clusters", help="Draw clusters of events.")] = False,
    start: Annotated[
        str | None, typer.Option("--from", metavar="DATE", help="Give the events dates, from this day.")
    ] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="DATE", help="And up to this day.")] = None,
    seed: options.Seed = 1,
    overwrite: options.Overwrite = False,
    quiet: options.Quiet = False,
) -> None:
    """Draw one of the paper's Examples 1 to 5, with its true intensity."""
    from nspp_geo.api.example_files import write_example

    folder = out.expanduser()
    events = write_example(example, folder, seed, overwrite, clusters=clusters, start=start, end=end)
    train, window, fit = (str(folder / name) for name in ("train.csv", "window.gpkg", "fit"))
    if not quiet:
        command = " ".join(map(_as_typed, ["nspp-geo", "fit", train, "--window", window, "--out", fit]))
        print_lines([Message("simulate.written", events=events, file=train), "", command])


def _as_typed(argument: str) -> str:
    """An argument for the user's shell: in double quotes if it needs any, since cmd.exe takes no others."""
    if re.fullmatch(r"[\w./:-]+", argument):
        return argument
    if sys.platform != "win32" and re.search(r'[$`"\\!]', argument):  # sh reads these within double quotes
        return shlex.quote(argument)
    return f'"{argument}"'
