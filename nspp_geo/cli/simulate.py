"""`nspp-geo simulate`."""

import re
import shlex
import sys
from typing import Annotated, Literal

from nspp_geo.api.progress import Display
from nspp_geo.cli.flags import Out, Overwrite
from nspp_geo.cli.messages import print_lines
from nspp_geo.options import Flag
from nspp_geo.text.messages import Message


def simulate(
    *,
    example: Annotated[
        Literal["break", "hotspots", "stationary", "patchwork", "large"],
        Flag("break, hotspots, stationary, patchwork or large.", "EXAMPLE", positional=True),
    ],
    out: Out,
    clusters: Annotated[bool, Flag("Draw clusters of events.")] = False,
    start: Annotated[str | None, Flag("Give the events dates, from this day.", "DATE")] = None,
    end: Annotated[str | None, Flag("And up to this day.", "DATE")] = None,
    seed: Annotated[int, Flag("The same seed gives the same events.", "N")] = 1,
    overwrite: Overwrite = False,
    display: Display,
) -> None:
    """Draw one of the paper's Examples 1 to 5, with its true intensity."""
    from nspp_geo.api.example_files import write_example

    folder = out.expanduser()
    display.announce(Message("progress.simulating"))
    events = write_example(example, folder, seed, overwrite, clusters=clusters, start=start, end=end)
    train, window, fit = (str(folder / name) for name in ("train.csv", "window.gpkg", "fit"))
    if not display.quiet:
        command = " ".join(map(_as_typed, ["nspp-geo", "fit", train, "--window", window, "--out", fit]))
        print_lines([Message("simulate.written", events=events, file=train), "", command])


def _as_typed(argument: str) -> str:
    """An argument for the user's shell: in double quotes if it needs any, since cmd.exe takes no others."""
    if re.fullmatch(r"[\w./:-]+", argument):
        return argument
    if sys.platform != "win32" and re.search(r'[$`"\\!]', argument):  # sh reads these within double quotes
        return shlex.quote(argument)
    return f'"{argument}"'
