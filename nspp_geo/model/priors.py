"""The prior of each region's field and bound, and of the partition."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import TypeAlias

import numpy as np

from nspp_geo.errors import InputError
from nspp_geo.model.arrays import Floats
from nspp_geo.model.distributions import Distribution, Gamma, Leaning, LogNormal, LogUniform, Normal
from nspp_geo.text.messages import Message

Setting: TypeAlias = float | Sequence[float] | Distribution

PAPER_DIAGONAL = math.hypot(10, 10)  # η, φ and the Gamma's rate hold on a window scaled to this diagonal
DEFAULT_RANGES = (1 / 150, 1 / 6)  # in diagonals
LEVEL_LOG_SD = 1.5  # of a region's mean intensity round the window's, where the bound has no Gamma prior
LOWEST_BOUND = 1e-3  # of the window's average; without it, an empty region's bound sinks for ever
SCORE_REACH = 6.0  # scores beyond this are refused, which cuts 2e-9 from each prior
FIELD_PARAMETERS = ("mean", "sd", "range", "exponent")

_MEAN = Normal(-0.8, 1.2)
_SD = LogNormal(1.2, 0.4)
_EXPONENT = Leaning(0.8, 1.95, 0.5)
_VAGUE_GAMMA = Gamma(0.001, 0.001)


@dataclass(frozen=True, kw_only=True)
class Prior:
    """The model's prior. Start from `Prior.adaptive` or `Prior.paper`, and override what you need.

    Each of the field's parameters is a number (fixed for all regions), a sequence (fixed for each
    region) or a distribution (estimated in each region).

    Attributes:
        mean: The field's mean, μ.
        sd: The field's standard deviation, σ.
        exponent: γ in the correlation exp(−(h / range)^γ / 2), from 0.5 to 2.
        range: In metres. By default log-uniform from 1/150 to 1/6 of the window's diagonal.
        phi: In place of `range`, the paper's φ = range^γ, on the window scaled to a diagonal of 14.14.
        bound: The Gamma prior of λ*, on that scaled window. With None, a region's mean intensity is
            log-normal round the window's average.
        repulsion_scale: η in the generators' repulsion 1 − exp(−η d^ν), on that scaled window.
        repulsion_shape: ν.

    >>> Prior.paper(range=2000.0).sd
    2.0
    """

    mean: Setting
    sd: Setting
    exponent: Setting
    range: Setting | None = None
    phi: Setting | None = None
    bound: Gamma | None = None
    repulsion_scale: float = 1.5
    repulsion_shape: float = 4.0
    _from_paper: bool = field(default=False, repr=False, compare=False)

    @classmethod
    def adaptive(
        cls,
        *,
        mean: Setting = _MEAN,
        sd: Setting = _SD,
        exponent: Setting = _EXPONENT,
        range: Setting | None = None,
        phi: Setting | None = None,
        bound: Gamma | None = None,
        repulsion_scale: float = 1.5,
        repulsion_shape: float = 4.0,
    ) -> "Prior":
        """The default, which estimates every parameter in each region.

        Args:
            mean: μ.
            sd: σ.
            exponent: γ.
            range: In metres.
            phi: φ, in place of `range`.
            bound: The prior of λ*.
            repulsion_scale: η.
            repulsion_shape: ν.

        Returns:
            The prior, for `fit`, `simulate` or `describe_prior`.
        """
        return cls(
            mean=mean,
            sd=sd,
            exponent=exponent,
            range=range,
            phi=phi,
            bound=bound,
            repulsion_scale=repulsion_scale,
            repulsion_shape=repulsion_shape,
        )

    @classmethod
    def paper(
        cls,
        *,
        mean: Setting = 0.0,
        sd: Setting = 2.0,
        exponent: Setting = 1.9,
        range: Setting | None = None,
        phi: Setting | None = None,
        bound: Gamma | None = _VAGUE_GAMMA,
        repulsion_scale: float = 1.5,
        repulsion_shape: float = 4.0,
    ) -> "Prior":
        """The paper's setting: μ = 0, σ = 2, γ = 1.9 and λ* ~ Gamma(0.001, 0.001).

        Args:
            mean: μ.
            sd: σ.
            exponent: γ.
            range: In metres.
            phi: φ, in place of `range`.
            bound: The prior of λ*.
            repulsion_scale: η.
            repulsion_shape: ν.

        Returns:
            The prior. A fit under it has no clusters, unless they are asked for.
        """
        return cls(
            mean=mean,
            sd=sd,
            exponent=exponent,
            range=range,
            phi=phi,
            bound=bound,
            repulsion_scale=repulsion_scale,
            repulsion_shape=repulsion_shape,
            _from_paper=True,
        )

    def __post_init__(self) -> None:
        if self.range is not None and self.phi is not None:
            raise InputError(Message("prior.range_and_phi"))
        if not (self.bound is None or isinstance(self.bound, Gamma)):
            raise InputError(Message("prior.bound_not_gamma", given=repr(self.bound)))
        for name in ("repulsion_scale", "repulsion_shape"):
            if not isinstance(getattr(self, name), Real):
                raise InputError(Message("prior.not_one_number", name=name, given=repr(getattr(self, name))))
        _check("mean", self.mean, -math.inf, math.inf, Message("prior.finite"))
        _check(
            "exponent",
            self.exponent,
            math.nextafter(0.5, 0),
            2.0,
            Message("prior.between", lowest=0.5, highest=2),
        )
        for name in ("sd", "range", "phi", "repulsion_scale", "repulsion_shape"):
            if getattr(self, name) is not None:
                _check(name, getattr(self, name), 0.0, math.inf, Message("prior.positive"))

    def settings(self, diagonal: float) -> tuple[Setting, Setting, Setting, Setting]:
        """The settings in the order of FIELD_PARAMETERS. The third is φ where the prior gives φ."""
        scale = self.range if self.phi is None else self.phi
        if scale is None:
            scale = LogUniform(DEFAULT_RANGES[0] * diagonal, DEFAULT_RANGES[1] * diagonal)
        return self.mean, self.sd, scale, self.exponent

    def field_parameters(self, scores: Floats, region: int, diagonal: float) -> Floats:
        """A region's mean, sd, range and exponent, from standard normal scores with shape (..., 4)."""
        mean, sd, scale, exponent = (
            setting_values(setting, scores[..., index], region)
            for index, setting in enumerate(self.settings(diagonal))
        )
        if self.phi is not None:
            scale = scale ** (1 / exponent) * diagonal / PAPER_DIAGONAL
        return np.stack([mean, sd, scale, exponent], axis=-1)

    def regions_named(self) -> set[int]:
        """The lengths of the settings that give a value for each region."""
        fixed = [setting for setting in self.settings(1.0) if not isinstance(setting, Distribution)]
        return {np.size(setting) for setting in fixed if np.ndim(setting)}


def setting_values(setting: Setting, scores: Floats, region: int) -> Floats:
    """One region's values of a setting at some scores, which a fixed setting ignores."""
    if isinstance(setting, Distribution):
        return setting.from_normal(scores)
    fixed = np.asarray(setting, float)
    return np.full(np.shape(scores), fixed[region] if fixed.ndim else fixed)


def _check(name: str, setting: Setting, above: float, at_most: float, allowed: Message) -> None:
    if isinstance(setting, Distribution):
        values = setting.from_normal(np.array([-SCORE_REACH, SCORE_REACH]))
    else:
        try:
            values = np.asarray(setting, float)
        except (TypeError, ValueError):
            values = np.array(np.nan)
    if not (values.size and np.all(np.isfinite(values) & (values > above) & (values <= at_most))):
        raise InputError(Message("prior.out_of_range", name=name, allowed=allowed, given=repr(setting)))
