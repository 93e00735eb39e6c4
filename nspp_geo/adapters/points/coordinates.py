"""Which of a table's columns give each row's place, and in which CRS."""

from dataclasses import dataclass

import numpy as np
import pyproj
import shapely

from nspp_geo.adapters.points import headers
from nspp_geo.adapters.points.numerals import decimal_mark, numbers
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.points.table import Cells, Column, Table
from nspp_geo.adapters.projection import WGS84, parse_crs
from nspp_geo.adapters.spelling import fold
from nspp_geo.adapters.wording import listing
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Booleans, Floats
from nspp_geo.text.messages import Message, Option

_BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "point empty"}
_SAME = 1e-4  # two columns this close are one, rounded differently


@dataclass(frozen=True, eq=False)
class Places:
    """Each row's coordinates, NaN where it has none, and their CRS, which is None for a plot.

    Attributes:
        blank: The rows that give no place at all, as against one that cannot be read.
        columns: The columns that they came from. Features have none.
    """

    xy: Floats
    crs: pyproj.CRS | None
    blank: Booleans
    columns: tuple[Column, ...] = ()
    notes: tuple[Message, ...] = ()


@dataclass(frozen=True, eq=False)
class _Axis:
    """One column's reading of x or of y."""

    column: Column
    values: Floats

    @property
    def in_degrees(self) -> bool:
        return _mostly_within(self.values, 360)


@dataclass(frozen=True)
class PlaceColumns:
    """The positions of the columns that may hold x, and y. A column of WKT is in both."""

    x: list[int]
    y: list[int]

    @classmethod
    def find(cls, table: Table, options: PointOptions) -> "PlaceColumns":
        """Go by `options.x` and `options.y`, or else by the columns' names."""
        pairs = [(x.find(table.header), y.find(table.header)) for x, y in headers.AXES]
        pairs = [
            pair for pair in pairs if all(pair)
        ] or pairs  # beside lon and lat, a lone X is R's row number
        x, y = ([at for pair in pairs for at in pair[axis]] for axis in (0, 1))
        geometry = headers.GEOMETRY.find(table.header)
        if options.x is not None:
            x = [table.named(options.x, Option("x"))]
            y = x if x[0] in geometry or not y else [at for at in y if at not in x]
        if options.y is not None:
            y = [table.named(options.y, Option("y"))]
            x = x if options.x else [at for at in x if at not in y]
        if options.x is None and options.y is None:
            x, y = x + geometry, y + geometry
        if not (x and y):
            raise headers.no_coordinates(table.name, table.header, options)
        return cls(x, y)

    def places(self, source: str, cells: Cells, options: PointOptions) -> Places:
        """Each row's place."""
        points = {at: _wkt_points(cells.columns[at]) for at in self.x if at in self.y}
        # Alone, an easting of 612.345 is unclear. A northing of 8.612.345 settles it.
        mark = next(filter(None, (decimal_mark(cells.columns[at]) for at in self.x + self.y)), None)

        def axes(positions: list[int], index: int) -> list[_Axis]:
            columns = ((at, cells.columns[at]) for at in positions)
            return [
                _Axis(each, points[at][:, index] if at in points else numbers(each, mark))
                for at, each in columns
            ]

        crs = parse_crs(options.crs)
        degrees = options.crs is None or (crs is not None and crs.is_geographic)
        x, y = (
            _choose(source, axes(self.x, 0), degrees, Option("x")),
            _choose(source, axes(self.y, 1), degrees, Option("y")),
        )
        xy, notes = np.column_stack([x.values, y.values]), []
        # Beside columns of degrees, a projected --crs can only be meant for a window that lacks one.
        named_degrees = headers.LONGITUDE.find([x.column.name]) and x.in_degrees and y.in_degrees
        if options.crs is None or (crs is not None and not degrees and named_degrees):
            crs = parse_crs(WGS84)
            notes.append(Message("coordinates.degrees", file=source, columns=[x.column.name, y.column.name]))
        return Places(xy, crs, _blank(x) | _blank(y), (x.column, y.column), tuple(notes))


def point_coordinates(geometry: np.ndarray) -> Floats:
    """The coordinates of geometries that are one point, and NaN for any others."""
    single = (shapely.get_num_coordinates(geometry) == 1) & (shapely.get_dimensions(geometry) == 0)
    xy = np.full((len(geometry), 2), np.nan)
    xy[single] = shapely.get_coordinates(geometry[single])
    return xy


def check_degrees(source: str, places: Places) -> None:
    """Refuse coordinates that should be longitudes and latitudes, and mostly cannot be."""
    x, y = places.xy[np.isfinite(places.xy).all(axis=1)].T
    if (
        places.crs is None
        or not places.crs.is_geographic
        or (_mostly_within(x, 360) and _mostly_within(y, 90))
    ):
        return
    worst = np.argmax(np.abs(y) > 90) if _mostly_within(x, 360) else np.argmax(np.abs(x) > 360)
    if _mostly_within(x, 90) and _mostly_within(y, 180) and not _looks_like_a_plot(places):
        raise InputError(
            Message("coordinates.swapped", file=source, x=x[worst], y=y[worst], remedy=swap_remedy(places))
        )
    raise InputError(Message("coordinates.not_degrees", file=source, x=x[worst], y=y[worst]))


def swap_remedy(places: Places) -> Message:
    """How to read x and y the other way round."""
    if len(set(places.columns)) < 2:
        return Message("coordinates.save_swapped")
    return Message("coordinates.name_swapped", x=places.columns[1].name, y=places.columns[0].name)


def _looks_like_a_plot(places: Places) -> bool:
    named_degrees = any(headers.LATITUDE.find([column.name]) for column in places.columns)
    return not named_degrees and np.nanmin(np.abs(places.xy[:, 1])) < 45


def _mostly_within(values: Floats, limit: float) -> bool:
    return bool(np.count_nonzero(np.abs(values) <= limit) >= np.count_nonzero(np.abs(values) > limit))


def _choose(source: str, axes: list[_Axis], degrees: bool, option: Option) -> _Axis:
    """The one candidate that holds numbers of the kind expected, or the fullest of several that agree."""
    filled = [axis for axis in axes if np.isfinite(axis.values).any()] or axes[:1]
    fitting = [axis for axis in filled if axis.in_degrees == degrees] or filled
    fullest = max(fitting, key=lambda axis: np.count_nonzero(np.isfinite(axis.values)))
    if any((np.abs(axis.values - fullest.values) > _SAME).any() for axis in fitting):
        raise InputError(
            Message(
                "coordinates.disagree",
                file=source,
                columns=listing(axis.column.name for axis in fitting),
                option=option,
            )
        )
    return fullest


def _wkt_points(column: Column) -> Floats:
    texts = np.array([text.rpartition(";")[2] for text in column.texts()], object)  # after any SRID=4326;
    return point_coordinates(shapely.from_wkt(texts, on_invalid="ignore"))[column.codes]


def _blank(axis: _Axis) -> Booleans:
    blank = np.isnan(axis.values)
    unread = axis.column.values[axis.column.codes[blank]]
    blank[blank] = [fold(value).strip("<>") in _BLANKS for value in unread]
    return blank
