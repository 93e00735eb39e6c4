"""Thinning the draws, for a summary that does not need them all."""

import math

from nspp_geo.posterior.result import Result


def thinning(result: Result, enough: int) -> int:
    """The step between draws that leaves at least `enough` of them, where there are so many."""
    return max(math.prod(result.draws.shape) // enough, 1)


def thinned_draws(result: Result, every: int) -> list[tuple[int, int]]:
    """The chain and the draw of each row that `Draws.weighted_sums` gives with this thinning."""
    chains, draws = result.draws.shape
    return [(chain, draw) for chain in range(chains) for draw in range(0, draws, every)]
