"""`nspp-geo fit` and `nspp-geo demo`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

import nspp_geo
from nspp_geo.api.progress import Display
from nspp_geo.cli import options
from nspp_geo.cli.flags import Flags, export_arguments, fit_settings, load_arguments
from nspp_geo.cli.messages import report_result
from nspp_geo.samplers.registry import engine_class

if TYPE_CHECKING:
    from nspp_geo.study import Study


def fit(
    points: options.Points,
    window: options.Window,
    out: options.Out,
    x: options.X = None,
    y: options.Y = None,
    time: options.Time = None,
    date_order: options.DateOrder = None,
    crs: options.Crs = None,
    unit: options.Unit = None,
    from_: options.From = None,
    to: options.To = None,
    where: options.Where = None,
    merge: options.Merge = None,
    merge_km: options.MergeKm = None,
    merge_days: options.MergeDays = None,
    window_layer: options.WindowLayer = None,
    window_where: options.WindowWhere = None,
    regions: options.Regions = None,
    prior: options.Prior = None,
    link: options.Link = "probit",
    range: options.Range = None,
    covariate: options.Covariate = None,
    factor: options.Factor = None,
    coefficients: options.Coefficients = "shared",
    exposure: options.Exposure = None,
    engine: options.Engine = "lattice",
    field_update: options.Update = None,
    chains: options.Chains = 4,
    draws: options.Draws = None,
    seed: options.Seed = 1,
    jobs: options.Jobs = None,
    max_minutes: options.MaxMinutes = None,
    resume: options.Resume = False,
    scheduler: options.Scheduler = None,
    pixel: options.Pixel = None,
    zones: options.Zones = None,
    zone_name: options.ZoneName = None,
    exceed: options.Exceed = None,
    forecast: options.Forecast = False,
    tiles: options.Tiles = None,
    overwrite: options.Overwrite = False,
    quiet: options.Quiet = False,
) -> None:
    """Fit events in a window, and write the maps, the report and a QGIS project."""
    flags = dict(locals())
    arguments = load_arguments(flags)
    _fit_and_report(lambda: nspp_geo.load(**arguments), flags, out)


def demo(
    out: options.Out,
    name: Annotated[
        Literal["bei", "clmfires", "mato-grosso"],
        typer.Argument(
            help="Trees in Panama or fires in Spain, both bundled, or fires in Brazil, downloaded."
        ),
    ] = "bei",
    regions: options.Regions = None,
    chains: options.Chains = 4,
    draws: options.Draws = None,
    seed: options.Seed = 1,
    jobs: options.Jobs = None,
    max_minutes: options.MaxMinutes = None,
    resume: options.Resume = False,
    pixel: options.Pixel = None,
    overwrite: options.Overwrite = False,
    quiet: options.Quiet = False,
) -> None:
    """Fit an example, to see what you get."""
    flags = dict(locals())
    from nspp_geo.adapters.remote.demos import DEMO_REGIONS, load_demo

    if regions is None:
        flags["regions"] = DEMO_REGIONS[name]
    _fit_and_report(partial(load_demo, name), flags, out)


def _fit_and_report(read: Callable[[], "Study"], flags: Flags, folder: Path) -> None:
    from nspp_geo.samplers.running.workers import start_workers

    settings, outputs = fit_settings(flags), export_arguments(flags)
    folder = folder.expanduser()
    prepare = partial(engine_class, settings.engine)
    display = Display(not flags["quiet"])
    try:
        with start_workers(settings.chains, settings.jobs, settings.scheduler, prepare) as workers, display:
            # Only now, so that the workers make their imports while this process makes its own.
            from nspp_geo.api.jobs import run_job
            from nspp_geo.outputs.products import ExportOptions

            summary = run_job(
                read,
                settings,
                ExportOptions(**outputs),
                folder,
                workers=workers,
                display=display,
                overwrite=flags["overwrite"],
                resume=flags["resume"],
            )
    except KeyboardInterrupt:
        typer.echo("Interrupted. To continue, run the same command with --resume.", err=True)
        raise typer.Exit(130) from None
    report_result(summary, folder, display, flags["quiet"])
