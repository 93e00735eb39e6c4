"""`lgcp`: a stationary log-Gaussian Cox process, by Laplace approximation. It is our own, and is not INLA.

The log intensity is an intercept plus a Matérn field (ν = 1), in its SPDE form on a padded lattice. The range
and the sd maximise the marginal likelihood. The map is the mean under the Gaussian approximation.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize, sparse

from benchmarks.peers.pixels import Pixels
from nspp_geo.model.arrays import Floats, Integers

_CELLS = 220  # along the diagonal
_PADDING = 0.1  # diagonals
_NEWTON_STEPS = 100


class _Mode(NamedTuple):
    """The mode. The covariance is (Q + diag(expected counts))⁻¹ + z zᵀ, where z is from the intercept."""

    field: Floats
    log_evidence: float  # less half the log determinant of Q
    z: Floats


def fit(pixels: Pixels) -> Floats:
    """The intensity at each pixel's centre."""
    centres = np.argwhere(pixels.inside)[:, ::-1] + 0.5
    corner = centres.min(axis=0) - 0.5
    size = np.ptp(centres, axis=0) + 1
    diagonal = math.hypot(*size)
    axes = np.argsort(-size)  # the longer first, which narrows the band
    spacing = diagonal / _CELLS
    padding = _PADDING * diagonal
    shape = 2 * np.ceil(((size + 2 * padding) / spacing + 1) / 2).astype(int)[axes]
    at_events, at_pixels = (
        _bilinear(((points - corner + padding) / spacing)[:, axes], shape)
        for points in (pixels.events, centres)
    )
    areas = at_pixels.sum(axis=0)
    precision, mode = _best_prior(shape, at_events.sum(axis=0), areas)
    covariance = _near_covariance(
        (precision + sparse.diags_array(areas * np.exp(mode.field))).tocsr(), shape[1]
    )
    variances = (at_pixels @ covariance).multiply(at_pixels).sum(axis=1) + (at_pixels @ mode.z) ** 2
    return np.exp(at_pixels @ mode.field + variances / 2)


def _bilinear(points: Floats, shape: Integers) -> sparse.csr_array:
    """The nodes' weights at points that are given in cells, with shape (point, node)."""
    cells = np.floor(points).astype(int)
    a, b = (points - cells).T
    first = cells[:, 0] * shape[1] + cells[:, 1]
    weights = np.column_stack([(1 - a) * (1 - b), (1 - a) * b, a * (1 - b), a * b])
    nodes = first[:, None] + [0, 1, shape[1], shape[1] + 1]
    starts = 4 * np.arange(len(points) + 1)
    return sparse.csr_array((weights.ravel(), nodes.ravel(), starts), (len(points), shape.prod()))


def _best_prior(shape: Integers, counts: Floats, areas: Floats) -> tuple[sparse.csr_array, _Mode]:
    """The precision Q = τ² (κ² + Δ)² of the highest marginal likelihood, and the mode under it."""
    differences = [sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(n - 1, n)) for n in shape[::-1]]
    laplacian = sparse.kronsum(*(difference.T @ difference for difference in differences), format="csr")
    eigenvalues = np.add.outer(*(2 - 2 * np.cos(np.pi * np.arange(n) / n) for n in shape))
    start = np.full(len(counts), math.log(counts.sum() / areas.sum()))

    def approximate(log_range: float, log_sd: float) -> tuple[float, sparse.csr_array, _Mode]:
        kappa2 = 8 * math.exp(-2 * log_range)
        tau2 = math.exp(-2 * log_sd) / (4 * math.pi * kappa2)
        root = laplacian + kappa2 * sparse.eye_array(len(counts))
        precision = (tau2 * root @ root).tocsr()
        mode = _find_mode(precision, counts, areas, start, band=2 * shape[1])
        start[:] = mode.field
        return mode.log_evidence + np.log(tau2 * (eigenvalues + kappa2) ** 2).sum() / 2, precision, mode

    best = optimize.minimize(
        lambda logs: -approximate(*logs)[0],
        [math.log(_CELLS / 12), 0.4],
        method="COBYQA",
        bounds=[(0, math.log(2 * _CELLS)), (-3, 3)],
        options={"initial_tr_radius": 0.4, "final_tr_radius": 0.005},
    )
    if not best.success:
        raise RuntimeError(best.message)
    return approximate(*best.x)[1:]


def _find_mode(precision: sparse.csr_array, counts: Floats, areas: Floats, field: Floats, band: int) -> _Mode:
    """By Newton's method, with the intercept integrated out of the prior."""
    sums = precision.sum(axis=1)
    bands = np.zeros((band + 1, len(counts)), order="F")
    for offset in (offsets := precision.todia().offsets)[offsets >= 0]:
        bands[offset, : len(counts) - offset] = precision.diagonal(offset)

    def pull(values: Floats) -> Floats:
        return precision @ values - sums * (sums @ values) / sums.sum()

    def log_density(values: Floats) -> float:
        return counts @ values - areas @ np.exp(np.minimum(values, 200)) - values @ pull(values) / 2

    for _ in range(_NEWTON_STEPS):
        expected = areas * np.exp(field)
        bands[0] = precision.diagonal() + expected
        gradient = counts - expected - pull(field)
        factor = linalg.cholesky_banded(bands, lower=True, check_finite=False)
        step, z = linalg.cho_solve_banded((factor, True), np.c_[gradient, sums], check_finite=False).T
        schur = expected @ z
        step = step + z * (z @ gradient) / schur
        if gradient @ step < 1e-7:
            return _Mode(
                field, log_density(field) - np.log(factor[0]).sum() - math.log(schur) / 2, z / schur**0.5
            )
        while log_density(field + step) < log_density(field):
            step /= 2
        field = field + step
    raise RuntimeError("Newton's method did not converge.")


def _near_covariance(precision: sparse.csr_array, row: int) -> sparse.csr_array:
    """The inverse's entries between neighbouring nodes. In blocks of two rows, the matrix is tridiagonal."""
    size = 2 * row
    nodes = precision.shape[0]
    inverses = []

    def block(i: int, j: int) -> sparse.csr_array:
        return precision[i * size : (i + 1) * size, j * size : (j + 1) * size]

    for i in range(nodes // size):
        eliminated = block(i, i - 1) @ inverses[-1] @ block(i - 1, i) if i else 0
        inverses.append(linalg.inv(block(i, i).toarray() - eliminated))
    offsets = (0, 1, row - 1, row, row + 1)
    within = inverses[-1]
    between = np.zeros((size, size))
    diagonals = np.zeros((len(offsets), nodes))
    for i in reversed(range(len(inverses))):
        if i + 1 < len(inverses):
            gain = inverses[i] @ block(i, i + 1)
            between = -gain @ within
            within = inverses[i] - between @ gain.T
        rows = np.hstack([within, between])
        diagonals[:, i * size : (i + 1) * size] = [rows.diagonal(offset) for offset in offsets]
    trimmed = [values[: nodes - offset] for values, offset in zip(diagonals, offsets, strict=True)]
    upper = sparse.diags_array(trimmed, offsets=offsets)
    return (upper + sparse.triu(upper, 1).T).tocsr()
