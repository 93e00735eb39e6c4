"""The groups that hold what a fit found: `draws`, `sample_stats`, `clusters`, `detail` and `hindcasts`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from nspp_geo.model import distributions
from nspp_geo.model.arrays import Integers
from nspp_geo.model.clusters import Clusters
from nspp_geo.model.draws import Draws
from nspp_geo.model.grid import Raster
from nspp_geo.model.priors import FIELD_PARAMETERS, Prior
from nspp_geo.model.splines import Spline
from nspp_geo.posterior.result import Detail, Hindcast, Result, Run
from nspp_geo.posterior.storage.groups import Group, fields_of, grid_from, known_fields
from nspp_geo.study import Study
from nspp_geo.text.messages import from_record, to_record

_DRAW_DIMS = {
    "generators": ("chain", "draw", "label", "xy"),
    "bounds": ("chain", "draw", "label"),
    "field_parameters": ("chain", "draw", "label", "parameter"),
    "coefficients": ("chain", "draw", "label", "covariate"),
    "spans": ("chain", "draw", "label", "column", "end"),
    "nodes": ("node",),
}
_CLUSTER_DIMS = {  # after chain and draw
    "leaders": ("event",),
    "kinds": ("event",),
    "shares": ("width", "duration"),
    "widths": ("width",),
    "size_law": ("parameter",),
    "repeat_law": ("parameter",),
}
# These names are part of the file format.
_FAMILIES = {
    "normal": distributions.Normal,
    "log-normal": distributions.LogNormal,
    "uniform": distributions.Uniform,
    "log-uniform": distributions.LogUniform,
    "gamma": distributions.Gamma,
    "leaning": distributions.Leaning,
}


def fit_groups(result: Result) -> dict[str, Group]:
    """All of a result but its study. What it lacks gives an empty group."""
    return {
        "draws": _draws_group(result),
        "sample_stats": statistics_group(result.draws),
        "clusters": _clusters_group(result.draws.clusters),
        "detail": _detail_group(result.detail),
        "hindcasts": _hindcasts_group(result.hindcasts),
    }


def result_from(study: Study, groups: Mapping[str, Group]) -> Result:
    """The inverse of `fit_groups`. Raises ValueError if the draws do not fit together."""
    record = groups["draws"].record
    arrays = groups["draws"].arrays
    drawn: dict[str, Any] = {name: arrays[name] for name in _DRAW_DIMS}
    draws = Draws(
        grid_from(record["grid"]),
        record["link"],
        **drawn,
        statistics=groups["sample_stats"].arrays,
        clusters=_clusters_from(groups["clusters"]),
    )
    _check_indices(draws)
    tables = {name: arrays[f"spline_{index}"] for index, name in enumerate(record.get("splines", ()))}
    return Result(
        study=study,
        draws=draws,
        run=_run_from(record["run"]),
        covariate_scales=arrays["covariate_scales"],
        splines={name: Spline(table[:, 0], table[:, 1:]) for name, table in tables.items()},
        detail=_detail_from(groups["detail"]),
        hindcasts=_hindcasts_from(groups["hindcasts"]),
    )


def _draws_group(result: Result) -> Group:
    """The draws as the engine gave them, how the covariates became its columns, and the run."""
    draws = result.draws
    group = Group(
        {
            "grid": fields_of(draws.grid),
            "link": draws.link,
            "parameters": FIELD_PARAMETERS,
            "run": _run_record(result.run),
            "splines": list(result.splines),
        }
    )
    for name, dims in _DRAW_DIMS.items():
        group.add(name, getattr(draws, name), *dims)
    group.add("covariate_scales", result.covariate_scales, "term")
    for index, spline in enumerate(result.splines.values()):
        group.add(f"spline_{index}", np.column_stack([spline.values, spline.columns]))
    return group


def _check_indices(draws: Draws) -> None:
    """The compiled loops trust them."""
    starts = draws.spans[..., 0]
    stops = draws.spans[..., 1]
    columns, rows = draws.grid.shape
    if not (
        draws.spans.shape == (*draws.bounds.shape, columns + 1, 2)
        and draws.generators.shape == (*draws.bounds.shape, 2)
        and np.all((starts >= 0) & (starts <= stops) & (stops <= rows + 1))
        and np.sum(stops - starts, dtype=np.int64) == len(draws.nodes)
    ):
        raise ValueError("its draws do not fit together")


def _run_record(run: Run) -> dict[str, Any]:
    prior = {name: _setting_record(setting) for name, setting in fields_of(run.prior).items()}
    return fields_of(run) | {"prior": prior, "notes": to_record(list(run.notes))}


def _run_from(record: dict[str, Any]) -> Run:
    settings = known_fields(Prior, record["prior"])
    prior = Prior(**{name: _setting_from(setting) for name, setting in settings.items()})
    restored: dict[str, Any] = {"prior": prior, "notes": tuple(from_record(record["notes"]))}
    return Run(**known_fields(Run, record) | restored)


def _setting_record(setting: Any) -> Any:
    """One of a prior's settings: a distribution, a number, or a number for each region."""
    if not isinstance(setting, distributions.Distribution):
        return setting
    family = next(name for name, kind in _FAMILIES.items() if type(setting) is kind)
    return {"family": family, **fields_of(setting)}


