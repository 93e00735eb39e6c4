"""The paper's prior: a Gaussian process with a full covariance matrix at whatever points are asked for."""

from functools import cached_property

import numpy as np
from scipy.linalg import blas

from nspp_geo.model.arrays import Floats
from nspp_geo.samplers.augmented.kernel import Kernel, cholesky, multiply, solve
from nspp_geo.samplers.augmented.process import Field

MOST_POINTS = 16_000  # in one region at once; their covariance matrix would take 2 GB


class DenseFactored:
    """See `process.Factored`. The covariance matrix is overwritten."""

    def __init__(self, covariance: Floats) -> None:
        self.lower = cholesky(covariance)
        self.size = len(self.lower)
        self.log_scale = float(np.log(self.lower.diagonal()).sum())

    def colour(self, white: Floats) -> Field:
        return Field(multiply(self.lower, white), np.empty(0))

    def whiten(self, field: Field) -> Floats:
        return solve(self.lower, field.values)


class DenseObserved:
    """See `process.Observed`."""

    def __init__(self, covariance: Floats, noise: Floats) -> None:
        self._covariance = covariance
        self._noise = noise
        noisy = covariance.copy(order="F")
        np.fill_diagonal(noisy, covariance.diagonal() + noise)
        self._lower = cholesky(noisy)
        self.log_scale = float(np.log(self._lower.diagonal()).sum())

    def gram(self, columns: Floats) -> Floats:
        white = solve(self._lower, columns)
        return white.T @ white

    def draw(self, rng: np.random.Generator, observations: Floats) -> Field:
        # Matheron's rule corrects a draw of the prior, so the posterior covariance is never formed.
        white, errors = rng.standard_normal((2, len(observations)))
        target = observations - np.sqrt(self._noise) * errors
        misfit = solve(self._lower, target - multiply(self._prior_lower, white))
        return Field(target - self._noise * solve(self._lower, misfit, transposed=True), np.empty(0))

    @cached_property
    def _prior_lower(self) -> Floats:
        return cholesky(self._covariance)


class DenseRevealer:
    """See `process.Reveal`. Each call adds a block of rows to one Cholesky factor."""

    def __init__(self, kernel: Kernel, points: Floats, field: Field) -> None:
        self._kernel = kernel
        self._points = points
        lower = cholesky(kernel.among(points))
        self._white = solve(lower, field.values)
        self._rows: list[tuple[Floats, Floats]] = [(np.empty((len(points), 0)), lower)] if len(points) else []

    def __call__(self, rng: np.random.Generator, points: Floats) -> Floats:
        if not len(points):
            return np.empty(0)
        left = self._left_of_diagonal(points)
        covariance = self._kernel.among(points)
        if left.size:
            covariance = blas.dsyrk(-1.0, left, 1.0, covariance, lower=True, overwrite_c=True)
        lower = cholesky(covariance)
        white = rng.standard_normal(len(points))
        values = left @ self._white + multiply(lower, white)
        self._rows.append((left, lower))
        self._points = np.concatenate([self._points, points])
        self._white = np.concatenate([self._white, white])
        return values

    def _left_of_diagonal(self, points: Floats) -> Floats:
        """The new points' rows of the factor, under the known points, by forward substitution."""
        rows = self._kernel.between(points, self._points)
        for left, lower in self._rows:
            done = left.shape[1]
            part = rows[:, done : done + len(lower)]
            if done:
                part -= rows[:, :done] @ left.T
            part[:] = blas.dtrsm(1.0, lower, part, side=1, lower=True, trans_a=True, overwrite_b=True)
        return rows


class DenseProcess:
    """See `process.Process`."""

    reference_size = 0

    def factor(self, kernel: Kernel, points: Floats) -> DenseFactored:
        return DenseFactored(kernel.among(points))

    def observe(self, kernel: Kernel, points: Floats, noise: Floats) -> DenseObserved:
        return DenseObserved(kernel.among(points), noise)

    def revealer(self, kernel: Kernel, points: Floats, field: Field) -> DenseRevealer:
        return DenseRevealer(kernel, points, field)

    def holds(self, count: float, density: float) -> bool:
        return count <= MOST_POINTS
