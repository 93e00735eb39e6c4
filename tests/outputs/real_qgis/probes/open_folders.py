"""Open each folder's project, then each of its files alone, and report what QGIS makes of them."""

from pathlib import Path

from qgis import core
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor
from session import serve

SIZE = QSize(500, 400)


def render(layers, crs, extent, picture):
    """Draw layers into a PNG file. Gives its extent, the labels that were placed, and any errors."""
    settings = core.QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(crs)
    settings.setOutputSize(SIZE)
    settings.setExtent(extent)
    settings.setBackgroundColor(QColor("white"))
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(str(picture))
    shown = settings.visibleExtent()
    labels = job.takeLabelingResults()
    return {
        "picture": str(picture),
        "shown": corners(shown),
        "labels": [label.labelText for label in labels.labelsWithinRect(shown)],
        "errors": [error.message for error in job.errors()],
    }


def corners(extent):
    return [extent.xMinimum(), extent.yMinimum(), extent.xMaximum(), extent.yMaximum()]


def describe(layer, project, picture):
    renderer = layer.renderer()
    if isinstance(layer, core.QgsRasterLayer):
        legend = [label for label, _ in renderer.legendSymbologyItems()]
    else:
        legend = [item.label() for item in renderer.legendSymbolItems()] if renderer else []
    # QGIS resamples a raster whose CRS is worded otherwise than the map's, so each is drawn in its own.
    crs = layer.crs() if isinstance(layer, core.QgsRasterLayer) else project.crs()
    return {
        "name": layer.name(),
        "file": layer.source().split("|")[0],
        "valid": layer.isValid(),
        "crs": layer.crs().toWkt(core.QgsCoordinateReferenceSystem.WKT_PREFERRED),
        "renderer": renderer.type() if renderer else None,
        "legend": legend,
        "abstract": layer.metadata().abstract(),
        **render([layer], crs, project.viewSettings().defaultViewExtent(), picture),
    }


def print_page(project, picture):
    [page] = project.layoutManager().printLayouts()
    exporter = core.QgsLayoutExporter(page)
    settings = core.QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 100
    exporter.exportToImage(str(picture), settings)
    [bar] = [item for item in page.items() if isinstance(item, core.QgsLayoutItemScaleBar)]
    return {
        "picture": str(picture),
        "shown": corners(page.itemById("map").extent()),
        "bar_segment": bar.unitsPerSegment(),
        "words": [
            page.name(),
            *(item.text() for item in page.items() if isinstance(item, core.QgsLayoutItemLabel)),
        ],
        "bold": [
            item.text()
            for item in page.items()
            if isinstance(item, core.QgsLayoutItemLabel) and item.font().bold()
        ],
        "tables": [table.contents() for table in page.multiFrames()],
    }


def open_alone(path):
    return (core.QgsRasterLayer if path.suffix == ".tif" else core.QgsVectorLayer)(str(path), path.stem)


def open_folder(folder):
    project = core.QgsProject()
    pictures = Path(folder.name).absolute()
    pictures.mkdir()
    opened = project.read(str(folder / "project.qgz"))
    nodes = project.layerTreeRoot().findLayers()
    extent = project.viewSettings().defaultViewExtent()
    files = [path for path in folder.iterdir() if path.suffix in (".tif", ".gpkg", ".geojson", ".csv")]
    return {
        "opened": opened,
        "title": project.title(),
        "crs": project.crs().toWkt(core.QgsCoordinateReferenceSystem.WKT_PREFERRED),
        "extent": corners(extent),
        "view": render(project.layerTreeRoot().checkedLayers(), project.crs(), extent, pictures / "view.png"),
        "page": print_page(project, pictures / "page.png"),
        "layers": [
            describe(node.layer(), project, pictures / f"{index}.png") | {"visible": node.isVisible()}
            for index, node in enumerate(nodes)
        ],
        "alone": {
            path.name: describe(open_alone(path), project, pictures / f"{path.name}.png") for path in files
        },
    }


serve(lambda folders: {name: open_folder(Path(folder)) for name, folder in folders.items()})
