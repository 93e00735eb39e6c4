"""The nspp-geo command. Each command imports what it needs when it runs, so that `--help` is quick."""

import atexit
import gc
import io
import sys


def main() -> None:
    """Run the command line."""
    # Searching the libraries' objects for garbage, as they load and at the exit, would take over a second.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # glibc hands large arrays back to the system until it has seen a larger one freed. Getting them again
    # took a fifth of the pixels' time.
    bytes(30 << 20)
    if not any(argument.startswith(("batch", "--scheduler")) for argument in sys.argv):
        # Wherever Dask is installed, xarray and rioxarray import it, which takes half a second.
        sys.modules.setdefault("dask", None)  # type: ignore[arg-type]
    from nspp_geo.cli.app import app

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a Windows pipe cannot encode every name
    app(prog_name="nspp-geo")
