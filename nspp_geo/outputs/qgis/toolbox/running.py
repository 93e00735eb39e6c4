"""What the toolbox's scripts share. `nspp-geo qgis-script` copies it into each, so that each stands alone."""

from __future__ import annotations

import contextlib
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import time
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from qgis import core

# `nspp-geo qgis-script` fills these in.
COMMAND = "nspp-geo"
FIELDS: list[dict[str, Any]] = []  # a `Field` for each option that has a label for this dialog

# QGIS points these at its own Python, PROJ and GDAL, which would break the command's.
QGIS_VARIABLES = ("PYTHON", "PROJ_", "GDAL_", "GEOTIFF_CSV", "QT_", "LD_LIBRARY_PATH", "DYLD_")
SECONDS_TO_STOP = 10
CHOICE_LABELS = {"en": "English", "pt": "Português", "es": "Español"}


class Field(NamedTuple):
    """An option of the command that takes a plain value, as a field of the dialog."""

    name: str
    flag: str
    label: str
    kind: str  # "choice", or the name of a type
    choices: list[str]
    default: Any

    def parameter(self) -> Any:
        """The field as QGIS takes it. One that is left empty leaves the command its default."""
        if self.kind == "bool":
            return core.QgsProcessingParameterBoolean(self.name, self.label, bool(self.default))
        if self.kind == "choice":
            labels = [CHOICE_LABELS.get(choice, choice) for choice in self.choices]
            index = None if self.default is None else self.choices.index(self.default)
            return core.QgsProcessingParameterEnum(self.name, self.label, labels, False, index, index is None)
        if self.kind in ("int", "float"):
            number = core.QgsProcessingParameterNumber
            kind = number.Type.Integer if self.kind == "int" else number.Type.Double
            return number(self.name, self.label, kind, optional=True, minValue=0)
        return core.QgsProcessingParameterString(self.name, self.label, optional=True)

    def arguments(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> Iterator[str]:
        """The flag, unless the field is as the dialog opened."""
        if self.kind == "bool":
            is_on = algorithm.parameterAsBoolean(parameters, self.name, context)
            if is_on != bool(self.default):
                yield f"--{self.flag}" if is_on else f"--no-{self.flag}"
        elif value := algorithm.parameterAsString(parameters, self.name, context):
            if self.kind == "choice":
                value = self.choices[algorithm.parameterAsEnum(parameters, self.name, context)]
            if value != self.default:
                yield f"--{self.flag}={value}"


class CommandRunner:
    """The part of an algorithm that runs nspp-geo. The algorithm gives `input_arguments` and `add_layers`.

    It is no QgsProcessingAlgorithm itself, since QGIS takes the first of those in a script for its entry.
    """

    folder: Path | None = None

    def run_command(
        self: Any,
        name: str,
        parameters: dict[str, Any],
        context: Any,
        feedback: Any,
        without: Collection[str] = (),
    ) -> None:
        """Run a command on the dialog's values. A flag in `without` ends in "=" if it takes a value."""
        command = find_command(self.parameterAsString(parameters, "COMMAND", context))
        out = f"--out={self.output_folder(parameters, context)}"
        log = Path(core.QgsProcessingUtils.generateTempFilename("log.txt"))  # in a new folder of its own
        try:
            inputs = list(self.input_arguments(parameters, context, log.parent))
            options = ["--progress=json", *option_arguments(self, parameters, context), out]
            options = [option for option in options if re.sub("=.*", "=", option) not in without]
            run([command, name, *inputs, *options], log, feedback)
        finally:
            # loky's tracker outlives the command with the log open, so on Windows that stays until QGIS ends.
            shutil.rmtree(log.parent, ignore_errors=True)

    def output_folder(self: Any, parameters: dict[str, Any], context: Any) -> Path:
        return Path(self.parameterAsString(parameters, "OUTPUT", context)).absolute()

    def finish(self: Any, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, str]:
        """The results of a run that writes maps, which are then loaded if that was asked for."""
        if feedback.isCanceled():
            return {}
        folder = self.output_folder(parameters, context)
        if self.parameterAsBoolean(parameters, "LOAD", context):
            self.folder = folder
        return {"OUTPUT": str(folder)}

    def postProcessAlgorithm(self: Any, context: Any, feedback: Any) -> dict[str, str]:
        """QGIS calls this in its main thread, the only one that may change the project."""
        if self.folder is not None and context.project() is not None:
            self.add_layers(self.folder, context.project())
        return {}

    def vector_arguments(
        self: Any, prefixes: dict[str, str], parameters: dict[str, Any], context: Any, scratch: Path
    ) -> Iterator[str]:
        """A copy of each of those inputs that is given, after its prefix."""
        for name, prefix in prefixes.items():
            features = self.parameterAsSource(parameters, name, context)
            if features is not None:
                yield f"{prefix}{save_features(features, scratch / name.lower(), context)}"


def add_parameters(algorithm: Any, inputs: list[Any], switches: list[Any]) -> None:
    """Make a dialog: the inputs, the fields, the switches, the folder and the advanced parameters."""
    text = core.QgsProcessingParameterString
    advanced = [text("OPTIONS", "Other options", optional=True), text("COMMAND", "Command", COMMAND)]
    for parameter in advanced:
        parameter.setFlags(parameter.flags() | core.QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    for parameter in [
        *inputs,
        *(Field(**field).parameter() for field in FIELDS),
        *switches,
        core.QgsProcessingParameterBoolean("LOAD", "Add the maps to this project", True),
        core.QgsProcessingParameterFolderDestination("OUTPUT", "Output folder"),
        *advanced,
    ]:
        algorithm.addParameter(parameter)


def add_group(folder: Path, is_ticked: dict[str, bool], project: Any) -> None:
    """Add those of some files that a folder has, as one group. QGIS finds the style beside each file."""
    group = project.layerTreeRoot().insertGroup(0, folder.name)
    for name, is_shown in is_ticked.items():
        path = folder / name
        if path.exists():
            kind = core.QgsRasterLayer if path.suffix == ".tif" else core.QgsVectorLayer
            layer = project.addMapLayer(kind(str(path), path.stem), False)
            group.addLayer(layer).setItemVisibilityChecked(is_shown)


def option_arguments(algorithm: Any, parameters: dict[str, Any], context: Any) -> Iterator[str]:
    for field in FIELDS:
        yield from Field(**field).arguments(algorithm, parameters, context)
    if zone_name := algorithm.parameterAsString(parameters, "ZONE_NAME", context):
        yield f"--zone-name={zone_name}"
    try:  # a backslash is part of a Windows path, not an escape
        yield from shlex.split(
            algorithm.parameterAsString(parameters, "OPTIONS", context).replace("\\", "\\\\")
        )
    except ValueError as error:
        raise core.QgsProcessingException(f"Other options cannot be read: {error}.") from error


def find_command(command: str) -> str:
    found = shutil.which(command or COMMAND)
    if found is None:
        raise core.QgsProcessingException(
            f"{command} was not found. Install nspp-geo, and give the full path of its command "
            "under Advanced Parameters, Command."
        )
    return found


def save_features(source: Any, stem: Path, context: Any) -> Path:
    """Copy features to a file, so that any provider works, as do filters, selections and unsaved edits."""
    is_table = source.wkbType() == core.QgsWkbTypes.Type.NoGeometry
    path = stem.with_suffix(".csv" if is_table else ".gpkg")
    options = core.QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "CSV" if is_table else "GPKG"
    options.fileEncoding = "UTF-8"
    # A merged layer may repeat values in its own "fid" column.
    options.layerOptions = [] if is_table else ["FID=nspp_geo_row", "SPATIAL_INDEX=NO"]
    writer = core.QgsVectorFileWriter.create(
        str(path), source.fields(), source.wkbType(), source.sourceCrs(), context.transformContext(), options
    )
    repaired_later = core.QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    if writer.hasError() or not writer.addFeatures(
        source.getFeatures(core.QgsFeatureRequest(), repaired_later)
    ):
        raise core.QgsProcessingException(f"{source.sourceName()} cannot be copied: {writer.errorMessage()}")
    del writer  # closes the file
    return path


def environment_for(command: str) -> dict[str, str]:
    """This process's environment, without what would lead the command to the libraries of QGIS."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(QGIS_VARIABLES)}
    folders = [folder for folder in os.get_exec_path() if not has_other_libraries(Path(folder))]
    conda_libraries = Path(command).parent.parent / "Library" / "bin"
    if conda_libraries.is_dir():  # QGIS starts with no conda environment active
        folders.insert(0, str(conda_libraries))
    environment["PATH"] = os.pathsep.join(folders)
    environment.update(PYTHONUTF8="1", PYTHONUNBUFFERED="1", NO_COLOR="1", COLUMNS="1000")
    return environment


def has_other_libraries(folder: Path) -> bool:
    """On Windows, conda's rasterio and pyogrio look for DLLs in any folder on the PATH that has a GDAL."""
    qgis = os.environ.get("OSGEO4W_ROOT")
    try:
        is_of_qgis = bool(qgis and folder.resolve().is_relative_to(Path(qgis).resolve()))
        return is_of_qgis or any(folder.glob("gdal*.dll"))
    except OSError:  # such as a network drive that has gone
        return False


def run(arguments: list[str], log: Path, feedback: Any) -> None:
    """Run the command until it ends or is cancelled, and pass on what it prints."""
    typed = (part if re.fullmatch(r"[\w./:=-]+", part) else f'"{part}"' for part in arguments)
    feedback.pushCommandInfo(" ".join(typed))
    with log.open("wb") as output, log.open("rb") as printed:
        process = subprocess.Popen(
            arguments,
            env=environment_for(arguments[0]),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        last_text = ""
        unfinished = b""
        while not feedback.isCanceled():
            status = process.poll()
            ending = b"" if status is None else b"\n"
            *lines, unfinished = (unfinished + printed.read() + ending).split(b"\n")
            for line in filter(bytes.strip, lines):
                event = read_event(line.decode("utf-8", "replace").rstrip())
                last_text = event["text"]
                relay(event, feedback)
            if status == 0:
                return
            if status is not None:
                raise core.QgsProcessingException(last_text or f"nspp-geo ended with status {status}.")
            time.sleep(0.1)
        stop(process)


def read_event(line: str) -> dict[str, Any]:
    """A line of `--progress json`. Any other, such as a row of the results, is a note."""
    with contextlib.suppress(ValueError):
        event = json.loads(line)
        if isinstance(event, dict) and {"type", "text"} <= event.keys():
            return event
    return {"type": "note", "text": line}


def relay(event: dict[str, Any], feedback: Any) -> None:
    if event["type"] == "stage":
        feedback.setProgressText(event["text"])
    elif event["type"] == "progress":
        feedback.setProgress(round(100 * event["share"]))
    elif event["type"] == "warning":
        feedback.pushWarning(event["text"])
    else:
        feedback.pushConsoleInfo(event["text"])


def stop(process: subprocess.Popen[bytes]) -> None:
    """End the command and its workers. Its checkpoint stays, for --resume."""
    if os.name == "nt":
        subprocess.run(["taskkill", "/PID", str(process.pid), "/T", "/F"], capture_output=True, check=False)
    else:
        with contextlib.suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(process.pid, signal.SIGINT)
            process.wait(SECONDS_TO_STOP)
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()
