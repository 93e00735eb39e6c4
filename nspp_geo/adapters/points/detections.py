"""One input's usable rows, as a DataFrame of detections.

Its columns: `x` and `y`, metres in the window's CRS; `inside` the window or not; `lon` and `lat`, in WGS 84;
`time`; `satellite`; `provider`, of a fire file; `merges`, whether the row is to be merged with others; and
`untyped`, for FIRMS's rows with no `type`. A plot has metres in `lon` and `lat` too, and without a window `x`
and `y` repeat those. A column of the input that was asked for has the name of the option that asked.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
import shapely

from nspp_geo.adapters.points import cautions, fires
from nspp_geo.adapters.points import ledger as reasons
from nspp_geo.adapters.points.absences import absences, find_status_column
from nspp_geo.adapters.points.coordinates import PlaceColumns, Places, check_degrees
from nspp_geo.adapters.points.dates import NO_TIME, AmbiguousDatesError
from nspp_geo.adapters.points.filters import Condition, parse_conditions
from nspp_geo.adapters.points.ledger import Ledger
from nspp_geo.adapters.points.numerals import numbers
from nspp_geo.adapters.points.options import PointOptions, UnsuitedOptionError
from nspp_geo.adapters.points.pairs import point_coordinates
from nspp_geo.adapters.points.placing import check_axis_order, in_likelier_order, in_metres, inside, to_window
from nspp_geo.adapters.points.sightings import sightings_of
from nspp_geo.adapters.points.signs import with_lost_signs
from nspp_geo.adapters.points.sizes import read_sizes
from nspp_geo.adapters.points.sources import Source
from nspp_geo.adapters.points.table import Cells, Column
from nspp_geo.adapters.points.timing import Dating, TimeColumns
from nspp_geo.adapters.projection import WGS84, project_points
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.adapters.wording import listing
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Booleans, Floats, Times
from nspp_geo.text.messages import Message, Option


@dataclass(frozen=True, eq=False)
class Detections:
    """One input's usable rows, and what is needed to judge the reading as a whole.

    Attributes:
        sightings: Those of its rows before the filters, but for any filter of satellites or dates.
        filtered: The column that each condition was tested on.
        static: The longitude, latitude and type of FIRMS's static sources. None without types.
    """

    name: str
    rows: pd.DataFrame
    sightings: pd.DataFrame
    on_earth: bool
    filtered: list[Column]
    static: Floats | None


def read_detections(
    source: Source,
    window: ProjectedWindow | None,
    options: PointOptions,
    ledger: Ledger,
    before: date | None = None,
) -> Detections | None:
    """Read an input, and enter its unusable and unwanted rows in the ledger. None where it has no rows."""
    return _Reading(source, options, ledger).detections(window, before)


class _Reading:
    """Finds the columns that the options call for, reads those alone, and sifts the rows."""

    def __init__(self, source: Source, options: PointOptions, ledger: Ledger) -> None:
        table = source.table
        self.name = table.name
        self.source = source
        self.options = options
        self.ledger = ledger
        self.provider = fires.fire_provider(table.header)
        self.merges = options.merges(self.provider is not None)
        self.type = fires.TYPE.find(table.header)[:1] if self.provider == "FIRMS" else []
        self.industry = fires.INDUSTRY.find(table.header)[:1] if self.provider == "INPE" else []
        self.is_reference = fires.is_reference_file(table.header)
        self.conditions = [
            (condition, self._position(condition)) for condition in parse_conditions(options.where)
        ]
        from_columns = source.geometry is None or options.x or options.y
        self.place_columns = PlaceColumns.find(table, options) if from_columns else None
        self.time_columns = TimeColumns.find(table, options, self.provider is not None)
        self.satellite = fires.SATELLITE.find(table.header)[:1]
        filtered = [at for _, at in self.conditions if at is not None]
        self.status = [at for at in find_status_column(table.header) if at not in filtered]
        self.size = [] if options.size is None else [table.named(options.size, Option("size"))]
        wanted = self.place_columns.positions if self.place_columns else []
        wanted += (
            self.time_columns.positions + self.satellite + self.type + self.industry + self.status + filtered
        )
        self.cells: Cells = table.read(list(dict.fromkeys([*wanted, *self.size])))

    def _is_on_type(self, condition: Condition) -> bool:
        return self.provider == "FIRMS" and bool(fires.TYPE.find([condition.column]))

    def _position(self, condition: Condition) -> int | None:
        """None where the layout implies the column."""
        is_on_reference = self.is_reference and fires.SATELLITE.find([condition.column])
        if is_on_reference or (self._is_on_type(condition) and not self.type):
            return None
        return condition.position(self.source.table)

    def _column(self, condition: Condition, position: int | None) -> Column:
        if position is not None:
            return self.cells.columns[position]
        implied = 0.0 if self._is_on_type(condition) else fires.REFERENCE_SATELLITE
        return Column(condition.column, np.array([implied]), np.zeros(len(self.cells.lines), np.int8))

    def detections(self, window: ProjectedWindow | None, before: date | None) -> Detections | None:
        if not len(self.cells.lines):
            return None
        self.ledger.read += len(self.cells.lines)
        self.ledger.notes += self.source.table.notes + self.cells.notes
        self.ledger.warnings += cautions.cut_by_spreadsheet(self.name, self.cells.lines[-1])
        if self.provider:
            self.ledger.notes.append(Message("fires.provider", file=self.name, provider=self.provider))
        if self.is_reference:
            self.ledger.notes.append(
                Message("fires.reference", file=self.name, name=fires.REFERENCE_SATELLITE)
            )
        places = self._places()
        if self.provider and places.crs is None:
            raise InputError(Message("fires.not_a_plot", file=self.name))
        if window is not None:
            places = in_likelier_order(self.name, places, self.options.unit, window)
            places = places if self.provider else with_lost_signs(self.name, places, window)
        rows = self._located(places, window)
        needs_dates = self.merges or self.options.selects_dates
        dating = self._dating(needs_dates)
        times = np.full(len(rows), NO_TIME) if dating is None else _less_placeholders(dating)[rows.index]
        rows = rows.assign(time=times, satellite=self._satellites)
        if before is not None:
            rows = self.ledger.drop(rows, times >= np.datetime64(before), reasons.AFTER)
        filtered = [self._column(condition, position) for condition, position in self.conditions]
        sightings = sightings_of(rows[self._are_sightings(filtered)[rows.index]], window)
        rows, static = self._vegetation_fires(self._off_industry(rows))
        for status in self.status:
            rows = self._presences(rows, self.cells.columns[status])
        for (condition, _), column in zip(self.conditions, filtered, strict=True):
            rows = self._passing(rows, condition, column)
        if dating is not None:
            rows = self._dated(rows, dating, needs_dates)
        rows = rows.assign(provider=self.provider or "", merges=self.merges)
        if self.size:
            rows = rows.assign(size=self._sizes(places)[rows.index])
        if self.options.merge is None and not self.merges and places.crs is not None:
            self.ledger.notes += cautions.unmerged_detections(self.name, self.source.table.header, rows)
        return Detections(self.name, rows, sightings, places.crs is not None, filtered, static)

    def _are_sightings(self, filtered: list[Column]) -> Booleans:
        passing = np.ones(len(self.cells.lines), bool)
        for (condition, _), column in zip(self.conditions, filtered, strict=True):
            if condition.limits_coverage:
                passing &= condition.passes(self.name, column)
        return passing

    def _sizes(self, places: Places) -> Floats:
        column = self.cells.columns[self.size[0]]
        if column in places.columns:
            raise UnsuitedOptionError(Message("sizes.coordinate", file=self.name, column=column.name), "size")
        return read_sizes(self.name, column, self.ledger)

    def _numbers(self, position: int) -> Floats:
        values = numbers(self.cells.columns[position])
        return np.where(values == fires.MISSING, np.nan, values) if self.provider == "INPE" else values

    def _places(self) -> Places:
        if self.place_columns:
            return self.place_columns.places(self.name, self.cells, self.options)
        assert self.source.geometry is not None
        geometry = self.source.geometry.to_numpy()
        blank = shapely.is_missing(geometry) | shapely.is_empty(geometry)
        shaped = shapely.get_type_id(geometry) > shapely.GeometryType.POINT
        return Places(point_coordinates(geometry), self.source.geometry.crs, blank, shaped=shaped)

    def _located(self, places: Places, window: ProjectedWindow | None) -> pd.DataFrame:
        """The rows that have a place, indexed by their position in the table."""
        self.ledger.notes += places.notes + _order_notes(self.name, places)
        self.ledger.warnings += places.warnings
        rows = pd.DataFrame(index=pd.RangeIndex(len(places.xy)))
        rows = self._drop_faulty(rows, self.cells.overlong, reasons.OVERLONG, places)
        rows = self._drop_faulty(rows, places.blank, reasons.NO_COORDINATES, places)
        unread = np.isnan(places.xy.sum(axis=1))
        if places.shaped is not None and not self.options.centroids:
            rows = self._drop_faulty(rows, unread & places.shaped, reasons.NOT_A_POINT, places)
        rows = self._drop_faulty(rows, unread, reasons.UNREADABLE, places)
        if places.crs is not None:
            rows = self._off_null_island(rows, places)
        check_degrees(self.name, places)
        if places.crs is None:
            lonlat = in_metres(places, self.options.unit)
        else:
            lonlat = project_points(places.xy, places.crs, WGS84)
            impossible = ~((np.abs(lonlat[:, 0]) <= 360) & (np.abs(lonlat[:, 1]) <= 90))
            rows = self._drop_faulty(rows, impossible, reasons.IMPOSSIBLE, places)
        lonlat = xy = lonlat[rows.index]
        if window is not None:
            xy = to_window(self.name, places, self.options.unit, window)[rows.index]
            if doubt := check_axis_order(self.name, places, xy, self.options.unit, window):
                self.ledger.warnings.append(doubt)
        within = window is None or inside(window, xy)
        return rows.assign(x=xy[:, 0], y=xy[:, 1], inside=within, lon=lonlat[:, 0], lat=lonlat[:, 1])

    def _drop_faulty(
        self, rows: pd.DataFrame, faulty: Booleans, reason: Message, places: Places
    ) -> pd.DataFrame:
        """A few faulty rows are dropped with a warning. Many mean that the whole file is misread."""
        faulty = faulty[rows.index]
        if faulty.any():
            faults = self._describe(rows.index[faulty], reason, places.columns)
            if faulty.all() or (faulty.mean() > 0.5 and reason != reasons.NO_COORDINATES):
                raise InputError(Message("rows.mostly_faulty", found=faults, remedy=_REMEDIES[reason]))
            code = "rows.shapes_dropped" if reason == reasons.NOT_A_POINT else "rows.dropped"
            self.ledger.warnings.append(Message(code, found=faults))
        return self.ledger.drop(rows, faulty, reason)

    def _off_null_island(self, rows: pd.DataFrame, places: Places) -> pd.DataFrame:
        zeros = (places.xy[rows.index] == 0).all(axis=1)
        if zeros.any():
            faults = self._describe(rows.index[zeros], Message("rows.zeros"), ())
            self.ledger.warnings.append(Message("coordinates.null_island", found=faults))
        return self.ledger.drop(rows, zeros, reasons.NO_COORDINATES)

    def _describe(self, faulty: pd.Index, reason: Message, columns: tuple[Column, ...]) -> Message:
        line = self.cells.lines[faulty[0]]
        cells = [
            Message("rows.cell", column=column.name, value=column.cell(faulty[0]))
            for column in dict.fromkeys(columns)
        ]
        first = (
            Message("rows.row_with_cells", line=line, cells=cells)
            if cells
            else Message("rows.row", line=line)
        )
        fault = Message("rows.other_shape") if reason == reasons.NOT_A_POINT else reason
        return Message("rows.faulty", file=self.name, count=len(faulty), fault=fault, first=first)

    def _off_industry(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows less those in INPE's industrial areas, unless a condition chooses by them."""
        if not self.industry or any(position in self.industry for _, position in self.conditions):
            return rows
        industrial = self._numbers(self.industry[0])[rows.index] > 0
        if industrial.any():
            self.ledger.notes.append(
                Message("fires.industry_dropped", file=self.name, count=industrial.sum())
            )
        return self.ledger.drop(rows, industrial, reasons.NOT_VEGETATION)

    def _vegetation_fires(self, rows: pd.DataFrame) -> tuple[pd.DataFrame, Floats | None]:
        """The rows less FIRMS's static sources, unless a condition chooses by type; and those sources."""
        if not self.type:
            return rows.assign(untyped=self.provider == "FIRMS"), None
        types = numbers(self.cells.columns[self.type[0]])[rows.index]
        rows = rows.assign(untyped=np.isnan(types))
        other = types > 0
        static = np.column_stack([rows["lon"], rows["lat"], types])[other]
        if other.any() and not any(self._is_on_type(condition) for condition, _ in self.conditions):
            self.ledger.notes.append(Message("fires.static_dropped", file=self.name, count=other.sum()))
            rows = self.ledger.drop(rows, other, reasons.NOT_VEGETATION)
        return rows, None if np.isnan(types).all() else static

    def _presences(self, rows: pd.DataFrame, status: Column) -> pd.DataFrame:
        absent = absences(status)[rows.index]
        if absent.any():
            self.ledger.notes.append(
                Message("rows.absences", file=self.name, count=absent.sum(), column=status.name)
            )
        return self.ledger.drop(rows, absent, reasons.ABSENT)

    def _passing(self, rows: pd.DataFrame, condition: Condition, column: Column) -> pd.DataFrame:
        failing = ~condition.passes(self.name, column)[rows.index]
        if self._is_on_type(condition):
            failing &= ~rows["untyped"].to_numpy()  # they are judged once all the inputs are read
        return self.ledger.drop(rows, failing, reasons.FILTERED)

    def _dated(self, rows: pd.DataFrame, dating: Dating, needed: bool) -> pd.DataFrame:
        """A row with no date goes only where dates are `needed` to decide what is kept."""
        self._account_for(dating)
        if (future := cautions.in_the_future(dating.times[rows.index])).any():
            faults = self._describe(rows.index[future], Message("rows.future"), dating.columns)
            self.ledger.warnings.append(Message("dates.future", found=faults))
        undated = rows["time"].isna().to_numpy()
        unread = np.isnat(dating.times[rows.index])
        for faulty, fault in (
            (unread, Message("rows.no_readable_date")),
            (undated & ~unread, Message("rows.placeholder")),
        ):
            if faulty.any():
                faults = self._describe(rows.index[faulty], fault, dating.columns)
                code = "rows.undated_dropped" if needed else "rows.undated_kept"
                self.ledger.warnings.append(Message(code, found=faults))
        return self.ledger.drop(rows, undated & needed, reasons.NO_DATE)

    def _account_for(self, dating: Dating) -> None:
        names = [column.name for column in dating.columns]
        self.ledger.notes.append(Message("dates.taken", file=self.name, columns=names))
        if dating.partial:
            self.ledger.notes.append(Message("dates.partial", file=self.name, count=dating.partial))
        self.ledger.warnings += dating.warnings

    def _dating(self, needed: bool) -> Dating | None:
        try:
            dating = self.time_columns.times(self.name, self.cells, self.options, needed)
        except AmbiguousDatesError as doubt:
            if needed or self.provider is not None or self.options.time is not None:
                raise
            self.ledger.warnings.append(Message("dates.left_out", doubt=doubt))
            return None
        if dating is None:
            self._do_without_dates()
        return dating

    def _do_without_dates(self) -> None:
        columns = listing(self.source.table.header, 30)
        if any(self.options.period):
            raise InputError(Message("dates.needed_by_period", file=self.name, columns=columns))
        if self.options.season is not None:
            raise UnsuitedOptionError(
                Message("season.needs_dates", file=self.name, columns=columns), "season"
            )
        if self.provider and self.merges:
            raise InputError(Message("dates.needed_by_merging", file=self.name, columns=columns))
        if self.merges:
            self.ledger.notes.append(Message("merging.by_distance", file=self.name))
        self.ledger.notes += self.time_columns.remarks(self.name, self.source.table.header)

    def _satellites(self, rows: pd.DataFrame) -> np.ndarray:
        if not self.satellite:
            return np.full(len(rows), fires.REFERENCE_SATELLITE if self.is_reference else "", object)
        column = self.cells.columns[self.satellite[0]]
        return np.array([fires.satellite_name(text) for text in column.texts()], object)[
            column.codes[rows.index]
        ]


def _less_placeholders(dating: Dating) -> Times:
    is_coarse = dating.partial > len(dating.times) / 2  # among years, 1970 is one more
    return np.where(cautions.placeholder_dates(dating.times) & (not is_coarse), NO_TIME, dating.times)


def _order_notes(source: str, places: Places) -> tuple[Message, ...]:
    if places.y_first is None:
        return ()
    if places.y_first:
        return (Message("coordinates.y_first", file=source, column=places.columns[0].name),)
    return (Message("coordinates.x_first", file=source, column=places.columns[0].name),)


_REMEDIES = {
    reasons.OVERLONG: Message("rows.mend_overlong"),
    reasons.NO_COORDINATES: Message("rows.mend_blank"),
    reasons.UNREADABLE: Message("rows.mend_unreadable"),
    reasons.NOT_A_POINT: Message("rows.mend_shapes"),
    reasons.IMPOSSIBLE: Message("rows.mend_impossible"),
}
