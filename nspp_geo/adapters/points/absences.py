"""Rows of a species' records that say where it was looked for and not found."""

from collections.abc import Sequence

import numpy as np

from nspp_geo.adapters.points.headers import Names
from nspp_geo.adapters.points.numerals import distinct_numbers
from nspp_geo.adapters.points.table import Column
from nspp_geo.adapters.spelling import key
from nspp_geo.model.arrays import Booleans

_STATUS = Names("occurrencestatus presence present presenca presencia presenceabsence presabs")
_COUNT = Names("individualcount organismquantity")
_ABSENT = {"absent", "absence", "ausente", "ausencia", "notdetected", "false", "no", "nao", "n", "a"}


def find_status_column(header: Sequence[str]) -> list[int]:
    """The position of the column that tells presences from absences, if there is one."""
    return (_STATUS.find(header) or _COUNT.find(header))[:1]


def absences(column: Column) -> Booleans:
    """Which rows are absences."""
    in_words = np.array([key(text) in _ABSENT for text in column.texts()], bool)
    return (in_words | (distinct_numbers(column) == 0))[column.codes]
