"""`nspp-geo qgis-script`."""

from nspp_geo.cli import options
from nspp_geo.cli.messages import print_lines
from nspp_geo.text.messages import Message


def qgis_script(out: options.Out, overwrite: options.Overwrite = False) -> None:
    """Write a script that starts fits from the toolbox of QGIS."""
    from nspp_geo.outputs.qgis.script import write_script

    path = write_script(out.expanduser().absolute(), overwrite=overwrite)
    print_lines([Message("qgis.script_written", file=path)])
