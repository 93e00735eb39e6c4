"""Real QGIS, without a screen. It lives in the system's Python, so the tests run probes there."""

import json
import os
import subprocess
from pathlib import Path

import pytest

collect_ignore = ["probes"]

QGIS_PYTHON = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")


@pytest.fixture(scope="session")
def in_qgis(tmp_path_factory):
    """Run a script from probes/ with a JSON argument, and give what it found."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    try:
        check = "import importlib.util, sys; sys.exit(not importlib.util.find_spec('qgis'))"
        subprocess.run([QGIS_PYTHON, "-c", check], env=inherited, check=True)
    except (OSError, subprocess.CalledProcessError):
        reason = f"{QGIS_PYTHON} has no QGIS: install python3-qgis and qgis-providers, or set QGIS_PYTHON"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)

    def run(probe, request):
        profile = tmp_path_factory.mktemp("qgis")
        own = {"QT_QPA_PLATFORM": "offscreen", "QGIS_CUSTOM_CONFIG_PATH": str(profile)}
        script = Path(__file__).parent / "probes" / probe
        answer = profile / "answer.json"
        command = [QGIS_PYTHON, "-B", script, json.dumps(request, default=str), answer]
        done = subprocess.run(command, env=inherited | own, capture_output=True, text=True, cwd=profile)
        assert answer.exists(), done.stderr
        return json.loads(answer.read_text())

    return run
