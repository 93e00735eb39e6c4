"""The maximal covering location problem (Church and ReVelle, 1974), solved by HiGHS.

With xⱼ = 1 where site j is chosen, and Nᵢ the sites within reach of the demand wᵢ:

    maximise Σ wᵢ yᵢ,   subject to   yᵢ ≤ Σ over Nᵢ of xⱼ,   0 ≤ yᵢ ≤ 1,   Σ xⱼ = N.
"""

from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse

from nspp_geo.model.arrays import Floats, Integers

_EXACT_BELOW = 100  # sites; among more, a gap that is far below the forecast's own error is let stand
_GAP = 0.005
_MOST_NODES = 200
_MOST_SECONDS = 60


class Covering(NamedTuple):
    """The sites chosen, and the most that any other choice could cover beyond them, as a share of that."""

    sites: Integers
    gap: float


def best_sites(reach: sparse.csr_array, demand: Floats, count: int) -> Covering:
    """`reach` has a 1 where a site, in a column, reaches a demand, in a row."""
    places, sites = reach.shape
    greedy = greedy_sites(reach, demand, count)
    total = demand.sum()
    if not total:
        return Covering(greedy, 0.0)
    is_site = np.r_[np.ones(sites), np.zeros(places)]
    solved = optimize.milp(
        np.r_[np.zeros(sites), -demand / total * places],  # of order 1, for the solver's tolerances
        integrality=is_site,
        bounds=optimize.Bounds(0, 1),
        constraints=[
            optimize.LinearConstraint(sparse.hstack([-reach, sparse.eye_array(places)]), ub=0),
            optimize.LinearConstraint(is_site, count, count),
        ],
        options={
            "mip_rel_gap": 0 if sites < _EXACT_BELOW else _GAP,
            "node_limit": _MOST_NODES,
            "time_limit": _MOST_SECONDS,
        },
    )
    choices = [greedy] if solved.x is None else [np.flatnonzero(solved.x[:sites] > 0.5), greedy]
    chosen = max(choices, key=lambda choice: covered(reach, demand, choice))
    reached = covered(reach, demand, chosen)
    # A greedy choice covers at least 1 − 1/e of the best (Nemhauser, Wolsey and Fisher, 1978).
    bound = min(total, covered(reach, demand, greedy) / (1 - 1 / np.e))
    if solved.mip_dual_bound is not None:
        bound = min(bound, -solved.mip_dual_bound * total / places)
    return Covering(chosen, max(1 - reached / bound, 0.0))


def greedy_sites(reach: sparse.csr_array, demand: Floats, count: int) -> Integers:
    """So many sites, each the one that adds the most to those before it."""
    by_site = sparse.csr_array(reach.T)
    left = demand.copy()
    chosen = list[int]()
    for _ in range(min(count, reach.shape[1])):
        gains = by_site @ left
        gains[chosen] = -1
        chosen.append(int(gains.argmax()))
        left[by_site[[chosen[-1]]].indices] = 0
    return np.array(chosen, int)


def covered(reach: sparse.csr_array, demand: Floats, sites: Integers) -> float:
    """The demand that any of some sites reaches."""
    return float(demand[reach[:, sites].sum(axis=1) > 0].sum())
