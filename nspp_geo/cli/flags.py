"""The flags as typed records, and their translation into the arguments of the Python calls.

A command that takes one of these records has all of its fields as flags. A batch file fills the same records.
"""

import inspect
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, is_dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any, TypedDict, TypeVar

import nspp_geo
from nspp_geo.api.settings import Settings
from nspp_geo.cli import options
from nspp_geo.errors import InputError
from nspp_geo.outputs.options import ExportOptions
from nspp_geo.text.messages import Message, Option

if TYPE_CHECKING:
    from nspp_geo.study import Study

Record = TypeVar("Record")


class PointArguments(TypedDict):
    """The arguments of `load` that concern the points."""

    points: str | list[str]
    x: str | None
    y: str | None
    time: str | None
    date_order: str | None
    crs: str | None
    unit: str | None
    start: str | None
    end: str | None
    season: str | None
    where: dict[str, list[str]] | None
    merge: bool | None
    merge_km: float | None
    merge_days: float | None


class AreaArguments(TypedDict):
    """The arguments of `load` that need a window."""

    window_layer: str | None
    window_where: dict[str, list[str]] | None
    covariates: dict[str, str | list[str]] | None
    factors: dict[str, str | list[str]] | None
    distances: dict[str, str | list[str]] | None
    slopes: dict[str, str | list[str]] | None
    curves: list[str] | None
    exposure: str | None
    nodata: dict[str, list[float]] | None


@dataclass(frozen=True, kw_only=True)
class PointFlags:
    """Which events to read, and how."""

    points: options.Points
    x: options.X = None
    y: options.Y = None
    time: options.Time = None
    date_order: options.DateOrder = None
    crs: options.Crs = None
    unit: options.Unit = None
    from_: options.From = None
    to: options.To = None
    season: options.Season = None
    where: options.Where = None
    merge: options.Merge = None
    merge_km: options.MergeKm = None
    merge_days: options.MergeDays = None

    def arguments(self) -> PointArguments:
        return PointArguments(
            points=self.points[0] if len(self.points) == 1 else list(self.points),
            x=self.x,
            y=self.y,
            time=self.time,
            date_order=self.date_order,
            crs=self.crs,
            unit=self.unit,
            start=self.from_,
            end=self.to,
            season=self.season,
            where=_filters(self.where, "where"),
            merge=self.merge,
            merge_km=self.merge_km,
            merge_days=self.merge_days,
        )


@dataclass(frozen=True, kw_only=True)
class AreaFlags:
    """Which features make the window, and what is known across it."""

    window_layer: options.WindowLayer = None
    window_where: options.WindowWhere = None
    covariate: options.Covariate = None
    factor: options.Factor = None
    distance: options.Distance = None
    slope: options.Slope = None
    curve: options.Curve = None
    exposure: options.Exposure = None
    nodata: options.Nodata = None

    def arguments(self) -> AreaArguments:
        return AreaArguments(
            window_layer=self.window_layer,
            window_where=_filters(self.window_where, "window_where"),
            covariates=_layers(self.covariate, "covariates"),
            factors=_layers(self.factor, "factors"),
            distances=_layers(self.distance, "distances"),
            slopes=_layers(self.slope, "slopes"),
            curves=[name.strip() for name in self.curve] if self.curve else None,
            exposure=self.exposure,
            nodata=_fill_values(self.nodata),
        )


@dataclass(frozen=True, kw_only=True)
class ModelFlags:
    """The model and its sampler."""

    regions: options.Regions = None
    clusters: options.Clusters = None
    prior: options.Prior = None
    link: options.Link = "probit"
    range: options.Range = None
    coefficients: options.Coefficients = "shared"
    engine: options.Engine = "lattice"
    field_update: options.Update = None
    chains: options.Chains = None
    draws: options.Draws = None
    seed: options.Seed = 1
    jobs: options.Jobs = None
    max_minutes: options.MaxMinutes = None
    scheduler: options.Scheduler = None

    def settings(self) -> Settings:
        return Settings(
            regions=self.regions,
            clusters=self.clusters,
            prior=self.prior,
            link=self.link,
            range=None if self.range is None else _range(self.range),
            coefficients=self.coefficients,
            engine=self.engine,
            field_update=self.field_update,
            chains=self.chains,
            draws=self.draws,
            seed=self.seed,
            jobs=self.jobs,
            max_minutes=self.max_minutes,
            scheduler=self.scheduler,
        )


