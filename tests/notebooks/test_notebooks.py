"""Each notebook runs in a real kernel, with its cell of parameters overridden by small ones."""

import json
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pytest
import shapely

FOLDER = Path(__file__).parents[2] / "notebooks"
SMALL = {
    "1_first_fit": {"PIXEL": 8000, "SEASON": "08-01:08-05"},
    "2_simulations": {"REGIONS": [1, 2], "EXAMPLE": "patchwork", "EXAMPLE_REGIONS": 3},
    "3_bei": {"PIXEL": 20},
    "4_mato_grosso": {"PIXEL": 4000, "REGIONS": 3},
    "5_outlook": {"SEASON": "07-25:08-10"},
}
REGIONS = {"1_first_fit": 1, "3_bei": 2}
OPTIONS = {"chains": 1, "draws": 8, "jobs": 1, "progress": False}


def write_fire_files(folder):
    """A square of the state, and 150 fires in INPE's layout, each detected twice."""
    rng = np.random.default_rng(0)
    square = shapely.box(-56, -13, -55, -12)
    places = np.add((-56, -13), rng.beta(2, 4, (150, 2)))
    days = rng.integers(120, size=150)
    rows = [
        f"{lat + shift:.5f},{lon:.5f},{np.datetime64('2023-05-01') + day} 17:00:00,Brasil,MATO GROSSO"
        for (lon, lat), day in zip(places, days, strict=True)
        for shift in (0, 0.003)
    ]
    (folder / "focos.csv").write_text("\n".join(["lat,lon,data_pas,pais,estado", *rows]))
    (folder / "state.geojson").write_text(json.dumps(square.__geo_interface__))
    return {"FIRES": str(folder / "focos.csv"), "WINDOW": str(folder / "state.geojson")}


def plotting_cells(notebook):
    return [each for each in notebook.cells if each.cell_type == "code" and ".plot(" in each.source]


def has_figure(cell):
    return any("image/png" in output.get("data", {}) for output in cell.outputs)


def test_every_notebook_is_tested_and_stored_with_its_figures():
    assert sorted(path.stem for path in FOLDER.glob("*.ipynb")) == list(SMALL)
    for name in SMALL:
        assert all(map(has_figure, plotting_cells(nbformat.read(FOLDER / f"{name}.ipynb", 4)))), name


@pytest.mark.parametrize("name", SMALL)
def test_a_notebook_runs_and_shows_its_plots(name, tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    notebook = nbformat.read(FOLDER / f"{name}.ipynb", 4)
    (parameters,) = (cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ()))
    values = SMALL[name] | write_fire_files(tmp_path) | {"OUT": str(tmp_path / "out")}
    values["OPTIONS"] = OPTIONS | ({"regions": REGIONS[name]} if name in REGIONS else {})
    parameters.source += "".join(f"\n{key} = {value!r}" for key, value in values.items())

    nbclient.NotebookClient(notebook, startup_timeout=600, resources={"metadata": {"path": FOLDER}}).execute()

    assert len(plotting_cells(notebook)) >= 2
    for cell in plotting_cells(notebook):
        assert has_figure(cell), cell.source
