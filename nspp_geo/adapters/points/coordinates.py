"""Which of a table's columns give each row's place, and in which CRS."""

from dataclasses import dataclass, field, replace

import numpy as np
import pyproj

from nspp_geo.adapters.points import headers
from nspp_geo.adapters.points.angles import Angle, find_angles
from nspp_geo.adapters.points.centroids import centroid_notes
from nspp_geo.adapters.points.numerals import decimal_mark, numbers
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.points.pairs import are_shapes, holds_points, read_points
from nspp_geo.adapters.points.row_crs import find_crs_column, into_one_crs
from nspp_geo.adapters.points.table import Cells, Column, Table, filled_cells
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
        y_first: How one column's pairs were read, where they do not say which number is which.
        shaped: The rows that hold a polygon or a line, where any can.
    """

    xy: Floats
    crs: pyproj.CRS | None
    blank: Booleans
    columns: tuple[Column, ...] = ()
    notes: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()
    y_first: bool | None = None
    shaped: Booleans | None = None


@dataclass(frozen=True, eq=False)
class _Axis:
    """One column's reading of x or of y, with any `parts` that give its minutes, seconds or hemisphere."""

    column: Column
    values: Floats
    parts: tuple[Column, ...] = ()

    @property
    def in_degrees(self) -> bool:
        return _mostly_within(self.values, 360)


@dataclass(frozen=True)
class PlaceColumns:
    """The columns, by position, that may hold x, y and each row's CRS. One of points is in x and y.

    Attributes:
        angles: For those of x and y that are only part of a longitude or a latitude, the rest.
    """

    x: list[int]
    y: list[int]
    crs: list[int]
    angles: dict[int, Angle] = field(default_factory=dict)

    @classmethod
    def find(cls, table: Table, options: PointOptions) -> "PlaceColumns":
        """Go by `options.x` and `options.y`, or else by the columns' names."""
        pairs = [(x.find(table.header), y.find(table.header)) for x, y in headers.AXES]
        # Beside lon and lat, a lone X is R's row number.
        pairs = [pair for pair in pairs if all(pair)] or pairs
        if not any(map(all, pairs)) and all(nested := headers.nested_axes(table.header)):
            pairs = [nested]
        x = [at for eastings, _ in pairs for at in eastings]
        y = [at for _, northings in pairs for at in northings]
        geometry = headers.GEOMETRY.find(table.header)
        if options.x is not None:
            x = [table.named(options.x, Option("x"))]
            is_whole = x[0] in geometry or holds_points(filled_cells(table.sample, x[0]))
            y = x if is_whole or not y else [at for at in y if at not in x]
        if options.y is not None:
            y = [table.named(options.y, Option("y"))]
            x = x if options.x else [at for at in x if at not in y]
        if options.x is None and options.y is None:
            x = x + geometry
            y = y + geometry
            if not (x and y):
                x = y = headers.paired_columns(table.header, table.sample)
        if not (x and y):
            raise headers.no_coordinates(table.name, table.header, options)
        angles = find_angles(table, x, y) if _expects_degrees(options) and x != y else {}
        parts = {at for angle in angles.values() for at in angle.parts.values()}
        return cls(
            [at for at in x if at not in parts],
            [at for at in y if at not in parts],
            [] if options.crs is None else find_crs_column(table.header),
            angles,
        )

    @property
    def positions(self) -> list[int]:
        """All the columns to read."""
        return (
            self.x + self.y + self.crs + [at for angle in self.angles.values() for at in angle.parts.values()]
        )

    def places(self, source: str, cells: Cells, options: PointOptions) -> Places:
        """Each row's place."""
        crs = parse_crs(options.crs)
        degrees = _expects_degrees(options)
        points = {
            cells.columns[at]: read_points(cells.columns[at], degrees, bool(options.centroids))
            for at in self.x
            if at in self.y
        }
        # Alone, an easting of 612.345 is unclear. A northing of 8.612.345 settles it.
        mark = next(filter(None, (decimal_mark(cells.columns[at]) for at in self.x + self.y)), None)

        def axis(at: int, index: int) -> _Axis:
            column = cells.columns[at]
            values = points[column][0][:, index] if column in points else numbers(column, mark)
            if angle := self.angles.get(at):
                parts = tuple(cells.columns[position] for position in angle.parts.values())
                return _Axis(column, angle.values(values, cells), parts)
            return _Axis(column, values)

        x = _choose(source, [axis(at, 0) for at in self.x], degrees, Option("x"))
        y = _choose(source, [axis(at, 1) for at in self.y], degrees, Option("y"))
        xy = np.column_stack([x.values, y.values])
        names = [column.name for column in (x.column, *x.parts, y.column, *y.parts)]
        places = Places(xy, crs, _blank(x) | _blank(y), (x.column, y.column, *x.parts, *y.parts))
        if x.column is y.column:
            shaped = are_shapes(x.column.texts())[x.column.codes]
            notes = centroid_notes(source, shaped & np.isfinite(x.values))
            places = replace(places, y_first=points[x.column][1], shaped=shaped, notes=notes)
        # Beside columns of degrees, a projected --crs can only be meant for a window that lacks one.
        named_degrees = headers.LONGITUDE.find([x.column.name]) and x.in_degrees and y.in_degrees
        if options.crs is None or (crs is not None and not degrees and named_degrees):
            note = Message("coordinates.degrees", file=source, columns=names)
            return replace(places, crs=parse_crs(WGS84), notes=(*places.notes, note))
        if crs is None:
            return places
        if self.crs and crs.is_projected:
            xy, warnings = into_one_crs(source, xy, cells.columns[self.crs[0]], crs)
            places = replace(places, xy=xy, warnings=tuple(warnings))
        note = Message("coordinates.projected", file=source, columns=names, crs=crs.name)
        return replace(places, notes=(*places.notes, note))


def _expects_degrees(options: PointOptions) -> bool:
    crs = parse_crs(options.crs)
    return options.crs is None or (crs is not None and crs.is_geographic)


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


def _blank(axis: _Axis) -> Booleans:
    blank = np.isnan(axis.values)
    unread = axis.column.values[axis.column.codes[blank]]
    blank[blank] = [fold(value).strip("<>") in _BLANKS for value in unread]
    return blank
