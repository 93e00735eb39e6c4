"""Each real engine, from `fit` to `export`, on a small simulation whose truth is known."""

import json

import numpy as np
import pytest
import rasterio
import shapely

import nspp_geo as nspp


@pytest.fixture(scope="module")
def simulation():
    """A quiet west and an east that is five times as busy."""
    return nspp.simulate(
        shapely.box(0, 0, 10, 10),
        bounds=[1, 5],
        generators=[(2.5, 5), (7.5, 5)],
        prior=nspp.Prior.paper(sd=0.3, range=3000),
        crs="local",
        unit="km",
    )


def exported(posterior, folder):
    """The summary and the mean that the folder holds, once they are seen to be the posterior's."""
    summary = posterior.export(folder, pixel=500)
    assert summary == json.loads((folder / "summary.json").read_text())
    assert sorted(path.name for path in folder.iterdir()) == summary["files"]
    with rasterio.open(folder / "intensity_mean.tif") as raster:
        mean = raster.read(1)
    np.testing.assert_array_equal(mean, nspp.open(folder / "posterior.nc").intensity(pixel=500)["mean"])
    return summary, mean


def assert_near_the_truth(mean, simulation):
    """The total is the count, within its Poisson error, and the map far nearer the truth than a flat one."""
    events = len(simulation.study.events)
    truth = simulation.intensity(pixel=500).to_numpy()
    assert 100 * mean.mean() == pytest.approx(events, abs=2 * np.sqrt(events))
    assert np.mean((mean - truth) ** 2) < truth.var() / 2


@pytest.mark.filterwarnings("error::nspp_geo.NsppWarning")
def test_a_default_fit_converges(simulation, tmp_path):
    summary, mean = exported(nspp.fit(simulation.study, jobs=1, progress=False), tmp_path)
    assert (summary["sampler"]["stopped"], summary["diagnostics"]["converged"]) == ("converged", True)
    assert summary["warnings"] == []
    assert "The chains agree" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert_near_the_truth(mean, simulation)


@pytest.mark.parametrize("engine", ["dense", "pcgp"])
def test_the_papers_engines_go_from_fit_to_export(simulation, tmp_path, engine):
    with pytest.warns(nspp.NsppWarning, match="too short"):
        posterior = nspp.fit(
            simulation.study, engine=engine, regions=2, chains=2, draws=40, jobs=1, progress=False
        )
    summary, mean = exported(posterior, tmp_path)
    assert summary["sampler"]["engine"] == engine
    assert "Bound λ*" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert_near_the_truth(mean, simulation)
