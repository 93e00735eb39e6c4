"""What ArviZ reads of a fit: only what can be compared across chains."""

import numpy as np
import xarray as xr

from nspp_geo.model.random_points import spread_points
from nspp_geo.posterior.checks.convergence import POINTS, log_intensity
from nspp_geo.posterior.drivers.coefficients import coefficient_draws
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2
from nspp_geo.posterior.regions.matching import Matching
from nspp_geo.posterior.regions.partition import region_bounds
from nspp_geo.posterior.result import Result
from nspp_geo.posterior.storage.fit_groups import statistics_group


def arviz_tree(result: Result, matching: Matching) -> xr.DataTree:
    """The groups of the file that are for ArviZ."""
    groups = {"posterior": posterior_group(result, matching)}
    if result.draws.statistics:
        groups["sample_stats"] = statistics_group(result.draws).to_dataset().drop_attrs()
    chains, draws = map(np.arange, result.draws.shape)
    return xr.DataTree.from_dict(
        {name: group.assign_coords(chain=chains, draw=draws) for name, group in groups.items()}
    )


def posterior_group(result: Result, matching: Matching) -> xr.Dataset:
    """The log background at fixed points, λ* by matched region, the number of clusters, coefficients."""
    points = spread_points(result.study.window, POINTS)
    logs = (log_intensity(result.draws, points) + np.log(M2_PER_KM2)).astype(np.float32)
    group = xr.Dataset(
        {
            "log_intensity": (("chain", "draw", "point"), logs, {"units": "log of events per km²"}),
            "bound": region_bounds(result, matching),
        },
        coords={"point": np.arange(POINTS), "x": ("point", points[:, 0]), "y": ("point", points[:, 1])},
    )
    if result.draws.clusters is not None:
        group["clusters"] = ("chain", "draw"), result.draws.clusters.number
    if result.study.covariates:
        group["coefficient"] = ("chain", "draw", "covariate"), coefficient_draws(result, matching)
        names = [name.encode(errors="replace").decode().replace("\0", "") for name in result.study.covariates]
        group.coords["covariate"] = names
    return group
