"""A QGIS Processing script that runs `nspp-geo fit` and loads its maps. `nspp-geo qgis-script` writes a copy.

It runs in QGIS's own Python, so it stands alone and imports nothing from nspp_geo.
"""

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
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from qgis import core

# `nspp-geo qgis-script` fills these in.
COMMAND = "nspp-geo"
FIELDS: list[dict[str, Any]] = []  # a `Field` for each option that has a label for this dialog
NOT_FOR_BACKTEST: list[str] = []  # flags, each with an equals sign if it takes a value

# QGIS points these at its own Python, PROJ and GDAL, which would break the command's.
QGIS_VARIABLES = ("PYTHON", "PROJ_", "GDAL_", "GEOTIFF_CSV", "QT_", "LD_LIBRARY_PATH", "DYLD_")
SECONDS_TO_STOP = 10
VECTOR_INPUTS = {"POINTS": "", "WINDOW": "--window=", "ZONES": "--zones="}
NAMED_LAYERS = {"COVARIATES": "--covariate", "DISTANCES": "--distance", "SLOPES": "--slope"}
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


class FitIntensity(core.QgsProcessingAlgorithm):
    """The toolbox entry. QGIS fixes the names of its methods."""

    folder: Path | None = None

    def name(self) -> str:
        return "nspp_geo_fit"

    def displayName(self) -> str:
        return "Map event intensity (nspp-geo)"

    def shortHelpString(self) -> str:
        return (
            "Maps how many events fall on each km² of an area, with its uncertainty. "
            "Only the events, the area and the folder are required. The events may be points, or a table "
            "with coordinates such as an INPE or FIRMS download. "
            "Other options of nspp-geo fit go under the advanced parameters, such as --from 2025-05-01."
        )

    def createInstance(self) -> FitIntensity:
        return FitIntensity()

    def initAlgorithm(self, config: Any = None) -> None:
        kinds = core.QgsProcessing.SourceType
        source = core.QgsProcessingParameterFeatureSource
        text = core.QgsProcessingParameterString
        switch = core.QgsProcessingParameterBoolean
        layers = core.QgsProcessingParameterMultipleLayers
        usual = [
            source("POINTS", "Events", [kinds.TypeVector]),
            source("WINDOW", "Area to map", [kinds.TypeVectorPolygon]),
            source("ZONES", "Zones to rank", [kinds.TypeVectorPolygon], optional=True),
            core.QgsProcessingParameterField("ZONE_NAME", "Zone names", None, "ZONES", optional=True),
            layers("COVARIATES", "Covariates", kinds.TypeRaster, optional=True),
            layers(
                "DISTANCES", "Distance to roads, towns or parks", kinds.TypeVectorAnyGeometry, optional=True
            ),
            layers("SLOPES", "Slope, from elevations in metres", kinds.TypeRaster, optional=True),
            switch("CURVES", "Let the effects of these layers bend", False),
            *(Field(**field).parameter() for field in FIELDS),
            switch("BACKTEST", "Only test the forecast on past seasons, and write no maps", False),
            switch("LOAD", "Add the maps to this project", True),
            core.QgsProcessingParameterFolderDestination("OUTPUT", "Output folder"),
        ]
        advanced = [text("OPTIONS", "Other options", optional=True), text("COMMAND", "Command", COMMAND)]
        for parameter in advanced:
            parameter.setFlags(parameter.flags() | core.QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        for parameter in usual + advanced:
            self.addParameter(parameter)

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, str]:
        command = find_command(self.parameterAsString(parameters, "COMMAND", context))
        folder = Path(self.parameterAsString(parameters, "OUTPUT", context)).absolute()
        if self.parameterAsBoolean(parameters, "OVERWRITE", context):
            layers = [self.parameterAsVectorLayer(parameters, name, context) for name in VECTOR_INPUTS]
            for layer in (*layers, *self.parameterAsLayerList(parameters, "DISTANCES", context)):
                check_outside(layer, folder)
        log = Path(core.QgsProcessingUtils.generateTempFilename("log.txt"))  # in a new folder of its own
        try:
            inputs = list(self.input_arguments(parameters, context, log.parent))
            options = ["--progress=json", *self.option_arguments(parameters, context), f"--out={folder}"]
            if self.parameterAsBoolean(parameters, "BACKTEST", context):
                options = [option for option in options if re.sub("=.*", "=", option) not in NOT_FOR_BACKTEST]
                run([command, "backtest", *inputs, *options], log, feedback)
                return {}
            run([command, "fit", *inputs, *options], log, feedback)
        finally:
            # loky's tracker outlives the command with the log open, so on Windows that stays until QGIS ends.
            shutil.rmtree(log.parent, ignore_errors=True)
        if feedback.isCanceled():
            return {}
        if self.parameterAsBoolean(parameters, "LOAD", context):
            self.folder = folder
        feedback.setProgress(100)
        return {"OUTPUT": str(folder)}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, str]:
        """QGIS calls this in its main thread, the only one that may change the project."""
        if self.folder is not None and context.project() is not None:
            add_layers(self.folder, context.project())
        return {}

    def input_arguments(self, parameters: dict[str, Any], context: Any, scratch: Path) -> Iterator[str]:
        for name, prefix in VECTOR_INPUTS.items():
            features = self.parameterAsSource(parameters, name, context)
            if features is not None:
                yield f"{prefix}{save_features(features, scratch / name.lower(), context)}"
        names: set[str] = set()
        for key, option in NAMED_LAYERS.items():
            for layer in self.parameterAsLayerList(parameters, key, context):
                name = re.sub(r"\W+", "_", layer.name()) + "_slope" * (key == "SLOPES")
                while name in names:
                    name += "_"
                names.add(name)
                stem = scratch / f"covariate_{len(names)}"
                if key == "DISTANCES":
                    file = save_features(core.QgsProcessingFeatureSource(layer, context), stem, context)
                else:
                    file = raster_file(layer, stem.with_suffix(".tif"), context)
                yield f"{option}={name}={file}"
                if self.parameterAsBoolean(parameters, "CURVES", context):
                    yield f"--curve={name}"

    def option_arguments(self, parameters: dict[str, Any], context: Any) -> Iterator[str]:
        for field in FIELDS:
            yield from Field(**field).arguments(self, parameters, context)
        try:  # a backslash is part of a Windows path, not an escape
            yield from shlex.split(
                self.parameterAsString(parameters, "OPTIONS", context).replace("\\", "\\\\")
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


def check_outside(layer: Any, folder: Path) -> None:
    """The command is given copies of the layers, so it cannot protect their own files."""
    if layer is not None:
        path = core.QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
        if path and Path(path).resolve().parent == folder.resolve():
            raise core.QgsProcessingException(
                f"{path} is an input and might be replaced. Use another folder."
            )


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


def raster_file(layer: Any, copy: Path, context: Any) -> Path:
    """A raster's own file, or else a copy with the CRS and the nodata values that QGIS uses for it."""
    provider = layer.dataProvider()
    as_saved = layer.crs() == provider.crs() and not provider.userNoDataValues(1)
    if as_saved and layer.source().lower().endswith((".tif", ".tiff")) and Path(layer.source()).is_file():
        return Path(layer.source())
    pipe = core.QgsRasterPipe()
    pipe.set(provider.clone())
    nuller = core.QgsRasterNuller()
    nuller.setNoData(1, provider.userNoDataValues(1))
    pipe.insert(1, nuller)
    extent = provider.xSize(), provider.ySize(), provider.extent(), layer.crs(), context.transformContext()
    if not provider.xSize() or core.QgsRasterFileWriter(str(copy)).writeRaster(pipe, *extent):
        raise core.QgsProcessingException(f"{layer.name()} cannot be copied. Export it as a GeoTIFF first.")
    return copy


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


def add_layers(folder: Path, project: Any) -> None:
    """Add the layers of a result's own project as one group, in their order and with their styles."""
    written = core.QgsProject()
    written.read(str(folder / "project.qgz"))
    group = project.layerTreeRoot().insertGroup(0, written.title())
    for node in written.layerTreeRoot().findLayers():
        added = group.addLayer(project.addMapLayer(node.layer().clone(), False))
        added.setItemVisibilityChecked(node.isVisible())
        added.setExpanded(node.isExpanded())
