"""Fill values that a raster does not declare: masking those that the user names, and noticing others."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from nspp_geo.adapters.raster.bands import Band
from nspp_geo.model.arrays import Floats

_CODES = 8  # the most fill values that are looked for at each end
_KEPT = 2 * _CODES
# How far beyond the other values one must lie, as a share of their range.
_FAR = 3.0
_FAR_FOR_A_USUAL_FILL = 0.25
_INTEGER_LIMITS = {2**bits - less for bits in (7, 8, 15, 16, 31, 32) for less in (0, 1, 2)}


def without(band: Band, nodata: Sequence[float]) -> Band:
    """The band with these stored values as nodata."""
    scale, offset = band.packing
    tolerance = 0 if band.packing == (1, 0) else abs(scale) / 100

    def read(rows: slice, columns: slice) -> Floats:
        values = band.read(rows, columns)
        for value in nodata:
            values[np.abs(values - (value * scale + offset)) <= tolerance] = np.nan
        return values

    return replace(band, read=read) if nodata else band


class Extremes:
    """The least and the greatest distinct values that have been read through `band`."""

    def __init__(self, band: Band) -> None:
        self._source = band
        self._ends = np.empty(0)
        self.band = replace(band, read=self._read)

    def _read(self, rows: slice, columns: slice) -> Floats:
        values = self._source.read(rows, columns)
        self._add(values.ravel()[::101])  # first a sample, so that few of the rest need sorting
        self._add(values.ravel())
        return values

    def _add(self, values: Floats) -> None:
        if len(self._ends) == 2 * _KEPT:
            values = values[(values < self._ends[_KEPT - 1]) | (values > self._ends[_KEPT])]
        ends = np.union1d(self._ends, pd.unique(values))
        ends = ends[np.isfinite(ends)]
        self._ends = np.delete(ends, np.s_[_KEPT:-_KEPT])

    def strays(self) -> tuple[list[float], float, float]:
        """The stored values that lie far outside the rest, and the least and greatest of the rest."""
        scale, offset = self._source.packing
        ends = self._ends
        if not len(ends):
            return [], -np.inf, np.inf
        stored = np.array([_as_written((end - offset) / scale, scale) for end in ends])
        usual = np.array([_is_usual_fill(value) for value in stored])
        start = _count_strays(-ends[::-1], usual[::-1])
        stop = len(ends) - _count_strays(ends, usual)
        if start >= stop:
            return [], ends[0], ends[-1]
        return [*stored[:start].tolist(), *stored[stop:].tolist()], ends[start], ends[stop - 1]


def _count_strays(ends: Floats, usual: np.ndarray) -> int:
    """How many of the greatest values stand apart. Among a few codes, only a usual fill can."""
    is_continuous = len(ends) > _KEPT + 1
    lowest = ends[_CODES if is_continuous else 0]
    for count in range(min(_CODES, len(ends) - 2), 0, -1):
        gap = ends[-count] - ends[-count - 1]
        spread = ends[-count - 1] - lowest
        if usual[-count:].any():
            far = _FAR_FOR_A_USUAL_FILL if is_continuous and usual[-count:].all() else _FAR
        else:
            far = _FAR if is_continuous else np.inf
        if gap > far * spread:
            return count
    return 0


def _as_written(value: float, scale: float) -> float:
    """A value without the digits that single precision, or scaling, has added."""
    if scale != 1 and abs(value - round(value)) < 0.01:
        return round(value)
    return float(str(np.float32(value))) if np.float32(value) == value and value % 1 else float(value)


def _is_usual_fill(value: float) -> bool:
    nines = re.fullmatch(r"-?9[9.]+8?|-9", f"{value:.10g}")
    return value in (0, -1) or abs(value) in _INTEGER_LIMITS or bool(nines)
