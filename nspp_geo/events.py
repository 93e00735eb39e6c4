"""The table of events, which is the same from the reader to posterior.nc."""

from dataclasses import dataclass, field

import numpy as np

from nspp_geo.model.arrays import Booleans, Floats, Integers, Times


@dataclass(frozen=True, eq=False)
class EventTable:
    """One row for each event. `table[rows]` is the table of some of them.

    Attributes:
        events: The place of each event's first detection, in metres, with shape (n, 2).
        times: The time of that detection as datetime64[s], or NaT. None without any dates.
        last_times: That of its last detection. They are `times` where no others are known.
        detections: How many rows of the input were merged into it. None where that is not known.
        columns: The numbers in the input's columns that were asked for, by the option that asked. An event
            has the sum over its rows, as befits an area or a power, and NaN if all are blank.

    >>> table = EventTable(np.zeros((3, 2)), detections=np.array([1, 7, 2]))
    >>> table[table.detections > 1].detections
    array([7, 2])
    """

    events: Floats
    times: Times | None = None
    last_times: Times | None = None
    detections: Integers | None = None
    columns: dict[str, Floats] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # `dataclasses.replace` with other events and times brings along the rest of the old rows.
        details = [self.last_times, self.detections, *self.columns.values()]
        if any(values is not None and len(values) != len(self) for values in details):
            vars(self).update(last_times=None, detections=None, columns={})
        if self.last_times is None:
            vars(self).update(last_times=self.times)

    def __len__(self) -> int:
        return len(self.events)

    def __getitem__(self, rows: Booleans | Integers | slice) -> "EventTable":
        arrays = {
            name: values[rows]
            for name, values in vars(self).items()
            if name != "columns" and values is not None
        }
        return EventTable(**arrays, columns={name: values[rows] for name, values in self.columns.items()})


def no_events() -> EventTable:
    """A table with no rows, which has the columns of merged detections."""
    return EventTable(np.empty((0, 2)), np.empty(0, "datetime64[s]"), detections=np.empty(0, int))
