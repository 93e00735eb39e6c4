"""The group `study`: the events, the window and the covariates, and how they were read."""

from datetime import date
from typing import Any

import numpy as np
import pyproj
import shapely

from nspp_geo.coverage.record import Coverage, Gap, Satellite
from nspp_geo.events import EventTable
from nspp_geo.model.arrays import Times
from nspp_geo.model.grid import Raster
from nspp_geo.model.seasons import Season, Seasons
from nspp_geo.posterior.storage.groups import Group, fields_of, grid_from, known_fields
from nspp_geo.study import Account, Covariate, Study
from nspp_geo.text.messages import from_record, to_record

_EARLIER = "earlier_"  # before the names of the earlier events' arrays


def study_group(study: Study) -> Group:
    """The whole study. Times are seconds since 1970, and the window is WKB."""
    rasters = {f"covariate_{index}": raster for index, raster in enumerate(study.covariates.values())}
    if study.exposure is not None:
        rasters["exposure"] = study.exposure
    group = Group(
        {
            "crs": None if study.crs is None else study.crs.to_wkt(),
            "account": _account_record(study.account),
            "reading": study.reading,
            "period": study.period,
            "coverage": study.coverage and _coverage_record(study.coverage),
            "seasons": study.seasons and _seasons_record(study.seasons),
            "unit": study.unit,
            "covariates": [{"name": name, **fields_of(study.drivers[name])} for name in study.covariates],
            "grids": {name: fields_of(raster.grid) for name, raster in rasters.items()},
        }
    )
    group.add("window", np.frombuffer(shapely.to_wkb(study.window), np.uint8), "byte")
    for name, raster in rasters.items():
        group.add(name, raster.values)
    if study.industry is not None:
        group.add("industry", study.industry, "source", "xy")
    _add_table(group, study.table, prefix="", dim="event")
    if study.earlier is not None:
        _add_table(group, study.earlier, prefix=_EARLIER, dim="earlier")
    return group


def study_from(group: Group) -> Study:
    """The inverse of `study_group`."""
    record = group.record
    rasters = {name: Raster(grid_from(grid), group.arrays[name]) for name, grid in record["grids"].items()}
    covariates = {}
    drivers = {}
    for index, covariate in enumerate(record["covariates"]):
        covariates[covariate["name"]] = rasters[f"covariate_{index}"]
        drivers[covariate["name"]] = Covariate(**known_fields(Covariate, covariate))
    return Study(
        table=_table_from(group, prefix=""),
        earlier=_table_from(group, prefix=_EARLIER) if f"{_EARLIER}events" in group.arrays else None,
        industry=group.arrays.get("industry"),
        window=shapely.from_wkb(group.arrays["window"].tobytes()),
        crs=record["crs"] and pyproj.CRS.from_wkt(record["crs"]),
        account=_account_from(record["account"]),
        reading=record["reading"],
        period=record["period"] and _span_from(record["period"]),
        coverage=_coverage_from(record["coverage"]) if record.get("coverage") else None,
        seasons=_seasons_from(record["seasons"]) if record.get("seasons") else None,
        unit=record.get("unit"),
        covariates=covariates,
        drivers=drivers,
        exposure=rasters.get("exposure"),
    )


def _add_table(group: Group, table: EventTable, prefix: str, dim: str) -> None:
    group.add(f"{prefix}events", table.events, dim, "xy")
    for name, times in (("times", table.times), ("last_times", table.last_times)):
        if times is not None:
            group.add(prefix + name, times.astype("datetime64[s]").view(np.int64), dim)
    if table.detections is not None:
        group.add(f"{prefix}detections", table.detections, dim)
    group.record[f"{prefix}columns"] = list(table.columns)
    for index, values in enumerate(table.columns.values()):
        group.add(f"{prefix}column_{index}", values, dim)


def _table_from(group: Group, prefix: str) -> EventTable:
    def times(name: str) -> Times | None:
        seconds = group.arrays.get(prefix + name)
        return None if seconds is None else seconds.view("datetime64[s]")

    names = group.record.get(f"{prefix}columns", ())
    return EventTable(
        events=group.arrays[f"{prefix}events"],
        times=times("times"),
        last_times=times("last_times"),
        detections=group.arrays.get(f"{prefix}detections"),
        columns={name: group.arrays[f"{prefix}column_{index}"] for index, name in enumerate(names)},
    )


def _account_record(account: Account) -> dict[str, Any]:
    """Messages are strings too, so JSON alone would lose their codes."""
    return fields_of(account) | {
        "dropped": [[to_record(reason), count] for reason, count in account.dropped.items()],
        "sources": {role: to_record(list(names)) for role, names in account.sources.items()},
        "notes": to_record(list(account.notes)),
        "warnings": to_record(list(account.warnings)),
    }


def _account_from(record: dict[str, Any]) -> Account:
    restored: dict[str, Any] = {
        "dropped": dict(from_record(record["dropped"])),
        "sources": {role: from_record(names) for role, names in record["sources"].items()},
        "first": record["first"] and date.fromisoformat(record["first"]),
        "last": record["last"] and date.fromisoformat(record["last"]),
        "notes": tuple(from_record(record["notes"])),
        "warnings": tuple(from_record(record["warnings"])),
    }
    return Account(**known_fields(Account, record) | restored)


def _coverage_record(coverage: Coverage) -> dict[str, Any]:
    return fields_of(coverage) | {"satellites": [fields_of(satellite) for satellite in coverage.satellites]}


def _coverage_from(record: dict[str, Any]) -> Coverage:
    gaps = (Gap(*_span_from(days), cause) for *days, cause in record["gaps"])
    satellites = (
        Satellite(
            satellite["name"],
            satellite["pace"],
            absences=tuple(map(_span_from, satellite["absences"])),
            outages=tuple(map(_span_from, satellite["outages"])),
        )
        for satellite in record["satellites"]
    )
    return Coverage(*_span_from([record["first"], record["last"]]), tuple(gaps), tuple(satellites))


def _seasons_record(seasons: Seasons) -> dict[str, Any]:
    return fields_of(seasons.season) | {"shares": list(seasons.shares.items()), "gaps": seasons.gaps}


def _seasons_from(record: dict[str, Any]) -> Seasons:
    season = Season(tuple(record["start"]), tuple(record["end"]))
    return Seasons(season, dict(record["shares"]), tuple(map(_span_from, record["gaps"])))


def _span_from(days: list[str]) -> tuple[date, date]:
    first, last = days
    return date.fromisoformat(first), date.fromisoformat(last)
