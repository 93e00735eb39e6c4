"""A case on the pixels that `nspp-geo fit --pixel` would make, and Gaussian smoothing on them."""

from dataclasses import dataclass

import numpy as np
import shapely
from affine import Affine
from scipy import linalg, special

from benchmarks.case import Case
from nspp_geo.model.arrays import Booleans, Floats

BANDWIDTHS = 0.35 * 2.0 ** np.arange(9)  # in pixels


@dataclass(frozen=True)
class Pixels:
    """Arrays are indexed [row, column] from the south-west, and `events` are x and y in pixels from there."""

    case: Case
    inside: Booleans
    events: Floats
    transform: Affine

    @classmethod
    def of(cls, case: Case) -> "Pixels":
        corners = np.reshape(case.window.bounds, (2, 2))
        side = case.pixel
        origin = np.floor(corners[0] / side + 1e-9) * side
        columns, rows = np.ceil((corners[1] - origin) / side - 1e-9).astype(int)
        y, x = (np.indices((rows, columns)) + 0.5) * side
        inside = shapely.contains_xy(case.window, x + origin[0], y + origin[1])
        transform = Affine(side, 0, origin[0], 0, -side, origin[1] + rows * side)
        return cls(case, inside, (case.places("train") - origin) / side, transform)

    def count(self, chosen: Booleans | slice = slice(None)) -> Floats:
        """Some of the events in each pixel, and 0 off the window."""
        edges = [np.arange(size + 1) for size in self.inside.shape]
        return np.histogram2d(*self.events[chosen].T[::-1], edges)[0] * self.inside


class Kernel:
    """A Gaussian kernel estimate with Diggle's edge correction. Its maps are of the pixels in the window."""

    def __init__(self, inside: Booleans, bandwidth: float) -> None:
        self._inside = inside
        self._rows, self._columns = (_shares(size, bandwidth) for size in inside.shape)
        self._reach = np.maximum(self._rows @ inside @ self._columns, 1e-12)

    def __call__(self, counts: Floats) -> Floats:
        return (self._rows @ (counts / self._reach) @ self._columns)[self._inside]

    def own_share(self) -> Floats:
        """What an event adds to its own pixel."""
        return (self._rows[0, 0] * self._columns[0, 0] / self._reach)[self._inside]


def mixture_weights(densities: Floats, counts: Floats, steps: int) -> Floats:
    """Those of the highest likelihood, by EM, for densities with shape (map, pixel)."""
    weights = np.full(len(densities), 1 / len(densities))
    for _ in range(steps):
        weights *= densities @ (counts / (weights @ densities))
        weights /= weights.sum()
    return weights


def _shares(size: int, bandwidth: float) -> Floats:
    shares = -np.diff(special.ndtr((0.5 - np.arange(size + 1)) / bandwidth))
    return linalg.toeplitz(np.where(shares > 1e-7 * shares[0], shares, 0))
