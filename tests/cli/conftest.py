"""Small inputs for the commands, and a way to run them cheaply."""

import json

import numpy as np
import pytest
import shapely
from typer.testing import CliRunner

from nspp_geo.api import sampling
from nspp_geo.cli.app import app
from tests.samplers.fake_engine import FakeFit


@pytest.fixture
def days():
    """With no long gap, which would bring a warning."""
    offsets = np.r_[np.linspace(0, 182, 60), np.linspace(186, 393, 40)]
    return np.datetime64("2023-07-01") + offsets.astype(int)


@pytest.fixture
def project(tmp_path, monkeypatch, days):
    """The current folder, with fires.csv (60 events in 2023, 40 in 2024) and two windows round them."""
    places = np.random.default_rng(0).uniform([-56.4, -13.4], [-56.1, -13.1], (100, 2))
    rows = [
        f"{lon:.5f},{lat:.5f},{days[index]},{'abcd'[index % 4]}" for index, (lon, lat) in enumerate(places)
    ]
    (tmp_path / "fires.csv").write_text("\n".join(["lon,lat,date,kind", *rows]))
    for name, east in (("park", -56.0), ("state", -55.9)):
        feature = shapely.box(-56.5, -13.5, east, -13.0).__geo_interface__
        feature = {"type": "Feature", "properties": {"name": name}, "geometry": feature}
        (tmp_path / f"{name}.geojson").write_text(json.dumps(feature))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def command():
    """Run a command line, split at spaces, in this process."""
    return lambda line, *more: CliRunner().invoke(app, [*line.split(), *more], catch_exceptions=False)


@pytest.fixture
def fits(monkeypatch):
    """The results of all fits, which use the fake engine and write only a summary."""
    results = []

    def export(result, folder, options, overwrite):
        results.append(result)
        summary = {
            "events": len(result.study.events),
            "regions": 1,
            "seconds": 1.0,
            "notes": result.run.notes,
            "warnings": [],
            "effects": {},
            "forecast": None,
            "diagnostics": {
                "converged": True,
                "partition_converged": True,
                "rhat_median": 1.0,
                "rhat_p95": 1.02,
                "pseudo_likelihood_rhat": 1.01,
            },
            "files": ["map.html", "posterior.nc", "summary.json"],
        }
        (folder / "map.html").touch()
        (folder / "posterior.nc").touch()
        (folder / "summary.json").write_text(json.dumps(summary))
        return summary

    monkeypatch.setattr(sampling, "engine_class", lambda name, clusters: FakeFit)
    monkeypatch.setattr("nspp_geo.outputs.export.export", export)
    return results
