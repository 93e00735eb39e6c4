"""A QGIS Processing script that runs `nspp-geo outlook`. `nspp-geo qgis-script` writes a copy.

The copy runs in QGIS's own Python, so it stands alone and imports nothing from nspp_geo.
"""

from __future__ import annotations

import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis import core

from nspp_geo.outputs.qgis.toolbox.running import (
    add_parameters,
    find_command,
    option_arguments,
    run,
    save_features,
)

VECTOR_INPUTS = {"POINTS": "", "ZONES": "--zones="}
LAYERS = {
    "active.gpkg": True,
    "zones.gpkg": False,
    "outlook.tif": True,
    "anomaly.tif": False,
}  # and if ticked


class MorningOutlook(core.QgsProcessingAlgorithm):
    """The toolbox entry. QGIS fixes the names of its methods."""

    folder: Path | None = None

    def name(self) -> str:
        return "nspp_geo_outlook"

    def displayName(self) -> str:
        return "Outlook for the next days (nspp-geo)"

    def shortHelpString(self) -> str:
        return (
            "Forecasts the next days, and says how the season stands. It takes the posterior.nc of a fit of "
            "past seasons, and this season's events. The folder gets the maps and bulletin.pdf."
        )

    def createInstance(self) -> MorningOutlook:
        return MorningOutlook()

    def initAlgorithm(self, config: Any = None) -> None:
        kinds = core.QgsProcessing.SourceType
        source = core.QgsProcessingParameterFeatureSource
        inputs = [
            core.QgsProcessingParameterFile("POSTERIOR", "The fit's posterior.nc", extension="nc"),
            source("POINTS", "This season's events", [kinds.TypeVector]),
            core.QgsProcessingParameterFile("WEATHER", "Daily weather, as a table or NetCDF", optional=True),
            source("ZONES", "Zones to rank", [kinds.TypeVectorPolygon], optional=True),
            core.QgsProcessingParameterField("ZONE_NAME", "Zone names", None, "ZONES", optional=True),
        ]
        add_parameters(self, inputs, [])

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, str]:
        command = find_command(self.parameterAsString(parameters, "COMMAND", context))
        folder = Path(self.parameterAsString(parameters, "OUTPUT", context)).absolute()
        log = Path(core.QgsProcessingUtils.generateTempFilename("log.txt"))  # in a new folder of its own
        try:
            inputs = self.input_arguments(parameters, context, log.parent)
            options = ["--progress=json", *option_arguments(self, parameters, context), f"--out={folder}"]
            run([command, "outlook", *inputs, *options], log, feedback)
        finally:
            shutil.rmtree(log.parent, ignore_errors=True)
        if feedback.isCanceled():
            return {}
        if self.parameterAsBoolean(parameters, "LOAD", context):
            self.folder = folder
        return {"OUTPUT": str(folder)}

    def postProcessAlgorithm(self, context: Any, feedback: Any) -> dict[str, str]:
        """QGIS calls this in its main thread, the only one that may change the project."""
        if self.folder is not None and context.project() is not None:
            add_layers(self.folder, context.project())
        return {}

    def input_arguments(self, parameters: dict[str, Any], context: Any, scratch: Path) -> Iterator[str]:
        yield self.parameterAsFile(parameters, "POSTERIOR", context)
        for name, prefix in VECTOR_INPUTS.items():
            features = self.parameterAsSource(parameters, name, context)
            if features is not None:
                yield f"{prefix}{save_features(features, scratch / name.lower(), context)}"
        if weather := self.parameterAsFile(parameters, "WEATHER", context):
            yield f"--weather={weather}"


def add_layers(folder: Path, project: Any) -> None:
    """Add an outlook's layers as one group. QGIS finds the style beside each file."""
    group = project.layerTreeRoot().insertGroup(0, folder.name)
    for name, is_ticked in LAYERS.items():
        path = folder / name
        if path.exists():
            kind = core.QgsRasterLayer if path.suffix == ".tif" else core.QgsVectorLayer
            layer = project.addMapLayer(kind(str(path), path.stem), False)
            group.addLayer(layer).setItemVisibilityChecked(is_ticked)
