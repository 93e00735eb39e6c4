"""posterior.nc: a DataTree that ArviZ reads, with all that any output is made from.

`posterior` is for ArviZ, and holds only what can be compared across chains. It is never read back. The other
groups hold the result itself. Records are JSON in the attribute `record`, which keeps any text intact.
Nothing that is read is ever executed.
"""

import json
import os
import zlib
from dataclasses import asdict, fields, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely
import xarray as xr

from nspp_geo.errors import InputError, OutputError
from nspp_geo.model import distributions as families
from nspp_geo.model.arrays import Floats, Integers
from nspp_geo.model.clusters import Clusters
from nspp_geo.model.draws import Draws
from nspp_geo.model.grid import Grid, Raster
from nspp_geo.model.priors import FIELD_PARAMETERS, Prior
from nspp_geo.model.random_points import spread_points
from nspp_geo.model.seasons import Season, Seasons
from nspp_geo.model.splines import Spline
from nspp_geo.posterior.checks.convergence import POINTS, log_intensity
from nspp_geo.posterior.drivers.coefficients import coefficient_draws
from nspp_geo.posterior.geometry.output_grid import M2_PER_KM2
from nspp_geo.posterior.regions.matching import Matching, match_regions
from nspp_geo.posterior.regions.partition import region_bounds
from nspp_geo.posterior.result import Hindcast, Result, Run
from nspp_geo.study import Account, DatedEvents, Study
from nspp_geo.text.messages import Message, from_record, to_record
from nspp_geo.text.recognition import recognised_source

FORMAT = "nspp-geo posterior"
FORMAT_VERSION = 2  # version 1 has plain strings for messages, no `sample_stats` and no clusters
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_GROUPS = {
    1: ("draws", "study"),
    2: ("draws", "study", "sample_stats", "clusters"),
}  # that are read, by version
_DRAW_DIMS = {
    "generators": ("chain", "draw", "label", "xy"),
    "bounds": ("chain", "draw", "label"),
    "field_parameters": ("chain", "draw", "label", "parameter"),
    "coefficients": ("chain", "draw", "label", "covariate"),
    "spans": ("chain", "draw", "label", "column", "end"),
    "nodes": ("node",),
}
_CLUSTER_DIMS = {
    "leaders": ("event",),
    "kinds": ("event",),
    "shares": ("width", "duration"),
    "widths": ("width",),
    "size_law": ("parameter",),
    "repeat_law": ("parameter",),
}
# These names are part of the file format.
_FAMILIES = {
    "normal": families.Normal,
    "log-normal": families.LogNormal,
    "uniform": families.Uniform,
    "log-uniform": families.LogUniform,
    "gamma": families.Gamma,
    "leaning": families.Leaning,
}


