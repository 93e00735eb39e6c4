"""spatstat's kernel estimates."""

from benchmarks.peers.pixels import Pixels
from benchmarks.peers.rscript import run_script
from nspp_geo.model.arrays import Floats

METHODS = "bw.diggle", "bw.ppl", "bw.CvL", "adaptive"


def fit(pixels: Pixels, method: str) -> Floats:
    """With one of spatstat's bandwidths, or Abramson's adaptive ones."""
    return run_script("spatstat", method, mask=pixels.inside, events=pixels.events)[pixels.inside]
