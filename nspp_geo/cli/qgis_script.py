"""`nspp-geo qgis-script`."""

from typing import Any

from nspp_geo.cli.backtest import backtest
from nspp_geo.cli.compare import compare
from nspp_geo.cli.fit import fit
from nspp_geo.cli.flags import Out, Overwrite, flags_of
from nspp_geo.cli.messages import print_lines
from nspp_geo.cli.outlook import outlook
from nspp_geo.options import Declaration
from nspp_geo.text.messages import Message


def qgis_script(out: Out, overwrite: Overwrite = False) -> None:
    """Write the scripts that start fits, outlooks and comparisons from the toolbox of QGIS."""
    from nspp_geo.outputs.qgis.script import write_scripts

    constants: dict[str, dict[str, Any]] = {
        command.__name__: {
            "FIELDS": [_dialog_field(option) for option in flags_of(command).values() if option.flag.toolbox]
        }
        for command in (fit, outlook, compare)
    }
    of_backtest = flags_of(backtest)
    constants["fit"]["NOT_FOR_BACKTEST"] = [
        _flag(option) for name, option in flags_of(fit).items() if name not in of_backtest
    ]
    paths = write_scripts(out.expanduser().absolute(), constants, overwrite=overwrite)
    print_lines([Message("qgis.script_written", files=paths)])


def _dialog_field(option: Declaration) -> dict[str, Any]:
    """An option in plain values, as the script's `Field` takes it."""
    return {
        "name": option.keyword.upper(),
        "flag": option.name,
        "label": option.flag.toolbox,
        "kind": "choice" if option.choices else option.typed.__name__,
        "choices": list(option.choices),
        "default": option.default,
    }


def _flag(option: Declaration) -> str:
    return f"--{option.name}" if option.typed is bool else f"--{option.name}="