def save(result: Result, path: str | os.PathLike[str], matching: Matching | None = None) -> None:
    """Write a result, with its regions' `matching` if that is at hand. The file appears only when whole."""
    matching = matching or match_regions(result)
    path = Path(path).expanduser()
    groups = {"draws": _draws_group(result), "study": _study_group(result.study)}
    groups |= {
        "sample_stats": _statistics_group(result.draws),
        "clusters": _clusters_group(result.draws.clusters),
    }
    for group in groups.values():
        group.attrs["checksum"] = _checksum(group)
    root = xr.Dataset(attrs={"format": FORMAT, "format_version": FORMAT_VERSION})
    tree = xr.DataTree.from_dict({"/": root, "posterior": _posterior_group(result, matching), **groups})
    # HDF5 can crash the process when a disk fills, so it writes to memory and Python writes the file.
    content = tree.to_netcdf(engine="h5netcdf")
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        try:
            partial.write_bytes(content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(Message("storage.unwritable", path=path, cause=error.strerror)) from error


def read(path: str | os.PathLike[str]) -> Result:
    """Read what `save` wrote, in this version of the format or an earlier one."""
    path = Path(path).expanduser()
    _check_signature(path)
    try:
        with xr.open_dataset(path, engine="h5netcdf", decode_cf=False, phony_dims="access") as root:
            _check_format(path, root.attrs)
            version = int(root.attrs["format_version"])
        groups = [
            xr.load_dataset(path, engine="h5netcdf", group=name, decode_cf=False) for name in _GROUPS[version]
        ]
        if any(group.attrs["checksum"] != _checksum(group) for group in groups):
            raise ValueError("its checksum does not match")
        result = _result_from(*groups)
        _check_draws(result.draws)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # damage surfaces as nearly any kind of error, from any layer of the readers
        raise InputError(Message("storage.damaged", path=path)) from error
    return _with_worded_sources(result) if version == 1 else result


def arviz_tree(result: Result, matching: Matching) -> xr.DataTree:
    """The groups of the file that are for ArviZ."""
    statistics = _statistics_group(result.draws).drop_attrs()
    groups = {"posterior": _posterior_group(result, matching)} | (
        {"sample_stats": statistics} if statistics else {}
    )
    chains, draws = map(np.arange, result.draws.shape)
    return xr.DataTree.from_dict(
        {name: group.assign_coords(chain=chains, draw=draws) for name, group in groups.items()}
    )


def _with_worded_sources(result: Result) -> Result:
    account = result.study.account
    sources = {role: list(map(recognised_source, names)) for role, names in account.sources.items()}
    return replace(result, study=replace(result.study, account=replace(account, sources=sources)))


def _check_signature(path: Path) -> None:
    if path.is_dir():
        raise InputError(Message("storage.folder", path=path, example=path / "posterior.nc"))
    try:
        with path.open("rb") as file:
            signature = file.read(len(_HDF5_SIGNATURE))
    except OSError as error:
        raise InputError(Message("storage.unreadable", path=path, cause=error.strerror)) from error
    if signature != _HDF5_SIGNATURE:
        raise _foreign(path)


def _check_format(path: Path, attributes: dict[str, Any]) -> None:
    if str(attributes.get("format")) != FORMAT:
        raise _foreign(path)
    if attributes["format_version"] > FORMAT_VERSION:
        raise InputError(
            Message("storage.newer", path=path, version=attributes["format_version"], latest=FORMAT_VERSION)
        )


def _foreign(path: Path) -> InputError:
    return InputError(Message("storage.foreign", path=path))


def _checksum(group: xr.Dataset) -> int:
    """HDF5 does not notice a changed value, which would give a wrong map."""
    checksum = zlib.crc32(group.attrs["record"].encode())
    for name in sorted(group.variables, key=str):
        values = np.ascontiguousarray(group[name], group[name].dtype.newbyteorder("<"))
        checksum = zlib.crc32(values.data, checksum)
    return checksum


def _check_draws(draws: Draws) -> None:
    """The compiled loops trust these indices."""
    starts = draws.spans[..., 0]
    stops = draws.spans[..., 1]
    nx, ny = draws.grid.shape
    if not (
        draws.spans.shape == (*draws.bounds.shape, nx + 1, 2)
        and draws.generators.shape == (*draws.bounds.shape, 2)
        and np.all((starts >= 0) & (starts <= stops) & (stops <= ny + 1))
        and np.sum(stops - starts, dtype=np.int64) == len(draws.nodes)
    ):
        raise ValueError("its draws do not fit together")


def _posterior_group(result: Result, matching: Matching) -> xr.Dataset:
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


def _draws_group(result: Result) -> xr.Dataset:
    """The draws as the engine gave them, and the run."""
    draws = result.draws
    arrays = {name: (dims, getattr(draws, name)) for name, dims in _DRAW_DIMS.items()}
    arrays["covariate_scales"] = ("term",), result.covariate_scales
    for index, spline in enumerate(result.splines.values()):
        table = np.column_stack([spline.values, spline.columns])
        arrays[f"spline_{index}"] = (f"spline_{index}_i", f"spline_{index}_j"), table
    for year, hindcast in result.hindcasts.items():
        arrays[f"hindcast_{year}"] = (
            ("part", "i", "j"),
            np.array([hindcast.components["background"], hindcast.offset], np.float32),
        )
    return _group(
        arrays,
        grid=draws.grid,
        link=draws.link,
        parameters=FIELD_PARAMETERS,
        run=result.run,
        splines=list(result.splines),
        hindcasts=[(year, hindcast.grid) for year, hindcast in result.hindcasts.items()],
    )


def _statistics_group(draws: Draws) -> xr.Dataset:
    """What happened in the sweep before each draw."""
    return _group({name: (("chain", "draw"), values) for name, values in draws.statistics.items()})


def _clusters_group(clusters: Clusters | None) -> xr.Dataset:
    """Each leader is stored as its distance back, which is mostly 0 and so packs well."""
    if clusters is None:
        return _group({})
    stored = clusters._replace(leaders=_counted_back(clusters.leaders))._asdict()
    return _group({name: (("chain", "draw", *_CLUSTER_DIMS.get(name, ())), stored[name]) for name in stored})


def _clusters_from(group: xr.Dataset) -> Clusters:
    clusters = Clusters(*(group[name].to_numpy() for name in Clusters._fields))
    return clusters._replace(leaders=_counted_back(clusters.leaders))


def _counted_back(leaders: Integers) -> Integers:
    """Its own inverse."""
    return np.arange(leaders.shape[-1], dtype=leaders.dtype) - leaders


def _study_group(study: Study) -> xr.Dataset:
    """The whole study. Times are seconds since 1970, and the window is WKB."""
    arrays: dict[str, Any] = {
        "events": (("event", "xy"), study.events),
        "window": (("byte",), np.frombuffer(shapely.to_wkb(study.window), np.uint8)),
    }
    if study.times is not None:
        arrays["times"] = ("event",), study.times.astype("datetime64[s]").view(np.int64)
    if study.earlier is not None:
        arrays["earlier_events"] = ("earlier", "xy"), study.earlier.events
        arrays["earlier_times"] = ("earlier",), study.earlier.times.astype("datetime64[s]").view(np.int64)
    rasters = {f"covariate_{index}": raster for index, raster in enumerate(study.covariates.values())}
    if study.exposure is not None:
        rasters["exposure"] = study.exposure
    arrays |= {name: ((f"{name}_i", f"{name}_j"), raster.values) for name, raster in rasters.items()}
    return _group(
        arrays,
        crs=None if study.crs is None else study.crs.to_wkt(),
        account=study.account,
        period=study.period,
        seasons=study.seasons and _seasons_record(study.seasons),
        unit=study.unit,
        covariates=list(study.covariates),
        distances=study.distances,
        curves=study.curves,
        grids={name: raster.grid for name, raster in rasters.items()},
    )


def _result_from(
    draws: xr.Dataset,
    study: xr.Dataset,
    sample_stats: xr.Dataset | None = None,
    clusters: xr.Dataset | None = None,
) -> Result:
    """The result that `_draws_group` and `_study_group` laid out."""
    record = json.loads(draws.attrs["record"])
    arrays = {name: draws[name].to_numpy() for name in _DRAW_DIMS}
    statistics = {
        str(name): values.to_numpy().astype(values.attrs.get("dtype", values.dtype))  # NetCDF has no booleans
        for name, values in (sample_stats or {}).items()
    }
    tables = {
        name: draws[f"spline_{index}"].to_numpy() for index, name in enumerate(record.get("splines", ()))
    }
    return Result(
        study=_study_from(study),
        draws=Draws(
            _grid_from(record["grid"]),
            record["link"],
            **arrays,
            statistics=statistics,
            clusters=_clusters_from(clusters) if clusters else None,
        ),
        run=_run_from(record["run"]),
        covariate_scales=draws["covariate_scales"].to_numpy(),
        splines={name: Spline(table[:, 0], table[:, 1:]) for name, table in tables.items()},
        hindcasts={
            year: _hindcast_from(_grid_from(grid), *draws[f"hindcast_{year}"].to_numpy())
            for year, grid in record.get("hindcasts", ())
        },
    )


def _hindcast_from(grid: Grid, pattern: Floats, offset: Floats) -> Hindcast:
    return Hindcast(grid, {"background": pattern}, offset)


def _study_from(group: xr.Dataset) -> Study:
    record = json.loads(group.attrs["record"])
    arrays = {name: variable.to_numpy() for name, variable in group.items()}
    rasters = {name: Raster(_grid_from(grid), arrays[name]) for name, grid in record["grids"].items()}
    times = {
        name: arrays[name].view("datetime64[s]") for name in ("times", "earlier_times") if name in arrays
    }
    earlier = arrays.get("earlier_events")
    period = record["period"]
    return Study(
        events=arrays["events"],
        window=shapely.from_wkb(arrays["window"].tobytes()),
        crs=record["crs"] and pyproj.CRS.from_wkt(record["crs"]),
        account=_account_from(record["account"]),
        times=times.get("times"),
        period=period and (date.fromisoformat(period[0]), date.fromisoformat(period[1])),
        seasons=_seasons_from(record["seasons"]) if record.get("seasons") else None,
        earlier=None if earlier is None else DatedEvents(earlier, times["earlier_times"]),
        covariates={name: rasters[f"covariate_{index}"] for index, name in enumerate(record["covariates"])},
        distances=tuple(record.get("distances", ())),
        curves=tuple(record.get("curves", ())),
        exposure=rasters.get("exposure"),
        unit=record.get("unit"),
    )


def _seasons_record(seasons: Seasons) -> dict[str, Any]:
    return asdict(seasons.season) | {"shares": list(seasons.shares.items()), "gaps": seasons.gaps}


def _seasons_from(record: dict[str, Any]) -> Seasons:
    gaps = tuple((date.fromisoformat(first), date.fromisoformat(last)) for first, last in record["gaps"])
    return Seasons(Season(tuple(record["start"]), tuple(record["end"])), dict(record["shares"]), gaps)


def _group(arrays: dict[str, Any], **record: Any) -> xr.Dataset:
    group = xr.Dataset(arrays, attrs={"record": json.dumps(record, default=_plain)})
    for name, variable in group.variables.items():
        # The nodes are most of the file, but shrink by only a third, and slowly.
        if name != "nodes" and variable.size > 10_000:
            variable.encoding.update(zlib=True, complevel=1, shuffle=True)
    return group


def _plain(value: Any) -> Any:
    """What `json.dumps` should write for a value that it does not know."""
    if isinstance(value, families.Distribution):
        family = next(name for name, kind in _FAMILIES.items() if type(value) is kind)
        return {"family": family, **asdict(value)}
    if isinstance(value, Run | Account | Prior | Grid):
        return {field.name: _with_records(getattr(value, field.name)) for field in fields(value)}
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)


