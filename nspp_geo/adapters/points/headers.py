"""The usual English, Portuguese and Spanish names of columns, and the search for the row that holds them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from nspp_geo.adapters.points.options import PointOptions, UnsuitedOptionError
from nspp_geo.adapters.points.pairs import holds_points
from nspp_geo.adapters.points.table import filled_cells
from nspp_geo.adapters.spelling import key, words
from nspp_geo.adapters.wording import listing
from nspp_geo.errors import InputError
from nspp_geo.text.messages import Message

HEADER_ROWS = 100  # a header is looked for this far down
_TITLE_ROWS = 20


@dataclass(frozen=True)
class Names:
    """A column's usual whole names, and the words that mark it where no column has one of those."""

    whole: str
    marks: str = ""

    def find(self, header: Sequence[str]) -> list[int]:
        """The positions of the columns that have these names. A unit in brackets is no part of a name."""
        bare = [re.sub(r"[(\[].*", "", name) for name in header]
        exact = [at for at, name in enumerate(bare) if key(name) in self.whole.split()]
        return exact or [at for at, name in enumerate(bare) if set(words(name)) & set(self.marks.split())]


LONGITUDE = Names(
    "longitude longitud lon long lng decimallongitude londd longdd",
    "longitude longitud lon long lng lond longd londeg longdeg longitudedegrees",
)
LATITUDE = Names(
    "latitude latitud lat decimallatitude latdd", "latitude latitud lat latd latdeg latitudedegrees"
)
EASTING = Names(
    "x easting east este leste utmx xutm utme eutm utmeste coordx xcoord xcoordinate coordenadax pointx "
    "coordsx1 xm xkm",
    "easting",
)
NORTHING = Names(
    "y northing north norte utmy yutm utmn nutm utmnorte coordy ycoord ycoordinate coordenaday pointy "
    "coordsx2 ym ykm",
    "northing",
)
AXES = (LONGITUDE, LATITUDE), (EASTING, NORTHING)
GEOMETRY = Names("wkt geometry geom thegeom geometria wktgeom geomwkt geometrywkt")
PLACE = Names(
    "location geolocation geopoint geopoint2d point coordinates coords coordenadas position gps latlon "
    "latlng latlong lonlat lnglat longlat localizacao ubicacion"
)
CLOCK = Names("time acqtime hora horario horagmt horautc timeutc heure uhrzeit waktu")
DATE_PARTS = Names("year ano anio"), Names("month mes"), Names("day dia")
DAY_OF_YEAR = Names("doy yday jday dayofyear julianday diajuliano diadoano diadelano", "doy")

_NUMBER = re.compile(r"\s*[-+]?[\d.,]+\s*")


def find_header(rows: Sequence[Sequence[str]], options: PointOptions) -> int | None:
    """The index of the row that names the coordinates. Of several, the one with most names in it."""
    found = [index for index, row in enumerate(rows) if _names_coordinates(row, options)]
    return max(found, key=lambda index: count_names(rows[index]), default=None)


def find_header_of_pairs(rows: Sequence[Sequence[str]], options: PointOptions) -> int | None:
    """The index of the row above a column that holds both coordinates, whatever its name."""
    if options.x is not None or options.y is not None or not rows:
        return None
    index = max(range(len(rows[:_TITLE_ROWS])), key=lambda index: count_names(rows[index]))
    header = rows[index]
    columns = paired_columns(rows[index], rows[index + 1 :])
    # Split at the wrong separator, a whole line can pass for a pair.
    is_split = len(header) > 1 or bool(PLACE.find(header))
    return index if columns and is_split and not holds_points([header[columns[0]]]) else None


def nested_axes(header: Sequence[str]) -> tuple[list[int], list[int]]:
    """The columns such as position.x and position.y, which nested records give."""
    members = [name.rpartition(".")[2] if "." in name else "" for name in header]
    return EASTING.find(members), NORTHING.find(members)


def paired_columns(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[int]:
    """The columns whose cells hold both coordinates: those with a usual name, if there are any."""
    paired = [at for at in range(len(header)) if holds_points(filled_cells(rows, at)[:_TITLE_ROWS])]
    return [at for at in paired if at in PLACE.find(header)] or paired


def count_names(row: Sequence[str]) -> int:
    """How many cells of a row could be names of columns."""
    return sum(bool(cell.strip()) and not _NUMBER.fullmatch(cell) for cell in row)


def likeliest_header(rows: Iterable[Sequence[str]]) -> Sequence[str]:
    """The first of the rows with most cells that start with a letter, as a title has few."""

    def fullness(row: Sequence[str]) -> tuple[int, bool]:
        return sum(cell.strip()[:1].isalpha() for cell in row), any(row)

    return max(rows, key=fullness, default=[])


def no_coordinates(name: str, header: Sequence[str], options: PointOptions) -> InputError:
    """The error for a table in which no coordinates were found."""
    if not any(cell.strip() for cell in header):
        return InputError(Message("table.empty", file=name))
    if not count_names(header):
        return InputError(Message("table.no_header", file=name))
    keys = {key(cell) for cell in header}
    absent = [given for given in (options.x, options.y) if given and key(given) not in keys]
    columns = listing(header, 30)
    if absent:
        return UnsuitedOptionError(
            Message("table.lacks_named_coordinates", file=name, absent=absent, columns=columns), "x", "y"
        )
    return InputError(Message("table.lacks_coordinates", file=name, columns=columns))


def _names_coordinates(row: Sequence[str], options: PointOptions) -> bool:
    def positions(given: str | None, *usual: Names) -> set[int]:
        if given is None:
            return {at for names in usual for at in names.find(row)}
        return {at for at, cell in enumerate(row) if key(cell) == key(given)}

    x = positions(options.x, LONGITUDE, EASTING)
    y = positions(options.y, LATITUDE, NORTHING)
    if x and y and len(x | y) > 1:
        return True
    # One column can hold both coordinates. A whole line that was not split is no such column.
    whole = [at for at in positions(options.x, GEOMETRY) if not re.search(r"[,;\t|]", row[at])]
    return options.y is None and bool(whole)
