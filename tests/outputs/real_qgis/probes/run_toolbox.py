"""Install the Processing script as a user would, and run it on layers that have no file of their own."""

import errno
import os
import shutil
import sys
from unittest import mock

from qgis import core
from session import serve

# What the launchers of QGIS set on Windows and macOS. Each would break another Python.
QGIS_ENVIRONMENT = dict.fromkeys(
    ["PYTHONHOME", "PYTHONPATH", "PROJ_DATA", "PROJ_LIB", "GDAL_DATA"], "/no/such/qgis"
)


class Feedback(core.QgsProcessingFeedback):
    def __init__(self, cancel_on_progress):
        super().__init__()
        self.steps = []
        self.stages = []
        self.warnings = []
        self.progressChanged.connect(self.steps.append)
        if cancel_on_progress:
            self.progressChanged.connect(self.cancel)

    def setProgressText(self, text):
        self.stages.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)


def in_memory(path, project):
    layer = core.QgsVectorLayer(path).materialize(core.QgsFeatureRequest())
    return project.addMapLayer(layer, False)


def unlink_as_on_windows(path, *, dir_fd=None, unlink=os.unlink):
    """loky's tracker inherits the log and outlives the command, and Windows deletes no open file."""
    if os.fspath(path).endswith("log.txt"):
        raise OSError(errno.EBUSY, "The file is being used by another process", path)
    unlink(path, dir_fd=dir_fd)


def run(case):
    project = core.QgsProject()
    context = core.QgsProcessingContext()
    feedback = Feedback(case.get("cancel"))
    context.setProject(project)
    parameters = dict(case["parameters"])
    for name in case.get("in_memory", ()):
        parameters[name] = in_memory(parameters[name], project)
    for name, (path, expression) in case.get("selected", {}).items():
        layer = project.addMapLayer(core.QgsVectorLayer(path), False)
        layer.selectByExpression(expression)
        parameters[name] = core.QgsProcessingFeatureSourceDefinition(layer.id(), True)
    name = f"script:nspp_geo_{case.get('command', 'fit')}"
    algorithm = core.QgsApplication.processingRegistry().createAlgorithmById(name)
    with (
        mock.patch.dict(os.environ, QGIS_ENVIRONMENT | case.get("environment", {})),
        mock.patch("os.unlink", unlink_as_on_windows),
    ):
        results, succeeded = algorithm.run(parameters, context, feedback)
    return {
        "succeeded": succeeded,
        "results": results,
        "log": feedback.textLog(),
        "progress": feedback.steps,
        "stages": feedback.stages,
        "warnings": feedback.warnings,
        "layers": {
            node.name(): node.layer().isValid() and node.layer().renderer().type()
            for node in project.layerTreeRoot().findLayers()
        },
    }


def answer(request):
    sys.path.append(f"{core.QgsApplication.pkgDataPath()}/python/plugins")
    from processing.core.Processing import Processing
    from processing.script.ScriptUtils import defaultScriptsFolder

    for script in request["scripts"]:
        shutil.copy(script, defaultScriptsFolder())
    Processing.initialize()
    return {name: run(case) for name, case in request["cases"].items()}


serve(answer)
