"""Priors for one number. Each is a rising function of a standard normal, which is what engines sample."""

import math
from dataclasses import dataclass, fields

import numpy as np
from scipy import special

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.text.messages import Message


@dataclass(frozen=True)
class Distribution:
    """A prior for one number."""

    def __post_init__(self) -> None:
        values = [getattr(self, field.name) for field in fields(self)]
        if not all(math.isfinite(value) for value in values) or self._fault():
            raise InputError(
                Message(
                    "distribution.invalid",
                    given=repr(self),
                    cause=self._fault() or Message("distribution.not_finite"),
                )
            )

    def from_normal(self, score: Floats) -> Floats:
        """The quantile at which a standard normal equals `score`."""
        raise NotImplementedError

    def _fault(self) -> Message | None:
        raise NotImplementedError


@dataclass(frozen=True)
class Normal(Distribution):
    """A normal prior."""

    mean: float
    sd: float

    def from_normal(self, score: Floats) -> Floats:
        return self.mean + self.sd * score

    def _fault(self) -> Message | None:
        return None if self.sd > 0 else Message("distribution.sd")


@dataclass(frozen=True)
class LogNormal(Distribution):
    """A prior whose logarithm is normal, with mean log(`median`) and standard deviation `log_sd`."""

    median: float
    log_sd: float

    def from_normal(self, score: Floats) -> Floats:
        return self.median * np.exp(self.log_sd * score)

    def _fault(self) -> Message | None:
        return None if min(self.median, self.log_sd) > 0 else Message("distribution.median_and_log_sd")


@dataclass(frozen=True)
class Uniform(Distribution):
    """A flat prior from `lower` to `upper`."""

    lower: float
    upper: float

    def from_normal(self, score: Floats) -> Floats:
        return self.lower + (self.upper - self.lower) * special.ndtr(score)

    def _fault(self) -> Message | None:
        return None if self.lower < self.upper else Message("distribution.ends")


@dataclass(frozen=True)
class LogUniform(Distribution):
    """A prior from `lower` to `upper` that is flat in the logarithm."""

    lower: float
    upper: float

    def from_normal(self, score: Floats) -> Floats:
        return self.lower * (self.upper / self.lower) ** special.ndtr(score)

    def _fault(self) -> Message | None:
        return None if 0 < self.lower < self.upper else Message("distribution.positive_ends")


@dataclass(frozen=True)
class Gamma(Distribution):
    """A Gamma prior, with mean `shape` / `rate`."""

    shape: float
    rate: float

    def from_normal(self, score: Floats) -> Floats:
        tail = special.ndtr(-np.abs(score))
        lower = special.gammaincinv(self.shape, tail)
        upper = special.gammainccinv(self.shape, tail)
        return np.maximum(np.where(score < 0, lower, upper) / self.rate, np.finfo(float).tiny)

    def _fault(self) -> Message | None:
        return None if min(self.shape, self.rate) > 0 else Message("distribution.shape_and_rate")


@dataclass(frozen=True)
class Leaning(Uniform):
    """A prior on an interval that leans toward `upper` by `lean` standard deviations."""

    lean: float

    def from_normal(self, score: Floats) -> Floats:
        return super().from_normal(score + self.lean)
