"""A copy of the Processing script that knows this installation's command and its options."""

import re
import shutil
import sysconfig
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from pprint import pformat
from typing import Any

from nspp_geo.errors import OutputError
from nspp_geo.outputs.destination import check_writable
from nspp_geo.outputs.staging import staged
from nspp_geo.text.messages import Message

SCRIPT = "nspp_geo_fit.py"
_COMMAND = "nspp-geo"


def write_script(folder: Path, constants: Mapping[str, Any], *, overwrite: bool = False) -> Path:
    """Write the script with some constants, and the command's path, which is seldom on the PATH of QGIS."""
    check_writable(folder)
    path = folder / SCRIPT
    if path.exists() and not overwrite:
        raise OutputError(Message("qgis.script_exists", file=path))
    found = shutil.which(_COMMAND, path=sysconfig.get_path("scripts")) or shutil.which(_COMMAND)
    command = str(Path(found).absolute()) if found else _COMMAND
    text = (resources.files(__package__) / "toolbox" / SCRIPT).read_text(encoding="utf-8")
    for name, value in {"COMMAND": command, **constants}.items():
        before, assignment, after = re.split(rf"^({name}\b.*? = ).*", text, maxsplit=1, flags=re.MULTILINE)
        text = before + assignment + (repr(value) if isinstance(value, str) else pformat(value)) + after
    with staged(folder) as stage:
        (stage.new / SCRIPT).write_text(text, encoding="utf-8")
        stage.publish([SCRIPT], [SCRIPT])
    return path
