"""A QGIS Processing script that runs `nspp-geo compare`. `nspp-geo qgis-script` writes a copy.

The copy runs in QGIS's own Python, so it stands alone and imports nothing from nspp_geo.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis import core

from nspp_geo.outputs.qgis.toolbox.running import CommandRunner, add_group, add_parameters

IS_TICKED = {
    "ratio_change.gpkg": True,
    "ratio.tif": True,
    "pattern_change.gpkg": False,
    "pattern.tif": False,
    "zones.gpkg": False,
}


class CompareFits(CommandRunner, core.QgsProcessingAlgorithm):
    """The toolbox entry. QGIS fixes the names of its methods."""

    def name(self) -> str:
        return "nspp_geo_compare"

    def displayName(self) -> str:
        return "Compare two fits (nspp-geo)"

    def shortHelpString(self) -> str:
        return (
            "Maps the second of two fits of one window over the first, and hatches where they credibly "
            "differ. They may be of two periods or two causes. The folder gets the maps and comparison.pdf."
        )

    def createInstance(self) -> CompareFits:
        return CompareFits()

    def initAlgorithm(self, config: Any = None) -> None:
        polygons = [core.QgsProcessing.SourceType.TypeVectorPolygon]
        inputs = [
            core.QgsProcessingParameterFile("FIRST", "The first fit's posterior.nc", extension="nc"),
            core.QgsProcessingParameterFile("SECOND", "The second fit's posterior.nc", extension="nc"),
            core.QgsProcessingParameterFeatureSource("ZONES", "Zones to compare", polygons, optional=True),
            core.QgsProcessingParameterField("ZONE_NAME", "Zone names", None, "ZONES", optional=True),
        ]
        add_parameters(self, inputs, [])

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, str]:
        self.run_command("compare", parameters, context, feedback)
        return self.finish(parameters, context, feedback)

    def input_arguments(self, parameters: dict[str, Any], context: Any, scratch: Path) -> Iterator[str]:
        yield self.parameterAsFile(parameters, "FIRST", context)
        yield self.parameterAsFile(parameters, "SECOND", context)
        yield from self.vector_arguments({"ZONES": "--zones="}, parameters, context, scratch)

    def add_layers(self, folder: Path, project: Any) -> None:
        add_group(folder, IS_TICKED, project)
