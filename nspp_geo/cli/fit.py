"""`nspp-geo fit`, `demo` and `export`: the commands that write a fit's outputs, and say what they hold."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from nspp_geo.api.progress import Display
from nspp_geo.api.settings import Settings
from nspp_geo.cli.flags import FitFlags, Only, Out, Overwrite, PosteriorFile, Resume
from nspp_geo.cli.messages import print_lines, report
from nspp_geo.errors import InputError
from nspp_geo.options import Flag
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.text.messages import Message

if TYPE_CHECKING:
    from nspp_geo.api.driver import Folder


def fit(
    *, flags: FitFlags, out: Out, resume: Resume = False, overwrite: Overwrite = False, display: Display
) -> None:
    """Fit events in a window, and write the maps, the report and a QGIS project."""
    from nspp_geo.api.driver import Folder

    folder = Folder(flags.study.read, out.expanduser(), flags.outputs, overwrite, resume)
    _fit_and_report(folder, flags.settings, display)


def demo(
    *,
    out: Out,
    name: Annotated[
        Literal["bei", "clmfires", "mato-grosso"],
        Flag(
            "Trees in Panama or fires in Spain, both bundled, or fires in Brazil, downloaded.",
            positional=True,
        ),
    ] = "bei",
    paper: Annotated[
        bool, Flag("Make the paper's own fit: its prior and its number of regions, with no clusters.")
    ] = False,
    settings: Annotated[Settings, Only("regions", "chains", "draws", "seed", "jobs", "max_minutes")],
    resume: Resume = False,
    outputs: Annotated[ExportOptions, Only("pixel", "language")],
    overwrite: Overwrite = False,
    display: Display,
) -> None:
    """Fit an example, to see what you get."""
    from nspp_geo.adapters.remote.demos import DEMO_REGIONS, PAPERS_REGIONS, load_example
    from nspp_geo.api.driver import Folder

    if paper and name not in PAPERS_REGIONS:
        raise InputError(Message("demo.not_in_paper", name=name, names=list(PAPERS_REGIONS)))
    regions = settings.regions or (PAPERS_REGIONS if paper else DEMO_REGIONS).get(name)
    settings = replace(settings, regions=regions, prior="paper" if paper else None)
    folder = Folder(partial(load_example, name), out.expanduser(), outputs, overwrite, resume)
    summary = _fit_and_report(folder, settings, display)
    if paper and not display.quiet:
        print_lines(_against_paper(summary))


def export(
    *,
    posterior: PosteriorFile,
    out: Out,
    outputs: ExportOptions,
    overwrite: Overwrite = False,
    display: Display,
) -> None:
    """Write a fit's outputs again, with other pixels, zones, thresholds or language."""
    from nspp_geo.outputs import export as files
    from nspp_geo.posterior.storage import read

    folder = out.expanduser()
    with display:
        display.show(Message("progress.writing"))
        summary = files.export(read(posterior), folder, outputs, overwrite=overwrite)
    report(summary["warnings"], _closing_lines(summary, folder.absolute()), display)


def _fit_and_report(folder: "Folder", settings: Settings, display: Display) -> dict[str, Any]:
    from nspp_geo.api.driver import run_fit

    try:
        with display:
            display.show(Message("progress.reading"))  # now, since the libraries take seconds to load
            summary = run_fit(folder, settings, display)
    except KeyboardInterrupt:
        display.interrupted(Message("fit.interrupted"))
        raise typer.Exit(130) from None
    report(summary["warnings"], _closing_lines(summary, folder.path.absolute()), display)
    return summary


def _closing_lines(summary: dict[str, Any], folder: Path) -> Iterator[str]:
    yield Message("closing.took", count=summary["events"], seconds=summary["seconds"])
    yield from (Message("closing.note", note=note) for note in summary["notes"])
    for effect in summary["effects"].values():
        for comparison in effect["comparisons"]:
            yield Message("closing.note", note=comparison["sentence"])
    if next_season := summary["forecast"]:
        yield Message(
            "closing.forecast",
            events=next_season["events"],
            lower=next_season["lower"],
            upper=next_season["upper"],
        )
        if next_season["trend"]:
            yield Message("closing.note", note=next_season["trend"])
        if large := next_season["large"]:
            said = filter(None, (large[part] for part in ("definition", "sentence", "elsewhere")))
            yield from (Message("closing.note", note=sentence) for sentence in said)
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
    if summary["forecast"]:
        yield Message("closing.plan_file", page=folder / "plan.pdf")
    yield Message(
        "closing.files",
        map=folder / "map.html",
        report=folder / "report.html",
        project=folder / "project.qgz",
    )


def _against_paper(summary: dict[str, Any]) -> Iterator[str]:
    """How the fit differs from the paper's, and how far it converged by our measure and by the paper's."""
    yield ""
    yield Message("demo.paper", regions=summary["regions"])
    figures = summary["diagnostics"]
    rhats = {name: figures[name] for name in ("rhat_median", "rhat_p95", "pseudo_likelihood_rhat")}
    if None not in rhats.values():
        verdict = Message("demo.converged" if figures["converged"] else "demo.not_converged")
        yield Message("demo.convergence", verdict=verdict, **rhats)
