"""The paper's Examples 1 to 5, with one of its units taken as a kilometre.

The paper gives no generators, no λ* or φ for Example 3, and no φ for Example 4. Those values are ours.
"""

import math
from dataclasses import dataclass, replace
from datetime import date

import geopandas as gpd
import numpy as np
import shapely

from nspp_geo.adapters.projection import equal_area_crs
from nspp_geo.api.clustering import Clustering
from nspp_geo.api.simulation import Simulation, simulate
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.grid import Grid
from nspp_geo.model.priors import Prior
from nspp_geo.text.messages import Message, Option

SIDE = 10_000.0  # metres
_CORNER = (-55.0, -12.0)  # any place would do: with one, the files need no --crs and open in a GIS
_MESH_POINTS = 75  # along a side


@dataclass(frozen=True)
class Example:
    """Each region's generator in kilometres, its λ* per km², and the fields' φ."""

    generators: tuple[tuple[float, float], ...]
    bounds: tuple[float, ...]
    phi: float | tuple[float, ...]


_HALVES = (2.5, 5.0), (7.5, 5.0)
_HOTSPOTS = (2.4, 2.6), (7.3, 2.9), (2.9, 7.4), (7.6, 7.2)
_BACKGROUND = (
    *((0.7, 0.8), (4.9, 1.0), (9.2, 0.9), (0.6, 5.1), (4.2, 4.6)),
    *((6.0, 5.4), (9.4, 4.9), (0.9, 9.3), (5.3, 9.1), (9.3, 9.2)),
)
_BUSY = (1.5, 1.6), (8.3, 1.9), (5.1, 4.8), (1.7, 8.2), (8.6, 8.4)
_QUIET = (4.9, 1.2), (1.3, 4.9), (8.5, 5.2), (3.9, 7.1), (5.8, 8.9)

EXAMPLES = {
    "break": Example(_HALVES, (5, 15), (2.5, 0.5)),
    "hotspots": Example(_HOTSPOTS + _BACKGROUND, (150,) * 4 + (30,) * 10, 0.5),
    "stationary": Example(((5.0, 5.0),), (15,), 1.5),
    "patchwork": Example(_BUSY + _QUIET, (24,) + (16,) * 4 + (4,) * 5, 1.5),
    "large": Example(_HALVES, (500, 1500), (2.5, 0.5)),
}

_CLUSTERS = Clustering(width=(15.0, 50.0))


def example_clusters(dated: bool) -> Clustering:
    """Our clusters for any example. With dates, the wider kind passes in a few days."""
    return replace(_CLUSTERS, duration=(math.inf, 4.0)) if dated else _CLUSTERS


def simulate_example(
    name: str,
    seed: int = 1,
    *,
    clusters: Clustering | None = None,
    start: date | str | None = None,
    end: date | str | None = None,
) -> Simulation:
    """Draw one of the paper's Examples 1 to 5, on a square of 10 km at 55°W 12°S.

    Args:
        name: "break", "hotspots", "stationary", "patchwork" or "large", in the paper's order.
        seed: Each gives new fields and events, on the example's fixed partition.
        clusters: A law of clusters, about the example's intensity.
        start: The first day, to give the events dates.
        end: The last day.

    Returns:
        The events, and the truth behind them.

    Raises:
        InputError: There is no such example.

    >>> simulate_example("break").partition().bound.tolist()
    [5.0, 15.0]
    """
    if name not in EXAMPLES:
        raise InputError(
            Message("option.not_a_choice", option=Option("name"), choices=list(EXAMPLES), given=name)
        )
    example = EXAMPLES[name]
    crs = equal_area_crs(*_CORNER)
    return simulate(
        gpd.GeoSeries([shapely.box(0, 0, SIDE, SIDE)], crs=crs),
        bounds=example.bounds,
        generators=gpd.GeoSeries(shapely.points(1000 * np.array(example.generators)), crs=crs),
        prior=Prior.paper(phi=example.phi),
        clusters=clusters,
        start=start,
        end=end,
        seed=seed,
    )


def truth_on_mesh(simulation: Simulation) -> tuple[Floats, Floats]:
    """The 5,625 places in metres at which an example is scored, and the true intensity per km² at each."""
    grid = Grid((0.0, 0.0), SIDE / _MESH_POINTS, (_MESH_POINTS, _MESH_POINTS))
    # The middle column would lie on the break, where rounding would pick the side.
    mesh = grid.centres().reshape(-1, 2) + 1.0
    return mesh, simulation.intensity_at(gpd.GeoSeries(shapely.points(mesh), crs=simulation.study.crs))
