"""Two forecasts of next year's pattern, which learn from past years alone.

`blend` mixes kernel estimates of all years and of the last one. `boosted` is LightGBM on such estimates.
"""

import math

import numpy as np

from benchmarks.peers.pixels import BANDWIDTHS, Kernel, Pixels, mixture_weights
from nspp_geo.model.arrays import Floats

_WIDTHS = BANDWIDTHS[:7]
_OFFSET_WEIGHTS = np.array([0.1, 0.15, 0.2, 0.2, 0.15, 0.08, 0.07]), 0.05  # by width, and of a flat map
_EMPTY_PIXELS = 15_000  # about so many are sampled from each year
_TREES = 120
_BOOSTING = {
    "objective": "poisson",
    "learning_rate": 0.05,
    "num_leaves": 12,
    "min_sum_hessian_in_leaf": 40,
    "lambda_l2": 20,
    "feature_fraction": 0.6,
    "max_bin": 63,
    "num_threads": 1,
    "verbose": -1,
}


class _History:
    """Each year's counts, its kernel estimates, and those over their own average."""

    def __init__(self, pixels: Pixels) -> None:
        of_events = pixels.case.years("train")
        kernels = [Kernel(pixels.inside, width) for width in _WIDTHS]
        images = {year: pixels.count(of_events == year) for year in np.unique(of_events)}
        self.counts = {year: image[pixels.inside] for year, image in images.items()}
        self.smooth = {
            year: np.array([kernel(image) for kernel in kernels]) for year, image in images.items()
        }
        self.relative = {year: maps / self.counts[year].mean() for year, maps in self.smooth.items()}

    def targets(self, most: int) -> list[int]:
        """The latest years that have one before them."""
        return list(self.counts)[1:][-most:]

    def parts(self, year: float) -> Floats:
        """The mean of the years before one, and the last of them, at each width; and a flat map."""
        past_maps = [maps for earlier, maps in self.relative.items() if earlier < year]
        return np.vstack([np.mean(past_maps, axis=0), past_maps[-1], np.ones(past_maps[-1].shape[1])])

    def features(self, year: float) -> tuple[Floats, Floats]:
        """A row for each pixel, from the years before one; and the map that the trees correct."""
        past_years = [earlier for earlier in self.counts if earlier < year]
        overall, last = np.split(self.parts(year)[:-1], 2)
        areas = 2 * np.pi * _WIDTHS[[1, 3], None] ** 2 + 1
        years_with_events = np.mean(
            [self.smooth[earlier][[1, 3]] * areas > 0.3 for earlier in past_years], axis=0
        )
        typical = np.mean([np.sqrt(self.relative[earlier][2:5]) for earlier in past_years], axis=0) ** 2
        by_width, flat = _OFFSET_WEIGHTS
        return np.vstack([overall, last[::2], years_with_events, typical]).T, by_width @ overall + flat


def blend(pixels: Pixels) -> Floats:
    """With the weights that would have forecast the last two years best."""
    history = _History(pixels)
    parts = []
    shares = []
    for year in history.targets(2):
        counts = history.counts[year]
        parts.append(history.parts(year)[:, counts > 0])
        shares.append(counts[counts > 0] / counts.sum())
    return mixture_weights(np.hstack(parts), np.concatenate(shares), 200) @ history.parts(math.inf)


def boosted(pixels: Pixels) -> Floats:
    """Poisson regression trees, trained on the last four years."""
    import lightgbm

    history = _History(pixels)
    rng = np.random.default_rng(0)
    rows = []
    sampled = min(1, _EMPTY_PIXELS / pixels.inside.sum())
    for year in history.targets(4):
        features, base = history.features(year)
        counts = history.counts[year]
        kept = (counts > 0) | (rng.random(len(counts)) < sampled)
        columns = features, counts, np.where(counts > 0, 1, 1 / sampled), np.log(base * counts.mean())
        rows.append([column[kept] for column in columns])
    features, counts, weights, offsets = map(np.concatenate, zip(*rows, strict=True))
    model = lightgbm.train(
        _BOOSTING, lightgbm.Dataset(features, counts, weight=weights, init_score=offsets), _TREES
    )
    features, base = history.features(math.inf)
    return base * np.exp(model.predict(features, raw_score=True))
