"""Copies of the Processing scripts that know this installation's command and its options."""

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

_COMMAND = "nspp-geo"
_IMPORT_OF_SHARED = re.compile(r"^from nspp_geo\S* import (\([^)]*\)|.*)\n", re.MULTILINE)


def write_scripts(
    folder: Path, constants: Mapping[str, Mapping[str, Any]], *, overwrite: bool = False
) -> list[Path]:
    """Write the script of each command that has `constants`."""
    check_writable(folder)
    paths = {command: folder / f"nspp_geo_{command}.py" for command in constants}
    for path in paths.values():
        if path.exists() and not overwrite:
            raise OutputError(Message("qgis.script_exists", file=path))
    names = [path.name for path in paths.values()]
    with staged(folder) as stage:
        for command, name in zip(paths, names, strict=True):
            (stage.new / name).write_text(_script(name, constants[command]), encoding="utf-8")
        stage.publish(names, names)
    return list(paths.values())


def _script(name: str, constants: Mapping[str, Any]) -> str:
    """With the shared code, some constants, and the command's path, which is seldom on the PATH of QGIS."""
    found = shutil.which(_COMMAND, path=sysconfig.get_path("scripts")) or shutil.which(_COMMAND)
    command = str(Path(found).absolute()) if found else _COMMAND
    shared = _source("running.py").partition("from __future__ import annotations\n")[2]
    text = _IMPORT_OF_SHARED.sub(lambda _: shared + "\n", _source(name))
    for constant, value in {"COMMAND": command, **constants}.items():
        before, assignment, after = re.split(
            rf"^({constant}\b.*? = ).*", text, maxsplit=1, flags=re.MULTILINE
        )
        text = before + assignment + (repr(value) if isinstance(value, str) else pformat(value)) + after
    return text


def _source(name: str) -> str:
    return (resources.files(__package__) / "toolbox" / name).read_text(encoding="utf-8")
