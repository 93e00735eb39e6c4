"""`stack`: a mixture of kernel estimates at nine bandwidths, weighted by leave-one-out likelihood."""

import numpy as np

from benchmarks.peers.pixels import BANDWIDTHS, Kernel, Pixels, mixture_weights
from nspp_geo.model.arrays import Floats


def fit(pixels: Pixels) -> Floats:
    """The expected events in each pixel."""
    image = pixels.count()
    counts = image[pixels.inside]
    kernels = [Kernel(pixels.inside, bandwidth) for bandwidth in BANDWIDTHS]
    maps = np.array([np.full(len(counts), counts.mean()), *(kernel(image) for kernel in kernels)])
    own = np.array([np.zeros(len(counts)), *(kernel.own_share() for kernel in kernels)])
    left_out = np.maximum(maps - own, 0)[:, counts > 0]
    return mixture_weights(left_out, counts[counts > 0], 300) @ maps