def _with_records(value: Any) -> Any:
    """Messages are strings too, which `json.dumps` would write without asking `_plain`."""
    if isinstance(value, dict) and any(isinstance(key, Message) for key in value):
        return [[to_record(key), each] for key, each in value.items()]
    if isinstance(value, dict):
        return {key: to_record(each) for key, each in value.items()}
    return [to_record(each) for each in value] if isinstance(value, tuple) else value


def _run_from(record: dict[str, Any]) -> Run:
    """The run that `_plain` wrote."""
    prior = Prior(**{name: _setting_from(value) for name, value in record["prior"].items()})
    return replace(Run(**record), prior=prior, notes=tuple(from_record(record["notes"])))


def _account_from(record: dict[str, Any]) -> Account:
    """The account that `_plain` wrote."""
    first, last = (record[name] and date.fromisoformat(record[name]) for name in ("first", "last"))
    notes, warnings = (tuple(from_record(record[name])) for name in ("notes", "warnings"))
    dropped = record["dropped"]
    dropped = dropped if isinstance(dropped, dict) else dict(from_record(dropped))
    sources = {role: from_record(names) for role, names in record["sources"].items()}
    return replace(
        Account(**record),
        first=first,
        last=last,
        notes=notes,
        warnings=warnings,
        dropped=dropped,
        sources=sources,
    )


def _grid_from(record: dict[str, Any]) -> Grid:
    """The grid that `_plain` wrote."""
    west, south = record["origin"]
    nx, ny = record["shape"]
    return Grid((west, south), record["spacing"], (nx, ny))


def _setting_from(value: Any) -> Any:
    if isinstance(value, dict):
        return _FAMILIES[value["family"]](**{name: each for name, each in value.items() if name != "family"})
    return tuple(value) if isinstance(value, list) else value
