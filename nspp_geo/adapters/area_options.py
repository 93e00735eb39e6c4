"""The options that need a window. Nothing heavy is imported here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

from nspp_geo.options import Flag
from nspp_geo.options.parsing import parse_fill_values, parse_filters, parse_layers, parse_names

_window = partial(Flag, group="Window")
_model = partial(Flag, group="Model")
_layers = partial(Flag, group="Model", typed=list[str], parse=parse_layers)


@dataclass(frozen=True, eq=False, kw_only=True)
class AreaOptions:
    """The arguments of `load` that say which features make the window, and what is known across it."""

    window_layer: Annotated[str | None, _window("The layer, in a file of several.", "NAME")] = None
    window_where: Annotated[
        Mapping[str, Any] | None,
        _window("Use these features only.", "COLUMN=VALUE", typed=list[str], parse=parse_filters),
    ] = None
    covariates: Annotated[
        Mapping[str, Any] | None,
        _layers("A raster of numbers. Repeat a name for a mosaic.", "NAME=RASTER[:BAND]"),
    ] = None
    factors: Annotated[
        Mapping[str, Any] | None,
        _layers("Classes, as a raster or polygons. Repeatable.", "NAME=FILE[:COLUMN]"),
    ] = None
    distances: Annotated[
        Mapping[str, Any] | None,
        _layers("The distance to roads, towns or parks. Repeatable.", "NAME=VECTOR"),
    ] = None
    slopes: Annotated[
        Mapping[str, Any] | None, _layers("The slope, from heights in metres.", "NAME=RASTER")
    ] = None
    curves: Annotated[
        str | Sequence[str] | None,
        _model("Let this covariate's effect bend. Repeatable.", "NAME", typed=list[str], parse=parse_names),
    ] = None
    exposure: Annotated[Any, _model("What is at risk, as burnable land.", "RASTER", typed=str)] = None
    nodata: Annotated[
        Mapping[str, float | Sequence[float]] | None,
        _model(
            "A fill value that a raster does not declare. Repeatable.",
            "NAME=VALUE",
            typed=list[str],
            parse=parse_fill_values,
        ),
    ] = None
