"""A copy of the Processing script that knows where this installation's command is."""

import shutil
import sysconfig
from importlib import resources
from pathlib import Path

from nspp_geo.errors import OutputError
from nspp_geo.outputs.destination import check_writable
from nspp_geo.outputs.staging import staged
from nspp_geo.text.messages import Message

SCRIPT = "nspp_geo_fit.py"
_COMMAND = "nspp-geo"


def write_script(folder: Path, *, overwrite: bool = False) -> Path:
    """Write the script with the full path of the command, which is seldom on the PATH of QGIS."""
    check_writable(folder)
    path = folder / SCRIPT
    if path.exists() and not overwrite:
        raise OutputError(Message("qgis.script_exists", file=path))
    found = shutil.which(_COMMAND, path=sysconfig.get_path("scripts")) or shutil.which(_COMMAND)
    command = str(Path(found).absolute()) if found else _COMMAND
    text = (resources.files(__package__) / "toolbox" / SCRIPT).read_text(encoding="utf-8")
    with staged(folder) as stage:
        text = text.replace(f'COMMAND = "{_COMMAND}"', f"COMMAND = {command!r}", 1)
        (stage.new / SCRIPT).write_text(text, encoding="utf-8")
        stage.publish([SCRIPT], [SCRIPT])
    return path
