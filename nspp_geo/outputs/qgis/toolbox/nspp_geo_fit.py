"""A QGIS Processing script that runs `nspp-geo fit` and loads its maps. `nspp-geo qgis-script` writes a copy.

The copy runs in QGIS's own Python, so it stands alone and imports nothing from nspp_geo.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis import core

from nspp_geo.outputs.qgis.toolbox.running import CommandRunner, add_parameters, save_features

# `nspp-geo qgis-script` fills this in.
NOT_FOR_BACKTEST: list[str] = []  # flags, each with an equals sign if it takes a value

VECTOR_INPUTS = {"POINTS": "", "WINDOW": "--window=", "ZONES": "--zones="}
NAMED_LAYERS = {"COVARIATES": "--covariate", "DISTANCES": "--distance", "SLOPES": "--slope"}


class FitIntensity(CommandRunner, core.QgsProcessingAlgorithm):
    """The toolbox entry. QGIS fixes the names of its methods."""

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
        switch = core.QgsProcessingParameterBoolean
        layers = core.QgsProcessingParameterMultipleLayers
        inputs = [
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
        ]
        backtest = switch("BACKTEST", "Only test the forecast on past seasons, and write no maps", False)
        add_parameters(self, inputs, [backtest])

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, str]:
        if self.parameterAsBoolean(parameters, "BACKTEST", context):
            self.run_command("backtest", parameters, context, feedback, NOT_FOR_BACKTEST)
            return {}
        self.run_command("fit", parameters, context, feedback)
        if results := self.finish(parameters, context, feedback):
            feedback.setProgress(100)
        return results

    def input_arguments(self, parameters: dict[str, Any], context: Any, scratch: Path) -> Iterator[str]:
        if self.parameterAsBoolean(parameters, "OVERWRITE", context):
            layers = [self.parameterAsVectorLayer(parameters, name, context) for name in VECTOR_INPUTS]
            for layer in (*layers, *self.parameterAsLayerList(parameters, "DISTANCES", context)):
                check_outside(layer, self.output_folder(parameters, context))
        yield from self.vector_arguments(VECTOR_INPUTS, parameters, context, scratch)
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

    def add_layers(self, folder: Path, project: Any) -> None:
        """Add the layers of a result's own project as one group, in their order and with their styles."""
        written = core.QgsProject()
        written.read(str(folder / "project.qgz"))
        group = project.layerTreeRoot().insertGroup(0, written.title())
        for node in written.layerTreeRoot().findLayers():
            added = group.addLayer(project.addMapLayer(node.layer().clone(), False))
            added.setItemVisibilityChecked(node.isVisible())
            added.setExpanded(node.isExpanded())


def check_outside(layer: Any, folder: Path) -> None:
    """The command is given copies of the layers, so it cannot protect their own files."""
    if layer is not None:
        path = core.QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
        if path and Path(path).resolve().parent == folder.resolve():
            raise core.QgsProcessingException(
                f"{path} is an input and might be replaced. Use another folder."
            )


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
