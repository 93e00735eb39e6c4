"""`mgcv`: a negative binomial GAM of the counts in blocks of pixels, with one smooth of place."""

import numpy as np
from scipy import ndimage

from benchmarks.peers.pixels import Pixels
from benchmarks.peers.rscript import run_script
from nspp_geo.model.arrays import Floats

_BLOCK = 4  # pixels along a side
_KNOTS = 500  # the time grows as their square


def fit(pixels: Pixels) -> Floats:
    """The rate in each pixel. Its log is bilinear between the blocks' centres."""
    areas = _block_sums(pixels.inside.astype(float))
    in_window = areas > 0
    blocks = np.column_stack(
        [np.argwhere(in_window), _block_sums(pixels.count())[in_window], areas[in_window]]
    )
    log_rates = np.zeros(areas.shape)
    log_rates[in_window] = run_script("mgcv", str(min(_KNOTS, len(blocks) // 2)), blocks=blocks)
    nearest = ndimage.distance_transform_edt(~in_window, return_distances=False, return_indices=True)
    centres = (np.argwhere(pixels.inside).T + 0.5) / _BLOCK - 0.5
    return np.exp(ndimage.map_coordinates(log_rates[tuple(nearest)], centres, order=1, mode="nearest"))


def _block_sums(image: Floats) -> Floats:
    for axis, length in enumerate(image.shape):
        image = np.add.reduceat(image, np.arange(0, length, _BLOCK), axis)
    return image
