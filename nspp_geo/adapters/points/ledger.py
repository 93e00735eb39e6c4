"""The running account of a reading: every row that goes is counted under one reason."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from nspp_geo.coverage.record import Declared
from nspp_geo.model.arrays import Booleans
from nspp_geo.text.messages import Message

# The reasons are the keys of `dropped` in summary.json, so their English wording is fixed.
OVERLONG = Message("dropped.overlong")
NO_COORDINATES = Message("dropped.no_coordinates")
UNREADABLE = Message("dropped.unreadable")
IMPOSSIBLE = Message("dropped.impossible")
NOT_A_POINT = Message("dropped.not_a_point")
NOT_VEGETATION = Message("dropped.not_vegetation")
ABSENT = Message("dropped.absent")
FILTERED = Message("dropped.filtered")
NO_DATE = Message("dropped.no_date")
REPLACED = Message("dropped.replaced")
REPEATED = Message("dropped.repeated")
OUTSIDE = Message("dropped.outside")
ZERO_EXPOSURE = Message("dropped.zero_exposure")
BEFORE = Message("dropped.before")
AFTER = Message("dropped.after")
OUT_OF_SEASON = Message("dropped.out_of_season")
SLIVER = Message("dropped.sliver")
MERGED = Message("dropped.merged")


@dataclass
class Ledger:
    """What has been read, dropped, assumed and doubted so far."""

    read: int = 0
    dropped: Counter[str] = field(default_factory=Counter)
    notes: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    declared: Declared = field(default_factory=Declared)

    def drop(self, rows: pd.DataFrame, unwanted: Booleans | pd.Series, reason: Message) -> pd.DataFrame:
        """The rows that remain."""
        count = int(np.count_nonzero(unwanted))
        if count:
            self.dropped[reason] += count
        return rows[~unwanted] if count else rows

    def tally(self) -> list[Message]:
        """The reasons and their counts, for a message."""
        return [Message("rows.tally", reason=reason, rows=rows) for reason, rows in self.dropped.items()]
