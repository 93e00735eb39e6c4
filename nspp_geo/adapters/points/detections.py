"""One input's usable rows, as a DataFrame of detections.

Its columns: `x` and `y`, metres in the window's CRS; `lon` and `lat`, in WGS 84; `time`; `satellite`;
and `merges`, whether the row is to be merged with others. A plot has metres in `lon` and `lat` too, and
without a window `x` and `y` repeat those.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from nspp_geo.adapters.points import fires
from nspp_geo.adapters.points import ledger as reasons
from nspp_geo.adapters.points.cautions import cut_by_spreadsheet
from nspp_geo.adapters.points.coordinates import PlaceColumns, Places, check_degrees, point_coordinates
from nspp_geo.adapters.points.dates import NO_TIME, AmbiguousDatesError, Times
from nspp_geo.adapters.points.filters import Condition, parse_conditions
from nspp_geo.adapters.points.ledger import Ledger
from nspp_geo.adapters.points.numerals import numbers
from nspp_geo.adapters.points.options import PointOptions
from nspp_geo.adapters.points.placing import check_axis_order, in_metres, to_window
from nspp_geo.adapters.points.sources import Source
from nspp_geo.adapters.points.table import Cells, Column
from nspp_geo.adapters.points.timing import TimeColumns
from nspp_geo.adapters.projection import WGS84, project_points
from nspp_geo.adapters.vector.windows import ProjectedWindow
from nspp_geo.adapters.wording import listing
from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Booleans
from nspp_geo.text.messages import Message


@dataclass(frozen=True, eq=False)
class Detections:
    """One input's usable rows, and what is needed to judge the reading as a whole.

    Attributes:
        filtered: The column that each condition was tested on.
    """

    rows: pd.DataFrame
    on_earth: bool
    from_fire_file: bool
    filtered: list[Column]


def read_detections(
    source: Source, window: ProjectedWindow | None, options: PointOptions, ledger: Ledger
) -> Detections | None:
    """Read an input, and enter its unusable and unwanted rows in the ledger. None where it has no rows."""
    return _Reading(source, options, ledger).detections(window)


class _Reading:
    """Finds the columns that the options call for, reads those alone, and sifts the rows."""

    def __init__(self, source: Source, options: PointOptions, ledger: Ledger) -> None:
        table = source.table
        self.name, self.source, self.options, self.ledger = table.name, source, options, ledger
        self.provider = fires.fire_provider(table.header)
        self.merges = options.merges(self.provider is not None)
        self.conditions = [(each, each.position(table)) for each in parse_conditions(options.where)]
        from_columns = source.geometry is None or options.x or options.y
        self.place_columns = PlaceColumns.find(table, options) if from_columns else None
        self.time_columns = TimeColumns.find(table, options)
        self.satellite = fires.SATELLITE.find(table.header)[:1]
        filtered = [at for _, at in self.conditions]
        types = fires.TYPE.find(table.header) if self.provider == "FIRMS" else []
        self.type = [at for at in types if at not in filtered][:1]
        coordinates = self.place_columns.x + self.place_columns.y if self.place_columns else []
        wanted = coordinates + self.time_columns.positions + self.satellite + self.type + filtered
        self.cells: Cells = table.read(list(dict.fromkeys(wanted)))

    def detections(self, window: ProjectedWindow | None) -> Detections | None:
        if not len(self.cells.lines):
            return None
        self.ledger.read += len(self.cells.lines)
        self.ledger.notes += self.source.table.notes
        self.ledger.warnings += cut_by_spreadsheet(self.name, self.cells.lines[-1])
        if self.provider:
            self.ledger.notes.append(Message("fires.provider", file=self.name, provider=self.provider))
        places = self._places()
        if self.provider and places.crs is None:
            raise InputError(Message("fires.not_a_plot", file=self.name))
        rows = self._located(places, window)
        for at in self.type:
            rows = self._vegetation_fires(rows, self.cells.columns[at])
        for condition, at in self.conditions:
            rows = self._passing(rows, condition, self.cells.columns[at])
        rows = self._dated(rows).assign(satellite=self._satellites, merges=self.merges)
        filtered = [self.cells.columns[at] for _, at in self.conditions]
        return Detections(rows, places.crs is not None, self.provider is not None, filtered)

    def _places(self) -> Places:
        if self.place_columns:
            return self.place_columns.places(self.name, self.cells, self.options)
        assert self.source.geometry is not None
        geometry = self.source.geometry.to_numpy()
        blank = shapely.is_missing(geometry) | shapely.is_empty(geometry)
        return Places(point_coordinates(geometry), self.source.geometry.crs, blank)

    def _located(self, places: Places, window: ProjectedWindow | None) -> pd.DataFrame:
        """The rows that have a place, indexed by their position in the table."""
        self.ledger.notes += places.notes
        rows = pd.DataFrame(index=pd.RangeIndex(len(places.xy)))
        rows = self._drop_faulty(rows, self.cells.overlong, reasons.OVERLONG, places)
        rows = self._drop_faulty(rows, places.blank, reasons.NO_COORDINATES, places)
        unread = reasons.UNREADABLE if places.columns else reasons.NOT_A_POINT
        rows = self._drop_faulty(rows, np.isnan(places.xy.sum(axis=1)), unread, places)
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
        return rows.assign(x=xy[:, 0], y=xy[:, 1], lon=lonlat[:, 0], lat=lonlat[:, 1])

    def _drop_faulty(
        self, rows: pd.DataFrame, faulty: Booleans, reason: Message, places: Places
    ) -> pd.DataFrame:
        """A few faulty rows are dropped with a warning. Many mean that the whole file is misread."""
        faulty = faulty[rows.index]
        if faulty.any():
            found = self._describe(rows.index[faulty], reason, places.columns)
            if faulty.all() or (faulty.mean() > 0.5 and reason != reasons.NO_COORDINATES):
                raise InputError(Message("rows.mostly_faulty", found=found, remedy=_REMEDIES[reason]))
            self.ledger.warnings.append(Message("rows.dropped", found=found))
        return self.ledger.drop(rows, faulty, reason)

    def _describe(self, faulty: pd.Index, reason: Message, columns: tuple[Column, ...]) -> Message:
        line = self.cells.lines[faulty[0]]
        cells = [
            Message("rows.cell", column=each.name, value=each.cell(faulty[0]))
            for each in dict.fromkeys(columns)
        ]
        first = (
            Message("rows.row_with_cells", line=line, cells=cells)
            if cells
            else Message("rows.row", line=line)
        )
        fault = Message("rows.other_shape") if reason == reasons.NOT_A_POINT else reason
        return Message("rows.faulty", file=self.name, count=len(faulty), fault=fault, first=first)

    def _vegetation_fires(self, rows: pd.DataFrame, types: Column) -> pd.DataFrame:
        other = numbers(types)[rows.index] > 0
        if other.any():
            self.ledger.notes.append(Message("fires.static_dropped", file=self.name, count=other.sum()))
        return self.ledger.drop(rows, other, reasons.NOT_VEGETATION)

    def _passing(self, rows: pd.DataFrame, condition: Condition, column: Column) -> pd.DataFrame:
        return self.ledger.drop(rows, ~condition.passes(self.name, column)[rows.index], reasons.FILTERED)

    def _dated(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows with their times. A row with no date goes only where dates decide what is kept."""
        needed = self.merges or any(self.options.period)
        times = self._times(needed or self.provider is not None or self.options.time is not None)
        if times is None:
            return rows.assign(time=np.full(len(rows), NO_TIME))
        rows = rows.assign(time=times[rows.index])
        undated = rows["time"].isna().to_numpy()
        if undated.any():
            columns = tuple(self.cells.columns[at] for at in self.time_columns.dates)
            found = self._describe(rows.index[undated], Message("rows.no_readable_date"), columns)
            self.ledger.warnings.append(
                Message("rows.undated_dropped", found=found)
                if needed
                else Message("rows.undated_kept", found=found)
            )
        return self.ledger.drop(rows, undated & needed, reasons.NO_DATE)

    def _times(self, must_be_clear: bool) -> Times | None:
        try:
            times = self.time_columns.times(self.name, self.cells, self.options)
        except AmbiguousDatesError as doubt:
            if must_be_clear:
                raise
            self.ledger.warnings.append(Message("dates.left_out", doubt=doubt))
            return None
        if times is None and (any(self.options.period) or (self.provider and self.merges)):
            columns = listing(self.source.table.header, 30)
            if any(self.options.period):
                raise InputError(Message("dates.needed_by_period", file=self.name, columns=columns))
            raise InputError(Message("dates.needed_by_merging", file=self.name, columns=columns))
        if times is None and self.merges:
            self.ledger.notes.append(Message("merging.by_distance", file=self.name))
        elif times is None and self.time_columns.dates:
            name = self.cells.columns[self.time_columns.dates[0]].name
            self.ledger.notes.append(Message("dates.none_found", file=self.name, column=name))
        return times

    def _satellites(self, rows: pd.DataFrame) -> np.ndarray:
        if not self.satellite:
            return np.full(len(rows), "", object)
        column = self.cells.columns[self.satellite[0]]
        return np.array([fires.satellite_name(text) for text in column.texts()], object)[
            column.codes[rows.index]
        ]


_REMEDIES = {
    reasons.OVERLONG: Message("rows.mend_overlong"),
    reasons.NO_COORDINATES: Message("rows.mend_blank"),
    reasons.UNREADABLE: (Message("rows.mend_unreadable")),
    reasons.NOT_A_POINT: Message("rows.mend_shapes"),
    reasons.IMPOSSIBLE: Message("rows.mend_impossible"),
}