def _setting_from(record: Any) -> Any:
    if isinstance(record, dict):
        family = _FAMILIES[record["family"]]
        return family(**known_fields(family, record))
    return tuple(record) if isinstance(record, list) else record


def statistics_group(draws: Draws) -> Group:
    """What happened in the sweep before each draw."""
    group = Group()
    for name, values in draws.statistics.items():
        group.add(name, values, "chain", "draw")
    return group


def _clusters_group(clusters: Clusters | None) -> Group:
    group = Group()
    if clusters is not None:
        for name, values in clusters._replace(leaders=_counted_back(clusters.leaders))._asdict().items():
            group.add(name, values, "chain", "draw", *_CLUSTER_DIMS.get(name, ()))
    return group


def _clusters_from(group: Group) -> Clusters | None:
    if not group.arrays:
        return None
    clusters = Clusters(*(group.arrays[name] for name in Clusters._fields))
    return clusters._replace(leaders=_counted_back(clusters.leaders))


def _counted_back(leaders: Integers) -> Integers:
    """Each leader as its distance back, which is mostly 0 and so packs well. It is its own inverse."""
    return np.arange(leaders.shape[-1], dtype=leaders.dtype) - leaders


def _detail_group(detail: Detail | None) -> Group:
    if detail is None:
        return Group()
    group = Group({"grid": fields_of(detail.factor.grid)})
    group.add("coefficients", detail.coefficients, "distance")
    group.add("factor", detail.factor.values)
    return group


def _detail_from(group: Group) -> Detail | None:
    if not group.arrays:
        return None
    factor = Raster(grid_from(group.record["grid"]), group.arrays["factor"])
    return Detail(group.arrays["coefficients"], factor)


def _hindcasts_group(hindcasts: Mapping[int, Hindcast]) -> Group:
    group = Group({"seasons": []})
    for year, hindcast in hindcasts.items():
        season = {"year": year, "grid": fields_of(hindcast.grid), "components": list(hindcast.components)}
        group.record["seasons"].append(season)
        dims = (f"i_{year}", f"j_{year}")
        group.add(f"offset_{year}", hindcast.offset.astype(np.float32), *dims)
        for index, component in enumerate(hindcast.components.values()):
            group.add(f"component_{year}_{index}", component.astype(np.float32), *dims)
    return group


def _hindcasts_from(group: Group) -> dict[int, Hindcast]:
    hindcasts = {}
    for season in group.record.get("seasons", ()):
        year = season["year"]
        names = season["components"]
        components = {name: group.arrays[f"component_{year}_{index}"] for index, name in enumerate(names)}
        hindcasts[year] = Hindcast(grid_from(season["grid"]), components, group.arrays[f"offset_{year}"])
    return hindcasts
