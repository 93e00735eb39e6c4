"""`nspp-geo place`."""

from typing import Annotated

from nspp_geo.api.place_options import PlaceOptions
from nspp_geo.api.progress import Display
from nspp_geo.cli.flags import Only, Out, Overwrite, PosteriorFile
from nspp_geo.cli.messages import report
from nspp_geo.outputs.options import PRINTED, ExportOptions
from nspp_geo.text.messages import Message


def place(
    *,
    posterior: PosteriorFile,
    options: PlaceOptions,
    out: Out,
    outputs: Annotated[ExportOptions, Only(*PRINTED)],
    overwrite: Overwrite = False,
    display: Display,
) -> None:
    """Choose the bases that bring the most of next season's fires within reach."""
    folder = out.expanduser().absolute()
    with display:
        display.show(Message("progress.placing"))
        from nspp_geo.api import placing
        from nspp_geo.posterior.storage import read

        _, summary = placing.place(read(posterior), options, outputs, folder, overwrite)
    files = Message("closing.bases_files", page=folder / "bases.pdf", layer=folder / "bases.gpkg")
    report(summary["warnings"], [*summary["headlines"], "", files], display)
