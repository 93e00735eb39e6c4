"""A QGIS Processing script that runs `nspp-geo outlook`. `nspp-geo qgis-script` writes a copy.

The copy runs in QGIS's own Python, so it stands alone and imports nothing from nspp_geo.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis import core

from nspp_geo.outputs.qgis.toolbox.running import CommandRunner, add_group, add_parameters

VECTOR_INPUTS = {"POINTS": "", "ZONES": "--zones="}
IS_TICKED = {"active.gpkg": True, "zones.gpkg": False, "outlook.tif": True, "anomaly.tif": False}


class MorningOutlook(CommandRunner, core.QgsProcessingAlgorithm):
    """The toolbox entry. QGIS fixes the names of its methods."""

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
        self.run_command("outlook", parameters, context, feedback)
        return self.finish(parameters, context, feedback)

    def input_arguments(self, parameters: dict[str, Any], context: Any, scratch: Path) -> Iterator[str]:
        yield self.parameterAsFile(parameters, "POSTERIOR", context)
        yield from self.vector_arguments(VECTOR_INPUTS, parameters, context, scratch)
        if weather := self.parameterAsFile(parameters, "WEATHER", context):
            yield f"--weather={weather}"

    def add_layers(self, folder: Path, project: Any) -> None:
        add_group(folder, IS_TICKED, project)