@dataclass(frozen=True, kw_only=True)
class OutputFlags:
    """The outputs."""

    pixel: options.Pixel = None
    zones: options.Zones = None
    zone_name: options.ZoneName = None
    exceed: options.Exceed = None
    forecast: options.Forecast = False
    tiles: options.Tiles = None
    language: options.Language = "en"

    def export_options(self) -> ExportOptions:
        return ExportOptions(
            pixel=self.pixel,
            zones=self.zones,
            zone_name=self.zone_name,
            exceed=None if self.exceed is None else _threshold(self.exceed),
            forecast=self.forecast,
            tiles=self.tiles,
            language=self.language,
        )


@dataclass(frozen=True, kw_only=True)
class FitFlags:
    """All that describes a fit, on the command line or in a batch file."""

    events: PointFlags
    window: options.Window
    area: AreaFlags
    model: ModelFlags
    outputs: OutputFlags

    def translate(self) -> tuple[Callable[[], "Study"], Settings, ExportOptions]:
        """A function that reads the study, the settings and the options. No file is opened yet."""
        points = self.events.arguments()
        area = self.area.arguments()

        def read() -> "Study":
            return nspp_geo.load(window=self.window, **points, **area)

        return read, self.model.settings(), self.outputs.export_options()


def flags_of(taker: Callable[..., Any]) -> Iterator[inspect.Parameter]:
    """The parameters of a command or a record, with each record among them replaced by its own."""
    for parameter in inspect.signature(taker).parameters.values():
        if _is_record(parameter.annotation):
            yield from flags_of(parameter.annotation)
        else:
            yield parameter.replace(kind=parameter.KEYWORD_ONLY)


def call_with_flags(taker: Callable[..., Record], flags: Mapping[str, Any]) -> Record:
    """Call a command or make a record from flags by name, of which any with a default may be absent."""
    arguments = {}
    for name, parameter in inspect.signature(taker).parameters.items():
        if _is_record(parameter.annotation):
            arguments[name] = call_with_flags(parameter.annotation, flags)
        elif name in flags:
            arguments[name] = flags[name]
    return taker(**arguments)


def flattened(command: Callable[..., None]) -> Callable[..., None]:
    """A command as Typer wants it, with a parameter for each flag."""

    @wraps(command)
    def run(**flags: Any) -> None:
        call_with_flags(command, flags)

    parameters = list(flags_of(command))
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _is_record(annotation: Any) -> bool:
    return isinstance(annotation, type) and is_dataclass(annotation)


def _pair(text: str) -> tuple[str, str] | None:
    key, equals, value = text.partition("=")
    return (key.strip(), value.strip()) if equals and key.strip() else None


def _filters(texts: list[str] | None, keyword: str) -> dict[str, list[str]] | None:
    filters: dict[str, list[str]] = {}
    for text in texts or ():
        compares = keyword == "where" and "=" not in text  # as in frp>10
        if not (pair := _pair(re.sub("(?=[<>])", "=", text, count=1) if compares else text)):
            raise InputError(Message("flag.not_a_filter", option=Option(keyword), given=text))
        filters.setdefault(pair[0], []).append(pair[1])
    return filters or None


def _layers(texts: list[str] | None, keyword: str) -> dict[str, str | list[str]] | None:
    """Each name's source. A name that is repeated has a list of them, which makes a mosaic."""
    layers: dict[str, list[str]] = {}
    for text in texts or ():
        if not (pair := _pair(text)):
            raise InputError(Message("flag.not_a_layer", option=Option(keyword), given=text))
        name, source = pair
        if not source:
            raise InputError(Message("flag.no_file", option=Option(keyword), name=name))
        layers.setdefault(name, []).append(source)
    return {name: tiles[0] if len(tiles) == 1 else tiles for name, tiles in layers.items()} or None


def _fill_values(texts: list[str] | None) -> dict[str, list[float]] | None:
    values: dict[str, list[float]] = {}
    for text in texts or ():
        name, value = _pair(text) or ("", "")
        try:
            values.setdefault(name, []).append(float(value))
        except ValueError:
            raise InputError(Message("raster.nodata_not_numbers", given=text)) from None
    return values or None


def _range(text: str) -> float | tuple[float, float]:
    shortest, colon, longest = text.partition(":")
    try:
        return (float(shortest), float(longest)) if colon else float(shortest)
    except ValueError:
        raise InputError(Message("flag.not_a_range", given=text)) from None


def _threshold(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text  # a multiple, such as 2x
