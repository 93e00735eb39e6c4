"""The batch command."""

from pathlib import Path
from typing import Annotated

import typer

from nspp_geo.api.progress import Display
from nspp_geo.api.settings import Settings
from nspp_geo.cli.flags import Only, Out
from nspp_geo.cli.messages import print_lines
from nspp_geo.options import Flag
from nspp_geo.text.messages import Message


def batch(
    *,
    file: Annotated[Path, Flag("A TOML file of windows, periods and fit's options.", positional=True)],
    out: Out,
    settings: Annotated[Settings, Only("jobs", "scheduler")],
    overwrite: Annotated[bool, Flag("Fit every job afresh, even those that are done.")] = False,
    display: Display,
) -> None:
    """Fit many windows or periods. A rerun skips what is done."""
    from nspp_geo.cli.batch.file import read_batch

    planned = read_batch(file)
    from nspp_geo.cli.batch.running import INDEX, Batch

    folder = out.expanduser()
    try:
        with display:
            run = Batch(planned, folder, display, overwrite)
            run.complete(settings.jobs, settings.scheduler)
    except KeyboardInterrupt:
        display.interrupted(Message("batch.interrupted"))
        raise typer.Exit(130) from None
    if not display.quiet:
        print_lines([*run.tally(), Message("batch.index", file=folder.absolute() / INDEX)])
    if run.failures:
        raise typer.Exit(1)
